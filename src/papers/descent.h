/* Best-fit iterative improvement (Lange 2019, section 4.8). */
#ifndef JSS_PAPERS_DESCENT_H
#define JSS_PAPERS_DESCENT_H

#include "search/moves/neighbourhood.h"

/* Moves to the best neighbour if that is no worse. Returns the gain, or -1 if it did not move. */
JssValue jss_take_best_neighbour(JssNeighbourhood *neighbourhood, bool takes_equal);

#endif
