/* A mode is a way to run an operation: a choice and a team, with what they take and when. */
#ifndef JSS_SEARCH_ORDER_MODES_H
#define JSS_SEARCH_ORDER_MODES_H

#include "schedule/team.h"

/* What a team takes, and in which hours. Modes that agree in this share one. */
typedef struct JssTeamDemand {
    JssCalendar hours[JSS_PHASE_COUNT]; /* the machine's downtimes and the team's absences */
    const JssTake *takes;
    const JssDuty *duties;
    int take_count;
    int duty_count;
    bool has_duties[JSS_PHASE_COUNT];
    bool may_wait; /* in its work, for somebody to take over */
    int machine;
    bool is_plain;     /* it takes nothing, and the setup has the same hours as the work */
    bool lacks_setter; /* and so will do only without a setup */
    uint32_t takes_in[JSS_PHASE_COUNT]; /* a bit for each take that has an amount in the phase */
    uint32_t holds;                     /* and for each that holds one */
    int formed_count; /* the takes as formed follow; some are of pools that are never short */
    double prices[JSS_PHASE_COUNT]; /* of a tick */
    struct JssTeamDemand *next;     /* with the same hash */
} JssTeamDemand;

typedef struct JssMode {
    const JssTeamDemand *demand; /* NULL if the team cannot do the work */
    JssTeamCode team;
    JssTime work;
    int32_t choice;
    bool is_unbroken;
} JssMode;

typedef struct JssKnownHours {
    JssCalendar hours;
    struct JssKnownHours *next;
} JssKnownHours;

typedef struct JssModes {
    JssHost *host;
    const JssProblem *problem;
    const double *prices; /* by pool: of a tick of one unit */
    bool *is_ample;       /* by pool: it has enough for all machines at once */
    JssMode *usual;       /* by choice: with its first team */
    JssTeamDemand **buckets;
    JssKnownHours *known_hours; /* by machine: its own, and then those with some team */
    int64_t downtime_count;     /* in the hours that it has had to merge */
} JssModes;

/* Demands are allocated as they are first needed, so no mark may free them before the whole. */
JssModes *jss_modes_create(JssHost *host, const JssProblem *problem, const double *prices);

/* Points the demand to the takes. */
void jss_set_takes(JssTeamDemand *demand, const JssTake *takes, int count);

JssMode jss_make_mode(JssModes *modes, int choice, JssTeamCode team);

static inline JssMode jss_mode(JssModes *modes, int choice, JssTeamCode team)
{
    return modes->usual[choice].team == team ? modes->usual[choice]
                                             : jss_make_mode(modes, choice, team);
}

/* Whether so many teams have been formed that a search should keep to those that it has. */
bool jss_modes_are_full(const JssModes *modes);

static inline JssCalendar jss_work_hours(const JssMode *mode)
{
    JssCalendar hours = mode->demand->hours[JSS_WORK];

    hours.is_strict = mode->is_unbroken;
    return hours;
}

static inline bool jss_makes_claims(const JssTeamDemand *demand)
{
    return demand->take_count + demand->duty_count > 0;
}

/* Only then can they be in one load. */
static inline bool jss_have_same_hours(const JssTeamDemand *a, const JssTeamDemand *b)
{
    return a->hours[JSS_WORK].downtimes == b->hours[JSS_WORK].downtimes &&
           a->hours[JSS_SETUP].downtimes == b->hours[JSS_SETUP].downtimes &&
           jss_have_same_duties(a->duties, a->duty_count, b->duties, b->duty_count);
}

JssTime jss_lots_arrival(JssHost *host, const JssProblem *problem, const JssMode *from,
                         JssSpan span, const JssMode *to);

/* As jss_arrival(), and exact for any teams. */
JSS_INLINE JssTime jss_mode_arrival(JssHost *host, const JssProblem *problem, const JssMode *from,
                                    JssSpan span, const JssMode *to)
{
    if (jss_overlaps(problem, from->choice) && span.start != JSS_NO_TIME &&
        !jss_is_batched(problem, to->choice))
        return jss_lots_arrival(host, problem, from, span, to);
    return span.end + jss_route_lag(problem, from->choice, to->choice);
}

#endif
