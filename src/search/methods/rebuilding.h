/*
 * Anneals with the moves of ruins.h. Both of these begin with the working schedule, need teams and
 * a sum, and go on until the budget is used.
 */
#ifndef JSS_SEARCH_METHODS_REBUILDING_H
#define JSS_SEARCH_METHODS_REBUILDING_H

#include "search/run/search.h"

void jss_rebuild(JssSearch *search);

/*
 * Keeps only the order of the jobs, and adds them to an empty shop one by one. The moves are among
 * the latest, which no later work hems in yet. Returns the value at which it ends, or JSS_NO_VALUE
 * if that is no schedule, as where jobs wait for each other.
 */
JssValue jss_regrow(JssSearch *search);

#endif
