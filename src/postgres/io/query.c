#include "postgres/io/query.h"

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/table.h"
#include "access/xact.h"
#include "catalog/pg_class.h"
#include "catalog/pg_extension.h"
#include "executor/executor.h"
#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "tcop/tcopprot.h"
#include "utils/fmgroids.h"
#include "utils/guc.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/rel.h"
#include "utils/resowner.h"
#include "utils/snapmgr.h"
#include "utils/syscache.h"

#include "postgres/io/references.h"

JssArg jss_text_arg(const char *text)
{
    if (text == NULL)
        return jss_null_arg(TEXTOID);

    int length = (int)strlen(text);

    (void)pg_verifymbstr(text, length, false);
    return (JssArg){TEXTOID, PointerGetDatum(cstring_to_text_with_len(text, length)), false};
}

typedef struct Extension {
    Oid schema;          /* InvalidOid if the database does not have it */
    const char *version; /* of its objects */
} Extension;

static Extension find_extension(const char *name)
{
    Relation extensions = table_open(ExtensionRelationId, AccessShareLock);
    Extension found = {InvalidOid, ""};
    ScanKeyData key;
    bool is_null = false;

    ScanKeyInit(&key, Anum_pg_extension_extname, BTEqualStrategyNumber, F_NAMEEQ,
                CStringGetDatum(name));

    SysScanDesc scan = systable_beginscan(extensions, ExtensionNameIndexId, true, NULL, 1, &key);
    HeapTuple tuple = systable_getnext(scan);

    if (tuple)
        found =
            (Extension){((Form_pg_extension)GETSTRUCT(tuple))->extnamespace,
                        TextDatumGetCString(heap_getattr(tuple, Anum_pg_extension_extversion,
                                                         RelationGetDescr(extensions), &is_null))};
    systable_endscan(scan);
    table_close(extensions, AccessShareLock);
    return found;
}

const char *jss_extension_schema(const char *extension)
{
    return get_namespace_name(find_extension(extension).schema);
}

Oid jss_require_extension(void)
{
    Extension jss = find_extension("jss");

    if (!OidIsValid(jss.schema))
        ereport(ERROR, errcode(ERRCODE_UNDEFINED_OBJECT),
                errmsg("extension \"jss\" does not exist"));
    if (strcmp(jss.version, JSS_SCHEMA_VERSION) != 0)
        ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
                errmsg("jss " JSS_SCHEMA_VERSION " cannot work on this database, which has jss %s, "
                       "before ALTER EXTENSION jss UPDATE has run",
                       jss.version),
                errhint("Run that as a superuser. If it has been run, connect again, or restart "
                        "the server if it preloads jss."));
    return jss.schema;
}

Oid jss_relation(const char *name)
{
    Extension jss = find_extension("jss");

    return strcmp(jss.version, JSS_SCHEMA_VERSION) == 0 ? get_relname_relid(name, jss.schema)
                                                        : InvalidOid;
}

Oid jss_require_relation(const char *name)
{
    Oid relation = get_relname_relid(name, jss_require_extension());

    if (!OidIsValid(relation))
        ereport(ERROR, errcode(ERRCODE_UNDEFINED_TABLE),
                errmsg("relation \"%s\" does not exist", name));
    return relation;
}

Snapshot jss_latest_snapshot(void)
{
    CommandCounterIncrement();
    return RegisterSnapshot(GetLatestSnapshot());
}

static JssIdentity current_identity(void)
{
    JssIdentity identity;

    GetUserIdAndSecContext(&identity.user, &identity.security);
    return identity;
}

void jss_become(JssIdentity identity)
{
    SetUserIdAndSecContext(identity.user, identity.security);
}

JssIdentity jss_become_owner(void)
{
    JssIdentity caller = current_identity();
    HeapTuple tuple = SearchSysCache1(RELOID, ObjectIdGetDatum(jss_require_relation("jss_runs")));

    if (tuple == NULL)
        ereport(ERROR, errcode(ERRCODE_UNDEFINED_OBJECT),
                errmsg("extension \"jss\" has been dropped"));
    jss_become((JssIdentity){((Form_pg_class)GETSTRUCT(tuple))->relowner,
                             caller.security | SECURITY_LOCAL_USERID_CHANGE |
                                 SECURITY_RESTRICTED_OPERATION});
    ReleaseSysCache(tuple);
    return caller;
}

static const char *qualify(const char *sql)
{
    const char *schema = get_namespace_name(jss_require_extension());
    bool is_quoted = false;
    StringInfoData text;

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

void jss_hand_over_row(TupleTableSlot *row, JssRowReader read_row, void *state,
                       MemoryContext row_context)
{
    slot_getallattrs(row);

    MemoryContext outer = MemoryContextSwitchTo(row_context);

    read_row(state, row);
    MemoryContextSwitchTo(outer);
    MemoryContextReset(row_context);
}

static bool receive_row(TupleTableSlot *row, DestReceiver *self)
{
    const Receiver *receiver = (Receiver *)self;
    const JssQuery *query = receiver->query;

    if (query->read_row)
        jss_hand_over_row(row, query->read_row, query->state, receiver->row_context);
    return true;
}

static void set_while_planning(const char *name, const char *value)
{
    (void)set_config_option(name, value, PGC_USERSET, PGC_S_SESSION, GUC_ACTION_SAVE, true, 0,
                            false);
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

    int settings = NewGUCNestLevel();

    set_while_planning("search_path", "pg_catalog, pg_temp");
    if (query->is_by_position)
        set_while_planning("random_page_cost", "0");
    if (query->joins_in_bulk)
        set_while_planning("enable_nestloop", "off");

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
    AtEOXact_GUC(true, settings);
    return description;
}

/* SPI cannot change the user between the permission check and the triggers, so this is by hand. */
uint64 jss_query(JssQuery query)
{
    MemoryContext context =
        AllocSetContextCreate(CurrentMemoryContext, "jss query", ALLOCSET_DEFAULT_SIZES);
    MemoryContext outer = MemoryContextSwitchTo(context);
    Receiver receiver = {*None_Receiver, &query,
                         AllocSetContextCreate(context, "jss row", ALLOCSET_DEFAULT_SIZES)};

    receiver.base.receiveSlot = receive_row;
    if (query.snapshot == NULL)
        CommandCounterIncrement();
    PushActiveSnapshot(query.snapshot ? query.snapshot : GetTransactionSnapshot());

    JssIdentity caller = query.as_owner ? jss_become_owner() : current_identity();
    QueryDesc *description = start_query(&query, &receiver.base);

    jss_become(caller);
    if (query.has_sound_references)
        jss_skip_reference_checks(description);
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
