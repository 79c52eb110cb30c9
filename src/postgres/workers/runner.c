/*
 * A runner: the background worker that solves a database's queued runs.
 *
 * It connects as the bootstrap superuser, since the submitter may have no right to log in. With
 * those rights it only looks at jss_runs. All that could run a user's code, such as a trigger or a
 * policy, it does as the run's submitter in a security-restricted operation.
 */
#include "postgres/workers/runs.h"

#include "access/xact.h"
#include "commands/trigger.h"
#include "miscadmin.h"
#include "pgstat.h"
#include "storage/lmgr.h"
#include "utils/acl.h"
#include "utils/guc.h"
#include "utils/memutils.h"
#include "utils/timestamp.h"

#include "postgres/io/earlier_runs.h"
#include "postgres/io/encodings.h"
#include "postgres/io/values.h"
#include "postgres/workers/queue.h"
#include "postgres/workers/worker.h"

#define MAX_ATTEMPTS 3
#define SECONDS_BETWEEN_LOOKS 1.0
#define MILLISECONDS_FOR_LOCKED_RUNS 200

PGDLLEXPORT void jss_runner_main(Datum argument);

/* One run, from the claim to the end. */
typedef struct Turn {
    MemoryContext context; /* lasts through its transactions */
    JssProgress progress;
    const char *submitter;
    int attempts;
    bool was_interrupted;
    JssRequest request;
    double look_at;
} Turn;

static void begin_transaction(const Turn *turn)
{
    SetCurrentStatementStartTimestamp();
    StartTransactionCommand();
    MemoryContextSwitchTo(turn->context);
}

static void commit_transaction(const Turn *turn)
{
    SetUserIdAndSecContext(GetOuterUserId(), 0);
    CommitTransactionCommand();
    MemoryContextSwitchTo(turn->context);
}

/* No check can be put off: at commit, the runner is a superuser again. */
static void become_submitter(const Turn *turn)
{
    AfterTriggerSetState(&(ConstraintsSetStmt){.type = T_ConstraintsSetStmt, .deferred = false});
    SetUserIdAndSecContext(get_role_oid(turn->submitter, false),
                           SECURITY_LOCAL_USERID_CHANGE | SECURITY_RESTRICTED_OPERATION);
}

/* Undoes what the database's owner, or a trigger of the last run, may have set. */
static void pin_settings(void)
{
    static const char *const pins[][2] = {{"search_path", "pg_catalog, pg_temp"},
                                          {"role", "none"},
                                          {"default_transaction_isolation", "read committed"},
                                          {"default_transaction_read_only", "off"},
                                          {"row_security", "on"}};

    StartTransactionCommand();
    ResetAllOptions();
    for (int i = 0; i < JSS_LENGTH(pins); i++)
        SetConfigOption(pins[i][0], pins[i][1], PGC_SUSET, PGC_S_SESSION);
    CommitTransactionCommand();
}

typedef struct Survey {
    Oid table;
    int64 interrupted; /* the first such run, or 0 */
    int queued_count;
} Survey;

static void survey_run(void *state, TupleTableSlot *row)
{
    Survey *survey = state;
    int64 run = DatumGetInt64(row->tts_values[0]);

    if (DatumGetBool(row->tts_values[1]))
        survey->queued_count++;
    else if (survey->interrupted == 0 &&
             !jss_queue_is_running((JssRunKey){MyDatabaseId, survey->table, run}))
        survey->interrupted = run;
}

static void read_request(Turn *turn, const TupleTableSlot *row)
{
    const Datum *values = row->tts_values;

    turn->submitter = jss_column_text(row, 1);
    turn->attempts = DatumGetInt32(values[2]);
    turn->was_interrupted = DatumGetBool(values[3]);
    turn->request = (JssRequest){.problem = jss_column_text(row, 4),
                                 .method = jss_column_text(row, 5),
                                 .time_limit = jss_interval_seconds(DatumGetIntervalP(values[6])),
                                 .workers = jss_clamp(DatumGetInt32(values[7]), 1, JSS_MAX_WORKERS),
                                 .seed = DatumGetInt32(values[8]),
                                 .has_warm_start = !row->tts_isnull[9],
                                 .warm_start = row->tts_isnull[9] ? 0 : DatumGetInt64(values[9]),
                                 .publish = DatumGetBool(values[10]),
                                 .options = DatumGetJsonbP(values[11]),
                                 .max_memory = (size_t)DatumGetInt64(values[12])};
}

/*
 * Locks the next run that is interrupted or queued, and takes it in hand before anyone can see it
 * change. Returns whether there is any such run, even if all are locked.
 */
