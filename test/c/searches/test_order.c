/* The pass, which turns an order into times. */
#include "search/order/pass.h"
#include "support/random_shop.h"

static JssPass *create_pass(const JssProblem *problem, JssHost *host)
{
    return jss_pass_create(host, problem, JSS_NEW(host, double, jss_pool_count(problem)));
}

static JssDocument *draw_shop(JssHost *host, int seed)
{
    ShopShape shape = SMALL_SHOP;

    shape.has_teams = seed % 4 > 0;
    shape.has_actuals = seed % 5 == 0;
    shape.has_bans = seed % 11 == 0;
    shape.scale = seed % 7 == 0 ? 100000 : 1;
    shape.without = seed % 3 == 0 ? JSS_HAS_BLOCKING : 0;
    return random_shop(host, seed, seed % 5 < 2 ? with_material(shape) : shape);
}

static void without_teams_it_finds_the_times_of_the_queues(void **state)
{
    JssHost *host = *state;
    ShopShape shape = SMALL_SHOP;
    int count = 0;

    shape.without = JSS_HAS_STATIONS | JSS_HAS_MAX_WAITS;
    for (int seed = 0; seed < seed_count(600); seed++, jss_free_since(host, 0)) {
        JssSearch *search = start_search(random_shop(host, seed, shape), seed);
        const JssProblem *problem = search->problem;
        const JssTimetable *queued = &search->schedule->timetable;
        JssDecision *order = JSS_NEW(host, JssDecision, problem->op_count);
        JssPass *pass = create_pass(problem, host);

        if (!jss_search_start(search) || !jss_order_of(host, problem, queued, order))
            continue;
        assert_true(jss_pass_load(pass, order));
        assert_memory_equal(jss_pass_timetable(pass)->times, queued->times,
                            2 * (size_t)problem->op_count * sizeof(JssTime));
        assert_int_equal(pass->timetable.excess, queued->excess);
        count++;
    }
    assert_true(count > 400);
}

/* Gives an operation any mode, and moves it back as far as its links allow, perhaps into a load. */
static void shake(JssPass *pass, JssRandom *random, JssDecision *order)
{
    const JssProblem *problem = pass->problem;
    int from = jss_random_below(random, problem->op_count);
    int op = pass->order[from];
    int choice =
        jss_random_between(random, problem->ops[op].first_choice, problem->ops[op].end_choice - 1);
    JssTeamCode team = jss_nth_team(
        problem, choice, jss_random_below(random, jss_count_teams(problem, choice, 1000).count));
    int first = 0;

    if (jss_mode(pass->modes, choice, team).demand == NULL)
        return;
    for (int i = 0; i < jss_in_count(problem, op); i++)
        first = (int)jss_max(first, pass->nodes[jss_link_in(problem, op, i).op].rank + 1);

    int to = jss_random_between(random, first, from);

    memmove(order + to + 1, order + to, (size_t)(from - to) * sizeof *order);
    order[to] = (JssDecision){team, choice, true};
    for (int rank = 0; rank < problem->op_count; rank++) {
        const JssChoice *way = &problem->choices[order[rank].choice];

        order[rank].joins &= rank > 0 && jss_is_batched(problem, order[rank].choice) &&
                             problem->choices[order[rank - 1].choice].machine == way->machine &&
                             problem->choices[order[rank - 1].choice].family == way->family;
    }
}

static void any_order_that_it_can_time_breaks_only_limits(void **state)
{
    JssHost *host = *state;
    JssFeatures seen = 0;
    int counts[2] = {0};

    for (int seed = 0; seed < seed_count(700); seed++, jss_free_since(host, 0)) {
        const JssDocument *document = draw_shop(host, seed);
        JssSearch *search = start_search(document, seed);
        const JssProblem *problem = search->problem;
        JssDecision *orders[2] = {JSS_NEW(host, JssDecision, problem->op_count),
                                  JSS_NEW(host, JssDecision, problem->op_count)};
        JssPass *pass = create_pass(problem, host);

        if (!jss_search_start(search) || problem->op_count == 0 ||
            !jss_order_of(host, problem, jss_search_start(search), orders[0]))
            continue;
        seen |= problem->features;
        for (int trial = 0; trial < 12; trial++) {
            assert_true(jss_pass_load(pass, orders[0]));
            jss_pass_list(pass, (JssRange){0, problem->op_count}, orders[1]);
            shake(pass, &search->random, orders[1]);

            bool is_possible = jss_pass_load(pass, orders[1]);

            counts[is_possible]++;
            if (!is_possible)
                continue;
            assert_only_limits_broken(document, problem, jss_pass_timetable(pass), seed);
            memcpy(orders[0], orders[1], (size_t)problem->op_count * sizeof(JssDecision));
        }
    }
    assert_int_equal(seen, JSS_PASS_FEATURES);
    assert_true(counts[false] > 200 && counts[true] > 4000);
}

