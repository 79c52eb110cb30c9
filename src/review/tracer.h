/* What the files behind explain.h share. A chain grows backward in time. */
#ifndef JSS_REVIEW_TRACER_H
#define JSS_REVIEW_TRACER_H

#include "review/explain.h"
#include "schedule/team.h"

struct JssTracer {
    const JssReview *review;
    JssHost *host;
    const JssProblem *problem;
    JssTimetable timetable;
    int32_t *choices; /* by row */
    int32_t *rows;    /* by operation */
    int32_t *queues;  /* the review's, as operations */
    JssChain chain;
    int capacity;
    bool *has_waited;         /* by row: the chain has left its job there, so no ring traps it */
    bool goes_through_orders; /* see JSS_THROUGH_ORDERS */
    JssTime time;             /* how far back the chain reaches */
};

typedef enum JssCausePoint {
    JSS_AT_START,
    JSS_AT_WORK, /* at its end, or on the way there */
    JSS_AT_SETUP
} JssCausePoint;

/* The next thing to explain. */
typedef struct JssCause {
    int row; /* JSS_NONE at the beginning of the chain */
    JssCausePoint point;
} JssCause;

static inline const char *jss_traced_name(const JssTracer *tracer, int64_t cell)
{
    return jss_document_text(tracer->review->document, cell);
}

/* tracer.c */

/* Who and what a row's turn takes. */
void jss_traced_team(const JssTracer *tracer, int row, JssTeam *team);

/* Who has one of its duties at a time, or first. NULL if nobody has. */
const JssAssignmentRow *jss_traced_stint(const JssTracer *tracer, int row, const JssDuty *duty,
                                         JssTime time);

/* The earliest start of the row's work, or its setup, as far as the calendars go. */
JssTime jss_first_start(const JssTracer *tracer, int row, JssPhase phase, JssTime ready);

/* Goes back to `start` with one link. */
void jss_add_link(JssTracer *tracer, const char *kind, const JssScheduleRow *row, JssTime start,
                  const char *explanation);

/* Goes back to `start` with links of the kind, and between them one for each pause of the phase. */
void jss_add_stretch(JssTracer *tracer, const char *kind, int row, JssPhase phase, JssTime start,
                     const char *explanation);

#define JSS_BY_MATERIAL (-2)

/* explain.c: when the job is ready for the row. The cause is a row, that, or JSS_NONE for a
 * release. */
JssLimit jss_find_arrival(const JssTracer *tracer, int row);

/* Goes back from that time to where the cause has set it. */
JssCause jss_follow_job(JssTracer *tracer, int row, int cause);

/* The last of the others' uses and the absences to end before the phase could start, if any. */
const JssUse *jss_find_rival(const JssTracer *tracer, int row, JssPhase phase, JssTime ready);

/* Goes back through a row that is a fact, to earliest_start if it began before. */
void jss_follow_fact(JssTracer *tracer, int row);

/* The row of its load whose job is ready last. */
int jss_last_to_arrive(const JssTracer *tracer, int row);

typedef enum JssDepth {
    JSS_OWN_STEPS,
    JSS_THROUGH_ORDERS /* it goes on with an order that is awaited, and a wait includes its nights
                        */
} JssDepth;

/* summary.c: a new chain from the job's end, which stays with the job while it waits. */
void jss_follow_steps(JssTracer *tracer, int row_of_job, JssDepth depth);

/* A link of that chain in words, which call its job "it". */
const char *jss_describe_part(const JssTracer *tracer, const JssChainLink *part);

#endif
