#include "search/construct/balancing.h"

#include "base/sort.h"
#include "search/construct/builder.h"

#define FEATURES (JSS_HAS_ROUTES | JSS_HAS_MAXIMUM | JSS_HAS_ZERO_DURATIONS)

#define LEAST_JOB_SHARE 0.5 /* of the bound, which the mean job's work must be */
#define ROUNDS 150          /* for each trial */
#define ROUNDS_BETWEEN_OFFERS 50
#define MEMORY 0.98 /* the share of the disagreements that lasts into the next round */

/* Operations that are pressed together, and move as one. */
typedef struct Block {
    double idle_sum; /* of the idle time that each would like to have before it */
    int count;
} Block;

/* Times are the middles of operations, from earliest_start. */
typedef struct Balancer {
    JssSearch *search;
    double makespan;
    double *by_job;
    double *by_machine;
    double *disagreements;
    double *targets;
    double *durations;
    int32_t *steps;  /* all operations, in their own order */
    int32_t *queues; /* the same by machine */
    Block *blocks;
} Balancer;

/* The times nearest to the targets at which the operations follow one another (Ayer et al., 1955).
 */
static void line_up(const Balancer *balancer, const int32_t *ops, int count, double *times)
{
    Block *blocks = balancer->blocks;
    int block_count = 0;
    double work = 0;

    for (int i = 0; i < count; i++) {
        double duration = balancer->durations[ops[i]];
        Block block = {balancer->targets[ops[i]] - work - duration / 2, 1};

        for (; block_count > 0 && blocks[block_count - 1].idle_sum * block.count >=
                                      block.idle_sum * blocks[block_count - 1].count;
             block_count--)
            block = (Block){block.idle_sum + blocks[block_count - 1].idle_sum,
                            block.count + blocks[block_count - 1].count};
        blocks[block_count++] = block;
        work += duration;
    }

    double most_idle = fmax(0, balancer->makespan - work);

    work = 0;
    for (const Block *block = blocks; block < blocks + block_count; block++) {
        double idle = fmax(0, fmin(most_idle, block->idle_sum / block->count));

        for (int i = 0; i < block->count; i++, ops++) {
            times[*ops] = idle + work + balancer->durations[*ops] / 2;
            work += balancer->durations[*ops];
        }
    }
    jss_work(balancer->search->host, 2 * (int64_t)count);
}

static bool is_earlier(const void *context, int32_t a, int32_t b)
{
    const double *times = context;

    return times[a] < times[b];
}

static void make_round(const Balancer *balancer)
{
    const JssProblem *problem = balancer->search->problem;

    for (int op = 0; op < problem->op_count; op++)
        balancer->targets[op] = balancer->by_job[op] + balancer->disagreements[op];
    for (const JssMachine *machine = problem->machines;
         machine < problem->machines + problem->machine_count; machine++) {
        int32_t *queue = balancer->queues + machine->users.first;
        int count = machine->users.end - machine->users.first;

        jss_sort(balancer->search->host, queue, count, is_earlier, balancer->targets);
        line_up(balancer, queue, count, balancer->by_machine);
    }
    for (int op = 0; op < problem->op_count; op++)
        balancer->targets[op] = balancer->by_machine[op] - balancer->disagreements[op];
    for (const JssJob *job = problem->jobs; job < problem->jobs + problem->job_count; job++)
        line_up(balancer, balancer->steps + job->first_op, job->last_op - job->first_op + 1,
                balancer->by_job);
    for (int op = 0; op < problem->op_count; op++)
        balancer->disagreements[op] =
            MEMORY * balancer->disagreements[op] + balancer->by_job[op] - balancer->by_machine[op];
}

/* Each job's steps are spread evenly over the makespan. */
static void spread_jobs(const Balancer *balancer)
{
    const JssProblem *problem = balancer->search->problem;

    for (const JssJob *job = problem->jobs; job < problem->jobs + problem->job_count; job++) {
        double work = 0;

        for (int op = job->first_op; op <= job->last_op; op++) {
            balancer->by_job[op] = work + balancer->durations[op] / 2;
            balancer->disagreements[op] = 0;
            work += balancer->durations[op];
        }
        for (int op = job->first_op; op <= job->last_op; op++)
            balancer->by_job[op] *= balancer->makespan / fmax(1, work);
    }
}

static void offer(const Balancer *balancer)
{
    JssSearch *search = balancer->search;
    const JssProblem *problem = search->problem;
    JssMark mark = jss_mark(search->host);
    int32_t *order = jss_copy_order(search->host, problem);
    int64_t *keys = JSS_NEW(search->host, int64_t, problem->op_count);

    /* Rounding must not turn two steps of no duration round. */
    for (int op = 0; op < problem->op_count; op++)
        keys[op] = jss_max((int64_t)(2 * balancer->by_job[op]),
                           problem->ops[op].previous == JSS_NONE ? 0 : keys[op - 1]);
    jss_sort_by_key(search->host, order, problem->op_count, keys);
    jss_builder_repair(search->builder, order, search->best.choice);
    if (jss_builder_load(search))
        jss_search_offer(search, &search->schedule->timetable);
    jss_free_since(search->host, mark);
}

static Balancer create_balancer(JssSearch *search)
{
    JssHost *host = search->host;
    const JssProblem *problem = search->problem;
    Balancer balancer = {.search = search};

    balancer.by_job = JSS_NEW(host, double, problem->op_count);
    balancer.by_machine = JSS_NEW(host, double, problem->op_count);
    balancer.disagreements = JSS_NEW(host, double, problem->op_count);
    balancer.targets = JSS_NEW(host, double, problem->op_count);
    balancer.durations = JSS_NEW(host, double, problem->op_count);
    balancer.steps = jss_identity(host, problem->op_count);
    balancer.queues = JSS_NEW(host, int32_t, problem->op_count);
    balancer.blocks = JSS_NEW(host, Block, problem->op_count);
    for (int u = 0; u < problem->op_count; u++) {
        const JssChoice *way = &problem->choices[problem->users[u]];

        balancer.queues[u] = way->op;
        balancer.durations[way->op] = (double)way->duration;
    }
    return balancer;
}

static bool suits(const JssSearch *search)
{
    const JssProblem *problem = search->problem;
    double work = 0;

    if (!jss_fits_list(problem, FEATURES) || problem->objective != JSS_MAKESPAN ||
        !jss_search_has_schedule(search))
        return false;
    for (int c = 0; c < problem->choice_count; c++)
        work += (double)problem->choices[c].duration;
    return work / problem->job_count >= LEAST_JOB_SHARE * (double)search->bound;
}

/* The trials begin at the bound, and go half of the way to the best value each time. */
void jss_balance(JssSearch *search, double share)
{
    if (!suits(search))
        return;

    const char *source = search->source;
    JssMark mark = jss_mark(search->host);
    JssBudget budget = jss_search_narrow(search, share);
    Balancer balancer = create_balancer(search);
    JssValue value = JSS_NO_VALUE;

    search->source = "balancing";
    balancer.makespan = (double)search->bound;
    for (int trial = 0; trial < 2 || search->best.value < value; trial++) {
        value = search->best.value;
        spread_jobs(&balancer);
        for (int round = 1; round <= ROUNDS && jss_search_step(search); round++) {
            make_round(&balancer);
            if (round % ROUNDS_BETWEEN_OFFERS == 0)
                offer(&balancer);
        }
        balancer.makespan = (balancer.makespan + (double)search->best.value) / 2;
    }
    search->source = source;
    jss_search_widen(search, budget);
    jss_free_since(search->host, mark);
}
