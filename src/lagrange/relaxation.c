#include "lagrange/relaxation.h"

#include "base/heap.h"
#include "search/construct/builder.h"
#include "search/construct/dispatch.h"
#include "search/construct/pegged.h"

/* The cells of a grid. */
#define CYCLES_PER_CELL 2.5 /* in each round */
#define CYCLES_PER_CELL_WITH_DOWNTIMES 7.5
#define CYCLES_PER_CELL_WITH_NEEDS 20
#define BYTES_PER_CELL 24 /* to stay well within the memory limit */
#define LEAST_CELLS 2e4
#define MOST_CELLS 3e7

#define HORIZON_MARGIN 0.05 /* of the first schedule's length, that is priced beyond its end */

const JssOption jss_horizon_option = {
    .name = "horizon",
    .type = JSS_OPTION_INTEGER,
    .standard = JSS_UNSET,
    .least = 0,
    .most = 9e15,
    .meaning = "Ticks from earliest_start that get prices; later ones are free, and the bound "
               "stays true. By default a little more than the first schedule needs.",
};

const JssOption jss_resolution_option = {
    .name = "resolution",
    .type = JSS_OPTION_INTEGER,
    .standard = JSS_UNSET,
    .least = 1,
    .most = 9e15,
    .meaning = "Ticks that share one price, if memory allows so few. By default as few as the time "
               "allows.",
};

JssPrices *jss_relax(JssSearch *search, double rounds, bool pools_machines)
{
    if (!jss_fits_list(search->problem, JSS_GRID_FEATURES) || !jss_search_has_schedule(search))
        return NULL;

    JssHost *host = search->host;
    const JssProblem *problem = search->problem;
    JssTime first = JSS_NEVER;
    JssTime last = problem->earliest_start;
    double room = (double)(host->memory_limit - host->memory_used) / BYTES_PER_CELL;
    double cycles = jss_has(problem, JSS_HAS_NEEDS)       ? CYCLES_PER_CELL_WITH_NEEDS
                    : jss_has(problem, JSS_HAS_DOWNTIMES) ? CYCLES_PER_CELL_WITH_DOWNTIMES
                                                          : CYCLES_PER_CELL;
    double resolution = jss_option_or(search->settings, &jss_resolution_option, 0);
    double cells = resolution > 0
                       ? room
                       : fmin(room, fmax(LEAST_CELLS, jss_search_cycles(search) / cycles / rounds));

    for (int op = 0; op < problem->op_count; op++) {
        first = jss_min(first, jss_span(&search->best, op).start);
        last = jss_max(last, jss_span(&search->best, op).end);
    }

    double horizon = jss_option_or(search->settings, &jss_horizon_option,
                                   (double)(last - problem->earliest_start) +
                                       HORIZON_MARGIN * (double)(last - first) + 1);
    JssGrid *grid =
        jss_grid_create(host, problem,
                        (JssGridPlan){.limit = search->best.value - 1,
                                      .horizon = jss_min(problem->earliest_start + (JssTime)horizon,
                                                         problem->horizon),
                                      .step = (JssTime)resolution,
                                      .most_cells = (int64_t)fmax(1, fmin(cells, MOST_CELLS)),
                                      .pools_machines = pools_machines});

    if (grid == NULL)
        jss_search_prove(search, search->best.value, "windows");
    return grid ? jss_prices_create(grid) : NULL;
}

void jss_run_variant(JssSearch *search, double rounds, bool pools_machines,
                     void (*climb)(JssSearch *search, JssPrices *prices))
{
    JssPrices *prices =
        jss_dispatch_start(search, JSS_RELAXATION_START_SHARE) && jss_search_goes_on(search)
            ? jss_relax(search, rounds, pools_machines)
            : NULL;

    if (prices) {
        climb(search, prices);
        jss_prices_publish(prices, search);
    }
}

/* Of the machines that share the way's prices, the one on which the operation ends first. */
static int choose_twin(const JssBuilder *builder, const JssGrid *grid, const JssWay *way)
{
    const JssProblem *problem = grid->problem;
    int best = way->choice;

    for (int c = best + 1;
         grid->capacities[way->row] > 1 && c < problem->ops[problem->choices[best].op].end_choice;
         c++)
        if (grid->rows[problem->choices[c].machine] == way->row &&
            jss_appended_span(builder->placer, c).end <
                jss_appended_span(builder->placer, best).end)
            best = c;
    return best;
}

typedef struct Listing {
    JssBuilder *builder;
    const JssPrices *prices;
    const JssValue *urgencies;
    double realism; /* how much of an operation's delay so far counts in its place on the list */
    JssHeap ready;
} Listing;

static void list_op(Listing *listing, int op)
{
    const JssGrid *grid = listing->prices->grid;
    const JssStay *stay = &listing->prices->stays[op];
    JssTime arrival = jss_placed_release(listing->builder->placer, grid->ways[stay->way].choice);
    double delay =
        fmax(0, (double)(arrival - grid->origin) / (double)grid->plan.step - stay->start);
    double urgency = listing->urgencies
                         ? log2(1 + (double)listing->urgencies[grid->problem->ops[op].job]) / 64
                         : 0;

    jss_heap_push(&listing->ready,
                  (int64_t)(4096 * (fmin(stay->start + listing->realism * delay, 1e12) - urgency)),
                  op);
    jss_work(grid->host, 8);
}

static void repair(JssSearch *search, const JssPrices *prices, const JssValue *urgencies)
{
    const JssProblem *problem = search->problem;
    JssBuilder *builder = search->builder;

    if (!jss_builder_is_open(builder))
        return;

    JssMark mark = jss_mark(search->host);
    Listing listing = {.builder = builder,
                       .prices = prices,
                       .urgencies = urgencies,
                       .realism = jss_random_share(&search->random),
                       .ready.entries = JSS_NEW(search->host, JssHeapEntry, problem->op_count)};

    jss_builder_reset(builder, NULL);
    while (builder->placed_count < problem->op_count) {
        for (int op; (op = jss_builder_next_ready(builder)) != JSS_NONE;)
            list_op(&listing, op);

        int op = jss_heap_remove(&listing.ready, 0).item;

        if (!jss_builder_has_placed(builder, op))
            jss_builder_place(builder, choose_twin(builder, prices->grid,
                                                   &prices->grid->ways[prices->stays[op].way]));
    }
    if (jss_builder_load(search))
        jss_search_offer(search, &search->schedule->timetable);
    jss_free_since(search->host, mark);
}

void jss_repair_stays(JssSearch *search, const JssPrices *prices, const JssValue *urgencies)
{
    if (!jss_has(search->problem, JSS_HAS_MATERIAL)) {
        repair(search, prices, urgencies);
        return;
    }

    JssMark mark = jss_mark(search->host);
    int64_t *starts = JSS_NEW(search->host, int64_t, search->problem->op_count);

    for (int op = 0; op < search->problem->op_count; op++)
        starts[op] = prices->stays[op].start;

    JssSearch *pegged = jss_search_pegged(search, jss_peg_somehow(search, starts, NULL));

    if (pegged && jss_builder_open(pegged)) {
        repair(pegged, prices, urgencies);
        jss_hand_back(search, pegged, search->source);
    }
    jss_free_since(search->host, mark);
}
