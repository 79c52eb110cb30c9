/* The searches in windows, and the relay between their workers. */
#include "search/construct/balancing.h"
#include "search/windows/beam.h"
#include "search/windows/path_sums.h"
#include "search/windows/reinsertion.h"
#include "search/windows/relay.h"
#include "search/windows/segments.h"
#include "search/windows/smoothing.h"
#include "solve/bounds.h"
#include "support/brute_force.h"
#include "support/random_shop.h"

static int16_t draw_lane(JssRandom *random, int low, int high)
{
    return (int16_t)(jss_random_chance(random, 0.2) ? (jss_random_coin(random) ? low : high)
                                                    : jss_random_between(random, low, high));
}

static void draw_costs(JssRandom *random, JssLaneCosts *costs, bool is_dearest)
{
    int last = is_dearest ? 0 : JSS_LAST_LANE_TIME;
    int lightest = is_dearest ? JSS_MOST_LANE_WEIGHT : 0;

    for (int i = 0; i < JSS_LANE_BLOCK; i++) {
        costs->due[i] = draw_lane(random, 0, last);
        costs->brink[i] = draw_lane(random, 0, last);
        costs->run[i] = draw_lane(random, JSS_LAST_LANE_TIME - last, JSS_LAST_LANE_TIME);
        costs->weight[i] = draw_lane(random, lightest, JSS_MOST_LANE_WEIGHT);
        costs->steep[i] = draw_lane(random, lightest, JSS_MOST_LANE_WEIGHT);
    }
}

static void all_lane_kernels_agree(void **state)
{
    const JssLaneKernels *kernels[] = {&jss_portable_lane_kernels, jss_best_lane_kernels()};
    JssRandom random = {1};

    (void)state;
    for (int trial = 0; trial <= 660; trial++) {
        bool is_dearest = trial == 32;
        int count = trial % 33 * JSS_LANE_BLOCK;
        JssLaneCosts costs[JSS_MOST_LANES / JSS_LANE_BLOCK];
        int16_t in[2][JSS_MOST_LANES];
        int16_t out[2][JSS_MOST_LANES] = {0};
        int64_t prices[2];
        JssLaneSum a = {in[0], draw_lane(&random, INT16_MIN, INT16_MAX)};
        JssLaneSum b = {in[1], draw_lane(&random, INT16_MIN, INT16_MAX)};

        for (int i = 0; i < JSS_LENGTH(costs); i++)
            draw_costs(&random, &costs[i], is_dearest);
        for (int i = 0; i < 2 * JSS_MOST_LANES; i++)
            in[i % 2][i / 2] = draw_lane(&random, is_dearest ? INT16_MAX : INT16_MIN, INT16_MAX);
        for (int k = 0; k < 2; k++) {
            kernels[k]->join(out[k], a, b, count);
            prices[k] = kernels[k]->price(costs, in[0], b, count);
        }
        assert_memory_equal(out[0], out[1], sizeof out[0]);
        assert_int_equal(prices[0], prices[1]);
        assert_true(!is_dearest ||
                    prices[0] == 2LL * JSS_MOST_LANES * JSS_MOST_LANE_WEIGHT * JSS_LAST_LANE_TIME);
    }
}

static JssRange draw_ranks(JssSearch *search)
{
    int count = search->problem->op_count;
    int first = jss_random_below(&search->random, count / 2 + 1);

    return (JssRange){
        first, jss_clamp(first + count / 2 + jss_random_below(&search->random, count), 0, count)};
}

/* Returns how many moves it has made. */
static int stir(JssWindow *window, JssRandom *random)
{
    JssBeam *beam = jss_beam_create(window, random);
    int made = 0;

    for (int move = 0; move < 30; move++) {
        JssSegment segments[JSS_MOST_SEGMENTS];
        JssStepPlace places[JSS_LONGEST_SEGMENT];
        int rank = jss_random_between(random, window->ranks.first, window->ranks.end - 1);
        int count = jss_draw_segments(window, random, window->pass->order[rank], segments);
        bool is_in = jss_take_out(window, segments, count);

        for (int i = 0; i < count && is_in; i++)
            is_in = jss_find_places(beam, &segments[i], INFINITY, places) &&
                    jss_put_in(window, &segments[i], places);
        if (!is_in || move % 4 == 0)
            jss_undo_move(window);
        made += is_in && move % 4 > 0;
        if (move % 10 == 0 && jss_time_window(window) && !jss_sort_window(window))
            jss_undo_move(window);
    }
    return made;
}

