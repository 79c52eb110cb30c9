/* The calls that make a run of a stored problem: jss_solve, jss_submit, jss_replan and jss_quote.
 */
#include "postgres/workers/runs.h"

#include "access/xlog.h"
#include "funcapi.h"
#include "miscadmin.h"
#include "utils/snapmgr.h"
#include "utils/timestamp.h"

#include "postgres/io/earlier_runs.h"
#include "postgres/io/locks.h"
#include "postgres/io/values.h"
#include "postgres/workers/queue.h"

static const JssCallShape solve_shape = {1, 2, 3, 4, 5, 6, 7, 8};

static JssRequest accept_call(FunctionCallInfo fcinfo, const char *function, JssCallShape shape)
{
    if (RecoveryInProgress())
        ereport(ERROR, errcode(ERRCODE_READ_ONLY_SQL_TRANSACTION),
                errmsg("cannot execute %s on a standby", function),
                errdetail("It stores its run in tables, and a standby is read-only."),
                errhint("Call it on the primary, or use jss_solve_document here."));
    PreventCommandIfReadOnly(function);
    return jss_request_from_call(fcinfo, shape);
}

static void lock_problem(const JssRequest *request, JssProblemLock lock)
{
    if (!jss_lock_problem(request->problem, lock))
        jss_refuse_unknown_problem(request->problem);
}

/* From when a run plans, and what it takes the steps without a report to have done until then. */
typedef struct Outset {
    JssTime now; /* JSS_NULL for the problem's earliest_start */
    bool goes_by_plan;
    bool assumes_nothing; /* not even what the published run has */
} Outset;

#define AS_IT_STANDS ((Outset){JSS_NULL, false, false})

/* Reads the locked problem and refuses whatever is wrong with the call. Nothing is stored yet. */
static JssRun prepare_run(JssRequest request, Outset outset)
{
    JssRun run = jss_run_begin(request);
    Snapshot snapshot = jss_next_snapshot();
    JssDocument *document = jss_read_problem(run.host, snapshot);

    UnregisterSnapshot(snapshot);
    if (request.has_warm_start)
        jss_require_schedule(request.warm_start, NULL);
    else if (jss_steers(&run.settings))
        ereport(NOTICE, errmsg("hold and change_cost have no effect without a warm_start"));
    if (request.has_warm_start && !jss_read_warm_start(document, request.warm_start))
        jss_refuse_unknown_run(request.warm_start);
    if (!outset.assumes_nothing)
        jss_read_published(document);
    if (outset.now != JSS_NULL)
        document->tables[JSS_PROBLEMS].problems->earliest_start = outset.now;
    document->goes_by_plan = outset.goes_by_plan;
    jss_run_prepare(&run, document);
    return run;
}

/* Returns its summary, or NULL if a trigger has taken the run away. */
static const TupleTableSlot *solve(JssRun *run, JssOutcome *outcome)
{
    jss_run_insert(run, false);
    *outcome = jss_run_search(run, NULL);

    const TupleTableSlot *summary = jss_run_store(run, outcome) ? jss_run_end(run, outcome) : NULL;

    jss_send_warnings(outcome->warnings);
    return summary;
}

static void submit(JssRun *run)
{
    jss_run_insert(run, true);
    jss_queue_wake_at_commit();
}

JSS_SQL_FUNCTION(jss_sql_solve)
{
    JssRequest request = accept_call(fcinfo, "jss_solve()", solve_shape);

    lock_problem(&request, JSS_KEEP_PROBLEM);

    JssRun run = prepare_run(request, AS_IT_STANDS);

    jss_return_only_row(fcinfo, solve(&run, &(JssOutcome){0}));
    jss_host_destroy(run.host);
    return 0;
}

JSS_SQL_FUNCTION(jss_sql_submit)
{
    JssRequest request = accept_call(fcinfo, "jss_submit()", solve_shape);

    jss_require_own_queue("jss_submit()");
    lock_problem(&request, JSS_KEEP_PROBLEM);

    JssRun run = prepare_run(request, AS_IT_STANDS);

    submit(&run);
    jss_host_destroy(run.host);
    PG_RETURN_INT64(run.number);
}

static void start_from_published(JssRequest *request)
{
    const TupleTableSlot *row =
        jss_query_row((JssQuery){"SELECT run FROM @jss_published WHERE problem = $1",
                                 JSS_ARGS(jss_text_arg(request->problem))});

    request->has_warm_start = row != NULL;
    request->warm_start = row ? DatumGetInt64(row->tts_values[0]) : 0;
}

/* Takes the options that are no search's. True to queue it. A trial leaves the problem alone. */
static bool move_to(JssRequest *request, JssArg moment, Outset *outset)
{
    const TupleTableSlot *row = jss_query_row((JssQuery){
        "SELECT * FROM @jss_begin_replan($1, $2, $3, $4, $5)",
        JSS_ARGS(jss_text_arg(request->problem), moment,
                 (JssArg){INT8OID, Int64GetDatum(request->warm_start), !request->has_warm_start},
                 (JssArg){JSONBOID, JsonbPGetDatum(request->options), false},
                 jss_boolean_arg(request->publish))});
    const char *unreported = jss_column_text(row, 5);

    request->method = jss_column_text(row, 0);
    request->seed = DatumGetInt32(row->tts_values[1]);
    request->options = DatumGetJsonbP(row->tts_values[2]);
    *outset = (Outset){jss_max(DatumGetInt64(row->tts_values[4]), JSS_NULL + 1),
                       unreported && strcmp(unreported, "as_planned") == 0,
                       unreported && strcmp(unreported, "not_begun") == 0};
    return DatumGetBool(row->tts_values[3]);
}

