/* The dynamic program against enumeration, its kernels against each other, and the bounds. */
#include "lagrange/crew.h"
#include "lagrange/lr.h"
#include "lagrange/relaxation.h"
#include "support/brute_force.h"
#include "support/random_shop.h"

static void all_kernels_agree(void **state)
{
    enum {
        SIZE = 70
    };
    const JssKernels *kernels[] = {&jss_portable_kernels, jss_best_kernels()};
    JssRandom random = {1};

    (void)state;
    for (int trial = 0; trial < 2000; trial++) {
        int32_t in[3][SIZE];
        int32_t out[2][2][SIZE] = {0};
        int count = trial % SIZE;

        for (int i = 0; i < 3 * SIZE; i++)
            in[i / SIZE][i % SIZE] =
                jss_random_between(&random, -1000, trial % 2 ? JSS_UNREACHABLE : 1000);
        for (int k = 0; k < 2; k++) {
            kernels[k]->running_least(in[2][0], out[k][0], in[0], in[1], in[2], count);
            memcpy(out[k][1], in[2], sizeof in[2]);
            kernels[k]->lower_to_sum(out[k][1], in[0], in[1], count);
        }
        assert_memory_equal(out[0], out[1], sizeof out[0]);
    }
}

/* What op's stay costs, given its parent's (or NULL); JSS_NO_VALUE if it ends too late for that. */
static int64_t cost_of_stay(const JssPrices *prices, JssStay stay, const JssStay *parent)
{
    const JssGrid *grid = prices->grid;
    const JssWay *way = &grid->ways[stay.way];
    const int32_t *sums = jss_price_sums(prices, way->row);

    if (parent && stay.end > jss_grid_departure(grid, way, &grid->ways[parent->way], parent->start))
        return JSS_NO_VALUE;
    return jss_prices_cost(prices, jss_grid_setup_cost(grid, way)) +
           (int64_t)way->size * (sums[parent && way->holds ? parent->start : stay.end] -
                                 sums[stay.start - way->lead]) +
           (parent ? 0 : jss_prices_cost(prices, jss_grid_job_cost(grid, way, stay.end)));
}

/* Of op and all that leads to it in the tree. */
static int64_t cheapest_before(const JssPrices *prices, int op, const JssStay *parent)
{
    const JssGrid *grid = prices->grid;
    int64_t least = JSS_NO_VALUE;

    for (int w = grid->op_ways[op].first; w < grid->op_ways[op].end; w++)
        for (int start = grid->ways[w].first; start <= grid->ways[w].last; start++) {
            JssStay stay = {.way = w, .start = start, .end = jss_way_end(&grid->ways[w], start)};
            int64_t cost = stay.end == JSS_NONE ? JSS_NO_VALUE : cost_of_stay(prices, stay, parent);

            for (int child = 0; child < op && cost != JSS_NO_VALUE; child++) {
                int64_t rest = jss_grid_parent(grid->problem, child) == op
                                   ? cheapest_before(prices, child, &stay)
                                   : 0;

                cost = rest == JSS_NO_VALUE ? rest : cost + rest;
            }
            least = jss_min(least, cost);
        }
    return least;
}

static void check_job(JssJobSolver *solver, const JssPrices *prices, int job, bool is_exact)
{
    const JssProblem *problem = prices->grid->problem;
    const JssJob *row = &problem->jobs[job];
    int64_t cost = jss_solve_job(solver, job);
    int64_t least = cheapest_before(prices, row->last_op, NULL);
    int64_t traced = 0;

    if (least == JSS_NO_VALUE) {
        assert_true(cost >= JSS_UNREACHABLE);
        return;
    }
    for (int op = row->first_op; op <= row->last_op; op++)
        traced +=
            cost_of_stay(prices, prices->stays[op],
                         op == row->last_op ? NULL : &prices->stays[jss_grid_parent(problem, op)]);
    assert_int_equal(traced, cost);

    /* On a coarse grid, in a tree or with links, it may leave out paths that no real schedule has.
     */
    assert_true(is_exact ? cost == least : cost >= least);
}

static void the_dynamic_program_agrees_with_enumeration(void **state)
{
    JssHost *host = *state;
    int count = 0;

    for (int seed = 0; seed < 500; seed++) {
        const JssProblem *problem = jss_problem_build(random_shop(host, seed, TINY_SHOP));
        JssRandom random = {(uint64_t)seed};
        JssGridPlan plan = {1000000, problem->earliest_start + 5 + seed % 20, 1 + (seed % 4 == 0),
                            1000000, true};
        JssGrid *grid = problem->op_count > 0 ? jss_grid_create(host, problem, plan) : NULL;
        JssPrices *prices = grid ? jss_prices_create(grid) : NULL;
        JssJobSolver *solver = grid
                                   ? jss_job_solver_create(prices, seed % 2 ? jss_best_kernels()
                                                                            : &jss_portable_kernels)
                                   : NULL;

        for (int round = 0; grid && round < 3; round++) {
            for (int i = 0; i < prices->count; i++)
                prices->values[i] = (float)(jss_random_below(&random, 3) *
                                            jss_random_share(&random) * (1 + seed % 9));
            jss_prices_round(prices);
            for (int job = 0; job < problem->job_count; job++, count++)
                check_job(solver, prices, job,
                          round == 0 || (plan.step == 1 &&
                                         !jss_has(problem, JSS_HAS_BRANCHES | JSS_HAS_STEP_LINKS)));
        }
        jss_free_since(host, 0);
    }
    assert_true(count > 3000);
}

