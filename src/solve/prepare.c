#include "solve/prepare.h"

#include "base/sort.h"
#include "schedule/alone.h"
#include "search/construct/builder.h"
#include "shop/calendars.h"
#include "solve/coverage.h"
#include "solve/solve.h"

#define OPENING_ITERATIONS 100000

typedef struct Dropper {
    const JssDocument *document;
    JssProblem *problem;
    JssAlone alone;
    bool *is_exposed; /* by job: it has actuals, or one still has a machine that it could use */
} Dropper;

static void find_exposed_jobs(const Dropper *dropper)
{
    const JssDocument *document = dropper->document;
    const JssProblem *problem = dropper->problem;
    const JssRows *actuals = &document->tables[JSS_ACTUALS];
    bool *is_taken = JSS_NEW(document->host, bool, problem->machine_count);

    for (const JssActualRow *row = actuals->actuals; row < actuals->actuals + actuals->count; row++)
        is_taken[document->machine_rows[row->machine]] |=
            row->end_time == JSS_NULL || row->end_time > problem->earliest_start;
    for (int j = 0; j < problem->job_count; j++)
        dropper->is_exposed[j] =
            jss_rows_find(actuals,
                          JSS_KEY(jss_op_row(document, problem, problem->jobs[j].first_op)->job)) !=
            JSS_NONE;
    for (const JssChoice *way = problem->choices; way < problem->choices + problem->choice_count;
         way++)
        dropper->is_exposed[problem->ops[way->op].job] |= is_taken[way->machine];
    jss_work(document->host, 16 * (int64_t)problem->job_count + problem->choice_count);
}

static void drop_deadlines(const Dropper *dropper)
{
    const JssProblem *problem = dropper->problem;

    for (int op = 0; op < problem->op_count; op++) {
        JssTerms *terms = &problem->terms[op];
        int job = problem->ops[op].job;

        if (terms->deadline <
            (dropper->is_exposed[job] ? dropper->alone.job_ends[job] : problem->earliest_start)) {
            terms->deadline = JSS_NEVER;
            terms->has_dropped_deadline = true;
        }
    }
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

/* Steps that are due to start may be in each other's way, so the most urgent go first. */
static void drop_late_starts(const Dropper *dropper, int32_t *ops, int count)
{
    JssHost *host = dropper->document->host;
    const JssProblem *problem = dropper->problem;
    JssPlacer *placer = jss_placer_create(host, problem);
    int64_t *keys = JSS_NEW(host, int64_t, problem->op_count);

    for (int i = 0; i < count; i++)
        keys[ops[i]] = problem->terms[ops[i]].latest_start;
    jss_sort_by_key(host, ops, count, keys);
    for (const int32_t *op = ops; op < ops + count; op++) {
        JssPlacement best = {.span.start = JSS_NEVER};

        for (int c = problem->ops[*op].first_choice; c < problem->ops[*op].end_choice; c++) {
            JssPlacement place = jss_earliest_place(placer, c, dropper->alone.starts[c]);

            if (jss_has_place(place) && place.span.start < best.span.start)
                best = place;
        }
        if (best.span.start > keys[*op])
            drop_start(dropper->document, dropper->problem, *op, best.span.start);
        else
            jss_place(placer, best);
        problem->terms[*op].is_exposed = problem->terms[*op].latest_start != JSS_NEVER;
    }
}

static void drop_starts(const Dropper *dropper)
{
    const JssProblem *problem = dropper->problem;
    int32_t *ops = JSS_NEW(dropper->document->host, int32_t, problem->op_count);
    int count = 0;

    for (int op = 0; op < problem->op_count; op++) {
        if (problem->terms[op].latest_start == JSS_NEVER)
            continue;

        int64_t own = own_latest_start(dropper->document, problem, op);

        if (own != JSS_NULL && own < problem->earliest_start)
            drop_start(dropper->document, dropper->problem, op, JSS_NEVER);
        else if (dropper->is_exposed[problem->ops[op].job])
            ops[count++] = op;
    }
    if (count > 0)
        drop_late_starts(dropper, ops, count);
}

static void note_latest_times(JssProblem *problem)
{
    problem->features &= ~JSS_HAS_LATEST_TIMES;
    for (int op = 0; op < problem->op_count; op++)
        if (jss_min(problem->terms[op].latest_start, problem->terms[op].deadline) != JSS_NEVER)
            problem->features |= JSS_HAS_LATEST_TIMES;
}

static void drop_limits(const JssDocument *document, JssProblem *problem)
{
    JssHost *host = document->host;
    JssMark mark = jss_mark(host);
    Dropper dropper = {.document = document,
                       .problem = problem,
                       .alone = jss_alone(host, problem),
                       .is_exposed = JSS_NEW(host, bool, problem->job_count)};

    find_exposed_jobs(&dropper);
    drop_deadlines(&dropper);
    drop_starts(&dropper);
    note_latest_times(problem);
    jss_free_since(host, mark);
}

/* Whether a way is found to get all jobs off the blocking machines that they are on. */
static bool can_open(JssHost *host, const JssProblem *problem)
{
    JssMark mark = jss_mark(host);
    JssSettings settings = {.seed = 1, .worker_count = 1, .deadline = INFINITY};

    jss_give_option(&settings, &jss_max_iterations_option, OPENING_ITERATIONS);

    bool opens = jss_builder_open(jss_begin_search(host, problem, &settings));

    jss_free_since(host, mark);
    return opens;
}

JssProblem *jss_prepare_problem(JssDocument *document)
{
    jss_complete_calendars(document, JSS_NULL);

    JssMark mark = jss_mark(document->host);
    JssProblem *problem = jss_problem_build(document);

    while (jss_cover_problem(document, problem)) {
        jss_free_since(document->host, mark);
        problem = jss_problem_build(document);
    }
    if (problem->hold_count > 0 && document->tables[JSS_ACTUALS].count > 0 &&
        !can_open(document->host, problem)) {
        jss_free_since(document->host, mark);
        document->frees_blocked = true;
        problem = jss_problem_build(document);
    }
    if (jss_has(problem, JSS_HAS_LATEST_TIMES))
        drop_limits(document, problem);
    return problem;
}

bool jss_has_exposed_limits(const JssProblem *problem)
{
    for (int op = 0; op < problem->op_count && jss_has(problem, JSS_HAS_LATEST_TIMES); op++)
        if (problem->terms[op].is_exposed)
            return true;
    return false;
}

void jss_drop_exposed(const JssDocument *document, JssProblem *problem, const JssRows *plan)
{
    for (int s = 0; s < problem->step_count; s++) {
        int op = problem->step_ops[s];

        if (op != JSS_NONE && problem->terms[op].is_exposed &&
            plan->schedule[s].start_time > problem->terms[op].latest_start)
            drop_start(document, problem, op, plan->schedule[s].start_time);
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
