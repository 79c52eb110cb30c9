/* Every method in the table against brute force, on tiny problems that mix every rule. */
#include <stdlib.h>

#include "solve/methods.h"
#include "support/brute_force.h"
#include "support/random_shop.h"

#define SEEDS 1500
#define ITERATIONS 300

/* In turn: the default grid, a horizon that binds, and a coarse grid with such a horizon. */
static const char *options_for(const JssMethod *method, int seed)
{
    static const char *const grids[] = {"", "horizon=4", "horizon=9 resolution=2", "resolution=3"};

    return method->has_prices ? grids[seed / 7 % JSS_LENGTH(grids)] : "";
}

/* An iteration of these is a whole search, or an LP. */
static int iterations_for(const JssMethod *method, int standard)
{
    bool is_heavy = strcmp(method->name, "vns") == 0 || strcmp(method->name, "lr_surrogate") == 0 ||
                    strcmp(method->name, "sa_families") == 0 ||
                    strncmp(method->name, "mip", 3) == 0;

    return is_heavy ? standard / 10 : standard;
}

/* Only an exact method is sure to find a schedule within limits, or out of a near deadlock. */
static bool may_miss(const JssProblem *problem, const JssResult *result)
{
    return result->broken_limit_count > 0 ||
           (jss_has(problem, JSS_HAS_HOLDS) &&
            jss_has(problem, JSS_HAS_ZERO_DURATIONS | JSS_HAS_BLOCKED_JOINS));
}

/* A job may also block a machine while it waits for material. */
static bool may_deadlock(const JssProblem *problem)
{
    return jss_has(problem, MAY_DEADLOCK) ||
           (jss_has(problem, JSS_HAS_MATERIAL) && jss_has(problem, JSS_HAS_BLOCKING));
}

/* The exact methods relax these, and so may leave a gap. */
static bool is_only_approached(const JssProblem *problem)
{
    return jss_has(problem, JSS_HAS_BATCHES) ||
           (jss_has(problem, JSS_HAS_MATERIAL) && jss_has(problem, JSS_HAS_ZERO_DURATIONS)) ||
           (jss_has(problem, JSS_HAS_TEAMS) &&
            (jss_has(problem, JSS_HAS_LOTS) ||
             (jss_has(problem, JSS_HAS_BLOCKING) && !problem->allow_swaps)));
}

/* Returns whether the method found the optimum. jss_solve() itself has run the checker. */
static bool judge_method(const JssDocument *document, const JssProblem *problem,
                         const JssMethod *method, Optimum optimum, int seed)
{
    bool is_exact = (strcmp(method->name, "auto") == 0 || strcmp(method->name, "cp") == 0 ||
                     strcmp(method->name, "mip") == 0) &&
                    !is_only_approached(problem);
    JssResult result = solve_document(document, method->name,
                                      is_exact ? 20000 : iterations_for(method, ITERATIONS),
                                      options_for(method, seed));
    bool has_schedule = result.value != JSS_NO_VALUE;
    bool is_optimal = has_schedule && jss_reported_value(problem, result.value) <= optimum.value;
    const char *fault = NULL;

    if (optimum.is_loose)
        fault = optimum.exists && (result.bound == JSS_NO_VALUE ||
                                   jss_reported_value(problem, result.bound) > optimum.value)
                    ? "has a bound above a schedule's value"
                    : NULL;
    else if (!optimum.exists)
        fault = has_schedule || (is_exact && result.status != JSS_INFEASIBLE)
                    ? "misses that there is no schedule"
                : result.broken_limit_count == 0 && !may_deadlock(problem) ? "names no broken limit"
                                                                           : NULL;
    else if (result.bound == JSS_NO_VALUE ||
             jss_reported_value(problem, result.bound) > optimum.value)
        fault = "has a bound above the optimum";
    else if (has_schedule && jss_reported_value(problem, result.value) < optimum.value)
        fault = "beats the optimum";
    else if (!has_schedule && !may_miss(problem, &result))
        fault = "finds no schedule";
    else if (is_exact && result.status != JSS_OPTIMAL)
        fault = "does not prove the optimum";
    if (fault) {
        print_document(document);
        fail_msg("seed %d: %s %s", seed, method->name, fault);
    }
    return is_optimal || !optimum.exists;
}

