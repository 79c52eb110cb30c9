/* Why a job ends when it does. */
#ifndef JSS_REPORT_EXPLAIN_H
#define JSS_REPORT_EXPLAIN_H

#include "report/review.h"

typedef struct JssChainLink {
    const char *kind;
    const JssScheduleRow *row; /* the operation that it is about */
    JssSpan span;
    const char *explanation;
    const JssPeg *peg; /* the material that it waits for, or NULL */
    int64_t culprit;   /* the machine, resource or item that keeps it waiting, or JSS_NULL */
} JssChainLink;

typedef struct JssChain {
    JssChainLink *links; /* latest first; each ends where the one before it in this list starts */
    int count;
} JssChain;

/*
 * The chain from the end of the job that has this row, back to earliest_start or a fact.
 */
JssChain jss_explain(const JssReview *review, int row_of_job);

/*
 * Where that job's own time goes from earliest_start on, the shortest part first. A link's span
 * has only a length, and its row says only which job it is.
 */
JssChain jss_summarize(const JssReview *review, int row_of_job);

/* The same for many jobs: this is made once, and takes most of the time of one summary. */
typedef struct JssTracer JssTracer;

JssTracer *jss_summarizer_create(const JssReview *review);

/* As jss_summarize(), but no explanation says who costs the job most. */
JssChain jss_next_summary(JssTracer *summarizer, int row_of_job);

/* The job's longest wait, followed through the orders that make its components, in words. */
const char *jss_main_cause(JssTracer *summarizer, int row_of_job);

#endif
