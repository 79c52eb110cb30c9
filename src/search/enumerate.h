/* Tries every sequence of a tiny problem, and so proves its optimum or that it has no schedule. */
#ifndef JSS_SEARCH_ENUMERATE_H
#define JSS_SEARCH_ENUMERATE_H

#include "search/search.h"

/* Does nothing if there are more than `limit` sequences. */
void jss_enumerate(JssSearch *search, double limit);

#endif
