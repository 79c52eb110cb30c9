/* jss_solve and jss_submit. */
#include "postgres/workers/runs.h"

#include "access/xlog.h"
#include "miscadmin.h"
#include "utils/snapmgr.h"

#include "postgres/io/locks.h"
#include "postgres/io/table_io.h"
#include "postgres/io/values.h"
#include "postgres/workers/queue.h"

/* Reads the problem and refuses whatever is wrong with the call, before anything is stored. */
static JssRun accept_call(FunctionCallInfo fcinfo, const char *function, bool is_queued)
{
    if (RecoveryInProgress())
        ereport(ERROR, errcode(ERRCODE_READ_ONLY_SQL_TRANSACTION),
                errmsg("cannot execute %s on a standby", function),
                errdetail("It stores its run in tables, and a standby is read-only."),
                errhint("Call it on the primary, or use jss_solve_document here."));
    PreventCommandIfReadOnly(function);

    JssRequest request = jss_request_from_call(fcinfo);

    if (is_queued)
        jss_require_own_queue(function);
    if (!jss_lock_problem(request.problem, JSS_KEEP_PROBLEM))
        jss_refuse_unknown_problem(request.problem);

    JssRun run = jss_run_begin(request);
    Snapshot snapshot = jss_next_snapshot();
    JssDocument *document = jss_read_problem(run.host, snapshot);

    UnregisterSnapshot(snapshot);
    if (request.has_warm_start)
        jss_require_schedule(request.warm_start, NULL);
    if (request.has_warm_start && !is_queued && !jss_read_warm_start(document, request.warm_start))
        jss_refuse_unknown_run(request.warm_start);
    jss_run_prepare(&run, document);
    jss_run_insert(&run, is_queued);
    return run;
}

JSS_SQL_FUNCTION(jss_sql_solve)
{
    JssRun run = accept_call(fcinfo, "jss_solve()", false);
    JssOutcome outcome = jss_run_search(&run, NULL);

    jss_return_only_row(fcinfo, jss_run_store(&run, &outcome) ? jss_run_end(&run, &outcome) : NULL);
    jss_send_warnings(outcome.warnings, "jss_warnings");
    jss_host_destroy(run.host);
    return 0;
}

JSS_SQL_FUNCTION(jss_sql_submit)
{
    JssRun run = accept_call(fcinfo, "jss_submit()", true);

    jss_host_destroy(run.host);
    jss_queue_wake_at_commit();
    PG_RETURN_INT64(run.number);
}
