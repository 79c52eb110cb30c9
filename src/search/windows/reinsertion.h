/*
 * Annealing for a plant under a sum. A few jobs that compete in time are taken out of a slab, and
 * put back one by one where they do least harm.
 */
#ifndef JSS_SEARCH_WINDOWS_REINSERTION_H
#define JSS_SEARCH_WINDOWS_REINSERTION_H

#include "search/windows/slab.h"
#include "search/windows/tour.h"

#define JSS_REINSERTION_FEATURES (JSS_SLAB_FEATURES & ~JSS_HAS_MAXIMUM)

/* Needs a loaded working schedule. */
JssWindowSearch jss_reinsertion(JssSearch *search);

#endif
