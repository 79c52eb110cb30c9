#include "lagrange/crew.h"

#include <stdatomic.h>

/* With fewer choices a round is too short to share, and helpers do better in local search. */
#define LEAST_CHOICES 2000
#define MOST_HELPERS 7

typedef struct Report {
    _Atomic int64_t round; /* written last */
    int32_t cost;
} Report;

/* Followed by the price sums, and then by each helper's reports and stays. */
typedef struct Workshop {
    _Atomic int64_t round;  /* even while the fields below are whole; 0 before the first */
    _Atomic int64_t ticket; /* the round in its upper half, the next job in its lower */
    _Atomic bool is_closed;
    JssGridPlan plan;
    JssValue limit;
    int scale;
} Workshop;

struct JssCrew {
    JssPrices *prices;
    JssJobSolver *solver;
    int32_t *costs; /* by job */
    int64_t total;
    Workshop *workshop; /* or NULL */
    int helper_count;
    int32_t *waiting; /* jobs that helpers took */
};

static size_t sums_size(const JssProblem *problem)
{
    return ((size_t)JSS_MOST_PRICES + 2 * (size_t)jss_pool_count(problem)) * sizeof(int32_t);
}

static size_t bench_size(const JssProblem *problem)
{
    return (size_t)problem->job_count * sizeof(Report) +
           ((size_t)problem->op_count + 1) / 2 * 2 * sizeof(JssStay);
}

size_t jss_crew_size(const JssProblem *problem, int worker_count)
{
    if (problem->choice_count < LEAST_CHOICES || worker_count < 2)
        return 0;
    return sizeof(Workshop) + sums_size(problem) +
           (size_t)jss_clamp(worker_count - 1, 0, MOST_HELPERS) * bench_size(problem);
}

static Report *reports_of(Workshop *workshop, const JssProblem *problem, int helper)
{
    return (Report *)((char *)(workshop + 1) + sums_size(problem) +
                      (size_t)helper * bench_size(problem));
}

static size_t used_sums_size(const JssGrid *grid)
{
    return (size_t)grid->row_count * (size_t)(grid->span + 1) * sizeof(int32_t);
}

JssCrew *jss_crew_create(JssPrices *prices, bool is_leader)
{
    JssHost *host = prices->grid->host;
    const JssProblem *problem = prices->grid->problem;
    JssCrew *crew = JSS_NEW(host, JssCrew, 1);

    crew->prices = prices;
    crew->solver = jss_job_solver_create(prices, jss_best_kernels());
    crew->costs = JSS_NEW(host, int32_t, problem->job_count);
    crew->waiting = JSS_NEW(host, int32_t, problem->job_count);
    if (is_leader && host->workshop) {
        crew->workshop = host->workshop;
        crew->helper_count = (int)((host->workshop_size - sizeof(Workshop) - sums_size(problem)) /
                                   bench_size(problem));
    }
    return crew;
}

/* The next job of the round, or JSS_NONE. */
static int take_job(Workshop *workshop, int64_t round, int job_count)
{
    int64_t ticket = atomic_load(&workshop->ticket);

    while (ticket >> 32 == round && (int32_t)ticket < job_count)
        if (atomic_compare_exchange_weak(&workshop->ticket, &ticket, ticket + 1))
            return (int32_t)ticket;
    return JSS_NONE;
}

static bool collect(JssCrew *crew, int job, int64_t round)
{
    const JssProblem *problem = crew->prices->grid->problem;

    for (int helper = 0; helper < crew->helper_count; helper++) {
        Report *reports = reports_of(crew->workshop, problem, helper);

        if (atomic_load(&reports[job].round) == round) {
            crew->costs[job] = reports[job].cost;
            jss_copy_stays(&problem->jobs[job], crew->prices->stays,
                           (JssStay *)(reports + problem->job_count));
            return true;
        }
    }
    return false;
}

