/* Small shops with a known best plan, one for each rule of real routings. */
#include "check/check.h"
#include "schedule/rows.h"
#include "search/construct/listing.h"
#include "search/methods/job_order.h"
#include "search/methods/sweeps.h"
#include "support/best_plan.h"
#include "support/random_shop.h"

static void branches_run_side_by_side(void **state)
{
    assert_best(
        parse_document(
            *state,
            "problems makespan; machines saw; machines weld; machines sew; machines pack; jobs A;"
            "operations A 1 saw 10; operations A 2 weld 50; operations A 3 sew 20; operations A 4 "
            "pack 5;"
            "steps A 3 1,; steps A 4 2,3,"),
        65);
}

static void a_job_ends_with_its_latest_step(void **state)
{
    const JssDocument *document = parse_document(
        *state, "machines M; machines N; jobs A 0 30; jobs B; precedences A B;"
                "operations A 1 M 50; operations A 2 N 20; operations B 1 N 1; steps A 2 none");
    JssResult result = assert_best(document, 20);

    assert_int_equal(result.job_results.job_results[0].completion_time, 50);
    assert_span(document, &result, "B", 1, 50, 51);
}

static void trays_are_handed_on_as_they_fill(void **state)
{
    assert_best(parse_document(
                    *state, "problems makespan; machines cut; machines drill; jobs A;"
                            "operations A 1 cut 60; operations A 2 drill 120; steps A 1 - 0 - 6"),
                130);
}

static void paint_dries_at_night(void **state)
{
    const JssDocument *document =
        parse_document(*state, "problems makespan; machines paint; machines pack; jobs A;"
                               "downtimes paint 0 480 - 1; downtimes paint 960 1920 - 1;"
                               "downtimes pack 0 480 - 1; downtimes pack 960 1920 - 1;"
                               "operations A 1 paint 30; operations A 2 pack 20; steps A 2 - 600");
    JssResult result = assert_best(document, 1940);

    assert_span(document, &result, "A", 2, 1920, 1940);
}

static void a_mix_is_held_back_until_it_can_be_filled(void **state)
{
    static const char *const jobs[] = {"A", "B", "C"};
    JssDocument *document = jss_document_create(*state);

    add_rows(document, "problems makespan; machines mix; machines fill");
    for (int j = 0; j < JSS_LENGTH(jobs); j++)
        add_rows(document,
                 "jobs %s; operations %s 1 mix 10; operations %s 2 fill 40; steps %s 2 - 0 10",
                 jobs[j], jobs[j], jobs[j], jobs[j]);
    jss_document_finish(document);

    JssResult result = assert_best(document, 130);

    for (int j = 0; j < JSS_LENGTH(jobs); j++)
        assert_in_range(row_of(document, &result.plan, jobs[j], 2)->start_time -
                            row_of(document, &result.plan, jobs[j], 1)->end_time,
                        0, 10);
}

static void work_fits_in_before_a_pin(void **state)
{
    const JssDocument *document = parse_document(
        *state,
        "machines mill; machines spare; jobs visit; jobs A 0 200; operations visit 1 mill 60;"
        "operations visit 1 spare 1; operations A 1 mill 100; steps visit 1 - 0 - 1 500 500 mill");
    JssResult result = assert_best(document, 0);

    assert_span(document, &result, "visit", 1, 500, 560);
}

static void a_step_waits_for_its_parts(void **state)
{
    const JssDocument *document = parse_document(
        *state, "problems makespan; machines cut; machines fit; jobs A;"
                "operations A 1 cut 80; operations A 2 fit 30; steps A 2 - 0 - 1 200");
    JssResult result = assert_best(document, 230);

    assert_span(document, &result, "A", 1, 0, 80);
}

static void a_bench_holds_three(void **state)
{
    assert_best(parse_document(
                    *state,
                    "problems makespan; machines bench 0 - 0 - 3; jobs A; jobs B; jobs C; jobs D;"
                    "operations A 1 bench 60; operations B 1 bench 60; operations C 1 bench 60;"
                    "operations D 1 bench 60"),
                120);
}

/* The earlier plan had B behind A, whose parts are now late. No due time asks for more. */
static void nothing_waits_for_a_station_that_has_room(void **state)
{
    const JssDocument *document = parse_document(
        *state,
        "machines bench 0 - 0 - 2; jobs A 500; jobs B; jobs C 900; operations A 1 bench 10;"
        "operations B 1 bench 10; operations C 1 bench 10; schedule A 1 bench 1 0 10 400 410 410;"
        "schedule B 1 bench 2 0 10 490 500 500; schedule C 1 bench 3 0 10 900 910 910");
    JssResult result = solve_document(document, "sa", 10, "");

    assert_span(document, &result, "B", 1, 0, 10);
}

