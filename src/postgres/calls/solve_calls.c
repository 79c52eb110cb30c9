/* jss_solve, jss_submit and jss_replan. */
#include "postgres/calls/solving.h"

#include "funcapi.h"

#include "postgres/io/values.h"
#include "postgres/workers/queue.h"
#include "solve/calm.h"

static const JssCallShape solve_shape = {1, 2, 3, 4, 5, 6, 7, 8};

static void submit(JssRun *run)
{
    jss_run_insert(run, true);
    jss_queue_wake_at_commit();
}

JSS_SQL_FUNCTION(jss_sql_solve)
{
    JssRequest request = jss_accept_call(fcinfo, "jss_solve()", solve_shape);

    jss_lock_requested(&request, JSS_KEEP_PROBLEM);

    JssRun run = jss_read_run(request, JSS_AS_IT_STANDS, NULL);

    jss_return_only_row(fcinfo, jss_solve_now(&run, &(JssOutcome){0}));
    jss_host_destroy(run.host);
    return 0;
}

JSS_SQL_FUNCTION(jss_sql_submit)
{
    JssRequest request = jss_accept_call(fcinfo, "jss_submit()", solve_shape);

    jss_require_own_queue("jss_submit()");
    jss_lock_requested(&request, JSS_KEEP_PROBLEM);

    JssRun run = jss_read_run(request, JSS_AS_IT_STANDS, NULL);

    submit(&run);
    jss_host_destroy(run.host);
    PG_RETURN_INT64(run.number);
}

/* Takes the options that are no search's. True to queue it. A trial leaves the problem alone. */
static bool move_to(JssRequest *request, JssArg moment, JssOutset *outset)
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
    *outset = (JssOutset){jss_max(DatumGetInt64(row->tts_values[4]), JSS_NULL + 1),
                          unreported && strcmp(unreported, "as_planned") == 0,
                          unreported && strcmp(unreported, "not_begun") == 0};
    return DatumGetBool(row->tts_values[3]);
}

/* They go into the run's options, where a planner can see them. With no change_cost, moves are free
 * too. */
static void give_usual_costs(JssRun *run)
{
    bool is_free = getKeyJsonValueFromContainer(&run->request.options->root, "change_cost",
                                                strlen("change_cost"), NULL) &&
                   jss_option(&run->settings, &jss_change_cost_option) == 0;
    const char *usual =
        psprintf("{\"change_cost\": %s, \"move_cost\": %s}",
                 jss_amount_text(jss_usual_change_cost(run->problem)),
                 jss_amount_text(is_free ? 0 : jss_usual_move_cost(run->document, run->problem)));

    run->request.options = DatumGetJsonbP(
        DirectFunctionCall2(jsonb_concat, DirectFunctionCall1(jsonb_in, CStringGetDatum(usual)),
                            JsonbPGetDatum(run->request.options)));
    run->settings = jss_request_settings(run->host, &run->request, run->document->clock.tick);
    jss_require_steerable(run->host, &run->settings);
}

JSS_SQL_FUNCTION(jss_sql_replan)
{
    JssRequest request = jss_accept_call(
        fcinfo, "jss_replan()",
        (JssCallShape){.problem = 1, .time_limit = 3, .workers = 4, .publish = 5, .options = 6});

    jss_require_arg(fcinfo, 1, "now");
    jss_lock_requested(&request, request.publish ? JSS_EDIT_PROBLEM : JSS_KEEP_PROBLEM);

    double started = jss_now();
    JssOutset outset;

    jss_start_from_published(&request);

    bool is_queued = move_to(
        &request, (JssArg){get_fn_expr_argtype(fcinfo->flinfo, 1), PG_GETARG_DATUM(1), false},
        &outset);

    if (is_queued)
        jss_require_own_queue("jss_replan() with submit");

    JssRun run = jss_read_run(request, outset, NULL);

    run.started = started;
    if (request.has_warm_start)
        give_usual_costs(&run);
    if (is_queued)
        submit(&run);
    jss_return_only_row(fcinfo, is_queued ? jss_look_at_run(run.number, "true")
                                          : jss_solve_now(&run, &(JssOutcome){0}));
    jss_host_destroy(run.host);
    return 0;
}
