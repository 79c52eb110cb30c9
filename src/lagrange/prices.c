#include "lagrange/prices.h"

#include "base/simd.h"
#include "lagrange/kernels.h"
#include "lagrange/uses.h"

/* All prices and any one job's cost together stay below 2 to this power as integers. */
#define COST_BITS 27
#define LARGEST_SCALE 40

/* With its dearest ways. Of their costs no more than the limit matters. */
static JssValue largest_job_cost(const JssGrid *grid, const JssJob *job)
{
    JssValue way_costs = 0;
    JssValue end_cost = 0;

    for (int op = job->first_op; op <= job->last_op; op++) {
        JssValue dearest = 0;

        for (int w = grid->op_ways[op].first; w < grid->op_ways[op].end; w++) {
            const JssWay *way = &grid->ways[w];

            dearest = jss_max(dearest, jss_grid_setup_cost(grid, way));
            if (op == job->last_op && way->first <= way->last)
                end_cost =
                    jss_max(end_cost, jss_grid_job_cost(grid, way, jss_way_end(way, way->last)));
            jss_work(grid->host, 4);
        }
        way_costs += dearest;
    }
    return end_cost + jss_min(way_costs, grid->plan.limit);
}

JssPrices *jss_prices_create(JssGrid *grid)
{
    JssHost *host = grid->host;
    const JssProblem *problem = grid->problem;
    JssPrices *prices = JSS_NEW(host, JssPrices, 1);

    prices->grid = grid;
    prices->count = grid->row_count * grid->priced;
    prices->values = JSS_NEW(host, float, jss_padded(prices->count));
    prices->best = JSS_NEW(host, float, jss_padded(prices->count));
    prices->excess = JSS_NEW(host, float, jss_padded(prices->count));
    prices->stays = JSS_NEW(host, JssStay, problem->op_count);
    prices->sums = JSS_NEW(host, int32_t, (size_t)grid->row_count * (size_t)(grid->span + 1));
    prices->scale = LARGEST_SCALE;
    for (int j = 0; j < problem->job_count; j++)
        prices->largest_cost =
            jss_max(prices->largest_cost, largest_job_cost(grid, &problem->jobs[j]));
    return prices;
}

JSS_VECTORIZED static double add_up(const float *values, int count)
{
    float sums[JSS_LANES] = {0};
    double total = 0;

    for (int block = 0; block < count; block += JSS_LANES)
        for (int i = 0; i < JSS_LANES; i++)
            sums[i] += values[block + i];
    for (int i = 0; i < JSS_LANES; i++)
        total += sums[i];
    return total;
}

void jss_prices_round(JssPrices *prices)
{
    const JssGrid *grid = prices->grid;
    int fitting = COST_BITS - 1 -
                  ilogb(add_up(prices->values, prices->count) * (double)grid->most_load +
                        (double)prices->largest_cost + 1e-6);

    /* A new scale means new tables of job costs, so it does not follow every small change. */
    if (prices->scale > fitting || prices->scale < fitting - 2)
        prices->scale = (int)jss_min(fitting - 1, LARGEST_SCALE);

    float factor = ldexpf(1, prices->scale);

    prices->income = 0;
    for (int row = 0; row < grid->row_count; row++) {
        const float *values = prices->values + (size_t)row * (size_t)grid->priced;
        int32_t *sums = prices->sums + (size_t)row * (size_t)(grid->span + 1);
        int32_t sum = 0;

        for (int cell = 0; cell < grid->priced; cell++)
            sums[cell + 1] = sum += (int32_t)(values[cell] * factor + 0.5F);
        for (int cell = grid->priced; cell < grid->span; cell++)
            sums[cell + 1] = sum;
        JSS_ASSERT(sum >= 0 && sum < 1 << COST_BITS);
        prices->income += (int64_t)sum * grid->capacities[row];
        for (int cell = 0; cell < grid->priced && grid->supplies[row]; cell++)
            prices->income -= (int64_t)(sums[cell + 1] - sums[cell]) *
                              (grid->capacities[row] - grid->supplies[row][cell]);
        jss_work(grid->host, 1 + grid->span / 8);
    }
}

int32_t jss_prices_cost(const JssPrices *prices, JssValue value)
{
    int64_t most = JSS_UNREACHABLE / 4;

    if (prices->scale < 0)
        return (int32_t)jss_min(value >> jss_min(-prices->scale, 63), most);
    return (int32_t)(value > most >> prices->scale ? most : value << prices->scale);
}

void jss_prove_dual_value(JssSearch *search, JssValue limit, double value, const char *source)
{
    jss_search_prove(search, jss_min((JssValue)ceil(fmin(fmax(0, value), 0x1p62)), limit + 1),
                     source);
}

JSS_VECTORIZED static double free_length(const float *values, const float *direction, int count)
{
    float sums[JSS_LANES] = {0};
    double total = 0;

    for (int block = 0; block < count; block += JSS_LANES)
        for (int i = 0; i < JSS_LANES; i++) {
            float slope = direction[block + i];

            sums[i] += ((slope > 0) | (values[block + i] > 0)) ? slope * slope : 0;
        }
    for (int i = 0; i < JSS_LANES; i++)
        total += sums[i];
    return total;
}

