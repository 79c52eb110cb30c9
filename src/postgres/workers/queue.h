/*
 * The queue's state in shared memory: which databases have work, and which runners there are.
 *
 * The queue itself is the rows of jss_runs. A runner is a background worker that solves one
 * database's queued runs in order and exits when there are none; at most jss.max_running exist.
 * A run that is `running` in the table but belongs to no runner here was interrupted.
 */
#ifndef JSS_POSTGRES_WORKERS_QUEUE_H
#define JSS_POSTGRES_WORKERS_QUEUE_H

#include "postgres/module.h"

#include "base/host.h"

/* The table's identity is part of it, as the extension can be dropped and created during a run. */
typedef struct JssRunKey {
    Oid database;
    Oid table;
    int64 run;
} JssRunKey;

/* That of a run in the current database. */
JssRunKey jss_run_key(int64 run);

typedef struct JssProgress {
    JssRunKey key; /* run is 0 between runs */
    int pid;
    int workers;
    double started;
    double time_limit;
    bool has_value;
    bool has_bound;
    double gap;
    char value[sizeof(JssWide)]; /* in ten-thousandths; bytes, as it needs more than MAXALIGN */
    char bound[sizeof(JssWide)];
} JssProgress;

/* For a preloaded library: sets the queue's memory aside, so that it takes none of the spare. */
void jss_queue_reserve(void);

/* Notes that the database has work, and starts a runner if it can. False if it cannot note it. */
bool jss_queue_wake(Oid database);

/* Does that for the current database if and when the transaction commits. */
void jss_queue_wake_at_commit(void);

/* Starts runners for the databases that wait for one, as far as the cap and the slots allow. */
void jss_queue_start_runners(void);

bool jss_queue_is_running(JssRunKey key);

typedef enum JssCancel {
    JSS_NO_RUNNER,
    JSS_WILL_STOP, /* and is not published, even if the runner dies and another takes over */
    JSS_TOO_LATE
} JssCancel;

/* Asks the run's runner to stop it. */
JssCancel jss_queue_cancel(JssRunKey key);

/* Copies the PID of the run's runner or, if it has none, of all that could take it up. */
int jss_queue_list_runners(JssRunKey key, int *pids);

/* Copies the progress of the current database's live runs, JSS_MAX_RUNNING at most. */
int jss_queue_list_progress(JssProgress *progress);

/* Sleeps until some run ends or the time has passed. */
void jss_queue_sleep(long milliseconds);

/* For a runner: takes the place that `ticket` reserved. Returns its database, or InvalidOid. */
Oid jss_runner_arrive(uint32 ticket);

/* Says which run it has. */
void jss_runner_take_run(const JssProgress *progress);

/* Says how that stands. Returns whether it was asked to stop it. */
bool jss_runner_report(const JssProgress *progress);

/* Returns the same, for good: any later cancel is too late. */
bool jss_runner_close_to_cancels(void);

/* Says that its run has ended. Returns false if it should exit to make way for another database. */
bool jss_runner_end_run(void);

/* While this is set, its death calls for a successor to take over its run. */
void jss_runner_want_successor(bool wants);

/* Gives up its place, unless work has come in since it last looked. */
bool jss_runner_try_to_leave(void);

#endif
