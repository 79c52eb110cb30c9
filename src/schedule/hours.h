/* The hours that several calendars have in common, and a walk through them. */
#ifndef JSS_SCHEDULE_HOURS_H
#define JSS_SCHEDULE_HOURS_H

#include "schedule/profile.h"
#include "shop/listed.h"

/* The calendars across whose downtimes a phase pauses. The first is the machine's. */
typedef struct JssHours {
    int count;
    JssCalendar calendars[JSS_MOST_NEEDS + 1];
} JssHours;

/* It never turns back. Walking backwards is the same with every time negated. */
typedef struct JssShiftWalk {
    const JssHours *hours;
    int direction;
    int32_t downtimes[JSS_MOST_NEEDS + 1]; /* by calendar: the first that is not behind it */
    bool is_broken;                        /* by one that is not resumable, since the last shift */
    int64_t effort;
} JssShiftWalk;

JSS_INLINE void jss_begin_walk(JssShiftWalk *walk, const JssHours *hours, JssTime time,
                               int direction)
{
    walk->hours = hours;
    walk->direction = direction;
    walk->effort = 2;
    for (int k = 0; k < hours->count; k++) {
        JssCalendar calendar = hours->calendars[k];
        int next = calendar.count == 0 ? 0 : jss_next_downtime(calendar, direction * time);

        walk->downtimes[k] =
            direction > 0 || (next < calendar.count && calendar.downtimes[next].start < -time)
                ? next
                : next - 1;
    }
}

JSS_INLINE JssSpan jss_downtime_ahead(JssShiftWalk *walk, int k, JssTime time)
{
    const JssCalendar *calendar = &walk->hours->calendars[k];

    for (int32_t *at = &walk->downtimes[k]; *at >= 0 && *at < calendar->count;
         *at += walk->direction) {
        const JssDowntime *downtime = &calendar->downtimes[*at];
        JssSpan span = walk->direction > 0 ? (JssSpan){downtime->start, downtime->end}
                                           : (JssSpan){-downtime->end, -downtime->start};

        if (span.end > time)
            return span;
        walk->is_broken |= !downtime->resumable;
        walk->effort++;
    }
    return (JssSpan){JSS_FAR, JSS_FAR};
}

/* The first stretch from `time` on in which all can work. */
JSS_INLINE JssSpan jss_next_shift(JssShiftWalk *walk, JssTime time)
{
    JssSpan shift = {time, time};

    walk->is_broken = false;
    while (shift.end <= shift.start) {
        shift.end = JSS_FAR;
        for (int k = 0; k < walk->hours->count; k++) {
            JssSpan downtime = jss_downtime_ahead(walk, k, shift.start);

            if (downtime.start <= shift.start)
                shift.start = downtime.end;
            shift.end = jss_min(shift.end, downtime.start);
        }
    }
    return shift;
}

#endif
