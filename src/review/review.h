/* A stored run, indexed for charts and explanations: its own input, and its schedule's rows. */
#ifndef JSS_REVIEW_REVIEW_H
#define JSS_REVIEW_REVIEW_H

#include "check/check.h"
#include "model/problem.h"
#include "schedule/pegs.h"

/* A row's place on its machine. A station counts as free from the start. */
typedef struct JssTurn {
    JssTime free;        /* when the machine was free for it */
    int32_t freed_by;    /* the row that held it until then, or JSS_NONE */
    JssTime setup_start; /* for a run of 1.0, the latest that leaves the setup its time */
    JssTime setup_end;   /* its start_time, unless a resource has to do the setup sooner */
    JssTime blocked_end; /* its leave_time, unless the next turn begins before */
    JssRange load;       /* in queues: the rows that share the turn */
} JssTurn;

typedef struct JssLane {
    JssRange queue; /* in queues */
    JssCalendar
        calendar; /* within the span, and with the time before available_from as a downtime */
    int64_t room; /* its capacity, or the most that it holds if it has none or has held more */
} JssLane;

typedef struct JssReview {
    JssHost *host;
    const JssDocument *document;
    const JssScheduleRow *rows;
    int row_count;
    JssRoutes routes; /* its steps are the rows */
    JssRows jobs;     /* of jss_job_results */
    JssSpan span;     /* from earliest_start, or a fixed start before it, to the last end */
    JssTurn *turns;
    int lane_count;
    JssLane *lanes; /* by row of jss_machines */
    int32_t *queues;
    const JssUse *uses;
    JssRange *use_ranges; /* by row of jss_resources */
    JssPegs pegs;
    int32_t *last_pegs; /* by row: see jss_awaited_peg() */
} JssReview;

/* The document is finished, and has the run's rows in JSS_SCHEDULE. */
JssReview *jss_review(const JssDocument *document);

static inline const JssLane *jss_lane_of(const JssReview *review, const JssScheduleRow *row)
{
    return &review->lanes[review->document->machine_rows[row->machine]];
}

/* The row of jss_operations that a row of the schedule has taken. */
const JssOperationRow *jss_operation_of(const JssReview *review, const JssScheduleRow *row);

/* The material that comes last for the row, if that is after earliest_start; else NULL. */
static inline const JssPeg *jss_awaited_peg(const JssReview *review, int row)
{
    return review->last_pegs[row] == JSS_NONE ? NULL : &review->pegs.items[review->last_pegs[row]];
}

/* The row of the same job that ends last. */
int jss_last_row_of(const JssReview *review, int row);

#endif
