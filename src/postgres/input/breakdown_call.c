/* The floor may report a breakdown, although it may not write jss_downtimes. */
#include "postgres/io/query.h"

JSS_SQL_FUNCTION(jss_sql_write_breakdown)
{
    JssArg problem = {TEXTOID, PG_GETARG_DATUM(0), false};
    JssArg machine = {TEXTOID, PG_GETARG_DATUM(1), false};
    const char *name = text_to_cstring(PG_GETARG_TEXT_PP(0));
    const TupleTableSlot *row = jss_query_row((JssQuery){
        "SELECT @jss_may('report', problem) FROM @jss_machines WHERE (problem, machine) = ($1, $2)",
        JSS_ARGS(problem, machine)});

    if (row == NULL)
        ereport(ERROR, errcode(ERRCODE_UNDEFINED_OBJECT),
                errmsg("machine \"%s\" of problem \"%s\" does not exist",
                       text_to_cstring(PG_GETARG_TEXT_PP(1)), name));
    if (!DatumGetBool(row->tts_values[0]))
        ereport(ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
                errmsg("permission denied to book for problem \"%s\"", name));

    /* One that is going on keeps its start, and gets the new end. */
    jss_query((JssQuery){
        "WITH gone AS (DELETE FROM @jss_downtimes WHERE (problem, machine, reason) = ($1, $2, "
        "'breakdown')"
        " AND start_time <= $3 AND $3 < end_time AND end_time <> $4 RETURNING start_time) "
        "INSERT INTO @jss_downtimes SELECT $1, $2, since, $4, true, 'breakdown' "
        "FROM (SELECT least($3, min(start_time)) FROM gone) breakdown (since) WHERE since < $4 AND "
        "NOT EXISTS ("
        " SELECT FROM @jss_downtimes WHERE (problem, machine, reason, end_time) = ($1, $2, "
        "'breakdown', $4) AND start_time <= $3)"
        " ON CONFLICT DO NOTHING",
        JSS_ARGS(problem, machine, jss_bigint_arg(PG_GETARG_INT64(2)),
                 jss_bigint_arg(PG_GETARG_INT64(3))),
        .as_owner = true});
    PG_RETURN_VOID();
}
