/*
 * The search for every rule and objective. It anneals: a few jobs that compete in time are taken
 * out of a window, and put back one by one where they do least harm.
 */
#ifndef JSS_SEARCH_WINDOWS_REINSERTION_H
#define JSS_SEARCH_WINDOWS_REINSERTION_H

#include "search/moves/neighbourhood.h"
#include "search/windows/tour.h"

/*
 * Begins with the order of a timetable, which need not keep every rule. A `heat` below 1 keeps more
 * of that. The result has no order if the pass can time none like it. Needs a working schedule.
 */
JssWindowSearch jss_reinsertion(JssSearch *search, const JssTimetable *start, double heat);

/*
 * Its moves in the whole shop, for methods whose own need queues; NULL where those will do. A
 * neighbour's number modulo op_count is the operation that it begins with.
 */
JssNeighbourhood *jss_reinsertion_moves(JssSearch *search);

#endif
