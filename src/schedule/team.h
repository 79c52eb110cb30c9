/*
 * A team at work: how long it takes, in which hours, and what it takes of which resource when.
 *
 * It does one turn on a machine, which is an operation or a load. A station's room is taken like a
 * resource that is needed throughout. A need that a roster meets may be a *duty*, for which
 * rota.h finds the people; the times in this file know only when none of them is there.
 */
#ifndef JSS_SCHEDULE_TEAM_H
#define JSS_SCHEDULE_TEAM_H

#include "schedule/hours.h"
#include "schedule/timing.h"

typedef enum JssPhase {
    JSS_WORK,
    JSS_SETUP,
    JSS_PHASE_COUNT
} JssPhase;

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

typedef struct JssDuty {
    int32_t roster;
    int32_t name; /* of its need */
    int32_t need; /* the number of that in the choice's set */
} JssDuty;

static inline JssPhase jss_phase_of(const JssRoster *roster)
{
    return roster->during == JSS_IN_SETUP ? JSS_SETUP : JSS_WORK;
}

/* The candidate that a team has for a duty. */
static inline int jss_duty_pick(const JssProblem *problem, int choice, JssTeamCode team,
                                const JssDuty *duty)
{
    return jss_pick(&problem->needs[jss_need_set(problem, choice)->needs.first + duty->need], team);
}

/* Only then can two operations be in one load. */
bool jss_have_same_duties(const JssDuty *a, int a_count, const JssDuty *b, int b_count);

typedef struct JssTeam {
    int32_t choice; /* these two are those of its first operation */
    JssTeamCode code;
    JssTime work;
    JssTime own_setup;
    bool is_possible;  /* its work asks for no more than there is */
    bool lacks_setter; /* or room for the setup, and so will do only without one */
    bool takes_setup;  /* anything before the work starts */
    bool holds;
    bool has_duties[JSS_PHASE_COUNT];
    int take_count;
    int duty_count;
    JssTake takes[JSS_MOST_NEEDS + 1];
    JssDuty duties[JSS_MOST_NEEDS];
    JssHours hours[JSS_PHASE_COUNT];
} JssTeam;

static inline bool jss_team_pauses(const JssTeam *team, JssPhase phase)
{
    return team->hours[phase].count > 1 || team->hours[phase].calendars[0].count > 0;
}

typedef struct JssTeamRun {
    JssSpan setup; /* without one it is empty, at the start of the work */
    JssSpan work;
    JssRange stints[JSS_PHASE_COUNT]; /* for a placer: among those that it keeps */
} JssTeamRun;

/* With fewer needs than the choice has, it is at least as quick as any that has the others too. */
void jss_form_team(JssTeam *team, const JssProblem *problem, int choice, JssTeamCode code,
                   int need_count);

/* The same with a duty for every roster, so that any member may take the place of its pick. */
void jss_form_open_team(JssTeam *team, const JssProblem *problem, int choice, JssTeamCode code,
                        int need_count);

/*
 * The teams for the choice's first needs, for as many of those as leave at most `most` teams and
 * hand nothing over. They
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

/*
 * By when a run has done so many ticks of its work, and until when it has so many left. That holds
 * even if it has had to wait for somebody to take over.
 */
JssTime jss_team_first_lot_end(JssHost *host, const JssTeam *team, JssSpan run, JssTime ticks);
JssTime jss_team_last_lot_start(JssHost *host, const JssTeam *team, JssSpan run, JssTime ticks);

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
