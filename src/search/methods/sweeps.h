/*
 * Sweeps: all operations are placed backwards, the latest first, and then forwards again, each time
 * in the order of the last sweep. That packs the shop tighter from both ends. Noise shakes up the
 * order within a short time, and the result is accepted as in annealing.
 */
#ifndef JSS_SEARCH_METHODS_SWEEPS_H
#define JSS_SEARCH_METHODS_SWEEPS_H

#include "search/run/search.h"

/*
 * Whether they work on the problem: a makespan, and nothing that ties a step to a time or a family.
 */
bool jss_can_sweep(const JssProblem *problem);

/* Begins with the working schedule, and goes on until the budget is used. */
void jss_sweep(JssSearch *search);

#endif
