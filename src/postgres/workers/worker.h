/* What all of the extension's background workers have in common. */
#ifndef JSS_POSTGRES_WORKERS_WORKER_H
#define JSS_POSTGRES_WORKERS_WORKER_H

#include "postgres/module.h"

#include "postmaster/bgworker.h"

/* A worker that is never restarted. `type` is its backend_type in pg_stat_activity. */
BackgroundWorker jss_worker(const char *type, const char *function, Datum argument);

/*
 * False if no slot is free, or if this server is one of pg_upgrade's: it has copied the old
 * cluster's transaction numbers, and any that are used afterwards would mean two things.
 */
bool jss_start_worker(BackgroundWorker *worker, BackgroundWorkerHandle **handle);

/*
 * Sets up signals, switches off the timeouts that are meant for sessions, and connects: to the
 * shared catalogs only, if `database` is InvalidOid.
 */
void jss_worker_begin(Oid database);

/* Sleeps until the latch is set or the time has passed, and serves interrupts. */
void jss_nap(long milliseconds);

/* Reloads the configuration if the server has asked for that. */
void jss_worker_reload(void);

#endif
