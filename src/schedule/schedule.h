/*
 * A schedule that the searches edit: machine queues, and the earliest times that follow from them.
 *
 * A search edits, retimes, and then commits or undoes:
 *
 *     jss_schedule_move(schedule, op, choice, position);
 *     if (jss_schedule_retime(schedule) && jss_schedule_value(schedule) < limit)
 *         jss_schedule_commit(schedule);
 *     else
 *         jss_schedule_undo(schedule);
 *
 * Any number of edits and retimings may come before that. An operation that is in no queue keeps
 * its duration and its place in its job, as if its machine had room for everyone.
 *
 * The rules form a graph. An operation waits for its job's previous step, and for the event that
 * frees its machine: the end of the operation before it or, under blocking, the start of that
 * job's next step. Queues are feasible unless the graph has a cycle that takes time, or one that
 * is a forbidden swap. The operations on any other cycle, a ring, all start at once.
 *
 * On a station an operation starts no sooner than the one before it, as soon as those before it
 * leave room. An open station's queue is a mere list.
 *
 * Limits are no arcs. A step that would keep a follower waiting too long gets a floor, which holds
 * it back. What lateness remains is the excess, and costs a penalty, so a search can pass through
 * it.
 */
#ifndef JSS_SCHEDULE_SCHEDULE_H
#define JSS_SCHEDULE_SCHEDULE_H

#include "schedule/op_set.h"
#include "schedule/timing.h"

/*
 * All that edits or times queues stays within this list. Beyond it a schedule only holds what
 * placing has made: it can be loaded, sorted and read, and has a penalty, but no arcs.
 */
#define JSS_QUEUE_FEATURES (JSS_ROUTING_FEATURES | JSS_HAS_FORBIDDEN)

typedef enum JssNodeFlag {
    JSS_NODE_CALENDAR = 1 << 0, /* its machine has downtimes */
    JSS_NODE_LINKS = 1 << 1,    /* it has links or lots to wait for */
    JSS_NODE_HOLDS = 1 << 2,    /* it waits for the holds of its machine */
    JSS_NODE_STATION = 1 << 3,  /* it waits for room, and its `setup` is left to that */
    JSS_NODE_LIMIT = 1 << 4,    /* it has one, or may have a floor */
    JSS_NODE_UNBROKEN = 1 << 5, /* its work may not pause */
} JssNodeFlag;

/* What timing an operation needs, in one cache line. */
typedef struct JssNode {
    JssTime earliest;
    JssTime duration;
    JssTime transport;
    JssTime setup;
    JssValue setup_cost;
    int32_t job_event;
    int32_t machine_event;
    int32_t previous; /* on the machine */
    int32_t next;
    int32_t machine;
    uint32_t flags;
} JssNode;

typedef enum JssRingMark {
    JSS_RING_NONE,
    JSS_RING_FIRST,
    JSS_RING_LATER
} JssRingMark;

typedef struct JssRanked {
    int32_t op;
    int32_t ring; /* a JssRingMark */
} JssRanked;

typedef struct JssEdit {
    int32_t op;
    int32_t choice; /* as it was */
    int32_t position;
} JssEdit;

typedef struct JssSchedule {
    JssHost *host;
    const JssProblem *problem;

    JssTimetable timetable; /* its times and value are as last retimed */
    int32_t *queues;        /* a machine's begins at its users.first */
    int32_t *queue_lengths;
    JssNode *nodes;
    JssTime *times;   /* the timetable's, for short */
    JssRanked *order; /* every arc leads forward, but those within a ring, which stands together */
    int32_t *rank;    /* by operation: where it is in order */
    JssValue job_term;
    JssValue setup_term;
    JssRange retimed; /* the ranks of the operations whose arcs the last retiming found changed */

    bool retimes_all; /* that follows an edit, not just what moves; the result is the same */

    struct JssLimits *limits; /* NULL without limits and floors */

    /* The rest is private. */
    JssOpSet touched; /* arcs into them are out of date */
    JssOpSet changed; /* times differ from saved_times */
    bool all_changed;
    JssRange reordered; /* where order differs from saved_order */
    JssEdit *edits;
    int edit_count;
    int edit_capacity;
    JssTime *saved_times;
    JssRanked *saved_order;
    JssValue saved_job_term;
    int32_t *calendar_hints;
    JssSpan *ring_spans;
    uint64_t *pending;      /* a bit for each rank that may have to be retimed */
    int32_t *station_marks; /* by machine: how far its queue is pending, during a retiming */
    struct JssSorter *sorter;
} JssSchedule;

/* Empty until it is loaded. */
JssSchedule *jss_schedule_create(JssHost *host, const JssProblem *problem);

/*
 * Replaces the queues, retimes and commits. Returns false if they deadlock; the schedule must then
 * be loaded again. `hint` may list the operations roughly by start, which saves sorting them.
 * If the timetable has a value, the result is no worse: it may take floors from the times.
 */
JSS_MUST_USE bool jss_schedule_load(JssSchedule *schedule, const JssTimetable *timetable,
                                    const int32_t *hint);

