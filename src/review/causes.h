/* What a job waits for at the root: its waits, followed through the orders that it waits for. */
#ifndef JSS_REVIEW_CAUSES_H
#define JSS_REVIEW_CAUSES_H

#include "review/explain.h"

/*
 * From the end of the job that has this row back to earliest_start, without the time of work and
 * of the route's own waits. The links are the tracer's, until its next use.
 */
JssChain jss_list_waits(JssTracer *tracer, int row_of_job);

/*
 * The longest of those waits, with all its links added up: the span has only a length, and the
 * explanation calls the job itself "it". The kind is NULL if nothing holds the job up.
 */
JssChainLink jss_main_cause(JssTracer *tracer, const JssJobResultRow *job);

/* The same as a sentence that names the job. */
const char *jss_describe_cause(const JssReview *review, const JssJobResultRow *job,
                               const JssChainLink *cause);

/* Whether the objective would be lower if the job ended sooner. */
bool jss_job_counts(const JssReview *review, const JssJobResultRow *job);

#endif
