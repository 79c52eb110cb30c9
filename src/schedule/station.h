/* Room on a station. An operation takes it from the latest start of its setup to its end. */
#ifndef JSS_SCHEDULE_STATION_H
#define JSS_SCHEDULE_STATION_H

#include "schedule/profile.h"
#include "schedule/timing.h"

/*
 * The operations that are on a station besides its fixed ones, in the order of their starts.
 * Placing keeps a profile of them all, which is quicker; queues ask about ever other operations,
 * and cannot.
 */
typedef struct JssStationLoad {
    JssHost *host;
    const JssProblem *problem;
    const JssTimetable *timetable;
    const int32_t *ops;
    int count;
    const JssProfile *profile; /* or NULL */
} JssStationLoad;

/* When the choice comes onto its station, if its work begins at `start`. */
static inline JssTime jss_stay_start(JssHost *host, const JssProblem *problem, int choice,
                                     JssTime start)
{
    JssTime setup = problem->choice_terms[choice].own.duration;

    return setup == 0
               ? start
               : jss_setup_start(host, problem, problem->choices[choice].machine, start, setup);
}

/* The choice's earliest run from `ready` on for which there is room. */
JssSpan jss_station_fit(JssStationLoad load, int choice, JssTime ready);

/* Its latest such run that starts by latest.start and ends by latest.end. That may be too early. */
JssSpan jss_station_fit_backward(JssStationLoad load, int choice, JssSpan latest);

#endif
