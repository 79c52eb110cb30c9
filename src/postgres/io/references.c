#include "postgres/io/references.h"

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/table.h"
#include "catalog/dependency.h"
#include "catalog/pg_class.h"
#include "catalog/pg_proc.h"
#include "catalog/pg_trigger.h"
#include "commands/extension.h"
#include "commands/trigger.h"
#include "utils/fmgroids.h"
#include "utils/rel.h"

#include "document/tables.h"
#include "postgres/io/query.h"

static const char *const result_tables[] = {"jss_runs",        "jss_run_inputs", "jss_schedule",
                                            "jss_job_results", "jss_bounds",     "jss_prices",
                                            "jss_warnings",    "jss_assignments"};

/* It asks the catalog, as opening the table might have to wait for a lock. */
static bool fires_users_trigger(const char *table, Oid extension)
{
    Relation catalog = table_open(TriggerRelationId, AccessShareLock);
    ScanKeyData key;
    bool fires = false;

    ScanKeyInit(&key, Anum_pg_trigger_tgrelid, BTEqualStrategyNumber, F_OIDEQ,
                ObjectIdGetDatum(jss_relation(table)));

    SysScanDesc scan = systable_beginscan(catalog, TriggerRelidNameIndexId, true, NULL, 1, &key);

    for (HeapTuple tuple; !fires && (tuple = systable_getnext(scan)) != NULL;) {
        Form_pg_trigger trigger = (Form_pg_trigger)GETSTRUCT(tuple);

        fires = !trigger->tgisinternal && TRIGGER_FOR_INSERT(trigger->tgtype) &&
                getExtensionOfObject(ProcedureRelationId, trigger->tgfoid) != extension;
    }
    systable_endscan(scan);
    table_close(catalog, AccessShareLock);
    return fires;
}

/* A call fills all input tables or all result tables, and a trigger on one can change any other. */
static bool may_be_tampered_with(const char *table, Oid extension)
{
    bool is_result = false;
    bool has_trigger = false;

    for (int i = 0; i < JSS_LENGTH(result_tables); i++)
        is_result |= strcmp(table, result_tables[i]) == 0;
    for (int i = 0; i < (is_result ? JSS_LENGTH(result_tables) : JSS_INPUT_TABLE_COUNT); i++)
        has_trigger |= fires_users_trigger(
            is_result ? result_tables[i] : psprintf("jss_%s", jss_tables[i].name), extension);
    return has_trigger;
}

/* Edits the executor's own copy of the triggers. */
void jss_skip_reference_checks(const QueryDesc *insert)
{
    const ResultRelInfo *target = castNode(ModifyTableState, insert->planstate)->resultRelInfo;
    TriggerDesc *triggers = target->ri_TrigDesc;
    Oid extension = get_extension_oid("jss", false);

    if (triggers == NULL ||
        may_be_tampered_with(RelationGetRelationName(target->ri_RelationDesc), extension))
        return;
    for (int i = 0; i < triggers->numtriggers; i++) {
        Trigger *trigger = &triggers->triggers[i];

        if (trigger->tgfoid == F_RI_FKEY_CHECK_INS &&
            getExtensionOfObject(RelationRelationId, trigger->tgconstrrelid) == extension)
            trigger->tgenabled = TRIGGER_DISABLED;
    }
}
