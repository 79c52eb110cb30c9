/*
 * With teams, under a sum: anneals a list in a focus that passes once from its start to its end.
 * What follows the focus is only estimated, so a move neither waits for it to be placed, nor is
 * blamed for all that it would upset there. It begins with the working schedule, and goes on until
 * the budget is used.
 */
#ifndef JSS_SEARCH_METHODS_ROLLING_H
#define JSS_SEARCH_METHODS_ROLLING_H

#include "search/run/search.h"

/* Returns the value at which it ends, or JSS_NO_VALUE if that is no schedule. */
JssValue jss_roll(JssSearch *search);

#endif
