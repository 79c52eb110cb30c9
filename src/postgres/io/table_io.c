#include "postgres/io/table_io.h"

#include "utils/array.h"
#include "utils/lsyscache.h"
#include "utils/snapmgr.h"
#include "utils/timestamp.h"

#include "postgres/io/columns.h"
#include "postgres/io/locks.h"
#include "postgres/io/patterns.h"
#include "postgres/io/routed.h"
#include "postgres/io/scan.h"
#include "postgres/io/values.h"
#include "shop/listed.h"

#define FARTHEST_TIME INT64_C(9000000000000000000)

/* A column often repeats its last value, which then need not be converted again. */
typedef struct LastValue {
    size_t size;
    char bytes[48];
    int64 cell;
} LastValue;

typedef struct TableReader {
    JssDocument *document;
    JssTable table;
    int places[JSS_MAX_COLUMNS]; /* of its columns in whole rows, counted from 1; else 0 */
    int kind_place;              /* likewise, if only warnings of limits are wanted */
    LastValue last[JSS_MAX_COLUMNS];
} TableReader;

static int64 read_varlena(TableReader *reader, int c, Datum datum)
{
    const struct varlena *value = PG_DETOAST_DATUM_PACKED(datum);
    size_t size = VARSIZE_ANY(value);
    LastValue *last = &reader->last[c];

    if (size == last->size && memcmp(last->bytes, value, size) == 0)
        return last->cell;
    if (jss_tables[reader->table].columns[c].type == JSS_AMOUNT)
        last->cell = jss_amount_cell(datum);
    else
        last->cell =
            jss_document_name(reader->document, VARDATA_ANY(value), VARSIZE_ANY_EXHDR(value));
    last->size = size <= sizeof last->bytes ? size : 0;
    memcpy(last->bytes, value, last->size);
    return last->cell;
}

static int64 read_step_list(JssDocument *document, Datum datum)
{
    StringInfo list = makeStringInfo();
    Datum *steps = NULL;
    int count = 0;

    deconstruct_array(DatumGetArrayTypeP(datum), INT4OID, sizeof(int32), true, TYPALIGN_INT, &steps,
                      NULL, &count);
    for (int i = 0; i < count; i++)
        appendStringInfo(list, "%d,", DatumGetInt32(steps[i]));
    return jss_document_name(document, list->data, list->len);
}

/* JSS_NULL for an amount that is out of range. */
static int64 read_cell(TableReader *reader, int c, Datum datum)
{
    const char *text = NULL;

    switch (jss_tables[reader->table].columns[c].type) {
    case JSS_TIMESTAMP:
        text = jss_timestamp_text(DatumGetTimestampTz(datum));
        return jss_document_name(reader->document, text, strlen(text));
    case JSS_INTERVAL:
        text = jss_interval_text(DatumGetIntervalP(datum));
        return jss_document_name(reader->document, text, strlen(text));
    case JSS_BOOLEAN:
        return DatumGetBool(datum);
    case JSS_STEP_LIST:
        return read_step_list(reader->document, datum);
    case JSS_INTEGER:
    case JSS_COUNT:
        return DatumGetInt32(datum);
    case JSS_TIME:
    case JSS_DURATION:
        return jss_max(DatumGetInt64(datum), JSS_NULL + 1);
    default:
        return read_varlena(reader, c, datum);
    }
}

/* In the last row. */
static void refuse_amount(const void *context, int column)
{
    const TableReader *reader = context;
    const JssRows *rows = &reader->document->tables[reader->table];

    jss_document_refuse(reader->document, JSS_ERROR_OVERFLOW, reader->table,
                        jss_row(rows, rows->count - 1),
                        jss_tables[reader->table].columns[column].name, "is out of range",
                        "Weights, costs and quantities have to stay below 9e14.");
}

static void read_row(void *state, TupleTableSlot *row)
{
    TableReader *reader = state;
    const JssTableShape *shape = &jss_tables[reader->table];

    if (reader->kind_place > 0 &&
        strcmp(jss_column_text(row, reader->kind_place - 1), "limit") != 0)
        return;

    int64 *cells = jss_document_add(reader->document, reader->table);

    for (int c = 0; c < shape->column_count; c++) {
        int at = reader->places[c] > 0 ? reader->places[c] - 1 : c;

        if (TupleDescAttr(row->tts_tupleDescriptor, at)->atttypid !=
            jss_sql_type(shape->columns[c].type))
            ereport(ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
                    errmsg("the type of jss_%s.%s has been changed", shape->name,
                           shape->columns[c].name));
        cells[c] = row->tts_isnull[at] ? JSS_NULL : read_cell(reader, c, row->tts_values[at]);
        if (cells[c] == JSS_NULL && !row->tts_isnull[at]) {
            jss_examine(reader->document, refuse_amount, reader, c);
            cells[c] = 0;
        }
    }
}

uint64 jss_read_rows(JssDocument *document, JssTable table, JssQuery query)
{
    TableReader reader = {.document = document, .table = table};

    query.read_row = read_row;
    query.state = &reader;
    return jss_query(query);
}

uint64 jss_read_table(JssDocument *document, JssTable table, Snapshot snapshot)
{
    return jss_read_rows(document, table,
                         (JssQuery){psprintf("SELECT %s FROM @jss_%s WHERE problem = $1",
                                             jss_column_list(table, jss_tables[table].column_count),
                                             jss_tables[table].name),
                                    JSS_ARGS(jss_text_arg(document->host->subject)),
                                    .snapshot = snapshot});
}

