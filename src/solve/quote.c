/*
 * The published plan is brought to today, and the jobs that it lacks go at its end. That is a first
 * answer. The search then gets a variant whose objective is the job's end, and in which the others
 * have deadlines.
 */
#include "solve/quote.h"

#include "base/speed.h"
#include "schedule/rows.h"
#include "search/construct/dispatch.h"
#include "search/construct/warm.h"
#include "search/methods/improve.h"
#include "solve/auto.h"
#include "solve/prepare.h"

#define FIRST_SHARE 0.15 /* of the time, for each part of the first answer */

static JssRows without_costs(const JssDocument *document, JssTable table, size_t offset)
{
    JssRows rows = jss_rows_copy(document->host, &document->tables[table]);

    for (int i = 0; i < rows.count; i++) {
        jss_row(&rows, i)[offset / sizeof(int64_t)] = 0;
        jss_work(document->host, 1);
    }
    return rows;
}

/* The latest end of the job's rows, or JSS_NULL. */
static JssTime end_in(const JssRows *plan, int64_t job)
{
    const JssScheduleRow *last = jss_final_row(plan, job);

    return last ? jss_within_reach(last->end_time) : JSS_NULL;
}

/* The latest end that does the job no harm; JSS_NULL for a new one without a due time. */
static JssTime promise_of(const JssDocument *document, const JssJobRow *job)
{
    return jss_max(job->due_time, end_in(&document->tables[JSS_SCHEDULE], job->job));
}

/* Each other job may also end as it does in the repaired plan, if there is one. */
static JssDocument *ask_for(const JssDocument *document, const JssProblem *problem, int64_t job,
                            const JssRows *repaired)
{
    JssDocument *variant = jss_vary_document(document, problem);
    const JssRows *jobs = &variant->tables[JSS_JOBS];

    variant->objective = JSS_WEIGHTED_FLOW_TIME;
    variant->tables[JSS_SETUPS] = without_costs(document, JSS_SETUPS, offsetof(JssSetupRow, cost));
    variant->tables[JSS_CHANGEOVERS] =
        without_costs(document, JSS_CHANGEOVERS, offsetof(JssChangeoverRow, cost));
    variant->tables[JSS_OPERATIONS] =
        without_costs(document, JSS_OPERATIONS, offsetof(JssOperationRow, cost));
    for (JssJobRow *row = jobs->jobs; row < jobs->jobs + jobs->count; row++) {
        JssTime limit = promise_of(document, row);

        if (repaired && limit != JSS_NULL)
            limit = jss_max(limit, end_in(repaired, row->job));
        row->weight = row->job == job ? JSS_AMOUNT_SCALE : 0;
        if (row->job != job && limit != JSS_NULL)
            row->deadline = row->deadline == JSS_NULL ? limit : jss_min(row->deadline, limit);
        if (row->job == job) {
            row->release_time = jss_max(row->release_time, problem->earliest_start);
            row->due_time = JSS_NULL;
        }
        jss_work(document->host, 32);
    }
    return variant;
}

static int count_outdated(const JssDocument *document, const JssRows *plan, int64_t job)
{
    const JssRows *jobs = &document->tables[JSS_JOBS];
    int count = 0;

    for (const JssJobRow *row = jobs->jobs; row < jobs->jobs + jobs->count; row++)
        count += row->job != job && promise_of(document, row) != JSS_NULL &&
                 end_in(plan, row->job) > promise_of(document, row);
    jss_work(document->host, 32 * (int64_t)jobs->count);
    return count;
}

/* Rows of a schedule. There is none if the plan has no cells. */
typedef struct Answer {
    JssRows plan;
    JssRows assignments;
} Answer;

