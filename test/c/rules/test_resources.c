/* Small shops with a known best plan, one for each rule of people, tools and ovens. */
#include "lagrange/lr.h"
#include "schedule/rows.h"
#include "search/construct/warm.h"
#include "support/best_plan.h"
#include "support/random_shop.h"

#define TWO_MACHINES "problems makespan; machines M; machines N; jobs A; jobs B;"

static const char *team_of(const JssDocument *document, const JssResult *result, const char *job)
{
    return jss_describe_team(document, &result->assignments,
                             row_of(document, &result->plan, job, 1));
}

static void two_presses_share_one_die(void **state)
{
    assert_best(
        parse_document(
            *state, TWO_MACHINES
            "jobs C; resources die; needs A - - - die; needs B - - - die;"
            "operations A 1 M 40; operations A 1 N 40; operations B 1 M 30; operations B 1 N 30;"
            "operations C 1 M 20; operations C 1 N 20"),
        70);
}

static void an_oven_waits_for_a_full_load(void **state)
{
    const JssDocument *document = parse_document(
        *state, "problems makespan; machines oven 0 - 0 - 2 1;"
                "jobs A 0 - 1 x; jobs B 30 - 1 x; jobs C 110 - 1 x; jobs D 110 - 1 x;"
                "operations A 1 oven 100; operations B 1 oven 100; operations C 1 oven 100;"
                "operations D 1 oven 100");
    JssResult result = assert_best(document, 230);

    assert_span(document, &result, "A", 1, 30, 130);
}

static void one_setter_serves_two_machines_in_turn(void **state)
{
    const JssDocument *document =
        parse_document(*state, TWO_MACHINES
                       "resources setter; needs - - - - setter 1 setup; operations A 1 M 100 - 30;"
                       "operations B 1 N 100 - 30");
    JssResult result = assert_best(document, 160);

    assert_string_equal(team_of(document, &result, "A"), "setter (setup)");
}

static void a_setup_is_done_before_the_setter_goes_home(void **state)
{
    const JssDocument *document = parse_document(
        *state, "problems makespan; machines M; jobs A 100; operations A 1 M 10 - 30;"
                "resources setter; absences setter 40 500; needs - - - - setter 1 setup");
    JssResult result = assert_best(document, 110);

    assert_in_range(result.plan.schedule->setup_start, 0, 10);
}

static void a_setter_is_not_called_without_a_setup(void **state)
{
    const JssDocument *document = parse_document(
        *state, "problems makespan; machines M; jobs A; operations A 1 M 10;"
                "resources setter; absences setter 0 500; needs - - - - setter 1 setup");

    assert_int_equal(assert_best(document, 10).assignments.count, 0);
}

static void the_faster_hand_goes_where_it_gains_most(void **state)
{
    const JssDocument *document =
        parse_document(*state, TWO_MACHINES
                       "resources Ann; resources Bob; operations A 1 M 100; operations B 1 N 70;"
                       "needs - - M - Ann 1 work 60; needs - - M - Bob; needs - - N - Ann 1 work "
                       "50; needs - - N - Bob");
    JssResult result = assert_best(document, 70);

    assert_string_equal(team_of(document, &result, "A"), "Ann");
    assert_string_equal(team_of(document, &result, "B"), "Bob");
}

static void a_fixture_stays_mounted_over_night(void **state)
{
    static const char *const shop =
        TWO_MACHINES "operations A 1 M 20; operations B 1 N 30; downtimes M 10 100 night 1; steps "
                     "A 1 - 0 - 1 0 0;"
                     "resources fixture; needs - - - - fixture 1";

    assert_best(parse_document(*state, jss_format(*state, "%s work", shop)), 110);
    assert_best(parse_document(*state, jss_format(*state, "%s throughout", shop)), 140);
}

static void a_thin_shift_slows_the_shop_and_an_empty_one_stops_it(void **state)
{
    static const char *const shop = TWO_MACHINES
        "operations A 1 M 20; operations B 1 N 20; resources crew 2; needs - - - - crew;"
        "absences crew 10 100 late";

    assert_best(parse_document(*state, jss_format(*state, "%s 1", shop)), 40);
    assert_best(parse_document(*state, jss_format(*state, "%s 2", shop)), 110);
}

static void a_fixed_operation_takes_nothing(void **state)
{
    assert_best(
        parse_document(
            *state, TWO_MACHINES
            "operations A 1 M 20; operations B 1 N 20; fixed_operations A 1 M 0 20; resources Ann;"
            "needs - - - - Ann"),
        20);
}

static void a_wait_that_a_setup_rules_out_is_named(void **state)
{
    JssResult result = solve_document(
        parse_document(
            *state,
            "machines M 0 - 1; jobs A; operations A 1 M 2; operations A 2 M 1 - 2; steps A 2 - 0 0;"
            "resources Ann; needs - - - - Ann"),
        "dispatch", 10, "");

    assert_int_equal(result.broken_limit_count, 1);
    assert_int_equal(result.broken_limits->miss, 2);
}

