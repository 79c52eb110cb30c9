/* The search gets a variant whose objective is the job's end, and in which others have deadlines.
 */
#include "solve/quote.h"

#include "schedule/rows.h"
#include "search/construct/dispatch.h"
#include "search/construct/warm.h"
#include "solve/bounds.h"
#include "solve/prepare.h"

/* A modest processor, so that a real one is done within the time. */
#define WORK_PER_SECOND 3e7
#define CYCLES_PER_SECOND 1e9

static double time_by_work(JssHost *host)
{
    return (double)host->work / WORK_PER_SECOND;
}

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
    JssRange own = jss_rows_range(plan, JSS_KEY(job));
    JssTime end = JSS_NULL;

    for (int i = own.first; i < own.end; i++)
        end = jss_max(end, jss_within_reach(plan->schedule[i].end_time));
    return end;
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

static JssSearch *start_from_run(const JssDocument *document, const JssProblem *problem,
                                 const JssSettings *settings)
{
    JssSearch *search = jss_begin_search(document->host, problem, settings);
    const JssEarlierPlan *plan = jss_stored_plan(document, problem);

    if (plan)
        jss_warm_start(search, plan);
    jss_dispatch_start(search, JSS_DISPATCH_SHARE);
    return search;
}

/* If the run no longer fits, the least that mends it is what the others are due. */
static JssDocument *frame_question(const JssDocument *document, const JssProblem *problem,
                                   const JssSettings *settings, int64_t job)
{
    JssDocument *variant = ask_for(document, problem, job, NULL);
    const JssProblem *strict = jss_vary_problem(variant, problem);
    const JssSearch *search = start_from_run(variant, strict, settings);

    if (jss_search_has_schedule(search) || jss_search_start(search) == NULL)
        return variant;

    JssRows plan = jss_plan_rows(variant, strict, jss_search_start(search));
    JssRows assignments = jss_assignment_rows(variant, strict, jss_search_start(search), &plan);

    variant = ask_for(document, problem, job, &plan);
    variant->tables[JSS_SCHEDULE] = plan;
    variant->tables[JSS_ASSIGNMENTS] = assignments;
    return variant;
}

JssQuote jss_quote(const JssDocument *document, JssProblem *problem, const JssSettings *settings,
                   int64_t job, double seconds)
{
    JssHost *host = document->host;
    JssHost real = *host;
    JssSettings own = *settings;

    host->now = time_by_work;
    host->speed = CYCLES_PER_SECOND;
    host->work = host->next_poll = 0;
    own.worker_count = 1;
    jss_set_deadlines(host, problem, &own, seconds);

    const JssDocument *question = frame_question(document, problem, &own, job);
    JssVariant variant = jss_steer(question, jss_vary_problem(question, problem), &own);
    JssQuote quote = {jss_solve(variant.document, variant.problem, &own), variant.grip, 0};

    jss_drop_alike(problem, variant.problem);

    JssSearch *search = jss_begin_search(host, problem, &own);

    jss_prove_cheap_bounds(search);
    quote.result.status = quote.result.status == JSS_INFEASIBLE ? JSS_UNKNOWN : quote.result.status;
    jss_restate(document, problem, search->bound, &quote.result);
    if (quote.result.value != JSS_NO_VALUE)
        quote.outdated_count = count_outdated(document, &quote.result.plan, job);
    host->now = real.now;
    host->speed = real.speed;
    return quote;
}
