/*
 * Earliest times, in topological order.
 *
 * In a small shop an edit moves most of what follows it, and a plain sweep is quickest. In a large
 * one only the operations whose causes moved are looked at.
 */
#include <math.h>

#include "schedule/internal.h"

#define WORK_BATCH 1024
JSS_INLINE JssSpan fit_calendar(JssSchedule *schedule, int op, JssTime machine_ready,
                                JssTime job_ready)
{
    const JssNode *node = &schedule->nodes[op];
    JssCalendar calendar = jss_calendar_of(schedule->problem, node->machine);

    calendar.is_strict = node->flags & JSS_NODE_UNBROKEN;
    return jss_calendar_fit(schedule->host, calendar, machine_ready, node->setup, job_ready,
                            node->duration, &schedule->calendar_hints[op]);
}

/* For an operation that has a calendar and nothing else out of the ordinary. */
__attribute__((noinline)) static JssSpan time_in_shifts(JssSchedule *schedule, int op)
{
    const JssNode *node = &schedule->nodes[op];

    return fit_calendar(
        schedule, op, schedule->times[node->machine_event],
        jss_max(node->earliest, schedule->times[node->job_event] + node->transport));
}

static JssSpan time_special_op(JssSchedule *schedule, int op)
{
    const JssNode *node = &schedule->nodes[op];
    JssTime machine_ready = schedule->times[node->machine_event];
    JssTime job_ready = jss_op_ready(schedule, op).time;

    if (node->flags & JSS_NODE_LINKS)
        jss_work(schedule->host, jss_arc_count(schedule, op));
    if (node->flags & JSS_NODE_HOLDS) {
        JssRange holds = schedule->problem->machines[node->machine].holds;
        int count = jss_arc_count(schedule, op);

        for (int index = count - (holds.end - holds.first); index < count; index++)
            machine_ready =
                jss_max(machine_ready, schedule->times[jss_arc(schedule, op, index).event]);
    }
    job_ready = jss_max(job_ready, node->earliest);
    if (JSS_UNLIKELY(node->flags & JSS_NODE_LIMIT)) {
        job_ready = jss_max(job_ready, schedule->limits->states[op].floor);
        jss_op_set_add(&schedule->limits->seen, op);
    }
    if (JSS_UNLIKELY(node->flags & JSS_NODE_STATION))
        return jss_station_fit(jss_load_before(schedule, op), schedule->timetable.choice[op],
                               jss_max(job_ready, machine_ready));
    if (node->flags & JSS_NODE_CALENDAR)
        return fit_calendar(schedule, op, machine_ready, job_ready);
    job_ready = jss_max(job_ready, machine_ready + node->setup);
    return (JssSpan){job_ready, job_ready + node->duration};
}

JSS_INLINE JssSpan time_op(JssSchedule *schedule, const JssNode *nodes, const JssTime *times,
                           int op)
{
    const JssNode *node = &nodes[op];

    if (JSS_UNLIKELY(node->flags))
        return node->flags == JSS_NODE_CALENDAR ? time_in_shifts(schedule, op)
                                                : time_special_op(schedule, op);

    JssTime start = jss_max(jss_max(node->earliest, times[node->job_event] + node->transport),
                            times[node->machine_event] + node->setup);

    return (JssSpan){start, start + node->duration};
}

/* Within a ring an end counts only on a station, where it takes room. */
static void assume_start(JssSchedule *schedule, int op, JssTime start)
{
    JssSpan span = {start, start};

    if ((schedule->nodes[op].flags & JSS_NODE_STATION) && start != -JSS_NEVER)
        span.end = jss_setup_end(schedule->host, schedule->problem, schedule->nodes[op].machine,
                                 start, schedule->nodes[op].duration);
    jss_set_span(schedule->times, op, span);
}

/* Raises the ring's common start until every member can begin at it. */
static void time_ring(JssSchedule *schedule, JssRange ring)
{
    JssTime common = -JSS_NEVER;
    JssTime tried;

    do {
        tried = common;
        for (int rank = ring.first; rank < ring.end; rank++)
            assume_start(schedule, schedule->order[rank].op, tried);
        for (int rank = ring.first; rank < ring.end; rank++) {
            int op = schedule->order[rank].op;
            JssSpan span = time_op(schedule, schedule->nodes, schedule->times, op);

            common = jss_max(common, span.start);
            if (span.start == tried)
                jss_set_span(schedule->times, op, span);
        }
        jss_work(schedule->host, ring.end - ring.first);
    } while (common != tried);
}