void jss_read_tables(JssDocument *document, const JssTable *tables, int count, Snapshot snapshot)
{
    if (jss_read_table(document, JSS_PROBLEMS, snapshot) == 0)
        jss_refuse_unknown_problem(document->host->subject);
    for (int i = 0; i < count; i++)
        jss_read_table(document, tables[i], snapshot);
}

static void read_input(JssDocument *document, Snapshot given, bool routes)
{
    JssHost *host = document->host;
    Snapshot snapshot =
        given ? RegisterSnapshot(given)
              : jss_snapshot_of((JssSubject){.problem = host->subject, .with_input = true});

    jss_read_tables(document, NULL, 0, snapshot);
    for (JssTable table = JSS_MACHINES; table < JSS_DOCUMENT_TABLE_COUNT; table++)
        jss_read_table(document, table, snapshot);
    if (routes)
        jss_read_routed(document, snapshot);
    UnregisterSnapshot(snapshot);
}

void jss_read_input(JssDocument *document, Snapshot snapshot)
{
    read_input(document, snapshot, true);
}

JssDocument *jss_read_problem(JssHost *host, Snapshot snapshot)
{
    JssDocument *document = jss_document_create(host);

    jss_read_input(document, snapshot);
    return document;
}

JssDocument *jss_read_own_rows(JssHost *host)
{
    JssDocument *document = jss_document_create(host);

    read_input(document, NULL, false);
    return document;
}

JssArg jss_cell_arg(const JssDocument *document, int64 cell)
{
    return jss_text_arg(cell == JSS_NULL ? NULL : jss_document_text(document, cell));
}

void jss_read_schedule(JssDocument *document, int64 run, Snapshot snapshot)
{
    static const JssTable tables[] = {JSS_SCHEDULE, JSS_ASSIGNMENTS, JSS_LEFT_OUT};

    for (const JssTable *table = tables; table < tables + JSS_LENGTH(tables); table++)
        jss_read_rows(document, *table,
                      (JssQuery){psprintf("SELECT %s FROM @jss_%s WHERE run = $1",
                                          jss_column_list(*table, jss_tables[*table].column_count),
                                          jss_tables[*table].name),
                                 JSS_ARGS(jss_bigint_arg(run)), .snapshot = snapshot});
}

void jss_scan_result(JssDocument *document, JssTable table, int64 run, Snapshot snapshot)
{
    const char *name = psprintf("jss_%s", jss_tables[table].name);
    Oid relation = jss_require_relation(name);
    TableReader reader = {.document = document, .table = table};

    for (int c = 0; c < jss_tables[table].column_count; c++)
        reader.places[c] = get_attnum(relation, jss_tables[table].columns[c].name);
    reader.kind_place = table == JSS_MISSED_LIMITS ? get_attnum(relation, "kind") : 0;
    jss_scan((JssScan){name,
                       psprintf("%s_pkey", name),
                       {{"run", jss_bigint_arg(run)}},
                       snapshot,
                       read_row,
                       &reader});
}

JssRunClock jss_document_clock(const JssDocument *document)
{
    const JssProblemRow *row = jss_document_settings(document);

    return (JssRunClock){
        .has_origin = row->origin != JSS_NULL,
        .origin = row->origin == JSS_NULL
                      ? 0
                      : DatumGetTimestampTz(jss_cell_datum(document, JSS_TIMESTAMP, row->origin)),
        .unit = DatumGetIntervalP(jss_cell_datum(document, JSS_INTERVAL, row->time_unit)),
        .zone = cstring_to_text(jss_document_text(document, row->time_zone))};
}

static int64_t to_local(void *state, JssTime tick)
{
    const JssRunClock *clock = state;
    TimestampTz moment = jss_clock_time(clock->origin, clock->unit, tick);

    if (moment < -JSS_EPOCH_SHIFT * 60 || moment > JSS_EPOCH_SHIFT * 260)
        return JSS_NULL;
    return jss_moment_to_local(clock->zone, moment + JSS_EPOCH_SHIFT);
}

void jss_set_clock(JssDocument *document, JssRunClock clock)
{
    JssRunClock *state = JSS_NEW(document->host, JssRunClock, 1);

    *state = clock;
    document->clock = (JssClock){
        (int64)Max(1, Min(jss_interval_microseconds(clock.unit), FARTHEST_TIME)),
        clock.has_origin ? to_local : NULL, state, clock.has_origin ? jss_list_times_off : NULL};
}

JssTime jss_present_tick(const JssDocument *document)
{
    const JssRunClock *clock = document->clock.state;

    return clock->has_origin && !TIMESTAMP_NOT_FINITE(clock->origin)
               ? jss_within_reach((GetCurrentTimestamp() - clock->origin) / document->clock.tick)
               : JSS_NULL;
}

JssTime jss_convert_tick(JssTime tick, const JssRunClock *from, const JssRunClock *to)
{
    if (tick == JSS_NULL || !from->has_origin || !to->has_origin)
        return tick;

    JssWide unit = jss_interval_microseconds(to->unit);
    JssWide since =
        (JssWide)from->origin - to->origin + tick * jss_interval_microseconds(from->unit);
    JssWide time = (since + (since < 0 ? -unit : unit) / 2) / unit;

    return (JssTime)Max(-FARTHEST_TIME, Min(time, FARTHEST_TIME));
}
