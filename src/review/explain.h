/* Why a job ends when it does. */
#ifndef JSS_REVIEW_EXPLAIN_H
#define JSS_REVIEW_EXPLAIN_H

#include "review/review.h"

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

/* A run as its rules have timed it. To make it takes far longer than to explain one job with it. */
typedef struct JssTracer JssTracer;

JssTracer *jss_tracer_create(const JssReview *review);

/*
 * The chain from the end of the job that has this row, back to earliest_start or a fact. The links
 * are the tracer's, until its next use.
 */
JssChain jss_explain(JssTracer *tracer, int row_of_job);

/*
 * Where that job's own time goes from earliest_start on, the shortest part first. A link's span
 * has only a length, and its row says only which job it is.
 */
JssChain jss_summarize(JssTracer *tracer, int row_of_job);

/* Has the explanation of one of those parts say who costs the job most. */
void jss_name_main_culprit(const JssTracer *tracer, JssChain parts);

#endif
