/*
 * Who gets scarce stock first, decided in a shop without queues. There a change of one item's order
 * is cheap to follow through every level, which the windows of a search of the real shop cannot do.
 */
#ifndef JSS_SEARCH_CONSTRUCT_ALLOTMENT_H
#define JSS_SEARCH_CONSTRUCT_ALLOTMENT_H

#include "search/run/search.h"

/*
 * Serves each item's takers by their keys at first, improves on that for a share of the budget, and
 * returns the problem as pegged so. NULL if it is starved, or an item goes into its own making.
 */
const JssProblem *jss_peg_by_allotment(JssSearch *search, const int64_t *keys, double share);

#endif
