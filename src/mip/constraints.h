/* The rows and columns from which formulations are put together. */
#ifndef JSS_MIP_CONSTRAINTS_H
#define JSS_MIP_CONSTRAINTS_H

#include "mip/formulation.h"

static inline double jss_length_of(const JssFormulation *formulation, JssTime ticks)
{
    return (double)ticks / formulation->tick;
}

static inline double jss_moment_of(const JssFormulation *formulation, JssTime time)
{
    return jss_length_of(formulation, time - formulation->origin);
}

/* The other way, to the nearest step. */
static inline JssTime jss_time_of(const JssFormulation *formulation, double moment)
{
    JssTime steps = (JssTime)llround(moment * formulation->tick / (double)formulation->step);

    return jss_min(formulation->origin + steps * formulation->step, formulation->problem->horizon);
}

static inline void jss_add_moment(JssProgram *program, JssMoment moment, double factor)
{
    jss_add_term(program, moment.column, factor);
    jss_add_term(program, JSS_ONE, factor * moment.offset);
}

/* If the condition holds, `later` is at least `lag` ticks after `earlier`. */
static inline void jss_require_lag(const JssFormulation *formulation, JssCondition condition,
                                   JssMoment earlier, JssMoment later, JssTime lag)
{
    jss_add_moment(formulation->program, later, 1);
    jss_add_moment(formulation->program, earlier, -1);
    jss_end_row_if(formulation->program, condition, jss_length_of(formulation, lag));
}

/* Whether the operation is outside the base schedule's queues, and so uses no machine. */
static inline bool jss_is_left_out(const JssFormulation *formulation, int op)
{
    return formulation->freedom && formulation->freedom->base->timetable.position[op] == JSS_NONE;
}

/* Whether the choice can be taken, as far as its window and the freedom go. */
bool jss_is_open_choice(const JssFormulation *formulation, int choice);

/* times.c: starts, ends and choices, with all rules within and between jobs. */
void jss_add_times(JssFormulation *formulation);

/* arrivals.c: what op waits for in its job and in others, and for how long it may. */
void jss_add_arrival(const JssFormulation *formulation, int op);

/* costs.c. A squared cost is exact if a job can end at no more than this many steps of time. */
#define JSS_MOST_SECANTS 1000
void jss_add_job_costs(JssFormulation *formulation);

/*
 * succession.c: the rules for choice `second` right after `first`, which may be a machine's
 * initial.
 */
void jss_add_succession(JssFormulation *formulation, JssCondition condition, int first, int second);

/* If the condition holds, the choice's machine is open for so many ticks between the moments. */
void jss_require_work(const JssFormulation *formulation, JssCondition condition, int choice,
                      JssMoment from, JssMoment to, JssTime ticks);

/* The rules for `first` anywhere before `second`. `may_touch` adds the one against swaps. */
void jss_add_precedence(JssFormulation *formulation, JssCondition condition, int first, int second,
                        JssTime setup, bool may_touch);

/* precedence.c: orders the open choices of one machine. */
void jss_order_by_precedence(JssFormulation *formulation, int machine, const int32_t *choices,
                             int count);

/* stations.c: keeps them within a station's room instead. */
void jss_share_station(JssFormulation *formulation, int machine, const int32_t *choices, int count);

/* resources.c. A choice has at most so many teams. */
#define JSS_MOST_STAFFINGS 64

/* After op's start and its staffings: its setup's columns, if it takes a resource for that. */
void jss_add_setup_columns(JssFormulation *formulation, int op, int first_staffing);

/* No two have one resource at a time. */
void jss_share_resources(JssFormulation *formulation);
double jss_resources_size(JssHost *host, const JssProblem *problem);

/* succession.c: if the condition holds, the choice is set up for so long after `free`. */
void jss_require_setup(const JssFormulation *formulation, JssCondition condition, JssMoment free,
                       int choice, JssTime setup);

static inline JssMoment jss_constant_moment(const JssFormulation *formulation, JssTime time)
{
    return (JssMoment){JSS_ONE, jss_moment_of(formulation, time) - 1};
}

/* Whether a machine's rules depend on which operations are direct neighbours. */
bool jss_needs_successors(const JssFormulation *formulation, int machine, const int32_t *choices,
                          int count);

#endif