/* The run that the document holds if it still fits, and otherwise the first schedule found. */
static Answer find_first(const JssDocument *document, const JssProblem *problem,
                         const JssSettings *settings, bool tries_hard)
{
    JssSearch *search = jss_begin_search(document->host, problem, settings);
    const JssEarlierPlan *plan = jss_stored_plan(document, problem);
    Answer answer = {0};

    search->ends_at_first_schedule = true;
    if (problem->op_count == 0) {
        jss_search_load(search, &search->best);
        jss_search_offer(search, &search->schedule->timetable);
    } else if (plan) {
        jss_warm_start(search, plan);
    }
    if (!jss_search_has_schedule(search) && tries_hard &&
        jss_dispatch_start(search, JSS_DISPATCH_SHARE) && !jss_search_has_schedule(search))
        jss_improve(search, FIRST_SHARE);
    if (!jss_search_has_schedule(search))
        return answer;
    answer.plan = jss_plan_rows(document, problem, &search->best);
    answer.assignments = jss_assignment_rows(document, problem, &search->best, &answer.plan);
    return answer;
}

/* By name: the jobs that the run lacks, unless they have begun or any other waits for one. */
static bool *find_new_jobs(const JssDocument *document)
{
    const JssRows *tables = document->tables;
    const JssRows *links = &tables[JSS_PRECEDENCES];
    bool *is_new = JSS_NEW(document->host, bool, document->names.count);

    for (int j = 0; j < tables[JSS_JOBS].count; j++) {
        int64_t job = tables[JSS_JOBS].jobs[j].job;

        is_new[job] = jss_rows_find(&tables[JSS_SCHEDULE], JSS_KEY(job)) == JSS_NONE &&
                      jss_rows_find(&tables[JSS_ACTUALS], JSS_KEY(job)) == JSS_NONE &&
                      jss_rows_find(&tables[JSS_FIXED_OPERATIONS], JSS_KEY(job)) == JSS_NONE;
        jss_work(document->host, 32);
    }
    for (bool has_changed = true; has_changed; jss_work(document->host, 1 + links->count)) {
        has_changed = false;
        for (const JssPrecedenceRow *row = links->precedences;
             row < links->precedences + links->count; row++)
            if (is_new[row->before_job] && !is_new[row->after_job]) {
                is_new[row->before_job] = false;
                has_changed = true;
            }
    }
    return is_new;
}

/* If the run no longer fits, what mends it is what the others are due. */
static Answer bring_to_today(const JssDocument *document, const JssProblem *whole,
                             const JssSettings *settings, int64_t job)
{
    JssDocument *known = jss_vary_document(document, whole);

    jss_leave_out_jobs(known, find_new_jobs(document));

    JssProblem *problem = jss_problem_build(known);

    jss_drop_broken_limits(known, problem);
    jss_drop_exposed(known, problem, &known->tables[JSS_SCHEDULE]);

    const JssDocument *strict = ask_for(known, problem, job, NULL);
    Answer answer = find_first(strict, jss_vary_problem(strict, problem), settings, false);

    if (answer.plan.cells)
        return answer;

    JssVariant variant = jss_steer(known, problem, settings);

    return find_first(variant.document, variant.problem, settings, true);
}

static void append_planned(JssRows *rows, const JssRows *more, const JssRows *known, JssHost *host)
{
    for (int i = 0; i < more->count; i++)
        if (jss_rows_find(known, jss_row(more, i), 2) == JSS_NONE)
            jss_rows_append(host, rows, jss_row(more, i));
    jss_rows_sort(host, rows);
}

/* The other jobs are planned as if all that the answer has were done. */
static Answer add_at_end(const JssDocument *document, const JssProblem *problem,
                         const JssSettings *settings, Answer known)
{
    JssHost *host = document->host;
    JssDocument *after = jss_vary_document(document, problem);
    JssRows *tables = after->tables;

    tables[JSS_PROBLEMS] = jss_rows_copy(host, &tables[JSS_PROBLEMS]);
    tables[JSS_ACTUALS] = jss_rows_create(host, JSS_ACTUALS, known.plan.count);
    tables[JSS_SCHEDULE].count = tables[JSS_FIXED_OPERATIONS].count = 0;
    for (const JssScheduleRow *row = known.plan.schedule;
         row < known.plan.schedule + known.plan.count; row++) {
        JssTime *start = &tables[JSS_PROBLEMS].problems->earliest_start;

        *start = jss_max(*start, jss_max(row->end_time, row->start_time + 1));
        jss_rows_append(host, &tables[JSS_ACTUALS],
                        &(JssActualRow){row->job, row->step, row->machine, row->start_time,
                                        row->end_time, JSS_NULL, false, JSS_NULL, JSS_NULL,
                                        JSS_NULL, JSS_NULL});
    }

    Answer rest = find_first(after, jss_problem_build(after), settings, true);
    Answer whole = {jss_rows_copy(host, &known.plan), jss_rows_copy(host, &known.assignments)};

    append_planned(&whole.plan, &rest.plan, &known.plan, host);
    append_planned(&whole.assignments, &rest.assignments, &known.plan, host);

    JssVerdict verdict = jss_check(document, &whole.plan, &whole.assignments);

    return jss_unexcused(problem, &whole.plan, &verdict) ? (Answer){0} : whole;
}

