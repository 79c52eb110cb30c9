#include "lagrange/uses.h"

#include "lagrange/kernels.h"

JssUses *jss_list_uses(const JssGrid *grid, const JssTeam *team, bool knows_pauses)
{
    int first = team->take_count > 0 && team->takes->pool < grid->problem->machine_count;

    if (team->take_count == first)
        return NULL;

    JssUses *uses =
        jss_alloc(grid->host, 1, sizeof *uses + (size_t)team->take_count * sizeof(JssRowUse));

    for (const JssTake *take = team->takes + first; take < team->takes + team->take_count; take++) {
        int64_t unit = grid->units[take->pool];
        JssRowUse *use = &uses->items[uses->count++];

        *use = (JssRowUse){.row = grid->rows[take->pool], .held = (int32_t)(take->held / unit)};
        for (JssPhase phase = 0; phase < JSS_PHASE_COUNT && knows_pauses; phase++)
            use->amounts[phase] = (int32_t)(take->amounts[phase] / unit);
        uses->takes_setup |= use->held + use->amounts[JSS_SETUP] > 0;
    }
    return uses;
}

int64_t jss_most_use(const JssWay *way)
{
    int64_t most = way->size;

    for (int i = 0; way->uses && i < way->uses->count; i++) {
        const JssRowUse *use = &way->uses->items[i];

        most = jss_max(most, use->held + jss_max(use->amounts[JSS_WORK], use->amounts[JSS_SETUP]));
    }
    return most;
}

static JssTime first_tick(const JssGrid *grid, int cell)
{
    return grid->origin + cell * grid->plan.step;
}

void jss_tabulate_uses(const JssGrid *grid, const JssWay *way, JssTime setup)
{
    JssUses *uses = way->uses;
    JssTime free = grid->problem->machines[way->machine].free_from;
    int end = way->last < way->first ? way->first : jss_way_widest_end(way);
    JssTeam team;

    uses->first = (int32_t)jss_min(way->first - way->lead,
                                   setup > 0 ? jss_grid_cell(grid, free) : way->first);
    uses->phases = JSS_NEW(grid->host, uint8_t, end - uses->first + 1);
    jss_form_way(&team, grid, way);
    for (JssPhase phase = 0; phase < JSS_PHASE_COUNT; phase++)
        for (int cell = uses->first; cell < end;) {
            JssSpan shift =
                jss_team_shift(grid->host, &team, phase, first_tick(grid, cell + 1) - 1);

            for (cell = jss_grid_cell(grid, shift.start);
                 cell < jss_min(end, jss_grid_cell(grid, shift.end)); cell++)
                uses->phases[cell - uses->first] |= 1 << phase;
        }
    jss_work(grid->host, (end - uses->first) / 4);
    if (setup == 0)
        return;
    uses->setup_ends = JSS_NEW(grid->host, int32_t, end - uses->first + 1);
    for (int cell = uses->first; cell <= end; cell++)
        uses->setup_ends[cell - uses->first] = jss_grid_cell(
            grid, jss_team_advance(grid->host, &team, JSS_SETUP, first_tick(grid, cell), setup));
}

void jss_tabulate_supplies(JssGrid *grid)
{
    const JssProblem *problem = grid->problem;

    for (int r = 0; r < problem->resource_count; r++) {
        const JssResource *resource = &problem->resources[r];
        int row = grid->rows[jss_pool_of(problem, r)];

        if (row == JSS_NONE || jss_range_is_empty(resource->shortages))
            continue;
        grid->supplies[row] = JSS_NEW(grid->host, int32_t, grid->priced);
        for (int cell = 0; cell < grid->priced; cell++)
            grid->supplies[row][cell] = grid->capacities[row];
        for (int i = resource->shortages.first; i < resource->shortages.end; i++) {
            const JssFixedStay *away = &problem->fixed_stays[i];

            for (int cell = (int)jss_max(0, jss_grid_cell(grid, away->span.start));
                 cell < jss_min(grid->priced, jss_grid_cell(grid, away->span.end)); cell++)
                grid->supplies[row][cell] = (int32_t)((resource->capacity - away->size) /
                                                      grid->units[jss_pool_of(problem, r)]);
        }
        jss_work(grid->host,
                 grid->priced / 4 + resource->shortages.end - resource->shortages.first);
    }
}

JssBill jss_bill_create(const JssGrid *grid)
{
    size_t count = (size_t)grid->span + 1;
    int32_t *memory = JSS_NEW(grid->host, int32_t, 4 * count);

    return (JssBill){memory, memory + count, memory + 2 * count, memory + 3 * count};
}

