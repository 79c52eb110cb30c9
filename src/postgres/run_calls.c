/* Functions on stored runs: jss_check, jss_publish, jss_run_input, and the trigger for renames. */
#include "postgres/runs.h"

#include "commands/trigger.h"
#include "executor/spi.h"
#include "funcapi.h"
#include "utils/rel.h"

#include "postgres/table_io.h"
#include "postgres/values.h"
#include "schedule/check.h"

JSS_SQL_FUNCTION(jss_sql_check)
{
    jss_require_arg(fcinfo, 0, "run");
    jss_require_no_options(fcinfo, 1);

    JssHost *host = jss_host_create(jss_require_schedule(PG_GETARG_INT64(0)), jss_memory_limit());
    JssDocument *document = jss_read_problem(host);

    jss_read_schedule(document, PG_GETARG_INT64(0), false);
    jss_document_finish(document);

    JssVerdict verdict = jss_check(document, &document->tables[JSS_SCHEDULE]);

    InitMaterializedSRF(fcinfo, 0);
    for (int i = 0; i < verdict.violation_count; i++) {
        const JssViolation *violation = &verdict.violations[i];

        jss_return_row(fcinfo, (JssArg[]){jss_cell_arg(document, violation->job),
                                          jss_integer_arg((int32)violation->step),
                                          jss_cell_arg(document, violation->machine),
                                          jss_text_arg(jss_rule_names[violation->rule]),
                                          jss_text_arg(violation->detail)});
        jss_work(host, 64);
    }
    jss_host_destroy(host);
    return 0;
}

/* It ties with the latest publication in order, and so wins by its time. */
JSS_SQL_FUNCTION(jss_sql_publish)
{
    jss_require_arg(fcinfo, 0, "run");
    jss_require_schedule(PG_GETARG_INT64(0));
    jss_query((JssQuery){
        "UPDATE @jss_runs r SET published_at = clock_timestamp(), publish_order ="
        "    greatest(run, (SELECT max(publish_order) FROM @jss_runs WHERE problem = r.problem)) "
        "WHERE run = $1",
        JSS_ARGS(jss_bigint_arg(PG_GETARG_INT64(0))), .writes_results = true});
    PG_RETURN_VOID();
}

JSS_SQL_FUNCTION(jss_sql_run_input)
{
    StringInfo json = jss_run_input(PG_GETARG_INT64(0));

    if (json == NULL)
        jss_refuse_unknown_run(PG_GETARG_INT64(0));
    return DirectFunctionCall1(jsonb_in, CStringGetDatum(json->data));
}

JSS_SQL_FUNCTION(jss_sql_rename_runs)
{
    const TriggerData *trigger = (TriggerData *)fcinfo->context;

    if (!CALLED_AS_TRIGGER(fcinfo) || !TRIGGER_FIRED_BY_UPDATE(trigger->tg_event) ||
        !TRIGGER_FIRED_FOR_ROW(trigger->tg_event))
        ereport(ERROR, errcode(ERRCODE_E_R_I_E_TRIGGER_PROTOCOL_VIOLATED),
                errmsg("jss_rename_runs() must be fired for each updated row of jss_problems"));

    TupleDesc columns = RelationGetDescr(trigger->tg_relation);

    jss_query((JssQuery){"UPDATE @jss_runs SET problem = $2 WHERE problem = $1",
                         JSS_ARGS(jss_text_arg(SPI_getvalue(trigger->tg_trigtuple, columns, 1)),
                                  jss_text_arg(SPI_getvalue(trigger->tg_newtuple, columns, 1))),
                         .writes_results = true});
    return PointerGetDatum(NULL);
}
