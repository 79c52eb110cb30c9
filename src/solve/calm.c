#include "solve/calm.h"

#include "schedule/rows.h"
#include "solve/steering.h"

#define DAY 86400e6       /* microseconds */
#define LONGEST_MOVE 3    /* days; one that goes further costs no more */
#define FREE_ADVANCE 0.75 /* days */
#define USUAL_SHARE 0.08  /* of what a day's delay costs a late job of mean weight */
#define MOST_COSTS 0x1p57

const JssOption jss_move_cost_option = {
    .name = "move_cost",
    .type = JSS_OPTION_NUMBER,
    .standard = 0,
    .least = 0,
    .most = 1e14,
    .meaning = "What a day's move of a job's end from where the warm start has it must gain to be "
               "made, in units of the objective.",
};

static double day_of(const JssDocument *document)
{
    return fmax(1, DAY / (double)(document->clock.tick > 0 ? document->clock.tick : 60000000));
}

int64_t jss_usual_move_cost(const JssDocument *document, const JssProblem *problem)
{
    double cost = 0;

    for (const JssJob *job = problem->jobs; job < problem->jobs + problem->job_count; job++)
        cost += jss_delay_cost(problem, job, job->due, day_of(document)) / problem->job_count;

    /* A maximum is gained only once, however many jobs move for it. */
    if (jss_has(problem, JSS_HAS_MAXIMUM))
        cost /= fmax(1, problem->job_count);
    return (int64_t)fmin(1e18, ceil(USUAL_SHARE * cost * (double)problem->value_unit));
}

void jss_set_usual_costs(const JssDocument *document, const JssProblem *problem,
                         JssSettings *settings)
{
    jss_give_option(settings, &jss_change_cost_option,
                    (double)jss_usual_change_cost(problem) / JSS_AMOUNT_SCALE);
    jss_give_option(settings, &jss_move_cost_option,
                    (double)jss_usual_move_cost(document, problem) / JSS_AMOUNT_SCALE);
}

/* For each tick, in the problem's units. */
static double move_rate(const JssDocument *document, const JssProblem *problem,
                        const JssSettings *settings)
{
    return jss_option(settings, &jss_move_cost_option) * JSS_AMOUNT_SCALE /
           (double)problem->value_unit / day_of(document);
}

/* The job's row in that run that ends last, or NULL. */
static const JssScheduleRow *last_row(const JssDocument *held, int64_t job)
{
    jss_work(held->host, 16);
    return jss_final_row(&held->tables[JSS_SCHEDULE], job);
}

/* By job: whether it is late or new, or gives to such a one or goes before it, directly or not. */
static bool *find_urgent(JssHost *host, const JssProblem *calm)
{
    bool *is_urgent = JSS_NEW(host, bool, calm->job_count);
    bool *is_wanted = JSS_NEW(host, bool, calm->item_count);

    for (int j = 0; j < calm->job_count; j++)
        is_urgent[j] =
            calm->jobs[j].move_rate == 0 || calm->jobs[j].settled_end > calm->jobs[j].due;
    for (bool has_grown = true; has_grown; jss_work(host, calm->op_count + calm->flow_count)) {
        has_grown = false;
        for (int at = calm->op_count - 1; at >= 0; at--) {
            int op = calm->order[at];
            JssRange flows = jss_flows_of(calm, op);
            bool *own = &is_urgent[calm->ops[op].job];
            bool is_needed = jss_has_limit(calm, op) &&
                             calm->jobs[calm->ops[op].job].settled_end > calm->terms[op].deadline;

            for (int i = 0; i < jss_out_count(calm, op) && !calm->terms[op].leads; i++)
                is_needed |= is_urgent[calm->ops[jss_link_out(calm, op, i).op].job];
            for (const JssFlow *flow = calm->flows + flows.first; flow < calm->flows + flows.end;
                 flow++) {
                is_needed |= flow->gives > 0 && is_wanted[flow->item];
                has_grown |= *own && flow->takes > 0 && !is_wanted[flow->item];
                is_wanted[flow->item] |= *own && flow->takes > 0;
            }
            has_grown |= is_needed && !*own;
            *own |= is_needed;
        }
    }
    return is_urgent;
}

/* Where its last step could hold up a machine or break a limit by waiting, that is left alone. */
static void keep_from_advancing(JssProblem *calm, const JssJob *job, JssTime floor)
{
    const JssOp *op = &calm->ops[job->last_op];

    if (jss_has_limit(calm, job->last_op) || jss_has(calm, JSS_HAS_BLOCKING) ||
        jss_is_closing(calm, job->last_op))
        return;
    for (JssChoice *way = calm->choices + op->first_choice; way < calm->choices + op->end_choice;
         way++)
        way->earliest = jss_max(way->earliest, floor);
}

JssProblem *jss_calm_problem(const JssDocument *held, const JssDocument *variant,
                             const JssProblem *problem, const JssSettings *settings)
{
    JssHost *host = held->host;
    JssProblem *calm = jss_copy_of(host, problem, 1, sizeof *problem);
    double day = day_of(held);
    JssTime latest = problem->earliest_start;
    JssTime *floors = JSS_NEW(host, JssTime, problem->job_count);

    calm->jobs = jss_copy_of(host, problem->jobs, problem->job_count, sizeof(JssJob));
    calm->choices = jss_copy_of(host, problem->choices,
                                problem->choice_count + problem->machine_count, sizeof(JssChoice));
    for (JssJob *job = calm->jobs; job < calm->jobs + calm->job_count; job++) {
        const JssScheduleRow *last = last_row(held, jss_op_row(variant, calm, job->first_op)->job);

        if (last == NULL)
            continue;
        job->settled_end = jss_within_reach(last->end_time);
        job->move_rate = fmin(move_rate(held, problem, settings),
                              MOST_COSTS / (LONGEST_MOVE * day * problem->job_count));
        latest = jss_max(latest, job->settled_end);
        floors[job - calm->jobs] =
            jss_within_reach(last->start_time) - (JssTime)(FREE_ADVANCE * day);
    }

    const bool *is_urgent = find_urgent(host, calm);

    for (int j = 0; j < calm->job_count; j++)
        if (!is_urgent[j])
            keep_from_advancing(calm, &calm->jobs[j], floors[j]);
    calm->longest_move = (JssTime)(LONGEST_MOVE * day);
    calm->horizon = jss_min(JSS_MAX_TIME, calm->horizon + latest - problem->earliest_start);
    return calm;
}

/* Its value, with its moves in both directions in place of those that the search has counted. */
static double full_cost(const JssDocument *held, const JssProblem *problem,
                        const JssSettings *settings, const JssResult *result)
{
    const JssRows *jobs = &result->job_results;
    double ticks = 0;

    for (const JssJobResultRow *job = jobs->job_results; job < jobs->job_results + jobs->count;
         job++) {
        const JssScheduleRow *last = last_row(held, job->job);

        if (last)
            ticks += fmin(fabs((double)job->completion_time - (double)last->end_time),
                          LONGEST_MOVE * day_of(held));
    }
    return (double)(result->value - result->move_cost) + ticks * move_rate(held, problem, settings);
}

JssResult jss_calmer_result(const JssDocument *held, const JssProblem *problem,
                            const JssSettings *settings, JssResult repaired, JssResult found)
{
    if (repaired.value == JSS_NO_VALUE ||
        (found.value != JSS_NO_VALUE && full_cost(held, problem, settings, &found) <
                                            full_cost(held, problem, settings, &repaired)))
        return found;
    repaired.iterations = found.iterations;
    return repaired;
}
