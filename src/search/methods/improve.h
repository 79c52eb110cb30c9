/* The local search that measures best for the problem. */
#ifndef JSS_SEARCH_METHODS_IMPROVE_H
#define JSS_SEARCH_METHODS_IMPROVE_H

#include "search/run/search.h"

/* Searches from jss_search_start(), if there is one, for a share of the budget that is left. */
void jss_improve(JssSearch *search, double share);

/* The same for the rest of the budget. Slabs are shared through the workshop, if there is one. */
void jss_improve_together(JssSearch *search, void *workshop);

/* Whether that search is one for large shops, and whether it is smoothing. */
bool jss_suits_large_shops(const JssProblem *problem);
bool jss_suits_smoothing(const JssProblem *problem);

#endif
