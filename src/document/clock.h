/* Ticks as people read them. */
#ifndef JSS_DOCUMENT_CLOCK_H
#define JSS_DOCUMENT_CLOCK_H

#include "base/host.h"

/* Local times are microseconds since 1970, as if the problem's zone were UTC. */
typedef struct JssClock {
    int64_t tick; /* microseconds */

    /* NULL without an origin. It gives INT64_MIN for a tick that is out of range. */
    int64_t (*to_local)(void *state, JssTime tick);
    void *state;
} JssClock;

#define JSS_FULL_TIME "%a %Y-%m-%d %H:%M"

/* A clock time in the strftime() format, or the tick itself if it has none. */
const char *jss_clock_text(JssHost *host, JssClock clock, JssTime tick, const char *format);

/* "2 d 3 h" or "1 h 30 min", or the number of ticks without an origin. */
const char *jss_clock_length(JssHost *host, JssClock clock, double ticks);

#endif
