/* What jss_add_shifts and jss_replan need to store calendars. */
#include "postgres/backend_host.h"

#include "funcapi.h"
#include "utils/snapmgr.h"

#include "postgres/io/document_json.h"
#include "postgres/io/locks.h"
#include "postgres/io/table_io.h"
#include "postgres/io/values.h"
#include "shop/calendars.h"

static JssDocument *read_tables(FunctionCallInfo fcinfo, const JssTable *tables, int count)
{
    JssDocument *document = jss_document_create(
        jss_host_create(text_to_cstring(PG_GETARG_TEXT_PP(0)), jss_memory_limit()));
    Snapshot snapshot = jss_next_snapshot();

    jss_read_tables(document, tables, count, snapshot);
    UnregisterSnapshot(snapshot);
    jss_set_clock(document, jss_document_clock(document));
    return document;
}

JSS_SQL_FUNCTION(jss_sql_list_times_off)
{
    JssDocument *document = read_tables(fcinfo, NULL, 0);
    JssRows times = jss_rows_create(document->host, JSS_DOWNTIMES, 0);
    JssTime now = jss_document_settings(document)->earliest_start;

    jss_read_json_rows(document, JSS_SHIFTS, text_to_cstring(PG_GETARG_TEXT_PP(1)));
    jss_document_finish(document);
    if (document->clock.list_times_off && document->tables[JSS_SHIFTS].count > 0)
        document->clock.list_times_off(document, document->tables[JSS_SHIFTS].shifts, now, now,
                                       &times);
    InitMaterializedSRF(fcinfo, 0);
    for (int i = 0; i < times.count; i++)
        jss_return_row(fcinfo, (JssArg[]){jss_bigint_arg(times.downtimes[i].start_time),
                                          jss_bigint_arg(times.downtimes[i].end_time)});
    jss_host_destroy(document->host);
    return 0;
}

JSS_SQL_FUNCTION(jss_sql_renew_shifts)
{
    static const JssTable tables[] = {JSS_MACHINES, JSS_RESOURCES, JSS_DOWNTIMES, JSS_ABSENCES,
                                      JSS_SHIFTS};
    JssDocument *document = read_tables(fcinfo, tables, JSS_LENGTH(tables));

    jss_document_finish(document);

    JssDocument before = *document;

    before.tables[JSS_DOWNTIMES] = jss_rows_copy(document->host, &document->tables[JSS_DOWNTIMES]);
    before.tables[JSS_ABSENCES] = jss_rows_copy(document->host, &document->tables[JSS_ABSENCES]);
    jss_renew_calendars(document);

    JssChanges changes = jss_find_changes(&before, document);

    jss_write_changes(&changes, false);
    jss_host_destroy(document->host);
    PG_RETURN_VOID();
}
