/*
 * Annealing for a large plain shop, by the sweeps of paths.h. Each operation has the temperature of
 * its own share of the paths, so the whole shop packs tighter and not just its critical part.
 */
#ifndef JSS_SEARCH_WINDOWS_SMOOTHING_H
#define JSS_SEARCH_WINDOWS_SMOOTHING_H

#include "search/windows/tour.h"

bool jss_can_smooth(const JssProblem *problem);

/* Needs a loaded working schedule. */
JssWindowSearch jss_smoothing(JssSearch *search);

#endif
