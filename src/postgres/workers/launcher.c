#include "postgres/workers/launcher.h"

#include "access/heapam.h"
#include "access/htup_details.h"
#include "access/tableam.h"
#include "access/xact.h"
#include "catalog/pg_database.h"
#include "miscadmin.h"
#include "storage/lmgr.h"
#include "utils/memutils.h"

#include "postgres/workers/queue.h"
#include "postgres/workers/worker.h"

#define RETRY_MILLISECONDS 1000
#define RESTART_SECONDS 5

PGDLLEXPORT void jss_launcher_main(Datum argument);
PGDLLEXPORT void jss_waiter_main(Datum argument);

void jss_launcher_register(void)
{
    BackgroundWorker worker = jss_worker("jss launcher", "jss_launcher_main", 0);

    worker.bgw_start_time = BgWorkerStart_RecoveryFinished;
    worker.bgw_restart_time = RESTART_SECONDS;
    if (!IsBinaryUpgrade)
        RegisterBackgroundWorker(&worker);
}

/* A template is left alone, since a connection to it would make CREATE DATABASE fail. */
static List *list_databases(void)
{
    List *databases = NIL;

    StartTransactionCommand();

    Relation catalog = table_open(DatabaseRelationId, AccessShareLock);
    TableScanDesc scan = table_beginscan_catalog(catalog, 0, NULL);

    for (HeapTuple tuple; (tuple = heap_getnext(scan, ForwardScanDirection)) != NULL;) {
        Form_pg_database database = (Form_pg_database)GETSTRUCT(tuple);
        MemoryContext outer = MemoryContextSwitchTo(TopMemoryContext);

        if (database->datallowconn && !database->datistemplate)
            databases = lappend_oid(databases, database->oid);
        MemoryContextSwitchTo(outer);
    }
    table_endscan(scan);
    table_close(catalog, AccessShareLock);
    CommitTransactionCommand();
    return databases;
}

/* It stays, as only a worker that has not exited is started again after a crash. */
void jss_launcher_main(Datum argument)
{
    (void)argument;
    jss_worker_begin(InvalidOid);
    for (List *databases = list_databases();; jss_nap(RETRY_MILLISECONDS)) {
        jss_worker_reload();
        while (databases != NIL && jss_queue_wake(linitial_oid(databases)))
            databases = list_delete_first(databases);
        jss_queue_start_runners();
    }
}

void jss_launch_after_transaction(TransactionId xid)
{
    BackgroundWorker worker =
        jss_worker("jss waiter", "jss_waiter_main", TransactionIdGetDatum(xid));

    memcpy(worker.bgw_extra, &MyDatabaseId, sizeof MyDatabaseId);
    if (!jss_start_worker(&worker, NULL))
        ereport(WARNING, errcode(ERRCODE_CONFIGURATION_LIMIT_EXCEEDED),
                errmsg("no worker slot is free to start the submitted runs after COMMIT PREPARED"),
                errhint("The next jss_submit or jss_wait will start them."));
}

void jss_waiter_main(Datum argument)
{
    Oid database = InvalidOid;

    memcpy(&database, MyBgworkerEntry->bgw_extra, sizeof database);
    jss_worker_begin(InvalidOid);
    StartTransactionCommand();
    XactLockTableWait(DatumGetTransactionId(argument), NULL, NULL, XLTW_None);
    CommitTransactionCommand();
    jss_queue_wake(database);
}
