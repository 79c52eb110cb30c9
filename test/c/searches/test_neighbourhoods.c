/* Each neighbourhood's predictions against what it then does. */
#include "papers/permutation.h"
#include "search/windows/reinsertion.h"
#include "support/random_shop.h"

/* A value that is predicted must come true, and a limit must hide only what lies above it. */
static int walk(JssNeighbourhood *moves, bool has_exact_limits)
{
    JssSearch *search = moves->search;
    JssSchedule *fresh = jss_schedule_create(search->host, search->problem);
    int kept = 0;

    for (int trial = 0; trial < 60; trial++) {
        JssValue before = jss_schedule_value(search->schedule);
        JssRandom random = search->random;
        JssValue value = moves->test(moves, JSS_ANY_NEIGHBOUR, JSS_NO_VALUE);

        if (has_exact_limits && value != JSS_NO_VALUE) {
            moves->settle(moves, false);
            search->random = random;
            assert_int_equal(moves->test(moves, JSS_ANY_NEIGHBOUR, value), value);
        }

        bool keeps = value != JSS_NO_VALUE && trial % 3 != 0;

        moves->settle(moves, keeps);
        kept += keeps;
        assert_int_equal(jss_schedule_value(search->schedule), keeps ? value : before);
        assert_true(jss_schedule_load(fresh, &search->schedule->timetable, NULL));
        if (!jss_has_floors(search->problem))
            assert_int_equal(jss_schedule_value(fresh), keeps ? value : before);
    }
    return kept;
}

static void block_moves_are_priced_exactly(void **state)
{
    JssHost *host = *state;
    ShopShape shape = {.jobs = 30,
                       .steps = 1,
                       .machines = 3,
                       .operations = 30,
                       .without = JSS_HAS_PRECEDENCES | JSS_HAS_DOWNTIMES};
    int kept = 0;

    for (int seed = 0; seed < 700; seed++) {
        JssSearch *search = start_search(random_shop(host, seed, shape), seed);

        if (jss_allows_block_moves(search->problem) && search->problem->op_count > 0)
            kept += walk(jss_block_moves(search), true);
        jss_free_since(host, 0);
    }
    assert_true(kept > 3000);
}

static void the_other_neighbourhoods_keep_their_word(void **state)
{
    JssHost *host = *state;
    int kept[4] = {0};

    for (int seed = 0; seed < 600; seed++) {
        bool moves_jobs = seed % 4 == 3;
        JssSearch *search = start_search(
            random_shop(host, seed, moves_jobs ? SMALL_SHOP : classic(SMALL_SHOP)), seed);
        JssNeighbourhood *moves =
            moves_jobs ? jss_job_moves(search)
                       : jss_permutation_moves(search, (JssPermutationKind)(seed % 4));

        if (moves && jss_search_has_schedule(search) && search->problem->op_count > 0)
            kept[seed % 4] += walk(moves, !moves_jobs);
        jss_free_since(host, 0);
    }
    for (int kind = 0; kind < 4; kind++)
        assert_true(kept[kind] > 2000);
}

static void moves_for_teams_keep_their_word_and_every_rule(void **state)
{
    JssHost *host = *state;
    int kept = 0;

    for (int seed = 0; seed < seed_count(200); seed++) {
        const JssDocument *document = random_shop(host, seed, with_teams(SMALL_SHOP));
        JssSearch *search = start_search(document, seed);
        JssNeighbourhood *moves =
            jss_search_has_schedule(search) ? jss_reinsertion_moves(search) : NULL;

        if (moves) {
            kept += walk(moves, false);

            JssVerdict verdict =
                check_timetable(document, search->problem, &search->schedule->timetable);

            for (int i = 0; i < verdict.violation_count; i++)
                assert_true(verdict.violations[i].miss > 0);
        }
        jss_free_since(host, 0);
    }
    assert_true(kept > 3000);
}

static void every_option_of_the_local_searches_improves_on_dispatching(void **state)
{
    static const char *const runs[][2] = {
        {"sa", ""},
        {"sa", "neighbourhood=api"},
        {"sa", "neighbourhood=tapi shift=left setting=3"},
        {"sa", "neighbourhood=api shift=right repair=basic tj_share=0.5 initial_temperature=100"},
        {"sa", "neighbourhood=tj"},
        {"sa", "neighbourhood=jobs"},
        {"vns", "max_shake=2"},
        {"descent", "starts=100"},
        {"descent", "neighbourhood=api starts=100"}};
    const JssDocument *document = taillard_shop(*state, 8, 5, 3, 4, "total_tardiness", "0 - 1");
    JssValue dispatched = solve_document(document, "dispatch", 10, "").value;

    for (int i = 0; i < JSS_LENGTH(runs); i++)
        if (solve_document(document, runs[i][0], strcmp(runs[i][0], "vns") ? 3000 : 30, runs[i][1])
                .value >= dispatched)
            fail_msg("%s %s", runs[i][0], runs[i][1]);
}

/* 20 to 0.5 at 0.9925 is 491 chains, each of 40 - 5 moves; eight rules are dispatched first. */
static void a_setting_ends_at_its_final_temperature(void **state)
{
    const JssDocument *document = taillard_shop(*state, 8, 5, 3, 4, "total_tardiness", "0 - 1");

    assert_int_equal(
        solve_document(document, "sa", 1000000, "neighbourhood=api setting=1").iterations,
        8 + 491 * 35);
    ASSERT_FAILS((PlainHost *)*state, JSS_ERROR_ARGUMENT, "no initial temperature",
                 solve_document(document, "sa", 10, "cooling=0.9"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        HOSTED_TEST(block_moves_are_priced_exactly),
        HOSTED_TEST(the_other_neighbourhoods_keep_their_word),
        HOSTED_TEST(moves_for_teams_keep_their_word_and_every_rule),
        HOSTED_TEST(every_option_of_the_local_searches_improves_on_dispatching),
        HOSTED_TEST(a_setting_ends_at_its_final_temperature),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
