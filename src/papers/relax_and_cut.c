/*
 * The non-delayed relax-and-cut of de Paula, Mateus and Ravetti (2010, section 3), for one stage.
 * A cut says: if a job starts on a machine in a cell, another job does not start there before the
 * first is done and the machine set up. Cuts get prices as they are violated.
 *
 * The paper's gap between two jobs includes their setup, which is only right under the triangle
 * inequality. Here it is the lesser of that and any detour over a third job.
 */
#include "base/sort.h"
#include "lagrange/relaxation.h"
#include "papers/methods.h"
#include "search/construct/builder.h"
#include "search/methods/vns.h"

#define ROUNDS 5000 /* that the grid is to leave time for */
#define MOST_CUTS 200000
#define LEAST_FACTOR 1e-4    /* of the step size, at which it ends */
#define HEURISTIC_PATIENCE 5 /* shakes without a gain */
#define HEURISTIC_SHARE 0.2  /* of the budget that is left, at most, for one run of it */

static const JssOption dualize_option = {
    .name = "dualize",
    .type = JSS_OPTION_WORD,
    .standard = 0,
    .words = (const char *const[]){"one", "all", NULL},
    .meaning = "New cuts in each round: the most violated one of each machine, or all, which is "
               "the plain subgradient method.",
};
static const JssOption factor_option = {
    .name = "step_factor",
    .type = JSS_OPTION_NUMBER,
    .standard = 2,
    .least = 1e-6,
    .most = 2,
    .meaning = "The first factor of the step size, pi.",
};
static const JssOption patience_option = {
    .name = "patience",
    .type = JSS_OPTION_INTEGER,
    .standard = 50,
    .least = 1,
    .most = 1e9,
    .meaning = "Rounds without a better bound after which the factor is halved.",
};
static const JssOption rho_option = {
    .name = "target_factor",
    .type = JSS_OPTION_NUMBER,
    .standard = 1,
    .least = 0.5,
    .most = 10,
    .meaning = "Steps aim at this multiple of the best value, rho.",
};
static const JssOption gain_option = {
    .name = "heuristic_gain",
    .type = JSS_OPTION_NUMBER,
    .standard = 0.1,
    .least = 0,
    .most = 100,
    .meaning = "The heuristic runs whenever the bound has risen by this share.",
};

/*
 * Ways on one machine: if `way` starts in `cell`, `other` does not in the `gap` cells from there.
 */
typedef struct Cut {
    int32_t way;
    int32_t other;
    int32_t cell;
    int32_t gap;
    double price;
} Cut;

typedef struct Cutter {
    JssSearch *search;
    JssPrices *prices; /* for its grid and stays */
    const JssGrid *grid;
    Cut *cuts;
    int cut_count;
    double *
        *changes;  /* by way, then start less first: how its price differs from the cell before */
    double *costs; /* by job: that of its stay, beta */
    int32_t *order;
    JssTime *detours; /* by way: the least setup and work of any job that follows it */
} Cutter;

static int job_of(const Cutter *cutter, int way)
{
    return cutter->grid->problem->choices[cutter->grid->ways[way].choice].op;
}

static void charge(const Cutter *cutter, int w, int first, int end, double price)
{
    const JssWay *way = &cutter->grid->ways[w];

    cutter->changes[w][jss_clamp(first, way->first, way->last + 1) - way->first] += price;
    cutter->changes[w][jss_clamp(end, way->first, way->last + 1) - way->first] -= price;
}

