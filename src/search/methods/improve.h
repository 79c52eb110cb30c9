/* The local search that measures best for the problem. */
#ifndef JSS_SEARCH_METHODS_IMPROVE_H
#define JSS_SEARCH_METHODS_IMPROVE_H

#include "search/run/search.h"

/* Searches from `start` for a share of the budget that is left. */
void jss_improve(JssSearch *search, const JssTimetable *start, double share);

#endif
