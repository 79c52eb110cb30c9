#include "shop/calendar.h"

/*
 * Downtimes that overlap or touch become one. Work can neither start nor end between them, so it
 * crosses all of them or none, and the whole is resumable only if each part is.
 */
int jss_add_downtime(JssDowntime *downtimes, int count, JssSpan span, bool resumable)
{
    JssDowntime *last = count > 0 ? &downtimes[count - 1] : NULL;

    if (span.start >= span.end)
        return count;
    JSS_ASSERT(last == NULL || span.start >= last->start);
    if (last && span.start <= last->end) {
        last->total += jss_max(0, span.end - last->end);
        last->end = jss_max(last->end, span.end);
        last->resumable = last->resumable && resumable;
        return count;
    }
    downtimes[count] = (JssDowntime){.start = span.start,
                                     .end = span.end,
                                     .total = (last ? last->total : 0) + span.end - span.start,
                                     .resumable = resumable};
    return count + 1;
}

JSS_INLINE int find_downtime(JssCalendar calendar, JssTime time, int hint)
{
    const JssDowntime *downtimes = calendar.downtimes;
    int low = 0;
    int high = calendar.count;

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

int jss_next_downtime(JssCalendar calendar, JssTime time)
{
    return find_downtime(calendar, time, JSS_NONE);
}

int jss_downtime_near(JssCalendar calendar, JssTime time, int hint)
{
    return find_downtime(calendar, time, hint);
}

JssTime jss_working_time(JssCalendar calendar, JssTime time)
{
    int next = find_downtime(calendar, time, JSS_NONE);

    if (next < calendar.count)
        time = jss_min(time, calendar.downtimes[next].start);
    return time - (next > 0 ? calendar.downtimes[next - 1].total : 0);
}

/* *next is the first downtime that ends after `time`, on entry and on return. */
JSS_INLINE JssTime advance(JssCalendar calendar, int *next, JssTime time, JssTime work)
{
    for (; *next < calendar.count && time + work > calendar.downtimes[*next].start; ++*next) {
        work -= jss_max(0, calendar.downtimes[*next].start - time);
        time = calendar.downtimes[*next].end;
    }
    return time + work;
}

JssTime jss_calendar_advance(JssHost *host, JssCalendar calendar, JssTime from, JssTime work)
{
    if (work == 0)
        return from;

    int first = find_downtime(calendar, from, JSS_NONE);
    int next = first;
    JssTime end = advance(calendar, &next, from, work);

    jss_work(host, 1 + next - first);
    return end;
}

JssSpan jss_calendar_span(JssHost *host, JssCalendar calendar, JssTime from, JssTime work, int hint)
{
    int first = find_downtime(calendar, from, hint);
    int next = first;
    JssTime end = advance(calendar, &next, from, work);

    jss_work(host, 1 + next - first);
    if (first < calendar.count && calendar.downtimes[first].start <= from)
        from = calendar.downtimes[first].end;
    return (JssSpan){from, end};
}

/* The last downtime that starts before `time`, or JSS_NONE. */
static int previous_downtime(JssCalendar calendar, JssTime time)
{
    int next = find_downtime(calendar, time, JSS_NONE);

    return next < calendar.count && calendar.downtimes[next].start < time ? next : next - 1;
}

JssTime jss_calendar_retreat(JssHost *host, JssCalendar calendar, JssTime until, JssTime work)
{
    if (work == 0)
        return until;
    for (int at = previous_downtime(calendar, until);
         at >= 0 && until - work < calendar.downtimes[at].end; at--) {
        work -= jss_max(0, until - calendar.downtimes[at].end);
        until = calendar.downtimes[at].start;
        jss_work(host, 1);
    }
    return until - work;
}

JssSpan jss_calendar_fit(JssHost *host, JssCalendar calendar, JssTime machine_ready, JssTime setup,
                         JssTime job_ready, JssTime duration, int32_t *hint)
{
    int next = *hint;

    if (setup > 0) {
        int first = find_downtime(calendar, machine_ready, next);

        next = first;
        machine_ready = advance(calendar, &next, machine_ready, setup);
        jss_work(host, next - first);
    }

    JssTime start = jss_max(machine_ready, job_ready);

    if (duration == 0)
        return (JssSpan){start, start};
    next = *hint = find_downtime(calendar, start, next);

    /* The work done so far is that between start and time; `left` remains. */
    JssTime time = start;
    JssTime left = duration;

    for (; next < calendar.count && time + left > calendar.downtimes[next].start; next++) {
        const JssDowntime *downtime = &calendar.downtimes[next];

        if (downtime->resumable && !calendar.is_strict && downtime->start > start) {
            left -= downtime->start - time;
        } else {
            start = downtime->end;
            left = duration;
        }
        time = downtime->end;
    }
    jss_work(host, 1 + next - *hint);
    JSS_ASSERT(jss_working_time_between(calendar, start, time + left) == duration);
    return (JssSpan){start, time + left};
}

JssSpan jss_calendar_fit_backward(JssHost *host, JssCalendar calendar, JssSpan latest,
                                  JssTime duration)
{
    JssTime end = latest.end;

    if (duration == 0)
        return (JssSpan){jss_min(latest.start, end), jss_min(latest.start, end)};
    if (latest.start < end) {
        JssTime last_working_tick = jss_calendar_retreat(host, calendar, latest.start + 1, 1);

        end = jss_min(end, jss_calendar_advance(host, calendar, last_working_tick, duration));
    }

    /* The work done so far is that between time and end; `left` remains. */
    JssTime time = end;
    JssTime left = duration;

    for (int at = previous_downtime(calendar, end);
         at >= 0 && time - left < calendar.downtimes[at].end; at--) {
        const JssDowntime *downtime = &calendar.downtimes[at];

        if (downtime->resumable && !calendar.is_strict && downtime->end < end) {
            left -= time - downtime->end;
        } else {
            end = downtime->start;
            left = duration;
        }
        time = downtime->start;
        jss_work(host, 1);
    }
    JSS_ASSERT(jss_working_time_between(calendar, time - left, end) == duration);
    JSS_ASSERT(time - left <= latest.start && end <= latest.end);
    return (JssSpan){time - left, end};
}