double jss_prices_length(const JssPrices *prices, const float *from, const float *direction)
{
    jss_work(prices->grid->host, prices->count / 16);
    return free_length(from, direction, prices->count);
}

void jss_prices_measure(JssPrices *prices)
{
    const JssGrid *grid = prices->grid;

    for (int row = 0; row < grid->row_count; row++) {
        float *excess = prices->excess + (size_t)row * (size_t)grid->priced;
        float none = (float)-grid->capacities[row];

        for (int cell = 0; cell < grid->priced; cell++)
            excess[cell] = none;
        for (int cell = 0; cell < grid->priced && grid->supplies[row]; cell++)
            excess[cell] = (float)-grid->supplies[row][cell];
        jss_work(grid->host, 1 + grid->priced / 16);
    }
    for (int op = 0; op < grid->problem->op_count; op++) {
        const JssStay *stay = &prices->stays[op];
        const JssWay *way = &grid->ways[stay->way];
        float *excess = prices->excess + (size_t)way->row * (size_t)grid->priced;
        int end = jss_clamp(jss_stay_leave(grid, prices->stays, op), 0, grid->priced);
        float size = (float)way->size;

        for (int cell = jss_stay_entry(way, stay); cell < end; cell++)
            excess[cell] += size;
        if (way->uses)
            jss_measure_uses(prices, stay);
        jss_work(grid->host, 2 + jss_max(0, end - stay->start) / 16);
    }
}

JSS_VECTORIZED static void move(float *values, const float *from, const float *direction,
                                float step, int count)
{
    for (int i = 0; i < count; i++) {
        float value = from[i] + step * direction[i];

        values[i] = value > 0 ? (value < 1e24F ? value : 1e24F) : 0;
    }
}

void jss_prices_move(JssPrices *prices, const float *from, const float *direction, double step)
{
    move(prices->values, from, direction, (float)fmin(step, 1e24), prices->count);
    jss_work(prices->grid->host, prices->count / 16);
}

void jss_prices_normalize(JssPrices *prices)
{
    const JssGrid *grid = prices->grid;
    double income = 0;

    for (int row = 0; row < grid->row_count; row++)
        for (int cell = 0; cell < grid->priced; cell++)
            income += (double)prices->values[row * grid->priced + cell] *
                      jss_grid_supply(grid, row, cell);
    for (int i = 0; i < prices->count; i++)
        prices->values[i] = income > 0 ? prices->values[i] * (float)(1 / income)
                                       : (float)(grid->capacities[i / grid->priced] > 0);
    jss_work(grid->host, prices->count / 4);
}

void jss_prices_keep(JssPrices *prices)
{
    memcpy(prices->best, prices->values, (size_t)prices->count * sizeof(float));
}

/* In units of its row: a whole machine or station, and one of a resource. */
static double priced_units(const JssGrid *grid, int pool)
{
    const JssProblem *problem = grid->problem;

    if (grid->rows[pool] == JSS_NONE)
        return 0;
    if (pool >= problem->machine_count)
        return 1 / (double)grid->units[pool];
    return problem->machines[pool].kind == JSS_SINGLE ? 1 : grid->capacities[grid->rows[pool]];
}

/* Lists runs of equal prices, each averaged over `width` cells. Returns how many there are. */
static int list_runs(const JssPrices *prices, int width, double factor, JssPriceRun *runs)
{
    const JssGrid *grid = prices->grid;
    int count = 0;

    for (int pool = 0; pool < jss_pool_count(grid->problem); pool++) {
        double previous = 0;
        int row = grid->rows[pool];
        double units = priced_units(grid, pool);

        for (int cell = 0; cell < grid->priced && units > 0; cell += width) {
            int end = jss_clamp(cell + width, 0, grid->priced);
            double price = 0;

            for (int i = cell; i < end; i++)
                price += prices->best[(size_t)row * (size_t)grid->priced + (size_t)i];
            price *= factor * units / (end - cell);
            count += price > 0 && price != previous;
            if (runs && price > 0 && price != previous)
                runs[count - 1] =
                    (JssPriceRun){pool, grid->origin + cell * grid->plan.step, 0, price};
            if (runs && price > 0)
                runs[count - 1].end = grid->origin + end * grid->plan.step;
            previous = price;
        }
        jss_work(grid->host, 1 + grid->priced / 2);
    }
    return count;
}

void jss_prices_publish(const JssPrices *prices, JssSearch *search)
{
    const JssGrid *grid = prices->grid;
    double factor = (double)grid->problem->value_unit / JSS_AMOUNT_SCALE / (double)grid->plan.step;
    int width = 1;

    if (!grid->has_costs)
        factor = 1 / (double)grid->plan.step;
    while (width < grid->priced && list_runs(prices, width, factor, NULL) > JSS_MOST_PRICE_RUNS)
        width *= 2;
    search->price_count = list_runs(prices, width, factor, NULL);
    search->prices =
        jss_resize(search->host, search->prices, (size_t)search->price_count, sizeof(JssPriceRun));
    list_runs(prices, width, factor, search->prices);
}
