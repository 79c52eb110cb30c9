#include "postgres/query.h"

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/table.h"
#include "access/xact.h"
#include "catalog/dependency.h"
#include "catalog/pg_class.h"
#include "catalog/pg_extension.h"
#include "catalog/pg_trigger.h"
#include "commands/extension.h"
#include "commands/trigger.h"
#include "executor/executor.h"
#include "miscadmin.h"
#include "tcop/tcopprot.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/resowner.h"
#include "utils/snapmgr.h"
#include "utils/syscache.h"

static Oid find_schema(const char *extension)
{
    Relation extensions = table_open(ExtensionRelationId, AccessShareLock);
    ScanKeyData key;

    ScanKeyInit(&key, Anum_pg_extension_extname, BTEqualStrategyNumber, F_NAMEEQ,
                CStringGetDatum(extension));

    SysScanDesc scan = systable_beginscan(extensions, ExtensionNameIndexId, true, NULL, 1, &key);
    HeapTuple tuple = systable_getnext(scan);
    Oid schema = tuple ? ((Form_pg_extension)GETSTRUCT(tuple))->extnamespace : InvalidOid;

    systable_endscan(scan);
    table_close(extensions, AccessShareLock);
    return schema;
}

const char *jss_extension_schema(const char *extension)
{
    return get_namespace_name(find_schema(extension));
}

Oid jss_runs_table(void)
{
    Oid schema = find_schema("jss");

    return OidIsValid(schema) ? get_relname_relid("jss_runs", schema) : InvalidOid;
}

static void refuse_without_extension(void)
{
    ereport(ERROR, errcode(ERRCODE_UNDEFINED_OBJECT), errmsg("extension \"jss\" does not exist"));
}

static Oid find_owner(void)
{
    HeapTuple tuple = SearchSysCache1(RELOID, ObjectIdGetDatum(jss_runs_table()));

    if (tuple == NULL)
        refuse_without_extension();

    Oid owner = ((Form_pg_class)GETSTRUCT(tuple))->relowner;

    ReleaseSysCache(tuple);
    return owner;
}

static const char *qualify(const char *sql)
{
    const char *schema = jss_extension_schema("jss");
    bool is_quoted = false;
    StringInfoData text;

    if (schema == NULL)
        refuse_without_extension();
    initStringInfo(&text);
    for (; *sql; sql++) {
        is_quoted ^= *sql == '"';
        if (*sql == '@' && !is_quoted)
            appendStringInfo(&text, "%s.", quote_identifier(schema));
        else
            appendStringInfoChar(&text, *sql);
    }
    return text.data;
}

typedef struct Receiver {
    DestReceiver base;
    const JssQuery *query;
    MemoryContext row_context;
} Receiver;

static bool receive_row(TupleTableSlot *row, DestReceiver *self)
{
    const Receiver *receiver = (Receiver *)self;

    if (receiver->query->read_row == NULL)
        return true;
    slot_getallattrs(row);

    MemoryContext outer = MemoryContextSwitchTo(receiver->row_context);

    receiver->query->read_row(receiver->query->state, row);
    MemoryContextSwitchTo(outer);
    MemoryContextReset(receiver->row_context);
    return true;
}

static QueryDesc *start_query(const JssQuery *query, DestReceiver *receiver)
{
    const char *sql = qualify(query->sql);
    ParamListInfo parameters = makeParamList(query->arg_count);
    Oid *types = palloc(sizeof(Oid) * (query->arg_count + 1));

    for (int i = 0; i < query->arg_count; i++) {
        const JssArg *arg = &query->args[i];

        parameters->params[i] =
            (ParamExternData){arg->value, arg->is_null, PARAM_FLAG_CONST, arg->type};
        types[i] = arg->type;
    }

    List *rewritten = pg_analyze_and_rewrite_fixedparams(linitial(pg_parse_query(sql)), sql, types,
                                                         query->arg_count, NULL);

    if (list_length(rewritten) != 1 || linitial_node(Query, rewritten)->utilityStmt != NULL)
        ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
                errmsg("rules on the tables of jss are not supported"),
                errhint("Use a trigger instead."));

    QueryDesc *description =
        CreateQueryDesc(pg_plan_query(linitial(rewritten), sql, 0, parameters), sql,
                        GetActiveSnapshot(), InvalidSnapshot, receiver, parameters, NULL, 0);

    ExecutorStart(description, 0);
    return description;
}