static void a_need_that_can_never_be_met_is_named(void **state)
{
    static const char *const shops[][2] = {
        {"resources crew 2; needs - - M - crew 3",
         "it is 3, and resource \"crew\" has a capacity of 2"},
        {"resources Ann; needs - - - a Ann; needs - - - b Ann", "can never be met together"},
        {"resources Ann; needs - - M - Ann; absences Ann 0 9000000000000000000",
         "\"Ann\" is absent whenever machine \"M\" is open"},
        {"resources Ann; needs - - M - Ann; absences Ann 0 10; absences Ann 20 30; absences Ann 40 "
         "50;"
         "absences Ann 60 70; absences Ann 80 90; downtimes M 10 20 - 1; downtimes M 30 40 - 1;"
         "downtimes M 50 60 - 1; downtimes M 70 80 - 1; downtimes M 90 100 - 1",
         "\"Ann\" is absent whenever machine \"M\" is open"},
        {"resources Ann; needs A 2 - - Ann", "names no step of its job"}};
    PlainHost *plain = *state;

    for (volatile int i = 0; i < JSS_LENGTH(shops); i++)
        ASSERT_FAILS(
            plain, JSS_ERROR_DATA, shops[i][1],
            jss_problem_build(parse_document(
                &plain->host, jss_format(&plain->host, "machines M; jobs A; operations A 1 M 5; %s",
                                         shops[i][0]))));
}

static void mip_refuses_what_it_does_not_model_by_name(void **state)
{
    static const char *const shops[][2] = {
        {"machines M; resources crew 2; needs - - - - crew", "crew"},
        {"machines M; resources Ann; needs - - - - Ann; absences Ann 1 2", "absences"},
        {"machines M 0 - 0 - 2 1", "batch"}};
    PlainHost *plain = *state;

    for (volatile int i = 0; i < JSS_LENGTH(shops); i++)
        ASSERT_FAILS(
            plain, JSS_ERROR_UNSUPPORTED, shops[i][1],
            solve_document(parse_document(&plain->host,
                                          jss_format(&plain->host, "jobs A; operations A 1 M 5; %s",
                                                     shops[i][0])),
                           "mip", 1, ""));
}

/* Twelve jobs of 10, each on a machine of its own, are done in four waves of three. */
static JssDocument *crew_of_three(JssHost *host, const char *objective)
{
    JssDocument *document = jss_document_create(host);

    add_rows(document, "problems %s; resources crew 3; needs - - - - crew", objective);
    for (int j = 0; j < 12; j++)
        add_rows(document, "jobs J%d; machines M%d; operations J%d 1 M%d 10", j, j, j, j);
    jss_document_finish(document);
    return document;
}

static void the_bounds_see_a_crew(void **state)
{
    JssSearch *search = start_search(crew_of_three(*state, "weighted_flow_time"), 1);

    search->best.value += 50;
    search->bound = 0;
    jss_lr_bound(search, 1e-6);
    assert_in_range(jss_reported_value(search->problem, search->bound) / JSS_AMOUNT_SCALE, 295,
                    300);
    assert_int_equal(solve_document(crew_of_three(*state, "makespan"), "dispatch", 1, "").bound,
                     40);
}

static void a_warm_start_keeps_a_plan_with_its_teams(void **state)
{
    JssHost *host = *state;
    int count = 0;

    for (int seed = 0; seed < seed_count(150); seed++) {
        const JssDocument *document = random_shop(host, seed, with_teams(SMALL_SHOP));
        JssResult result = solve_document(document, "sa", 30, "");
        const JssProblem *problem = jss_problem_build(document);
        JssSettings settings = make_settings(host, "auto", 1, "");
        JssSearch *search = jss_begin_search(host, problem, &settings);

        if (result.value != JSS_NO_VALUE && jss_has(problem, JSS_HAS_TEAMS)) {
            jss_warm_start(search,
                           jss_earlier_plan(document, problem, &result.plan, &result.assignments));
            assert_true(search->best.value <= result.value);
            count++;
        }
        jss_free_since(host, 0);
    }
    assert_true(count > 60);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        HOSTED_TEST(two_presses_share_one_die),
        HOSTED_TEST(an_oven_waits_for_a_full_load),
        HOSTED_TEST(one_setter_serves_two_machines_in_turn),
        HOSTED_TEST(a_setup_is_done_before_the_setter_goes_home),
        HOSTED_TEST(a_setter_is_not_called_without_a_setup),
        HOSTED_TEST(the_faster_hand_goes_where_it_gains_most),
        HOSTED_TEST(a_fixture_stays_mounted_over_night),
        HOSTED_TEST(a_thin_shift_slows_the_shop_and_an_empty_one_stops_it),
        HOSTED_TEST(a_fixed_operation_takes_nothing),
        HOSTED_TEST(a_wait_that_a_setup_rules_out_is_named),
        HOSTED_TEST(a_need_that_can_never_be_met_is_named),
        HOSTED_TEST(mip_refuses_what_it_does_not_model_by_name),
        HOSTED_TEST(the_bounds_see_a_crew),
        HOSTED_TEST(a_warm_start_keeps_a_plan_with_its_teams),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
