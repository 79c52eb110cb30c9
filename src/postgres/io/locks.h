/*
 * The locks and the snapshot of a call. docs/architecture.md has the rules, under "Locks and
 * snapshots". All locks last until the transaction ends.
 */
#ifndef JSS_POSTGRES_IO_LOCKS_H
#define JSS_POSTGRES_IO_LOCKS_H

#include "postgres/io/query.h"

/* Keeps the input tables from being truncated. */
void jss_lock_input(void);

typedef enum JssProblemLock {
    JSS_KEEP_PROBLEM, /* nobody renames or deletes it */
    JSS_EDIT_PROBLEM  /* nor changes its row, nor edits it through another call */
} JssProblemLock;

/* For a planner: locks the input tables and the problem. False if the user sees no such problem. */
bool jss_lock_problem(const char *problem, JssProblemLock lock);

/* What a new statement would see. It serves a problem that is locked. The caller unregisters it. */
Snapshot jss_next_snapshot(void);

/* Whether the current user sees the problem. The snapshot may be NULL, as for a query. */
bool jss_shows_problem(const char *problem, Snapshot snapshot);

_Noreturn void jss_refuse_unknown_problem(const char *problem);

/* What a call is going to read. */
typedef struct JssSubject {
    const char *problem; /* NULL if it is a run */
    int64 run;
    bool with_schedule; /* the run's */
    bool with_input;    /* that of the problem, or today's of the run's problem */
} JssSubject;

/*
 * The one snapshot under which the call reads it. If it is nowhere to be seen, the reading will say
 * so. The caller unregisters the snapshot.
 */
Snapshot jss_snapshot_of(JssSubject subject);

#endif
