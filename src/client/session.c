#include "client/session.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void *jss_need(void *memory)
{
    if (memory == NULL) {
        (void)fputs("jss: out of memory\n", stderr);
        exit(EXIT_FAILURE);
    }
    return memory;
}

/* What a connection string says goes before the arguments that stand above it here. */
PGconn *jss_connect(const JssAddress *address)
{
    const char *keys[] = {"host",
                          "port",
                          "user",
                          "password",
                          "client_encoding",
                          "fallback_application_name",
                          "dbname",
                          address->is_login ? "user" : NULL,
                          "password",
                          NULL};
    const char *values[] = {address->host,
                            address->port,
                            address->user,
                            address->password,
                            getenv("PGCLIENTENCODING") ? NULL : "UTF8",
                            "jss",
                            address->database,
                            address->user,
                            address->password,
                            NULL};
    PGconn *connection = jss_need(PQconnectdbParams(keys, values, true));

    PQsetErrorContextVisibility(connection, PQSHOW_CONTEXT_NEVER);
    return connection;
}

PGresult *jss_find_schema(JssSession *session)
{
    PGresult *result = PQexec(session->connection,
                              "SELECT extnamespace::pg_catalog.regnamespace FROM "
                              "pg_catalog.pg_extension WHERE extname OPERATOR(pg_catalog.=) 'jss'");

    if (!jss_has_succeeded(result))
        return result;
    session->schema = PQntuples(result) > 0 ? jss_need(strdup(PQgetvalue(result, 0, 0))) : NULL;
    PQclear(result);
    return session->schema ? NULL
                           : PQexec(session->connection,
                                    "DO $$ BEGIN RAISE 'this database lacks jss' USING HINT = 'A "
                                    "superuser can run CREATE EXTENSION jss.'; END $$");
}

void jss_close_session(JssSession *session)
{
    PQfinish(session->connection);
    free(session->schema);
    *session = (JssSession){0};
}

PGresult *jss_send(const JssSession *session, const char *sql, const JssParameter *parameters,
                   int count)
{
    const char **values = jss_need(calloc((size_t)count + 1, sizeof *values));
    int *lengths = jss_need(calloc(2 * (size_t)count + 1, sizeof *lengths));
    char *text = NULL;
    size_t size = 0;
    FILE *stream = jss_need(open_memstream(&text, &size));

    for (const char *at = sql; *at != '\0'; at++)
        (void)(*at == '@' ? fprintf(stream, "%s.", session->schema) : fputc(*at, stream));
    (void)fclose(stream);
    for (int i = 0; i < count; i++) {
        values[i] = parameters[i].data;
        lengths[i] = parameters[i].length;
        lengths[count + i] = parameters[i].is_binary;
    }

    PGresult *result = PQexecParams(session->connection, jss_need(text), count, NULL, values,
                                    lengths, lengths + count, 0);

    free(text);
    free(lengths);
    free(values);
    return result;
}

PGresult *jss_send_texts(const JssSession *session, const char *sql, const char *const *texts,
                         int count)
{
    JssParameter *parameters = jss_need(calloc((size_t)count + 1, sizeof *parameters));

    for (int i = 0; i < count; i++)
        parameters[i].data = texts[i];

    PGresult *result = jss_send(session, sql, parameters, count);

    free(parameters);
    return result;
}