static void a_window_has_the_times_and_costs_of_the_order_that_it_becomes(void **state)
{
    JssHost *host = *state;
    JssScale scale = {.duration = 5, .slope = 2, .penalty = 20};
    JssFeatures seen = 0;
    int made = 0;

    for (int seed = 0; seed < seed_count(1200); seed++, jss_free_since(host, 0)) {
        ShopShape shape = SMALL_SHOP;

        shape.has_teams = seed % 3 > 0;
        shape.has_material = seed % 5 < 2;
        shape.has_bans = seed % 11 == 0;
        shape.without = JSS_HAS_MAX_WAITS; /* a later step may hold back one in the window */

        JssSearch *search = start_search(random_shop(host, seed, shape), seed);
        const JssProblem *problem = search->problem;
        const double *prices = JSS_NEW(host, double, jss_pool_count(problem));
        JssPass *pass = jss_pass_create(host, problem, prices);
        JssPass *fresh = jss_pass_create(host, problem, prices);
        JssDecision *order = JSS_NEW(host, JssDecision, problem->op_count);

        if (!jss_search_start(search) || problem->op_count == 0 ||
            !jss_order_of(host, problem, jss_search_start(search), order) ||
            !jss_pass_load(pass, order))
            continue;

        JssWindow *window = jss_window_create(pass, &scale);

        jss_window_open(window, draw_ranks(search), 1);
        if (jss_range_is_empty(window->ranks))
            continue;
        made += stir(window, &search->random);
        assert_true(jss_time_window(window));
        jss_pass_list(pass, window->ranks, order + window->ranks.first);
        if (!jss_pass_load(fresh, order)) {
            assert_true(pass->end_rank < problem->op_count);
            continue;
        }
        seen |= problem->features;
        for (int rank = 0; rank < pass->end_rank; rank++)
            assert_memory_equal(&pass->nodes[pass->order[rank]].span,
                                &fresh->nodes[fresh->order[rank]].span, sizeof(JssSpan));
        assert_true(jss_pass_load(pass, order));
        assert_int_equal(jss_pass_value(pass), jss_pass_value(fresh));
    }
    assert_int_equal(seen, JSS_PASS_FEATURES & ~JSS_HAS_MAX_WAITS);
    assert_true(made > 3000);
}

/* Of all paths in the window, from the sums of one side. */
static double total_from(const JssPaths *paths, JssSide side)
{
    double total = 0;

    for (int number = 1; number <= paths->count; number++)
        total += paths->nodes[number].sums[side] * paths->nodes[number].extra[!side];
    for (int line = 0; line < paths->line_count; line++) {
        const JssPathNode *end = &paths->nodes[jss_line_end(paths, line, !side)];

        total += paths->nodes[end->line[side]].sums[side] * end->sums[!side];
    }
    return total;
}

static void a_cold_sweep_never_adds_to_the_sum_of_paths(void **state)
{
    JssHost *host = *state;
    static const float noise[JSS_NOISE_LENGTH];
    ShopShape shape = SMALL_SHOP;
    int gains = 0;

    shape.without = ~(JSS_HAS_ALTERNATIVES | JSS_HAS_ZERO_DURATIONS);
    for (int seed = 0; seed < seed_count(400); seed++, jss_free_since(host, 0)) {
        JssSearch *search = start_search(random_shop(host, seed, shape), seed);

        if (search->problem->op_count == 0 || !jss_can_smooth(search->problem))
            continue;

        JssRange ranks = draw_ranks(search);

        if (jss_range_is_empty(ranks))
            continue;

        JssPaths paths = jss_paths_of(jss_path_sums_create(search->schedule), ranks, 2);

        paths.random = &search->random;
        paths.noise = noise;
        for (int number = 1; number <= paths.count; number++) {
            JssPathNode *node = &paths.nodes[number];

            node->sums[JSS_EARLY] =
                node->factor *
                (paths.nodes[node->line[JSS_EARLY]].sums[JSS_EARLY] +
                 paths.nodes[node->job[JSS_EARLY]].sums[JSS_EARLY] + node->extra[JSS_EARLY]);
        }
        for (int sweep = 0; sweep < 6; sweep++) {
            JssSide from = sweep % 2 ? JSS_EARLY : JSS_LATE;
            double before = total_from(&paths, !from);

            jss_sweep_paths(&paths, from, 0);
            assert_true(total_from(&paths, from) <= before * (1 + 1e-9));
            gains += total_from(&paths, from) < 0.99 * before;
        }
    }
    assert_true(gains > 200);
}

static void improve_in_windows(JssSearch *search, JssWindowSearch method, double size,
                               int iterations)
{
    JssBudget budget = jss_search_narrow(search, iterations / 1e9);

    method.size = size;
    if (method.improve)
        jss_search_windows(search, method, NULL);
    jss_search_widen(search, budget);
}

static JssWindowSearch reinsertion(JssSearch *search)
{
    return jss_reinsertion(search, jss_search_start(search), 1);
}

