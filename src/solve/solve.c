#include "solve/solve.h"

#include "base/speed.h"
#include "schedule/rows.h"
#include "search/construct/builder.h"
#include "search/construct/dispatch.h"
#include "search/construct/pegged.h"
#include "search/methods/alignment.h"
#include "search/methods/improve.h"
#include "search/methods/tidy.h"
#include "solve/bounds.h"
#include "solve/methods.h"

/* What the search leaves of the time: a share for the tidy-up, and enough for the checker. */
#define TIDY_SHARE 0.02
#define LONGEST_TIDY 0.1 /* seconds */
#define CHECK_CYCLES_PER_STEP 7500.0
#define ALIGNING_CYCLES_PER_OPERATION 1e5
#define TIED_ALIGNING 5 /* times as many, where steps can only move together */
#define MOST_ALIGNING_SHARE 0.6

/* For getting closer to limits that are proved impossible: so much, within a share of the rest. */
#define CLOSING_IN_CYCLES_PER_OPERATION 2e6
#define CLOSING_IN_SHARE 0.3

void jss_require_accepted(JssHost *host, const JssProblem *problem, const JssSettings *settings)
{
    const JssMethod *method = jss_methods[settings->method];
    const char *obstacle = jss_method_obstacle(method, problem);

    if (obstacle)
        jss_fail(host, JSS_ERROR_UNSUPPORTED,
                 jss_format(host, "method \"%s\" cannot solve problem \"%s\", which has %s",
                            method->name, host->subject, obstacle),
                 jss_format(host, "It accepts %s.", jss_method_accepts(method)),
                 "Use method \"auto\", which accepts every problem.");
}

void jss_set_deadlines(JssHost *host, const JssProblem *problem, JssSettings *settings, double end)
{
    double aligning = ALIGNING_CYCLES_PER_OPERATION * problem->op_count *
                      (jss_has(problem, JSS_HAS_MAX_WAITS | JSS_HAS_BLOCKING) ? TIED_ALIGNING : 1);

    settings->align_deadline =
        end - jss_seconds_for(host, CHECK_CYCLES_PER_STEP * problem->step_count);
    settings->tidy_deadline =
        settings->align_deadline -
        jss_aligns_late(settings) *
            fmin(jss_seconds_for(host, aligning),
                 MOST_ALIGNING_SHARE * fmax(0, settings->align_deadline - host->now(host)));
    settings->deadline =
        settings->tidy_deadline -
        fmin(LONGEST_TIDY, TIDY_SHARE * fmax(0, settings->tidy_deadline - host->now(host)));
}

JssSearch *jss_begin_search(JssHost *host, const JssProblem *problem, const JssSettings *settings)
{
    JssSearch *search = jss_search_create(host, problem, settings);

    search->builder = jss_builder_create(host, problem);
    return search;
}

static void run_method(JssSearch *search)
{
    const JssMethod *method = jss_methods[search->settings->method];
    JssMark mark = jss_mark(search->host);

    search->source = method->name;
    method->run(search);
    jss_search_look(search);
    jss_free_since(search->host, mark);
}

static _Noreturn void fail_check(const JssDocument *document, const char *detail)
{
    jss_refuse(document->host, JSS_ERROR_INTERNAL, "the result", "failed its check", detail,
               "This is a fault in jss. Please report it, with the output of jss_export.");
}

void jss_appraise(const JssDocument *document, const JssProblem *problem, JssResult *result)
{
    JssVerdict verdict = jss_check(document, &result->plan, &result->assignments);
    const JssViolation *fault = jss_unexcused(problem, &result->plan, &verdict);

    if (fault)
        fail_check(document, jss_describe_violation(document, fault));

    JssRows jobs = result->job_results = jss_job_results(document, &result->plan);

    result->setup_cost = verdict.setup_cost;
    result->operation_cost = verdict.operation_cost;
    result->move_cost = 0;
    for (int j = 0; j < problem->job_count && problem->longest_move > 0; j++) {
        int row = document->job_rows[jss_op_row(document, problem, problem->jobs[j].first_op)->job];

        result->move_cost +=
            jss_move_cost(problem, &problem->jobs[j], jobs.job_results[row].completion_time);
    }
    result->value = result->move_cost +
                    jss_unreported_value(problem, jss_job_term(document, &jobs) +
                                                      verdict.setup_cost + verdict.operation_cost);
    result->status = result->value == result->bound ? JSS_OPTIMAL : JSS_FEASIBLE;
    if (result->bound > result->value)
        fail_check(document, "The lower bound is above the schedule's value.");
}

/* A proof ends the search at once, perhaps before it has come near the limits. */
static void close_in(JssSearch *search)
{
    double cycles = CLOSING_IN_CYCLES_PER_OPERATION * search->problem->op_count;

    if (search->closest.value == JSS_NO_VALUE && !jss_dispatch_start(search, 0))
        return;
    jss_search_keep_open(search);
    jss_improve(search, fmin(CLOSING_IN_SHARE, jss_search_share(search, cycles)));
}

