#include "search/windows/reinsertion.h"

#include "search/construct/builder.h"
#include "search/windows/beam.h"
#include "search/windows/segments.h"
#include "search/windows/tuning.h"

#define VARIANTS 16       /* of the neighbours that begin with one operation */
#define MOST_CRITICAL 1e4 /* times a typical slope */

typedef struct Reinserter {
    JssNeighbourhood moves;
    JssSearch *search;
    JssRandom random;
    uint64_t seed; /* of the listed neighbours */
    JssDecision *order;
    bool is_loaded;
    JssScale scale;
    double heat;
    JssPass *pass;
    JssWindow *window;
    JssBeam *beam;
    double value; /* the window's */

    /* The window's operations that hold something up, and the running total of their slopes. */
    int32_t *critical;
    int64_t *totals;
    int critical_count;
} Reinserter;

static void offer(const Reinserter *reinserter)
{
    if (jss_pass_value(reinserter->pass) < reinserter->search->best.value)
        jss_search_offer(reinserter->search, jss_pass_timetable(reinserter->pass));
}

static JssTime load(void *state, const JssDecision *order)
{
    const Reinserter *reinserter = state;

    if (!jss_pass_load(reinserter->pass, order) || jss_pass_value(reinserter->pass) == JSS_NO_VALUE)
        return JSS_NEVER;
    offer(reinserter);
    return jss_pass_excess(reinserter->pass, (JssRange){0, reinserter->pass->end_rank});
}

static int find_breach(void *state)
{
    const JssPass *pass = ((Reinserter *)state)->pass;

    for (int rank = 0; rank < pass->problem->op_count; rank++)
        if (jss_pass_excess(pass, (JssRange){rank, rank + 1}) > 0 ||
            pass->nodes[pass->order[rank]].cost >= pass->problem->ban_cost)
            return rank;
    return JSS_NONE;
}

/* Ends a move, and says whether it is kept. */
static bool settle(Reinserter *reinserter, bool is_made, double limit)
{
    double value = is_made ? jss_window_value(reinserter->window) : INFINITY;

    if (value > limit) {
        jss_undo_move(reinserter->window);
        return false;
    }
    reinserter->value = value;
    return true;
}

/* What steps that are out leave of forbidden changeovers, which putting them in may mend. */
static double cost_of_new_bans(const JssPass *pass, JssValue cost_before)
{
    double ban = (double)pass->problem->ban_cost;

    return jss_has(pass->problem, JSS_HAS_FORBIDDEN)
               ? ban * fmax(0, round((double)(pass->cost - cost_before) / ban))
               : 0;
}

/* It may give up once the window's value is likely to pass the limit. */
static bool make_move(Reinserter *reinserter, int op, double limit)
{
    JssWindow *window = reinserter->window;
    JssSegment segments[JSS_MOST_SEGMENTS];
    JssStepPlace places[JSS_LONGEST_SEGMENT];
    int count = jss_draw_segments(window, &reinserter->random, op, segments);
    JssValue cost = window->pass->cost;
    bool is_made = jss_take_out(window, segments, count);

    for (int i = 0; i < count && is_made; i++) {
        double allowance = limit - jss_window_value(window) + cost_of_new_bans(window->pass, cost);

        is_made = allowance >= 0 &&
                  jss_find_places(reinserter->beam, &segments[i], allowance, places) &&
                  jss_put_in(window, &segments[i], places);
    }
    return is_made;
}

/* Priorities in pools change with it, so a sort is kept only if it does no harm. */
static bool sort(Reinserter *reinserter)
{
    if (!jss_time_window(reinserter->window))
        return false;
    reinserter->value = jss_window_value(reinserter->window);
    settle(reinserter, jss_sort_window(reinserter->window),
           reinserter->value + 1e-6 * reinserter->scale.slope);
    return true;
}

