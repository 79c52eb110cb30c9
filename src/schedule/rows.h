/* A plan is a timetable in the user's terms: rows of the tables of a run. */
#ifndef JSS_SCHEDULE_ROWS_H
#define JSS_SCHEDULE_ROWS_H

#include "check/check.h"
#include "schedule/assignments.h"
#include "schedule/timetable.h"

/* The facts and the operations of the timetable, sorted by job and step. */
JssRows jss_plan_rows(const JssDocument *document, const JssProblem *problem,
                      const JssTimetable *timetable);

/* Whether the problem has dropped a limit that an otherwise valid plan breaks. */
bool jss_is_excused(const JssProblem *problem, const JssRows *plan, const JssViolation *violation);

/* The first violation for which that is not so, or NULL. */
const JssViolation *jss_unexcused(const JssProblem *problem, const JssRows *plan,
                                  const JssVerdict *verdict);

/* The job's row that ends last, or NULL. */
const JssScheduleRow *jss_final_row(const JssRows *plan, int64_t job);

JssRows jss_job_results(const JssDocument *document, const JssRows *plan);

#endif
