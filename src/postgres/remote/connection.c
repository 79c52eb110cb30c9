#include "postgres/remote/connection.h"

#include "libpq-fe.h"
#include "mb/pg_wchar.h"
#include "storage/fd.h"
#include "utils/memutils.h"

/*
 * With this the server notices a hang-up, or this process's death, while it searches. It lasts for
 * one transaction, as a pooler may give the session to somebody else after that.
 */
#define WATCH_CLIENT                                                                               \
    "SELECT pg_catalog.set_config('client_connection_check_interval', '50 ms', true)"

#define FIND_SCHEMA                                                                                \
    "SELECT extnamespace::pg_catalog.regnamespace FROM pg_catalog.pg_extension "                   \
    "WHERE extname = 'jss'"

JssConnection *jss_connection_create(const char *server)
{
    JssConnection *connection = palloc(sizeof *connection);

    *connection = (JssConnection){.login = jss_find_login(server), .context = CurrentMemoryContext};
    return connection;
}

static const char *keep(const JssConnection *connection, const char *text)
{
    MemoryContext outer = MemoryContextSwitchTo(connection->context);
    const char *copy = text ? pchomp(text) : NULL;

    MemoryContextSwitchTo(outer);
    return copy;
}

static void fail(JssConnection *connection, const char *failure, const char *detail)
{
    connection->state = JSS_BROKEN;
    connection->failure = keep(connection, failure);
    connection->detail = keep(connection, detail);
}

static void fail_in_libpq(JssConnection *connection)
{
    fail(connection,
         connection->state == JSS_LOGGING_IN ? "could not establish connection"
                                             : "the connection is lost",
         PQerrorMessage(connection->libpq));
}

static void ignore_notice(void *state, const char *message)
{
}

void jss_connection_open(JssConnection *connection)
{
    const JssLogin *login = &connection->login;

    if (login->needs_password && !login->has_password) {
        fail(connection, "password is required",
             "Anyone but a superuser needs a password in the user mapping.");
        return;
    }
    if (!AcquireExternalFD()) {
        fail(connection, "could not establish connection", "Too many files are open here.");
        return;
    }
    connection->libpq = PQconnectStartParams(login->keywords, login->values, false);
    connection->state = JSS_LOGGING_IN;
    connection->awaited_events = POLLOUT;
    if (connection->libpq == NULL)
        ReleaseExternalFD();
    if (PQstatus(connection->libpq) == CONNECTION_BAD)
        fail_in_libpq(connection);
    else
        PQsetNoticeProcessor(connection->libpq, ignore_notice, NULL);
}

static void keep_answer(JssConnection *connection, PGresult *result)
{
    PQclear(connection->answer);
    connection->answer = result;
}

/* The two statements of a pipeline are one transaction. */
void jss_connection_send(JssConnection *connection, const JssRemoteQuery *query)
{
    PGconn *libpq = connection->libpq;

    keep_answer(connection, NULL);
    connection->state = connection->schema ? JSS_BUSY : JSS_GREETING;
    connection->awaited_events = POLLIN | POLLOUT;
    if (!PQsendQueryParams(libpq, WATCH_CLIENT, 0, NULL, NULL, NULL, NULL, 0) ||
        !PQsendQueryParams(libpq, query->sql, query->parameter_count, NULL, query->parameters, NULL,
                           NULL, 0) ||
        !PQpipelineSync(libpq))
        fail_in_libpq(connection);
}

static void log_in(JssConnection *connection)
{
    PGconn *libpq = connection->libpq;
    PostgresPollingStatusType status = PQconnectPoll(libpq);

    if (status == PGRES_POLLING_READING || status == PGRES_POLLING_WRITING)
        connection->awaited_events = status == PGRES_POLLING_READING ? POLLIN : POLLOUT;
    else if (status != PGRES_POLLING_OK || PQsetnonblocking(libpq, true) != 0 ||
             !PQenterPipelineMode(libpq))
        fail_in_libpq(connection);
    else if (connection->login.needs_password && !PQconnectionUsedPassword(libpq))
        fail(connection, "password is required",
             "Only a superuser may use a server that does not ask for the password.");
    else
        jss_connection_send(connection, &(JssRemoteQuery){FIND_SCHEMA});
}

static void end_query(JssConnection *connection)
{
    if (connection->state == JSS_GREETING && PQntuples(connection->answer) != 1) {
        fail(connection, "its database does not have the extension jss", NULL);
        return;
    }
    if (connection->state == JSS_GREETING)
        connection->schema = keep(connection, PQgetvalue(connection->answer, 0, 0));
    connection->state = JSS_READY;
}

static void take_result(JssConnection *connection, PGresult *result)
{
    if (PQresultStatus(result) == PGRES_PIPELINE_SYNC) {
        PQclear(result);
        end_query(connection);
        return;
    }
    keep_answer(connection, result);
    if (PQresultStatus(result) == PGRES_TUPLES_OK)
        return;

    const char *message = PQresultErrorField(result, PG_DIAG_MESSAGE_PRIMARY);

    if (message)
        fail(connection, message, PQresultErrorField(result, PG_DIAG_MESSAGE_DETAIL));
    else
        fail_in_libpq(connection);
}

static bool has_query(const JssConnection *connection)
{
    return connection->state == JSS_GREETING || connection->state == JSS_BUSY;
}

/* It reads even if the socket is silent, as TLS may have held back some of what it has read. */
static void exchange(JssConnection *connection)
{
    PGconn *libpq = connection->libpq;
    int is_unsent = PQflush(libpq);
    bool is_lost = is_unsent < 0 || !PQconsumeInput(libpq);

    /* One null follows the results of each statement. */
    for (int nulls = 0; nulls < 2 && has_query(connection) && !PQisBusy(libpq);) {
        PGresult *result = PQgetResult(libpq);

        nulls = result ? 0 : nulls + 1;
        if (result)
            take_result(connection, result);
    }
    if (is_lost && has_query(connection))
        fail_in_libpq(connection);
    connection->awaited_events = is_unsent > 0 ? POLLIN | POLLOUT : POLLIN;
}

struct pollfd jss_connection_awaits(const JssConnection *connection)
{
    bool awaits = connection->state == JSS_LOGGING_IN || has_query(connection);

    return (struct pollfd){awaits ? PQsocket(connection->libpq) : -1, connection->awaited_events};
}

void jss_connection_advance(JssConnection *connection, short events)
{
    if (connection->state == JSS_LOGGING_IN && events != 0)
        log_in(connection);
    else if (has_query(connection))
        exchange(connection);
}

const char **jss_connection_answer(const JssConnection *connection, int column_count)
{
    const PGresult *answer = connection->answer;
    const char **values = palloc0(sizeof(char *) * column_count);

    if (PQntuples(answer) != 1 || PQnfields(answer) != column_count)
        ereport(ERROR, errcode(ERRCODE_DATA_EXCEPTION), errmsg("its answer is not one row"));
    for (int c = 0; c < column_count; c++)
        if (!PQgetisnull(answer, 0, c)) {
            values[c] = PQgetvalue(answer, 0, c);
            (void)pg_verifymbstr(values[c], PQgetlength(answer, 0, c), false);
        }
    return values;
}

void jss_connection_close(JssConnection *connection)
{
    keep_answer(connection, NULL);
    if (connection->libpq) {
        PQfinish(connection->libpq);
        ReleaseExternalFD();
    }
    connection->libpq = NULL;
    connection->state = JSS_CLOSED;
}
