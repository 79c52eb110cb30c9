/* jss_wait, jss_cancel and jss_progress. */
#include "postgres/runs.h"

#include "access/xact.h"
#include "access/xlog.h"
#include "funcapi.h"
#include "miscadmin.h"
#include "utils/acl.h"
#include "utils/memutils.h"
#include "utils/timestamp.h"

#include "postgres/queue.h"
#include "postgres/values.h"

#define MILLISECONDS_BETWEEN_LOOKS 100
#define SECONDS_BETWEEN_WAKES 1.0
#define MOST_CANCEL_TRIES 10

/* The columns that look_at_run() adds to the summary's. */
enum {
    STATUS_COLUMN = 1,
    WRITER_COLUMN = 6,
    SUBMITTER_COLUMN,
    ATTEMPTS_COLUMN
};

typedef struct Look {
    int64 run;
    TupleTableSlot *row;
} Look;

static void read_latest(void *state)
{
    Look *look = state;

    look->row = jss_query_run(look->run, (JssQuery){"SELECT " JSS_SUMMARY_COLUMNS
                                                    ", xmin, submitted_by, attempts "
                                                    "FROM @jss_runs WHERE ctid = $1"});
}

/*
 * The run as it stands now, even under REPEATABLE READ. The savepoint lets go of the table's lock:
 * a DROP or ALTER that waited for it would hold up the runner that this session waits for.
 */
static TupleTableSlot *look_at_run(int64 run)
{
    Look look = {run, NULL};
    ErrorData *error = jss_try(read_latest, &look);

    if (error)
        ReThrowError(error);
    if (look.row == NULL)
        jss_refuse_unknown_run(run);
    return look.row;
}

static bool is_live(const TupleTableSlot *row)
{
    const char *status = jss_column_text(row, STATUS_COLUMN);

    return strcmp(status, "queued") == 0 || strcmp(status, "running") == 0;
}

static JssRunKey key_of(int64 run)
{
    return (JssRunKey){MyDatabaseId, jss_runs_table(), run};
}

JSS_SQL_FUNCTION(jss_sql_wait)
{
    jss_require_arg(fcinfo, 0, "run");

    int64 run = PG_GETARG_INT64(0);
    double end =
        PG_ARGISNULL(1) ? INFINITY : jss_now() + jss_interval_seconds(PG_GETARG_INTERVAL_P(1));
    double wake_at = 0;
    MemoryContext context =
        AllocSetContextCreate(CurrentMemoryContext, "jss wait", ALLOCSET_DEFAULT_SIZES);
    MemoryContext outer = MemoryContextSwitchTo(context);
    const TupleTableSlot *row = look_at_run(run);

    for (; is_live(row); row = look_at_run(run)) {
        if (TransactionIdIsCurrentTransactionId(
                DatumGetTransactionId(row->tts_values[WRITER_COLUMN])))
            ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
                    errmsg("cannot wait for run " INT64_FORMAT
                           " in the transaction that submitted or changed it",
                           run),
                    errdetail("The run cannot go on before this transaction ends."),
                    errhint("Commit first, or use jss_solve."));

        /* After a restart, or when no worker slot was free, nobody else may start a runner. */
        if (jss_now() >= wake_at && !RecoveryInProgress() && !jss_queue_is_running(key_of(run))) {
            if (!jss_runs_are_replicated())
                jss_queue_wake(MyDatabaseId);
            wake_at = jss_now() + SECONDS_BETWEEN_WAKES;
        }
        if (jss_now() >= end)
            break;
        MemoryContextReset(context);
        jss_queue_sleep(
            (long)Min(MILLISECONDS_BETWEEN_LOOKS, ceil(1000 * Max(0, end - jss_now()))));
    }
    MemoryContextSwitchTo(outer);
    jss_return_only_row(fcinfo, row);
    return 0;
}

static void require_right_to_cancel(int64 run, const char *submitter)
{
    Oid role = get_role_oid(submitter, true);

    if (!superuser() && !(OidIsValid(role) && is_member_of_role(GetUserId(), role)))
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
        const TupleTableSlot *row = look_at_run(run);

        require_right_to_cancel(run, jss_column_text(row, SUBMITTER_COLUMN));
        if (!is_live(row))
            PG_RETURN_BOOL(false);
        jss_require_own_queue("jss_cancel()");

        JssCancel answer = jss_queue_cancel(key_of(run));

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
    Oid table = jss_runs_table();

    InitMaterializedSRF(fcinfo, 0);
    for (const JssProgress *progress = all; progress < all + count; progress++) {
        double elapsed = jss_now() - progress->started;

        if (progress->key.table == table)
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
