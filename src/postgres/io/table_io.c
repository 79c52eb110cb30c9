#include "postgres/io/table_io.h"

#include "utils/memutils.h"
#include "utils/snapmgr.h"
#include "utils/timestamp.h"

#include "postgres/io/locks.h"
#include "postgres/io/run_rows.h"
#include "postgres/io/scan.h"
#include "postgres/io/values.h"

#define ROWS_PER_INSERT 4096
#define FARTHEST_START INT64_C(9000000000000000000)

static Oid sql_type(JssColumnType type)
{
    switch (type) {
    case JSS_TIMESTAMP:
        return TIMESTAMPTZOID;
    case JSS_INTERVAL:
        return INTERVALOID;
    case JSS_BOOLEAN:
        return BOOLOID;
    case JSS_INTEGER:
        return INT4OID;
    case JSS_TIME:
    case JSS_DURATION:
        return INT8OID;
    case JSS_AMOUNT:
        return NUMERICOID;
    default:
        return TEXTOID;
    }
}

static const char *column_list(JssTable table)
{
    StringInfoData list;

    initStringInfo(&list);
    for (int c = 0; c < jss_tables[table].column_count; c++)
        appendStringInfo(&list, "%s%s", c ? ", " : "", jss_tables[table].columns[c].name);
    return list.data;
}

/* A column often repeats its last value, which then need not be converted again. */
typedef struct LastValue {
    size_t size;
    char bytes[48];
    int64 cell;
} LastValue;

typedef struct TableReader {
    JssDocument *document;
    JssTable table;
    int first_column; /* of the rows that it gets */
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
    case JSS_INTEGER:
        return DatumGetInt32(datum);
    case JSS_TIME:
    case JSS_DURATION:
        return jss_max(DatumGetInt64(datum), JSS_NULL + 1);
    default:
        return read_varlena(reader, c, datum);
    }
}

static void read_row(void *state, TupleTableSlot *row)
{
    TableReader *reader = state;
    const JssTableShape *shape = &jss_tables[reader->table];
    int64 *cells = jss_document_add(reader->document, reader->table);

    for (int c = 0; c < shape->column_count; c++) {
        int at = reader->first_column + c;

        if (TupleDescAttr(row->tts_tupleDescriptor, at)->atttypid !=
            sql_type(shape->columns[c].type))
            ereport(ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
                    errmsg("the type of jss_%s.%s has been changed", shape->name,
                           shape->columns[c].name));
        cells[c] = row->tts_isnull[at] ? JSS_NULL : read_cell(reader, c, row->tts_values[at]);
        if (cells[c] == JSS_NULL && !row->tts_isnull[at])
            jss_document_refuse(reader->document, JSS_ERROR_OVERFLOW, reader->table, cells,
                                shape->columns[c].name, "is out of range",
                                "Weights and costs have to stay below 9e14.");
    }
}

JssDocument *jss_read_problem(JssHost *host, Snapshot given)
{
    JssDocument *document = jss_document_create(host);
    Snapshot snapshot =
        given ? RegisterSnapshot(given)
              : jss_snapshot_of((JssSubject){.problem = host->subject, .with_input = true});

    for (JssTable table = 0; table < JSS_INPUT_TABLE_COUNT; table++) {
        TableReader reader = {.document = document, .table = table};
        uint64 count =
            jss_query((JssQuery){psprintf("SELECT %s FROM @jss_%s WHERE problem = $1",
                                          column_list(table), jss_tables[table].name),
                                 JSS_ARGS(jss_text_arg(host->subject)), .snapshot = snapshot,
                                 .read_row = read_row, .state = &reader});

        if (table == JSS_PROBLEMS && count == 0)
            jss_refuse_unknown_problem(host->subject);
    }
    UnregisterSnapshot(snapshot);
    return document;
}

JssArg jss_cell_arg(const JssDocument *document, int64 cell)
{
    return jss_text_arg(cell == JSS_NULL ? NULL : jss_document_text(document, cell));
}

void jss_read_schedule(JssDocument *document, int64 run, Snapshot snapshot)
{
    TableReader reader = {.document = document, .table = JSS_SCHEDULE};

    jss_query((JssQuery){
        psprintf("SELECT %s FROM @jss_schedule WHERE run = $1", column_list(JSS_SCHEDULE)),
        JSS_ARGS(jss_bigint_arg(run)), .snapshot = snapshot, .read_row = read_row,
        .state = &reader});
}

