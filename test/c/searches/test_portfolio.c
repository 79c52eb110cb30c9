/* What `auto` is made of: turns, and its choice of a search. */
#include "search/methods/improve.h"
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

static void annealing_in_windows_improves_a_large_shop(void **state)
{
    JssSearch *search =
        start_search(taillard_shop(*state, 200, 4, 5, 6, "weighted_flow_time", ""), 1);
    JssValue dispatched = search->best.value;

    jss_search_narrow(search, 3e-6);
    jss_anneal_by_size(search);
    jss_search_load(search, &search->best);
    assert_int_equal(jss_schedule_value(search->schedule), search->best.value);
    assert_true(search->best.value < dispatched - dispatched / 100);
}

static JssDocument *shop_with(JssHost *host, int jobs, int machines, const char *objective,
                              const char *machine_cells, const char *rows)
{
    JssDocument *document =
        open_taillard_shop(host, jobs, machines, 1, 2, objective, machine_cells);

    add_rows(document, "%s", rows);
    jss_document_finish(document);
    return document;
}

#define JIG "resources jig; needs J000 - - - jig; needs J001 - - - jig"
#define ONE_OPERATOR "resources operator; needs - - - - operator"

static void the_choice_of_a_search_goes_by_the_table(void **state)
{
    static const struct {
        int jobs, machines;
        const char *objective, *machine_cells, *rows;
        const char *search, *accelerator;
    } cases[] = {
        {100, 20, "makespan", "", "", "smoothing", NULL},
        {100, 20, "weighted_tardiness", "", "", "smoothing", NULL},
        {20, 10, "makespan", "", "", "tabu", NULL},
        {20, 10, "makespan", "0 - 0 - 2", "", "sweeps", NULL},
        {20, 1, "weighted_tardiness", "", "", "vns", NULL},
        {20, 10, "weighted_tardiness", "", "", "sa", NULL},
        {200, 4, "weighted_tardiness", "0 - 1", "", "sa", NULL},
        {200, 4, "weighted_tardiness", "", "", "reinsertion", NULL},
        {10, 2, "makespan", "",
         "steps J000 1 - 0 0; steps J001 1 - 0 0; steps J002 1 - 0 0; steps J003 1 - 0 0;"
         "steps J004 1 - 0 0; steps J005 1 - 0 0; steps J006 1 - 0 0",
         "job_order", NULL},
        {20, 10, "weighted_tardiness", "0 - 0 - 3 1", "", "reinsertion", NULL},
        {20, 10, "weighted_tardiness", "", ONE_OPERATOR, "reinsertion", NULL},
        {100, 20, "makespan", "", ONE_OPERATOR, "reinsertion", NULL},
        {20, 10, "weighted_flow_time", "", JIG, "reinsertion", "sa"},
        {100, 20, "makespan", "", JIG, "reinsertion", "smoothing"},
        {100, 20, "weighted_flow_time", "", "downtimes M00 500 501 - 1", "reinsertion",
         "smoothing"},
        {20, 10, "makespan", "", "downtimes M00 500 501 - 1", "sa", "tabu"},
        {20, 10, "makespan", "", "downtimes M00 500 5000 - 1", "sa", NULL},
    };

    for (int i = 0; i < JSS_LENGTH(cases); i++, jss_free_since(*state, 0)) {
        JssSearch *search =
            start_search(shop_with(*state, cases[i].jobs, cases[i].machines, cases[i].objective,
                                   cases[i].machine_cells, cases[i].rows),
                         1);
        const JssSearch *relaxed = jss_accelerate(search);

        assert_string_equal(jss_choose_local_search(search->problem)->name, cases[i].search);
        assert_string_equal(relaxed ? jss_choose_local_search(relaxed->problem)->name : "none",
                            cases[i].accelerator ? cases[i].accelerator : "none");
    }
}

/* The optimum without the rules is 1231, and one such schedule keeps them. */
static void rare_rules_cost_a_known_optimum_little(void **state)
{
    JssDocument *document =
        open_taillard_shop(*state, 15, 15, 840612802, 398197754, "makespan", "");

    add_rows(document,
             "resources jig; needs J000 0 - - jig; needs J001 14 - - jig; needs J002 7 - - jig;"
             "downtimes M03 2000 2001");
    jss_document_finish(document);

    JssSearch *search = start_search(document, 1);

    jss_improve(search, 2e4 / 1e9);
    assert_only_limits_broken(document, search->problem, &search->best, 0);
    assert_in_range(search->best.value, 1231, 1231 * 1.025);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        HOSTED_TEST(the_choice_of_a_search_goes_by_the_table),
        HOSTED_TEST(rare_rules_cost_a_known_optimum_little),
        HOSTED_TEST(time_moves_to_the_technique_that_pays),
        HOSTED_TEST(annealing_in_windows_improves_a_large_shop),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
