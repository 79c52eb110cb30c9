/*
 * The prices move along an average of recent subgradients. They climb by the volume algorithm of
 * Barahona and Anbil, in which each step starts from the best prices so far. That stalls where many
 * jobs are on time, so then they roam, each step going on from the last, before they settle again.
 *
 * A maximum does not split into jobs. There a trial value becomes a deadline for each job, and
 * prices at which the jobs must pay more than all capacity is worth refute it.
 */
#include "lagrange/lr.h"

#include "base/simd.h"
#include "lagrange/crew.h"
#include "lagrange/fluid_bound.h"
#include "lagrange/relaxation.h"
#include "search/construct/dispatch.h"
#include "search/methods/improve.h"

/* Shares of what is left of the budget. Local search gets the rest. */
#define FIRST_SEARCH_SHARE 0.05
#define FLUID_SHARE 0.15
#define BOUND_SHARE 0.7

#define ROUNDS 250     /* that the grid is to leave time for */
#define FIRST_ROUNDS 5 /* in which the direction is an almost plain average */
#define ROUNDS_BETWEEN_REPAIRS 10
#define ROUNDS_BETWEEN_PROBES 40 /* which narrow the windows */
#define LATEST_ROAMING 0.75      /* the share of its time after which it settles */

/* The step factor grows after a gain in the old direction, and shrinks when patience runs out. */
#define FACTOR_GROWTH 1.1
#define FACTOR_SHRINKAGE 0.66
#define MOST_FACTOR 2

/*
 * A poor schedule would be a poor target for the prices. So the target is at most this multiple of
 * the bound, plus this share of the schedule's value.
 */
#define TARGET_OF_BOUND 1.5
#define TARGET_OF_LIMIT 0.05

/* Under a maximum. */
#define TRIALS_PER_GAP 4 /* a trial lies this part of the gap above the bound */
#define ROUNDS_PER_TRIAL 300
#define TARGET_OF_INCOME 0.01

typedef enum Phase {
    CLIMBING,
    ROAMING,
    SETTLING
} Phase;

typedef struct Pace {
    float share;         /* of the newest subgradient in the direction */
    double factor;       /* of the way to the target that a step goes, at first */
    int patience;        /* rounds without a gain before the factor shrinks */
    double least_factor; /* at which the phase ends */
} Pace;

static const Pace paces[] = {
    [CLIMBING] = {.share = 0.08F, .factor = 0.1, .patience = 8, .least_factor = 0.03},
    [ROAMING] = {.share = 0.08F, .factor = 0.025, .patience = 30, .least_factor = 0.003},
    [SETTLING] = {.share = 0.03F, .factor = 0.1, .patience = 15, .least_factor = 2e-4},
};

typedef struct Ascent {
    JssSearch *search;
    JssPrices *prices;
    JssCrew *crew;
    float *direction;
    double best; /* the dual value of prices->best */
    double factor;
    int failures;
    int64_t round;
    Phase phase;
} Ascent;

/* Mixes the new subgradient in. Returns whether it points the same way as the direction. */
JSS_VECTORIZED static bool turn(float *restrict direction, const float *restrict excess,
                                const float *restrict best, float share, int count)
{
    float sums[JSS_LANES] = {0};
    float total = 0;

    for (int block = 0; block < count; block += JSS_LANES)
        for (int i = 0; i < JSS_LANES; i++) {
            float slope = direction[block + i];

            sums[i] += ((slope > 0) | (best[block + i] > 0)) ? slope * excess[block + i] : 0;
            direction[block + i] = slope + share * (excess[block + i] - slope);
        }
    for (int i = 0; i < JSS_LANES; i++)
        total += sums[i];
    return total >= 0;
}

static void enter(Ascent *ascent, Phase phase)
{
    JssPrices *prices = ascent->prices;

    ascent->phase = phase;
    ascent->factor = paces[phase].factor;
    ascent->failures = 0;
    memcpy(prices->values, prices->best, (size_t)prices->count * sizeof(float));
}

/* Takes in the relaxed schedule of `value`, and aims the prices at `target`. False at the top. */
static bool climb(Ascent *ascent, double value, double target)
{
    JssPrices *prices = ascent->prices;
    const Pace *pace = &paces[ascent->phase];
    float share = fmaxf(pace->share, FIRST_ROUNDS / (FIRST_ROUNDS + (float)ascent->round));
    double progress = jss_search_progress(ascent->search);

    jss_prices_measure(prices);

    bool is_ahead = turn(ascent->direction, prices->excess, prices->best, share, prices->count);

    ascent->round++;
    if (value > ascent->best) {
        jss_prices_keep(prices);
        ascent->best = value;
        ascent->failures = 0;
        if (is_ahead && ascent->phase != ROAMING)
            ascent->factor = fmin(MOST_FACTOR, FACTOR_GROWTH * ascent->factor);
    } else if (++ascent->failures >= pace->patience) {
        ascent->failures = 0;
        ascent->factor *= FACTOR_SHRINKAGE;
    }
    if (ascent->phase == CLIMBING && ascent->factor < pace->least_factor) {
        enter(ascent, ROAMING);
        value = ascent->best;
    } else if (ascent->phase == ROAMING &&
               (ascent->factor < pace->least_factor || progress > LATEST_ROAMING)) {
        enter(ascent, SETTLING);
    }

    const float *from = ascent->phase == ROAMING ? prices->values : prices->best;
    double length = jss_prices_length(prices, from, ascent->direction);

    if (length < 1e-9 || ascent->factor < paces[SETTLING].least_factor)
        return false;
    jss_prices_move(prices, from, ascent->direction,
                    ascent->factor * (target - (ascent->phase == ROAMING ? value : ascent->best)) /
                        length);
    return true;
}

