/* A document's steps, each with its rows of the tables and the steps that it follows. */
#ifndef JSS_SHOP_ROUTES_H
#define JSS_SHOP_ROUTES_H

#include "shop/facts.h"

typedef struct JssRouteStep {
    const JssStepRow *terms;
    const JssFact *fact;       /* or NULL */
    const JssActualRow *begun; /* its setup, if that has begun and its work has not; or NULL */
    bool goes_on;              /* with that setup, and so is the next on its machine */
    JssRange rows;             /* of jss_operations */
    JssRange follows;          /* in follows */
    int32_t first_follower;    /* or JSS_NONE */
    int32_t follower_count;
    bool has_open_follower; /* one that is no fact */
} JssRouteStep;

typedef struct JssRoutes {
    const JssDocument *document;
    JssFacts facts;
    JssRouteStep *steps; /* by job and step, as the rows of a whole plan are */
    int step_count;
    int32_t *follows; /* steps; those of one step ascend */
    JssRange *jobs;   /* by row of jss_jobs: its steps */
} JssRoutes;

/* For a finished document. Refuses a `follows` that names no earlier step. */
JssRoutes jss_routes(const JssDocument *document);

static inline JssRange jss_steps_of(const JssRoutes *routes, int64_t job)
{
    return routes->jobs[routes->document->job_rows[job]];
}

/* The first of the step's rows of jss_operations, which has its job and number. */
static inline const JssOperationRow *jss_step_row(const JssRoutes *routes, int step)
{
    return &routes->document->tables[JSS_OPERATIONS].operations[routes->steps[step].rows.first];
}

/* The index of a job's step, or JSS_NONE. */
int jss_find_step(const JssRoutes *routes, int64_t job, int64_t step);

/* Whether the step waits under the precedence, which must be into its job. */
static inline bool jss_precedence_binds(const JssRoutes *routes, const JssPrecedenceRow *row,
                                        int step)
{
    return row->after_step == JSS_NULL ? jss_range_is_empty(routes->steps[step].follows)
                                       : jss_step_row(routes, step)->step == row->after_step;
}

/* Whether the step's job keeps that machine until its next step starts. */
bool jss_stays_until_next(const JssRoutes *routes, int step, int64_t machine);

/* What keeps a step that is no fact off one of its machines. */
typedef enum JssMisfit {
    JSS_FITS,
    JSS_PINNED_ELSEWHERE,
    JSS_TOO_LARGE,
    JSS_BLOCKED_FOR_SEVERAL /* the machine blocks, and the step has several followers */
} JssMisfit;

JssMisfit jss_misfit(const JssRoutes *routes, int step, const JssOperationRow *row);

#endif
