/* Simulated annealing. */
#ifndef JSS_SEARCH_METHODS_ANNEAL_H
#define JSS_SEARCH_METHODS_ANNEAL_H

#include "search/methods/mixes.h"

/* Anneals from the working schedule until the budget is used, with temperatures of its own. */
void jss_anneal(JssNeighbourhood *neighbourhood);

/* Tries one neighbour at the temperature. */
static inline void jss_annealing_step(JssNeighbourhood *neighbourhood, double temperature)
{
    JssSearch *search = neighbourhood->search;
    JssValue value = jss_schedule_value(search->schedule);
    double allowance = -temperature * logf((float)(1 - jss_random_share(&search->random)));

    jss_try_neighbour(neighbourhood, JSS_ANY_NEIGHBOUR, value + (JssValue)fmin(allowance, 0x1p61));
}

#endif
