#include "postgres/connection.h"

#include "foreign/foreign.h"
#include "miscadmin.h"
#include "nodes/value.h"
#include "parser/parse_func.h"
#include "utils/memutils.h"

#include "postgres/watchdog.h"

/* With that interval the server notices a hang-up, or this process's death, while it searches. */
#define GREETING                                                                                   \
    "SELECT extnamespace::pg_catalog.regnamespace,"                                                \
    " pg_catalog.set_config('client_connection_check_interval', '50 ms', false),"                  \
    " pg_catalog.set_config('client_min_messages', 'error', false) "                               \
    "FROM pg_catalog.pg_extension WHERE extname = 'jss'"

JssConnection *jss_connection_create(const char *server)
{
    static uint64 connection_count;
    const char *dblink = jss_extension_schema("dblink");

    if (dblink == NULL)
        ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
                errmsg("option \"servers\" needs the extension dblink"),
                errhint("Run CREATE EXTENSION dblink in this database."));

    /* dblink would take any other text for a connection string. */
    const ForeignServer *found = GetForeignServerByName(server, true);

    if (found == NULL)
        ereport(ERROR, errcode(ERRCODE_UNDEFINED_OBJECT),
                errmsg("server \"%s\" does not exist", server),
                errhint("Define it with CREATE SERVER and CREATE USER MAPPING."));
    if (!DatumGetBool(DirectFunctionCall2(has_server_privilege_id,
                                          ObjectIdGetDatum(found->serverid),
                                          CStringGetTextDatum("USAGE"))))
        ereport(ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
                errmsg("permission denied for foreign server %s", server),
                errhint("Its owner can GRANT USAGE ON FOREIGN SERVER."));
    (void)GetUserMapping(GetUserId(), found->serverid);

    JssConnection *connection = palloc(sizeof *connection);

    *connection = (JssConnection){.server = found->servername,
                                  .socket = PGINVALID_SOCKET,
                                  .dblink = quote_identifier(dblink)};
    snprintf(connection->name, sizeof connection->name, "jss " UINT64_FORMAT, ++connection_count);
    fmgr_info(
        LookupFuncName(list_make2(makeString(pstrdup(dblink)), makeString("dblink_disconnect")), 1,
                       (Oid[]){TEXTOID}, false),
        &connection->disconnect);
    return connection;
}

/* In `function`, $1 is the connection and $2 the text. */
static TupleTableSlot *call_dblink(JssConnection *connection, const char *function,
                                   const char *text, double deadline)
{
    JssQuery query = {psprintf("SELECT * FROM %s.%s", connection->dblink, function),
                      JSS_ARGS(jss_text_arg(connection->name), jss_text_arg(text))};
    TupleTableSlot *volatile row = NULL;
    volatile bool is_cut_off = false;

    /* A cancel has to wait until a new connection is noted, or that would stay open. */
    HOLD_CANCEL_INTERRUPTS();
    jss_watchdog_start(connection->socket, deadline);
    PG_TRY();
    {
        row = jss_query_row(query);
        connection->socket = connection->is_open ? connection->socket : jss_watchdog_new_socket();
        connection->is_open = true;
        is_cut_off = jss_watchdog_stop();
        RESUME_CANCEL_INTERRUPTS();
    }
    PG_CATCH();
    {
        is_cut_off = jss_watchdog_stop();
        if (!is_cut_off)
            PG_RE_THROW();
        FlushErrorState();
    }
    PG_END_TRY();
    if (is_cut_off)
        ereport(ERROR, errcode(ERRCODE_CONNECTION_FAILURE), errmsg("it did not respond in time"));
    return row;
}

void jss_connection_open(JssConnection *connection, double deadline)
{
    call_dblink(connection, "dblink_connect($1, $2)", connection->server, deadline);
    if (connection->socket == PGINVALID_SOCKET)
        ereport(ERROR, errcode(ERRCODE_CONNECTION_FAILURE), errmsg("its socket cannot be found"));

    const TupleTableSlot *row = call_dblink(
        connection, "dblink($1, $2) AS t (schema text, a text, b text)", GREETING, deadline);

    if (row == NULL || row->tts_isnull[0])
        ereport(ERROR, errcode(ERRCODE_UNDEFINED_OBJECT),
                errmsg("its database does not have the extension jss"));
    connection->schema =
        MemoryContextStrdup(GetMemoryChunkContext(connection), jss_column_text(row, 0));
}

void jss_connection_send(JssConnection *connection, const char *sql, double deadline)
{
    if (DatumGetInt32(
            call_dblink(connection, "dblink_send_query($1, $2)", sql, deadline)->tts_values[0]) !=
        1)
        ereport(ERROR, errcode(ERRCODE_CONNECTION_FAILURE), errmsg("the connection is lost"));
}

TupleTableSlot *jss_connection_receive(JssConnection *connection, const char *column_definitions,
                                       double deadline)
{
    if (DatumGetInt32(
            call_dblink(connection, "dblink_is_busy($1)", NULL, deadline)->tts_values[0]) != 0)
        return NULL;

    const char *fetch = psprintf("dblink_get_result($1) AS t (%s)", column_definitions);
    TupleTableSlot *row = call_dblink(connection, fetch, NULL, deadline);

    /* Only a second call, which finds nothing, frees the connection for the next query. */
    if (row == NULL || call_dblink(connection, fetch, NULL, deadline) != NULL)
        ereport(ERROR, errcode(ERRCODE_DATA_EXCEPTION), errmsg("its answer is not one row"));
    return row;
}

void jss_connection_close(JssConnection *connection)
{
    if (!connection->is_open)
        return;
    connection->is_open = false;

    /* libpq says farewell, which blocks if the server has stopped reading. */
    jss_watchdog_start(connection->socket, 0);
    FunctionCall1(&connection->disconnect, CStringGetTextDatum(connection->name));
    (void)jss_watchdog_stop();
}
