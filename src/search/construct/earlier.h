/* What a stored run says about a problem's operations, which may have changed since. */
#ifndef JSS_SEARCH_CONSTRUCT_EARLIER_H
#define JSS_SEARCH_CONSTRUCT_EARLIER_H

#include "schedule/timetable.h"

/* By operation: what the earlier run did with it. */
typedef struct JssEarlierPlan {
    int32_t *choices; /* JSS_NONE if it is new, or its machine is no longer one of its choices */
    int32_t *seqs;
    JssTime *starts; /* JSS_NULL if it is new */
    JssTime *ends;   /* likewise */
    JssTime *times;  /* its start or a guess, and not before those of what it waits for */

    /* With teams, whose times no order tells. */
    JssTimetable timetable;  /* with those choices; a team that is none now is JSS_ANY_TEAM */
    bool has_lost_handovers; /* that are none now, or too many */
    bool is_valid;           /* that is a schedule, by the checker */
} JssEarlierPlan;

/* Matches sorted rows, whose names are the document's, with the operations. */
JssEarlierPlan *jss_match_plan(const JssDocument *document, const JssProblem *problem,
                               const JssRows *rows, const JssRows *assignments);

/* The same, and asks the checker whether it is valid. */
JssEarlierPlan *jss_earlier_plan(const JssDocument *document, const JssProblem *problem,
                                 const JssRows *rows, const JssRows *assignments);

/* Sets its `times`, which depend on the problem's links. */
void jss_draw_timeline(JssHost *host, const JssProblem *problem, JssEarlierPlan *plan);

/* The plan of the run that the document holds; NULL if it holds none. */
static inline JssEarlierPlan *jss_stored_plan(const JssDocument *document,
                                              const JssProblem *problem)
{
    const JssRows *tables = document->tables;

    return tables[JSS_SCHEDULE].count == 0
               ? NULL
               : jss_earlier_plan(document, problem, &tables[JSS_SCHEDULE],
                                  &tables[JSS_ASSIGNMENTS]);
}

#endif