static Datum cell_datum(const JssDocument *document, JssColumnType type, int64 cell)
{
    switch (type) {
    case JSS_TIMESTAMP:
        return TimestampTzGetDatum(
            jss_read_time(jss_document_text(document, cell),
                          jss_document_text(document, jss_document_settings(document)->time_zone)));
    case JSS_INTERVAL:
        return DirectFunctionCall3(interval_in, CStringGetDatum(jss_document_text(document, cell)),
                                   ObjectIdGetDatum(InvalidOid), Int32GetDatum(-1));
    case JSS_BOOLEAN:
        return BoolGetDatum(cell != 0);
    case JSS_INTEGER:
        return Int32GetDatum((int32)cell);
    case JSS_TIME:
    case JSS_DURATION:
        return Int64GetDatum(cell);
    case JSS_AMOUNT:
        return jss_amount_datum(cell);
    default:
        return jss_cell_arg(document, cell).value;
    }
}

/* To the nearest tick. Unless both clocks have an origin, the ticks stay as they are. */
static void convert_starts(JssDocument *document, const JssRunClock *from)
{
    const JssProblemRow *to = jss_document_settings(document);
    const JssRows *rows = &document->tables[JSS_SCHEDULE];

    if (!from->has_origin || to->origin == JSS_NULL)
        return;

    JssWide shift = (JssWide)from->origin -
                    DatumGetTimestampTz(cell_datum(document, JSS_TIMESTAMP, to->origin));
    JssWide from_unit = jss_interval_microseconds(from->unit);
    JssWide unit = jss_interval_microseconds(
        DatumGetIntervalP(cell_datum(document, JSS_INTERVAL, to->time_unit)));

    for (JssScheduleRow *row = rows->schedule; row < rows->schedule + rows->count; row++) {
        JssWide since = shift + row->start_time * from_unit;
        JssWide start = (since + (since < 0 ? -unit : unit) / 2) / unit;

        row->start_time = (int64)Max(-FARTHEST_START, Min(start, FARTHEST_START));
        jss_work(document->host, 4);
    }
}

bool jss_read_warm_start(JssDocument *document, int64 run)
{
    TableReader reader = {.document = document, .table = JSS_SCHEDULE, .first_column = 1};
    Snapshot snapshot = jss_latest_snapshot();
    const JssStoredRun *found = jss_find_run(run, snapshot);

    if (found) {
        jss_scan((JssScan){"jss_schedule",
                           "jss_schedule_pkey",
                           {{"run", jss_bigint_arg(run)}},
                           snapshot,
                           read_row,
                           &reader});
        convert_starts(document, &found->clock);
    }
    UnregisterSnapshot(snapshot);
    return found != NULL;
}

static JssArg column_array(const JssDocument *document, const JssRows *rows, int c, int first,
                           int count)
{
    JssColumnType type = jss_tables[rows->table].columns[c].type;
    JssArg *elements = palloc(sizeof(JssArg) * count);

    for (int i = 0; i < count; i++) {
        int64 cell = jss_row(rows, first + i)[c];

        elements[i] = cell == JSS_NULL
                          ? jss_null_arg(sql_type(type))
                          : (JssArg){sql_type(type), cell_datum(document, type, cell), false};
    }
    return jss_array_arg(sql_type(type), elements, count);
}

void jss_write_rows(const JssDocument *document, const JssRows *rows, JssArg key)
{
    const JssTableShape *shape = &jss_tables[rows->table];
    bool is_result = rows->table >= JSS_INPUT_TABLE_COUNT;
    MemoryContext batch =
        AllocSetContextCreate(CurrentMemoryContext, "jss rows", ALLOCSET_DEFAULT_SIZES);
    StringInfoData sql;

    initStringInfo(&sql);
    appendStringInfo(&sql, "INSERT INTO @jss_%s (%s, %s) SELECT $1", shape->name,
                     is_result ? "run" : "problem", column_list(rows->table));
    for (int c = 0; c < shape->column_count; c++)
        appendStringInfo(&sql, ", unnest($%d)", c + 2);
    for (int first = 0; first < rows->count; first += ROWS_PER_INSERT) {
        MemoryContext outer = MemoryContextSwitchTo(batch);
        JssArg args[1 + JSS_MAX_COLUMNS] = {key};
        int count = Min(ROWS_PER_INSERT, rows->count - first);

        for (int c = 0; c < shape->column_count; c++)
            args[1 + c] = column_array(document, rows, c, first, count);
        uint64 written = jss_query((JssQuery){sql.data, args, 1 + shape->column_count,
                                              .as_owner = is_result, .has_sound_references = true});

        if (written != (uint64)count)
            ereport(ERROR, errcode(ERRCODE_TRIGGERED_ACTION_EXCEPTION),
                    errmsg("a trigger on jss_%s has dropped rows of problem \"%s\"", shape->name,
                           document->host->subject));
        MemoryContextSwitchTo(outer);
        MemoryContextReset(batch);
    }
    MemoryContextDelete(batch);
}
