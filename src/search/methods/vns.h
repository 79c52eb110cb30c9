/*
 * Variable neighbourhood search (de Paula, Mateus and Ravetti 2010, section 3.5), widened to
 * routes.
 */
#ifndef JSS_SEARCH_METHODS_VNS_H
#define JSS_SEARCH_METHODS_VNS_H

#include "search/methods/mixes.h"

extern const JssMethod jss_vns_method;

/*
 * Searches from the working schedule until the budget is used, or `patience` shakes fail in a row.
 */
void jss_vns(JssNeighbourhood *neighbourhood, int64_t patience);

#endif
