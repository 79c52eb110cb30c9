#include "search/moves/effects.h"

#include <math.h>

/* In mean durations. */
#define BLUR 0.2              /* the slack that makes an arc e times less critical */
#define MOST_SLACK (8 * BLUR) /* at which it is not critical at all */
#define LONG_DELAY 2          /* after which the jobs' slopes are added up */

JssEffects *jss_effects_create(const JssSchedule *schedule)
{
    const JssProblem *problem = schedule->problem;
    JssEffects *effects = JSS_NEW(schedule->host, JssEffects, 1);
    double total = 0;

    effects->schedule = schedule;
    effects->stretches = JSS_NEW(schedule->host, float, problem->machine_count);
    effects->by_op = JSS_NEW(schedule->host, JssEffect, problem->op_count);
    effects->rivals = JSS_NEW(schedule->host, float, problem->op_count);
    for (int op = 0; op < problem->op_count; op++)
        total += (double)schedule->nodes[op].duration;
    effects->mean_duration = (float)fmax(1, total / problem->op_count);
    for (int m = 0; m < problem->machine_count; m++) {
        JssTime from = problem->machines[m].free_from;
        JssTime to = jss_end(schedule, jss_queue_at(schedule, m, schedule->queue_lengths[m] - 1));

        effects->stretches[m] =
            (float)jss_stretch(jss_calendar_of(problem, m), (JssSpan){from, to});
        jss_work(schedule->host, 4);
    }
    return effects;
}

/* What a tick of delay costs a job that ends at about this time. */
static float slope_at(const JssEffects *effects, const JssJob *job, JssTime end)
{
    const JssProblem *problem = effects->schedule->problem;
    JssTime reach = (JssTime)(2 * BLUR * effects->mean_duration) + 1;

    return (float)(jss_job_cost(problem, job, jss_min(end + reach, problem->horizon)) -
                   jss_job_cost(problem, job, jss_min(end - reach, problem->horizon))) /
           (float)(2 * reach) * effects->stretches[effects->schedule->nodes[job->last_op].machine];
}

static void add_effect(JssEffect *effect, float slope, JssTime slack)
{
    effect->slope += slope;
    effect->slack = jss_min(effect->slack, slack);
}

/* Returns the job's slope after a long delay. */
static float add_job(JssEffects *effects, const JssJob *job)
{
    const JssProblem *problem = effects->schedule->problem;
    int machine = effects->schedule->nodes[job->last_op].machine;
    JssTime end = jss_end(effects->schedule, job->last_op);
    JssTime due = jss_max(end, jss_min(job->due, problem->horizon));

    add_effect(&effects->by_op[job->last_op], slope_at(effects, job, end),
               jss_working_time_between(jss_calendar_of(problem, machine), end, due));
    return slope_at(
        effects, job,
        jss_costs_are_convex(problem) ? end + (JssTime)(LONG_DELAY * effects->mean_duration) : due);
}

/* A latest start or a deadline is like the due time of a job that weighs as much as the penalty. */
static void add_limit(JssEffects *effects, int op)
{
    const JssSchedule *schedule = effects->schedule;
    JssTime slack = -jss_limit_miss(schedule->problem, op, jss_span(&schedule->timetable, op));

    if (slack < schedule->problem->horizon - jss_end(schedule, op))
        add_effect(&effects->by_op[op],
                   (float)slack < (float)BLUR * effects->mean_duration
                       ? (float)jss_penalty_rate(schedule)
                       : 0,
                   jss_max(0, slack));
}

/* The working time by which an arc that is through at `ready` could be later without delaying op.
 */
static JssTime slack_of(const JssSchedule *schedule, int op, JssTime ready, JssTime lag)
{
    JssCalendar calendar = jss_calendar_of(schedule->problem, schedule->nodes[op].machine);

    return jss_max(0, jss_working_time_between(calendar, ready, jss_start(schedule, op)) - lag);
}

/* How nearly an arc with this slack holds up its operation, from 1 down to 0. */
static float criticality(const JssEffects *effects, JssTime slack)
{
    float blurs = (float)slack / ((float)BLUR * effects->mean_duration);

    return blurs > MOST_SLACK / BLUR ? 0 : expf(-blurs);
}

static JssEffect through_slack(const JssEffects *effects, int op, JssTime slack)
{
    JssEffect effect = effects->by_op[op];

    return (JssEffect){effect.slope * criticality(effects, slack) / effects->rivals[op],
                       effect.slack + slack};
}

JssEffect jss_arc_effect(const JssEffects *effects, int op, JssTime ready)
{
    return through_slack(effects, op, slack_of(effects->schedule, op, ready, 0));
}

static void pass_back(JssEffects *effects, int op)
{
    const JssSchedule *schedule = effects->schedule;
    int count = jss_arc_count(schedule, op);
    float total = criticality(effects, jss_start(schedule, op) - schedule->nodes[op].earliest);

    for (int pass = 0; pass < 2; pass++) {
        for (int index = 0; index < count; index++) {
            JssArc arc = jss_arc(schedule, op, index);
            int source = JSS_EVENT_OP(arc.event);

            if (source == JSS_NONE)
                continue;

            JssTime slack = slack_of(schedule, op, schedule->times[arc.event], arc.lag);

            if (pass == 0) {
                total += criticality(effects, slack);
            } else {
                JssEffect effect = through_slack(effects, op, slack);

                add_effect(&effects->by_op[source], effect.slope, effect.slack);
            }
        }
        effects->rivals[op] = fmaxf(1, total);
    }
    jss_work(schedule->host, 8 * (int64_t)count);
}

void jss_estimate_effects(JssEffects *effects, int first_rank)
{
    const JssSchedule *schedule = effects->schedule;
    const JssProblem *problem = schedule->problem;

    effects->total_slope = 1;
    for (int op = 0; op < problem->op_count; op++)
        effects->by_op[op] = (JssEffect){0, JSS_NEVER};
    for (int rank = problem->op_count - 1; rank >= first_rank; rank--) {
        int op = schedule->order[rank].op;

        if (schedule->limits)
            add_limit(effects, op);
        if (jss_ends_job(problem, op))
            effects->total_slope += add_job(effects, &problem->jobs[problem->ops[op].job]);
        pass_back(effects, op);
    }
}

double jss_typical_delay_cost(const JssSchedule *schedule)
{
    const JssProblem *problem = schedule->problem;
    double duration = 0;
    double cost = 0;
    int costly_count = 0;

    for (int op = 0; op < problem->op_count; op++)
        duration +=
            (double)(schedule->nodes[op].duration + schedule->nodes[op].setup) / problem->op_count;
    for (int j = 0; j < problem->job_count; j++) {
        const JssJob *job = &problem->jobs[j];

        if (job->due != JSS_NEVER) {
            cost += jss_delay_cost(problem, job, jss_end(schedule, job->last_op), duration);
            costly_count++;
        }
    }
    return fmax(1, cost / fmax(1, costly_count) + (double)schedule->setup_term / problem->op_count);
}
