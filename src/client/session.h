/* A connection to the database that has jss, with the user's own rights. */
#ifndef JSS_CLIENT_SESSION_H
#define JSS_CLIENT_SESSION_H

#include <libpq-fe.h>
#include <stdbool.h>
#include <stddef.h>

/* As psql takes them. Each may be NULL, and the database may be a connection string. */
typedef struct JssAddress {
    const char *host;
    const char *port;
    const char *user;
    const char *database;
    const char *password;
    bool is_login; /* the user and the password count, whatever a connection string says */
} JssAddress;

typedef struct JssSession {
    PGconn *connection;
    char *schema; /* of the extension, quoted */
} JssSession;

/* A text, unless it has a length: then it is bytes. NULL data is null. */
typedef struct JssParameter {
    const char *data;
    int length;
    bool is_binary;
} JssParameter;

#define JSS_TEXTS(...)                                                                             \
    (const char *const[]){__VA_ARGS__},                                                            \
        (int)(sizeof((const char *[]){__VA_ARGS__}) / sizeof(char *))

/* The connection says whether it is good. */
PGconn *jss_connect(const JssAddress *address);

/* Finds the extension. Returns an error's result if it cannot, or else NULL. */
PGresult *jss_find_schema(JssSession *session);

void jss_close_session(JssSession *session);

/*
 * Runs one statement, in which each @ stands for the extension's schema, so that no setting has to
 * outlast it. The caller clears the result.
 */
PGresult *jss_send(const JssSession *session, const char *sql, const JssParameter *parameters,
                   int count);
PGresult *jss_send_texts(const JssSession *session, const char *sql, const char *const *texts,
                         int count);

static inline bool jss_has_succeeded(const PGresult *result)
{
    return PQresultStatus(result) == PGRES_TUPLES_OK || PQresultStatus(result) == PGRES_COMMAND_OK;
}

/* Ends the program if there is no memory. */
void *jss_need(void *memory);

#endif
