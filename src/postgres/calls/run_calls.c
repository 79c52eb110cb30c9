/* Functions on stored runs: jss_check, jss_publish and jss_run_input. */
#include "postgres/workers/runs.h"

#include "funcapi.h"
#include "utils/snapmgr.h"
#include "utils/timestamp.h"

#include "check/check.h"
#include "floor/settle.h"
#include "postgres/io/earlier_runs.h"
#include "postgres/io/locks.h"
#include "postgres/io/values.h"
#include "shop/left_out.h"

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
    const JssStoredRun *stored = jss_require_schedule(run, of_run);
    JssHost *host = jss_host_create(stored->problem, jss_memory_limit());
    JssDocument *document = jss_read_problem(host, of_input);
    JssProblemRow *today = document->tables[JSS_PROBLEMS].problems;

    today->earliest_start = jss_max(today->earliest_start, stored->earliest_start);
    jss_read_checked_run(document, run, of_run);
    UnregisterSnapshot(of_input);
    jss_document_finish(document);
    jss_set_clock(document, jss_document_clock(document));
    jss_settle_document(document, last_end(&document->tables[JSS_SCHEDULE]));
    jss_leave_out_orders(document);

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

/* A trial has not moved its problem on. */
static void catch_up(int64 run)
{
    const JssStoredRun *stored = jss_require_schedule(run, NULL);
    JssRunClock clock = stored->clock;

    jss_require_planner(stored->problem);
    if (stored->earliest_start != JSS_NULL)
        jss_query((JssQuery){
            "UPDATE @jss_problems "
            "SET earliest_start = @jss_convert_tick($2, $3, $4, origin, time_unit) "
            "WHERE problem = $1"
            "  AND earliest_start < @jss_convert_tick($2, $3, $4, origin, time_unit)",
            JSS_ARGS(jss_text_arg(stored->problem), jss_bigint_arg(stored->earliest_start),
                     (JssArg){TIMESTAMPTZOID, TimestampTzGetDatum(clock.origin), !clock.has_origin},
                     (JssArg){INTERVALOID, PointerGetDatum(clock.unit), false})});
}

/* It ties with the latest publication in order, and so wins by its time. */
JSS_SQL_FUNCTION(jss_sql_publish)
{
    jss_require_arg(fcinfo, 0, "run");

    int64 run = PG_GETARG_INT64(0);

    catch_up(run);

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
