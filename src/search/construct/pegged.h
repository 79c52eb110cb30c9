/* With material, schedules are built in a search of a pegged problem (model/pegging.h). */
#ifndef JSS_SEARCH_CONSTRUCT_PEGGED_H
#define JSS_SEARCH_CONSTRUCT_PEGGED_H

#include "search/run/search.h"

/* Such a search, with a builder; NULL if there is no such problem. */
JssSearch *jss_search_pegged(JssSearch *search, const JssProblem *pegged);

/* As jss_peg(), but where the keys fail it goes by the problem's order. NULL if that is starved. */
const JssProblem *jss_peg_somehow(JssSearch *search, const int64_t *keys, const JssTime *ends);

/* Offers what it has found to the whole search. */
void jss_hand_back(JssSearch *search, const JssSearch *pegged, const char *source);

#endif