static void list_critical(Reinserter *reinserter)
{
    const JssWindow *window = reinserter->window;
    int64_t total = 0;

    reinserter->critical_count = 0;
    for (int rank = window->ranks.first; rank < window->ranks.end; rank++) {
        int op = window->pass->order[rank];
        double share =
            window->pass->nodes[op].cost >= window->pass->problem->ban_cost
                ? MOST_CRITICAL
                : fmin(MOST_CRITICAL, window->delays->by_op[op].slope / reinserter->scale.slope);

        if (share >= 0.01) {
            reinserter->critical[reinserter->critical_count] = op;
            reinserter->totals[reinserter->critical_count++] = total += (int64_t)(100 * share);
        }
    }
}

static int draw_op(const Reinserter *reinserter)
{
    JssRandom *random = &reinserter->search->random;
    JssRange ranks = reinserter->window->ranks;
    int count = reinserter->critical_count;

    if (count == 0 || !jss_random_chance(random, JSS_CRITICAL_CHANCE))
        return reinserter->pass->order[jss_random_between(random, ranks.first, ranks.end - 1)];

    int64_t drawn = (int64_t)(jss_random_bits(random) % (uint64_t)reinserter->totals[count - 1]);

    return reinserter->critical[jss_first_at_least(reinserter->totals, count, drawn + 1)];
}

/* By rank, so that each move finds most times and tails as the one before has left them. */
static int draw_round(const Reinserter *reinserter, int32_t *ops)
{
    const JssPassNode *nodes = reinserter->pass->nodes;

    for (int count = 0; count < JSS_MOVES_BETWEEN_SORTS; count++) {
        int op = draw_op(reinserter);
        int at = count;

        for (; at > 0 && nodes[ops[at - 1]].rank > nodes[op].rank; at--)
            ops[at] = ops[at - 1];
        ops[at] = op;
    }
    return JSS_MOVES_BETWEEN_SORTS;
}

/* A limit gets dearer while windows fail to keep it. */
static void adapt_penalty(Reinserter *reinserter, JssRange ranks)
{
    JssScale *scale = &reinserter->scale;
    double factor =
        jss_pass_excess(reinserter->pass, ranks) > 0 ? JSS_PENALTY_RISE : JSS_PENALTY_FALL;

    scale->penalty = fmax(JSS_LEAST_PENALTY * scale->slope,
                          fmin(JSS_MOST_PENALTY * scale->slope, factor * scale->penalty));
}

/* A factor, which is 1 under a sum that rises steadily. */
static double by_objective(const JssProblem *problem, double maximum, double step)
{
    return jss_has(problem, JSS_HAS_MAXIMUM)      ? maximum
           : jss_has(problem, JSS_HAS_STEP_COSTS) ? step
                                                  : 1;
}

static double find_temperature(const Reinserter *reinserter, double progress)
{
    const JssSearch *search = reinserter->search;
    double delay_cost = reinserter->scale.slope * reinserter->scale.duration;

    return reinserter->heat * (1 - search->settings->chill) *
           by_objective(search->problem, JSS_MAXIMUM_HEAT, JSS_STEP_HEAT) *
           fmin(delay_cost, JSS_MOST_DELAY_SHARE * (double)search->best.value) *
           jss_cooled(jss_by_leisure(&reinserter->scale, JSS_HURRIED_FIRST_TEMPERATURE,
                                     JSS_LEISURELY_FIRST_TEMPERATURE),
                      JSS_LAST_TEMPERATURE, JSS_FREEZING_SHARE, progress);
}

/* A window that is the whole shop has true values, so each of its schedules is offered. */
static JssRange improve(void *state, JssRange ranks, double progress, JssDecision *decisions)
{
    Reinserter *reinserter = state;
    JssSearch *search = reinserter->search;
    JssWindow *window = reinserter->window;
    double temperature = find_temperature(reinserter, progress);
    int32_t ops[JSS_MOVES_BETWEEN_SORTS];

    jss_window_open(window, ranks,
                    by_objective(search->problem, 1, JSS_STEP_LENIENCE) *
                        jss_on_the_way(JSS_FIRST_LENIENCE, JSS_LAST_LENIENCE, progress));
    ranks = window->ranks;
    if (jss_range_is_empty(ranks))
        return ranks;
    list_critical(reinserter);
    for (int left = 0; jss_search_step(search); left--) {
        if (left == 0) {
            if (!sort(reinserter))
                return (JssRange){0, 0};
            left = draw_round(reinserter, ops);
        }

        double limit = reinserter->value - temperature * log(1 - jss_random_share(&search->random));

        if (settle(reinserter, make_move(reinserter, ops[left - 1], limit), limit) &&
            ranks.end - ranks.first == search->problem->op_count)
            offer(reinserter);
    }
    if (jss_time_window(window))
        adapt_penalty(reinserter, ranks);
    jss_pass_list(reinserter->pass, ranks, decisions);
    return ranks;
}

