#include "solve/prepare.h"

#include "floor/settle.h"
#include "schedule/alone.h"
#include "search/construct/dispatch.h"
#include "shop/left_out.h"
#include "solve/coverage.h"
#include "solve/rationing.h"
#include "solve/solve.h"

#define OPENING_ITERATIONS 100000

/* By job: it has actuals, or one still has a machine or somebody that it could use. */
static bool *find_touched_jobs(const JssDocument *document, const JssProblem *problem)
{
    JssHost *host = document->host;
    const JssRows *actuals = &document->tables[JSS_ACTUALS];
    bool *is_touched = JSS_NEW(host, bool, problem->job_count);
    bool *is_taken = JSS_NEW(host, bool, problem->machine_count);
    JssFacts facts = jss_facts(document);

    for (const JssActualRow *row = actuals->actuals; row < actuals->actuals + actuals->count; row++)
        is_taken[document->machine_rows[row->machine]] |=
            row->end_time == JSS_NULL || row->end_time > problem->earliest_start;
    for (int j = 0; j < problem->job_count; j++)
        is_touched[j] =
            jss_rows_find(actuals,
                          JSS_KEY(jss_op_row(document, problem, problem->jobs[j].first_op)->job)) !=
            JSS_NONE;
    for (int c = 0; c < problem->choice_count; c++) {
        JssRange needs = jss_need_set(problem, c)->needs;
        bool *touched = &is_touched[problem->ops[problem->choices[c].op].job];

        *touched |= is_taken[problem->choices[c].machine];
        for (int n = needs.first; n < needs.end && facts.needs.count > 0; n++)
            for (int i = problem->needs[n].candidates.first;
                 i < problem->needs[n].candidates.end && !*touched; i++)
                *touched = problem->candidates[i].resource != JSS_NONE &&
                           facts.takes[problem->candidates[i].resource].count > 0;
        jss_work(host, 2 + 4 * (int64_t)(needs.end - needs.first));
    }
    jss_work(host, 16 * (int64_t)problem->job_count);
    return is_touched;
}

/* Whether more has happened to the earlier run than new steps and new limits. */
static bool is_overtaken(const JssDocument *document)
{
    if (document->tables[JSS_SCHEDULE].count == 0)
        return false;

    JssVerdict verdict = jss_check_stored(document);

    for (int i = 0; i < verdict.violation_count; i++)
        if (verdict.violations[i].miss == 0 && verdict.violations[i].rule != JSS_RULE_ROUTE)
            return true;
    return false;
}

static int64_t own_latest_start(const JssDocument *document, const JssProblem *problem, int op)
{
    const JssOperationRow *row = jss_op_row(document, problem, op);

    jss_work(document->host, 16);
    return jss_document_step(document, row->job, row->step)->latest_start;
}

/* The step's own latest_start stays if only the max_wait after a fact is what it misses. */
static void drop_start(const JssDocument *document, JssProblem *problem, int op, JssTime start)
{
    int64_t own = own_latest_start(document, problem, op);

    problem->terms[op].latest_start = own >= start && own <= JSS_MAX_TIME ? own : JSS_NEVER;
    problem->terms[op].has_dropped_start = true;
}

static void drop_deadline(JssProblem *problem, int job)
{
    for (int op = problem->jobs[job].first_op; op <= problem->jobs[job].last_op; op++) {
        problem->terms[op].has_dropped_deadline |= problem->terms[op].deadline != JSS_NEVER;
        problem->terms[op].deadline = JSS_NEVER;
    }
}

/* A limit that the earlier run kept can only have been broken by what has overtaken it. */
static bool is_exposed_by_run(const JssDocument *document, const JssProblem *problem, int op,
                              bool is_overtaken)
{
    const JssOperationRow *step = jss_op_row(document, problem, op);
    const JssRows *plan = &document->tables[JSS_SCHEDULE];
    int row = jss_rows_find(plan, JSS_KEY(step->job, step->step));
    int64_t latest_start = own_latest_start(document, problem, op);

    return jss_rows_find(&document->tables[JSS_MISSED_LIMITS], JSS_KEY(step->job, step->step)) !=
               JSS_NONE ||
           (is_overtaken && row != JSS_NONE &&
            plan->schedule[row].end_time <= problem->terms[op].deadline &&
            (latest_start == JSS_NULL || plan->schedule[row].start_time <= latest_start));
}

static JssTime earliest_alone(const JssProblem *problem, const JssAlone *alone, int op)
{
    JssTime start = JSS_NEVER;

    for (int c = problem->ops[op].first_choice; c < problem->ops[op].end_choice; c++)
        start = jss_min(start, alone->starts[c]);
    return start;
}

static void note_latest_times(JssProblem *problem)
{
    problem->features &= ~JSS_HAS_LATEST_TIMES;
    for (int op = 0; op < problem->op_count; op++)
        if (jss_min(problem->terms[op].latest_start, problem->terms[op].deadline) != JSS_NEVER)
            problem->features |= JSS_HAS_LATEST_TIMES;
}