static void bound_and_value_enclose_the_optimum(void **state)
{
    JssHost *host = *state;
    int *hits = JSS_NEW(host, int, jss_method_count);
    int *tries = JSS_NEW(host, int, jss_method_count);
    int deadlock_count = 0;
    int impossible_count = 0; /* by their limits */
    JssFeatures features = 0;

    for (int seed = 0; seed < seed_count(SEEDS); seed++) {
        JssMark mark = jss_mark(host);
        ShopShape shape = seed % 5 == 1 || seed % 5 == 2 ? TINY_TEAM_SHOP : TINY_SHOP;

        /* Every fifth shop has one stage, for the methods that need that. */
        if (seed % 5 == 0)
            shape = (ShopShape){
                .jobs = 5,
                .steps = 1,
                .machines = 3,
                .operations = 5,
                .without = seed % 2 ? ~JSS_CLASSIC_BUT(JSS_HAS_PRECEDENCES | JSS_HAS_DOWNTIMES) : 0,
                .has_identical_machines = seed % 3 != 0};

        if (seed % 4 == 3)
            shape = with_material((ShopShape){.jobs = 4,
                                              .steps = shape.steps,
                                              .machines = 3,
                                              .operations = (int)jss_min(shape.operations, 5),
                                              .has_teams = shape.has_teams});
        shape.has_bans = seed % 11 < 2;

        const JssDocument *document = random_shop(host, seed, shape);
        const JssProblem *problem = jss_problem_build(document);
        Optimum optimum = brute_force(document);

        if (!optimum.is_known) {
            jss_free_since(host, mark);
            continue;
        }
        deadlock_count += !optimum.exists && !jss_has(problem, JSS_HAS_HARD_LIMITS);
        impossible_count += !optimum.exists && !optimum.is_loose && !jss_has(problem, MAY_DEADLOCK);
        features |= problem->features;
        for (int m = 0; m < jss_method_count; m++)
            if (accepts(jss_methods[m], problem)) {
                tries[m]++;
                hits[m] += judge_method(document, problem, jss_methods[m], optimum, seed);
            }
        jss_free_since(host, mark);
    }
    assert_true(deadlock_count > 0 && impossible_count > 10);
    assert_int_equal(features, jss_named_features());
    for (int m = 0; m < jss_method_count; m++) {
        print_message("%-18s optimal on %d of %d\n", jss_methods[m]->name, hits[m], tries[m]);
        assert_true(tries[m] >= 40);
        assert_true(2 * hits[m] > tries[m]);
    }
}

/* Too large to enumerate, or for GLPK, but each bound must lie below every value. */
static void methods_agree_on_larger_shops(void **state)
{
    JssHost *host = *state;

    for (int seed = 0; seed < seed_count(SEEDS) / 15; seed++) {
        JssMark mark = jss_mark(host);
        ShopShape shape = seed % 3 ? SMALL_SHOP : with_teams(SMALL_SHOP);

        shape.has_bans = seed % 5 == 0;

        const JssDocument *document =
            random_shop(host, seed, seed % 2 ? shape : with_material(shape));
        const JssProblem *problem = jss_problem_build(document);
        JssValue value = JSS_NO_VALUE;
        JssValue bound = 0;

        for (int m = 0; m < jss_method_count; m++)
            if (accepts(jss_methods[m], problem) && strncmp(jss_methods[m]->name, "mip", 3) != 0) {
                JssResult result = solve_document(document, jss_methods[m]->name,
                                                  iterations_for(jss_methods[m], 40), "");

                value = jss_min(value, result.value);
                bound = jss_max(bound, result.bound);
            }
        assert_true(bound <= value);
        assert_true(value != JSS_NO_VALUE || jss_has(problem, MAY_DEADLOCK | JSS_HAS_HARD_LIMITS));
        jss_free_since(host, mark);
    }
}

static void max_iterations_makes_a_run_repeatable(void **state)
{
    JssHost *host = *state;
    const JssDocument *document = taillard_shop(host, 5, 3, 17, 42, "weighted_tardiness", "");
    const JssProblem *problem = jss_problem_build(document);

    for (int m = 0; m < jss_method_count; m++) {
        if (!accepts(jss_methods[m], problem))
            continue;

        JssResult first =
            solve_document(document, jss_methods[m]->name, iterations_for(jss_methods[m], 200), "");
        JssResult second =
            solve_document(document, jss_methods[m]->name, iterations_for(jss_methods[m], 200), "");

        assert_in_range(first.iterations, 1, 200);
        assert_int_equal(first.bound, second.bound);
        assert_memory_equal(first.plan.schedule, second.plan.schedule,
                            (size_t)first.plan.count * sizeof(JssScheduleRow));
    }
}

static void cancel_method(PlainHost *plain, const JssDocument *document, const char *method,
                          int polls)
{
    jmp_buf on_error;

    plain->on_error = &on_error;
    plain->polls_left = polls;
    if (setjmp(on_error) == 0)
        solve_document(document, method, 1000, "");
    else
        assert_true(strstr(plain->text, "cancelled") || plain->code == JSS_ERROR_LIMIT);
    plain->on_error = NULL;
    plain->polls_left = -1;
}

/* The sanitizer's leak check at exit is what would catch memory that bypassed the host. */
static void a_jump_out_of_any_poll_leaves_nothing_behind(void **state)
{
    PlainHost *plain = *state;
    JssHost *host = &plain->host;
    const JssDocument *document = taillard_shop(host, 8, 5, 5, 9, "total_tardiness", "0 - 1");
    const JssProblem *problem = jss_problem_build(document);
    size_t used = host->memory_used;

    for (int m = 0; m < jss_method_count; m++)
        for (int polls = 0; polls < 12 && accepts(jss_methods[m], problem); polls++) {
            JssMark mark = jss_mark(host);

            cancel_method(plain, document, jss_methods[m]->name, polls * polls);
            jss_free_since(host, mark);
            assert_int_equal(host->memory_used, used);
        }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        HOSTED_TEST(bound_and_value_enclose_the_optimum),
        HOSTED_TEST(methods_agree_on_larger_shops),
        HOSTED_TEST(max_iterations_makes_a_run_repeatable),
        HOSTED_TEST(a_jump_out_of_any_poll_leaves_nothing_behind),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
