/* What the files behind explain.h share. A chain grows backward in time. */
#ifndef JSS_REPORT_TRACER_H
#define JSS_REPORT_TRACER_H

#include "report/explain.h"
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
    bool *has_waited; /* by row: the chain has left its job there, so no ring traps it */
    JssTime time;     /* how far back the chain reaches */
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

/* tracer.c: reads the run's rows as a timetable, so that the rules which timed it can be asked. */
JssTracer jss_tracer_create(const JssReview *review);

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

#endif
