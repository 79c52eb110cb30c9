/* jss_wait. */
#include "postgres/workers/runs.h"

#include "access/xact.h"
#include "access/xlog.h"
#include "miscadmin.h"
#include "storage/lock.h"
#include "storage/proc.h"
#include "storage/procarray.h"
#include "utils/guc.h"
#include "utils/memutils.h"
#include "utils/timestamp.h"

#include "postgres/io/values.h"
#include "postgres/workers/queue.h"

#define MILLISECONDS_BETWEEN_LOOKS 100
#define SECONDS_BETWEEN_WAKES 1.0

/* How long a command such as VACUUM FULL, and every reader behind it, may have to wait for this. */
#define LONGEST_OBSTRUCTION "10 s"

typedef struct Wait {
    int64 run;
    double end;
    double wake_at;
    TupleTableSlot *row;
} Wait;

/* Whether the process waits for a lock of this one, directly or behind others. */
static bool is_held_up_by_us(int pid)
{
    return jss_query(
               (JssQuery){"WITH RECURSIVE ahead (pid) AS"
                          "    (SELECT $1 UNION SELECT unnest(pg_blocking_pids(pid)) FROM ahead) "
                          "SELECT FROM ahead WHERE pid = pg_backend_pid()",
                          JSS_ARGS(jss_integer_arg(pid)), .as_owner = true}) > 0;
}

/*
 * A runner that waits for this transaction, which waits for it, is a deadlock that PostgreSQL can
 * see only if both wait for locks. It then lets the runner pass in the lock's queue, or else ends
 * the side that looks first, which is to be this one.
 */
static void expose_deadlock(int pid)
{
    const PGPROC *runner = BackendPidGetProc(pid);
    VirtualTransactionId transaction;

    if (runner == NULL || runner->waitLock == NULL)
        return;
    GET_VXID_FROM_PGPROC(transaction, *runner);
    if (!VirtualTransactionIdIsValid(transaction) || !is_held_up_by_us(pid))
        return;
    (void)set_config_option("deadlock_timeout", "10 ms", PGC_SUSET, PGC_S_SESSION, GUC_ACTION_LOCAL,
                            true, 0, false);
    VirtualXactLock(transaction, true);
}

static void give_way(int64 run)
{
    if (jss_query(
            (JssQuery){"SELECT FROM pg_locks WHERE relation = $1 AND mode = 'AccessExclusiveLock'"
                       "    AND waitstart < clock_timestamp() - interval '" LONGEST_OBSTRUCTION "'"
                       "    AND pg_backend_pid() = ANY (pg_blocking_pids(pid))",
                       JSS_ARGS((JssArg){OIDOID, ObjectIdGetDatum(jss_runs_table()), false}),
                       .as_owner = true}) > 0)
        ereport(ERROR, errcode(ERRCODE_OBJECT_IN_USE),
                errmsg("stopped waiting for run " INT64_FORMAT ", as this transaction has kept "
                       "another from locking jss_runs for " LONGEST_OBSTRUCTION,
                       run),
                errdetail("Every reader of the table is held up behind that one. The run goes on."),
                errhint("Wait in a transaction that has not read jss_runs."));
}

static void look(void *state)
{
    Wait *wait = state;

    wait->row = jss_look_at_run(wait->run, "xmin");
    if (!jss_is_live(wait->row))
        return;
    if (TransactionIdIsCurrentTransactionId(
            DatumGetTransactionId(wait->row->tts_values[JSS_SUMMARY_COUNT])))
        ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
                errmsg("cannot wait for run " INT64_FORMAT
                       " in the transaction that submitted or changed it",
                       wait->run),
                errdetail("The run cannot go on before this transaction ends."),
                errhint("Commit first, or use jss_solve."));

    JssRunKey key = jss_run_key(wait->run);
    int runners[JSS_MAX_RUNNING];

    for (int i = jss_queue_list_runners(key, runners) - 1; i >= 0 && jss_now() < wait->end; i--)
        expose_deadlock(runners[i]);
    if (jss_now() < wait->wake_at)
        return;
    if (wait->wake_at > 0)
        give_way(wait->run);
    wait->wake_at = jss_now() + SECONDS_BETWEEN_WAKES;

    /* After a restart, or when no worker slot was free, nobody else may start a runner. */
    if (!RecoveryInProgress() && !jss_queue_is_running(key) && !jss_runs_are_replicated())
        jss_queue_wake(MyDatabaseId);
}

/* The savepoint lets go of the locks that the look takes, so that the sleep holds up nobody. */
static bool goes_on(Wait *wait)
{
    ErrorData *error = jss_try(look, wait);

    if (error)
        ReThrowError(error);
    return jss_is_live(wait->row) && jss_now() < wait->end;
}

JSS_SQL_FUNCTION(jss_sql_wait)
{
    jss_require_arg(fcinfo, 0, "run");

    Wait wait = {.run = PG_GETARG_INT64(0), .end = INFINITY};

    if (!PG_ARGISNULL(1))
        wait.end = jss_now() + jss_interval_seconds(PG_GETARG_INTERVAL_P(1));

    MemoryContext context =
        AllocSetContextCreate(CurrentMemoryContext, "jss wait", ALLOCSET_DEFAULT_SIZES);
    MemoryContext outer = MemoryContextSwitchTo(context);

    while (goes_on(&wait)) {
        MemoryContextReset(context);
        jss_queue_sleep(
            (long)Min(MILLISECONDS_BETWEEN_LOOKS, ceil(1000 * Max(0, wait.end - jss_now()))));
    }
    MemoryContextSwitchTo(outer);
    jss_return_only_row(fcinfo, wait.row);
    return 0;
}