static void both_searches_offer_only_valid_schedules(void **state)
{
    JssHost *host = *state;
    int gains[2] = {0};

    for (int seed = 0; seed < seed_count(900); seed++, jss_free_since(host, 0)) {
        bool smooths = seed % 3 == 0;
        ShopShape shape = SMALL_SHOP;

        shape.scale = seed % 5 == 0 ? 100000 : 1;
        shape.without = smooths ? ~(JSS_HAS_ALTERNATIVES | JSS_HAS_ZERO_DURATIONS) : 0;
        shape.has_teams = seed % 3 == 1;
        shape.has_actuals = !smooths && seed % 4 == 0;

        const JssDocument *document = random_shop(host, seed, shape);
        JssSearch *search = start_search(document, seed);
        const JssProblem *problem = search->problem;
        JssValue dispatched = search->best.value;

        if (!jss_search_start(search) || problem->op_count == 0 ||
            (smooths && !jss_can_smooth(problem)))
            continue;
        improve_in_windows(search, smooths ? jss_smoothing(search) : reinsertion(search),
                           5 + seed % 60, 300);
        assert_only_limits_broken(document, problem, jss_search_start(search), seed);
        gains[smooths] += search->best.value < dispatched;
    }
    assert_true(gains[0] > 200 && gains[1] > 50);
}

/* The first instance of Taillard (1993), whose optimum is 1231. */
static void smoothing_comes_near_a_known_optimum(void **state)
{
    JssSearch *search =
        start_search(taillard_shop(*state, 15, 15, 840612802, 398197754, "makespan", ""), 1);

    improve_in_windows(search, jss_smoothing(search), 150, 3000);
    assert_in_range(search->best.value, 1231, 1231 * 1.06);
}

static void smoothing_fills_the_places_of_stations(void **state)
{
    const JssDocument *document = taillard_shop(*state, 30, 6, 1, 2, "makespan", "0 - 0 - 3");
    JssSearch *search = start_search(document, 1);
    JssValue dispatched = search->best.value;

    assert_true(jss_can_smooth(search->problem));
    jss_prove_cheap_bounds(search);
    improve_in_windows(search, jss_smoothing(search), 120, 1500);
    assert_int_equal(check_timetable(document, search->problem, &search->best).violation_count, 0);
    assert_true(search->best.value < dispatched && search->best.value <= search->bound * 1.02);
}

static void reinsertion_gains_on_dispatching(void **state)
{
    JssSearch *search =
        start_search(taillard_shop(*state, 40, 6, 5, 6, "weighted_tardiness", ""), 1);
    JssValue dispatched = search->best.value;

    improve_in_windows(search, reinsertion(search), 100, 4000);
    assert_true(search->best.value < dispatched * 0.9);
}

/* The pass cannot swap jobs, and a beam is no enumeration, so it may miss a few. */
static void reinsertion_finds_most_optima_that_dispatching_misses(void **state)
{
    JssHost *host = *state;
    int counts[2] = {0};

    for (int seed = 0; seed < seed_count(500); seed++, jss_free_since(host, 0)) {
        const JssDocument *document =
            random_shop(host, seed, seed % 2 ? TINY_SHOP : TINY_TEAM_SHOP);
        JssSearch *search = start_search(document, seed);
        JssValue dispatched = search->best.value;

        if (!jss_search_start(search) || search->problem->op_count == 0)
            continue;

        Optimum optimum = brute_force(document);
        JssValue best = jss_unreported_value(search->problem, optimum.value);

        if (!optimum.is_known || !optimum.exists || dispatched == best)
            continue;
        improve_in_windows(search, reinsertion(search), 100, 600);
        counts[search->best.value == best]++;
    }
    assert_true(counts[true] > 30 && counts[true] > 2 * counts[false]);
}

/* Machines that are never idle are cut into steps, and each job takes one that is about to begin.
 */
static void balancing_finds_a_schedule_without_idle_time(void **state)
{
    enum {
        MACHINES = 30,
        JOBS = 34,
        MAKESPAN = 20000
    };
    JssDocument *document = jss_document_create(*state);
    JssRandom random = {1};
    int machine_ends[MACHINES] = {0};
    int job_ends[JOBS] = {0};

    add_rows(document, "problems makespan");
    for (int m = 0; m < MACHINES; m++)
        add_rows(document, "machines M%d", m);
    for (int job = 0; job < JOBS; job++)
        add_rows(document, "jobs J%d", job);
    for (int step = 0, now = 0; now < MAKESPAN; now++)
        for (int m = 0; m < MACHINES; m++) {
            int job = jss_random_below(&random, JOBS);

            if (machine_ends[m] > now)
                continue;
            while (job_ends[job] > now)
                job = (job + 1) % JOBS;
            machine_ends[m] = job_ends[job] =
                (int)jss_min(MAKESPAN, now + jss_random_between(&random, 1, 1200));
            add_rows(document, "operations J%d %d M%d %d", job, step++, m, job_ends[job] - now);
        }
    jss_document_finish(document);

    JssSearch *search = start_search(document, 1);

    jss_prove_cheap_bounds(search);
    assert_in_range(search->best.value, MAKESPAN * 1.05, 2 * MAKESPAN);
    jss_balance(search, 1);
    assert_int_equal(search->best.value, MAKESPAN);
}

