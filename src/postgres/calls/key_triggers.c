/*
 * Triggers that stand in for foreign keys from newer tables to those of release 1.0. A real one
 * would make a TRUNCATE fail that lists just the tables of that release.
 *
 * Their arguments are the other table, its index, and the columns that both tables share, in the
 * index's order. As with a foreign key, no grant or policy stands in their way.
 */
#include "postgres/io/scan.h"

#include "commands/trigger.h"
#include "executor/spi.h"
#include "utils/guc.h"
#include "utils/rel.h"
#include "utils/snapmgr.h"

enum {
    TABLE_ARG,
    INDEX_ARG,
    FIRST_COLUMN_ARG
};

typedef struct Key {
    const char *table;
    const char *index;
    char **columns;
    int count;
} Key;

static const TriggerData *trigger_of(FunctionCallInfo fcinfo, Key *key)
{
    const TriggerData *data = (TriggerData *)fcinfo->context;
    int count = CALLED_AS_TRIGGER(fcinfo) ? data->tg_trigger->tgnargs - FIRST_COLUMN_ARG : 0;

    if (count < 1 || count > JSS_MAX_SCAN_KEYS || !TRIGGER_FIRED_AFTER(data->tg_event) ||
        !(TRIGGER_FIRED_FOR_ROW(data->tg_event) || TRIGGER_FIRED_BY_TRUNCATE(data->tg_event)) ||
        RelationGetRelid(data->tg_relation) !=
            jss_relation(RelationGetRelationName(data->tg_relation)))
        ereport(ERROR, errcode(ERRCODE_E_R_I_E_TRIGGER_PROTOCOL_VIOLATED),
                errmsg("this function is only for the triggers of extension jss"));

    char **args = data->tg_trigger->tgargs;

    *key = (Key){args[TABLE_ARG], args[INDEX_ARG], args + FIRST_COLUMN_ARG, count};
    return data;
}

static void read_key(const TriggerData *data, const Key *key, HeapTuple row, JssArg *values)
{
    TupleDesc columns = RelationGetDescr(data->tg_relation);

    for (int i = 0; i < key->count; i++) {
        int number = SPI_fnumber(columns, key->columns[i]);

        values[i].type = SPI_gettypeid(columns, number);
        values[i].value = SPI_getbinval(row, columns, number, &values[i].is_null);
    }
}

/* As in "problem = $1 AND job = $2". */
static const char *list_columns(const Key *key, int first_arg, const char *separator)
{
    StringInfo list = makeStringInfo();

    for (int i = 0; i < key->count; i++)
        appendStringInfo(list, "%s%s = $%d", i > 0 ? separator : "",
                         quote_identifier(key->columns[i]), first_arg + i);
    return list->data;
}

static void note_row(void *has_rows, TupleTableSlot *row)
{
    (void)row;
    *(bool *)has_rows = true;
}

/* Far quicker than a query, and most keys have no rows. */
static bool has_rows(const Key *key, const JssArg *values, Snapshot snapshot)
{
    bool found = false;
    JssScan scan = {key->table, key->index, .snapshot = snapshot, .read_row = note_row,
                    .state = &found};

    for (int i = 0; i < key->count; i++)
        scan.keys[i] = (JssScanKey){key->columns[i], values[i], false};
    jss_scan(scan);
    return found;
}

/* The other table's rows are deleted or renamed with this one's, even those that are newer. */
JSS_SQL_FUNCTION(jss_sql_cascade)
{
    Key key;
    const TriggerData *data = trigger_of(fcinfo, &key);
    const char *table = quote_identifier(key.table);
    JssArg args[2 * JSS_MAX_SCAN_KEYS];
    JssQuery query = {.args = args, .snapshot = jss_latest_snapshot(), .as_owner = true};

    if (TRIGGER_FIRED_BY_TRUNCATE(data->tg_event)) {
        query.sql = psprintf("DELETE FROM @%s WHERE %s IS NOT NULL", table,
                             quote_identifier(key.columns[key.count - 1]));
    } else if (TRIGGER_FIRED_BY_UPDATE(data->tg_event)) {
        read_key(data, &key, data->tg_newtuple, args + key.count);
        query.arg_count = 2 * key.count;
        query.sql =
            psprintf("UPDATE @%s SET %s WHERE %s", table, list_columns(&key, 1 + key.count, ", "),
                     list_columns(&key, 1, " AND "));
    } else {
        query.arg_count = key.count;
        query.sql = psprintf("DELETE FROM @%s WHERE %s", table, list_columns(&key, 1, " AND "));
    }
    if (query.arg_count > 0)
        read_key(data, &key, data->tg_trigtuple, args);
    if (query.arg_count == 0 || has_rows(&key, args, query.snapshot))
        jss_query(query);
    UnregisterSnapshot(query.snapshot);
    return PointerGetDatum(NULL);
}

/* The row's key has to be in the other table, where it is then locked. */
JSS_SQL_FUNCTION(jss_sql_refer)
{
    Key key;
    const TriggerData *data = trigger_of(fcinfo, &key);
    JssArg args[JSS_MAX_SCAN_KEYS];
    StringInfo values = makeStringInfo();

    /* A dump says by this setting that it refers ahead. Only real keys order its tables. */
    if (!check_function_bodies)
        return PointerGetDatum(NULL);
    read_key(data, &key,
             TRIGGER_FIRED_BY_UPDATE(data->tg_event) ? data->tg_newtuple : data->tg_trigtuple,
             args);
    for (int i = 0; i < key.count; i++)
        appendStringInfo(values, "%s%s %s", i > 0 ? ", " : "", key.columns[i],
                         quote_literal_cstr(TextDatumGetCString(args[i].value)));

    /* A statement's rows mostly come key by key. */
    char *last = fcinfo->flinfo->fn_extra;

    if (last && strcmp(last, values->data) == 0)
        return PointerGetDatum(NULL);
    if (jss_query((JssQuery){psprintf("SELECT FROM @%s WHERE %s FOR KEY SHARE",
                                      quote_identifier(key.table), list_columns(&key, 1, " AND ")),
                             args, key.count, .as_owner = true}) == 0)
        ereport(ERROR, errcode(ERRCODE_FOREIGN_KEY_VIOLATION),
                errmsg("a row of %s refers to none in %s",
                       RelationGetRelationName(data->tg_relation), key.table),
                errdetail("There is none with %s.", values->data));
    if (last)
        pfree(last);
    fcinfo->flinfo->fn_extra = MemoryContextStrdup(fcinfo->flinfo->fn_mcxt, values->data);
    return PointerGetDatum(NULL);
}
