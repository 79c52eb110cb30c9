/* Working time around downtimes. No result falls when a time that it is given rises. */
#ifndef JSS_SHOP_CALENDAR_H
#define JSS_SHOP_CALENDAR_H

#include "base/host.h"

typedef struct JssSpan {
    JssTime start;
    JssTime end;
} JssSpan;

typedef struct JssDowntime {
    JssTime start;
    JssTime end;
    JssTime total; /* the length of this and the calendar's earlier ones */
    bool resumable;
} JssDowntime;

typedef struct JssCalendar {
    const JssDowntime *downtimes; /* ascending, with working time between them */
    int count;
    bool is_strict; /* work pauses across none of them, resumable or not */
} JssCalendar;

/* Adds a downtime that starts no sooner than the last of `count`, and returns the new count. */
int jss_add_downtime(JssDowntime *downtimes, int count, JssSpan span, bool resumable);

/* The index of the first downtime that ends after `time`, or the count. */
int jss_next_downtime(JssCalendar calendar, JssTime time);

/* The same, and quicker if it is `hint`. */
int jss_downtime_near(JssCalendar calendar, JssTime time, int hint);

/* A clock that stands still during the downtimes. */
JssTime jss_working_time(JssCalendar calendar, JssTime time);

/* How far that clock runs from one time to another: 0 or less if `to` is the earlier. */
static inline JssTime jss_working_time_between(JssCalendar calendar, JssTime from, JssTime to)
{
    return jss_working_time(calendar, to) - jss_working_time(calendar, from);
}

/* The ticks that pass for each tick of that clock, or 1 if it stands still. */
static inline double jss_stretch(JssCalendar calendar, JssSpan span)
{
    JssTime work = jss_working_time_between(calendar, span.start, span.end);

    return work > 0 ? (double)(span.end - span.start) / (double)work : 1;
}

/* When `work` that begins at `from` and pauses across every downtime is done. */
JssTime jss_calendar_advance(JssHost *host, JssCalendar calendar, JssTime from, JssTime work);

/* From the first tick of such work, which is not 0, to its end. */
JssSpan jss_calendar_span(JssHost *host, JssCalendar calendar, JssTime from, JssTime work,
                          int hint);

/* The latest time from which such work is done by `until`. */
JssTime jss_calendar_retreat(JssHost *host, JssCalendar calendar, JssTime until, JssTime work);

/* Either of those, by the sign of `work`. */
static inline JssTime jss_calendar_shift(JssHost *host, JssCalendar calendar, JssTime time,
                                         JssTime work)
{
    return work > 0 ? jss_calendar_advance(host, calendar, time, work)
                    : jss_calendar_retreat(host, calendar, time, -work);
}

/*
 * The earliest run of `duration`, given that the machine is free from machine_ready and needs
 * `setup` first, and that the job arrives at job_ready. It pauses only across resumable downtimes.
 * *hint speeds up the next call for a similar time; any value will do.
 */
JssSpan jss_calendar_fit(JssHost *host, JssCalendar calendar, JssTime machine_ready, JssTime setup,
                         JssTime job_ready, JssTime duration, int32_t *hint);

/* The latest run of `duration` that starts by latest.start and ends by latest.end. */
JssSpan jss_calendar_fit_backward(JssHost *host, JssCalendar calendar, JssSpan latest,
                                  JssTime duration);

/* A time from which on its runs are just those that end at `end` or later. */
static inline JssTime jss_calendar_start_for_end(JssHost *host, JssCalendar calendar, JssTime end,
                                                 JssTime duration)
{
    if (calendar.count == 0)
        return end - duration;
    return jss_calendar_fit_backward(host, calendar, (JssSpan){end, end - 1}, duration).start + 1;
}

#endif
