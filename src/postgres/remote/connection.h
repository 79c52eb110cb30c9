/*
 * A connection to a foreign server that has jss. Nothing here waits for that server or needs a
 * transaction, and what goes wrong there is a state and not an error.
 */
#ifndef JSS_POSTGRES_REMOTE_CONNECTION_H
#define JSS_POSTGRES_REMOTE_CONNECTION_H

#include "postgres/remote/login.h"

#include <poll.h>

typedef enum JssConnectionState {
    JSS_CLOSED,
    JSS_LOGGING_IN,
    JSS_GREETING,
    JSS_READY, /* after a query, it has the answer */
    JSS_BUSY,
    JSS_BROKEN /* and good only for closing */
} JssConnectionState;

typedef struct JssConnection {
    JssLogin login;
    JssConnectionState state;
    const char *schema; /* of jss on that server, quoted */

    /* Why it is broken, in any encoding. The detail may be NULL. */
    const char *failure;
    const char *detail;

    /* The rest is private. */
    MemoryContext context;
    struct pg_conn *libpq;
    struct pg_result *answer;
    short awaited_events;
} JssConnection;

#define JSS_MAX_PARAMETERS 4

typedef struct JssRemoteQuery {
    const char *sql;
    int parameter_count;
    const char *parameters[JSS_MAX_PARAMETERS]; /* NULL for null */
} JssRemoteQuery;

/* Refuses a server that the current user cannot connect to, whatever state it is in. */
JssConnection *jss_connection_create(const char *server);

/* These begin what jss_connection_advance() goes on with. Only the lookup of a name may block. */
void jss_connection_open(JssConnection *connection);
void jss_connection_send(JssConnection *connection, const JssRemoteQuery *query);

/* What to poll for; no descriptor if it awaits nothing. */
struct pollfd jss_connection_awaits(const JssConnection *connection);

/* Writes and reads what it can. `events` is what the poll has found, and may be none. */
void jss_connection_advance(JssConnection *connection, short events);

/* The values of the answer's row. It is an error unless that is one row of so many valid texts. */
const char **jss_connection_answer(const JssConnection *connection, int column_count);

/* Hangs up, which ends a query that runs there. It may follow an error. */
void jss_connection_close(JssConnection *connection);

#endif
