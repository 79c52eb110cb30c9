/*
 * Reads of the result tables that SERIALIZABLE does not track.
 *
 * It tracks a query's reads by the page or by the table. The latest runs share their pages, so any
 * two solves would each seem to have read what the other wrote. A scan here sees what its snapshot
 * shows and leaves no such trace. It obeys neither grants nor policies.
 */
#ifndef JSS_POSTGRES_IO_SCAN_H
#define JSS_POSTGRES_IO_SCAN_H

#include "postgres/io/query.h"

/* A bigint or text column that equals a value, or is at least that. */
typedef struct JssScanKey {
    const char *column;
    JssArg value;
    bool is_minimum;
} JssScanKey;

#define JSS_MAX_SCAN_KEYS 2

typedef struct JssScan {
    const char *table;
    const char *index;                  /* which begins with the keys' columns */
    JssScanKey keys[JSS_MAX_SCAN_KEYS]; /* up to the first without a column */
    Snapshot snapshot;
    JssRowReader read_row; /* gets whole rows, in no order */
    void *state;
} JssScan;

void jss_scan(JssScan scan);

#endif
