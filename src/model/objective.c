/* Brings the objective into the one form of objective.h, in exact integers that cannot overflow. */
#include "model/objective.h"

#include <math.h>

#include "model/build.h"

/* Leaves room to add and subtract a few values. */
#define MAX_VALUE 0x1p61
#define MAX_BANS 0x1p59 /* what forbidden changeovers may add to that */

static bool is_weighted(JssObjective objective)
{
    return objective != JSS_MAKESPAN && objective != JSS_TOTAL_TARDINESS &&
           objective != JSS_MAX_TARDINESS;
}

static int64_t effective_weight(const JssDocument *document, const JssJobRow *job)
{
    return is_weighted(document->objective) ? job->weight : JSS_AMOUNT_SCALE;
}

/* The largest unit that measures every value: the larger it is, the further a bound rounds up. */
static int64_t find_value_unit(const JssDocument *document)
{
    const JssRows *jobs = &document->tables[JSS_JOBS];
    const JssRows *setups = &document->tables[JSS_SETUPS];
    const JssRows *changeovers = &document->tables[JSS_CHANGEOVERS];
    const JssRows *operations = &document->tables[JSS_OPERATIONS];
    int64_t unit = 0;

    for (int i = 0; i < jobs->count; i++) {
        unit = jss_common_divisor(effective_weight(document, &jobs->jobs[i]), unit);
        jss_work(document->host, 4);
    }
    for (int i = 0; i < setups->count; i++) {
        unit = jss_common_divisor(unit, setups->setups[i].cost);
        jss_work(document->host, 4);
    }
    for (int i = 0; i < changeovers->count; i++) {
        unit = jss_common_divisor(unit, changeovers->changeovers[i].cost);
        jss_work(document->host, 4);
    }
    for (int i = 0; i < operations->count; i++) {
        unit = jss_common_divisor(unit, operations->operations[i].cost);
        jss_work(document->host, 1);
    }
    return unit == 0 ? JSS_AMOUNT_SCALE : unit;
}

static JssTime effective_due(const JssProblem *problem, const JssJobRow *job)
{
    if (problem->objective == JSS_MAKESPAN)
        return problem->earliest_start;
    if (problem->objective == JSS_WEIGHTED_FLOW_TIME)
        return job->release_time;
    return job->due_time == JSS_NULL || job->due_time > JSS_MAX_TIME ? JSS_NEVER : job->due_time;
}

/* No less than the size of any cost of the job, if it ends by `end`. */
static double worst_cost(const JssProblem *problem, const JssJob *job, JssTime end)
{
    double late = (double)(end - job->due);

    if (job->due == JSS_NEVER)
        return 0;
    if (problem->objective == JSS_MAKESPAN)
        return (double)job->weight * (fabs(late) + fabs((double)job->due));
    late = problem->objective == JSS_WEIGHTED_FLOW_TIME ? fabs(late) : fmax(late, 0);
    if (problem->cost_shape == JSS_COST_STEP)
        return (double)job->weight;
    return (double)job->weight * (problem->cost_shape == JSS_COST_SQUARED ? late * late : late);
}

typedef struct WorstCase {
    double total;
    double largest;
    JssTable table; /* with row: where the largest part comes from */
    const void *row;
} WorstCase;

static void add_worst_part(WorstCase *worst, double part, bool is_summed, JssTable table,
                           const void *row)
{
    worst->total = is_summed ? worst->total + part : fmax(worst->total, part);
    if (part > worst->largest)
        *worst = (WorstCase){worst->total, part, table, row};
}

static JssJob describe_job(const JssProblem *problem, const JssDocument *document,
                           const JssJobRow *row)
{
    JssValue weight = effective_weight(document, row) / problem->value_unit;

    return (JssJob){.due = weight == 0 ? JSS_NEVER : effective_due(problem, row), .weight = weight};
}

/* As if every operation had the highest cost in this column, so many times. */
static void add_worst_cost(const JssBuild *build, WorstCase *worst, JssTable table, size_t offset,
                           int times)
{
    const JssRows *rows = &build->document->tables[table];
    size_t column = offset / sizeof(int64_t);
    const int64_t *dearest = NULL;

    for (int i = 0; i < rows->count; i++)
        if (dearest == NULL || jss_row(rows, i)[column] > dearest[column])
            dearest = jss_row(rows, i);
    if (dearest)
        add_worst_part(worst,
                       (double)dearest[column] / (double)build->problem->value_unit *
                           build->problem->op_count * times,
                       true, table, dearest);
}

static bool forbids_any(const JssDocument *document)
{
    const JssRows *tables = document->tables;
    bool forbids = false;

    for (int i = 0; i < tables[JSS_SETUPS].count; i++)
        forbids |= tables[JSS_SETUPS].setups[i].forbidden != 0;
    for (int i = 0; i < tables[JSS_CHANGEOVERS].count; i++)
        forbids |= tables[JSS_CHANGEOVERS].changeovers[i].forbidden != 0;
    return forbids;
}

