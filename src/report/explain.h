/* Why a job ends when it does. */
#ifndef JSS_REPORT_EXPLAIN_H
#define JSS_REPORT_EXPLAIN_H

#include "report/review.h"

typedef struct JssChainLink {
    const char *kind;
    const JssScheduleRow *row; /* the operation that it is about */
    JssSpan span;
    const char *explanation;
} JssChainLink;

typedef struct JssChain {
    JssChainLink *links; /* latest first; each ends where the one before it in this list starts */
    int count;
} JssChain;

/*
 * The chain from the end of the job that has this row, back to earliest_start or a fixed
 * operation.
 */
JssChain jss_explain(const JssReview *review, int row_of_job);

#endif