/* Tells which limits the closest timetable breaks, in the checker's words. */
static void list_broken_limits(const JssDocument *document, JssSearch *search, JssResult *result)
{
    if (search->bound == JSS_NO_VALUE)
        close_in(search);
    if (search->closest.value == JSS_NO_VALUE)
        return;

    JssRows plan = jss_plan_rows(document, search->problem, &search->closest);
    JssRows assignments = jss_assignment_rows(document, search->problem, &search->closest, &plan);
    JssVerdict verdict = jss_check(document, &plan, &assignments);

    if (jss_first_fault(&verdict))
        fail_check(document, jss_describe_violation(document, jss_first_fault(&verdict)));
    for (int i = 0; i < verdict.violation_count; i++)
        if (!jss_is_excused(search->problem, &plan, &verdict.violations[i]))
            verdict.violations[result->broken_limit_count++] = verdict.violations[i];
    result->broken_limits = verdict.violations;
}

/* Tidies and aligns the best schedule. Who gets what material is settled by now. */
static const JssTimetable *finish(JssSearch *whole, const JssDocument *document,
                                  const JssEarlierPlan *plan)
{
    JssSearch *search = whole;

    if (jss_has(whole->problem, JSS_HAS_MATERIAL))
        search =
            jss_search_pegged(whole, jss_peg_as_timed(whole->host, whole->problem, &whole->best));
    if (search == NULL)
        return &whole->best;

    /* Queues may find earlier times than placing has. */
    jss_search_load(search, &whole->best);
    search->source = "tidy";
    jss_search_offer(search, &search->schedule->timetable);
    jss_tidy(search, plan, search->settings->tidy_deadline);
    if (search != whole)
        jss_hand_back(whole, search, search->source);
    return jss_aligns_late(search->settings) ? jss_align_late(search, document)
                                             : &search->schedule->timetable;
}

static JssResult conclude(JssSearch *search, const JssDocument *document,
                          const JssEarlierPlan *plan, JssResult result)
{
    const JssProblem *problem = search->problem;
    const JssTimetable *timetable = finish(search, document, plan);

    if (search->best.value < result.value)
        jss_search_look(search);
    result.plan = jss_plan_rows(document, problem, timetable);
    result.assignments = jss_assignment_rows(document, problem, timetable, &result.plan);
    jss_appraise(document, problem, &result);
    if (result.value != timetable->value || result.value > search->best.value)
        fail_check(document, "The schedule does not have the value that the search found.");
    return result;
}

JssResult jss_solve(const JssDocument *document, const JssProblem *problem,
                    const JssSettings *settings)
{
    JssHost *host = document->host;
    const JssEarlierPlan *plan = jss_stored_plan(document, problem);
    JssSearch *search = jss_begin_search(host, problem, settings);

    jss_prove_cheap_bounds(search);
    if (problem->op_count == 0) {
        search->source = "jobs";
        jss_search_load(search, &search->best);
        jss_search_offer(search, &search->schedule->timetable);
    } else {
        if (plan)
            jss_warm_start(search, plan);
        if (host->delegate == NULL || !host->delegate(host, search))
            run_method(search);
    }
    if (host->gather)
        search->iterations += host->gather(host);
    jss_search_adopt(search);

    /* Other servers send no closest timetable. */
    if (jss_has(problem, JSS_HAS_HARD_LIMITS) && !jss_search_start(search) &&
        search->bound != JSS_NO_VALUE)
        jss_dispatch_start(search, 0);

    JssResult result = {.status = search->bound == JSS_NO_VALUE ? JSS_INFEASIBLE : JSS_UNKNOWN,
                        .value = search->best.value,
                        .bound = search->bound,
                        .iterations = search->iterations,
                        .prices = search->prices,
                        .price_count = search->price_count};

    if (!jss_search_has_schedule(search)) {
        if (jss_has(problem, JSS_HAS_HARD_LIMITS))
            list_broken_limits(document, search, &result);
        return result;
    }

    return conclude(search, document, plan, result);
}

JssResult jss_mend_warm_start(const JssDocument *document, const JssProblem *problem,
                              const JssSettings *settings)
{
    const JssEarlierPlan *plan = jss_stored_plan(document, problem);
    JssSearch *search = jss_begin_search(document->host, problem, settings);

    search->ends_at_first_schedule = true;
    if (plan && problem->op_count > 0)
        jss_warm_start(search, plan);

    JssResult result = {.status = JSS_UNKNOWN, .value = search->best.value};

    return jss_search_has_schedule(search) ? conclude(search, document, plan, result) : result;
}

void jss_help_solve(JssHost *host, const JssProblem *problem, const JssSettings *settings,
                    bool is_warm)
{
    JssSearch *search = jss_begin_search(host, problem, settings);

    search->is_warm = is_warm && jss_search_adopt(search);
    run_method(search);
}
