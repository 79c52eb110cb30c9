/*
 * A slab: some consecutive ranks of a schedule's order, copied into a small graph of their own that
 * stays in the processor's cache.
 *
 * What comes before the slab stands still. What comes after it is reduced to outlets: one for each
 * arc that leaves the slab, and one for each job that ends in it. Any order of the slab's
 * operations in which all arcs lead forward fits back into the schedule.
 */
#ifndef JSS_SEARCH_WINDOWS_SLAB_H
#define JSS_SEARCH_WINDOWS_SLAB_H

#include "base/array.h"
#include "schedule/schedule.h"

#define JSS_SLAB_FEATURES JSS_ROUTING_BUT(JSS_HAS_STATIONS | JSS_HAS_LIMITS | JSS_HAS_BLOCKED_JOINS)

/* Two knots that never have times: one before all ranks, and one after them. */
#define JSS_NO_KNOT 0
#define JSS_LATER_KNOT 1
#define JSS_FIRST_KNOT 2 /* the slab's operations follow, then the others */

#define JSS_OUTLET_RANK (INT32_MAX - 2)

/* An operation in or before the slab, the start of a machine, or an outlet. */
typedef struct JssKnot {
    /* What timing needs. Between `open` and `close` it is plain arithmetic. */
    JssTime earliest;
    JssTime lag; /* after the end of `before`; with lots, as last timed */
    JssTime setup;
    JssTime duration;
    JssTime open;
    JssTime close;
    int32_t job_event;
    int32_t machine_event;
    int32_t rank; /* -1 before the slab */
    int32_t calendar_hint;

    JssValue setup_cost;
    int32_t op; /* JSS_NONE for the start of a machine, and for the end of one or of a job */
    int32_t choice;
    int32_t machine;
    int32_t before; /* in its job, if each is the other's `previous` and `next` */
    int32_t after;
    int32_t previous; /* on its machine */
    int32_t next;
    int32_t opener; /* whose start frees its machine, if it blocks that */
    JssRange links_in;
    JssRange links_out;
} JssKnot;

typedef struct JssSlabQueue {
    int32_t head; /* JSS_NO_KNOT if the slab cannot use the machine, or it has no order */
    int32_t outlet;
} JssSlabQueue;

typedef struct JssSlab {
    JssHost *host;
    const JssProblem *problem;
    int op_count;
    JSS_ARRAY(JssKnot) knots;
    JSS_ARRAY(JssLink) links; /* whose `op` is a knot */
    JSS_ARRAY(int32_t) outlets;
    JssSlabQueue *queues; /* by machine */
    JssTime *times;       /* by event of a knot */
    int32_t *order;       /* of the operations that are in the queues */
    int order_count;
    JssValue setup_term;
} JssSlab;

/* The ranks have no ring, and end no hold. It is timed. */
JssSlab *jss_slab_create(const JssSchedule *schedule, JssRange ranks);

/* Writes the choices in the slab's order. */
void jss_slab_list(const JssSlab *slab, int32_t *choices);

static inline JssSpan jss_knot_span(const JssSlab *slab, ptrdiff_t knot)
{
    return (JssSpan){slab->times[JSS_START_EVENT(knot)], slab->times[JSS_END_EVENT(knot)]};
}

static inline bool jss_is_in_slab(const JssSlab *slab, int knot)
{
    return knot >= JSS_FIRST_KNOT && knot < JSS_FIRST_KNOT + slab->op_count;
}

/* The event at which the knot's machine is free for `follower`. */
static inline int jss_knot_leaves(const JssKnot *knots, int knot, int follower)
{
    int opener = knots[knot].opener;

    return opener == JSS_NO_KNOT || opener == follower ? JSS_END_EVENT(knot)
                                                       : JSS_START_EVENT(opener);
}

/* slab_edits.c. The caller keeps the order, and retimes. */

/* The operation then has no times, and delays nothing. */
void jss_slab_take_out(JssSlab *slab, int knot);

/* `next` is a knot of the choice's machine, or JSS_NO_KNOT if that has no order. */
void jss_slab_put_in(JssSlab *slab, int knot, int choice, int next);

/* Makes two knots neighbours on their machine. */
void jss_slab_join(JssSlab *slab, int previous, int next);

/* The earliest start that the knot's links leave a choice of it. */
JssTime jss_slab_links_ready(const JssSlab *slab, int knot, int choice);

/* Times and ranks the order from a rank on. It leaves the outlets to jss_outlet_time(). */
void jss_slab_time_from(JssSlab *slab, int rank);

/* When the outlet's arc is through. */
JssTime jss_outlet_time(const JssSlab *slab, int outlet);

/* Sorts a timed order that is nearly sorted by start. */
void jss_slab_sort(JssSlab *slab);

#endif
