/* For assertions: a schedule against the rules of timing.h, without what its nodes cache. */
#include "schedule/internal.h"

static JssSpan earliest_span(JssHost *host, const JssSchedule *schedule, int op)
{
    const JssProblem *problem = schedule->problem;
    const JssTimetable *timetable = &schedule->timetable;
    int choice = timetable->choice[op];
    int m = problem->choices[choice].machine;
    const JssMachine *machine = &problem->machines[m];
    JssTime ready =
        jss_max(jss_job_ready(problem, timetable, choice).time, jss_schedule_floor(schedule, op));

    if (timetable->position[op] == JSS_NONE)
        return jss_fit_from(host, problem, choice, ready);

    int before = jss_queue_at(schedule, m, timetable->position[op] - 1);

    if (machine->kind != JSS_SINGLE) {
        JssStationLoad load = jss_load_before(schedule, op);

        load.host = host;
        return jss_station_fit(
            load, choice,
            machine->kind == JSS_OPEN ? ready : jss_max(ready, jss_start(schedule, before)));
    }

    JssTime setup = jss_setup_after(problem, timetable, before, choice).duration;
    JssTime free = jss_machine_free(problem, timetable, m, before, op);

    for (int i = machine->holds.first; i < machine->holds.end && before == JSS_NONE; i++)
        if (jss_waits_for_hold(problem, machine, i, op, setup))
            free = jss_max(free, jss_start(schedule, problem->holds[i]));
    return jss_fit(host, problem, choice, free, setup, ready);
}

/* A member of a ring may start later than it could, as they all start at once. */
static bool has_true_times(const JssSchedule *schedule, JssRanked ranked)
{
    JssHost uncounted = {.next_poll = INT64_MAX};
    JssSpan span = jss_span(&schedule->timetable, ranked.op);
    JssSpan earliest = earliest_span(&uncounted, schedule, ranked.op);

    if (ranked.ring != JSS_RING_NONE && span.start > earliest.start)
        earliest = jss_fit_from(&uncounted, schedule->problem,
                                schedule->timetable.choice[ranked.op], span.start);
    return span.start == earliest.start && span.end == earliest.end;
}

bool jss_schedule_is_true(const JssSchedule *schedule)
{
    const JssProblem *problem = schedule->problem;
    const JssTimetable *timetable = &schedule->timetable;
    JssValue setup_term = 0;
    JssTime excess = 0;

    for (int rank = 0; rank < problem->op_count; rank++) {
        int op = schedule->order[rank].op;
        int machine = problem->choices[timetable->choice[op]].machine;
        int position = timetable->position[op];

        if (schedule->rank[op] != rank || !has_true_times(schedule, schedule->order[rank]))
            return false;
        excess += jss_excess(problem, timetable, op, jss_span(timetable, op));
        if (position == JSS_NONE)
            continue;
        if (jss_queue_at(schedule, machine, position) != op)
            return false;
        setup_term +=
            jss_setup_after(problem, timetable, jss_queue_at(schedule, machine, position - 1),
                            timetable->choice[op])
                .cost;
    }

    JssValue value = jss_timetable_job_term(problem, timetable) + setup_term;

    return timetable->excess == excess &&
           (excess > 0 ? timetable->value > value : timetable->value == value);
}