/* The same for queues that are known to be feasible. A deadlock is an internal error. */
void jss_schedule_reload(JssSchedule *schedule, const JssTimetable *timetable, const int32_t *hint);

/* `position` counts in the queue as it is without op. JSS_NONE leaves op outside the queues. */
void jss_schedule_move(JssSchedule *schedule, int op, int choice, int position);

/* Returns false if the queues deadlock; the times are then those of the last retiming. */
JSS_MUST_USE bool jss_schedule_retime(JssSchedule *schedule);

void jss_schedule_commit(JssSchedule *schedule);
void jss_schedule_undo(JssSchedule *schedule);

/* The earliest start that op's floor allows, or JSS_NO_TIME. */
JssTime jss_schedule_floor(const JssSchedule *schedule, int op);

/*
 * A committed schedule's penalty rises if it has an excess and falls if not, by so many small
 * steps. Its value follows.
 */
void jss_adapt_penalty(JssSchedule *schedule, int steps);

/* What an excess adds to a value now. */
JssValue jss_penalty(const JssSchedule *schedule, JssTime excess);

/* The same for a tick of it. */
double jss_penalty_rate(const JssSchedule *schedule);

/* The first operation from `from` on, going round, that breaks a limit. There must be one. */
int jss_next_broken_op(const JssSchedule *schedule, int from);

/* For assertions: whether a retimed schedule has the times and value that the rules give it. */
bool jss_schedule_is_true(const JssSchedule *schedule);

/* Sorts a committed schedule's order by start, which keeps what a move touches close together. */
void jss_schedule_sort(JssSchedule *schedule);

static inline void jss_schedule_settle(JssSchedule *schedule, bool keeps)
{
    if (keeps)
        jss_schedule_commit(schedule);
    else
        jss_schedule_undo(schedule);
}

static inline JssValue jss_schedule_value(const JssSchedule *schedule)
{
    return schedule->timetable.value;
}

static inline JssTime jss_start(const JssSchedule *schedule, int op)
{
    return schedule->times[JSS_START_EVENT((ptrdiff_t)op)];
}

static inline JssTime jss_end(const JssSchedule *schedule, int op)
{
    return schedule->times[JSS_END_EVENT((ptrdiff_t)op)];
}

static inline int32_t *jss_queue(const JssSchedule *schedule, int machine)
{
    return schedule->queues + schedule->problem->machines[machine].users.first;
}

/* The operation at a position of a queue, or JSS_NONE off either end. */
static inline int jss_queue_at(const JssSchedule *schedule, int machine, int position)
{
    if (position < 0 || position >= schedule->queue_lengths[machine])
        return JSS_NONE;
    return jss_queue(schedule, machine)[position];
}

/* The first position in the machine's queue whose operation starts at `time` or later. */
static inline int jss_queue_position(const JssSchedule *schedule, int machine, JssTime time)
{
    return jss_first_from(&schedule->timetable, jss_queue(schedule, machine),
                          schedule->queue_lengths[machine], time);
}

/* Of the operations on their present choices, each taken as a tick at least. */
static inline double jss_mean_duration(const JssSchedule *schedule)
{
    double mean = 0;

    for (int op = 0; op < schedule->problem->op_count; op++)
        mean += (double)jss_max(1, schedule->nodes[op].duration) / schedule->problem->op_count;
    return mean;
}

/* The event at which op's machine is free for `follower`. */
static inline int jss_leave_event(const JssSchedule *schedule, int op, int follower)
{
    int opener = jss_opener(schedule->problem, schedule->timetable.choice[op], follower);

    return opener == JSS_NONE ? JSS_END_EVENT(op) : JSS_START_EVENT(opener);
}

static inline JssValue jss_schedule_job_cost(const JssSchedule *schedule, int job)
{
    const JssJob *row = &schedule->problem->jobs[job];

    return jss_job_cost(schedule->problem, row, jss_end(schedule, row->last_op));
}

/* An arc into an operation: it starts no sooner than `lag` after the event, unless by lots. */
typedef struct JssArc {
    int32_t event;
    JssTime lag;
} JssArc;

/* Arcs into op: 0 from its job, 1 from its machine, then its links and its holds. */
int jss_arc_count(const JssSchedule *schedule, int op);
JssArc jss_arc(const JssSchedule *schedule, int op, int index);

/* jss_job_ready() of op's own choice, for which a retimed node mostly has the answer at hand. */
static inline JssLimit jss_op_ready(const JssSchedule *schedule, int op)
{
    const JssNode *node = &schedule->nodes[op];

    if (JSS_UNLIKELY(node->flags & JSS_NODE_LINKS))
        return jss_job_ready(schedule->problem, &schedule->timetable,
                             schedule->timetable.choice[op]);
    return (JssLimit){schedule->times[node->job_event] + node->transport,
                      JSS_EVENT_OP(node->job_event)};
}

/* The earliest start that op's job allows on its present choice. */
static inline JssTime jss_op_release(const JssSchedule *schedule, int op)
{
    return jss_max(jss_op_ready(schedule, op).time,
                   schedule->problem->choices[schedule->timetable.choice[op]].earliest);
}

#endif
