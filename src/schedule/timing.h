/*
 * The rules that time one operation: when its job is ready, when its machine is free and set up,
 * and how its work fits the calendar. Queues, placing, the moves, the bounds and the explanations
 * all ask here. Only a fast path may have its own arithmetic, behind its list of features.
 *
 * An operation that has no times yet delays nothing. For an elastic choice these rules leave more
 * room than any team or load does; team.h has the exact ones.
 */
#ifndef JSS_SCHEDULE_TIMING_H
#define JSS_SCHEDULE_TIMING_H

#include "schedule/timetable.h"

/* A limit on an operation's time, and the operation (or JSS_NONE) that sets it. */
typedef struct JssLimit {
    JssTime time;
    int32_t cause;
} JssLimit;

/* The job. */

/* The time that must pass between two steps of a job, on these choices. */
static inline JssTime jss_route_lag(const JssProblem *problem, int from, int to)
{
    const JssChoice *choices = problem->choices;

    if (!jss_has(problem, JSS_HAS_TRANSPORTS | JSS_HAS_WAITS))
        return 0;
    return jss_transport(problem, choices[from].machine, choices[to].machine) +
           (jss_has(problem, JSS_HAS_WAITS) ? problem->terms[choices[to].op].wait : 0);
}

/* Whether the choice hands its job on in lots, so that a follower may start before its end. */
static inline bool jss_overlaps(const JssProblem *problem, int choice)
{
    const JssChoice *way = &problem->choices[choice];

    return JSS_UNLIKELY(jss_has(problem, JSS_HAS_LOTS)) && problem->terms[way->op].lots > 1 &&
           !problem->machines[way->machine].blocking && !jss_is_batched(problem, choice);
}

/* The work of a choice on one of the lots into which operation `sender` splits the job. */
static inline JssTime jss_lot_work(const JssProblem *problem, int choice, int sender)
{
    int lots = problem->terms[sender].lots;

    return (problem->choices[choice].duration + lots - 1) / lots;
}

/* For a choice that overlaps: the starts that its first lot and its last allow choice `to`. */
JssTime jss_first_lot_arrival(const JssProblem *problem, int from, JssSpan span, int to);
JssTime jss_last_lot_arrival(const JssProblem *problem, int from, JssSpan span, int to);

/* The same backwards: the latest end of `from`, if `to` runs during the span. */
JssTime jss_lot_departure(const JssProblem *problem, int from, int to, JssSpan span);

/*
 * When the job is ready for choice `to`, if a step that it follows ran on `from` during the span.
 */
static inline JssTime jss_arrival(const JssProblem *problem, int from, JssSpan span, int to)
{
    if (jss_overlaps(problem, from) && span.start != JSS_NO_TIME)
        return jss_max(jss_first_lot_arrival(problem, from, span, to),
                       jss_last_lot_arrival(problem, from, span, to));
    return span.end + jss_route_lag(problem, from, to);
}

/* The same for any link between the two. */
static inline JssTime jss_link_arrival(const JssProblem *problem, JssLink link, int from,
                                       JssSpan span, int to)
{
    return link.is_route ? jss_arrival(problem, from, span, to) : span.end + link.lag;
}

/* The latest end that a link leaves choice `from`, if `to` runs during the span. */
static inline JssTime jss_link_departure(const JssProblem *problem, JssLink link, int from, int to,
                                         JssSpan span)
{
    if (!link.is_route)
        return span.start - link.lag;
    return jss_overlaps(problem, from) ? jss_lot_departure(problem, from, to, span)
                                       : span.start - jss_route_lag(problem, from, to);
}

/* The earliest start that other operations leave the choice. Its own `earliest` comes on top. */
JSS_INLINE JssLimit jss_job_ready(const JssProblem *problem, const JssTimetable *timetable,
                                  int choice)
{
    int op = problem->choices[choice].op;
    JssRange links = jss_predecessors(problem, op);
    JssLimit ready = {JSS_NO_TIME, problem->ops[op].previous};

    if (ready.cause != JSS_NONE)
        ready.time = jss_arrival(problem, timetable->choice[ready.cause],
                                 jss_span(timetable, ready.cause), choice);
    if (!jss_has(problem, JSS_HAS_PRECEDENCES))
        return ready;
    for (const JssLink *link = problem->links + links.first; link < problem->links + links.end;
         link++) {
        JssTime time = jss_link_arrival(problem, *link, timetable->choice[link->op],
                                        jss_span(timetable, link->op), choice);

        if (time >= ready.time)
            ready = (JssLimit){time, link->op};
    }
    return ready;
}

/* The same backwards: the latest end that other operations leave the choice, or JSS_NEVER. */
JssLimit jss_job_needed(const JssProblem *problem, const JssTimetable *timetable, int choice);

/* The latest start that op's max_wait allows, or JSS_NEVER. */
JssLimit jss_wait_limit(const JssProblem *problem, const JssTimetable *timetable, int op);

/* The same backwards: the earliest end at which op keeps no follower waiting too long. */
JssLimit jss_least_end(const JssProblem *problem, const JssTimetable *timetable, int op);

/* The choice's earliest start for that. */
JssLimit jss_wait_floor(const JssProblem *problem, const JssTimetable *timetable, int choice);

/* By how much a run of op misses its latest_start or its deadline; 0 or less if it keeps both. */
static inline JssTime jss_limit_miss(const JssProblem *problem, int op, JssSpan span)
{
    const JssTerms *terms = &problem->terms[op];

    return jss_max(span.start - terms->latest_start, span.end - terms->deadline);
}

