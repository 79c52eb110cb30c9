/* The searches for large shops, and the relay between their workers. */
#include "search/construct/balancing.h"
#include "search/windows/path_sums.h"
#include "search/windows/reinsertion.h"
#include "search/windows/relay.h"
#include "search/windows/smoothing.h"
#include "search/windows/strands.h"
#include "solve/bounds.h"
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

/* Some ranks without a ring, after all holds. */
static JssRange draw_ranks(JssSearch *search)
{
    const JssProblem *problem = search->problem;
    int first = jss_random_below(&search->random, problem->op_count / 2 + 1);
    int end = first + problem->op_count / 2 + jss_random_below(&search->random, problem->op_count);
    JssRange ranks = {first, first};

    for (int i = 0; i < problem->hold_count; i++)
        ranks.first = ranks.end =
            (int)jss_max(ranks.first, search->schedule->rank[problem->holds[i]] + 1);
    while (ranks.end < jss_min(end, problem->op_count) &&
           search->schedule->order[ranks.end].ring == JSS_RING_NONE)
        ranks.end++;
    return ranks;
}

/* Returns how many moves it has made. */
static int stir(JssSearch *search, JssSlab *slab, JssRange ranks)
{
    JssEffects *effects = jss_effects_create(search->schedule);
    int made = 0;

    jss_estimate_effects(effects, ranks.end);

    JssWeaver *weaver =
        jss_weaver_create(jss_outlets_create(slab, effects, 1, 1), &search->random, 1);

    for (int move = 0; move < 30; move++) {
        JssStrand strands[3];
        int count = 0;
        bool is_in = true;

        for (int i = 0, job = JSS_NONE; i < JSS_LENGTH(strands); i++) {
            int knot = JSS_FIRST_KNOT + jss_random_below(&search->random, slab->op_count);
            int own = search->problem->ops[slab->knots.items[knot].op].job;

            strands[count] = jss_strand_at(slab, knot, move % 3 > 0);
            strands[count].from = jss_knot_span(slab, knot).start + move - 20;
            count += strands[count].length > 0 && own > job;
            job = (int)jss_max(job, own);
        }
        if (count == 0)
            continue;
        jss_take_out_strands(weaver, strands, count);
        for (int i = 0; i < count && is_in; i++)
            is_in = jss_put_in_strand(weaver, &strands[count - 1 - i], INFINITY);
        if (!is_in || move % 4 == 0)
            jss_restore_strands(weaver);
        made += is_in && move % 4 > 0;
    }
    jss_weaver_sort(weaver);
    return made;
}

static void a_slab_has_the_times_and_costs_of_the_schedule_that_it_becomes(void **state)
{
    JssHost *host = *state;
    ShopShape shape = SMALL_SHOP;
    JssFeatures seen = 0;
    int made = 0;

    shape.without = ~JSS_REINSERTION_FEATURES;
    for (int seed = 0; seed < seed_count(1500); seed++, jss_free_since(host, 0)) {
        JssSearch *search = start_search(random_shop(host, seed, shape), seed);
        const JssProblem *problem = search->problem;

        if (!jss_search_has_schedule(search) || problem->op_count == 0 ||
            !jss_fits_list(problem, JSS_REINSERTION_FEATURES))
            continue;

        JssRelay *relay = jss_relay_create(search, NULL);
        JssRange ranks = jss_relay_claim(relay, draw_ranks(search), 1);
        int32_t *choices = JSS_NEW(host, int32_t, problem->op_count);

        if (jss_range_is_empty(ranks))
            continue;

        JssSlab *slab = jss_slab_create(search->schedule, ranks);
        JssValue other_costs = search->schedule->setup_term - slab->setup_term;

        made += stir(search, slab, ranks);
        seen |= problem->features;
        jss_slab_list(slab, choices);
        jss_relay_hand_in(relay, ranks, choices);
        assert_int_equal(search->schedule->setup_term, other_costs + slab->setup_term);
        for (int knot = JSS_FIRST_KNOT; jss_is_in_slab(slab, knot); knot++) {
            int op = slab->knots.items[knot].op;

            assert_int_equal(search->schedule->timetable.choice[op],
                             slab->knots.items[knot].choice);
            assert_int_equal(jss_start(search->schedule, op), jss_knot_span(slab, knot).start);
            assert_int_equal(jss_end(search->schedule, op), jss_knot_span(slab, knot).end);
        }
    }
    assert_int_equal(seen, JSS_REINSERTION_FEATURES);
    assert_true(made > 3000);
}

/* Of all paths in the slab, from the sums of one side. */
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
    jss_search_windows(search, method, NULL);
    jss_search_widen(search, budget);
}

