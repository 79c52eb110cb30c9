/* A plan is a timetable in the user's terms: rows of jss_schedule and jss_job_results. */
#ifndef JSS_SCHEDULE_ROWS_H
#define JSS_SCHEDULE_ROWS_H

#include "schedule/timetable.h"

/* The fixed operations and those of the timetable, sorted by job and step. */
JssRows jss_plan_rows(const JssDocument *document, const JssProblem *problem,
                      const JssTimetable *timetable);

JssRows jss_job_results(const JssDocument *document, const JssRows *plan);

#endif
