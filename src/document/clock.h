/* Ticks as people read them. */
#ifndef JSS_DOCUMENT_CLOCK_H
#define JSS_DOCUMENT_CLOCK_H

#include "document/tables.h"

struct JssDocument;

/* Local times are microseconds since 1970, as if the problem's zone were UTC. */
typedef struct JssClock {
    int64_t tick; /* microseconds */

    /* NULL without an origin. It gives INT64_MIN for a tick that is out of range. */
    int64_t (*to_local)(void *state, JssTime tick);
    void *state;

    /*
     * With an origin: adds the times off of a row of jss_shifts to rows of downtimes, of which it
     * sets only the times. They go from `since` to the pattern's length past earliest_start, or to
     * `until` if that is later.
     */
    void (*list_times_off)(const struct JssDocument *document, const JssShiftRow *pattern,
                           JssTime since, JssTime until, JssRows *times);
} JssClock;

static inline JssTime jss_ticks_in_days(JssClock clock, int64_t days)
{
    return days * INT64_C(86400000000) / clock.tick + 1;
}

#define JSS_FULL_TIME "%a %Y-%m-%d %H:%M"

/* A clock time in the strftime() format, or the tick itself if it has none. */
const char *jss_clock_text(JssHost *host, JssClock clock, JssTime tick, const char *format);

/* "2 d 3 h" or "1 h 30 min", or the number of ticks without an origin. */
const char *jss_clock_length(JssHost *host, JssClock clock, double ticks);

#endif
