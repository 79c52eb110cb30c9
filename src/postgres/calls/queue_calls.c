/* jss_cancel and jss_progress. */
#include "postgres/workers/runs.h"

#include "funcapi.h"
#include "miscadmin.h"
#include "utils/acl.h"
#include "utils/rls.h"

#include "postgres/io/values.h"
#include "postgres/workers/queue.h"

#define MOST_CANCEL_TRIES 10

/* The columns that a cancel looks at besides the summary's. */
enum {
    SUBMITTER_COLUMN = JSS_SUMMARY_COUNT,
    ATTEMPTS_COLUMN
};

/* From PostgreSQL 16 on, a member may have neither the role's rights nor the right to become it. */
static bool can_act_as(Oid role)
{
#if PG_VERSION_NUM >= 160000
    return has_privs_of_role(GetUserId(), role) || member_can_set_role(GetUserId(), role);
#else
    return is_member_of_role(GetUserId(), role);
#endif
}

static void require_right_to_cancel(int64 run, const char *submitter)
{
    Oid role = get_role_oid(submitter, true);

    if (!superuser() && !(OidIsValid(role) && can_act_as(role)))
        ereport(
            ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
            errmsg("permission denied to cancel run " INT64_FORMAT, run),
            errdetail("Only role \"%s\", its members and superusers may cancel it.", submitter));
}

JSS_SQL_FUNCTION(jss_sql_cancel)
{
    jss_require_arg(fcinfo, 0, "run");

    int64 run = PG_GETARG_INT64(0);

    /* A runner may take the run between the look and the update; then it is asked instead. */
    for (int tries = 0; tries < MOST_CANCEL_TRIES; tries++) {
        const TupleTableSlot *row = jss_look_at_run(run, "submitted_by, attempts");

        require_right_to_cancel(run, jss_column_text(row, SUBMITTER_COLUMN));
        if (!jss_is_live(row))
            PG_RETURN_BOOL(false);
        jss_require_own_queue("jss_cancel()");

        JssCancel answer = jss_queue_cancel(jss_run_key(run));

        if (answer != JSS_NO_RUNNER)
            PG_RETURN_BOOL(answer == JSS_WILL_STOP);
        if (jss_query_run(
                run,
                (JssQuery){
                    "UPDATE @jss_runs SET status = 'cancelled', finished_at = clock_timestamp() "
                    "WHERE ctid = $1 AND status IN ('queued', 'running') AND attempts = $2 "
                    "RETURNING run",
                    JSS_ARGS((JssArg){INT4OID, row->tts_values[ATTEMPTS_COLUMN], false}),
                    .as_owner = true})) {
            jss_run_announce(run);
            PG_RETURN_BOOL(true);
        }
    }
    ereport(
        ERROR, errcode(ERRCODE_TRIGGERED_ACTION_EXCEPTION),
        errmsg("a trigger on jss_runs has kept run " INT64_FORMAT " from being cancelled", run));
}

static JssArg amount_arg(const char *bytes, bool exists)
{
    JssWide amount = 0;

    memcpy(&amount, bytes, sizeof amount);
    return exists ? (JssArg){NUMERICOID, jss_amount_datum(amount), false}
                  : jss_null_arg(NUMERICOID);
}

JSS_SQL_FUNCTION(jss_sql_list_progress)
{
    JssProgress *all = palloc(sizeof(JssProgress) * JSS_MAX_RUNNING);
    int count = jss_queue_list_progress(all);
    Oid table = jss_require_relation("jss_runs");
    bool has_policy = check_enable_rls(table, InvalidOid, false) == RLS_ENABLED;

    InitMaterializedSRF(fcinfo, 0);
    for (const JssProgress *progress = all; progress < all + count; progress++) {
        double elapsed = jss_now() - progress->started;

        if (progress->key.table == table && (!has_policy || jss_find_run(progress->key.run, NULL)))
            jss_return_row(
                fcinfo,
                (JssArg[]){
                    jss_bigint_arg(progress->key.run), jss_seconds_arg(elapsed),
                    jss_double_arg(Min(1, round(1000 * elapsed / progress->time_limit) / 1000)),
                    amount_arg(progress->value, progress->has_value),
                    amount_arg(progress->bound, progress->has_bound),
                    progress->has_value ? jss_double_arg(progress->gap) : jss_null_arg(NUMERICOID),
                    jss_integer_arg(progress->workers), jss_integer_arg(progress->pid)});
    }
    return 0;
}
