/* A bound for a sum at any size, from prices on the fluid of fluid.h. */
#ifndef JSS_LAGRANGE_FLUID_BOUND_H
#define JSS_LAGRANGE_FLUID_BOUND_H

#include "search/run/search.h"

#define JSS_FLUID_SHOP 1000 /* operations, above which the grid of lr may be too coarse */

/*
 * Spends up to `share` of the budget, if the search has a schedule and the fluid suits the problem.
 * Returns by job about when it ends in the fluid, or NULL.
 */
JssTime *jss_fluid_bound(JssSearch *search, double share);

#endif