static void total_job_costs(JssSchedule *schedule)
{
    const JssProblem *problem = schedule->problem;

    schedule->job_term = jss_timetable_job_term(problem, &schedule->timetable);
    jss_work(schedule->host, problem->job_count / 2);
}

void jss_time_from(JssSchedule *schedule, int rank)
{
    const JssRanked *order = schedule->order;
    const JssNode *nodes = schedule->nodes;
    JssTime *times = schedule->times;
    int count = schedule->problem->op_count;

    while (rank < count) {
        int batch_end = jss_clamp(rank + WORK_BATCH, 0, count);

        jss_work(schedule->host, batch_end - rank);
        for (; rank < batch_end; rank++) {
            if (JSS_UNLIKELY(order[rank].ring != JSS_RING_NONE)) {
                JssRange ring = jss_ring_at(schedule, rank);

                time_ring(schedule, ring);
                rank = ring.end - 1;
            } else {
                jss_set_span(times, order[rank].op,
                             time_op(schedule, nodes, times, order[rank].op));
            }
        }
    }
    schedule->all_changed = true;
    total_job_costs(schedule);
}

void jss_drop_idle_floors(JssSchedule *schedule)
{
    for (int rank = 0; rank < schedule->problem->op_count; rank++) {
        int op = schedule->order[rank].op;
        JssTime *floor = &schedule->limits->states[op].floor;
        JssTime height = *floor;

        if (height == JSS_NO_TIME || schedule->order[rank].ring != JSS_RING_NONE)
            continue;
        *floor = JSS_NO_TIME;
        if (time_special_op(schedule, op).start != jss_start(schedule, op))
            *floor = height;
        jss_work(schedule->host, 2);
    }
}

/* JSS_NONE has rank -1, whose bit lies in a spare word. */
JSS_INLINE void mark_pending(JssSchedule *schedule, int op)
{
    int rank = schedule->rank[op];

    schedule->pending[rank >> 6] |= (uint64_t)1 << (rank & 63);
}

/* Returns whether job_term has to be found anew. */
static bool note_job_end(JssSchedule *schedule, const JssJob *job, JssTime old_end)
{
    const JssProblem *problem = schedule->problem;
    JssValue old_cost = jss_job_cost(problem, job, old_end);
    JssValue cost = jss_job_cost(problem, job, jss_end(schedule, job->last_op));

    return !jss_replace_cost(problem, &schedule->job_term, old_cost, cost);
}

/*
 * Marks those behind op on its station that may come before `until`. Those ahead of position `from`
 * are marked already. Returns the position of the last.
 */
static int mark_station(JssSchedule *schedule, int op, JssTime until, int from)
{
    const JssProblem *problem = schedule->problem;
    int machine = schedule->nodes[op].machine;
    int position = (int)jss_max(from, schedule->timetable.position[op] + 1);

    until = jss_setup_end(schedule->host, problem, machine, until + 1,
                          problem->machines[machine].longest_setup);
    for (; (op = jss_queue_at(schedule, machine, position)) != JSS_NONE; position++) {
        mark_pending(schedule, op);
        jss_work(schedule->host, 1);
        if (jss_start(schedule, op) > until && !schedule->touched.has[op])
            break;
    }
    return position;
}

/* When all that was before op on its station has ended. */
static JssTime station_memory(const JssSchedule *schedule, int op)
{
    int machine = schedule->nodes[op].machine;

    return jss_setup_end(schedule->host, schedule->problem, machine, jss_start(schedule, op),
                         schedule->problem->machines[machine].longest);
}

/* Marks what waits for any of the machines that op's job leaves when op starts. */
static void mark_joined(JssSchedule *schedule, int op)
{
    const JssProblem *problem = schedule->problem;

    for (int i = 0; i < jss_in_count(problem, op); i++) {
        int follower = schedule->nodes[jss_link_in(problem, op, i).op].next;

        if (schedule->nodes[follower].machine_event == JSS_START_EVENT(op))
            mark_pending(schedule, follower);
    }
    for (int m = 0; problem->ops[op].held_machine != JSS_NONE && m < problem->machine_count; m++)
        for (int i = problem->machines[m].holds.first; i < problem->machines[m].holds.end; i++)
            if (problem->holds[i] == op)
                mark_pending(schedule, jss_queue_at(schedule, m, 0));
}

