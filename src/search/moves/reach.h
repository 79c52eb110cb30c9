/*
 * Longest paths from chosen operations, the sources, to everything that waits for them. They tell
 * what delaying a source would do, and whether an arc back to it would close a cycle.
 *
 * Lengths are floats, so they are estimates, but "no path" and "a path of length 0" are exact. In a
 * large shop only the nearest operations are reached, and the others count as having no path.
 */
#ifndef JSS_SEARCH_MOVES_REACH_H
#define JSS_SEARCH_MOVES_REACH_H

#include "schedule/schedule.h"

#define JSS_MAX_SOURCES 384
#define JSS_NO_PATH (-1e30F)

typedef struct JssReachRow {
    int32_t offset;
    int32_t width; /* columns past it have no path */
} JssReachRow;

typedef struct JssReach {
    const JssSchedule *schedule;
    int32_t *columns;  /* by operation: a source's column once it is reached, else JSS_NONE */
    JssReachRow *rows; /* by operation: its distances from the sources */
    float *cells;
    int32_t *reached; /* the operations that have a row, in order */
    int reached_count;
    int column_count;

    /* The rest is private. */
    bool *is_source;
    int32_t sources[JSS_MAX_SOURCES];
    int source_count;
    int cell_count;
    int cell_capacity;
} JssReach;

JssReach *jss_reach_create(const JssSchedule *schedule);

void jss_reach_clear(JssReach *reach);

/* Returns false if there is no room for it. */
bool jss_reach_add_source(JssReach *reach, int op);

void jss_reach_compute(JssReach *reach);

/* From the start of a column's source to the start of op; negative if there is no path. */
static inline float jss_reach_distance(const JssReach *reach, int column, int op)
{
    JssReachRow row = reach->rows[op];

    return (uint32_t)column < (uint32_t)row.width ? reach->cells[row.offset + column] : JSS_NO_PATH;
}

#endif
