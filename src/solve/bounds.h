/* Cheap true lower bounds for every objective, in about the time that a sort takes. */
#ifndef JSS_SOLVE_BOUNDS_H
#define JSS_SOLVE_BOUNDS_H

#include "search/run/search.h"

void jss_prove_cheap_bounds(JssSearch *search);

#endif
