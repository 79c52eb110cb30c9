/*
 * A dblink connection to a foreign server that has jss, made as the current user.
 *
 * All calls but the last need a transaction, and fail with an error if they are not done by the
 * deadline. After any error the connection is good only for closing.
 */
#ifndef JSS_POSTGRES_CONNECTION_H
#define JSS_POSTGRES_CONNECTION_H

#include "postgres/query.h"

typedef struct JssConnection {
    const char *server;
    const char *schema; /* of jss on that server, quoted */
    pgsocket socket;    /* readable when something has arrived */

    /* The rest is private. */
    const char *dblink; /* its schema here, quoted */
    char name[NAMEDATALEN];
    FmgrInfo disconnect;
    bool is_open;
} JssConnection;

/* Refuses a server that the current user cannot connect to, whatever state it is in. */
JssConnection *jss_connection_create(const char *server);

void jss_connection_open(JssConnection *connection, double deadline);

/* Does not wait for the answer. */
void jss_connection_send(JssConnection *connection, const char *sql, double deadline);

/* Reads what has arrived. Returns the answer's row once it is whole, and NULL until then. */
TupleTableSlot *jss_connection_receive(JssConnection *connection, const char *column_definitions,
                                       double deadline);

/* Hangs up, which ends a query that runs there. It does not wait, and may follow an error. */
void jss_connection_close(JssConnection *connection);

#endif
