/* How a run's value and bound moved, in a fixed amount of memory without pointers. */
#ifndef JSS_SOLVE_TRACE_H
#define JSS_SOLVE_TRACE_H

#include "base/host.h"

#define JSS_TRACE_CAPACITY 300

typedef struct JssTracePoint {
    double elapsed;
    JssValue value;
    JssValue bound;
    char source[72]; /* has room for "server" and a name of PostgreSQL's */
} JssTracePoint;

typedef struct JssTrace {
    int count;
    JssTracePoint points[JSS_TRACE_CAPACITY];
} JssTrace;

/* When it is full, the point goes that is closest to its neighbours and shares their source. */
void jss_trace_add(JssTrace *trace, double elapsed, JssValue value, JssValue bound,
                   const char *source);

#endif
