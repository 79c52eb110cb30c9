#include "search/methods/rebuilding.h"

#include "base/sort.h"
#include "schedule/alone.h"
#include "search/methods/anneal.h"
#include "search/moves/ruins.h"

/* Temperatures, as shares of jss_first_temperature(). */
#define FIRST_HEAT 0.5
#define LAST_HEAT 0.02
#define YOUNGEST_HEAT 0.2
#define OLDEST_HEAT 0.05

#define WORK_PRICE 0.15 /* of a mean duration of work, in the same unit; it frees machines */
#define JOB_DRAWS 12    /* for one that costs more than it would alone */

/* The latest jobs. */
#define LEAST_FRONT 24
#define FRONT_PER_MACHINE 1.2

#define PIVOT 0.3            /* a job's place in the order, from its start at 0 to its end at 1 */
#define GROWING_SHARE 0.95   /* of the budget, after which all jobs are in */
#define OFFER_WORK_PER_OP 32 /* between two offers, each of which looks at every operation */

typedef struct Rebuilder {
    JssSearch *search;
    JssRuins *ruins;
    double hot;
    JssValue *least_costs; /* by job */
} Rebuilder;

static Rebuilder create_rebuilder(JssSearch *search, const JssTimetable *timetable)
{
    const JssProblem *problem = search->problem;
    Rebuilder rebuilder = {.search = search, .hot = jss_first_temperature(search)};

    rebuilder.least_costs = JSS_NEW(search->host, JssValue, problem->job_count);

    JssMark mark = jss_mark(search->host);
    JssAlone alone = jss_alone(search->host, problem);

    for (int j = 0; j < problem->job_count; j++)
        rebuilder.least_costs[j] = jss_job_cost(problem, &problem->jobs[j], alone.job_ends[j]);
    jss_free_since(search->host, mark);
    rebuilder.ruins = jss_ruins_create(search, timetable);
    return rebuilder;
}

/* Whether the operation breaks a limit, or its job has much to gain. */
static bool is_promising(const Rebuilder *rebuilder, int op)
{
    const JssProblem *problem = rebuilder->search->problem;
    const JssEntry *entries = rebuilder->ruins->ledger->entries;
    int job = problem->ops[op].job;

    return entries[op].excess > 0 ||
           (double)(entries[problem->jobs[job].last_op].cost - rebuilder->least_costs[job]) >
               rebuilder->hot * jss_random_share(&rebuilder->search->random);
}

/* A limit goes before any cost. */
static void step(const Rebuilder *rebuilder, int op, double heat)
{
    JssRuins *ruins = rebuilder->ruins;
    JssEntry change;
    bool keeps = jss_ruin_and_rebuild(ruins, op, &change);

    if (keeps && change.excess != 0) {
        keeps = change.excess < 0;
    } else if (keeps) {
        double allowance = -heat * log(1 - jss_random_share(ruins->random)) -
                           WORK_PRICE * (double)change.work / ruins->duration;

        keeps = (double)change.cost <= rebuilder->hot * allowance;
    }
    jss_ruins_settle(ruins, keeps);
}

static void offer(const Rebuilder *rebuilder)
{
    const JssTimetable *timetable = jss_placer_finish(rebuilder->ruins->placer);

    JSS_ASSERT(timetable->value == rebuilder->ruins->ledger->total.cost &&
               timetable->excess == rebuilder->ruins->ledger->total.excess);
    jss_search_offer(rebuilder->search, timetable);
}

void jss_rebuild(JssSearch *search)
{
    const JssProblem *problem = search->problem;
    Rebuilder rebuilder = create_rebuilder(search, &search->schedule->timetable);
    const JssEntry *total = &rebuilder.ruins->ledger->total;
    int64_t next_offer = 0;

    search->source = "rebuilding";
    while (jss_search_step(search)) {
        int op = jss_random_below(&search->random, problem->op_count);

        for (int i = 1; i < JOB_DRAWS && !is_promising(&rebuilder, op); i++)
            op = jss_random_below(&search->random, problem->op_count);
        step(&rebuilder, op, jss_on_the_way(FIRST_HEAT, LAST_HEAT, jss_search_progress(search)));
        if (total->excess == 0 && total->cost < search->best.value &&
            search->host->work >= next_offer) {
            offer(&rebuilder);
            next_offer = search->host->work + (int64_t)OFFER_WORK_PER_OP * problem->op_count;
        }
    }
    offer(&rebuilder);
}

/* Held steps tie their jobs to each other both ways, so they go in first, with what they wait for.
 */
