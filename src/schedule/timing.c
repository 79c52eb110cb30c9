/*
 * The rules of timing.h that few problems need. Most count no work: each crosses no more downtimes
 * than the operations that it is asked about.
 */
#include "schedule/timing.h"

#define UNCOUNTED (&(JssHost){.next_poll = INT64_MAX})

JssTime jss_start_for_end(const JssProblem *problem, int choice, JssTime end)
{
    const JssChoice *way = &problem->choices[choice];

    if (jss_range_is_empty(problem->machines[way->machine].downtimes))
        return end - way->duration;
    return jss_fit_backward(UNCOUNTED, problem, choice, (JssSpan){JSS_NEVER, end - 1}).start + 1;
}

JssTime jss_first_lot_arrival(const JssProblem *problem, int from, JssSpan span, int to)
{
    const JssChoice *way = &problem->choices[from];
    JssTime lot = jss_lot_work(problem, from, way->op);
    JssTime sent = jss_is_batched(problem, to) ? span.end
                   : span.end - span.start == way->duration
                       ? span.start + lot
                       : jss_setup_end(UNCOUNTED, problem, way->machine, span.start, lot);

    return sent + jss_route_lag(problem, from, to);
}

JssTime jss_last_lot_arrival(const JssProblem *problem, int from, JssSpan span, int to)
{
    if (jss_is_elastic(problem, to))
        return JSS_NO_TIME;
    return jss_start_for_end(problem, to,
                             jss_setup_end(UNCOUNTED, problem, problem->choices[to].machine,
                                           span.end + jss_route_lag(problem, from, to),
                                           jss_lot_work(problem, to, problem->choices[from].op)));
}

JssTime jss_lot_departure(const JssProblem *problem, int from, int to, JssSpan span)
{
    const JssChoice *way = &problem->choices[from];
    JssTime lag = jss_route_lag(problem, from, to);
    JssSpan latest = {jss_setup_start(UNCOUNTED, problem, way->machine, span.start - lag,
                                      jss_lot_work(problem, from, way->op)),
                      jss_setup_start(UNCOUNTED, problem, problem->choices[to].machine, span.end,
                                      jss_lot_work(problem, to, way->op)) -
                          lag};

    if (jss_is_batched(problem, to))
        return span.start - lag;
    if (jss_is_elastic(problem, to))
        latest.end = JSS_NEVER;
    return jss_fit_backward(UNCOUNTED, problem, from, latest).end;
}

JssLimit jss_job_needed(const JssProblem *problem, const JssTimetable *timetable, int choice)
{
    int op = problem->choices[choice].op;
    JssLimit needed = {JSS_NEVER, JSS_NONE};

    for (int i = jss_out_count(problem, op) - 1; i >= 0; i--) {
        JssLink link = jss_link_out(problem, op, i);

        if (!jss_has_times(timetable, link.op))
            continue;

        JssTime time = jss_link_departure(problem, link, choice, timetable->choice[link.op],
                                          jss_span(timetable, link.op));

        if (time < needed.time)
            needed = (JssLimit){time, link.op};
    }
    return needed;
}

JssLimit jss_wait_limit(const JssProblem *problem, const JssTimetable *timetable, int op)
{
    JssTime max_wait = problem->terms[op].max_wait;
    JssLimit limit = {JSS_NEVER, JSS_NONE};

    for (int i = 0; max_wait != JSS_NEVER && i < jss_in_count(problem, op); i++) {
        JssLink link = jss_link_in(problem, op, i);
        JssTime time = jss_span(timetable, link.op).end + max_wait;

        if (link.is_route && jss_has_times(timetable, link.op) && time < limit.time)
            limit = (JssLimit){time, link.op};
    }
    return limit;
}

JssLimit jss_least_end(const JssProblem *problem, const JssTimetable *timetable, int op)
{
    JssLimit floor = {JSS_NO_TIME, JSS_NONE};

    for (int i = 0; jss_has(problem, JSS_HAS_MAX_WAITS) && i < jss_out_count(problem, op); i++) {
        JssLink link = jss_link_out(problem, op, i);
        JssTime end = jss_span(timetable, link.op).start - problem->terms[link.op].max_wait;

        if (link.is_route && problem->terms[link.op].max_wait != JSS_NEVER && end > floor.time)
            floor = (JssLimit){end, link.op};
    }
    return floor;
}

JssLimit jss_wait_floor(const JssProblem *problem, const JssTimetable *timetable, int choice)
{
    JssLimit floor = jss_least_end(problem, timetable, problem->choices[choice].op);

    if (floor.cause != JSS_NONE)
        floor.time = jss_start_for_end(problem, choice, floor.time);
    return floor;
}

JssTime jss_excess(const JssProblem *problem, const JssTimetable *timetable, int op, JssSpan span)
{
    const JssTerms *terms = &problem->terms[op];

    return jss_min(jss_max(0, span.start - jss_wait_limit(problem, timetable, op).time) +
                       jss_max(0, span.start - terms->latest_start) +
                       jss_max(0, span.end - terms->deadline),
                   JSS_LARGEST_EXCESS);
}

JssValue jss_queue_cost(JssHost *host, const JssProblem *problem, const JssTimetable *timetable,
                        const int32_t *queue, int length)
{
    JssValue cost = 0;

    if (!jss_has(problem, JSS_HAS_SETUP_COSTS | JSS_HAS_OWN_COSTS))
        return 0;
    for (int at = 0; at < length; at++) {
        int choice = timetable->choice[queue[at]];
        int before = at == 0 ? JSS_NONE : queue[at - 1];

        if (jss_is_batched(problem, choice) &&
            jss_span(timetable, before).start == jss_span(timetable, queue[at]).start)
            cost += problem->choice_terms[choice].own.cost;
        else
            cost += jss_setup_after(problem, timetable, before, choice).cost;
        jss_work(host, 1);
    }
    return cost;
}