static bool find_work(Turn *turn)
{
    Survey survey = {.table = jss_runs_table()};

    if (!OidIsValid(survey.table) || jss_runs_are_replicated())
        return false;
    jss_query((JssQuery){"SELECT run, status = 'queued' FROM @jss_runs "
                         "WHERE status IN ('queued', 'running') ORDER BY run",
                         .read_row = survey_run, .state = &survey});

    const TupleTableSlot *row = jss_query_row((JssQuery){
        "SELECT run, submitted_by, attempts, status = 'running', problem, method, time_limit, "
        "workers,"
        "       seed, warm_start, publish, options, max_memory "
        "FROM @jss_runs WHERE status IN ('queued', 'running') AND (status = 'queued' OR run = $1) "
        "ORDER BY status = 'queued', run LIMIT 1 FOR UPDATE SKIP LOCKED",
        JSS_ARGS(jss_bigint_arg(survey.interrupted))});

    if (row == NULL)
        return survey.queued_count > 0 || survey.interrupted != 0;

    JssRunKey key = {MyDatabaseId, survey.table, DatumGetInt64(row->tts_values[0])};

    /* Another runner may have put it back and taken it since the survey. */
    if (DatumGetBool(row->tts_values[3]) && jss_queue_is_running(key))
        return true;
    read_request(turn, row);
    turn->progress = (JssProgress){.key = key,
                                   .pid = MyProcPid,
                                   .workers = 1,
                                   .started = jss_now(),
                                   .time_limit = turn->request.time_limit};
    jss_runner_want_successor(true);

    /* While a run is only being put back, a cancel has to wait for its row. */
    if (!turn->was_interrupted)
        jss_runner_take_run(&turn->progress);
    if (survey.queued_count > 1 || survey.interrupted != 0)
        jss_queue_wake(MyDatabaseId);
    return true;
}

/* Whether the run is still wanted. It does not wait for a lock, so the search is never held up. */
static bool is_still_running(const Turn *turn)
{
    JssRunKey key = turn->progress.key;
    bool is_running = true;

    begin_transaction(turn);
    MemoryContextSwitchTo(CurTransactionContext);
    if (ConditionalLockRelationOid(key.table, AccessShareLock))
        is_running =
            jss_runs_table() == key.table &&
            jss_query((JssQuery){"SELECT FROM @jss_runs WHERE run = $1 AND status = 'running'",
                                 JSS_ARGS(jss_bigint_arg(key.run))}) > 0;
    commit_transaction(turn);
    return is_running;
}

static bool watch_search(void *state, const JssProblem *problem, JssNews news, int workers)
{
    Turn *turn = state;
    JssProgress *progress = &turn->progress;
    JssWide value = jss_reported_value(problem, news.value);
    JssWide bound = jss_reported_value(problem, news.bound);

    progress->workers = workers;
    progress->has_value = news.value != JSS_NO_VALUE;
    progress->has_bound = news.bound != JSS_NO_VALUE;
    progress->gap = progress->has_value ? jss_gap(problem, news.value, news.bound) : 0;
    memcpy(progress->value, &value, sizeof value);
    memcpy(progress->bound, &bound, sizeof bound);
    if (jss_runner_report(progress))
        return true;
    if (jss_now() < turn->look_at)
        return false;
    turn->look_at = jss_now() + SECONDS_BETWEEN_LOOKS;
    jss_worker_reload();
    jss_queue_start_runners();
    return !is_still_running(turn);
}

static void enter_as_submitter(void *turn)
{
    begin_transaction(turn);
    become_submitter(turn);
}

static void leave_as_submitter(void *turn)
{
    commit_transaction(turn);
}

static JssRun load_run(const Turn *turn)
{
    JssRun run = jss_run_begin(turn->request);

    run.number = turn->progress.key.run;

    JssDocument *document = jss_read_run_document(run.host, run.number, NULL);

    if (turn->request.has_warm_start && !jss_read_warm_start(document, turn->request.warm_start))
        run.message = "the run to start from was gone, so this one started cold";
    run.document = document;
    return run;
}

static int count_times_off(const JssDocument *document)
{
    return document->tables[JSS_DOWNTIMES].count + document->tables[JSS_ABSENCES].count;
}

static void solve_run(Turn *turn)
{
    pgstat_report_activity(STATE_RUNNING,
                           psprintf("jss run " INT64_FORMAT, turn->progress.key.run));
    enter_as_submitter(turn);

    JssRun run = load_run(turn);
    int stored_count = count_times_off(run.document);

    leave_as_submitter(turn);
    jss_run_prepare(&run, run.document);
    run.has_longer_calendars = count_times_off(run.document) != stored_count;
    turn->look_at = jss_now() + SECONDS_BETWEEN_LOOKS;

    JssOutcome outcome = jss_run_search(
        &run, &(JssOverseer){watch_search, enter_as_submitter, leave_as_submitter, turn});

    begin_transaction(turn);
    LockRelationOid(turn->progress.key.table, RowExclusiveLock);
    if (jss_runs_table() == turn->progress.key.table) {
        become_submitter(turn);
        if (jss_run_store(&run, &outcome)) {
            outcome.was_stopped |= jss_runner_close_to_cancels();
            jss_run_end(&run, &outcome);
        }
    }
    commit_transaction(turn);
}

