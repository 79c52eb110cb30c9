#include "schedule/station.h"

/* What is on a station at one tick. */
typedef struct Census {
    int64_t size;
    JssSpan common;    /* in which all of it is there */
    JssTime next_come; /* the first later tick at which something comes */
} Census;

JSS_INLINE void count_stay(Census *census, JssSpan stay, int size, JssTime time)
{
    if (stay.start > time) {
        if (stay.end > stay.start)
            census->next_come = jss_min(census->next_come, stay.start);
    } else if (stay.end > time) {
        census->size += size;
        census->common = (JssSpan){jss_max(census->common.start, stay.start),
                                   jss_min(census->common.end, stay.end)};
    }
}

/*
 * What starts before the longest work would have to is gone, and after the longest setup not here.
 */
static Census take_census(const JssStationLoad *load, int m, JssTime time)
{
    const JssProblem *problem = load->problem;
    const JssTimetable *timetable = load->timetable;
    const JssMachine *machine = &problem->machines[m];
    JssTime oldest = jss_setup_start(load->host, problem, m, time, machine->longest);
    JssTime newest = jss_setup_end(load->host, problem, m, time + 1, machine->longest_setup);
    Census census = {0, {JSS_NO_TIME, JSS_NEVER}, JSS_NEVER};
    int end = load->count;

    if (end > 0 && jss_span(timetable, load->ops[end - 1]).start > newest) {
        end = jss_first_from(timetable, load->ops, end, newest + 1);
        census.next_come =
            jss_max(time + 1, jss_setup_start(load->host, problem, m,
                                              jss_span(timetable, load->ops[end]).start,
                                              machine->longest_setup));
    }

    int at = end - 1;

    for (; at >= 0 && jss_span(timetable, load->ops[at]).start >= oldest; at--) {
        int choice = timetable->choice[load->ops[at]];
        JssSpan span = jss_span(timetable, load->ops[at]);

        if (span.end > time)
            count_stay(&census,
                       (JssSpan){jss_stay_start(load->host, problem, choice, span.start), span.end},
                       problem->choice_terms[choice].size, time);
    }
    for (int i = machine->stays.first; i < machine->stays.end; i++)
        count_stay(&census, problem->fixed_stays[i].span, problem->fixed_stays[i].size, time);
    jss_work(load->host, 2 + (end - at + machine->stays.end - machine->stays.first) / 2);
    return census;
}

/* A time in the run's stay during which there is no room for it; it is empty if there is none. */
static JssSpan find_crowd(const JssStationLoad *load, int choice, JssSpan run)
{
    const JssProblem *problem = load->problem;
    int machine = problem->choices[choice].machine;
    int64_t room = problem->machines[machine].capacity - problem->choice_terms[choice].size;
    JssSpan stay = {jss_stay_start(load->host, problem, choice, run.start), run.end};

    if (load->profile)
        return jss_profile_crowd(load->host, load->profile, stay, room);
    for (JssTime time = stay.start; time < stay.end;) {
        Census census = take_census(load, machine, time);

        if (census.size > room)
            return census.common;
        time = census.next_come;
    }
    return (JssSpan){0, 0};
}

JssSpan jss_station_fit(JssStationLoad load, int choice, JssTime ready)
{
    const JssProblem *problem = load.problem;
    const JssMachine *machine = &problem->machines[problem->choices[choice].machine];

    for (JssTime free = machine->free_from;;) {
        JssSpan run = jss_fit(load.host, problem, choice, free,
                              problem->choice_terms[choice].own.duration, ready);
        JssSpan crowd =
            machine->kind == JSS_OPEN ? (JssSpan){0, 0} : find_crowd(&load, choice, run);

        if (crowd.start == crowd.end)
            return run;
        free = crowd.end;
    }
}

JssSpan jss_station_fit_backward(JssStationLoad load, int choice, JssSpan latest)
{
    const JssProblem *problem = load.problem;
    const JssMachine *machine = &problem->machines[problem->choices[choice].machine];

    for (;;) {
        JssSpan run = jss_fit_backward(load.host, problem, choice, latest);
        JssSpan crowd =
            machine->kind == JSS_OPEN ? (JssSpan){0, 0} : find_crowd(&load, choice, run);

        if (crowd.start == crowd.end)
            return run;
        latest.end = crowd.start;
    }
}
