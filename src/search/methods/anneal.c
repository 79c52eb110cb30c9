/*
 * By default the temperatures follow from what delays cost, and from the tests that fit the time.
 */
#include "search/methods/anneal.h"

#include "search/construct/dispatch.h"
#include "search/moves/effects.h"
#include "search/moves/permutation.h"
#include "search/moves/windows.h"

#define BATCH 32                    /* tests at one temperature */
#define TESTS_BETWEEN_SORTS 4096    /* of the schedule's order, which moves wear down */
#define HOTTEST_SHARE 0.04          /* of the best value, which no temperature is above */
#define FALL 0.15                   /* the last temperature over the first */
#define AMPLE_TESTS 1000            /* for each operation; with fewer it starts colder */
#define CYCLES_PER_OP_IN_PASS 2.5e5 /* what one pass of the windows spends on each operation */
#define PENALTY_STEPS_PER_WINDOW 24
#define TOLD_FALL 100 /* initial_temperature over the default final_temperature */

typedef struct Cooling {
    double initial;
    double final;
    double factor;
} Cooling;

/* By the option `setting`: those of Lange (2019). */
static const Cooling settings[] = {
    [0] = {.initial = JSS_UNSET, .final = JSS_UNSET, .factor = JSS_UNSET},
    [1] = {.initial = 20, .final = 0.5, .factor = 0.9925},
    [2] = {.initial = 20, .final = 10, .factor = 0.999},
    [3] = {.initial = 200, .final = 50, .factor = 0.995},
    [4] = {.initial = 1000, .final = 100, .factor = 0.99},
};

static const JssOption setting_option = {
    .name = "setting",
    .type = JSS_OPTION_INTEGER,
    .standard = JSS_UNSET,
    .least = 1,
    .most = 4,
    .meaning =
        "One of Lange's four settings of initial_temperature, final_temperature and cooling.",
};

static const JssOption initial_option = {
    .name = "initial_temperature",
    .type = JSS_OPTION_NUMBER,
    .standard = JSS_UNSET,
    .least = 1e-9,
    .most = 1e18,
    .meaning = "In units of the objective. By default the temperature follows the problem and the "
               "time limit.",
};

static const JssOption final_option = {
    .name = "final_temperature",
    .type = JSS_OPTION_NUMBER,
    .standard = JSS_UNSET,
    .least = 1e-9,
    .most = 1e18,
    .meaning = "By default a hundredth of initial_temperature.",
};

static const JssOption cooling_option = {
    .name = "cooling",
    .type = JSS_OPTION_NUMBER,
    .standard = JSS_UNSET,
    .least = 0.01,
    .most = 0.999999,
    .meaning = "The factor after each chain of (operations - machines) moves; the run ends at "
               "final_temperature. By default the temperature gets there as the time runs out.",
};

static inline void step(JssNeighbourhood *neighbourhood, double temperature)
{
    JssSearch *search = neighbourhood->search;
    JssValue value = jss_schedule_value(search->schedule);
    double allowance = -temperature * logf((float)(1 - jss_random_share(&search->random)));

    jss_try_neighbour(neighbourhood, JSS_ANY_NEIGHBOUR, value + (JssValue)fmin(allowance, 0x1p61));
}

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
            step(neighbourhood, temperature);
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
            step(neighbourhood, temperature);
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

static void anneal_as_told(JssNeighbourhood *neighbourhood, double initial, double final,
                           double cooling)
{
    JssSearch *search = neighbourhood->search;
    const JssProblem *problem = search->problem;
    double unit = (double)problem->value_unit / JSS_AMOUNT_SCALE;
    int64_t chain = jss_max(1, problem->op_count - problem->machine_count);

    for (double temperature = initial; jss_search_goes_on(search);) {
        for (int64_t i = 0; i < chain && jss_search_step(search); i++)
            step(neighbourhood, temperature / unit);
        jss_adapt_penalty(search->schedule, 1);
        temperature = isnan(cooling) ? initial * pow(final / initial, jss_search_progress(search))
                                     : temperature * cooling;
        if (!isnan(cooling) && temperature <= final)
            return;
    }
}

static void run(JssSearch *search)
{
    Cooling setting = settings[(int)jss_option_or(search->settings, &setting_option, 0)];
    double initial = jss_option_or(search->settings, &initial_option, setting.initial);
    double final = jss_option_or(search->settings, &final_option, setting.final);
    double cooling = jss_option_or(search->settings, &cooling_option, setting.factor);

    if (isnan(initial) && !(isnan(final) && isnan(cooling)))
        jss_refuse(
            search->host, JSS_ERROR_ARGUMENT, "the annealing", "has no initial temperature", NULL,
            "Give initial_temperature or setting together with final_temperature and cooling.");
    if (!jss_dispatch_start(search, JSS_DISPATCH_SHARE))
        return;
    if (isnan(initial))
        jss_anneal(jss_choose_neighbourhood(search));
    else
        anneal_as_told(jss_choose_neighbourhood(search), initial,
                       isnan(final) ? initial / TOLD_FALL : final, cooling);
}

const JssMethod jss_sa_method = {
    .name = "sa",
    .summary = "Simulated annealing, with moves that suit the problem.",
    .options = (const JssOption *const[]){&jss_neighbourhood_option, &jss_shift_option,
                                          &jss_repair_option, &jss_tj_share_option, &setting_option,
                                          &initial_option, &final_option, &cooling_option, NULL},
    .features = JSS_RESOURCE_FEATURES,
    .run = run,
};