/* A worker whose order is of eight jobs on one machine, so that any will do. */
typedef struct Worker {
    JssRelay *relay;
    char order[9];
} Worker;

/* Job A has a limit, which it breaks by its rank. */
static JssTime load_letters(void *state, const JssDecision *order)
{
    Worker *worker = state;

    for (int rank = 0; rank < 8; rank++)
        worker->order[rank] = (char)('A' + order[rank].choice);
    return strchr(worker->order, 'A') - worker->order;
}

static void hand_in_reversed(const Worker *worker, JssRange ranks, bool keeps_limits)
{
    JssDecision decisions[8];

    for (int rank = ranks.first; rank < ranks.end; rank++)
        decisions[ranks.end - 1 - rank] = (JssDecision){.choice = worker->order[rank] - 'A'};
    jss_relay_hand_in(worker->relay, ranks, decisions, keeps_limits);
}

static void assert_order(const Worker *worker, const char *expected)
{
    jss_relay_claim(worker->relay, (JssRange){0, 0}, 0);
    assert_string_equal(worker->order, expected);
}

static void workers_combine_their_windows_and_drop_what_is_overtaken(void **state)
{
    JssDocument *document = jss_document_create(*state);
    JssDecision order[8];
    Worker workers[2] = {0};
    void *shared = NULL;

    add_rows(document, "problems weighted_flow_time; machines M");
    for (int job = 0; job < 8; job++) {
        add_rows(document, "jobs %c; operations %c 1 M %d", 'A' + job, 'A' + job, 1 + job);
        order[job] = (JssDecision){.choice = job};
    }
    jss_document_finish(document);
    for (int w = 0; w < 2; w++) {
        JssSearch *search = start_search(document, 1);

        ((JssSettings *)search->settings)->worker = w;
        ((JssSettings *)search->settings)->worker_count = 2;
        shared = shared ? shared : jss_alloc(*state, 1, jss_relay_size(search->problem, 2));
        workers[w].relay =
            jss_relay_create(search, shared, order, (JssOrderLoader){load_letters, &workers[w]});
    }

    JssRange first = jss_relay_claim(workers[0].relay, (JssRange){0, 3}, 1000);
    JssRange second = jss_relay_claim(workers[1].relay, (JssRange){2, 7}, 1000);

    assert_true(first.end == 3 && second.first == 3 && second.end == 7);
    hand_in_reversed(&workers[0], first, false);
    hand_in_reversed(&workers[1], second, true);
    assert_order(&workers[0], "CBAGFEDH");
    assert_order(&workers[1], "CBAGFEDH");

    /* A claim that has run out keeps nobody off, and whoever hands in later loses. */
    first = jss_relay_claim(workers[0].relay, (JssRange){0, 4}, -1000);
    second = jss_relay_claim(workers[1].relay, (JssRange){2, 8}, 1000);
    assert_int_equal(second.first, 2);
    hand_in_reversed(&workers[1], (JssRange){3, 8}, false);
    hand_in_reversed(&workers[0], first, false);
    assert_order(&workers[0], "CBAHDEFG");

    /* One that is to keep limits may not break them by more. */
    hand_in_reversed(&workers[1], jss_relay_claim(workers[1].relay, (JssRange){2, 8}, 0), true);
    assert_order(&workers[1], "CBAHDEFG");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        HOSTED_TEST(all_lane_kernels_agree),
        HOSTED_TEST(a_window_has_the_times_and_costs_of_the_order_that_it_becomes),
        HOSTED_TEST(a_cold_sweep_never_adds_to_the_sum_of_paths),
        HOSTED_TEST(both_searches_offer_only_valid_schedules),
        HOSTED_TEST(smoothing_comes_near_a_known_optimum),
        HOSTED_TEST(smoothing_fills_the_places_of_stations),
        HOSTED_TEST(reinsertion_gains_on_dispatching),
        HOSTED_TEST(reinsertion_finds_most_optima_that_dispatching_misses),
        HOSTED_TEST(balancing_finds_a_schedule_without_idle_time),
        HOSTED_TEST(workers_combine_their_windows_and_drop_what_is_overtaken),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
