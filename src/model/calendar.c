#include "model/calendar.h"

#include "model/build.h"

/*
 * Downtimes that overlap or touch become one. Work can neither start nor end between them, so it
 * crosses all of them or none, and the whole is resumable only if each part is.
 */
void jss_build_calendars(JssProblem *problem, const JssDocument *document)
{
    const JssRows *rows = &document->tables[JSS_DOWNTIMES];

    problem->downtimes = JSS_NEW(document->host, JssDowntime, rows->count);
    for (int i = 0; i < rows->count; i++) {
        const JssDowntimeRow *row = &rows->downtimes[i];
        JssMachine *machine = &problem->machines[document->machine_rows[row->machine]];
        JssDowntime downtime = {jss_max(row->start_time, -2 * JSS_MAX_TIME),
                                jss_min(row->end_time, 2 * JSS_MAX_TIME), 0, row->resumable != 0};

        jss_work(document->host, 2);
        if (downtime.end <= machine->free_from || downtime.start >= downtime.end ||
            jss_range_is_empty(machine->users))
            continue;
        if (jss_range_is_empty(machine->downtimes)) {
            machine->downtimes.first = problem->downtime_count;
        } else {
            JssDowntime *last = &problem->downtimes[problem->downtime_count - 1];

            if (downtime.start <= last->end) {
                last->end = jss_max(last->end, downtime.end);
                last->resumable = last->resumable && downtime.resumable;
                continue;
            }
        }
        problem->downtimes[problem->downtime_count++] = downtime;
        machine->downtimes.end = problem->downtime_count;
        problem->features |= JSS_HAS_DOWNTIMES;
    }
    for (int m = 0; m < problem->machine_count; m++) {
        JssRange range = problem->machines[m].downtimes;
        JssTime total = 0;

        for (int d = range.first; d < range.end; d++)
            problem->downtimes[d].total = total +=
                problem->downtimes[d].end - problem->downtimes[d].start;
    }
}

/* The first downtime that ends after `time`, or range.end. */
JSS_INLINE int find_downtime(const JssDowntime *downtimes, JssRange range, JssTime time, int hint)
{
    int low = range.first;
    int high = range.end;

    if (hint >= low && hint <= high && (hint == high || downtimes[hint].end > time) &&
        (hint == low || downtimes[hint - 1].end <= time))
        return hint;
    while (low < high) {
        int middle = low + (high - low) / 2;

        if (downtimes[middle].end <= time)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

JssTime jss_working_time(const JssProblem *problem, int machine, JssTime time)
{
    JssRange range = problem->machines[machine].downtimes;
    int next = find_downtime(problem->downtimes, range, time, JSS_NONE);

    if (next < range.end)
        time = jss_min(time, problem->downtimes[next].start);
    return time - (next > range.first ? problem->downtimes[next - 1].total : 0);
}

/* *next is the first downtime that ends after `time`, on entry and on return. */
JSS_INLINE JssTime advance(const JssDowntime *downtimes, int end, int *next, JssTime time,
                           JssTime work)
{
    for (; *next < end && time + work > downtimes[*next].start; ++*next) {
        work -= jss_max(0, downtimes[*next].start - time);
        time = downtimes[*next].end;
    }
    return time + work;
}

JssTime jss_calendar_advance(JssHost *host, const JssProblem *problem, const JssMachine *machine,
                             JssTime from, JssTime work)
{
    if (work == 0)
        return from;

    int first = find_downtime(problem->downtimes, machine->downtimes, from, JSS_NONE);
    int next = first;
    JssTime end = advance(problem->downtimes, machine->downtimes.end, &next, from, work);

    jss_work(host, 1 + next - first);
    return end;
}

JssSpan jss_calendar_fit(JssHost *host, const JssProblem *problem, const JssMachine *machine,
                         JssTime machine_ready, JssTime setup, JssTime job_ready, JssTime duration,
                         int32_t *hint)
{
    const JssDowntime *downtimes = problem->downtimes;
    int end = machine->downtimes.end;
    int next = *hint;

    if (setup > 0) {
        int first = find_downtime(downtimes, machine->downtimes, machine_ready, next);

        next = first;
        machine_ready = advance(downtimes, end, &next, machine_ready, setup);
        jss_work(host, next - first);
    }

    JssTime start = jss_max(machine_ready, job_ready);

    if (duration == 0)
        return (JssSpan){start, start};
    next = *hint = find_downtime(downtimes, machine->downtimes, start, next);

    /* The work done so far is that between start and time; `left` remains. */
    JssTime time = start;
    JssTime left = duration;

    for (; next < end && time + left > downtimes[next].start; next++) {
        const JssDowntime *downtime = &downtimes[next];

        if (downtime->resumable && downtime->start > start) {
            left -= downtime->start - time;
        } else {
            start = downtime->end;
            left = duration;
        }
        time = downtime->end;
    }
    jss_work(host, 1 + next - *hint);
    return (JssSpan){start, time + left};
}
