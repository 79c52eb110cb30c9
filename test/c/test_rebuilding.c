/* The searches for a sum with teams: lifting, rebuilding, regrowing and rolling. */
#include "search/construct/builder.h"
#include "search/methods/rebuilding.h"
#include "search/methods/rolling.h"
#include "search/methods/tidy.h"
#include "search/moves/closing.h"
#include "search/moves/ruins.h"
#include "support/random_shop.h"

/* NULL unless the shop has teams, a sum, and a timetable to begin with. */
static JssSearch *start_with_teams(const JssDocument *document, int seed)
{
    JssSearch *search = start_search(document, seed);
    const JssProblem *problem = search->problem;

    return jss_has(problem, JSS_HAS_TEAMS) && jss_has(problem, JSS_HAS_SUM) &&
                   problem->op_count > 0 && jss_search_start(search)
               ? search
               : NULL;
}

static JssDocument *draw_shop(JssHost *host, int seed)
{
    ShopShape shape = with_teams(SMALL_SHOP);

    shape.scale = seed % 7 == 0 ? 100000 : 1;
    shape.without = seed % 3 == 0 ? JSS_HAS_LIMITS : 0;
    return random_shop(host, seed, shape);
}

static void assert_breaks_only_limits(const JssDocument *document, const JssProblem *problem,
                                      const JssTimetable *timetable, int seed)
{
    JssVerdict verdict = check_timetable(document, problem, timetable);

    for (int i = 0; i < verdict.violation_count; i++)
        if (verdict.violations[i].miss == 0 || timetable->excess == 0)
            fail_msg("seed %d: %s", seed, jss_describe_violation(document, &verdict.violations[i]));
}

static void assert_same_times(const JssProblem *problem, const JssTimetable *a,
                              const JssTimetable *b)
{
    size_t count = (size_t)problem->op_count;

    assert_memory_equal(a->choice, b->choice, count * sizeof *a->choice);
    assert_memory_equal(a->times, b->times, 2 * count * sizeof *a->times);
    assert_memory_equal(a->teams, b->teams, count * sizeof *a->teams);
    assert_memory_equal(a->setup_starts, b->setup_starts, count * sizeof *a->setup_starts);
}

static void a_profile_has_the_sum_of_what_was_added(void **state)
{
    JssProfile profile = jss_profile_create(*state);
    JssRandom random = {1};
    int64_t loads[12] = {0};

    for (int i = 0; i < 20000; i++) {
        int start = jss_random_below(&random, JSS_LENGTH(loads));
        int end = jss_random_between(&random, start, JSS_LENGTH(loads) - 1);
        int64_t amount = jss_random_between(&random, -1, 1) - loads[start] / 2;
        int changes = 0;

        jss_profile_add(*state, &profile, (JssSpan){start, end}, amount);
        for (int time = 0; time < JSS_LENGTH(loads); time++) {
            loads[time] += time >= start && time < end ? amount : 0;
            changes += loads[time] != (time == 0 ? 0 : loads[time - 1]);
            assert_int_equal(profile.steps[jss_profile_step_at(&profile, time)].load, loads[time]);
        }
        assert_int_equal(profile.count, changes + 1);
        assert_int_equal(profile.steps[profile.count].from, JSS_FAR);
    }
}

static void a_ruin_keeps_every_rule_has_its_price_and_can_be_undone(void **state)
{
    JssHost *host = *state;
    int changed = 0;

    /* At 3316, lifting a step without a duration would leave a swap. */
    for (int seed = 3000; seed < 3000 + seed_count(400); seed++, jss_free_since(host, 0)) {
        const JssDocument *document = draw_shop(host, seed);
        JssSearch *search = start_with_teams(document, seed);

        if (search == NULL)
            continue;

        const JssProblem *problem = search->problem;
        JssRuins *ruins = jss_ruins_create(search, &search->schedule->timetable);
        JssTimetable before = jss_timetable_create(host, problem);

        for (int move = 0; move < 30; move++) {
            JssEntry change = {0};

            jss_timetable_copy(problem, &before, jss_placer_finish(ruins->placer));

            bool keeps =
                jss_ruin_and_rebuild(ruins, jss_random_below(&search->random, problem->op_count),
                                     &change) &&
                move % 3 > 0;

            jss_ruins_settle(ruins, keeps);

            const JssTimetable *after = jss_placer_finish(ruins->placer);

            assert_int_equal(after->value, before.value + keeps * change.cost);
            assert_int_equal(after->excess, before.excess + keeps * change.excess);
            assert_int_equal(after->value, ruins->ledger->total.cost);
            if (keeps)
                assert_breaks_only_limits(document, problem, after, seed);
            else
                assert_same_times(problem, after, &before);
            changed += after->value != before.value;
        }
    }
    assert_true(changed > 1000);
}

