/* Taking placed operations out and putting them back. */
#include "search/construct/builder.h"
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

static void what_is_lifted_can_be_put_back(void **state)
{
    JssHost *host = *state;
    int total = 0;

    for (int seed = 0; seed < seed_count(400); seed++, jss_free_since(host, 0)) {
        JssSearch *search = start_with_teams(draw_shop(host, seed), seed);

        if (search == NULL)
            continue;

        JssPlacer *placer = search->builder->placer;
        JssPlacement places[8];
        int count = 0;

        jss_placer_load(placer, &search->schedule->timetable);
        for (int i = 0; i < JSS_LENGTH(places); i++) {
            int op = jss_random_below(&search->random, search->problem->op_count);

            count += jss_is_placed(placer, op) && jss_lift(placer, op, &places[count]);
        }
        for (total += count; count > 0;)
            jss_place(placer, places[--count]);
        assert_same_times(search->problem, jss_placer_finish(placer), &search->schedule->timetable);
    }
    assert_true(total > 1000);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        HOSTED_TEST(a_profile_has_the_sum_of_what_was_added),
        HOSTED_TEST(what_is_lifted_can_be_put_back),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
