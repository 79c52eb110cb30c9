/*
 * Jobs answer prices in herds, and find every dip in a price that should be level. So a price is
 * the sum of tolls, each for a stretch of cells: from the start up to some cell, or of a few
 * lengths. A toll moves by a share of itself, as far as its stretch has lately been overloaded
 * rather than not. That needs no scale, and settles in about a hundred rounds.
 */
#include "lagrange/fluid_bound.h"

#include "base/simd.h"
#include "lagrange/fluid.h"
#include "lagrange/prices.h"

#define ROUNDS 200
#define CYCLES_PER_CELL 2 /* of a choice, in each round */
#define POOL_CELL_COST 8  /* in those */
#define LEAST_CELLS 16
#define MOST_CELLS 512
#define MOST_ENTRIES 5e5    /* cells times pools, or times the steps of a job */
#define BYTES_PER_ENTRY 200 /* to stay well within the memory limit */
#define HORIZON_MARGIN 0.05

/* The most that a toll moves in a round, as a share of itself and its floor. */
#define FIRST_PACE 0.8
#define LAST_PACE 0.01
#define FLOOR 15        /* times the schedule's value, which all floors together are worth */
#define INNER_FLOOR 0.5 /* of that, for a stretch that does not begin at the start */
#define LEAST_SPREAD 0.01F

/* Between these no product with a work leaves the range in which a float is precise. */
#define LOWEST_PRICE 1e-25F
#define HIGHEST_PRICE 1e10F

/* The share of the newest round in each running average. */
#define OVERLOAD_SHARE 0.2F
#define SPREAD_SHARE 0.1F
#define END_SHARE 0.03F

typedef struct Toll {
    float price;
    float overload; /* as a share of the supply */
    float spread;   /* the same without its sign */
} Toll;

typedef struct Market {
    JssSearch *search;
    const JssFluid *fluid;
    int round;
    JssRange *stretches;
    int stretch_count;
    Toll *tolls; /* by pool, then by stretch */
    double *sums;

    /* By pool, then by cell. */
    int count;
    float *prices;
    float *charges;    /* the lowest price within the cell's reach */
    int32_t *cheapest; /* the cell that has it */
    float *loads;

    /* For the job at hand, by step and then by state: the least cost up to that state. */
    float *costs;
    float *spare_costs;
    int32_t *states; /* by step */
    int longest_job;

    float *mean_cells; /* by job: the running average of where it ends */
} Market;

static float average_in(const Market *market, float average, float newest, float share)
{
    return average + fmaxf(share, 1 / (1 + (float)market->round)) * (newest - average);
}

/* Returns what the supply is worth. */
static double set_charges(Market *market)
{
    const JssFluid *fluid = market->fluid;
    int32_t *rising = market->states;
    double worth = 0;

    for (int row = 0; row < market->count; row += fluid->cell_count) {
        const float *prices = market->prices + row;

        for (int cell = 0, first = 0, end = 0; cell + 1 < fluid->cell_count; cell++) {
            while (end > first && prices[rising[end - 1]] >= prices[cell])
                end--;
            rising[end++] = cell;
            while (rising[first] < fluid->reaches[row + cell])
                first++;
            market->cheapest[row + cell] = row + rising[first];
            market->charges[row + cell] = prices[rising[first]];
            worth += prices[cell] * fluid->supplies[row + cell];
        }
        jss_work(fluid->host, fluid->cell_count);
    }
    return worth;
}

/* Writes what the choice costs in these states. */
JSS_INLINE void charge(const Market *market, int choice, JssRange states, float *restrict costs)
{
    const JssFluid *fluid = market->fluid;
    int shift = fluid->shifts[fluid->problem->choices[choice].op];
    int first = jss_clamp(fluid->first_cells[choice], states.first, states.end);
    int end = states.end - (states.end == fluid->cell_count);
    float own = (float)fluid->problem->least_setups[choice].cost;

    for (int state = states.first; state < first; state++)
        costs[state] = INFINITY;
    for (int state = first; state < states.end; state++)
        costs[state] = own;
    for (int u = fluid->first_uses[choice]; u < fluid->first_uses[choice + 1]; u++) {
        const float *charges = market->charges + (ptrdiff_t)fluid->uses[u].pool * fluid->cell_count;
        float work = fluid->uses[u].work;

        for (int state = first; state < end; state++)
            costs[state] += work * charges[state - shift];
    }
}

