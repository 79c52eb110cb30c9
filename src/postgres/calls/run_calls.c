/* Functions on stored runs: jss_check, jss_publish, jss_run_input, and the trigger for renames. */
#include "postgres/workers/runs.h"

#include "commands/trigger.h"
#include "executor/spi.h"
#include "funcapi.h"
#include "utils/rel.h"
#include "utils/snapmgr.h"

#include "postgres/io/locks.h"
#include "postgres/io/table_io.h"
#include "postgres/io/values.h"
#include "schedule/check.h"
#include "shop/calendars.h"

static JssTime last_end(const JssRows *plan)
{
    JssTime end = JSS_NULL;

    for (int i = 0; i < plan->count; i++)
        end = jss_max(end, plan->schedule[i].end_time);
    return end;
}

JSS_SQL_FUNCTION(jss_sql_check)
{
    jss_require_arg(fcinfo, 0, "run");
    jss_require_no_options(fcinfo, 1);

    int64 run = PG_GETARG_INT64(0);
    Snapshot of_input =
        jss_snapshot_of((JssSubject){.run = run, .with_schedule = true, .with_input = true});

    /*
     * No one snapshot has both if the run was deleted and the input truncated under the statement.
     */
    Snapshot of_run = jss_find_run(run, of_input)
                          ? RegisterSnapshot(of_input)
                          : jss_snapshot_of((JssSubject){.run = run, .with_schedule = true});
    JssHost *host = jss_host_create(jss_require_schedule(run, of_run)->problem, jss_memory_limit());
    JssDocument *document = jss_read_problem(host, of_input);

    jss_read_schedule(document, run, of_run);
    UnregisterSnapshot(of_input);
    jss_document_finish(document);
    jss_set_clock(document, jss_document_clock(document));
    jss_complete_calendars(document, last_end(&document->tables[JSS_SCHEDULE]));

    JssVerdict verdict = jss_check_stored(document);

    InitMaterializedSRF(fcinfo, 0);
    for (int i = 0; i < verdict.violation_count; i++) {
        const JssViolation *violation = &verdict.violations[i];

        if (violation->miss > 0 && jss_has_warned_of_limit(document, violation, run, of_run))
            continue;
        jss_return_row(fcinfo, (JssArg[]){jss_cell_arg(document, violation->job),
                                          jss_integer_arg((int32)violation->step),
                                          jss_cell_arg(document, violation->machine),
                                          jss_text_arg(jss_rule_names[violation->rule]),
                                          jss_text_arg(violation->detail)});
        jss_work(host, 64);
    }
    UnregisterSnapshot(of_run);
    jss_host_destroy(host);
    return 0;
}

/* It ties with the latest publication in order, and so wins by its time. */
JSS_SQL_FUNCTION(jss_sql_publish)
{
    jss_require_arg(fcinfo, 0, "run");

    int64 run = PG_GETARG_INT64(0);
    int64 order = jss_last_publication(jss_lock_run(run), run);

    if (!jss_query_run(
            run,
            (JssQuery){"UPDATE @jss_runs SET published_at = clock_timestamp(), publish_order = $2 "
                       "WHERE ctid = $1 RETURNING run",
                       JSS_ARGS(jss_bigint_arg(order)), .as_owner = true}))
        ereport(ERROR, errcode(ERRCODE_TRIGGERED_ACTION_EXCEPTION),
                errmsg("a trigger on jss_runs has kept run " INT64_FORMAT " from being published",
                       run));
    PG_RETURN_VOID();
}

JSS_SQL_FUNCTION(jss_sql_run_input)
{
    Snapshot snapshot = jss_snapshot_of((JssSubject){.run = PG_GETARG_INT64(0)});
    StringInfo json = jss_run_input(PG_GETARG_INT64(0), snapshot);

    UnregisterSnapshot(snapshot);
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

    /* The rename may have waited for a solve, whose run is newer than the transaction. */
    Snapshot snapshot = jss_latest_snapshot();

    jss_query((JssQuery){"UPDATE @jss_runs SET problem = $2 WHERE problem = $1",
                         JSS_ARGS(jss_text_arg(SPI_getvalue(trigger->tg_trigtuple, columns, 1)),
                                  jss_text_arg(SPI_getvalue(trigger->tg_newtuple, columns, 1))),
                         .snapshot = snapshot, .as_owner = true});
    UnregisterSnapshot(snapshot);
    return PointerGetDatum(NULL);
}