/* Edits the executor's own copy of the triggers. A user's trigger could change the rows. */
static void skip_reference_checks(const QueryDesc *description)
{
    TriggerDesc *triggers =
        castNode(ModifyTableState, description->planstate)->resultRelInfo->ri_TrigDesc;
    Oid extension = get_extension_oid("jss", false);

    for (int i = 0; triggers && i < triggers->numtriggers; i++)
        if (!triggers->triggers[i].tgisinternal && TRIGGER_FOR_INSERT(triggers->triggers[i].tgtype))
            return;
    for (int i = 0; triggers && i < triggers->numtriggers; i++) {
        Trigger *trigger = &triggers->triggers[i];

        if (trigger->tgfoid == F_RI_FKEY_CHECK_INS &&
            getExtensionOfObject(RelationRelationId, trigger->tgconstrrelid) == extension)
            trigger->tgenabled = TRIGGER_DISABLED;
    }
}

/* SPI cannot change the user between the permission check and the triggers, so this is by hand. */
uint64 jss_query(JssQuery query)
{
    MemoryContext context =
        AllocSetContextCreate(CurrentMemoryContext, "jss query", ALLOCSET_DEFAULT_SIZES);
    MemoryContext outer = MemoryContextSwitchTo(context);
    Receiver receiver = {*None_Receiver, &query,
                         AllocSetContextCreate(context, "jss row", ALLOCSET_DEFAULT_SIZES)};
    Oid user = InvalidOid;
    int security = 0;

    receiver.base.receiveSlot = receive_row;
    if (query.snapshot == NULL)
        CommandCounterIncrement();
    PushActiveSnapshot(query.snapshot ? query.snapshot : GetTransactionSnapshot());

    /* An error puts the user back when it aborts the transaction or the savepoint. */
    GetUserIdAndSecContext(&user, &security);
    if (query.writes_results)
        SetUserIdAndSecContext(find_owner(), security | SECURITY_LOCAL_USERID_CHANGE |
                                                 SECURITY_RESTRICTED_OPERATION);

    QueryDesc *description = start_query(&query, &receiver.base);

    SetUserIdAndSecContext(user, security);
    if (query.has_sound_references)
        skip_reference_checks(description);
#if PG_VERSION_NUM >= 180000
    ExecutorRun(description, ForwardScanDirection, 0);
#else
    ExecutorRun(description, ForwardScanDirection, 0, true);
#endif

    uint64 count = description->estate->es_processed;

    ExecutorFinish(description);
    ExecutorEnd(description);
    FreeQueryDesc(description);
    PopActiveSnapshot();
    MemoryContextSwitchTo(outer);
    MemoryContextDelete(context);
    return count;
}

typedef struct FirstRow {
    MemoryContext context;
    TupleTableSlot *copy;
} FirstRow;

static void keep_first_row(void *state, TupleTableSlot *row)
{
    FirstRow *first = state;

    if (first->copy)
        return;
    MemoryContextSwitchTo(first->context);
    first->copy =
        MakeSingleTupleTableSlot(CreateTupleDescCopy(row->tts_tupleDescriptor), &TTSOpsVirtual);
    ExecCopySlot(first->copy, row);

    /* A value that is stored out of line can only be fetched under the query's snapshot. */
    for (int c = 0; c < row->tts_tupleDescriptor->natts; c++)
        if (TupleDescAttr(row->tts_tupleDescriptor, c)->attlen == -1 && !row->tts_isnull[c])
            first->copy->tts_values[c] =
                PointerGetDatum(PG_DETOAST_DATUM(first->copy->tts_values[c]));
}

TupleTableSlot *jss_query_row(JssQuery query)
{
    FirstRow first = {CurrentMemoryContext, NULL};

    query.read_row = keep_first_row;
    query.state = &first;
    jss_query(query);
    return first.copy;
}

ErrorData *jss_try(void (*action)(void *state), void *state)
{
    MemoryContext context = CurrentMemoryContext;
    ResourceOwner owner = CurrentResourceOwner;
    ErrorData *volatile error = NULL;

    BeginInternalSubTransaction(NULL);
    MemoryContextSwitchTo(context);
    PG_TRY();
    {
        action(state);
    }
    PG_CATCH();
    {
        MemoryContextSwitchTo(context);
        error = CopyErrorData();
        FlushErrorState();
    }
    PG_END_TRY();
    RollbackAndReleaseCurrentSubTransaction();
    MemoryContextSwitchTo(context);
    CurrentResourceOwner = owner;
    return error;
}