/* With the optimum's value just out of reach, a bound that is too high has nowhere to hide. */
static void bounds_hold_against_a_poor_schedule(void **state)
{
    static const char *const grids[] = {"", "horizon=3", "resolution=2", "horizon=10 resolution=3"};
    JssHost *host = *state;
    int raised = 0;

    for (int seed = 0; seed < seed_count(1500); seed++) {
        const JssDocument *document =
            random_shop(host, seed, seed % 3 ? TINY_SHOP : TINY_TEAM_SHOP);
        JssSearch *search = start_search(document, seed);
        JssSettings settings = make_settings(host, "lr", 1000000, grids[seed / 7 % 4]);
        Optimum optimum = brute_force(document);

        search->settings = &settings;
        if (optimum.is_known && optimum.exists && jss_search_has_schedule(search) &&
            search->problem->op_count > 0) {
            search->best.value += 2; /* so that even an optimal schedule leaves room to go wrong */
            search->bound = 0;
            jss_lr_bound(search, 0.0000004);
            if (jss_reported_value(search->problem, search->bound) > optimum.value) {
                print_document(document);
                fail_msg("seed %d", seed);
            }
            raised += jss_reported_value(search->problem, search->bound) == optimum.value;
        }
        jss_free_since(host, 0);
    }
    assert_true(raised > 500);
}

static void a_finer_tick_gives_the_same_bound(void **state)
{
    JssHost *host = *state;
    JssValue bounds[2];

    for (int i = 0; i < 2; i++) {
        JssDocument *document = jss_document_create(host);
        JssRandom random = {5};
        int scale = i ? 60 : 1;

        add_rows(document, "machines M; machines N");
        for (int j = 0; j < 12; j++) {
            int first = scale * jss_random_between(&random, 1, 9);
            int second = scale * jss_random_between(&random, 1, 9);

            add_rows(document, "jobs J%d 0 %d %d; operations J%d 1 M %d; operations J%d 2 N %d", j,
                     3 * scale * j, 1 + j % 3, j, first, j, second);
        }
        jss_document_finish(document);

        JssResult result = solve_document(document, "lr", 4000, "");

        assert_true(result.price_count > 0);
        assert_true(result.bound > result.value * 8 / 10);
        bounds[i] = result.bound / scale;
    }
    assert_in_range(bounds[1], bounds[0] - 2, bounds[0] + 2);
}

static void each_variant_beats_the_cheap_bounds(void **state)
{
    static const char *const runs[][2] = {{"lr", ""},
                                          {"lr_surrogate", "vns_rounds=1"},
                                          {"lr_operations", ""},
                                          {"lr_relax_and_cut", ""},
                                          {"lr_relax_and_cut", "dualize=all"}};
    const JssDocument *document =
        parse_document(*state, "machines M; machines N; jobs A 0 2 5; jobs B 0 3 1; jobs C 0 2 3; "
                               "jobs D 0 4 9; jobs E 0 1 2;"
                               "operations A 1 M 3; operations A 1 N 7; operations B 1 M 2; "
                               "operations B 1 N 6; operations C 1 M 4;"
                               "operations C 1 N 9; operations D 1 M 4; operations D 1 N 5; "
                               "operations E 1 M 1; operations E 1 N 8");
    JssValue cheap = solve_document(document, "dispatch", 1, "").bound;

    for (int i = 0; i < JSS_LENGTH(runs); i++) {
        JssResult result = solve_document(document, runs[i][0], 1000, runs[i][1]);

        if (result.bound <= cheap || result.price_count == 0)
            fail_msg("%s %s", runs[i][0], runs[i][1]);
    }
}

/* Twelve jobs of 10 are done in four waves of three, or in six of two if they are larger. */
static void a_station_is_priced_by_its_capacity(void **state)
{
    static const int shops[][3] = {{3, 1, 300}, {500, 200, 420}};

    for (int i = 0; i < JSS_LENGTH(shops); i++) {
        JssDocument *document = jss_document_create(*state);

        add_rows(
            document,
            "problems weighted_flow_time; machines bench 0 - 0 - %d; machines out 0 - 0 - null",
            shops[i][0]);
        for (int j = 0; j < 12; j++)
            add_rows(document, "jobs J%d; operations J%d 1 bench 10 - 0 %d; operations J%d 2 out 0",
                     j, j, shops[i][1], j);
        jss_document_finish(document);

        JssSearch *search = start_search(document, 1);

        search->best.value += 50;
        search->bound = 0;
        jss_lr_bound(search, 1e-6);
        assert_in_range(jss_reported_value(search->problem, search->bound) / JSS_AMOUNT_SCALE,
                        i == 0 ? 295 : 340, shops[i][2]);
    }
}

static void a_trial_makespan_is_refuted(void **state)
{
    const JssDocument *document =
        taillard_shop(*state, 6, 6, 840612802, 398197754, "makespan", "0 - 1");

    assert_true(solve_document(document, "lr", 3000, "").bound >
                solve_document(document, "dispatch", 1, "").bound);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        HOSTED_TEST(all_kernels_agree),
        HOSTED_TEST(the_dynamic_program_agrees_with_enumeration),
        HOSTED_TEST(bounds_hold_against_a_poor_schedule),
        HOSTED_TEST(a_finer_tick_gives_the_same_bound),
        HOSTED_TEST(each_variant_beats_the_cheap_bounds),
        HOSTED_TEST(a_station_is_priced_by_its_capacity),
        HOSTED_TEST(a_trial_makespan_is_refuted),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
