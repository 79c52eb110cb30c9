/* The report: one HTML page that needs nothing but itself. */
#ifndef JSS_REPORT_PAGE_H
#define JSS_REPORT_PAGE_H

#include "report/review.h"

typedef struct JssHistoryPoint {
    double seconds;
    double value; /* NaN before there is one */
    double bound;
} JssHistoryPoint;

/* What jss_runs and jss_bounds say, as it is to be shown. */
typedef struct JssRunFacts {
    const char *title;
    const char *subtitle;
    const char *status;
    const char *objective;
    const char *value;
    const char *bound;
    const char *gap;
    double seconds;
    const JssHistoryPoint *history;
    int history_count;
} JssRunFacts;

const char *jss_page(const JssReview *review, const JssRunFacts *facts);

#endif
