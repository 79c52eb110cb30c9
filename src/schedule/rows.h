/* A schedule in the user's terms: rows of jss_schedule and jss_job_results. */
#ifndef JSS_SCHEDULE_ROWS_H
#define JSS_SCHEDULE_ROWS_H

#include "schedule/schedule.h"

/* The fixed operations and those of the schedule, sorted by job and step. */
JssRows jss_plan_rows(const JssDocument *document, const JssSchedule *schedule);

JssRows jss_job_results(const JssDocument *document, const JssRows *plan);

#endif
