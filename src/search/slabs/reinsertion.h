/*
 * Annealing for a plant under a sum. A few jobs that compete in time are taken out of a slab, and
 * put back one by one where they do least harm.
 */
#ifndef JSS_SEARCH_SLABS_REINSERTION_H
#define JSS_SEARCH_SLABS_REINSERTION_H

#include "search/slabs/slab.h"
#include "search/slabs/slabs.h"

#define JSS_REINSERTION_FEATURES (JSS_SLAB_FEATURES & ~JSS_HAS_MAXIMUM)

/* Needs a loaded working schedule. */
JssSlabSearch jss_reinsertion(JssSearch *search);

#endif
