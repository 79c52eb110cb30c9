/* Opening a stored run for review, and the days of its clock. */
#ifndef JSS_POSTGRES_READING_REVIEWS_H
#define JSS_POSTGRES_READING_REVIEWS_H

#include "postgres/io/query.h"

#include "review/utilization.h"

/* One that has the run and its schedule. The caller unregisters it. */
Snapshot jss_snapshot_of_run(int64 run);

/* The caller destroys the review's host. */
JssReview *jss_read_review(int64 run, Snapshot snapshot);

/* The same with a snapshot of its own. */
JssReview *jss_open_run(int64 run);

/* The tick as a clock time, which is null without an origin. */
JssArg jss_moment_arg(const JssReview *review, JssTime tick);

/* The first tick that is not before a local time, in the core's count. The run has an origin. */
JssTime jss_tick_from_local(const JssReview *review, int64 local);

typedef struct JssDays {
    JssPeriods periods; /* none without an origin */
    int64 first;        /* days since 1970 */
} JssDays;

/* The days of the run's zone that the span touches, from its start on. */
JssDays jss_list_days(const JssReview *review, JssSpan span, int most);

#endif