/* The cheapest choice in one state. */
static int choose(const Market *market, int op, int state, float *cost)
{
    const JssOp *step = &market->fluid->problem->ops[op];
    int best = step->first_choice;

    *cost = INFINITY;
    for (int c = step->first_choice; c < step->end_choice; c++) {
        charge(market, c, (JssRange){state, state + 1}, market->spare_costs);
        if (market->spare_costs[state] < *cost) {
            *cost = market->spare_costs[state];
            best = c;
        }
    }
    return best;
}

static float job_cost(const JssFluid *fluid, int job, int state)
{
    JssTime end = jss_min(fluid->cell_starts[state], fluid->problem->horizon);

    return (float)jss_job_cost(fluid->problem, &fluid->problem->jobs[job],
                               jss_max(fluid->alone.job_ends[job], end));
}

/* From its earliest to where its lateness alone costs more than to pass at once. */
static JssRange states_of(const Market *market, int job)
{
    const JssFluid *fluid = market->fluid;
    const JssJob *row = &fluid->problem->jobs[job];
    JssRange states = {fluid->cell_count - 1, fluid->cell_count};
    int open = 0;

    for (int op = row->first_op; op <= row->last_op; op++) {
        int first = fluid->cell_count - 1;

        for (int c = fluid->problem->ops[op].first_choice; c < fluid->problem->ops[op].end_choice;
             c++)
            first = (int)jss_min(first, fluid->first_cells[c]);
        states.first = (int)jss_min(states.first, first);
        open = (int)jss_max(open, first);
    }

    float limit = job_cost(fluid, job, open);

    for (int op = row->first_op; op <= row->last_op; op++) {
        float cost = 0;

        choose(market, op, open, &cost);
        limit += cost;
    }
    while (open + 1 < states.end) {
        int middle = (open + states.end) / 2;

        if (job_cost(fluid, job, middle) > limit)
            states.end = middle;
        else
            open = middle;
    }
    return states;
}

static float *costs_of(const Market *market, const JssJob *job, int op)
{
    return market->costs + (ptrdiff_t)(op - job->first_op) * market->fluid->cell_count;
}

JSS_VECTORIZED static void price_step(const Market *market, int job, int op, JssRange states)
{
    const JssProblem *problem = market->fluid->problem;
    const JssJob *row = &problem->jobs[job];
    float *restrict costs = costs_of(market, row, op);
    float *restrict other = market->spare_costs;

    charge(market, problem->ops[op].first_choice, states, costs);
    for (int c = problem->ops[op].first_choice + 1; c < problem->ops[op].end_choice; c++) {
        charge(market, c, states, other);
        for (int state = states.first; state < states.end; state++)
            costs[state] = other[state] < costs[state] ? other[state] : costs[state];
    }
    for (int at = 0, child; (child = jss_grid_child(problem, op, &at)) != JSS_NONE;) {
        const float *before = costs_of(market, row, child);

        for (int state = states.first; state < states.end; state++)
            costs[state] += before[state];
    }
    for (int state = states.first; state < states.end && op == row->last_op; state++)
        costs[state] += job_cost(market->fluid, job, state);

    float least = INFINITY;

    for (int state = states.first; state < states.end; state++)
        costs[state] = least = costs[state] < least ? costs[state] : least;
    jss_work(market->fluid->host,
             (int64_t)(problem->ops[op].end_choice - problem->ops[op].first_choice) *
                 (4 + (states.end - states.first) / 8));
}

static void add_load(Market *market, int op, int state)
{
    const JssFluid *fluid = market->fluid;
    float cost = 0;
    int choice = choose(market, op, state, &cost);
    int cell = state - fluid->shifts[op];

    for (int u = fluid->first_uses[choice];
         u < fluid->first_uses[choice + 1] && state + 1 < fluid->cell_count; u++)
        market
            ->loads[market->cheapest[(ptrdiff_t)fluid->uses[u].pool * fluid->cell_count + cell]] +=
            fluid->uses[u].work;
}