static void a_machine_that_costs_is_used_only_if_it_pays(void **state)
{
    static const int values[][2] = {{500, 0}, {60, 25}};

    for (int i = 0; i < JSS_LENGTH(values); i++) {
        const JssDocument *document = parse_document(
            *state, jss_format(*state,
                               "machines main; machines spare; jobs A 0 %d; jobs B 0 %d;"
                               "operations A 1 main 60; operations A 1 spare 60 - 0 1 25;"
                               "operations B 1 main 60; operations B 1 spare 60 - 0 1 25",
                               values[i][0], values[i][0]));
        JssResult result = assert_best(document, values[i][1]);

        assert_true(result.operation_cost == (JssWide)values[i][1] * JSS_AMOUNT_SCALE);
    }
}

static void jobs_may_wait_for_each_other_both_ways(void **state)
{
    assert_best(
        parse_document(
            *state,
            "problems makespan; machines M; machines N; jobs A; jobs B;"
            "operations A 1 M 10; operations A 2 M 10; operations B 1 N 30; operations B 2 N 1;"
            "precedences A B 0 1 1; precedences B A 5 1 2"),
        55);
}

static void a_precedence_may_order_two_branches_of_one_job(void **state)
{
    assert_best(
        parse_document(*state,
                       "problems makespan; machines M; machines N; jobs A; operations A 1 M 10; "
                       "operations A 2 N 20;"
                       "operations A 3 M 1; steps A 2 none; steps A 3 1,2,; precedences A A 5 2 1"),
        36);
}

/* One of the two has to end at 120, and that is least late for B. */
static void the_closest_plan_says_which_limit_it_breaks(void **state)
{
    const JssDocument *document =
        parse_document(*state, "machines M; jobs A 0 - 1 - 70; jobs B 0 - 1 - 100; operations A 1 "
                               "M 60; operations B 1 M 60");

    for (int m = 0; m < JSS_LENGTH(general_methods); m++) {
        JssResult result = solve_document(document, general_methods[m], 2000, "");

        assert_true(result.status == JSS_INFEASIBLE ||
                    (m >= EXACT_METHOD_COUNT && result.status == JSS_UNKNOWN));
        assert_int_equal(result.plan.count, 0);
        assert_int_equal(result.broken_limit_count, 1);
        assert_string_equal(jss_document_text(document, result.broken_limits->job), "B");
        assert_int_equal(result.broken_limits->rule, JSS_RULE_DEADLINE);
        assert_int_equal(result.broken_limits->miss, 20);
    }
}

/*
 * Only a start within the last minutes of the shift lets the first step end in time for the second.
 */
static void work_may_pause_over_night_to_keep_a_wait_short(void **state)
{
    const JssDocument *document = parse_document(
        *state,
        "problems makespan; machines M; machines N; jobs A; downtimes M 100 1000 - 1;"
        "downtimes N 0 1000 - 1; operations A 1 M 30; operations A 2 N 10; steps A 2 - 0 5");
    JssResult result = assert_best(document, 1011);

    assert_span(document, &result, "A", 1, 71, 1001);
}

/* Steps of no duration at one instant have an order of their own, and it sets what changes cost. */
static void a_limited_wait_does_not_keep_a_proof_from_ending(void **state)
{
    JssHost *host = *state;
    ShopShape shape = TINY_SHOP;

    shape.with = JSS_HAS_MAX_WAITS | JSS_HAS_ZERO_DURATIONS | JSS_HAS_SETUP_COSTS;
    for (int seed = 0; seed < seed_count(600); seed++) {
        JssStatus status = solve_document(random_shop(host, seed, shape), "cp", 20000, "").status;

        if (status != JSS_OPTIMAL && status != JSS_INFEASIBLE)
            fail_msg("seed %d", seed);
        jss_free_since(host, 0);
    }
}

/* A sits in the oven until 30. B comes first on the list, by its key or by its pin. */
static void a_list_lets_a_fixed_job_out_of_its_machine(void **state)
{
    for (int is_pinned = 0; is_pinned <= 1; is_pinned++) {
        const JssProblem *problem = jss_problem_build(parse_document(
            *state,
            jss_format(*state,
                       "machines oven 0 - 1; machines paint 30; jobs A; jobs B;"
                       "operations A 1 oven 10; operations A 2 paint 5; operations B 1 oven 10;"
                       "fixed_operations A 1 oven 0 10; steps B 1 - 0 - 1 10 %d",
                       is_pinned ? 10 : 25)));
        JssLister *lister = jss_lister_create(*state, problem);

        lister->keys[0] = 1;

        const JssTimetable *timetable = jss_place_list(lister);

        assert_non_null(timetable);
        assert_int_equal(jss_span(timetable, 1).start, 30);
        assert_int_equal(timetable->excess, is_pinned ? 20 : 5);
    }
}

