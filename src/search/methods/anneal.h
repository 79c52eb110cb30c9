/* Simulated annealing. */
#ifndef JSS_SEARCH_METHODS_ANNEAL_H
#define JSS_SEARCH_METHODS_ANNEAL_H

#include "search/moves/neighbourhood.h"

extern const JssMethod jss_sa_method;

/* Anneals from the working schedule until the budget is used, with temperatures of its own. */
void jss_anneal(JssNeighbourhood *neighbourhood);

/* What it costs to delay a typical job, unless that is much of the best value. */
double jss_first_temperature(const JssSearch *search);

#endif
