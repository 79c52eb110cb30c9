/* The bounds for large shops: the fluid, and machines' speeds. */
#include "lagrange/fluid_bound.h"
#include "schedule/alone.h"
#include "solve/bounds.h"
#include "support/brute_force.h"
#include "support/random_shop.h"

static JssValue fluid_bound_of(JssSearch *search)
{
    search->bound = -1;
    return jss_fluid_bound(search, 1) ? search->bound : -1;
}

static void the_fluid_is_never_above_the_optimum(void **state)
{
    JssHost *host = *state;
    int above_alone = 0;

    for (int seed = 0; seed < seed_count(400); seed++) {
        const JssDocument *document =
            random_shop(host, seed, seed % 3 ? TINY_SHOP : TINY_TEAM_SHOP);
        JssSearch *search = start_search(document, seed);
        JssValue bound = search->problem->op_count > 0 ? fluid_bound_of(search) : -1;

        if (bound > 0) {
            Optimum optimum = brute_force(document);
            JssAlone alone = jss_alone(host, search->problem);

            assert_true(!optimum.is_known ||
                        jss_reported_value(search->problem, bound) <= optimum.value);
            above_alone += bound > jss_alone_term(search->problem, &alone);
        }
        jss_free_since(host, 0);
    }
    assert_true(above_alone > 20);
}

/* Here its cells are several ticks long, and often hold an operation. */
static void the_fluid_is_never_above_a_good_schedule(void **state)
{
    JssHost *host = *state;
    int close_count = 0;

    for (int seed = 0; seed < seed_count(40); seed++) {
        ShopShape shape = {.jobs = 60,
                           .steps = 3,
                           .machines = 3,
                           .operations = 150,
                           .without = JSS_HAS_LIMITS | MAY_DEADLOCK,
                           .has_teams = seed % 2,
                           .scale = 1 + seed % 7};
        const JssDocument *document = random_shop(host, seed, shape);
        JssSearch *search = start_search(document, seed);
        JssValue bound = search->problem->op_count > 0 ? fluid_bound_of(search) : -1;

        if (bound > 0) {
            JssValue value = solve_document(document, "sa", 500, "").value;

            assert_true(bound <= value);
            close_count += bound > value / 2;
        }
        jss_free_since(host, 0);
    }
    assert_true(close_count > 3);
}

/* One machine's flow time is least by Smith's rule, which the order of these jobs follows. */
static void the_fluid_comes_close_where_one_machine_decides(void **state)
{
    JssDocument *document = jss_document_create(*state);
    JssValue optimum = 0;
    JssTime work = 0;

    add_rows(document, "problems weighted_flow_time; machines M");
    for (int day = 0; day < 60; day++)
        add_rows(document, "downtimes M %d %d night 1", 15000 * day + 10000, 15000 * day + 15000);
    for (int job = 0; job < 500; job++) {
        int weight = 5 - job / 100;

        add_rows(document, "jobs J%d 0 - %d; operations J%d 1 M %d", job, weight, job, 500 + job);
        work += 500 + job;
        optimum += weight * (work + (work - 1) / 10000 * 5000);
    }
    jss_document_finish(document);
    assert_in_range(fluid_bound_of(start_search(document, 1)), optimum - optimum / 25, optimum);
}

static void machines_of_three_speeds_count_as_their_sum(void **state)
{
    JssDocument *document = jss_document_create(*state);
    JssRandom random = {1};
    JssValue total = 0;

    add_rows(document, "problems makespan; machines A; machines B; machines C");
    for (int job = 0; job < 60; job++) {
        int pieces = jss_random_between(&random, 10, 99);

        add_rows(document,
                 "jobs J%d; operations J%d 1 A %d; operations J%d 1 B %d; operations J%d 1 C %d",
                 job, job, 2 * pieces, job, 3 * pieces, job, 6 * pieces);
        total += pieces;
    }
    jss_document_finish(document);

    JssSearch *search = start_search(document, 1);

    jss_prove_cheap_bounds(search);
    assert_int_equal(search->bound, total);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        HOSTED_TEST(the_fluid_is_never_above_the_optimum),
        HOSTED_TEST(the_fluid_is_never_above_a_good_schedule),
        HOSTED_TEST(the_fluid_comes_close_where_one_machine_decides),
        HOSTED_TEST(machines_of_three_speeds_count_as_their_sum),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
