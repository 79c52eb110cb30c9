/* The temperatures follow from what delays cost, and from the tests that fit the time. */
#include "search/methods/anneal.h"

#define BATCH 32                 /* tests at one temperature */
#define TESTS_BETWEEN_SORTS 4096 /* of the schedule's order, which moves wear down */
#define HOTTEST_SHARE 0.04       /* of the best value, which no temperature is above */
#define FALL 0.15                /* the last temperature over the first */
#define AMPLE_TESTS 1000         /* for each operation; with fewer it starts colder */

static double capped(const JssSearch *search, double temperature)
{
    return fmin(temperature, HOTTEST_SHARE * (double)search->best.value);
}

/* With few tests for each operation there is no time to recover from heat. */
static double temperature_after(const JssNeighbourhood *neighbourhood, double hot, int64_t tests)
{
    double progress = jss_search_progress(neighbourhood->search);
    const JssSearch *search = neighbourhood->search;
    double tests_per_op = (double)tests / (progress + 1e-9) / search->problem->op_count;

    return capped(search, hot) * fmin(1, sqrt(tests_per_op * neighbourhood->stride / AMPLE_TESTS)) *
           pow(FALL, progress);
}

void jss_anneal(JssNeighbourhood *neighbourhood)
{
    JssSearch *search = neighbourhood->search;
    double hot = neighbourhood->heat * jss_typical_delay_cost(search->schedule);

    search->source = "sa";
    for (int64_t tests = 0; jss_search_goes_on(search); tests += BATCH) {
        double temperature = temperature_after(neighbourhood, hot, tests);

        for (int i = 0; i < BATCH && jss_search_step(search); i++)
            jss_annealing_step(neighbourhood, temperature);
        jss_adapt_penalty(search->schedule, 1);
        if (tests % TESTS_BETWEEN_SORTS == 0)
            jss_schedule_sort(search->schedule);
    }
}
