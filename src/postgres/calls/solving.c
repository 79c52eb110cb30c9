#include "postgres/calls/solving.h"

#include "access/xlog.h"
#include "miscadmin.h"
#include "utils/snapmgr.h"

#include "postgres/io/earlier_runs.h"
#include "shop/left_out.h"

JssRequest jss_accept_call(FunctionCallInfo fcinfo, const char *function, JssCallShape shape)
{
    if (RecoveryInProgress())
        ereport(ERROR, errcode(ERRCODE_READ_ONLY_SQL_TRANSACTION),
                errmsg("cannot execute %s on a standby", function),
                errdetail("It stores its run in tables, and a standby is read-only."),
                errhint("Call it on the primary, or use jss_solve_document here."));
    PreventCommandIfReadOnly(function);
    return jss_request_from_call(fcinfo, shape);
}

void jss_lock_requested(const JssRequest *request, JssProblemLock lock)
{
    if (!jss_lock_problem(request->problem, lock))
        jss_refuse_unknown_problem(request->problem);
}

JssRun jss_read_run(JssRequest request, JssOutset outset, const JssInquiry *inquiry)
{
    JssRun run = jss_run_begin(request);
    Snapshot snapshot = jss_next_snapshot();
    JssDocument *document = jss_read_problem(run.host, snapshot);

    run.quoted_job = inquiry ? inquiry->job : NULL;
    if (inquiry && inquiry->item)
        jss_read_inquiry(document, inquiry, snapshot);
    UnregisterSnapshot(snapshot);
    if (request.has_warm_start)
        jss_require_schedule(request.warm_start, NULL);
    else if (jss_steers(&run.settings))
        ereport(NOTICE,
                errmsg("hold, change_cost and move_cost have no effect without a warm_start"));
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

void jss_require_quoted_job(const JssRun *run)
{
    const JssDocument *document = run->document;
    int64 job = document->quoted_job;

    if (run->quoted_job &&
        (job == JSS_NONE || (document->job_rows[job] == JSS_NONE && !jss_left_out(document, job))))
        ereport(ERROR, errcode(ERRCODE_UNDEFINED_OBJECT),
                errmsg("problem \"%s\" has no job \"%s\"", run->request.problem, run->quoted_job),
                errhint("Insert it into jss_jobs first, or give the options item and quantity."));
}

const TupleTableSlot *jss_solve_now(JssRun *run, JssOutcome *outcome)
{
    jss_run_insert(run, false);
    *outcome = jss_run_search(run, NULL);

    const TupleTableSlot *summary = jss_run_store(run, outcome) ? jss_run_end(run, outcome) : NULL;

    if (!run->is_quiet)
        jss_send_warnings(outcome->warnings);
    return summary;
}

void jss_start_from_published(JssRequest *request)
{
    const TupleTableSlot *row =
        jss_query_row((JssQuery){"SELECT run FROM @jss_published WHERE problem = $1",
                                 JSS_ARGS(jss_text_arg(request->problem))});

    request->has_warm_start = row != NULL;
    request->warm_start = row ? DatumGetInt64(row->tts_values[0]) : 0;
}
