/* A stored run, indexed for charts and explanations: its own input, and its schedule's rows. */
#ifndef JSS_REPORT_REVIEW_H
#define JSS_REPORT_REVIEW_H

#include "model/problem.h"

/* How ticks are shown. Local times are microseconds since 1970, as if the run's zone were UTC. */
typedef struct JssClock {
    int64_t tick; /* microseconds */
    int64_t (*to_local)(void *state,
                        JssTime tick); /* NULL without an origin; JSS_NULL out of range */
    void *state;
} JssClock;

/* A row's place on its machine. */
typedef struct JssTurn {
    JssTime free;        /* when the machine was free for it */
    int32_t freed_by;    /* the row that held it until then, or JSS_NONE */
    JssTime setup_start; /* the latest that leaves the setup its time */
    JssTime blocked_end; /* its leave_time, unless the next turn begins before */
} JssTurn;

typedef struct JssLane {
    JssRange queue; /* in queues */
    JssCalendar
        calendar; /* within the span, and with the time before available_from as a downtime */
} JssLane;

typedef struct JssUtilization {
    JssTime working, setup, blocked, down, idle;
} JssUtilization;

typedef struct JssReview {
    JssHost *host;
    const JssDocument *document;
    JssClock clock;
    const JssScheduleRow *rows;
    int row_count;
    JssRows jobs; /* of jss_job_results */
    JssSpan span; /* from earliest_start, or a fixed start before it, to the last end */
    JssTurn *turns;
    int lane_count;
    JssLane *lanes; /* by row of jss_machines */
    int32_t *queues;
} JssReview;

/* The document is finished, and has the run's rows in JSS_SCHEDULE. */
JssReview *jss_review(const JssDocument *document, JssClock clock);

static inline const JssLane *jss_lane_of(const JssReview *review, const JssScheduleRow *row)
{
    return &review->lanes[review->document->machine_rows[row->machine]];
}

JssUtilization jss_utilization(const JssReview *review, int lane);

#endif