/* sums[cell] becomes what the phase would pay before the cell, if it went on all along. */
static void add_up_phase(const JssPrices *prices, const JssUses *uses, JssPhase phase, int last,
                         int32_t *restrict sums)
{
    memset(sums + uses->first, 0, (size_t)(last - uses->first + 1) * sizeof *sums);
    for (const JssRowUse *use = uses->items; use < uses->items + uses->count; use++) {
        const int32_t *row = jss_price_sums(prices, use->row);
        int32_t amount = use->amounts[phase];

        for (int cell = uses->first; cell < last && amount > 0; cell++)
            sums[cell + 1] += amount * (row[cell + 1] - row[cell]);
    }
    for (int cell = uses->first; cell < last; cell++)
        sums[cell + 1] =
            sums[cell] + (uses->phases[cell - uses->first] >> phase & 1) * sums[cell + 1];
}

static void add_row(const JssPrices *prices, int row, int32_t amount, JssRange cells,
                    int32_t *restrict sums)
{
    const int32_t *added = jss_price_sums(prices, row);

    for (int cell = cells.first; cell < cells.end && amount != 0; cell++)
        sums[cell] += amount * added[cell];
}

/* Of equal setups the latest is taken. `held` has the sums of all that is kept from then on. */
static void find_setups(const JssWay *way, int last, const int32_t *held, const int32_t *setter,
                        JssBill bill)
{
    const JssUses *uses = way->uses;
    int32_t best = -JSS_UNREACHABLE;
    int best_cell = uses->first;

    for (int start = way->first, cell = uses->first; start <= last; start++) {
        for (int end; cell <= start && (end = uses->setup_ends[cell - uses->first]) <= start;
             cell++)
            if (held[cell] - (setter[end] - setter[cell]) >= best) {
                best = held[cell] - (setter[end] - setter[cell]);
                best_cell = cell;
            }
        bill.begins[start] = best;
        bill.setups[start] = best_cell;
    }
}

void jss_draw_bill(const JssPrices *prices, const JssWay *way, int last, JssBill bill)
{
    const JssUses *uses = way->uses;
    const int32_t *machine = jss_price_sums(prices, way->row);
    JssRange cells = {uses->first, last + 1};
    int32_t *held = bill.ends;

    memset(held + cells.first, 0, (size_t)(cells.end - cells.first) * sizeof *held);
    add_row(prices, way->row, way->size, cells, held);
    for (const JssRowUse *use = uses->items; use < uses->items + uses->count; use++)
        add_row(prices, use->row, use->held, cells, held);
    if (uses->setup_ends) {
        add_up_phase(prices, uses, JSS_SETUP, last, bill.scratch);
        find_setups(way, last, held, bill.scratch, bill);
    }
    for (int start = way->first; start <= last && !uses->setup_ends; start++) {
        bill.begins[start] =
            held[start] - way->size * (machine[start] - machine[start - way->lead]);
        bill.setups[start] = start - way->lead;
    }
    add_up_phase(prices, uses, JSS_WORK, last, bill.scratch);
    for (int cell = way->first; cell <= last; cell++) {
        bill.begins[cell] += bill.scratch[cell];
        bill.ends[cell] += bill.scratch[cell];
    }
    add_row(prices, way->row, way->holds ? -way->size : 0, cells, bill.ends);
    jss_work(prices->grid->host, 8 + (cells.end - cells.first) / 2);
}

/* The first cell in which a stay takes any resource. */
static int first_use(const JssUses *uses, const JssStay *stay)
{
    return uses->setup_ends ? stay->setup : stay->start;
}

static int32_t use_in(const JssUses *uses, const JssRowUse *use, const JssStay *stay, int cell)
{
    JssPhase phase = cell < stay->start ? JSS_SETUP : JSS_WORK;
    bool goes_on = (uses->phases[cell - uses->first] >> phase & 1) &&
                   (phase == JSS_WORK || cell < uses->setup_ends[stay->setup - uses->first]);

    return use->held + (goes_on ? use->amounts[phase] : 0);
}

int64_t jss_price_of_uses(const JssPrices *prices, const JssStay *stay)
{
    const JssUses *uses = prices->grid->ways[stay->way].uses;
    int64_t price = 0;

    for (const JssRowUse *use = uses->items; use < uses->items + uses->count; use++) {
        const int32_t *sums = jss_price_sums(prices, use->row);

        for (int cell = first_use(uses, stay); cell < stay->end; cell++)
            price += (int64_t)use_in(uses, use, stay, cell) * (sums[cell + 1] - sums[cell]);
        jss_work(prices->grid->host, 1 + (stay->end - stay->setup) / 8);
    }
    return price;
}

void jss_measure_uses(JssPrices *prices, const JssStay *stay)
{
    const JssGrid *grid = prices->grid;
    const JssUses *uses = grid->ways[stay->way].uses;

    for (const JssRowUse *use = uses->items; use < uses->items + uses->count; use++) {
        float *excess = prices->excess + (size_t)use->row * (size_t)grid->priced;

        for (int cell = first_use(uses, stay); cell < jss_min(stay->end, grid->priced); cell++)
            excess[cell] += (float)use_in(uses, use, stay, cell);
        jss_work(grid->host, 1 + (stay->end - stay->setup) / 8);
    }
}