static double place(const Cutter *cutter, int job)
{
    const JssGrid *grid = cutter->grid;

    cutter->costs[job] = INFINITY;
    for (int w = grid->op_ways[job].first; w < grid->op_ways[job].end; w++) {
        const JssWay *way = &grid->ways[w];
        double price = (double)jss_grid_setup_cost(grid, way);
        int start = way->first;

        for (; start <= way->last; start++) {
            double cost = (double)jss_grid_job_cost(grid, way, start + way->length);

            /* Prices are not negative, so no later start can be cheaper. */
            if (cost >= cutter->costs[job])
                break;
            price += cutter->changes[w][start - way->first];
            if (cost + price < cutter->costs[job]) {
                cutter->costs[job] = cost + price;
                cutter->prices->stays[job] = (JssStay){w, start, start + way->length, 0};
            }
        }
        jss_work(grid->host, 2 + start - way->first);
    }
    return cutter->costs[job];
}

/* The dual value, lowered by more than rounding could have raised it. */
static double solve(const Cutter *cutter)
{
    const JssGrid *grid = cutter->grid;
    double income = 0;
    double costs = 0;

    for (int w = 0; w < grid->op_ways[grid->problem->op_count - 1].end; w++) {
        int size = jss_clamp(grid->ways[w].last - grid->ways[w].first + 2, 1, INT32_MAX);

        memset(cutter->changes[w], 0, (size_t)size * sizeof(double));
        jss_work(grid->host, 1 + size / 8);
    }
    for (const Cut *cut = cutter->cuts; cut < cutter->cuts + cutter->cut_count; cut++) {
        charge(cutter, cut->way, cut->cell, cut->cell + 1, cut->price);
        charge(cutter, cut->other, cut->cell, cut->cell + cut->gap, cut->price);
        income += cut->price;
        jss_work(grid->host, 2);
    }
    for (int job = 0; job < grid->problem->job_count; job++)
        costs += place(cutter, job);
    return isinf(costs) ? costs : costs - income - 1e-9 * (costs + income);
}

static int gap_between(const Cutter *cutter, int w, int other)
{
    const JssProblem *problem = cutter->grid->problem;
    int choice = cutter->grid->ways[w].choice;
    int other_choice = cutter->grid->ways[other].choice;
    JssTime setup = jss_min(jss_setup(problem, choice, other_choice).duration,
                            cutter->detours[w] + problem->later_setups[other_choice]);

    /* A job shorter than a cell could come first and still start in the same cell. */
    if (cutter->grid->ways[other].length == 0)
        return 0;
    return (int)jss_min((problem->choices[choice].duration + setup) / cutter->grid->plan.step,
                        cutter->grid->span);
}

static int excess_of(const Cutter *cutter, const Cut *cut)
{
    const JssStay *stay = &cutter->prices->stays[job_of(cutter, cut->way)];
    const JssStay *other = &cutter->prices->stays[job_of(cutter, cut->other)];

    return (stay->way == cut->way && stay->start == cut->cell) +
           (other->way == cut->other && other->start >= cut->cell &&
            other->start < cut->cell + cut->gap) -
           1;
}

static bool is_on_earlier_cell(const void *context, int32_t a, int32_t b)
{
    const Cutter *cutter = context;
    const JssStay *stays = cutter->prices->stays;
    int machine = cutter->grid->ways[stays[a].way].machine;
    int other_machine = cutter->grid->ways[stays[b].way].machine;

    return machine != other_machine ? machine < other_machine : stays[a].start < stays[b].start;
}

static bool is_dualized(const Cutter *cutter, const Cut *cut, const int32_t *violated, int count)
{
    jss_work(cutter->grid->host, 4 + count / 4);
    for (int i = 0; i < count; i++) {
        const Cut *known = &cutter->cuts[violated[i]];

        if (known->way == cut->way && known->other == cut->other && known->cell == cut->cell)
            return true;
    }
    return false;
}

static void add_cut(Cutter *cutter, Cut cut)
{
    if (cut.gap > 0 && cutter->cut_count < MOST_CUTS)
        cutter->cuts[cutter->cut_count++] = cut;
}

/*
 * Adds violated cuts that have no price yet: all, or on each machine the one of the largest
 * overlap.
 */
