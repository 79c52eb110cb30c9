/* Starting from an earlier run's schedule, which the problem may have outgrown. */
#ifndef JSS_SEARCH_CONSTRUCT_WARM_H
#define JSS_SEARCH_CONSTRUCT_WARM_H

#include "search/construct/earlier.h"
#include "search/run/search.h"

/*
 * Offers the plan's machines and orders, and with teams its times. Returns their value, or
 * JSS_NO_VALUE if they are no schedule.
 */
JssValue jss_offer_plan(JssSearch *search, const JssEarlierPlan *plan);

/* Gives the search a schedule that keeps the earlier machines and orders as far as they fit. */
void jss_warm_start(JssSearch *search, const JssEarlierPlan *plan);

#endif
