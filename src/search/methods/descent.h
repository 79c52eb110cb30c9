/* Best-fit iterative improvement (Lange 2019, section 4.8). */
#ifndef JSS_SEARCH_METHODS_DESCENT_H
#define JSS_SEARCH_METHODS_DESCENT_H

#include "search/moves/neighbourhood.h"

extern const JssMethod jss_descent_method;

/* Moves to the best neighbour if that is no worse. Returns the gain, or -1 if it did not move. */
JssValue jss_take_best_neighbour(JssNeighbourhood *neighbourhood, bool takes_equal);

#endif