static bool add_leaders(const JssSearch *search, JssRuins *ruins, int32_t *ops)
{
    const JssProblem *problem = search->problem;
    bool *leads = JSS_NEW(search->host, bool, problem->op_count);
    int64_t *starts = JSS_NEW(search->host, int64_t, problem->op_count);
    int first = problem->op_count;

    for (int at = problem->op_count - 1; at >= 0; at--) {
        int op = problem->order[at];

        if (!leads[op] && !problem->terms[op].leads)
            continue;
        ops[--first] = op;
        starts[op] = jss_start(search->schedule, op);
        for (int i = 0; i < jss_in_count(problem, op); i++)
            leads[jss_link_in(problem, op, i).op] = true;
    }
    jss_work(search->host, problem->op_count / 4);
    jss_sort_by_key(search->host, ops + first, problem->op_count - first, starts);
    return jss_ruins_add(ruins, ops + first, problem->op_count - first);
}

static bool add_job(JssRuins *ruins, const JssJob *job, int32_t *ops)
{
    int count = 0;

    for (int op = job->first_op; op <= job->last_op; op++)
        if (!jss_is_placed(ruins->placer, op))
            ops[count++] = op;
    return jss_ruins_add(ruins, ops, count);
}

/* As the working schedule has them, but after those that they wait for. Pinned ones come first. */
static int32_t *order_jobs(const JssSearch *search, const JssPlacer *placer)
{
    const JssProblem *problem = search->problem;
    const JssSchedule *schedule = search->schedule;
    int32_t *jobs = jss_identity(search->host, problem->job_count);
    int64_t *keys = JSS_NEW(search->host, int64_t, problem->job_count);

    for (int j = 0; j < problem->job_count; j++) {
        JssTime start = jss_start(schedule, problem->jobs[j].first_op);

        keys[j] = start +
                  (JssTime)(PIVOT * (double)(jss_end(schedule, problem->jobs[j].last_op) - start));
    }
    for (int op = 0; op < problem->op_count; op++)
        if (problem->ops[op].held_machine != JSS_NONE ||
            problem->terms[op].latest_start <= jss_end(schedule, op))
            keys[problem->ops[op].job] = JSS_NO_TIME;
    for (int at = problem->op_count - 1; at >= 0; at--)
        for (int op = problem->order[at], i = 0; i < jss_in_count(problem, op); i++) {
            int job = problem->ops[op].job;
            int before = problem->ops[jss_link_in(problem, op, i).op].job;

            if (!jss_is_placed(placer, jss_link_in(problem, op, i).op))
                keys[before] = jss_min(keys[before], keys[job] - (before != job));
            jss_work(search->host, 1);
        }
    jss_sort_by_key(search->host, jobs, problem->job_count, keys);
    return jobs;
}

JssValue jss_regrow(JssSearch *search)
{
    const JssProblem *problem = search->problem;
    JssRandom *random = &search->random;
    int32_t *ops = JSS_NEW(search->host, int32_t, problem->op_count);
    double width =
        fmin(problem->job_count, fmax(LEAST_FRONT, FRONT_PER_MACHINE * problem->machine_count));
    JssTimetable empty = jss_timetable_create(search->host, problem);
    Rebuilder rebuilder = create_rebuilder(search, &empty);
    const JssEntry *total = &rebuilder.ruins->ledger->total;

    if (!add_leaders(search, rebuilder.ruins, ops))
        return JSS_NO_VALUE;

    const int32_t *jobs = order_jobs(search, rebuilder.ruins->placer);
    int count = 0;

    search->source = "rebuilding";
    while (jss_search_step(search)) {
        double front = width / 2 + problem->job_count * jss_search_progress(search) / GROWING_SHARE;
        double age = 0;
        int op = JSS_NONE;

        for (; count < fmin(front, problem->job_count); count++)
            if (!jss_search_has_time(search) ||
                !add_job(rebuilder.ruins, &problem->jobs[jobs[count]], ops))
                return JSS_NO_VALUE;
        for (int i = 0; i < JOB_DRAWS && (i == 0 || !is_promising(&rebuilder, op)); i++) {
            age = jss_random_share(random);

            const JssJob *job =
                &problem->jobs[jobs[jss_clamp((int64_t)(front - age * width), 0, count - 1)]];

            op = jss_random_between(random, job->first_op, job->last_op);
        }
        step(&rebuilder, op, jss_on_the_way(YOUNGEST_HEAT, OLDEST_HEAT, age));
    }
    if (count < problem->job_count)
        return JSS_NO_VALUE;
    offer(&rebuilder);
    return total->excess == 0 ? total->cost : JSS_NO_VALUE;
}