static void set_warm_start(JssDocument *document, Answer answer)
{
    if (answer.plan.cells == NULL)
        return;
    document->tables[JSS_SCHEDULE] = answer.plan;
    document->tables[JSS_ASSIGNMENTS] = answer.assignments;
}

static JssQuote search_for_answer(const JssDocument *document, JssProblem *problem,
                                  const JssSettings *settings, int64_t job)
{
    Answer known = bring_to_today(document, problem, settings, job);
    Answer first = known;

    if (known.plan.cells) {
        jss_drop_exposed(document, problem, &known.plan);
        first = add_at_end(document, problem, settings, known);
    }

    JssDocument *question = ask_for(document, problem, job, known.plan.cells ? &known.plan : NULL);
    JssProblem *strict = jss_vary_problem(question, problem);

    for (int op = 0; op < strict->op_count; op++)
        strict->terms[op].is_exposed = false;
    set_warm_start(question, known);

    JssDocument held = *question;

    set_warm_start(question, first);

    JssVariant variant = jss_steer_towards(&held, question, strict, settings);
    JssQuote quote = {jss_solve(variant.document, variant.problem, settings), variant.grip, 0};

    if (first.plan.cells && (quote.result.value == JSS_NO_VALUE ||
                             end_in(&quote.result.plan, job) > end_in(&first.plan, job)))
        quote.result = (JssResult){.plan = first.plan, .assignments = first.assignments};
    return quote;
}

JssQuote jss_quote(const JssDocument *document, JssProblem *problem, const JssSettings *settings,
                   int64_t job, double seconds)
{
    JssHost *host = document->host;
    JssRealClock real = jss_clock_work(host);
    JssSettings own = *settings;

    own.worker_count = 1;
    jss_set_deadlines(host, problem, &own, seconds);

    JssQuote quote = search_for_answer(document, problem, &own, job);

    jss_forgo_bounds(&own);
    quote.result.price_count = 0;
    quote.result.status = quote.result.status == JSS_INFEASIBLE ? JSS_UNKNOWN : quote.result.status;
    jss_restate(document, problem, jss_prove_apart(document, problem, &own), &quote.result);
    if (quote.result.value != JSS_NO_VALUE)
        quote.outdated_count = count_outdated(document, &quote.result.plan, job);
    jss_clock_time_again(host, real);
    return quote;
}

int64_t *jss_free_stocks(const JssDocument *document)
{
    const JssRows *tables = document->tables;
    int64_t *stocks = JSS_NEW(document->host, int64_t, tables[JSS_ITEMS].count);
    JssRoutes routes = jss_routes(document);

    for (int i = 0; i < tables[JSS_SUPPLIES].count; i++)
        stocks[document->item_rows[tables[JSS_SUPPLIES].supplies[i].item]] +=
            tables[JSS_SUPPLIES].supplies[i].quantity;
    for (int i = 0; i < tables[JSS_FLOWS].count; i++, jss_work(document->host, 8)) {
        const JssFlowRow *flow = &tables[JSS_FLOWS].flows[i];
        const JssFact *fact = routes.steps[jss_find_step(&routes, flow->job, flow->step)].fact;
        JssTime since = jss_document_item(document, flow->item)->counted_at;

        stocks[document->item_rows[flow->item]] +=
            (fact && fact->end_time < since ? 0 : flow->gives) -
            (fact && fact->start_time < since ? 0 : flow->takes);
    }
    for (int i = 0; i < tables[JSS_ITEMS].count; i++)
        stocks[i] = jss_max(0, stocks[i] + tables[JSS_ITEMS].items[i].on_hand);
    return stocks;
}
