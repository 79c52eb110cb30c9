/* The search for a sum with teams: passes of rolling or regrowing, and then rebuilding. */
#ifndef JSS_SEARCH_METHODS_PASSES_H
#define JSS_SEARCH_METHODS_PASSES_H

#include "search/run/search.h"

bool jss_suits_passes(const JssProblem *problem);

/* The search must have a schedule. It goes on until the budget is used. */
void jss_search_in_passes(JssSearch *search);

#endif
