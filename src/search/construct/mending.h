/* Mending a timetable that breaks limits. */
#ifndef JSS_SEARCH_CONSTRUCT_MENDING_H
#define JSS_SEARCH_CONSTRUCT_MENDING_H

#include "search/construct/listing.h"
#include "search/run/search.h"

/*
 * Places the timetable's operations again in the order of their starts, but for the jobs that break
 * a limit, which go further ahead; and so on, up to `rounds` times more. Offers the closest of
 * these, loads it, and says whether there was any.
 */
bool jss_mend(JssSearch *search, JssLister *lister, const JssTimetable *timetable, int rounds);

#endif
