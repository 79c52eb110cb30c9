/* Chooses a neighbourhood, or a mix of two. */
#ifndef JSS_SEARCH_METHODS_MIXES_H
#define JSS_SEARCH_METHODS_MIXES_H

#include "search/moves/neighbourhood.h"

/* The one that suits the problem. Needs a loaded working schedule. */
JssNeighbourhood *jss_best_neighbourhood(JssSearch *search);

#endif