static double find_leisure(const JssSearch *search)
{
    double cycles =
        search->settings->worker_count * jss_search_cycles(search) / search->problem->op_count;

    return fmin(1, log(fmax(1, cycles / JSS_HURRIED_CYCLES)) /
                       log(JSS_LEISURELY_CYCLES / JSS_HURRIED_CYCLES));
}

static const double *price_pools(const JssSearch *search, double slope)
{
    const JssProblem *problem = search->problem;
    double *prices = JSS_NEW(search->host, double, jss_pool_count(problem));

    slope *= by_objective(problem, JSS_MAXIMUM_PRICES, JSS_STEP_PRICES);
    for (int m = 0; m < problem->machine_count; m++)
        prices[m] = slope * JSS_MACHINE_PRICE /
                    (problem->machines[m].kind == JSS_STATION ? problem->machines[m].capacity : 1);
    for (int r = 0; r < problem->resource_count; r++)
        prices[jss_pool_of(problem, r)] =
            slope * JSS_RESOURCE_PRICE /
            fmax(1, problem->resources[r].capacity / (double)problem->machine_count);
    return prices;
}

/* The same starts, as far as they can be had without a swap. */
static bool order_without_swaps(JssSearch *search, const JssTimetable *start, JssDecision *order)
{
    JssHost *host = search->host;
    JssMark mark = jss_mark(host);
    const JssProblem *pegged = jss_peg_as_timed(host, search->problem, start);
    JssProblem problem = pegged ? *pegged : *search->problem;

    problem.allow_swaps = false;

    JssSearch *apart = jss_search_apart(search, &problem);
    bool is_built = false;

    apart->builder = jss_builder_create(host, &problem);
    if (jss_builder_open(apart)) {
        jss_builder_repair(apart->builder, jss_ops_by_start(host, &problem, start), start->choice);
        is_built = jss_builder_load(apart) &&
                   jss_order_of(host, &problem, &apart->schedule->timetable, order);
    }
    jss_free_since(host, mark);
    return is_built;
}

static bool load_timetable(Reinserter *reinserter, const JssTimetable *timetable)
{
    JssSearch *search = reinserter->search;

    return (jss_order_of(search->host, search->problem, timetable, reinserter->order) ||
            order_without_swaps(search, timetable, reinserter->order)) &&
           jss_pass_load(reinserter->pass, reinserter->order) &&
           jss_pass_value(reinserter->pass) != JSS_NO_VALUE;
}

static Reinserter *create_reinserter(JssSearch *search, const JssTimetable *start,
                                     double price_share)
{
    JssHost *host = search->host;
    const JssProblem *problem = search->problem;
    Reinserter *reinserter = JSS_NEW(host, Reinserter, 1);
    JssScale *scale = &reinserter->scale;

    reinserter->search = search;
    reinserter->random.state = jss_random_bits(&search->random);
    scale->duration = jss_mean_duration(search->schedule);
    scale->slope = jss_typical_delay_cost(search->schedule) / scale->duration;
    scale->penalty = JSS_LEAST_PENALTY * scale->slope;
    scale->leisure = find_leisure(search);
    reinserter->order = JSS_NEW(host, JssDecision, problem->op_count);
    reinserter->pass =
        jss_pass_create(host, problem, price_pools(search, price_share * scale->slope));
    reinserter->is_loaded = load_timetable(reinserter, start);
    reinserter->window = jss_window_create(reinserter->pass, scale);
    reinserter->beam = jss_beam_create(reinserter->window, &reinserter->random);
    return reinserter;
}

/* The ends of links between jobs, and the flows. */
static int count_ties(const JssProblem *problem)
{
    int count = problem->flow_count;

    for (int link = 0; link < problem->link_count; link++)
        count += !problem->links[link].is_route;
    return count;
}