void jss_drop_broken_limits(const JssDocument *document, JssProblem *problem)
{
    if (!jss_has(problem, JSS_HAS_LATEST_TIMES))
        return;

    JssMark mark = jss_mark(document->host);
    JssAlone alone = jss_alone(document->host, problem);
    const bool *is_touched = find_touched_jobs(document, problem);
    bool has_happened = is_overtaken(document);

    for (int op = 0; op < problem->op_count; op++) {
        JssTerms *terms = &problem->terms[op];
        int job = problem->ops[op].job;

        if (jss_min(terms->latest_start, terms->deadline) == JSS_NEVER)
            continue;

        int64_t own = own_latest_start(document, problem, op);
        JssTime start = earliest_alone(problem, &alone, op);

        terms->is_exposed =
            is_touched[job] || is_exposed_by_run(document, problem, op, has_happened);
        if (terms->deadline < (terms->is_exposed ? alone.job_ends[job] : problem->earliest_start))
            drop_deadline(problem, job);
        if ((own != JSS_NULL && own < problem->earliest_start) ||
            (terms->is_exposed && terms->latest_start < start))
            drop_start(document, problem, op, start);
    }
    note_latest_times(problem);
    jss_free_since(document->host, mark);
}

/* Whether a way is found to get all jobs off the blocking machines that they are on. */
static bool can_open(JssHost *host, const JssProblem *problem)
{
    JssMark mark = jss_mark(host);
    JssSettings settings = {.seed = 1, .worker_count = 1, .deadline = INFINITY};

    jss_give_option(&settings, &jss_max_iterations_option, OPENING_ITERATIONS);

    JssSearch *search = jss_begin_search(host, problem, &settings);
    bool opens = jss_dispatch_start(search, 0);

    jss_free_since(host, mark);
    return opens;
}

JssProblem *jss_prepare_problem(JssDocument *document)
{
    document->earlier_run = jss_copy_of(document->host, &document->tables[JSS_SCHEDULE],
                                        JSS_ASSIGNMENTS - JSS_SCHEDULE + 1, sizeof(JssRows));
    jss_settle_document(document, JSS_NULL);

    JssMark mark = jss_mark(document->host);
    JssProblem *problem = jss_problem_build(document);

    while (problem->is_starved) {
        jss_ration(document, problem);
        jss_free_since(document->host, mark);
        jss_leave_out_orders(document);
        mark = jss_mark(document->host);
        problem = jss_problem_build(document);
    }
    while (jss_cover_problem(document, problem)) {
        jss_free_since(document->host, mark);
        problem = jss_problem_build(document);
    }
    if (jss_has(problem, JSS_HAS_HOLDS | JSS_HAS_BLOCKED_JOINS) &&
        document->tables[JSS_ACTUALS].count > 0 && !can_open(document->host, problem)) {
        jss_free_since(document->host, mark);
        document->frees_blocked = true;
        problem = jss_problem_build(document);
    }
    jss_drop_broken_limits(document, problem);
    return problem;
}

bool jss_has_exposed_limits(const JssProblem *problem)
{
    for (int op = 0; op < problem->op_count && jss_has(problem, JSS_HAS_LATEST_TIMES); op++)
        if (problem->terms[op].is_exposed &&
            jss_min(problem->terms[op].latest_start, problem->terms[op].deadline) != JSS_NEVER)
            return true;
    return false;
}

void jss_drop_exposed(const JssDocument *document, JssProblem *problem, const JssRows *plan)
{
    for (int op = 0; op < problem->op_count; op++) {
        if (!problem->terms[op].is_exposed)
            continue;

        const JssOperationRow *step = jss_op_row(document, problem, op);
        int row = plan ? jss_rows_find(plan, JSS_KEY(step->job, step->step)) : JSS_NONE;
        JssSpan span = row == JSS_NONE ? (JssSpan){JSS_NEVER, JSS_NEVER}
                                       : (JssSpan){plan->schedule[row].start_time,
                                                   plan->schedule[row].end_time};

        if (plan && row == JSS_NONE)
            continue;
        if (span.start > problem->terms[op].latest_start)
            drop_start(document, problem, op, span.start);
        if (span.end > problem->terms[op].deadline)
            drop_deadline(problem, problem->ops[op].job);
    }
    note_latest_times(problem);
}

void jss_drop_alike(JssProblem *problem, const JssProblem *other)
{
    for (int s = 0; s < problem->step_count; s++) {
        if (other->step_ops[s] == JSS_NONE)
            continue;

        const JssTerms *theirs = &other->terms[other->step_ops[s]];
        JssTerms *terms = &problem->terms[problem->step_ops[s]];

        terms->latest_start = theirs->latest_start;
        terms->is_exposed = theirs->is_exposed;
        terms->has_dropped_start = theirs->has_dropped_start;
    }
    note_latest_times(problem);
}
