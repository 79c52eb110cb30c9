#include "postgres/io/run_rows.h"

#include "catalog/pg_class.h"
#include "commands/sequence.h"
#include "storage/lmgr.h"
#include "utils/lsyscache.h"
#include "utils/rls.h"
#include "utils/snapmgr.h"
#include "utils/timestamp.h"

#include "document/tables.h"
#include "postgres/io/scan.h"

static void note_position(void *position, TupleTableSlot *row)
{
    *(ItemPointer)position = row->tts_tid;
}

/* Not valid if there is no such run. */
static ItemPointerData locate(int64 run, Snapshot snapshot)
{
    ItemPointerData position;

    ItemPointerSetInvalid(&position);
    jss_scan((JssScan){"jss_runs",
                       "jss_runs_pkey",
                       {{"run", jss_bigint_arg(run)}},
                       snapshot,
                       note_position,
                       &position});
    return position;
}

TupleTableSlot *jss_query_run(int64 run, JssQuery query)
{
    Snapshot given = query.snapshot;
    JssArg *args = palloc(sizeof(JssArg) * (1 + query.arg_count));
    ItemPointerData position;
    TupleTableSlot *row = NULL;

    for (int i = 0; i < query.arg_count; i++)
        args[1 + i] = query.args[i];
    query.args = args;
    query.arg_count++;
    query.is_by_position = true;

    /* A query that has waited for another's update misses the row, which has moved. */
    for (bool has_moved = true, is_first = true; row == NULL && has_moved; is_first = false) {
        query.snapshot = given ? RegisterSnapshot(given) : jss_latest_snapshot();

        ItemPointerData found = locate(run, query.snapshot);

        has_moved = is_first || memcmp(&found, &position, sizeof found) != 0;
        position = found;
        args[0] = (JssArg){TIDOID, PointerGetDatum(&position), !ItemPointerIsValid(&position)};
        row = has_moved ? jss_query_row(query) : NULL;
        UnregisterSnapshot(query.snapshot);
    }
    return row;
}

const JssStoredRun *jss_find_run(int64 run, Snapshot snapshot)
{
    const TupleTableSlot *row = jss_query_run(
        run, (JssQuery){"SELECT problem, status, objective_value, origin, time_unit, time_zone, "
                        "earliest_start FROM @jss_runs WHERE ctid = $1",
                        .snapshot = snapshot});

    if (row == NULL)
        return NULL;

    JssStoredRun *found = palloc(sizeof *found);

    *found = (JssStoredRun){.problem = jss_column_text(row, 0),
                            .status = jss_column_text(row, 1),
                            .has_schedule = !row->tts_isnull[2],
                            .clock = {.has_origin = !row->tts_isnull[3],
                                      .origin = DatumGetTimestampTz(row->tts_values[3]),
                                      .unit = DatumGetIntervalP(row->tts_values[4]),
                                      .zone = DatumGetTextPP(row->tts_values[5])},
                            .earliest_start =
                                row->tts_isnull[6] ? JSS_NULL : DatumGetInt64(row->tts_values[6])};
    return found;
}

void jss_refuse_unknown_run(int64 run)
{
    ereport(ERROR, errcode(ERRCODE_UNDEFINED_OBJECT),
            errmsg("run " INT64_FORMAT " does not exist", run),
            errhint("jss_runs lists the runs."));
}

const JssStoredRun *jss_require_schedule(int64 run, Snapshot snapshot)
{
    const JssStoredRun *found = jss_find_run(run, snapshot);

    if (found == NULL)
        jss_refuse_unknown_run(run);
    if (!found->has_schedule)
        ereport(
            ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
            errmsg("run " INT64_FORMAT " of problem \"%s\" has no schedule", run, found->problem),
            errdetail("Its status is %s.", found->status),
            errhint("Choose a run whose objective_value is not null."));
    return found;
}

void jss_require_planner(const char *problem)
{
    if (check_enable_rls(jss_require_relation("jss_roles"), InvalidOid, true) == RLS_ENABLED &&
        jss_query((JssQuery){"SELECT WHERE $1 LIKE ANY (@jss_patterns('plan'))",
                             JSS_ARGS(jss_text_arg(problem))}) == 0)
        ereport(ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
                errmsg("permission denied to plan problem \"%s\"", problem),
                errhint("jss_access lists the problems that you may plan."));
}

const char *jss_lock_run(int64 run)
{
    jss_require_planner(jss_require_schedule(run, NULL)->problem);

    const TupleTableSlot *row = jss_query_run(
        run, (JssQuery){"SELECT problem FROM @jss_runs WHERE ctid = $1 FOR NO KEY UPDATE",
                        .as_owner = true});

    if (row == NULL)
        jss_refuse_unknown_run(run);
    return jss_column_text(row, 0);
}

typedef struct Highest {
    AttrNumber column;
    int64 value;
} Highest;