/* Gives op new times, and marks all that waits for it. Returns as note_job_end() does. */
JSS_INLINE bool change_span(JssSchedule *schedule, int op, JssSpan span)
{
    const JssProblem *problem = schedule->problem;
    const JssOp *step = &problem->ops[op];
    JssTime old_end = jss_end(schedule, op);

    jss_set_span(schedule->times, op, span);
    jss_op_set_add(&schedule->changed, op);
    mark_pending(schedule, schedule->nodes[op].next);
    if (JSS_UNLIKELY(schedule->nodes[op].flags & JSS_NODE_STATION)) {
        int32_t *marked = &schedule->station_marks[schedule->nodes[op].machine];

        *marked = mark_station(schedule, op, jss_max(old_end, span.end), *marked);
    }
    if (jss_has(problem, JSS_HAS_BLOCKING)) {
        int follower = schedule->nodes[step->previous].next;

        if (schedule->nodes[follower].machine_event == JSS_START_EVENT(op))
            mark_pending(schedule, follower);
        if (JSS_UNLIKELY(step->held_machine != JSS_NONE))
            mark_pending(schedule, jss_queue_at(schedule, step->held_machine, 0));
        if (JSS_UNLIKELY(jss_has(problem, JSS_HAS_BLOCKED_JOINS)))
            mark_joined(schedule, op);
    }
    if (problem->link_count > 0) {
        JssRange links = jss_successors(problem, op);

        for (int link = links.first; link < links.end; link++)
            mark_pending(schedule, problem->links[link].op);
    }
    if (step->next == JSS_NONE)
        return jss_ends_job(problem, op) &&
               note_job_end(schedule, &problem->jobs[step->job], old_end);
    mark_pending(schedule, step->next);
    return false;
}

/* The old times are put back for a moment, so that change_span() can tell what changed. */
static bool change_ring(JssSchedule *schedule, JssRange ring)
{
    bool must_total = false;

    for (int rank = ring.first; rank < ring.end; rank++) {
        int op = schedule->order[rank].op;

        schedule->ring_spans[rank - ring.first] = jss_span(&schedule->timetable, op);
    }
    time_ring(schedule, ring);
    for (int rank = ring.first; rank < ring.end; rank++) {
        int op = schedule->order[rank].op;
        JssSpan old = schedule->ring_spans[rank - ring.first];
        JssSpan span = jss_span(&schedule->timetable, op);

        if (span.start != old.start || span.end != old.end) {
            jss_set_span(schedule->times, op, old);
            must_total |= change_span(schedule, op, span);
        }
    }
    for (int rank = ring.first; rank < ring.end; rank++)
        schedule->pending[rank >> 6] &= ~((uint64_t)1 << (rank & 63));
    return must_total;
}

static void propagate(JssSchedule *schedule, int first_rank)
{
    uint64_t *pending = schedule->pending;
    int word_count = (schedule->problem->op_count + 63) / 64;
    bool must_total = false;

    for (int word = first_rank >> 6; word < word_count; word++) {
        int visits = 1;

        for (; pending[word] != 0; visits++) {
            int rank = 64 * word + __builtin_ctzll(pending[word]);
            int op = schedule->order[rank].op;

            pending[word] &= pending[word] - 1;
            if (JSS_UNLIKELY(schedule->order[rank].ring != JSS_RING_NONE)) {
                must_total |= change_ring(schedule, jss_ring_at(schedule, rank));
                continue;
            }

            JssSpan span = time_op(schedule, schedule->nodes, schedule->times, op);

            if (span.start != jss_start(schedule, op) || span.end != jss_end(schedule, op))
                must_total |= change_span(schedule, op, span);
        }
        if (visits > 1 || word % 16 == 0)
            jss_work(schedule->host, 2 * (int64_t)visits);
    }
    if (must_total)
        total_job_costs(schedule);
}

void jss_time_ops(JssSchedule *schedule, const JssOpSet *ops)
{
    schedule->retimed = JSS_EMPTY_RANGE;
    for (int i = 0; i < ops->count; i++) {
        int rank = schedule->rank[ops->ops[i]];

        jss_range_cover(&schedule->retimed, rank, rank + 1);
    }
    if (ops->count == 0)
        return;
    if (schedule->retimes_all) {
        jss_time_from(schedule, schedule->retimed.first);
        return;
    }
    for (int i = 0; i < ops->count; i++) {
        int op = ops->ops[i];

        mark_pending(schedule, op);
        if (JSS_UNLIKELY(schedule->nodes[op].flags & JSS_NODE_STATION))
            mark_station(schedule, op, station_memory(schedule, op), 0);
    }
    if (jss_has(schedule->problem, JSS_HAS_STATIONS))
        memset(schedule->station_marks, 0,
               (size_t)schedule->problem->machine_count * sizeof(int32_t));
    propagate(schedule, schedule->retimed.first);
}
