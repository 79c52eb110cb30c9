/*
 * A team at work: how long it takes, in which hours, and what it takes of which resource when.
 *
 * It does one turn on a machine, which is an operation or a load. A station's room is taken like a
 * resource that is needed throughout.
 */
#ifndef JSS_SCHEDULE_TEAM_H
#define JSS_SCHEDULE_TEAM_H

#include "schedule/profile.h"
#include "schedule/timing.h"

typedef enum JssPhase {
    JSS_WORK,
    JSS_SETUP,
    JSS_PHASE_COUNT
} JssPhase;

/* The calendars across whose downtimes a phase pauses. The first is the machine's. */
typedef struct JssHours {
    int count;
    JssCalendar calendars[JSS_MOST_NEEDS + 1];
} JssHours;

/* A pool is whatever has a capacity. They are numbered: the machines, and then the resources. */
static inline int jss_pool_of(const JssProblem *problem, int resource)
{
    return problem->machine_count + resource;
}

static inline int jss_pool_count(const JssProblem *problem)
{
    return problem->machine_count + problem->resource_count;
}

static inline int jss_pool_capacity(const JssProblem *problem, int pool)
{
    return pool < problem->machine_count
               ? problem->machines[pool].capacity
               : problem->resources[pool - problem->machine_count].capacity;
}

typedef struct JssTake {
    int32_t pool;
    int32_t capacity;
    int64_t held;                     /* from the setup's start to the end of the work */
    int64_t amounts[JSS_PHASE_COUNT]; /* on top of that, in the phase's working ticks */
} JssTake;

typedef struct JssTeam {
    JssTime work;
    JssTime own_setup;
    bool is_possible;  /* its work asks for no more than there is */
    bool lacks_setter; /* or room for the setup, and so will do only without one */
    bool takes_setup;  /* anything before the work starts */
    bool holds;
    int take_count;
    JssTake takes[JSS_MOST_NEEDS + 1];
    JssHours hours[JSS_PHASE_COUNT];
} JssTeam;

static inline bool jss_team_pauses(const JssTeam *team, JssPhase phase)
{
    return team->hours[phase].count > 1 || team->hours[phase].calendars[0].count > 0;
}

typedef struct JssTeamRun {
    JssSpan setup; /* without one it is empty, at the start of the work */
    JssSpan work;
} JssTeamRun;

/* With fewer needs than the choice has, it is at least as quick as any that has the others too. */
void jss_form_team(JssTeam *team, const JssProblem *problem, int choice, JssTeamCode code,
                   int need_count);

/*
 * The teams for the choice's first needs, for as many of those as leave at most `most` teams. They
 * are numbered from 0, and some may not be possible.
 */
typedef struct JssTeams {
    int count;
    int need_count;
    bool is_whole; /* no need is left out */
} JssTeams;

JssTeams jss_count_teams(const JssProblem *problem, int choice, int most);
JssTeamCode jss_nth_team(const JssProblem *problem, int choice, int number);

/* For the operations of one turn, with their choices and teams in the timetable. */
void jss_form_turn(JssTeam *team, JssHost *host, const JssProblem *problem,
                   const JssTimetable *timetable, const int32_t *ops, int count);

/* The positions of the turn that a position of a queue belongs to. */
JssRange jss_turn_at(JssHost *host, const JssProblem *problem, const JssTimetable *timetable,
                     const int32_t *queue, int length, int position);

/* team_times.c */

/* When so many ticks that pause across every downtime are done, and when they have to begin. */
JssTime jss_team_advance(JssHost *host, const JssTeam *team, JssPhase phase, JssTime from,
                         JssTime ticks);
JssTime jss_team_retreat(JssHost *host, const JssTeam *team, JssPhase phase, JssTime until,
                         JssTime ticks);

/* The first stretch from `time` on in which the phase does not pause. */
JssSpan jss_team_shift(JssHost *host, const JssTeam *team, JssPhase phase, JssTime time);

/* The latest end of work that starts by `start`. */
JssTime jss_team_end_for_start(JssHost *host, const JssTeam *team, JssTime start);

/* A time from which on its work ends at `end` or later. */
JssTime jss_team_start_for_end(JssHost *host, const JssTeam *team, JssTime end);

/*
 * The earliest and the latest span within `window` in which the phase gets its ticks, with room in
 * the profiles whenever it works. Both return false if there is none. The profiles may be NULL.
 */
bool jss_team_fit(JssHost *host, const JssTeam *team, const JssProfile *profiles, JssPhase phase,
                  JssSpan window, JssTime ticks, JssSpan *span);
bool jss_team_fit_backward(JssHost *host, const JssTeam *team, const JssProfile *profiles,
                           JssPhase phase, JssSpan window, JssTime ticks, JssSpan *span);

/* A time that meets the span, in which what the team holds has no room; empty if there is none. */
JssSpan jss_team_crowd(JssHost *host, const JssTeam *team, const JssProfile *profiles,
                       JssSpan span);

/* Adds what the run takes to the profiles, or with a sign of -1 gives it back. */
void jss_team_take(JssHost *host, const JssTeam *team, JssProfile *profiles, JssTeamRun run,
                   int sign);

#endif
