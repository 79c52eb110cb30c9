/*
 * Staffing a setup or a step's work from rosters.
 *
 * Each duty goes to the first member who is free until they leave or the phase ends. When they
 * leave, the next such member takes over. While there is none the phase pauses, as whoever had it
 * is away.
 */
#ifndef JSS_SCHEDULE_ROTA_H
#define JSS_SCHEDULE_ROTA_H

#include "base/array.h"
#include "schedule/team.h"

/* A piece of time in which a member works. */
typedef struct JssSpell {
    JssSpan span;
    int32_t pool;
    int32_t amount;
    int32_t roster;
    bool has_spare; /* another member was free too, if that was asked */
} JssSpell;

typedef JSS_ARRAY(JssStint) JssStints;

typedef struct JssRota {
    JssHost *host;
    const JssProblem *problem;
    struct JssAttendance *attendances; /* by resource: as last looked up */

    /* By phase: what was last found for it, by time. */
    JssStints stints[JSS_PHASE_COUNT];
    JSS_ARRAY(JssSpell) spells[JSS_PHASE_COUNT];
} JssRota;

/* NULL if the problem has no rosters. */
JssRota *jss_rota_create(JssHost *host, const JssProblem *problem);

/* JSS_NO_TIME if a pool has so much to spare in the piece; else when a crowd in it is over. */
typedef JssTime JssCrowdFinder(const void *context, int pool, JssSpan piece, int64_t amount);

/* A phase that is to be staffed. */
typedef struct JssShiftWork {
    const JssHours *hours;
    const JssTake *takes;
    const JssDuty *duties;
    int take_count;
    int duty_count;
    JssPhase phase;
    JssTime ticks;
    int32_t choice;
    JssTeamCode team; /* its members are asked first */

    const JssStint *hints; /* and these at a handover: those of an earlier timetable */
    int hint_count;
    JssSpan hinted_work; /* if it starts as it did there, it pauses as it did; may be empty */

    JssCrowdFinder *find_crowd; /* NULL if all who are there count as free */
    const void *context;
    bool asks_for_spares;
} JssShiftWork;

/* With all but the means to find a crowd. */
JssShiftWork jss_shift_work_of(const JssTeam *team, JssPhase phase, JssTime ticks);

/* The earliest span within the window in which the phase gets its ticks. False if there is none. */
bool jss_staff_phase(JssRota *rota, const JssShiftWork *work, JssSpan window, JssSpan *span);

/* Nearly the latest. */
bool jss_staff_phase_backward(JssRota *rota, const JssShiftWork *work, JssSpan window,
                              JssSpan *span);

#endif