static void each_search_offers_only_schedules_and_gains_on_dispatching(void **state)
{
    JssHost *host = *state;
    int gains[3] = {0};

    for (int seed = 0; seed < seed_count(600); seed++, jss_free_since(host, 0)) {
        const JssDocument *document = draw_shop(host, seed / 3);
        JssSearch *search = start_with_teams(document, seed);

        if (search == NULL || !jss_search_has_schedule(search))
            continue;

        JssValue dispatched = search->best.value;
        JssValue reached = JSS_NO_VALUE;

        jss_search_narrow(search, 200 / 1e9);
        if (seed % 3 == 0)
            jss_rebuild(search);
        else
            reached = seed % 3 == 1 ? jss_regrow(search) : jss_roll(search);
        assert_true(search->best.value <= reached);
        assert_breaks_only_limits(document, search->problem, &search->best, seed);
        gains[seed % 3] += search->best.value < dispatched;
    }
    for (int i = 0; i < JSS_LENGTH(gains); i++)
        assert_true(gains[i] > 30);
}

/* The shop is longer than a focus, and has every rule that ties steps together. */
static void rolling_passes_through_a_long_list(void **state)
{
    JssHost *host = *state;
    ShopShape shape = {.jobs = 90, .steps = 5, .machines = 6, .operations = 250, .has_teams = true};
    int long_count = 0;
    int gains = 0;

    for (int seed = 0; seed < seed_count(30); seed++, jss_free_since(host, 0)) {
        shape.without = seed % 2 ? JSS_HAS_LATEST_TIMES : JSS_HAS_LIMITS;

        const JssDocument *document = random_shop(host, seed, shape);
        JssSearch *search = start_with_teams(document, seed);

        if (search == NULL || !jss_search_has_schedule(search) || search->problem->op_count < 150)
            continue;

        JssValue dispatched = search->best.value;

        jss_search_narrow(search, 100 / 1e9);
        jss_roll(search);
        assert_breaks_only_limits(document, search->problem, &search->best, seed);
        long_count++;
        gains += search->best.value < dispatched;
    }
    assert_true(long_count > 3 && 2 * gains > long_count);
}

static void closing_up_moves_only_ahead_and_costs_nothing(void **state)
{
    JssHost *host = *state;
    int moved = 0;

    for (int seed = 0; seed < seed_count(250); seed++, jss_free_since(host, 0)) {
        const JssDocument *document = draw_shop(host, seed);
        JssSearch *search = start_with_teams(document, seed);

        if (search == NULL)
            continue;

        const JssProblem *problem = search->problem;
        JssRuins *ruins = jss_ruins_create(search, &search->schedule->timetable);
        JssTimetable before = jss_timetable_create(host, problem);
        JssEntry change;

        for (int op = 0; op < problem->op_count; op++)
            jss_ruins_settle(ruins, jss_ruin_and_rebuild(ruins, op, &change));
        jss_timetable_copy(problem, &before, jss_placer_finish(ruins->placer));
        jss_close_up(ruins->placer, NULL, INFINITY);

        const JssTimetable *after = jss_placer_finish(ruins->placer);

        assert_true(after->value <= before.value && after->excess <= before.excess);
        assert_breaks_only_limits(document, problem, after, seed);
        for (int op = 0; op < problem->op_count; op++) {
            assert_int_equal(after->choice[op], before.choice[op]);
            assert_true(jss_span(after, op).start <= jss_span(&before, op).start);
            moved += jss_span(after, op).start < jss_span(&before, op).start;
        }
    }
    assert_true(moved > 300);
}

static void the_tidy_up_ends_a_job_with_its_last_step(void **state)
{
    JssSearch *search = start_search(
        parse_document(*state, "problems makespan; machines M; machines O - - - - 2 1; jobs A;"
                               "operations A 1 M 5; operations A 2 O 7; steps A 2 none"),
        1);
    JssPlacer *placer = search->builder->placer;
    int closing = search->problem->jobs[0].last_op;
    JssPlacement old = {0};

    jss_placer_load(placer, jss_search_start(search));
    assert_true(jss_is_closing(search->problem, closing) && jss_lift(placer, closing, &old));
    jss_place(placer, jss_earliest_place(placer, old.choice, 9));
    jss_search_load(search, jss_placer_finish(placer));
    jss_tidy(search, NULL, INFINITY);
    assert_int_equal(jss_span(&search->schedule->timetable, closing).end, 7);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        HOSTED_TEST(a_profile_has_the_sum_of_what_was_added),
        HOSTED_TEST(a_ruin_keeps_every_rule_has_its_price_and_can_be_undone),
        HOSTED_TEST(each_search_offers_only_schedules_and_gains_on_dispatching),
        HOSTED_TEST(rolling_passes_through_a_long_list),
        HOSTED_TEST(closing_up_moves_only_ahead_and_costs_nothing),
        HOSTED_TEST(the_tidy_up_ends_a_job_with_its_last_step),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