static void repair_now_and_then(Ascent *ascent)
{
    if (ascent->round % ROUNDS_BETWEEN_REPAIRS == 0)
        jss_repair_stays(ascent->search, ascent->prices, NULL);
}

static void raise_sum(Ascent *ascent)
{
    JssSearch *search = ascent->search;
    JssGrid *grid = ascent->prices->grid;
    int64_t probe_at = ROUNDS_BETWEEN_PROBES;

    while (jss_search_step(search)) {
        JssValue limit = jss_min(grid->plan.limit, jss_search_best_value(search) - 1);
        double value = jss_crew_solve(ascent->crew, grid->plan.limit);

        if (value >= ascent->best && ascent->round >= probe_at) {
            probe_at = ascent->round + ROUNDS_BETWEEN_PROBES;
            if (!jss_crew_probe(ascent->crew, limit))
                value = INFINITY;
        }
        jss_prove_dual_value(search, limit, value, "lr");
        if (isinf(value))
            return;

        double best = fmax(value, ascent->best);

        if (!climb(ascent, value,
                   fmin((double)limit + 1, TARGET_OF_BOUND * fmax(best, (double)search->bound) +
                                               TARGET_OF_LIMIT * (double)limit + 1)))
            return;
        repair_now_and_then(ascent);
    }
}

/* Climbs toward a dual value above 0, with the prices' total worth as its only measure. */
static bool refute(Ascent *ascent, JssValue trial, int64_t most_rounds)
{
    const JssPrices *prices = ascent->prices;

    if (!jss_grid_limit(prices->grid, trial))
        return true;
    enter(ascent, SETTLING);
    ascent->best = -INFINITY;
    for (int64_t round = 0; round < most_rounds && jss_search_step(ascent->search); round++) {
        double value = jss_crew_solve(ascent->crew, trial);
        double income = ldexp((double)prices->income, -prices->scale);

        if (value > 0) {
            jss_prices_keep(ascent->prices);
            return true;
        }

        /* Prices of 0 would be the best of all if value were not taken as a share. */
        if (income == 0 || !climb(ascent, value / income, TARGET_OF_INCOME))
            break;
        jss_prices_normalize(ascent->prices);
        repair_now_and_then(ascent);
    }
    return false;
}

static void raise_maximum(Ascent *ascent)
{
    JssSearch *search = ascent->search;
    JssPrices *prices = ascent->prices;
    JssValue unrefuted = prices->grid->plan.limit + 1;

    if (prices->count == 0)
        return;
    for (int i = 0; i < prices->count; i++)
        prices->values[i] = (float)(prices->grid->capacities[i / prices->grid->priced] > 0);
    jss_prices_normalize(prices);
    jss_prices_keep(prices);
    while (search->bound < unrefuted && jss_search_goes_on(search)) {
        JssValue trial =
            search->bound +
            (jss_min(unrefuted, jss_search_best_value(search)) - search->bound) / TRIALS_PER_GAP;

        if (refute(ascent, trial, ROUNDS_PER_TRIAL))
            jss_search_prove(search, trial + 1, "lr");
        else
            unrefuted = trial;
    }
}

static void bound(JssSearch *search, double share, bool is_leader)
{
    const char *source = search->source;
    JssMark mark = jss_mark(search->host);
    JssBudget budget = jss_search_narrow(search, share);
    JssPrices *prices = jss_search_goes_on(search) ? jss_relax(search, ROUNDS, true) : NULL;

    search->source = "lr";
    if (prices) {
        Ascent ascent = {.search = search,
                         .prices = prices,
                         .crew = jss_crew_create(prices, is_leader),
                         .best = -INFINITY,
                         .factor = paces[CLIMBING].factor,
                         .phase = CLIMBING};

        ascent.direction = JSS_NEW(search->host, float, jss_padded(prices->count));
        (prices->grid->has_costs ? raise_sum : raise_maximum)(&ascent);
        if (is_leader)
            jss_prices_publish(prices, search);
    }
    search->source = source;
    jss_search_widen(search, budget);
    jss_free_since(search->host, mark);
}

void jss_lr_bound(JssSearch *search, double share)
{
    bound(search, share, false);
}

static void run(JssSearch *search)
{
    if (!jss_dispatch_start(search, JSS_RELAXATION_START_SHARE))
        return;
    jss_improve(search, FIRST_SEARCH_SHARE);
    if (search->settings->worker == 0) {
        jss_search_adopt(search);
        if (search->problem->op_count > JSS_FLUID_SHOP)
            jss_fluid_bound(search, FLUID_SHARE);
        bound(search, BOUND_SHARE, true);
        jss_crew_dismiss(search->host);
    } else {
        jss_crew_serve(search);
    }
    jss_search_adopt(search);
    jss_improve(search, 1);
}

const JssMethod jss_lr_method = {
    .name = "lr",
    .summary =
        "Lagrangian relaxation: prices machine time, for a strong bound and the bottlenecks.",
    .options = (const JssOption *const[]){&jss_horizon_option, &jss_resolution_option, NULL},
    .workshop_size = jss_crew_size,
    .has_prices = true,
    .features = JSS_GRID_FEATURES,
    .run = run,
};