/* The ticks by which op breaks its limits, if it runs during the span. */
JssTime jss_excess(const JssProblem *problem, const JssTimetable *timetable, int op, JssSpan span);

/* The machine. */

/*
 * The operation whose start frees the choice's machine for `follower`, or JSS_NONE if the choice's
 * own end does. A job does not wait for itself to leave.
 */
static inline int jss_opener(const JssProblem *problem, int choice, int follower)
{
    const JssChoice *way = &problem->choices[choice];
    int next = problem->ops[way->op].next;

    return problem->machines[way->machine].blocking && next != follower ? next : JSS_NONE;
}

/*
 * The blocking machine that op's job is on until op starts, or JSS_NONE. Blocked joins have more.
 */
static inline int jss_held_machine(const JssProblem *problem, const JssTimetable *timetable, int op)
{
    int previous = problem->ops[op].previous;

    if (previous == JSS_NONE)
        return problem->ops[op].held_machine;

    int machine = problem->choices[timetable->choice[previous]].machine;

    return problem->machines[machine].blocking ? machine : JSS_NONE;
}

/* Whether the first operation on a machine, which needs `setup`, waits for holds[index]. */
static inline bool jss_waits_for_hold(const JssProblem *problem, const JssMachine *machine,
                                      int index, int op, JssTime setup)
{
    bool is_last = index == machine->holds.end - 1 && machine->last_holder != JSS_NONE;

    return problem->holds[index] != op || (!is_last && setup > 0);
}

/* When the machine is free for `follower` after `before`, which may be JSS_NONE. Holds aside. */
static inline JssTime jss_machine_free(const JssProblem *problem, const JssTimetable *timetable,
                                       int machine, int before, int follower)
{
    if (before == JSS_NONE)
        return problem->machines[machine].free_from;

    int opener = jss_opener(problem, timetable->choice[before], follower);

    return jss_has_times(timetable, opener) ? jss_span(timetable, opener).start
                                            : jss_span(timetable, before).end;
}

/* The setup into the choice after operation `before`, or as its machine's first. */
static inline JssSetup jss_setup_after(const JssProblem *problem, const JssTimetable *timetable,
                                       int before, int choice)
{
    if (!jss_has(problem, JSS_HAS_SETUPS_OR_COSTS))
        return (JssSetup){0, 0};
    return jss_setup(problem,
                     before == JSS_NONE
                         ? problem->machines[problem->choices[choice].machine].initial
                         : timetable->choice[before],
                     choice);
}

/* The setup from the choice into operation `after`; none if that is JSS_NONE. */
static inline JssSetup jss_setup_before(const JssProblem *problem, const JssTimetable *timetable,
                                        int choice, int after)
{
    if (!jss_has(problem, JSS_HAS_SETUPS_OR_COSTS) || after == JSS_NONE)
        return (JssSetup){0, 0};
    return jss_setup(problem, choice, timetable->choice[after]);
}

/* What the setups and the choices in a machine's queue cost. A load pays one changeover. */
JssValue jss_queue_cost(JssHost *host, const JssProblem *problem, const JssTimetable *timetable,
                        const int32_t *queue, int length);

/* The calendar. */

/* When a setup that begins at `free` is done. */
static inline JssTime jss_setup_end(JssHost *host, const JssProblem *problem, int machine,
                                    JssTime free, JssTime setup)
{
    JssCalendar calendar = jss_calendar_of(problem, machine);

    return calendar.count == 0 ? free + setup : jss_calendar_advance(host, calendar, free, setup);
}

/* When a setup has to begin if it is to be done by `start`. */
static inline JssTime jss_setup_start(JssHost *host, const JssProblem *problem, int machine,
                                      JssTime start, JssTime setup)
{
    JssCalendar calendar = jss_calendar_of(problem, machine);

    return calendar.count == 0 ? start - setup : jss_calendar_retreat(host, calendar, start, setup);
}

/* The choice's earliest run, on a machine that is free from `free` and needs `setup` first. */
JSS_INLINE JssSpan jss_fit(JssHost *host, const JssProblem *problem, int choice, JssTime free,
                           JssTime setup, JssTime job_ready)
{
    const JssChoice *way = &problem->choices[choice];
    JssTime ready = jss_max(job_ready, way->earliest);
    int32_t hint = 0;

    if (jss_has(problem, JSS_HAS_DOWNTIMES) &&
        !jss_range_is_empty(problem->machines[way->machine].downtimes))
        return jss_calendar_fit(host, jss_work_calendar(problem, choice), free, setup, ready,
                                way->duration, &hint);
    ready = jss_max(ready, free + setup);
    return (JssSpan){ready, ready + way->duration};
}

/* Its earliest run from `time` on, whatever else the machine has to do. */
static inline JssSpan jss_fit_from(JssHost *host, const JssProblem *problem, int choice,
                                   JssTime time)
{
    return jss_fit(host, problem, choice, JSS_NO_TIME, 0, time);
}

/* Its latest run that starts by latest.start and ends by latest.end. That may be too early. */
static inline JssSpan jss_fit_backward(JssHost *host, const JssProblem *problem, int choice,
                                       JssSpan latest)
{
    return jss_calendar_fit_backward(host, jss_work_calendar(problem, choice), latest,
                                     problem->choices[choice].duration);
}

/* A time from which on the choice's runs are just those that end at `end` or later. */
JssTime jss_start_for_end(const JssProblem *problem, int choice, JssTime end);

#endif
