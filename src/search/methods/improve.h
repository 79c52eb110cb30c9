/* The local search that measures best for the problem. */
#ifndef JSS_SEARCH_METHODS_IMPROVE_H
#define JSS_SEARCH_METHODS_IMPROVE_H

#include "search/run/search.h"

/* Searches from jss_search_start(), if there is one, for a share of the budget that is left. */
void jss_improve(JssSearch *search, double share);

#endif
