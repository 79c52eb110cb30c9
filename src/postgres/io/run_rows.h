/* Single rows of jss_runs: finding, changing and numbering them. */
#ifndef JSS_POSTGRES_IO_RUN_ROWS_H
#define JSS_POSTGRES_IO_RUN_ROWS_H

#include "postgres/io/query.h"

#include "datatype/timestamp.h"

/*
 * As jss_query_row(), for a query on one run that says WHERE ctid = $1; its arguments begin at $2.
 * Without a snapshot it gets the run as it stands now, at any isolation level. SERIALIZABLE tracks
 * only that one row.
 */
TupleTableSlot *jss_query_run(int64 run, JssQuery query);

typedef struct JssRunClock {
    bool has_origin;
    TimestampTz origin;
    const Interval *unit;
    text *zone;
} JssRunClock;

typedef struct JssStoredRun {
    const char *problem;
    const char *status;
    bool has_schedule;
    JssRunClock clock;
    int64 earliest_start; /* JSS_NULL if it does not say */
} JssStoredRun;

/* NULL if the current user sees no such run. The snapshot may be NULL, as above. */
const JssStoredRun *jss_find_run(int64 run, Snapshot snapshot);

/* The same, but it is an error if the run does not exist or has no schedule. */
const JssStoredRun *jss_require_schedule(int64 run, Snapshot snapshot);

_Noreturn void jss_refuse_unknown_run(int64 run);

/* Results are written past all policies, and a role may see a problem that it may not plan. */
void jss_require_planner(const char *problem);

/* For a planner: keeps a run that has a schedule as it is until the commit. Returns its problem. */
const char *jss_lock_run(int64 run);

/* The problem's highest publish_order now, if that is above `order`; and otherwise `order`. */
int64 jss_last_publication(const char *problem, int64 order);

/* The problem's published run now, or JSS_NULL. */
int64 jss_published_run(const char *problem);

/* The number for a new run of the problem. It is above all runs, even if the counter was behind. */
int64 jss_next_run(const char *problem);

/* Whether logical replication fills jss_runs. Its live runs are then another server's to solve. */
bool jss_runs_are_replicated(void);

/* An error if it does. */
void jss_require_own_queue(const char *function);

#endif
