/*
 * Ends a call that is blocked on a socket, at a deadline or when the query is cancelled.
 *
 * dblink waits in libpq, where no interrupt reaches it, and a server that hangs would hold it for
 * ever. So a timer shuts the socket down, which libpq takes for a lost connection.
 */
#ifndef JSS_POSTGRES_WATCHDOG_H
#define JSS_POSTGRES_WATCHDOG_H

#include "postgres/module.h"

/* With PGINVALID_SOCKET, it watches the sockets that are opened from now on. */
void jss_watchdog_start(pgsocket socket, double deadline);

/* The socket that has been opened since the start, or PGINVALID_SOCKET. */
pgsocket jss_watchdog_new_socket(void);

/* Returns whether it has had to act. It may be called at any time. */
bool jss_watchdog_stop(void);

#endif