/* Returns the worst value. */
static double refuse_overflow(const JssBuild *build, double cost_limit)
{
    JssHost *host = build->host;
    const JssProblem *problem = build->problem;
    const JssDocument *document = build->document;
    const JssRows *jobs = &document->tables[JSS_JOBS];
    WorstCase worst = {0};

    for (int i = 0; i < jobs->count; i++) {
        JssJob job = describe_job(problem, document, &jobs->jobs[i]);
        JssTime end =
            build->job_numbers[i] != JSS_NONE ? problem->horizon : jss_fixed_end(build, i);

        add_worst_part(&worst, worst_cost(problem, &job, end), jss_has(problem, JSS_HAS_SUM),
                       JSS_JOBS, &jobs->jobs[i]);
        jss_work(host, 8);
    }

    double job_term = worst.total;

    add_worst_cost(build, &worst, JSS_SETUPS, offsetof(JssSetupRow, cost), 1);
    add_worst_cost(build, &worst, JSS_CHANGEOVERS, offsetof(JssChangeoverRow, cost),
                   jss_most_traits(document));
    add_worst_cost(build, &worst, JSS_OPERATIONS, offsetof(JssOperationRow, cost), 1);
    if (worst.total > MAX_VALUE || worst.total - job_term > cost_limit) {
        double unit = (double)problem->value_unit / JSS_AMOUNT_SCALE;

        jss_blame(document, worst.table, worst.row);
        jss_refuse(host, JSS_ERROR_OVERFLOW, "the objective", "could overflow",
                   jss_format(host,
                              "Its worst case is %.3g and the limit %.3g. The largest part comes "
                              "from %s.",
                              worst.total * unit,
                              (worst.total > MAX_VALUE ? MAX_VALUE : cost_limit) * unit,
                              jss_document_describe(document, worst.table, worst.row)),
                   "Use a longer time_unit, or weights and costs that are smaller or have fewer "
                   "decimals.");
    }
    return worst.total;
}

static void choose_form(JssProblem *problem, JssObjective objective)
{
    bool is_maximum = objective == JSS_MAKESPAN || objective == JSS_MAX_TARDINESS;

    problem->objective = objective;
    problem->features |= is_maximum ? JSS_HAS_MAXIMUM : JSS_HAS_SUM;
    problem->cost_shape = JSS_COST_LINEAR;
    if (objective == JSS_WEIGHTED_SQUARED_TARDINESS) {
        problem->cost_shape = JSS_COST_SQUARED;
        problem->features |= JSS_HAS_SQUARED_COSTS;
    } else if (objective == JSS_WEIGHTED_TARDY_JOBS) {
        problem->cost_shape = JSS_COST_STEP;
        problem->features |= JSS_HAS_STEP_COSTS;
    }
}

void jss_build_objective(const JssBuild *build)
{
    JssProblem *problem = build->problem;
    const JssDocument *document = build->document;
    const int32_t *job_numbers = build->job_numbers;
    const JssRows *jobs = &document->tables[JSS_JOBS];
    JssObjective objective = document->objective;
    JssValue latest_finish = INT64_MIN;

    choose_form(problem, objective);
    problem->value_unit = find_value_unit(document);

    /* Even if it is capped, a ban costs more than any one setup. */
    bool forbids = forbids_any(document);
    double worst = refuse_overflow(build, forbids ? MAX_BANS / 2 : MAX_VALUE);

    problem->ban_cost = forbids
                            ? 1 + (JssValue)fmin(2 * worst, MAX_BANS / fmax(1, problem->op_count))
                            : JSS_NO_VALUE;

    for (int i = 0; i < jobs->count; i++) {
        JssJob job = describe_job(problem, document, &jobs->jobs[i]);

        jss_work(document->host, 8);
        if (objective == JSS_MAKESPAN)
            problem->base_value = job.weight * job.due;
        if (job_numbers[i] != JSS_NONE) {
            problem->jobs[job_numbers[i]].due = job.due;
            problem->jobs[job_numbers[i]].weight = job.weight;
            continue;
        }

        /* A finished job may have ended before earliest_start, or even before its release. */
        JssTime end = jss_fixed_end(build, i);

        if (jss_has(problem, JSS_HAS_MAXIMUM))
            problem->least_job_term =
                jss_max(problem->least_job_term, jss_job_cost(problem, &job, end));
        else if (objective == JSS_WEIGHTED_FLOW_TIME)
            problem->base_value += job.weight * (end - jobs->jobs[i].release_time);
        else
            problem->base_value += jss_job_cost(problem, &job, end);
        if (objective == JSS_MAKESPAN)
            latest_finish = jss_max(latest_finish, job.weight * end);
    }
    if (objective == JSS_MAKESPAN && problem->job_count == 0 && jobs->count > 0)
        problem->base_value = latest_finish - problem->least_job_term;
}

JssTime jss_curve_latest_end(JssCurve curve, JssValue budget)
{
    JSS_ASSERT(budget >= 0 && curve.weight > 0);

    JssValue quota = budget / curve.weight;

    if (curve.shape == JSS_COST_STEP)
        return curve.due + (quota > 0 ? JSS_NEVER : 0);
    if (curve.shape == JSS_COST_LINEAR)
        return curve.due + jss_min(quota, JSS_NEVER);

    JssTime root = (JssTime)sqrt((double)quota) + 1;

    while ((JssWide)root * root > quota)
        root--;
    return curve.due + root;
}

double jss_delay_cost(const JssProblem *problem, const JssJob *job, JssTime end, double delay)
{
    double late = fmax(0, (double)(end - job->due));
    double factors[] = {[JSS_COST_LINEAR] = delay,
                        [JSS_COST_SQUARED] = delay * (2 * late + delay),
                        [JSS_COST_STEP] = 1};

    return (double)job->weight * factors[problem->cost_shape];
}

double jss_gap(const JssProblem *problem, JssValue value, JssValue bound)
{
    JssValue whole = problem->objective == JSS_MAKESPAN ? value : value + problem->base_value;

    /* The whole is below the difference only if finished jobs have a negative flow time. */
    return value == bound ? 0 : (double)(value - bound) / (double)jss_max(whole, value - bound);
}
