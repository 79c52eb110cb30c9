/* What the time of a run's machines and resources goes to. */
#ifndef JSS_REVIEW_UTILIZATION_H
#define JSS_REVIEW_UTILIZATION_H

#include "review/review.h"

/* On a station an operation counts by its share of the room. A load counts once. */
typedef struct JssUtilization {
    JssTime working, setup, blocked, down, idle;
} JssUtilization;

/* In ticks times amounts. What is taken throughout counts as working. */
typedef struct JssResourceUse {
    JssWide working, setup, absent, idle;
} JssResourceUse;

JssUtilization jss_utilization(const JssReview *review, int lane);
JssResourceUse jss_resource_use(const JssReview *review, int resource);

/* Period p runs from bounds[p] up to bounds[p + 1]. */
typedef struct JssPeriods {
    const JssTime *bounds;
    int count;
} JssPeriods;

/* By period: a machine's open ticks, and those that setups and work take of them. */
typedef struct JssLoad {
    double *open;
    double *taken; /* on a station with a limit, an operation counts by its share of the room */
    double *setup; /* which is part of that */
} JssLoad;

JssLoad jss_load(const JssReview *review, int lane, JssPeriods periods);

/* The same in ticks times amounts. */
JssLoad jss_resource_load(const JssReview *review, int resource, JssPeriods periods);

#endif
