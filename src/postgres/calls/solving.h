/* What the calls share that make a run of a stored problem. */
#ifndef JSS_POSTGRES_CALLS_SOLVING_H
#define JSS_POSTGRES_CALLS_SOLVING_H

#include "postgres/workers/runs.h"

#include "postgres/io/locks.h"
#include "postgres/io/routed.h"

/* From when a run plans, and what it takes the steps without a report to have done until then. */
typedef struct JssOutset {
    JssTime now; /* JSS_NULL for the problem's earliest_start */
    bool goes_by_plan;
    bool assumes_nothing; /* not even what the published run has */
} JssOutset;

#define JSS_AS_IT_STANDS ((JssOutset){JSS_NULL, false, false})

JssRequest jss_accept_call(FunctionCallInfo fcinfo, const char *function, JssCallShape shape);

/* Refuses an unknown problem. */
void jss_lock_requested(const JssRequest *request, JssProblemLock lock);

void jss_start_from_published(JssRequest *request);

/*
 * Reads the locked problem and refuses whatever is wrong with the call. Nothing is stored yet. A
 * quote has an inquiry, whose item is NULL if its job is in the tables.
 */
JssRun jss_read_run(JssRequest request, JssOutset outset, const JssInquiry *inquiry);

/* Refuses a quote for a job that the problem lacks. */
void jss_require_quoted_job(const JssRun *run);

/* Returns its summary, or NULL if a trigger has taken the run away. */
const TupleTableSlot *jss_solve_now(JssRun *run, JssOutcome *outcome);

#endif
