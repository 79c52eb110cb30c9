/* The tidy-up: uses the freedom that the objective leaves, and never raises the value. */
#ifndef JSS_SEARCH_METHODS_TIDY_H
#define JSS_SEARCH_METHODS_TIDY_H

#include "search/construct/warm.h"

/*
 * Lowers the working schedule's sum of completion times or, given an earlier plan, its distance
 * from that. Stops at a local optimum, after a fixed amount of work, or at the deadline.
 */
void jss_tidy(JssSearch *search, const JssEarlierPlan *plan, double deadline);

#endif
