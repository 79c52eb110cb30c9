/* Teams and handovers in the user's terms: rows of jss_assignments. */
#ifndef JSS_SCHEDULE_ASSIGNMENTS_H
#define JSS_SCHEDULE_ASSIGNMENTS_H

#include "schedule/timetable.h"

/* Who and what is on the steps of the timetable's plan, sorted. */
JssRows jss_assignment_rows(const JssDocument *document, const JssProblem *problem,
                            const JssTimetable *timetable, const JssRows *plan);

/* The team that sorted assignments give a row that has this choice. JSS_ANY_TEAM if it is none. */
JssTeamCode jss_assigned_team(const JssDocument *document, const JssProblem *problem,
                              const JssRows *assignments, const JssScheduleRow *row, int choice);

/* Copies its handovers into a timetable that has its team and its times. False if not all can be
 * copied. */
bool jss_read_handovers(const JssDocument *document, const JssProblem *problem,
                        const JssRows *assignments, const JssScheduleRow *row, int choice,
                        JssTimetable *timetable);

/* As "die-7, 2 fitters, Ann then Bob, setters (setup)". NULL if the row has no assignments. */
const char *jss_describe_team(const JssDocument *document, const JssRows *assignments,
                              const JssScheduleRow *row);

#endif