/* By its key, B would take the press while the pinned mix waits for it. */
static void a_list_takes_what_is_tied_to_a_pin_along(void **state)
{
    const JssProblem *problem = jss_problem_build(parse_document(
        *state, "machines mix; machines press; jobs A; jobs B; operations A 1 mix 10;"
                "operations A 2 press 5; operations B 1 press 100; steps A 1 - 0 - 1 10 10;"
                "steps A 2 - 0 5"));
    JssLister *lister = jss_lister_create(*state, problem);

    lister->keys[1] = 1;

    const JssTimetable *timetable = jss_place_list(lister);

    assert_int_equal(timetable->excess, 0);
    assert_int_equal(jss_span(timetable, 1).start, 20);
}

/* Returns whether the search has gained on dispatching. What it leaves has to be valid. */
static bool gains(const JssDocument *document, JssSearch *search,
                  void (*improve)(JssSearch *search))
{
    JssValue dispatched = search->best.value;

    jss_search_narrow(search, 5e-8);
    improve(search);
    assert_int_equal(check_timetable(document, search->problem, &search->best).violation_count, 0);
    return search->best.value < dispatched;
}

static void sweeps_and_job_orders_gain_on_dispatching(void **state)
{
    ShopShape shapes[] = {SMALL_SHOP, SMALL_SHOP};
    int counts[2] = {0};

    shapes[0].with = JSS_HAS_STATIONS;
    shapes[0].without = JSS_HAS_SETUPS | JSS_HAS_BLOCKING | JSS_HAS_DOWNTIMES | JSS_HAS_LIMITS |
                        JSS_HAS_ABSENCES | JSS_HAS_BATCHES;
    shapes[1].with = JSS_HAS_MAX_WAITS;
    for (int seed = 0; seed < seed_count(120); seed++)
        for (int kind = 0; kind < 2; kind++) {
            const JssDocument *document =
                random_shop(*state, kind == 0 ? seed * JSS_OBJECTIVE_COUNT + JSS_MAKESPAN : seed,
                            seed % 3 ? shapes[kind] : with_teams(shapes[kind]));
            JssSearch *search = start_search(document, seed);

            if (jss_search_has_schedule(search) &&
                (kind == 0 ? jss_can_sweep : jss_can_order_jobs)(search->problem))
                counts[kind] += gains(document, search, kind == 0 ? jss_sweep : jss_order_jobs);
            jss_free_since(*state, 0);
        }
    assert_true(counts[0] > 30 && counts[1] > 10);
}

static void the_variants_of_the_papers_refuse_a_rule_by_name(void **state)
{
    const JssDocument *document =
        parse_document(*state, "machines M; machines N; jobs A; operations A 1 M 6; operations A 2 "
                               "N 6; steps A 1 - 0 - 2");

    ASSERT_FAILS((PlainHost *)*state, JSS_ERROR_UNSUPPORTED, "which has lots",
                 solve_document(document, "lr_surrogate", 1, ""));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        HOSTED_TEST(branches_run_side_by_side),
        HOSTED_TEST(a_job_ends_with_its_latest_step),
        HOSTED_TEST(trays_are_handed_on_as_they_fill),
        HOSTED_TEST(paint_dries_at_night),
        HOSTED_TEST(a_mix_is_held_back_until_it_can_be_filled),
        HOSTED_TEST(work_fits_in_before_a_pin),
        HOSTED_TEST(a_step_waits_for_its_parts),
        HOSTED_TEST(a_bench_holds_three),
        HOSTED_TEST(nothing_waits_for_a_station_that_has_room),
        HOSTED_TEST(a_machine_that_costs_is_used_only_if_it_pays),
        HOSTED_TEST(jobs_may_wait_for_each_other_both_ways),
        HOSTED_TEST(a_precedence_may_order_two_branches_of_one_job),
        HOSTED_TEST(the_closest_plan_says_which_limit_it_breaks),
        HOSTED_TEST(work_may_pause_over_night_to_keep_a_wait_short),
        HOSTED_TEST(a_limited_wait_does_not_keep_a_proof_from_ending),
        HOSTED_TEST(a_list_lets_a_fixed_job_out_of_its_machine),
        HOSTED_TEST(a_list_takes_what_is_tied_to_a_pin_along),
        HOSTED_TEST(sweeps_and_job_orders_gain_on_dispatching),
        HOSTED_TEST(the_variants_of_the_papers_refuse_a_rule_by_name),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