JssWindowSearch jss_reinsertion(JssSearch *search, const JssTimetable *start, double heat)
{
    const JssProblem *problem = search->problem;
    Reinserter *reinserter = create_reinserter(search, start, 1);
    double steps = fmin(JSS_LONGEST_SEGMENT, (double)problem->op_count / problem->job_count);

    if (!reinserter->is_loaded)
        return (JssWindowSearch){0};
    reinserter->heat = heat;
    reinserter->critical = JSS_NEW(search->host, int32_t, problem->op_count);
    reinserter->totals = JSS_NEW(search->host, int64_t, problem->op_count);

    double size = JSS_WINDOW_SIZE * steps * problem->machine_count *
                  (count_ties(problem) > problem->job_count ? JSS_LINKED_WINDOW : 1);
    double usual = JSS_USUAL_WINDOW;

    return (JssWindowSearch){
        .name = "reinsertion",
        .state = reinserter,
        .order = reinserter->order,
        .load = load,
        .improve = improve,
        .find_breach = jss_has(problem, JSS_HAS_HARD_LIMITS) ? find_breach : NULL,
        .size = size < usual ? fmax(size, JSS_SMALLEST_WINDOW) : sqrt(size * usual),
        .cycles_per_op = JSS_CYCLES_PER_OP,
        .lead = JSS_FRONT_LEAD};
}

static void open_whole(Reinserter *reinserter)
{
    reinserter->scale.penalty =
        fmax(reinserter->scale.slope, jss_penalty_rate(reinserter->search->schedule));
    jss_window_open(reinserter->window, (JssRange){0, reinserter->search->problem->op_count}, 1);
}

static void reset_moves(JssNeighbourhood *self)
{
    Reinserter *reinserter = (Reinserter *)self;

    reinserter->is_loaded = load_timetable(reinserter, &self->search->schedule->timetable);
    if (reinserter->is_loaded)
        open_whole(reinserter);
}

static int64_t list_moves(JssNeighbourhood *self)
{
    ((Reinserter *)self)->seed = jss_random_bits(&self->search->random);
    return (int64_t)VARIANTS * self->search->problem->op_count;
}

static JssValue test_move(JssNeighbourhood *self, int64_t index, JssValue limit)
{
    Reinserter *reinserter = (Reinserter *)self;
    uint64_t number =
        index == JSS_ANY_NEIGHBOUR ? jss_random_bits(&self->search->random) : (uint64_t)index;

    (void)limit;
    reinserter->random.state = jss_mix(reinserter->seed + number);
    if (!reinserter->is_loaded ||
        !make_move(reinserter, (int)(number % (uint64_t)self->search->problem->op_count), INFINITY))
        return JSS_NO_VALUE;

    const JssTimetable *timetable = jss_pass_timetable(reinserter->pass);

    return timetable->value == JSS_NO_VALUE
               ? JSS_NO_VALUE
               : timetable->value + jss_penalty(self->search->schedule, timetable->excess);
}

static void settle_move(JssNeighbourhood *self, bool keeps)
{
    Reinserter *reinserter = (Reinserter *)self;

    if (keeps) {
        jss_search_load(self->search, &reinserter->pass->timetable);
        reset_moves(self);
    } else if (reinserter->is_loaded) {
        jss_undo_move(reinserter->window);
        reinserter->is_loaded = jss_time_window(reinserter->window);
    }
}

JssNeighbourhood *jss_reinsertion_moves(JssSearch *search)
{
    if (jss_fits_list(search->problem, JSS_QUEUE_FEATURES) ||
        !jss_fits_list(search->problem, JSS_PASS_FEATURES))
        return NULL;

    Reinserter *reinserter = create_reinserter(search, &search->schedule->timetable, 0);

    reinserter->scale.leisure = 1;
    reinserter->moves = (JssNeighbourhood){.search = search,
                                           .reset = reset_moves,
                                           .list = list_moves,
                                           .test = test_move,
                                           .settle = settle_move,
                                           .heat = 1,
                                           .stride = 100};
    if (reinserter->is_loaded)
        open_whole(reinserter);
    return &reinserter->moves;
}
