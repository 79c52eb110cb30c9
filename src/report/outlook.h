/* How each job stands against its due time, and what delays it most. */
#ifndef JSS_REPORT_OUTLOOK_H
#define JSS_REPORT_OUTLOOK_H

#include "report/causes.h"

typedef struct JssJobOutlook {
    const char *standing; /* late, risk, fine, or undated if it has no due time */
    JssChain parts;       /* its summary */
    JssChainLink cause;   /* see jss_main_cause() */
} JssJobOutlook;

typedef struct JssForecaster {
    const JssReview *review;
    JssTracer *summarizer;
    JssCalendar *calendars; /* by row of jss_machines */
} JssForecaster;

JssForecaster jss_forecaster(const JssReview *review);

/* For a row of review->jobs. It allocates, and the caller may free all of that afterwards. */
JssJobOutlook jss_outlook(const JssForecaster *forecaster, const JssJobResultRow *job);

#endif