static void change_status(const Turn *turn, const char *sql)
{
    become_submitter(turn);
    if (jss_query((JssQuery){sql, JSS_ARGS(jss_bigint_arg(turn->progress.key.run)),
                             .as_owner = true}) == 0)
        ereport(ERROR, errcode(ERRCODE_TRIGGERED_ACTION_EXCEPTION),
                errmsg("a trigger on jss_runs has kept the run from starting"));
    commit_transaction(turn);
}

/* Returns false if there was nothing to do. */
static bool take_turn(Turn *turn)
{
    begin_transaction(turn);

    bool has_work = find_work(turn);

    if (turn->progress.key.run == 0) {
        commit_transaction(turn);
        if (has_work)
            jss_nap(MILLISECONDS_FOR_LOCKED_RUNS);
    } else if (!turn->was_interrupted) {
        change_status(turn,
                      "UPDATE @jss_runs SET status = 'running', started_at = clock_timestamp(),"
                      "    attempts = attempts + 1 WHERE run = $1");
        solve_run(turn);
    } else if (turn->attempts < MAX_ATTEMPTS) {
        change_status(turn,
                      "UPDATE @jss_runs SET status = 'queued', started_at = NULL WHERE run = $1");
    } else {
        ereport(ERROR, errcode(ERRCODE_OPERATOR_INTERVENTION),
                errmsg("the run was interrupted %d times", turn->attempts));
    }
    return has_work;
}

static void store_end(const Turn *turn, const ErrorData *error)
{
    const char *message = psprintf("%s%s%s%s%s", error->message, error->detail ? "\nDETAIL: " : "",
                                   error->detail ? error->detail : "",
                                   error->hint ? "\nHINT: " : "", error->hint ? error->hint : "");

    if (jss_query((JssQuery){
            "UPDATE @jss_runs SET status = $2, message = $3, finished_at = clock_timestamp(),"
            "    elapsed = clock_timestamp() - started_at "
            "WHERE run = $1 AND status IN ('queued', 'running')",
            JSS_ARGS(
                jss_bigint_arg(turn->progress.key.run),
                jss_text_arg(error->sqlerrcode == ERRCODE_QUERY_CANCELED ? "cancelled" : "failed"),
                jss_text_arg(jss_valid_text(message))),
            .as_owner = true}) > 0)
        jss_run_announce(turn->progress.key.run);
}

/* Logs the error that is being handled, and aborts its transaction. */
static ErrorData *recover(const Turn *turn)
{
    HOLD_INTERRUPTS();
    MemoryContextSwitchTo(turn->context);

    ErrorData *error = CopyErrorData();

    EmitErrorReport();
    FlushErrorState();
    LWLockReleaseAll();
    AbortOutOfAnyTransaction();
    MemoryContextSwitchTo(turn->context);
    RESUME_INTERRUPTS();
    return error;
}

/*
 * The submitter may be gone, or a trigger may be what fails. The run has to end all the same, so
 * what the submitter could not do is done with ordinary triggers off.
 */
static void end_with_error(const Turn *turn, const ErrorData *error)
{
    PG_TRY();
    {
        begin_transaction(turn);
        become_submitter(turn);
        if (jss_runs_table() == turn->progress.key.table)
            store_end(turn, error);
        commit_transaction(turn);
    }
    PG_CATCH();
    {
        recover(turn);
    }
    PG_END_TRY();

    pin_settings();
    begin_transaction(turn);
    (void)set_config_option("session_replication_role", "replica", PGC_SUSET, PGC_S_SESSION,
                            GUC_ACTION_LOCAL, true, 0, false);
    if (jss_runs_table() == turn->progress.key.table)
        store_end(turn, error);
    commit_transaction(turn);
}

static bool take_turn_safely(Turn *turn)
{
    volatile bool has_work = true;
    ErrorData *volatile error = NULL;

    PG_TRY();
    {
        has_work = take_turn(turn);
    }
    PG_CATCH();
    {
        if (turn->progress.key.run == 0)
            PG_RE_THROW();
        error = recover(turn);
    }
    PG_END_TRY();

    /* If even the rest fails, a successor would do no better. */
    jss_runner_want_successor(false);
    if (error)
        end_with_error(turn, error);
    return has_work;
}

void jss_runner_main(Datum argument)
{
    Oid database = jss_runner_arrive(DatumGetUInt32(argument));

    if (!OidIsValid(database))
        return;
    jss_worker_begin(database);

    MemoryContext context =
        AllocSetContextCreate(TopMemoryContext, "jss turn", ALLOCSET_DEFAULT_SIZES);

    for (bool stays = true; stays;) {
        Turn *turn = MemoryContextAllocZero(context, sizeof *turn);

        turn->context = context;
        jss_worker_reload();
        pin_settings();
        stays = take_turn_safely(turn) ? jss_runner_end_run() : !jss_runner_try_to_leave();
        pgstat_report_stat(true);
        MemoryContextSwitchTo(TopMemoryContext);
        MemoryContextReset(context);
    }
}