static void note_highest(void *state, TupleTableSlot *row)
{
    Highest *highest = state;

    highest->value = jss_max(highest->value, DatumGetInt64(row->tts_values[highest->column - 1]));
}

/* The last key is a minimum. Returns the highest value of its column now, and at least that. */
static int64 find_highest(JssScan scan)
{
    const JssScanKey *key = &scan.keys[scan.keys[1].column ? 1 : 0];
    Highest highest = {get_attnum(jss_runs_table(), key->column), DatumGetInt64(key->value.value)};

    scan.table = "jss_runs";
    scan.snapshot = jss_latest_snapshot();
    scan.read_row = note_highest;
    scan.state = &highest;
    jss_scan(scan);
    UnregisterSnapshot(scan.snapshot);
    return highest.value;
}

int64 jss_last_publication(const char *problem, int64 order)
{
    return find_highest((JssScan){.index = "jss_runs_problem_idx",
                                  .keys = {{"problem", jss_text_arg(problem)},
                                           {"publish_order", jss_bigint_arg(order), true}}});
}

typedef struct Latest {
    AttrNumber column; /* published_at */
    TimestampTz time;
    int64 run;
} Latest;

static void note_latest(void *state, TupleTableSlot *row)
{
    Latest *latest = state;
    TimestampTz time = DatumGetTimestampTz(row->tts_values[latest->column - 1]);

    if (time >= latest->time)
        *latest = (Latest){latest->column, time, DatumGetInt64(row->tts_values[0])};
}

int64 jss_published_run(const char *problem)
{
    Latest latest = {get_attnum(jss_runs_table(), "published_at"), DT_NOBEGIN, JSS_NULL};
    int64 order = jss_last_publication(problem, PG_INT64_MIN);
    Snapshot snapshot = jss_latest_snapshot();

    jss_scan((JssScan){
        "jss_runs",
        "jss_runs_problem_idx",
        {{"problem", jss_text_arg(problem)}, {"publish_order", jss_bigint_arg(order), true}},
        snapshot,
        note_latest,
        &latest});
    UnregisterSnapshot(snapshot);
    return latest.run;
}

/* The name of a subscription that includes jss_runs, or NULL. */
static const char *find_subscription(bool only_enabled)
{
    const TupleTableSlot *row = jss_query_row(
        (JssQuery){"SELECT subname::text FROM pg_subscription_rel JOIN pg_subscription s"
                   "    ON s.oid = srsubid "
                   "WHERE srrelid = $1 AND (subenabled OR NOT $2)",
                   JSS_ARGS((JssArg){OIDOID, ObjectIdGetDatum(jss_runs_table()), false},
                            jss_boolean_arg(only_enabled)),
                   .as_owner = true});

    return row ? jss_column_text(row, 0) : NULL;
}

static void refuse_subscriber(const char *subscription, const char *complaint)
{
    if (subscription)
        ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
                errmsg("%s on a subscriber", complaint),
                errdetail("Subscription \"%s\" fills jss_runs with another server's runs.",
                          subscription),
                errhint("Call it on the publisher. If this server has taken over, drop the "
                        "subscription."));
}

bool jss_runs_are_replicated(void)
{
    return find_subscription(false) != NULL;
}

void jss_require_own_queue(const char *function)
{
    refuse_subscriber(find_subscription(false), psprintf("cannot execute %s", function));
}

static void move_counter(Oid counter, int64 number)
{
    refuse_subscriber(find_subscription(true), "cannot number a new run");

    JssIdentity caller = jss_become_owner();

    DirectFunctionCall2(setval_oid, ObjectIdGetDatum(counter), Int64GetDatum(number));
    jss_become(caller);
    ereport(NOTICE, errmsg("the run counter was behind, and is moved to " INT64_FORMAT, number));
}

/* Logical replication copies no sequence, and a run with too low a number is never the plan. */
int64 jss_next_run(const char *problem)
{
    Oid counter = jss_require_relation("jss_runs_run_seq");

    /* The last lock is held only here, and never while waiting for the first two. */
    LockRelationOid(jss_runs_table(), RowExclusiveLock);
    LockRelationOid(counter, RowExclusiveLock);
    LockDatabaseObject(RelationRelationId, counter, 0, ExclusiveLock);

    int64 drawn = nextval_internal(counter, false);
    int64 last_run = find_highest(
        (JssScan){.index = "jss_runs_pkey", .keys = {{"run", jss_bigint_arg(drawn - 1), true}}});
    int64 last = jss_last_publication(problem, last_run);

    if (last == PG_INT64_MAX)
        ereport(ERROR, errcode(ERRCODE_SEQUENCE_GENERATOR_LIMIT_EXCEEDED),
                errmsg("no run number is left above " INT64_FORMAT, last));
    if (last >= drawn)
        move_counter(counter, last + 1);
    UnlockDatabaseObject(RelationRelationId, counter, 0, ExclusiveLock);
    return last + 1;
}