/* It goes into the run's options, where a planner can see it. */
static void give_usual_change_cost(JssRun *run)
{
    const char *usual = psprintf("{\"%s\": %s}", jss_change_cost_option.name,
                                 jss_amount_text(jss_usual_change_cost(run->problem)));

    run->request.options = DatumGetJsonbP(
        DirectFunctionCall2(jsonb_concat, DirectFunctionCall1(jsonb_in, CStringGetDatum(usual)),
                            JsonbPGetDatum(run->request.options)));
    run->settings = jss_request_settings(run->host, &run->request, run->document->clock.tick);
    jss_require_steerable(run->host, &run->settings);
}

JSS_SQL_FUNCTION(jss_sql_replan)
{
    JssRequest request = accept_call(
        fcinfo, "jss_replan()",
        (JssCallShape){.problem = 1, .time_limit = 3, .workers = 4, .publish = 5, .options = 6});

    jss_require_arg(fcinfo, 1, "now");
    lock_problem(&request, request.publish ? JSS_EDIT_PROBLEM : JSS_KEEP_PROBLEM);

    double started = jss_now();
    Outset outset;

    start_from_published(&request);

    bool is_queued = move_to(
        &request, (JssArg){get_fn_expr_argtype(fcinfo->flinfo, 1), PG_GETARG_DATUM(1), false},
        &outset);

    if (is_queued)
        jss_require_own_queue("jss_replan() with submit");

    JssRun run = prepare_run(request, outset);

    run.started = started;
    if (request.has_warm_start)
        give_usual_change_cost(&run);
    if (is_queued)
        submit(&run);
    jss_return_only_row(fcinfo, is_queued ? jss_look_at_run(run.number, "true")
                                          : solve(&run, &(JssOutcome){0}));
    jss_host_destroy(run.host);
    return 0;
}

static int64 find_quoted_job(const JssDocument *document, const char *job)
{
    int name = jss_names_find(&document->names, job);

    if (name == JSS_NONE || document->job_rows[name] == JSS_NONE)
        ereport(ERROR, errcode(ERRCODE_UNDEFINED_OBJECT),
                errmsg("problem \"%s\" has no job \"%s\"", document->host->subject, job),
                errhint("Insert it into jss_jobs and jss_operations first."));
    return name;
}

/* A plan that began over an hour before it was made is a study, and time does not pass for it. */
static Outset outset_of_quote(int64 published)
{
    const TupleTableSlot *row = jss_query_run(
        published,
        (JssQuery){"SELECT (SELECT now FROM @jss_problems p, @jss_ticks(CASE WHEN p.origin IS NOT "
                   "        NULL THEN p.problem END, statement_timestamp()) now"
                   "        WHERE p.problem = r.problem AND now > p.earliest_start) "
                   "FROM @jss_runs r WHERE ctid = $1 AND submitted_at - interval '1 hour' <="
                   " @jss_clock_time(origin, time_unit, coalesce("
                   "  (SELECT min(start_time) FROM @jss_schedule WHERE run = r.run"
                   "   AND coalesce(state, 'planned') = 'planned'), earliest_start))"});

    return row == NULL || row->tts_isnull[0]
               ? AS_IT_STANDS
               : (Outset){DatumGetInt64(row->tts_values[0]), true, false};
}

JSS_SQL_FUNCTION(jss_sql_quote)
{
    JssRequest request = accept_call(fcinfo, "jss_quote()",
                                     (JssCallShape){.problem = 1, .time_limit = 3, .options = 4});

    jss_require_arg(fcinfo, 1, "job");
    lock_problem(&request, JSS_KEEP_PROBLEM);
    start_from_published(&request);
    if (!request.has_warm_start)
        ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
                errmsg("problem \"%s\" has no published run to quote against", request.problem),
                errhint("Solve it first."));

    const char *job = text_to_cstring(PG_GETARG_TEXT_PP(1));
    JssRun run = prepare_run(request, outset_of_quote(request.warm_start));
    const JssRunClock *clock = run.document->clock.state;
    JssOutcome outcome;

    if (run.servers)
        ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
                errmsg("other servers cannot make a quote"), errhint("Leave servers out."));
    run.quoted_job = find_quoted_job(run.document, job);
    run.message = psprintf("a quote for job \"%s\"", job);
    solve(&run, &outcome);

    bool has_none = outcome.result.value == JSS_NO_VALUE;
    JssTime end =
        has_none ? 0
                 : outcome.result.job_results.job_results[run.document->job_rows[run.quoted_job]]
                       .completion_time;

    InitMaterializedSRF(fcinfo, 0);
    jss_return_row(fcinfo,
                   (JssArg[]){jss_text_arg(job),
                              {INT8OID, Int64GetDatum(end), has_none},
                              {TIMESTAMPTZOID,
                               TimestampTzGetDatum(jss_clock_time(clock->origin, clock->unit, end)),
                               has_none || !clock->has_origin},
                              jss_bigint_arg(run.number)});
    jss_host_destroy(run.host);
    return 0;
}