static void separate(Cutter *cutter, bool adds_all, const int32_t *violated, int violated_count)
{
    const JssGrid *grid = cutter->grid;
    const JssStay *stays = cutter->prices->stays;
    int count = grid->problem->job_count;

    jss_sort(grid->host, cutter->order, count, is_on_earlier_cell, cutter);
    for (int first = 0, end = 0; first < count; first = end) {
        Cut best = {0};
        int best_overlap = 0;

        while (end < count && grid->ways[stays[cutter->order[end]].way].machine ==
                                  grid->ways[stays[cutter->order[first]].way].machine)
            end++;
        for (int a = first; a < end && jss_search_goes_on(cutter->search); a++)
            for (int b = first; b < end; b++) {
                const JssStay *stay = &stays[cutter->order[a]];
                const JssStay *other = &stays[cutter->order[b]];
                Cut cut = {stay->way, other->way, stay->start,
                           a == b ? 0 : gap_between(cutter, stay->way, other->way), 0};
                int overlap = other->start < stay->start || stay->start >= grid->priced
                                  ? 0
                                  : stay->start + cut.gap - other->start;

                jss_work(grid->host, 2);
                if (overlap <= (adds_all ? 0 : best_overlap) ||
                    is_dualized(cutter, &cut, violated, violated_count))
                    continue;
                best = cut;
                best_overlap = overlap;
                if (adds_all)
                    add_cut(cutter, cut);
            }
        if (!adds_all)
            add_cut(cutter, best);
    }
}

/* Returns false if no price can move. Cuts whose price falls to 0 are dropped. */
static bool move_prices(Cutter *cutter, double reach, bool adds_all)
{
    JssMark mark = jss_mark(cutter->grid->host);
    int32_t *violated = JSS_NEW(cutter->grid->host, int32_t, cutter->cut_count);
    int violated_count = 0;
    int old_count = cutter->cut_count;
    int length = 0;
    int kept = 0;

    for (int i = 0; i < old_count; i++) {
        int excess = excess_of(cutter, &cutter->cuts[i]);

        length += excess != 0;
        if (excess > 0)
            violated[violated_count++] = i;
    }
    separate(cutter, adds_all, violated, violated_count);
    length += cutter->cut_count - old_count;
    for (int i = 0; i < cutter->cut_count && length > 0; i++) {
        cutter->cuts[i].price += reach / length * excess_of(cutter, &cutter->cuts[i]);
        if (cutter->cuts[i].price > 0)
            cutter->cuts[kept++] = cutter->cuts[i];
        jss_work(cutter->grid->host, 4);
    }
    cutter->cut_count = length > 0 ? kept : cutter->cut_count;
    jss_free_since(cutter->grid->host, mark);
    return length > 0;
}

static bool costs_more(const void *context, int32_t a, int32_t b)
{
    return ((const double *)context)[a] > ((const double *)context)[b];
}

/* Places the jobs greedily by falling cost, and improves that by VNS. */
static void run_heuristic(const Cutter *cutter, int64_t patience)
{
    JssSearch *search = cutter->search;
    JssMark mark = jss_mark(search->host);

    jss_sort(search->host, cutter->order, search->problem->job_count, costs_more, cutter->costs);
    jss_builder_reset(search->builder, NULL);
    for (int i = 0; i < search->problem->job_count; i++)
        jss_builder_place(search->builder, jss_builder_choose(search->builder, cutter->order[i]));
    jss_builder_load(search);
    jss_vns(jss_block_moves(search), patience);
    search->source = "lr_relax_and_cut";
    jss_free_since(search->host, mark);
}

/* For jss_prices: each cut's price, spread over the cells that it covers. */
static void spread_prices(const Cutter *cutter)
{
    const JssGrid *grid = cutter->grid;
    float *best = cutter->prices->best;

    memset(best, 0, (size_t)cutter->prices->count * sizeof *best);
    for (const Cut *cut = cutter->cuts; cut < cutter->cuts + cutter->cut_count; cut++) {
        for (int cell = cut->cell; cell < cut->cell + cut->gap && cell < grid->priced; cell++)
            best[grid->ways[cut->way].row * grid->priced + cell] += (float)(cut->price / cut->gap);
        jss_work(grid->host, 1 + cut->gap / 4);
    }
}