/* Returns the job's least cost, and adds the way that has it to the loads. */
static float solve_job(Market *market, int job)
{
    const JssProblem *problem = market->fluid->problem;
    const JssJob *row = &problem->jobs[job];
    JssRange states = states_of(market, job);

    for (int op = row->first_op; op <= row->last_op; op++)
        price_step(market, job, op, states);
    for (int op = row->last_op; op >= row->first_op; op--) {
        const float *costs = costs_of(market, row, op);
        int parent = jss_grid_parent(problem, op);
        int state = parent == JSS_NONE ? states.end - 1 : market->states[parent - row->first_op];

        while (state > states.first && costs[state - 1] == costs[state])
            state--;
        market->states[op - row->first_op] = state;
        add_load(market, op, state);
    }
    market->mean_cells[job] =
        average_in(market, market->mean_cells[job],
                   (float)market->states[row->last_op - row->first_op], END_SHARE);
    return costs_of(market, row, row->last_op)[states.end - 1];
}

/* The dual value, less all that rounding can have added to sums in which no term is negative. */
static double solve_jobs(Market *market)
{
    double worth = set_charges(market);
    double paid = 0;
    double error = 0x1p-23 * (market->longest_job + JSS_MOST_NEEDS + 8);

    memset(market->loads, 0, (size_t)market->count * sizeof *market->loads);
    for (int job = 0; job < market->fluid->problem->job_count; job++)
        paid += solve_job(market, job);
    return paid * (1 - error) - worth * (1 + error);
}

/* Moves the tolls of one pool, and adds them up to its prices. */
static void move_tolls(Market *market, int pool, float pace, double floor_worth)
{
    const JssFluid *fluid = market->fluid;
    int cells = fluid->cell_count;
    ptrdiff_t row = (ptrdiff_t)pool * cells;
    double *overloads = market->sums; /* of the cells before each */
    double *supplies = overloads + cells;
    double *rises = supplies + cells;
    double price = 0;

    rises[0] = 0;
    for (int cell = 1; cell < cells; cell++) {
        supplies[cell] = supplies[cell - 1] + fluid->supplies[row + cell - 1];
        overloads[cell] =
            overloads[cell - 1] + market->loads[row + cell - 1] - fluid->supplies[row + cell - 1];
        rises[cell] = 0;
    }
    for (int i = 0; i < market->stretch_count; i++) {
        JssRange stretch = market->stretches[i];
        Toll *toll = &market->tolls[(ptrdiff_t)pool * market->stretch_count + i];
        float supply = (float)(supplies[stretch.end] - supplies[stretch.first]);
        float overload = (float)(overloads[stretch.end] - overloads[stretch.first]) / (supply + 1);

        float floor = (float)(floor_worth * (stretch.first == 0 ? 1 : INNER_FLOOR) /
                              (supplies[cells - 1] + 1));

        toll->overload = average_in(market, toll->overload, overload, OVERLOAD_SHARE);
        toll->spread = average_in(market, toll->spread, fabsf(overload), SPREAD_SHARE);
        toll->price = fmaxf(0, toll->price + pace * (toll->price + floor) * toll->overload /
                                                 (toll->spread + LEAST_SPREAD));
        toll->price = fminf(toll->price, HIGHEST_PRICE);
        rises[stretch.first] += toll->price;
        rises[stretch.end] -= toll->price;
    }
    for (int cell = 0; cell + 1 < cells; cell++) {
        price += rises[cell];
        market->prices[row + cell] = price > LOWEST_PRICE ? (float)price : 0;
    }
    jss_work(fluid->host, cells + market->stretch_count);
}

static void raise_prices(Market *market)
{
    JssSearch *search = market->search;
    int pool_count = jss_pool_count(search->problem);
    double best = 0;

    for (; market->round < ROUNDS && jss_search_step(search); market->round++) {
        double progress = fmax(jss_search_progress(search), (double)market->round / ROUNDS);
        double floor_worth =
            FLOOR * (double)search->best.value / pool_count / market->stretch_count;

        best = fmax(best, solve_jobs(market));
        for (int pool = 0; pool < pool_count; pool++)
            move_tolls(market, pool, (float)jss_on_the_way(FIRST_PACE, LAST_PACE, progress),
                       floor_worth);
    }
    jss_prove_dual_value(search, JSS_NO_VALUE - 1, best, "fluid");
}

