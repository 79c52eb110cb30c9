/* The constraint model against brute force and against schedules that are known to exist. */
#include "cp/lns.h"
#include "cp/model.h"
#include "search/methods/improve.h"
#include "support/brute_force.h"
#include "support/random_shop.h"

static JssAnswer ask(JssSearch *search, JssValue limit, int64_t dead_ends)
{
    JssMark mark = jss_mark(search->host);
    JssAnswer answer = jss_model_solve(jss_model_create(search, limit, NULL), dead_ends);

    jss_free_since(search->host, mark);
    return answer;
}

/* The model alone, with no schedule to guide it. */
static void the_optimum_is_solved_and_less_is_refuted(void **state)
{
    JssHost *host = *state;
    int proof_count = 0;

    for (int seed = 0; seed < seed_count(400); seed++) {
        const JssDocument *document = random_shop(host, 9000 + seed, TINY_SHOP);
        Optimum optimum = brute_force(document);
        JssSearch *search = start_search(document, seed);
        const JssProblem *problem = search->problem;
        JssValue value = (JssValue)(optimum.value / problem->value_unit) - problem->base_value;

        if (optimum.exists && problem->op_count > 0) {
            assert_int_equal(ask(search, value, 100000), JSS_SOLVED);
            assert_int_equal(jss_schedule_value(search->schedule), value);
            assert_int_equal(ask(search, value - 1, 100000), JSS_REFUTED);
            proof_count++;
        }
        jss_free_since(host, 0);
    }
    assert_true(proof_count > 300);
}

/* A wrong clause would sooner or later cut off a schedule that a local search has found. */
static void the_value_of_a_known_schedule_is_never_refuted(void **state)
{
    JssHost *host = *state;
    int solved_count = 0;

    for (int seed = 0; seed < seed_count(150); seed++) {
        ShopShape shape = {.jobs = 8, .steps = 4, .machines = 4, .operations = 22};
        const JssDocument *document =
            seed % 3 == 0 ? taillard_shop(host, 7, 5, seed + 1, seed + 2, "makespan", "")
                          : random_shop(host, seed, seed % 3 == 1 ? shape : with_teams(shape));
        JssSearch *search = start_search(document, seed);

        if (jss_search_has_schedule(search) && search->problem->op_count > 0) {
            jss_improve(search, 1e-6);

            JssAnswer answer = ask(search, search->best.value, 2000);

            assert_int_not_equal(answer, JSS_REFUTED);
            solved_count += answer == JSS_SOLVED;
        }
        jss_free_since(host, 0);
    }
    assert_true(solved_count > 70);
}

static void a_ten_by_ten_job_shop_is_proved(void **state)
{
    const JssDocument *document =
        taillard_shop(*state, 10, 10, 840612802, 398197754, "makespan", "");
    JssResult proof = solve_document(document, "cp", 100000, "");
    JssResult tabu = solve_document(document, "tabu", 30000, "");

    assert_int_equal(proof.status, JSS_OPTIMAL);
    assert_int_equal(proof.value, tabu.value);
    assert_true(tabu.bound < tabu.value);
}

static void a_blocking_shop_is_proved_after_clauses_are_forgotten(void **state)
{
    const JssDocument *document = taillard_shop(*state, 10, 5, 11, 12, "makespan", "0 - 1");
    JssSearch *search = start_search(document, 1);
    JssResult annealed = solve_document(document, "sa", 30000, "");
    int64_t before = search->iterations;

    assert_int_equal(ask(search, annealed.value - 1, 100000), JSS_REFUTED);
    assert_true(search->iterations - before > 2000);
    assert_int_equal(ask(search, annealed.value, 100000), JSS_SOLVED);
}

/* Bounds that rise by 3 a round would take 1e11 rounds to find out that the three cannot be. */
static void a_short_cycle_in_a_long_horizon_is_refuted_at_once(void **state)
{
    JssHost *host = *state;
    JssSearch *search =
        start_search(parse_document(host, "machines M; jobs A; operations A 1 M 1"), 1);

    for (int lead_count = 0; lead_count <= 2; lead_count += 2) {
        JssSolver *solver = jss_solver_create(search, NULL, NULL, NULL);
        JssLiteral guard = jss_solver_boolean(solver);
        int views[5];

        for (int i = 0; i < 5; i++)
            views[i] = jss_solver_integer(solver, i < lead_count ? 1000 : 0, 300000000000);
        for (int i = 0; i < 5; i++)
            jss_solver_edge(solver, guard, views[i], views[i == 4 ? 2 : i + 1], 1, JSS_NONE);
        jss_solver_prefer(solver, guard);
        assert_int_equal(jss_solver_run(solver, 10), JSS_SOLVED);
        assert_true(jss_solver_holds(solver, jss_not(guard)));
    }
}

static void large_neighbourhoods_improve_shops_of_every_kind(void **state)
{
    JssHost *host = *state;
    int gain_count = 0;

    for (int seed = 0; seed < 60; seed++) {
        JssSearch *search = start_search(random_shop(host, seed, SMALL_SHOP), seed);
        JssValue dispatched = search->best.value;
        JssTechnique lns = jss_lns(search);

        if (jss_search_has_schedule(search) && search->problem->op_count > 0 && lns.share > 0) {
            jss_search_narrow(search, 4e-7);
            lns.take_turn(search, lns.state);
            jss_search_load(search, &search->best);
            assert_int_equal(jss_schedule_value(search->schedule), search->best.value);
            gain_count += search->best.value < dispatched;
        }
        jss_free_since(host, 0);
    }
    assert_true(gain_count > 20);
}

static void numbers_beyond_the_literals_are_refused_by_cp_alone(void **state)
{
    const JssDocument *document = parse_document(
        *state,
        "machines M; jobs A 0 0; jobs B 0 0; operations A 1 M 1; operations B 1 M 900000000000");

    ASSERT_FAILS((PlainHost *)*state, JSS_ERROR_UNSUPPORTED, "a horizon, a setup or a cost",
                 solve_document(document, "cp", 100, ""));
    assert_int_equal(solve_document(document, "auto", 100, "").value, 900000000002);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        HOSTED_TEST(the_optimum_is_solved_and_less_is_refuted),
        HOSTED_TEST(the_value_of_a_known_schedule_is_never_refuted),
        HOSTED_TEST(a_ten_by_ten_job_shop_is_proved),
        HOSTED_TEST(a_blocking_shop_is_proved_after_clauses_are_forgotten),
        HOSTED_TEST(a_short_cycle_in_a_long_horizon_is_refuted_at_once),
        HOSTED_TEST(large_neighbourhoods_improve_shops_of_every_kind),
        HOSTED_TEST(numbers_beyond_the_literals_are_refused_by_cp_alone),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
