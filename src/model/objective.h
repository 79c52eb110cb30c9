/*
 * The objective. All seven have one form: a job is late by T = max(0, end - due), and costs its
 * weight times T, T squared or [T > 0]. The job term is the sum or the maximum of those costs, and
 * the costs of setups and choices are added to it. For makespan `due` is earliest_start, and for
 * flow time the job's release time.
 *
 * Whatever needs a cost asks here. A technique that suits only some objectives says so in its list
 * of features.
 */
#ifndef JSS_MODEL_OBJECTIVE_H
#define JSS_MODEL_OBJECTIVE_H

#include "model/problem.h"

/* What it costs for something to end at a given time. */
typedef struct JssCurve {
    JssCostShape shape;
    JssTime due;
    JssValue weight;
} JssCurve;

static inline JssCurve jss_linear_curve(JssTime due, JssValue weight)
{
    return (JssCurve){JSS_COST_LINEAR, due, weight};
}

static inline JssCurve jss_job_curve(const JssProblem *problem, const JssJob *job)
{
    return (JssCurve){problem->cost_shape, job->due, job->weight};
}

static inline JssValue jss_curve_cost(JssCurve curve, JssTime end)
{
    JssTime late = jss_max(0, end - curve.due);

    if (curve.shape == JSS_COST_LINEAR)
        return curve.weight * late;
    return curve.weight * (curve.shape == JSS_COST_SQUARED ? late * late : late > 0);
}

/* The latest end that costs no more than a budget of 0 or more; due + JSS_NEVER if any will do. */
JssTime jss_curve_latest_end(JssCurve curve, JssValue budget);

/* Only local search heeds this. Whatever goes by curves leaves it out, so its bounds are true. */
static inline JssValue jss_move_cost(const JssProblem *problem, const JssJob *job, JssTime end)
{
    if (!JSS_UNLIKELY(problem->longest_move > 0) || end <= job->settled_end)
        return 0;
    return (JssValue)(job->move_rate *
                      (double)jss_min(end - job->settled_end, problem->longest_move));
}

static inline JssValue jss_job_cost(const JssProblem *problem, const JssJob *job, JssTime end)
{
    return jss_curve_cost(jss_job_curve(problem, job), end) + jss_move_cost(problem, job, end);
}

/* The latest end at which the job costs nothing, or JSS_NEVER. */
static inline JssTime jss_free_end(const JssJob *job)
{
    return job->move_rate > 0 ? jss_min(job->due, job->settled_end) : job->due;
}

/* The cost of a weight of 1, roughly, for loops that the compiler vectorizes. */
JSS_INLINE float jss_rough_cost(const JssProblem *problem, float lateness)
{
    float late = lateness > 0 ? lateness : 0;

    return problem->cost_shape == JSS_COST_LINEAR    ? late
           : problem->cost_shape == JSS_COST_SQUARED ? late * late
                                                     : (late > 0 ? 1.0F : 0);
}

/* Whether a job that ends d ticks sooner saves at most d times its slope. */
static inline bool jss_costs_are_convex(const JssProblem *problem)
{
    return problem->cost_shape != JSS_COST_STEP;
}

/* What each tick of delay adds to the job's cost, at least. */
static inline JssValue jss_job_slope(const JssProblem *problem, const JssJob *job, JssTime end)
{
    if (end <= job->due || problem->cost_shape == JSS_COST_STEP)
        return 0;
    return problem->cost_shape == JSS_COST_LINEAR ? job->weight
                                                  : 2 * job->weight * (end - job->due);
}

/* About what a delay would cost the job, taking it to have no slack. */
double jss_delay_cost(const JssProblem *problem, const JssJob *job, JssTime end, double delay);

/* Adds a job's cost to a job term, which starts at least_job_term. */
static inline JssValue jss_combine_costs(const JssProblem *problem, JssValue term, JssValue cost)
{
    return jss_has(problem, JSS_HAS_MAXIMUM) ? jss_max(term, cost) : term + cost;
}

/* Changes one job's cost within a job term. False if the term has to be found anew instead. */
static inline bool jss_replace_cost(const JssProblem *problem, JssValue *term, JssValue old_cost,
                                    JssValue cost)
{
    if (!jss_has(problem, JSS_HAS_MAXIMUM)) {
        *term += cost - old_cost;
        return true;
    }

    bool may_have_fallen = old_cost == *term && cost < old_cost;

    *term = jss_max(*term, cost);
    return !may_have_fallen;
}

/* The least that a job must cost if its earlier end is to lower the term. */
static inline JssValue jss_least_cost_that_counts(const JssProblem *problem, JssValue term)
{
    return jss_has(problem, JSS_HAS_MAXIMUM) ? jss_max(1, term) : 1;
}

/* The most that a job, which has `cost` in `term`, may cost before the term exceeds the limit. */
static inline JssValue jss_job_budget(const JssProblem *problem, JssValue limit, JssValue term,
                                      JssValue cost)
{
    return jss_has(problem, JSS_HAS_MAXIMUM) ? limit : limit - term + cost;
}

/* A value as the user sees it, in ten-thousandths. */
static inline JssWide jss_reported_value(const JssProblem *problem, JssValue value)
{
    return ((JssWide)value + problem->base_value) * problem->value_unit;
}

/* The same backwards. */
static inline JssValue jss_unreported_value(const JssProblem *problem, JssWide reported)
{
    return (JssValue)(reported / problem->value_unit - problem->base_value);
}

/* The gap as jss_runs defines it. */
double jss_gap(const JssProblem *problem, JssValue value, JssValue bound);

#endif
