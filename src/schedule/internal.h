/* What the files behind schedule.h share. */
#ifndef JSS_SCHEDULE_INTERNAL_H
#define JSS_SCHEDULE_INTERNAL_H

#include "schedule/schedule.h"
#include "schedule/station.h"

/* Grows a range to hold another. An empty one is {INT32_MAX, 0}. */
static inline void jss_range_cover(JssRange *range, int first, int end)
{
    range->first = first < range->first ? first : range->first;
    range->end = end > range->end ? end : range->end;
}

#define JSS_EMPTY_RANGE ((JssRange){INT32_MAX, 0})

/* What is before op in the queue of its station. */
static inline JssStationLoad jss_load_before(const JssSchedule *schedule, int op)
{
    return (JssStationLoad){schedule->host,
                            schedule->problem,
                            &schedule->timetable,
                            jss_queue(schedule, schedule->nodes[op].machine),
                            schedule->timetable.position[op],
                            NULL};
}

/* arcs.c: brings the node of op up to date with the queues. */
void jss_link_node(JssSchedule *schedule, int op);

/* order.c */
struct JssSorter *jss_sorter_create(JssHost *host, int op_count);

/* Restores the order after the touched operations got new arcs. False on a deadlock. */
bool jss_reorder(JssSchedule *schedule);

/* Sorts the whole order anew. False on a deadlock. */
bool jss_reorder_all(JssSchedule *schedule);

/* The ranks of the ring that holds the rank, or of the rank alone. */
JssRange jss_ring_at(const JssSchedule *schedule, int rank);

/* retime.c: each sets the times and job_term. */
void jss_time_from(JssSchedule *schedule, int rank);
void jss_time_ops(JssSchedule *schedule, const JssOpSet *ops); /* and all that waits for them */

/* Takes away the floors that hold nothing back now, so that they do not later. */
void jss_drop_idle_floors(JssSchedule *schedule);

/* limits.c */
typedef struct JssLimitState {
    JssTime floor;
    JssTime excess;
} JssLimitState;

typedef struct JssLimits {
    JssLimitState *states; /* by operation */
    JssLimitState *saved_states;
    JssTime saved_excess;
    double penalty_rate;
    double least_rate;
    JssOpSet changed; /* states differ from saved_states */
    JssOpSet seen;    /* have a limit, and have been timed since it was last looked at */
    JssOpSet woken;   /* have another floor since they were last timed */
    JssOpSet raised;
    JssOpSet given_up;
    JssTime *old_floors; /* of the raised */
} JssLimits;

JssLimits *jss_limits_create(JssHost *host, const JssProblem *problem);

/* Whether the operation can need a floor. */
bool jss_may_have_floor(const JssProblem *problem, int op);

/*
 * Takes away all floors or, given a timetable, sets them to its starts. It is before a full timing.
 */
void jss_set_floors(JssSchedule *schedule, const JssTimetable *timetable);

/* Before a retiming: takes away the floors of the touched operations. */
void jss_drop_touched_floors(JssSchedule *schedule);

/* After a timing: moves floors as the waits require, retimes, and brings the excess up to date. */
void jss_heed_limits(JssSchedule *schedule, bool is_new);

void jss_settle_limits(JssSchedule *schedule, bool keeps);

/* Sets the value from its parts. */
void jss_set_value(JssSchedule *schedule);

#endif
