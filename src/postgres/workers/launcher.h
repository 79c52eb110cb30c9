/* Workers that wake the queue when no session will. */
#ifndef JSS_POSTGRES_WORKERS_LAUNCHER_H
#define JSS_POSTGRES_WORKERS_LAUNCHER_H

#include "postgres/module.h"

/* For a preloaded library: after every start of the server, wakes the queue of every database. */
void jss_launcher_register(void);

/* Wakes the current database's queue when a prepared transaction ends, which calls no callback. */
void jss_launch_after_transaction(TransactionId xid);

#endif
