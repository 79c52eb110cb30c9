/* Working time on a machine with downtimes. No result falls when an argument rises. */
#ifndef JSS_MODEL_CALENDAR_H
#define JSS_MODEL_CALENDAR_H

#include "model/problem.h"

/*
 * The earliest run of `duration` on the machine, given that the machine is free from machine_ready
 * and needs `setup` first, and that the job arrives at job_ready. *hint speeds up the next call
 * for a similar time; any value will do.
 */
JssSpan jss_calendar_fit(JssHost *host, const JssProblem *problem, const JssMachine *machine,
                         JssTime machine_ready, JssTime setup, JssTime job_ready, JssTime duration,
                         int32_t *hint);

/* As jss_calendar_fit(), but quick for a machine without downtimes. */
static inline JssSpan jss_fit(JssHost *host, const JssProblem *problem, int choice,
                              JssTime machine_ready, JssTime setup, JssTime job_ready)
{
    const JssChoice *way = &problem->choices[choice];
    const JssMachine *machine = &problem->machines[way->machine];
    JssTime ready = jss_max(job_ready, way->earliest);
    int32_t hint = 0;

    if (!jss_range_is_empty(machine->downtimes))
        return jss_calendar_fit(host, problem, machine, machine_ready, setup, ready, way->duration,
                                &hint);
    ready = jss_max(ready, machine_ready + setup);
    return (JssSpan){ready, ready + way->duration};
}

/* A clock that stands still during the machine's downtimes. */
JssTime jss_working_time(const JssProblem *problem, int machine, JssTime time);

/* When `work` that begins at `from` and pauses across every downtime is done. */
JssTime jss_calendar_advance(JssHost *host, const JssProblem *problem, const JssMachine *machine,
                             JssTime from, JssTime work);

#endif
