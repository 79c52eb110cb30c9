/* What `auto` is made of: turns, and annealing in windows. */
#include "search/methods/anneal.h"
#include "search/moves/windows.h"
#include "search/run/turns.h"
#include "support/random_shop.h"

typedef struct Player {
    bool proves;
    int64_t iterations;
} Player;

static void play(JssSearch *search, void *state)
{
    Player *player = state;

    while (jss_search_step(search))
        player->iterations++;
    if (player->proves)
        jss_search_prove(search, search->bound + 1, "test");
}

static void time_moves_to_the_technique_that_pays(void **state)
{
    JssSearch *search = start_search(taillard_shop(*state, 10, 5, 1, 2, "makespan", ""), 1);
    Player players[] = {{false, 0}, {true, 0}, {true, 0}};
    JssTechnique techniques[3];

    for (int i = 0; i < 3; i++)
        techniques[i] = (JssTechnique){.take_turn = play,
                                       .state = &players[i],
                                       .share = i < 2 ? 1 : 0,
                                       .least_share = 0.1,
                                       .most_share = 1,
                                       .cycles = 2.5e7,
                                       .growth = 1.05};
    jss_search_narrow(search, 1e-4);
    jss_take_turns(search, techniques, 3);
    assert_in_range(players[0].iterations, 5000, 15000);
    assert_in_range(players[1].iterations, 85000, 95000);
    assert_int_equal(players[2].iterations, 0);
}

static int walk_in_window(JssSearch *search, JssWindows *windows, JssNeighbourhood *moves)
{
    int count = search->problem->op_count;
    int kept = 0;

    jss_windows_focus(windows, jss_random_below(&search->random, count) - 4, 4 + count / 4);
    for (int trial = 0; trial < 40; trial++) {
        JssValue before = jss_schedule_value(search->schedule);
        bool keeps =
            moves->test(moves, JSS_ANY_NEIGHBOUR, JSS_NO_VALUE) != JSS_NO_VALUE && trial % 2;

        moves->settle(moves, keeps);
        kept += keeps && search->schedule->delay_costs != NULL;
        assert_true(keeps || jss_schedule_value(search->schedule) == before);
    }
    jss_schedule_unfocus(search->schedule);
    return kept;
}

static void a_schedule_is_true_again_after_moves_in_a_window(void **state)
{
    JssHost *host = *state;
    int kept[3] = {0};

    for (int seed = 0; seed < seed_count(400); seed++) {
        JssSearch *search = start_search(random_shop(host, seed, SMALL_SHOP), seed);
        const JssProblem *problem = search->problem;

        if (jss_search_has_schedule(search) && problem->op_count > 0 &&
            jss_has(problem, JSS_HAS_SUM)) {
            JssNeighbourhood *moves[] = {jss_op_moves(search, 0), jss_drag_moves(search),
                                         jss_job_moves(search)};
            JssWindows *windows = jss_windows_create(search);
            JssSchedule *fresh = jss_schedule_create(host, problem);

            for (int round = 0; round < 6 && moves[round % 3]; round++) {
                kept[round % 3] += walk_in_window(search, windows, moves[round % 3]);
                assert_true(jss_schedule_is_true(search->schedule));
                assert_true(jss_schedule_load(fresh, &search->schedule->timetable, NULL));
                if (jss_has_floors(problem))
                    continue;
                assert_int_equal(jss_schedule_value(fresh), jss_schedule_value(search->schedule));
                assert_memory_equal(fresh->times, search->schedule->times,
                                    2 * (size_t)problem->op_count * sizeof(JssTime));
            }
        }
        jss_free_since(host, 0);
    }
    for (int kind = 0; kind < 3; kind++)
        assert_true(kept[kind] > 500);
}

static void annealing_in_windows_improves_a_large_shop(void **state)
{
    JssSearch *search =
        start_search(taillard_shop(*state, 200, 4, 5, 6, "weighted_flow_time", ""), 1);
    JssValue dispatched = search->best.value;

    assert_true(jss_window_size(search) > 0);
    jss_search_narrow(search, 3e-5);
    jss_anneal(jss_best_neighbourhood(search));
    jss_search_load(search, &search->best);
    assert_int_equal(jss_schedule_value(search->schedule), search->best.value);
    assert_true(search->best.value < dispatched - dispatched / 100);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        HOSTED_TEST(time_moves_to_the_technique_that_pays),
        HOSTED_TEST(a_schedule_is_true_again_after_moves_in_a_window),
        HOSTED_TEST(annealing_in_windows_improves_a_large_shop),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
