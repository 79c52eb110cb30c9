#include "solve/trace.h"

#include <stdio.h>
#include <string.h>

static void thin(JssTrace *trace)
{
    JssTracePoint *points = trace->points;
    int dullest = 1;
    double least = 1e300;

    for (int i = 1; i + 1 < trace->count; i++) {
        double interest =
            (points[i + 1].elapsed - points[i - 1].elapsed) / (points[i].elapsed + 1e-3);

        if (interest < least && strcmp(points[i].source, points[i + 1].source) != 0)
            interest = 10 * interest + 0.01;
        if (interest < least) {
            least = interest;
            dullest = i;
        }
    }
    trace->count--;
    memmove(&points[dullest], &points[dullest + 1],
            (size_t)(trace->count - dullest) * sizeof *points);
}

void jss_trace_add(JssTrace *trace, double elapsed, JssValue value, JssValue bound,
                   const char *source)
{
    if (trace->count == JSS_TRACE_CAPACITY)
        thin(trace);

    JssTracePoint *point = &trace->points[trace->count++];

    *point = (JssTracePoint){.elapsed = elapsed, .value = value, .bound = bound};
    (void)snprintf(point->source, sizeof point->source, "%s", source);
}
