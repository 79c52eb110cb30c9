/* What a picture shows of a run: its lanes and their tracks, its times off, its steps' marks. */
#ifndef JSS_REPORT_VIEW_H
#define JSS_REPORT_VIEW_H

#include "review/review.h"

typedef struct JssOtherStep {
    bool exists;
    int64_t machine; /* JSS_NULL if this run has none of that name */
    JssSpan span;
} JssOtherStep;

typedef struct JssOtherJob {
    bool exists;
    bool is_late;
    JssTime completion_time;
} JssOtherJob;

/* Another run, in this one's names and ticks. */
typedef struct JssOtherRun {
    int64_t run;
    JssOtherStep *steps; /* by row of the review */
    JssOtherJob *jobs;   /* by row of jss_jobs */
    int gone_count;      /* its jobs that this run lacks */
} JssOtherRun;

typedef struct JssScope {
    JssTime from; /* either may be JSS_NULL */
    JssTime to;
    const bool *names; /* by name: the machines, work centres and resources; NULL for all */
    const JssOtherRun *compared; /* or NULL */
    bool asks_to_compare;
    const JssOtherRun *warm_start; /* or NULL */
    JssTime hold;
} JssScope;

typedef struct JssTimeOff {
    JssSpan span;
    int64_t reason;  /* JSS_NULL before a machine's available_from */
    int64_t amount;  /* JSS_NULL for all of it */
    bool is_regular; /* a night or a weekend, and no breakdown */
} JssTimeOff;

/* A machine's, or a resource's. */
typedef struct JssViewLane {
    int64_t name;
    int64_t group; /* a work centre, a resource's need, or JSS_NULL */
    int64_t capacity;
    int index; /* its row of jss_machines or jss_resources */
    bool is_resource;
    bool is_shown;
    int track_count;
    JSS_ARRAY(JssTimeOff) times_off; /* those within the span, if it is shown */
} JssViewLane;

typedef struct JssView {
    const JssReview *review;
    JssScope scope;
    JssSpan span;
    JssViewLane *lanes; /* machines first; by group and name, with mill-2 before mill-10 */
    int lane_count;
    int32_t *machine_lanes;  /* by row of jss_machines */
    int32_t *resource_lanes; /* by row of jss_resources */
    int32_t *tracks;         /* by row: those that overlap on a lane are on different ones */
    int32_t *use_tracks;     /* likewise by use */
} JssView;

JssView *jss_view(const JssReview *review, JssScope scope);

/* Gives each span the lowest track that is free when it begins. Returns how many, at least 1. */
int jss_stack(JssHost *host, const JssSpan *spans, int count, int32_t *tracks);

/* From its setup's start until it leaves. */
static inline JssSpan jss_stay_of(const JssReview *review, int row)
{
    return (JssSpan){review->turns[row].setup_start,
                     jss_max(review->rows[row].end_time, review->turns[row].blocked_end)};
}

static inline bool jss_is_in_view(const JssView *view, JssSpan span)
{
    return span.start < view->span.end + (span.start == span.end) &&
           jss_max(span.end, span.start + 1) > view->span.start;
}

static inline int jss_lane_of_machine(const JssView *view, int64_t machine)
{
    return view->machine_lanes[view->review->document->machine_rows[machine]];
}

/* One of planned, held, pinned, fixed, running and done. */
const char *jss_mark_of(const JssView *view, int row);

/* Where the compared run has a step that is not done, if that is elsewhere; otherwise NULL. */
const JssOtherStep *jss_moved_from(const JssView *view, int row);

/* A light colour that depends on nothing but the name, and is no red. */
const char *jss_colour_of(const JssReview *review, int64_t name);

/* The least of 1, 2, 5, 10, 20, ... that is as large. */
double jss_round_step(double least);

#endif
