/* A plan is a timetable in the user's terms: rows of the tables of a run. */
#ifndef JSS_SCHEDULE_ROWS_H
#define JSS_SCHEDULE_ROWS_H

#include "schedule/check.h"
#include "schedule/timetable.h"

/* The facts and the operations of the timetable, sorted by job and step. */
JssRows jss_plan_rows(const JssDocument *document, const JssProblem *problem,
                      const JssTimetable *timetable);

/* Who and what is on the steps of that plan, sorted. */
JssRows jss_assignment_rows(const JssDocument *document, const JssProblem *problem,
                            const JssTimetable *timetable, const JssRows *plan);

/* The team that sorted assignments give a row that has this choice. JSS_ANY_TEAM if it is none. */
JssTeamCode jss_assigned_team(const JssDocument *document, const JssProblem *problem,
                              const JssRows *assignments, const JssScheduleRow *row, int choice);

/* As "die-7, 2 fitters, setters (setup)". NULL if the row has no assignments. */
const char *jss_describe_team(const JssDocument *document, const JssRows *assignments,
                              const JssScheduleRow *row);

/* Whether the problem has dropped a limit that an otherwise valid plan breaks. */
bool jss_is_excused(const JssProblem *problem, const JssRows *plan, const JssViolation *violation);

/* The first violation for which that is not so, or NULL. */
const JssViolation *jss_unexcused(const JssProblem *problem, const JssRows *plan,
                                  const JssVerdict *verdict);

JssRows jss_job_results(const JssDocument *document, const JssRows *plan);

#endif
