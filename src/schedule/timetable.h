/* A schedule in the user's terms: rows of jss_schedule and jss_job_results. */
#ifndef JSS_SCHEDULE_TIMETABLE_H
#define JSS_SCHEDULE_TIMETABLE_H

#include "schedule/schedule.h"

/* The fixed operations and those of the schedule, sorted by job and step. */
JssRows jss_timetable(const JssDocument *document, const JssSchedule *schedule);

JssRows jss_job_results(const JssDocument *document, const JssRows *timetable);

#endif
