/* What the time of a run's machines and resources goes to. */
#ifndef JSS_REPORT_UTILIZATION_H
#define JSS_REPORT_UTILIZATION_H

#include "report/review.h"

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

#endif
