/* Who has a turn's duties when: as a list of stints, and as a timetable keeps them. */
#ifndef JSS_SCHEDULE_STINTS_H
#define JSS_SCHEDULE_STINTS_H

#include "schedule/rota.h"

/* The handovers that a timetable has for an operation. Returns how many. */
int jss_handovers_of(const JssProblem *problem, const JssTimetable *timetable, int op,
                     const JssStint **handovers);

/* Adds the stints that an operation has in a phase of its team's run. */
void jss_list_stints(JssHost *host, const JssProblem *problem, const JssTimetable *timetable,
                     int op, JssPhase phase, JssStints *stints);

/* The team in which those who have the first stints are picked. */
JssTeamCode jss_with_first_stints(const JssProblem *problem, int choice, JssTeamCode team,
                                  const JssStint *stints, int count);

/* Sets an operation's team and its handovers from all its stints. They have to fit. */
void jss_keep_stints(const JssProblem *problem, JssTimetable *timetable, int op,
                     const JssStint *stints, int count);

/* The stint's span: up to the next of its need, which is among the `count` from it on. */
JssSpan jss_stint_span(const JssStint *stint, int count);

/*
 * Has the phase also pause while those who have its stints are away, as far as `span` goes. Its
 * times are then exact, without the rota. The calendar is allocated.
 */
void jss_follow_stints(JssHost *host, const JssProblem *problem, JssTeam *team, JssPhase phase,
                       const JssStint *stints, int count, JssSpan span);

/* As jss_team_take(), for the stints of a team that follows them. */
void jss_take_stints(JssHost *host, const JssProblem *problem, const JssTeam *team,
                     JssProfile *profiles, JssPhase phase, const JssStint *stints, int count,
                     JssSpan span, int sign);

#endif
