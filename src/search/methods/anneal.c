/*
 * By default the temperatures follow from what delays cost, and from the tests that fit the time.
 */
#include "search/methods/anneal.h"

#include "search/moves/effects.h"
#include "search/moves/windows.h"

#define BATCH 32                    /* tests at one temperature */
#define TESTS_BETWEEN_SORTS 4096    /* of the schedule's order, which moves wear down */
#define HOTTEST_SHARE 0.04          /* of the best value, which no temperature is above */
#define FALL 0.15                   /* the last temperature over the first */
#define AMPLE_TESTS 1000            /* for each operation; with fewer it starts colder */
#define CYCLES_PER_OP_IN_PASS 2.5e5 /* what one pass of the windows spends on each operation */
#define PENALTY_STEPS_PER_WINDOW 24

static double capped(const JssSearch *search, double temperature)
{
    return fmin(temperature, HOTTEST_SHARE * (double)search->best.value);
}

double jss_first_temperature(const JssSearch *search)
{
    return capped(search, jss_typical_delay_cost(search->schedule));
}

/* With few tests for each operation there is no time to recover from heat. */
static double temperature_after(const JssNeighbourhood *neighbourhood, double hot, int64_t tests)
{
    const JssSearch *search = neighbourhood->search;
    double progress = jss_search_progress(search);
    double tests_per_op = (double)tests / (progress + 1e-9) / search->problem->op_count;

    return capped(search, hot) * fmin(1, sqrt(tests_per_op * neighbourhood->stride / AMPLE_TESTS)) *
           pow(FALL, progress);
}

static void anneal_whole(JssNeighbourhood *neighbourhood, double hot)
{
    JssSearch *search = neighbourhood->search;

    for (int64_t tests = 0; jss_search_goes_on(search); tests += BATCH) {
        double temperature = temperature_after(neighbourhood, hot, tests);

        for (int i = 0; i < BATCH && jss_search_step(search); i++)
            jss_annealing_step(neighbourhood, temperature);
        jss_adapt_penalty(search->schedule, 1);
        if (tests % TESTS_BETWEEN_SORTS == 0)
            jss_schedule_sort(search->schedule);
    }
}

/* No later window would mend a limit that this one has broken, so its work is undone. */
static void keep_limits(JssSearch *search, JssTimetable *before)
{
    JssSchedule *schedule = search->schedule;

    if (schedule->timetable.excess > 0)
        jss_adapt_penalty(schedule, PENALTY_STEPS_PER_WINDOW);
    if (schedule->timetable.excess > before->excess)
        jss_search_load(search, before);
    jss_timetable_copy(search->problem, before, &schedule->timetable);
}

/* The window passes through the schedule a whole number of times, by half its size at a time. */
static void anneal_in_windows(JssNeighbourhood *neighbourhood, double hot, int size)
{
    JssSearch *search = neighbourhood->search;
    JssWindows *windows = jss_windows_create(search);
    int count = search->problem->op_count;
    int stops = 2 * count / size + 1;
    double all_stops = stops * ceil(jss_search_cycles(search) / CYCLES_PER_OP_IN_PASS / count);
    int64_t tests = 0;
    JssTimetable before = {0};

    if (jss_has(search->problem, JSS_HAS_LIMITS)) {
        before = jss_timetable_create(search->host, search->problem);
        jss_timetable_copy(search->problem, &before, &search->schedule->timetable);
    }
    while (jss_search_goes_on(search)) {
        double stop = floor(jss_search_progress(search) * all_stops);
        double middle = (fmod(stop, stops) + jss_random_share(&search->random)) / stops * count;
        double temperature = temperature_after(neighbourhood, hot, tests);

        jss_windows_focus(windows, (int)middle - size / 2, size);
        for (; jss_search_progress(search) * all_stops < stop + 1 && jss_search_step(search);
             tests++)
            jss_annealing_step(neighbourhood, temperature);
        jss_schedule_unfocus(search->schedule);
        if (before.choice)
            keep_limits(search, &before);
        jss_search_offer(search, &search->schedule->timetable);
    }
}

void jss_anneal(JssNeighbourhood *neighbourhood)
{
    JssSearch *search = neighbourhood->search;
    double hot = neighbourhood->heat * jss_typical_delay_cost(search->schedule);
    int size = neighbourhood->keeps_to_focus ? jss_window_size(search) : 0;

    search->source = "sa";
    if (size > 0)
        anneal_in_windows(neighbourhood, hot, size);
    else
        anneal_whole(neighbourhood, hot);
}
