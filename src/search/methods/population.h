/*
 * Path relinking: a few good schedules are kept, and a local search starts again and again from
 * between two of them (after Peng, Lü and Cheng). The distance that members must keep from each
 * other falls to 0 as the budget runs out (after Constantino and Segura).
 */
#ifndef JSS_SEARCH_METHODS_POPULATION_H
#define JSS_SEARCH_METHODS_POPULATION_H

#include "search/run/search.h"

/* A local search from the working schedule, which leaves the best that it met in `found`. */
typedef void (*JssWalk)(void *state, JssTimetable *found);

/* Begins with the working schedule, and goes on until the budget is used. */
void jss_evolve(JssSearch *search, JssWalk walk, void *state);

#endif
