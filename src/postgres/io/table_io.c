#include "postgres/io/table_io.h"

#include "utils/array.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"
#include "utils/timestamp.h"

#include "postgres/io/locks.h"
#include "postgres/io/scan.h"
#include "postgres/io/values.h"
#include "schedule/rows.h"

#define ROWS_PER_INSERT 4096
#define FARTHEST_TIME INT64_C(9000000000000000000)

static Oid sql_type(JssColumnType type)
{
    switch (type) {
    case JSS_TIMESTAMP:
        return TIMESTAMPTZOID;
    case JSS_INTERVAL:
        return INTERVALOID;
    case JSS_BOOLEAN:
        return BOOLOID;
    case JSS_STEP_LIST:
        return INT4ARRAYOID;
    case JSS_INTEGER:
    case JSS_COUNT:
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

/* Those that the database has; 0 if it lacks the table. */
static int count_columns(JssTable table)
{
    return jss_has_old_tables() ? jss_tables[table].old_column_count
                                : jss_tables[table].column_count;
}

/*
 * Roles that got their access from an earlier release have no grant on a newer table. Its rows are
 * only moved with their problem's, which the caller has to be allowed.
 */
static bool is_newer(JssTable table)
{
    return jss_tables[table].old_column_count == 0;
}

static const char *column_list(JssTable table, int count)
{
    StringInfoData list;

    initStringInfo(&list);
    for (int c = 0; c < count; c++)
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
                        "Weights and costs have to stay below 9e14.");
}

static void read_row(void *state, TupleTableSlot *row)
{
    TableReader *reader = state;
    const JssTableShape *shape = &jss_tables[reader->table];
    int64 *cells = jss_document_add(reader->document, reader->table);

    for (int c = 0; c < Min(shape->column_count, row->tts_nvalid - reader->first_column); c++) {
        int at = reader->first_column + c;

        if (TupleDescAttr(row->tts_tupleDescriptor, at)->atttypid !=
            sql_type(shape->columns[c].type))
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

void jss_read_input(JssDocument *document, Snapshot given)
{
    JssHost *host = document->host;
    Snapshot snapshot =
        given ? RegisterSnapshot(given)
              : jss_snapshot_of((JssSubject){.problem = host->subject, .with_input = true});

    for (JssTable table = 0; table < JSS_INPUT_TABLE_COUNT; table++) {
        TableReader reader = {.document = document, .table = table};
        int column_count = count_columns(table);

        if (column_count == 0)
            continue;

        uint64 count = jss_query(
            (JssQuery){psprintf("SELECT %s FROM @jss_%s WHERE problem = $1",
                                column_list(table, column_count), jss_tables[table].name),
                       JSS_ARGS(jss_text_arg(host->subject)), .snapshot = snapshot,
                       .as_owner = is_newer(table), .read_row = read_row, .state = &reader});

        if (table == JSS_PROBLEMS && count == 0)
            jss_refuse_unknown_problem(host->subject);
    }
    UnregisterSnapshot(snapshot);
}

JssDocument *jss_read_problem(JssHost *host, Snapshot snapshot)
{
    JssDocument *document = jss_document_create(host);

    jss_read_input(document, snapshot);
    return document;
}

JssArg jss_cell_arg(const JssDocument *document, int64 cell)
{
    return jss_text_arg(cell == JSS_NULL ? NULL : jss_document_text(document, cell));
}

void jss_read_schedule(JssDocument *document, int64 run, Snapshot snapshot)
{
    for (JssTable table = JSS_SCHEDULE; table <= JSS_ASSIGNMENTS; table++) {
        TableReader reader = {.document = document, .table = table};

        if (count_columns(table) > 0)
            jss_query((JssQuery){
                psprintf("SELECT %s FROM @jss_%s WHERE run = $1",
                         column_list(table, count_columns(table)), jss_tables[table].name),
                JSS_ARGS(jss_bigint_arg(run)), .snapshot = snapshot, .as_owner = is_newer(table),
                .read_row = read_row, .state = &reader});
    }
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
    case JSS_COUNT:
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

JssRunClock jss_document_clock(const JssDocument *document)
{
    const JssProblemRow *row = jss_document_settings(document);

    return (JssRunClock){
        .has_origin = row->origin != JSS_NULL,
        .origin = row->origin == JSS_NULL
                      ? 0
                      : DatumGetTimestampTz(cell_datum(document, JSS_TIMESTAMP, row->origin)),
        .unit = DatumGetIntervalP(cell_datum(document, JSS_INTERVAL, row->time_unit)),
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
    document->clock =
        (JssClock){(int64)Max(1, Min(jss_interval_microseconds(clock.unit), FARTHEST_TIME)),
                   clock.has_origin ? to_local : NULL, state};
}

JssTime jss_present_tick(const JssDocument *document)
{
    const JssRunClock *clock = document->clock.state;

    return clock->has_origin && !TIMESTAMP_NOT_FINITE(clock->origin)
               ? jss_within_reach((GetCurrentTimestamp() - clock->origin) / document->clock.tick)
               : JSS_NULL;
}

/* To the nearest tick. Unless both clocks have an origin, the ticks stay as they are. */
static void convert_times(JssDocument *document, const JssRunClock *from)
{
    JssRunClock to = jss_document_clock(document);
    const JssRows *rows = &document->tables[JSS_SCHEDULE];

    if (!from->has_origin || !to.has_origin)
        return;

    JssWide shift = (JssWide)from->origin - to.origin;
    JssWide from_unit = jss_interval_microseconds(from->unit);
    JssWide unit = jss_interval_microseconds(to.unit);

    for (JssScheduleRow *row = rows->schedule; row < rows->schedule + rows->count; row++) {
        int64 *times[] = {&row->setup_start, &row->start_time, &row->end_time};

        for (int i = 0; i < JSS_LENGTH(times); i++) {
            JssWide since = shift + *times[i] * from_unit;
            JssWide time = (since + (since < 0 ? -unit : unit) / 2) / unit;

            if (*times[i] != JSS_NULL)
                *times[i] = (int64)Max(-FARTHEST_TIME, Min(time, FARTHEST_TIME));
        }
        jss_work(document->host, 8);
    }
}

bool jss_read_warm_start(JssDocument *document, int64 run)
{
    Snapshot snapshot = jss_latest_snapshot();
    const JssStoredRun *found = jss_find_run(run, snapshot);

    for (JssTable table = JSS_SCHEDULE; found && table <= JSS_ASSIGNMENTS; table++) {
        TableReader reader = {.document = document, .table = table, .first_column = 1};

        if (count_columns(table) > 0)
            jss_scan((JssScan){psprintf("jss_%s", jss_tables[table].name),
                               psprintf("jss_%s_pkey", jss_tables[table].name),
                               {{"run", jss_bigint_arg(run)}},
                               snapshot,
                               read_row,
                               &reader});
    }
    if (found)
        convert_times(document, &found->clock);
    UnregisterSnapshot(snapshot);
    return found != NULL;
}

static JssArg column_array(const JssDocument *document, const JssRows *rows, int c, int first,
                           int count)
{
    JssColumnType type = jss_tables[rows->table].columns[c].type;
    Oid element_type = type == JSS_STEP_LIST ? TEXTOID : sql_type(type);
    JssArg *elements = palloc(sizeof(JssArg) * count);

    for (int i = 0; i < count; i++) {
        int64 cell = jss_row(rows, first + i)[c];

        elements[i] = cell == JSS_NULL
                          ? jss_null_arg(element_type)
                          : (JssArg){element_type, cell_datum(document, type, cell), false};
    }
    return jss_array_arg(element_type, elements, count);
}

static JssArg team_array(const JssDocument *document, const JssRows *assignments,
                         const JssScheduleRow *rows, int count)
{
    JssMark mark = jss_mark(document->host);
    JssArg *elements = palloc(sizeof(JssArg) * count);

    for (int i = 0; i < count; i++)
        elements[i] = jss_text_arg(jss_describe_team(document, assignments, &rows[i]));
    jss_free_since(document->host, mark);
    return jss_array_arg(TEXTOID, elements, count);
}

/* Nothing of a problem may be dropped for want of a column. */
static void require_columns(const JssDocument *document, const JssRows *rows, int column_count)
{
    const JssTableShape *shape = &jss_tables[rows->table];

    for (int row = 0; row < rows->count; row++)
        for (int c = column_count; c < shape->column_count; c++)
            if (jss_row(rows, row)[c] != jss_default_cell(&shape->columns[c]))
                ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
                        errmsg("problem \"%s\" needs jss_%s.%s, which this database lacks",
                               document->host->subject, shape->name, shape->columns[c].name),
                        errhint("Run ALTER EXTENSION jss UPDATE."));
}

/* With assignments, the rows are their schedule's and get them in words. */
static void write_rows(const JssDocument *document, const JssRows *rows, JssArg key,
                       const JssRows *assignments)
{
    const JssTableShape *shape = &jss_tables[rows->table];
    bool is_result = rows->table >= JSS_INPUT_TABLE_COUNT;
    int column_count = count_columns(rows->table);
    int array_count = column_count + (assignments != NULL);
    MemoryContext batch =
        AllocSetContextCreate(CurrentMemoryContext, "jss rows", ALLOCSET_DEFAULT_SIZES);
    StringInfoData sql;

    if (!is_result)
        require_columns(document, rows, column_count);
    initStringInfo(&sql);
    appendStringInfo(&sql, "INSERT INTO @jss_%s (%s, %s%s) SELECT $1", shape->name,
                     is_result ? "run" : "problem", column_list(rows->table, column_count),
                     assignments ? ", resources" : "");
    for (int c = 0; c < array_count; c++)
        appendStringInfo(&sql,
                         c < column_count && shape->columns[c].type == JSS_STEP_LIST
                             ? ", string_to_array(rtrim(unnest($%d), ','), ',')::integer[]"
                             : ", unnest($%d)",
                         c + 2);
    for (int first = 0; first < rows->count; first += ROWS_PER_INSERT) {
        MemoryContext outer = MemoryContextSwitchTo(batch);
        JssArg args[2 + JSS_MAX_COLUMNS] = {key};
        int count = Min(ROWS_PER_INSERT, rows->count - first);

        for (int c = 0; c < column_count; c++)
            args[1 + c] = column_array(document, rows, c, first, count);
        if (assignments)
            args[array_count] = team_array(document, assignments, rows->schedule + first, count);

        uint64 written = jss_query((JssQuery){sql.data, args, 1 + array_count,
                                              .as_owner = is_result || is_newer(rows->table),
                                              .has_sound_references = true});

        if (written != (uint64)count)
            ereport(ERROR, errcode(ERRCODE_TRIGGERED_ACTION_EXCEPTION),
                    errmsg("a trigger on jss_%s has dropped rows of problem \"%s\"", shape->name,
                           document->host->subject));
        MemoryContextSwitchTo(outer);
        MemoryContextReset(batch);
    }
    MemoryContextDelete(batch);
}

void jss_write_rows(const JssDocument *document, const JssRows *rows, JssArg key)
{
    write_rows(document, rows, key, NULL);
}

void jss_write_schedule(const JssDocument *document, const JssRows *plan,
                        const JssRows *assignments, JssArg run)
{
    write_rows(document, plan, run, assignments->count > 0 ? assignments : NULL);
    write_rows(document, assignments, run, NULL);
}