/* Times the operations in the order of their jobs. */
static const JssTimetable *time_in_order(const JssDocument *document)
{
    const JssProblem *problem = jss_problem_build(document);
    JssPass *pass = create_pass(problem, document->host);
    JssDecision *order = JSS_NEW(document->host, JssDecision, problem->op_count);

    for (int op = 0; op < problem->op_count; op++)
        order[op].choice = problem->ops[op].first_choice;
    assert_true(jss_pass_load(pass, order));
    assert_only_limits_broken(document, problem, jss_pass_timetable(pass), 0);
    return &pass->timetable;
}

static void work_that_pauses_leaves_its_crew_to_others(void **state)
{
    const JssTimetable *timetable = time_in_order(parse_document(
        *state, "problems makespan; machines day; machines night; jobs A; jobs B; resources crew;"
                "operations A 1 day 12; operations B 1 night 6; needs - - - - crew;"
                "downtimes day 8 16 - 1"));

    assert_int_equal(jss_span(timetable, 0).end, 20);
    assert_int_equal(jss_span(timetable, 1).start, 8);
}

static void a_later_setup_may_have_its_setter_sooner(void **state)
{
    const JssTimetable *timetable = time_in_order(parse_document(
        *state, "problems makespan; machines M 10; machines N; jobs A; jobs B; resources setter;"
                "operations A 1 M 5 - 4; operations B 1 N 5 - 4; needs - - - - setter 1 setup"));

    assert_int_equal(jss_span(timetable, 0).start, 14);
    assert_int_equal(jss_span(timetable, 1).start, 4);
}

static void a_crew_that_is_never_short_still_has_its_hours(void **state)
{
    const JssTimetable *timetable = time_in_order(parse_document(
        *state, "problems makespan; machines M; jobs A; resources setters 5;"
                "operations A 1 M 5 - 4; needs - - - - setters 1 setup; absences setters 2 10"));

    assert_int_equal(jss_span(timetable, 0).start, 12);
}

static void a_step_is_held_back_for_its_follower(void **state)
{
    const JssTimetable *timetable = time_in_order(parse_document(
        *state, "problems makespan; machines mixer; machines press 300; jobs A;"
                "operations A 1 mixer 20; operations A 2 press 40; steps A 2 - 0 10"));

    assert_int_equal(jss_span(timetable, 0).start, 270);
    assert_int_equal(timetable->excess, 0);
}

/* It has more different ends than a usage has steps. */
static void a_large_station_is_filled_but_never_overfilled(void **state)
{
    JssDocument *document = jss_document_create(*state);
    JssRandom random = {1};
    int64_t work = 0;

    add_rows(document, "problems makespan; machines rack - - - - 300");
    for (int job = 1000; job < 4000; job++) {
        int duration = jss_random_between(&random, 1000, 2000);

        add_rows(document, "jobs J%d; operations J%d 1 rack %d", job, job, duration);
        work += duration;
    }
    jss_document_finish(document);
    assert_in_range(time_in_order(document)->value, work / 300, work * 112 / 30000);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        HOSTED_TEST(without_teams_it_finds_the_times_of_the_queues),
        HOSTED_TEST(any_order_that_it_can_time_breaks_only_limits),
        HOSTED_TEST(work_that_pauses_leaves_its_crew_to_others),
        HOSTED_TEST(a_later_setup_may_have_its_setter_sooner),
        HOSTED_TEST(a_crew_that_is_never_short_still_has_its_hours),
        HOSTED_TEST(a_step_is_held_back_for_its_follower),
        HOSTED_TEST(a_large_station_is_filled_but_never_overfilled),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