static Cutter create_cutter(JssSearch *search, JssPrices *prices)
{
    JssHost *host = search->host;
    const JssProblem *problem = search->problem;
    const JssGrid *grid = prices->grid;
    int way_count = grid->op_ways[problem->op_count - 1].end;
    Cutter cutter = {.search = search, .prices = prices, .grid = grid};
    JssTime *shortest = JSS_NEW(host, JssTime, problem->machine_count);

    cutter.cuts = JSS_NEW(host, Cut, MOST_CUTS);
    cutter.changes = JSS_NEW(host, double *, way_count);
    cutter.costs = JSS_NEW(host, double, problem->job_count);
    cutter.order = jss_identity(host, problem->job_count);
    cutter.detours = JSS_NEW(host, JssTime, way_count);
    for (int m = 0; m < problem->machine_count; m++)
        shortest[m] = JSS_NEVER;
    for (int c = 0; c < problem->choice_count; c++) {
        int m = problem->choices[c].machine;

        shortest[m] = jss_min(shortest[m], problem->later_setups[c] + problem->choices[c].duration);
    }
    for (int w = 0; w < way_count; w++) {
        cutter.changes[w] =
            JSS_NEW(host, double, jss_max(1, grid->ways[w].last - grid->ways[w].first + 2));
        cutter.detours[w] = shortest[grid->ways[w].machine];
    }
    return cutter;
}

static void climb(JssSearch *search, JssPrices *prices)
{
    Cutter cutter = create_cutter(search, prices);
    const JssSettings *settings = search->settings;
    JssHalving halving = {jss_option(settings, &factor_option),
                          (int)jss_option(settings, &patience_option), 0, -INFINITY};
    double next_heuristic = -INFINITY;

    while (halving.factor > LEAST_FACTOR && jss_search_step(search)) {
        double value = solve(&cutter);

        jss_prove_dual_value(search, cutter.grid->plan.limit, value, "lr_relax_and_cut");
        if (isinf(value))
            return;
        if (jss_halving_note(&halving, value))
            spread_prices(&cutter);
        if (value > next_heuristic) {
            JssBudget budget = jss_search_narrow(search, HEURISTIC_SHARE);

            next_heuristic = value * (1 + jss_option(settings, &gain_option));
            run_heuristic(&cutter, HEURISTIC_PATIENCE);
            jss_search_widen(search, budget);
        }

        double target = fmax(value + 1, jss_option(settings, &rho_option) *
                                            (double)jss_search_best_value(search));

        if (!move_prices(&cutter, halving.factor * (target - value),
                         jss_option(settings, &dualize_option) != 0))
            return;
    }
}

static void run(JssSearch *search)
{
    jss_run_variant(search, ROUNDS, false, climb);
}

const JssMethod jss_lr_relax_and_cut_method = {
    .name = "lr_relax_and_cut",
    .summary = "Prices constraints on pairs of jobs as they are violated, and repairs by VNS.",
    .accepts = "sums over jobs of one step, without real routings, needs, batches, blocking, "
               "downtimes or precedences",
    .options =
        (const JssOption *const[]){&dualize_option, &factor_option, &patience_option, &rho_option,
                                   &gain_option, &jss_horizon_option, &jss_resolution_option, NULL},
    .features = JSS_CLASSIC_BUT(JSS_HAS_MAXIMUM | JSS_HAS_ROUTES | JSS_HAS_BLOCKING |
                                JSS_HAS_DOWNTIMES | JSS_HAS_PRECEDENCES),
    .has_prices = true,
    .run = run,
};
