#include "postgres/io/locks.h"

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/table.h"
#include "access/xact.h"
#include "catalog/pg_class.h"
#include "miscadmin.h"
#include "storage/lmgr.h"
#include "utils/acl.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/snapmgr.h"

#include "document/tables.h"
#include "postgres/io/run_rows.h"

/* How often a call begins anew because others have come in between. */
#define MOST_RESTARTS 1000

typedef struct Input {
    Oid tables[JSS_INPUT_TABLE_COUNT];
} Input;

static Input find_input(void)
{
    Input input = {0};

    for (JssTable table = 0; table < JSS_INPUT_TABLE_COUNT; table++)
        input.tables[table] = jss_require_relation(psprintf("jss_%s", jss_tables[table].name));
    return input;
}

static void unlock_tables(const Input *input, int count)
{
    for (int i = 0; i < count; i++)
        UnlockRelationOid(input->tables[i], AccessShareLock);
}

/* A reload truncates in an order of its own. To wait for it with a table in hand could deadlock. */
static void lock_tables(Input input)
{
    for (int held = 0, restarts = 0; held < JSS_INPUT_TABLE_COUNT;) {
        Oid next = input.tables[held];

        if (held == 0 || restarts == MOST_RESTARTS) {
            LockRelationOid(next, AccessShareLock);
            held++;
        } else if (ConditionalLockRelationOid(next, AccessShareLock)) {
            held++;
        } else {
            unlock_tables(&input, held);
            input.tables[held] = input.tables[0];
            input.tables[0] = next;
            held = 0;
            restarts++;
        }
    }
}

void jss_lock_input(void)
{
    lock_tables(find_input());
}

/* TRUNCATE gives a table a new file, in which an older snapshot finds no rows. */
static bool has_same_file(Relation catalog, Oid table, Snapshot snapshot)
{
    Relation now = table_open(table, NoLock);
    ScanKeyData key;
    bool is_same = false;

    ScanKeyInit(&key, Anum_pg_class_oid, BTEqualStrategyNumber, F_OIDEQ, ObjectIdGetDatum(table));

    SysScanDesc scan = systable_beginscan(catalog, ClassOidIndexId, true, snapshot, 1, &key);

    for (HeapTuple then; (then = systable_getnext(scan)) != NULL;)
        is_same |= ((Form_pg_class)GETSTRUCT(then))->relfilenode == now->rd_rel->relfilenode;
    systable_endscan(scan);
    table_close(now, NoLock);
    return is_same;
}

/* The name of a locked table that has been truncated or rewritten since the snapshot, or NULL. */
static const char *find_replaced(const Input *input, Snapshot snapshot)
{
    Relation catalog = table_open(RelationRelationId, AccessShareLock);
    const char *name = NULL;

    for (int i = 0; i < JSS_INPUT_TABLE_COUNT && name == NULL; i++)
        if (!has_same_file(catalog, input->tables[i], snapshot))
            name = get_rel_name(input->tables[i]);
    table_close(catalog, AccessShareLock);
    return name;
}

Snapshot jss_next_snapshot(void)
{
    CommandCounterIncrement();
    return RegisterSnapshot(GetTransactionSnapshot());
}

/* From here on, each new statement of the transaction sees the tables whole. */
static void lock_to_read(const Input *input)
{
    lock_tables(*input);
    if (!IsolationUsesXactSnapshot())
        return;

    Snapshot snapshot = jss_next_snapshot();
    const char *replaced = find_replaced(input, snapshot);

    UnregisterSnapshot(snapshot);
    if (replaced)
        ereport(ERROR, errcode(ERRCODE_T_R_SERIALIZATION_FAILURE),
                errmsg("could not serialize access, as %s has been truncated or rewritten since "
                       "the transaction began",
                       replaced),
                errhint("Run the transaction again."));
}

bool jss_shows_problem(const char *problem, Snapshot snapshot)
{
    return jss_query((JssQuery){"SELECT FROM @jss_problems WHERE problem = $1",
                                JSS_ARGS(jss_text_arg(problem)), .snapshot = snapshot}) > 0;
}

static bool lock_row(const char *problem, JssProblemLock lock, bool waits)
{
    return jss_query((JssQuery){psprintf("SELECT FROM @jss_problems WHERE problem = $1 FOR %s %s",
                                         lock == JSS_KEEP_PROBLEM ? "KEY SHARE" : "NO KEY UPDATE",
                                         waits ? "" : "SKIP LOCKED"),
                                JSS_ARGS(jss_text_arg(problem)), .as_owner = true}) > 0;
}

/* After a reload the row that was waited for is gone, and only a new snapshot has its successor. */
static bool wait_for_row(const char *problem, JssProblemLock lock)
{
    for (int restarts = 0; !lock_row(problem, lock, true); restarts++) {
        if (!jss_shows_problem(problem, NULL))
            return false;
        if (restarts == MOST_RESTARTS)
            ereport(ERROR, errcode(ERRCODE_T_R_SERIALIZATION_FAILURE),
                    errmsg("could not lock problem \"%s\", as it keeps being replaced", problem));
    }
    return true;
}

bool jss_lock_problem(const char *problem, JssProblemLock lock)
{
    Input input = find_input();

    if (lock == JSS_EDIT_PROBLEM &&
        pg_class_aclcheck(input.tables[JSS_PROBLEMS], GetUserId(), ACL_UPDATE) != ACLCHECK_OK)
        aclcheck_error(ACLCHECK_NO_PRIV, OBJECT_TABLE, "jss_problems");
    lock_to_read(&input);
    if (!jss_shows_problem(problem, NULL))
        return false;
    jss_require_planner(problem);
    if (!lock_row(problem, lock, false)) {
        unlock_tables(&input, JSS_INPUT_TABLE_COUNT);
        if (!wait_for_row(problem, lock))
            return false;
        lock_to_read(&input);
    }

    /* An editor with an older snapshot would not notice a mere lock. */
    if (lock == JSS_EDIT_PROBLEM)
        jss_query((JssQuery){
            "UPDATE @jss_problems SET earliest_start = earliest_start WHERE problem = $1",
            JSS_ARGS(jss_text_arg(problem)), .as_owner = true});
    return true;
}

void jss_refuse_unknown_problem(const char *problem)
{
    ereport(ERROR, errcode(ERRCODE_UNDEFINED_OBJECT),
            errmsg("problem \"%s\" does not exist", problem),
            errhint("Insert it into jss_problems, or load it with jss_import."));
}

static bool shows(const JssSubject *subject, Snapshot snapshot)
{
    if (subject->problem)
        return jss_shows_problem(subject->problem, snapshot);

    const JssStoredRun *run = jss_find_run(subject->run, snapshot);

    return run && (run->has_schedule || !subject->with_schedule) &&
           (!subject->with_input || jss_shows_problem(run->problem, snapshot));
}

/*
 * Input is read as it is after the locks, and a run as the calling statement sees it. The other
 * snapshot steps in for input that was deleted under the statement, and for a run that the
 * statement has itself made or waited for.
 */
Snapshot jss_snapshot_of(JssSubject subject)
{
    Snapshot callers = GetActiveSnapshot();

    if (!subject.with_input)
        return shows(&subject, callers) ? RegisterSnapshot(callers) : jss_next_snapshot();

    Input input = find_input();

    lock_to_read(&input);

    Snapshot next = jss_next_snapshot();

    if (shows(&subject, next) || find_replaced(&input, callers) || !shows(&subject, callers))
        return next;
    UnregisterSnapshot(next);
    return RegisterSnapshot(callers);
}
