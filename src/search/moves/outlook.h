/*
 * Under a sum: what a list that is placed up to the end of its focus will cost in the end, but for
 * a constant.
 *
 * A job that goes on beyond the focus is taken to end later than in an earlier whole timetable, by
 * a share of the delay that it has so far. A machine has a price for the time at which it is free,
 * from the late jobs that it gets next.
 */
#ifndef JSS_SEARCH_MOVES_OUTLOOK_H
#define JSS_SEARCH_MOVES_OUTLOOK_H

#include "search/construct/listing.h"

typedef struct JssOutlook JssOutlook;

/* `whole` may change whenever the focus does. The duration is the mean one. */
JssOutlook *jss_outlook_create(const JssLister *lister, const JssTimetable *whole, double duration);

/* Must follow a change of the focus, once that is placed. */
void jss_outlook_renew(JssOutlook *outlook);

typedef struct JssForecast {
    double cost;
    JssTime excess; /* within the focus */
} JssForecast;

JssForecast jss_forecast(JssOutlook *outlook);

#endif
