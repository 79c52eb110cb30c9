#include "postgres/io/scan.h"

#include "access/genam.h"
#include "access/relscan.h"
#include "access/table.h"
#include "access/tableam.h"
#include "catalog/pg_collation.h"
#include "miscadmin.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

static void prepare_key(ScanKey entry, Oid table, const JssScanKey *key)
{
    bool is_text = key->value.type == TEXTOID;
    RegProcedure equal = is_text ? F_TEXTEQ : F_INT8EQ;
    RegProcedure at_least = is_text ? F_TEXT_GE : F_INT8GE;

    ScanKeyEntryInitialize(entry, 0, get_attnum(table, key->column),
                           key->is_minimum ? BTGreaterEqualStrategyNumber : BTEqualStrategyNumber,
                           InvalidOid, is_text ? DEFAULT_COLLATION_OID : InvalidOid,
                           key->is_minimum ? at_least : equal, key->value.value);
}

/* SnapshotAny takes no predicate locks, and the real snapshot then sorts out what it finds. */
void jss_scan(JssScan scan)
{
    Relation table = table_open(jss_require_relation(scan.table), AccessShareLock);
    Oid index = jss_relation(scan.index);
    ScanKeyData keys[JSS_MAX_SCAN_KEYS];
    int key_count = 0;

    for (; key_count < JSS_MAX_SCAN_KEYS && scan.keys[key_count].column; key_count++)
        prepare_key(&keys[key_count], RelationGetRelid(table), &scan.keys[key_count]);

    MemoryContext row_context =
        AllocSetContextCreate(CurrentMemoryContext, "jss row", ALLOCSET_DEFAULT_SIZES);
    SysScanDesc rows =
        systable_beginscan(table, index, OidIsValid(index), SnapshotAny, key_count, keys);

    PushActiveSnapshot(scan.snapshot);
    while (systable_getnext(rows) != NULL) {
        CHECK_FOR_INTERRUPTS();
        if (table_tuple_satisfies_snapshot(table, rows->slot, GetActiveSnapshot()))
            jss_hand_over_row(rows->slot, scan.read_row, scan.state, row_context);
    }
    PopActiveSnapshot();
    systable_endscan(rows);
    MemoryContextDelete(row_context);
    table_close(table, NoLock);
}