static void both_searches_offer_only_valid_schedules(void **state)
{
    JssHost *host = *state;
    int gains[2] = {0};

    for (int seed = 0; seed < seed_count(600); seed++, jss_free_since(host, 0)) {
        bool smooths = seed % 2;
        ShopShape shape = SMALL_SHOP;

        shape.scale = seed % 5 == 0 ? 100000 : 1;
        shape.without =
            smooths ? ~(JSS_HAS_ALTERNATIVES | JSS_HAS_ZERO_DURATIONS) : ~JSS_REINSERTION_FEATURES;

        const JssDocument *document = random_shop(host, seed, shape);
        JssSearch *search = start_search(document, seed);
        const JssProblem *problem = search->problem;
        JssValue dispatched = search->best.value;

        if (!jss_search_has_schedule(search) || problem->op_count == 0 ||
            !(smooths ? jss_can_smooth(problem) : jss_fits_list(problem, JSS_REINSERTION_FEATURES)))
            continue;
        improve_in_windows(search, smooths ? jss_smoothing(search) : jss_reinsertion(search),
                           5 + seed % 60, 300);
        assert_int_equal(check_timetable(document, problem, &search->best).violation_count, 0);
        gains[smooths] += search->best.value < dispatched;
    }
    assert_true(gains[0] > 50 && gains[1] > 50);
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

    improve_in_windows(search, jss_reinsertion(search), 100, 4000);
    assert_true(search->best.value < dispatched * 0.9);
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

/* Reverses the slab: in a shop of one machine any order will do. */
static void hand_in_reversed(JssRelay *relay, const JssSearch *search, JssRange ranks)
{
    int32_t choices[8];

    for (int rank = ranks.first; rank < ranks.end; rank++)
        choices[ranks.end - 1 - rank] =
            search->schedule->timetable.choice[search->schedule->order[rank].op];
    jss_relay_hand_in(relay, ranks, choices);
}

static void assert_order(JssRelay *relay, const JssSearch *search, const char *expected)
{
    char order[9] = "";

    jss_relay_claim(relay, (JssRange){0, 0}, 0);
    for (int rank = 0; rank < 8; rank++)
        order[rank] = (char)('A' + search->schedule->order[rank].op);
    assert_string_equal(order, expected);
}

static void workers_combine_their_slabs_and_drop_what_is_overtaken(void **state)
{
    JssDocument *document = jss_document_create(*state);
    JssSearch *searches[2];
    JssRelay *relays[2];
    void *workshop = NULL;

    add_rows(document, "problems weighted_flow_time; machines M");
    for (int job = 0; job < 8; job++)
        add_rows(document, "jobs %c; operations %c 1 M %d", 'A' + job, 'A' + job, 1 + job);
    jss_document_finish(document);
    for (int worker = 0; worker < 2; worker++) {
        JssSearch *search = searches[worker] = start_search(document, 1);

        ((JssSettings *)search->settings)->worker = worker;
        ((JssSettings *)search->settings)->worker_count = 2;
        workshop = workshop ? workshop : jss_alloc(*state, 1, jss_relay_size(search->problem, 2));
        relays[worker] = jss_relay_create(search, workshop);
    }

    JssRange first = jss_relay_claim(relays[0], (JssRange){0, 3}, 1000);
    JssRange second = jss_relay_claim(relays[1], (JssRange){2, 7}, 1000);

    assert_true(first.end == 3 && second.first == 3 && second.end == 7);
    hand_in_reversed(relays[0], searches[0], first);
    hand_in_reversed(relays[1], searches[1], second);
    assert_order(relays[0], searches[0], "CBAGFEDH");
    assert_order(relays[1], searches[1], "CBAGFEDH");

    /* A claim that has run out keeps nobody off, and whoever hands in later loses. */
    first = jss_relay_claim(relays[0], (JssRange){0, 4}, -1000);
    second = jss_relay_claim(relays[1], (JssRange){2, 8}, 1000);
    assert_int_equal(second.first, 2);
    hand_in_reversed(relays[1], searches[1], second);
    hand_in_reversed(relays[0], searches[0], first);
    assert_order(relays[0], searches[0], "CBHDEFGA");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        HOSTED_TEST(all_lane_kernels_agree),
        HOSTED_TEST(a_slab_has_the_times_and_costs_of_the_schedule_that_it_becomes),
        HOSTED_TEST(a_cold_sweep_never_adds_to_the_sum_of_paths),
        HOSTED_TEST(both_searches_offer_only_valid_schedules),
        HOSTED_TEST(smoothing_comes_near_a_known_optimum),
        HOSTED_TEST(smoothing_fills_the_places_of_stations),
        HOSTED_TEST(reinsertion_gains_on_dispatching),
        HOSTED_TEST(balancing_finds_a_schedule_without_idle_time),
        HOSTED_TEST(workers_combine_their_slabs_and_drop_what_is_overtaken),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
