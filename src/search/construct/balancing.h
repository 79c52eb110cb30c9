/*
 * Balancing: a start for the makespan of a shop whose jobs are about as long as its machines'
 * loads.
 *
 * Each operation has two times. One is the nearest that keeps its machine's operations apart, and
 * the other the nearest that keeps its job's steps in order, both within a trial makespan. What the
 * two have disagreed by so far pushes them together (the alternating direction method of
 * multipliers). Where hardly any slack is left, that finds orders which no local search does.
 */
#ifndef JSS_SEARCH_CONSTRUCT_BALANCING_H
#define JSS_SEARCH_CONSTRUCT_BALANCING_H

#include "search/run/search.h"

/* If it suits the problem, spends up to `share` of the budget and offers what it finds. */
void jss_balance(JssSearch *search, double share);

#endif
