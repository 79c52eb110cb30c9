/* What the files behind schedule.h share. */
#ifndef JSS_SCHEDULE_INTERNAL_H
#define JSS_SCHEDULE_INTERNAL_H

#include "schedule/schedule.h"

static inline void jss_op_set_add(JssOpSet *set, int op)
{
    if (op != JSS_NONE && !set->has[op]) {
        set->has[op] = true;
        set->ops[set->count++] = op;
    }
}

static inline void jss_op_set_clear(JssOpSet *set)
{
    while (set->count > 0)
        set->has[set->ops[--set->count]] = false;
}

/* Grows a range to hold another. An empty one is {INT32_MAX, 0}. */
static inline void jss_range_cover(JssRange *range, int first, int end)
{
    range->first = first < range->first ? first : range->first;
    range->end = end > range->end ? end : range->end;
}

#define JSS_EMPTY_RANGE ((JssRange){INT32_MAX, 0})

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

/* retime.c: both set the times and job_term. */
void jss_time_from(JssSchedule *schedule, int rank);
void jss_time_touched(JssSchedule *schedule);

#endif