static void solve_together(JssCrew *crew, JssValue limit)
{
    const JssGrid *grid = crew->prices->grid;
    Workshop *workshop = crew->workshop;
    int job_count = grid->problem->job_count;
    int64_t round = atomic_fetch_add(&workshop->round, 1) + 2;
    int waiting_count = 0;

    workshop->plan = grid->plan;
    workshop->limit = limit;
    workshop->scale = crew->prices->scale;
    memcpy(workshop + 1, crew->prices->sums, used_sums_size(grid));
    atomic_store(&workshop->ticket, round << 32);
    atomic_store(&workshop->round, round);
    for (int next = 0; next < job_count; next++) {
        int job = take_job(workshop, round, job_count);

        for (; next < (job == JSS_NONE ? job_count : job); next++)
            crew->waiting[waiting_count++] = next;
        if (job != JSS_NONE)
            crew->costs[job] = jss_solve_job(crew->solver, job);
    }

    /* By the time the earlier ones are collected, the last are usually done too. */
    for (int i = 0; i < waiting_count; i++)
        if (!collect(crew, crew->waiting[i], round))
            crew->costs[crew->waiting[i]] = jss_solve_job(crew->solver, crew->waiting[i]);
}

double jss_crew_solve(JssCrew *crew, JssValue limit)
{
    int job_count = crew->prices->grid->problem->job_count;

    jss_prices_round(crew->prices);
    if (crew->workshop)
        solve_together(crew, limit);
    crew->total = 0;
    for (int job = 0; job < job_count; job++) {
        if (!crew->workshop)
            crew->costs[job] = jss_solve_job(crew->solver, job);
        if (crew->costs[job] >= JSS_UNREACHABLE)
            return INFINITY;
        crew->total += crew->costs[job];
    }
    return jss_dual_value(crew->prices, crew->total);
}

bool jss_crew_probe(JssCrew *crew, JssValue limit)
{
    const JssPrices *prices = crew->prices;
    double slack =
        ceil(ldexp((double)limit, prices->scale)) + 1 - (double)(crew->total - prices->income);

    for (int job = 0; job < prices->grid->problem->job_count && slack < (double)JSS_UNREACHABLE / 8;
         job++)
        if (!jss_probe_job(crew->solver, job, crew->costs[job] + (int64_t)slack))
            return false;
    return true;
}

void jss_crew_dismiss(JssHost *host)
{
    if (host->workshop)
        atomic_store(&((Workshop *)host->workshop)->is_closed, true);
}

/* Waits for a round after `round`. Returns 0 when there will be none. */
static int64_t await_round(JssSearch *search, int64_t round)
{
    Workshop *workshop = search->host->workshop;

    while (!atomic_load(&workshop->is_closed) && jss_search_goes_on(search)) {
        int64_t posted = atomic_load(&workshop->round);

        if (posted > round && posted % 2 == 0)
            return posted;
        jss_work(search->host, 16);
    }
    return 0;
}

/* A copy that the leader has changed meanwhile is not used. */
static void serve_rounds(JssSearch *search, JssGrid *grid)
{
    const JssProblem *problem = search->problem;
    Workshop *workshop = search->host->workshop;
    JssPrices *prices = jss_prices_create(grid);
    JssJobSolver *solver = jss_job_solver_create(prices, jss_best_kernels());
    Report *reports = reports_of(workshop, problem, search->settings->worker - 1);
    JssValue grid_limit = grid->plan.limit;

    for (int64_t round = await_round(search, 0); round != 0; round = await_round(search, round)) {
        JssValue limit = workshop->limit;

        prices->scale = workshop->scale;
        memcpy(prices->sums, workshop + 1, used_sums_size(grid));
        atomic_thread_fence(memory_order_acquire);
        if (atomic_load(&workshop->round) != round)
            continue;
        if (limit != grid_limit && !jss_grid_limit(grid, limit))
            return;
        grid_limit = limit;
        for (int job; (job = take_job(workshop, round, problem->job_count)) != JSS_NONE;) {
            reports[job].cost = jss_solve_job(solver, job);
            jss_copy_stays(&problem->jobs[job], (JssStay *)(reports + problem->job_count),
                           prices->stays);
            atomic_store(&reports[job].round, round);
        }
    }
}

void jss_crew_serve(JssSearch *search)
{
    JssHost *host = search->host;

    if (host->workshop == NULL || search->settings->worker > MOST_HELPERS ||
        await_round(search, 0) == 0)
        return;

    /* The leader writes the same plan in every round, so this copy is whole. */
    JssMark mark = jss_mark(host);
    JssGrid *grid = jss_grid_create(host, search->problem, ((Workshop *)host->workshop)->plan);

    if (grid)
        serve_rounds(search, grid);
    jss_free_since(host, mark);
}