static void list_stretches(Market *market)
{
    int cells = market->fluid->cell_count - 1;

    market->stretches = JSS_NEW(market->fluid->host, JssRange, 2 * cells);
    for (int end = cells; end > 0; end -= 2)
        market->stretches[market->stretch_count++] = (JssRange){0, end};
    for (int width = 2; width < cells; width *= 4)
        for (int first = width / 2; first < cells; first += width / 2)
            market->stretches[market->stretch_count++] =
                (JssRange){first, (int)jss_min(first + width, cells)};
}

static int longest_job(const JssProblem *problem)
{
    int longest = 1;

    for (const JssJob *job = problem->jobs; job < problem->jobs + problem->job_count; job++)
        longest = (int)jss_max(longest, job->last_op - job->first_op + 1);
    return longest;
}

static JssFluid *create_fluid(JssSearch *search)
{
    const JssProblem *problem = search->problem;
    double room =
        (double)(search->host->memory_limit - search->host->memory_used) / BYTES_PER_ENTRY;
    double cells =
        fmin(fmin(MOST_ENTRIES, room) / fmax(jss_pool_count(problem), longest_job(problem)),
             jss_search_cycles(search) / ROUNDS / CYCLES_PER_CELL /
                 (problem->choice_count + (double)POOL_CELL_COST * jss_pool_count(problem)));
    JssTime last = problem->earliest_start;

    for (int op = 0; op < problem->op_count; op++)
        last = jss_max(last, jss_span(&search->best, op).end);
    last += (JssTime)(HORIZON_MARGIN * (double)(last - problem->earliest_start));
    return cells < LEAST_CELLS
               ? NULL
               : jss_fluid_create(search->host, problem, last, (int)fmin(cells, MOST_CELLS));
}

static Market create_market(JssSearch *search, const JssFluid *fluid)
{
    JssHost *host = search->host;
    Market market = {.search = search,
                     .fluid = fluid,
                     .count = jss_pool_count(fluid->problem) * fluid->cell_count,
                     .longest_job = longest_job(fluid->problem)};

    market.prices = JSS_NEW(host, float, market.count);
    market.charges = JSS_NEW(host, float, market.count);
    market.cheapest = JSS_NEW(host, int32_t, market.count);
    market.loads = JSS_NEW(host, float, market.count);
    list_stretches(&market);
    market.tolls = JSS_NEW(host, Toll, jss_pool_count(fluid->problem) * market.stretch_count);
    market.sums = JSS_NEW(host, double, 3 * fluid->cell_count);
    market.costs = JSS_NEW(host, float, market.longest_job * fluid->cell_count);
    market.spare_costs = JSS_NEW(host, float, fluid->cell_count);
    market.states = JSS_NEW(host, int32_t, market.longest_job + fluid->cell_count);
    market.mean_cells = JSS_NEW(host, float, fluid->problem->job_count);
    return market;
}

JssTime *jss_fluid_bound(JssSearch *search, double share)
{
    const JssProblem *problem = search->problem;

    if (!jss_fits_list(problem, JSS_FLUID_FEATURES) || !jss_search_has_schedule(search))
        return NULL;

    JssTime *ends = JSS_NEW(search->host, JssTime, problem->job_count);
    JssMark mark = jss_mark(search->host);
    JssBudget budget = jss_search_narrow(search, share);
    const JssFluid *fluid = jss_search_goes_on(search) ? create_fluid(search) : NULL;

    if (fluid) {
        Market market = create_market(search, fluid);

        raise_prices(&market);
        for (int job = 0; job < problem->job_count; job++) {
            int cell = jss_clamp((int)market.mean_cells[job], 0, fluid->cell_count - 2);

            ends[job] = fluid->cell_starts[cell] +
                        (JssTime)((market.mean_cells[job] - (float)cell) *
                                  (float)(fluid->cell_starts[cell + 1] - fluid->cell_starts[cell]));
        }
    }
    jss_search_widen(search, budget);
    jss_free_since(search->host, mark);
    return fluid ? ends : NULL;
}
