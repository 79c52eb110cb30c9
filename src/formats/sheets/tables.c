#include "formats/sheets/tables.h"

#include <string.h>

#include "base/sort.h"
#include "formats/sheets/header.h"
#include "formats/sheets/table_cells.h"

typedef struct Table {
    JssSheetReader reader;
    JssTable table;
    const JssTableShape *shape;
    JssSheetColumn columns[JSS_MAX_COLUMNS];
    JssText ignored;
    JssText scratch;

    /* By row: how many of its machines stand for several. The row with the fewest counts. */
    JSS_ARRAY(int32_t) breadths;
} Table;

int jss_table_named(const char *name)
{
    JssWords words = jss_split_words(name);
    const char *letters = words.letters + (strncmp(words.letters, "jss", 3) == 0 ? 3 : 0);

    for (int table = 0; table < JSS_INPUT_TABLE_COUNT; table++)
        if (strcmp(letters, jss_split_words(jss_tables[table].name).letters) == 0)
            return table;
    return strcmp(letters, "problem") == 0 ? JSS_PROBLEMS : JSS_NONE;
}

static bool has_ticks(const JssColumn *shape)
{
    return shape->type == JSS_TIME || shape->type == JSS_DURATION;
}

/* By the column's name, perhaps without its "_time" and with a unit. */
static bool names_column(const JssWords *heading, const JssColumn *shape, JssUnit *unit)
{
    JssWords name = jss_split_words(shape->name);
    bool is_moment = shape->type == JSS_TIME && strstr(shape->name, "_time");

    for (int end = heading->bracket; end > 0; end--) {
        size_t length = heading->starts[end];
        size_t stem = name.starts[name.count - is_moment];

        if (length < stem || memcmp(heading->letters, name.letters, stem) != 0 ||
            (length > stem && !(is_moment && jss_find_listed(" time date ", heading->letters + stem,
                                                             length - stem) >= 0)))
            continue;
        *unit = (JssUnit){0};
        jss_read_unit_words(heading, end, heading->bracket, unit);
        if (unit->has_other_words)
            return false;
        jss_read_bracket(heading, unit);

        /* A capacity in hours a day is none of ours, nor is a weight in kilograms. */
        return has_ticks(shape) ||
               (unit->time == 0 && !unit->is_percent && end == heading->bracket &&
                !(unit->is_mass && strcmp(shape->name, "weight") == 0));
    }
    return false;
}

/* The fields of orders whose synonyms will do for a column too. */
static bool is_synonym(const Table *table, const JssWords *heading, const JssColumn *shape,
                       int *rank)
{
    static const JssField fields[] = {JSS_JOB_FIELD, JSS_STEP_FIELD, JSS_MACHINE_FIELD,
                                      JSS_CENTRE_FIELD};
    const JssPairs *mapping = &table->reader.import->options.columns;
    JssUnit unit;
    int mapped =
        table->table == JSS_MACHINES ? jss_mapped_field(mapping, heading, &unit) : JSS_NONE;

    for (int i = 0; i < JSS_LENGTH(fields); i++) {
        JssField field = fields[i];
        bool stands_in = field == JSS_CENTRE_FIELD && table->table != JSS_MACHINES;

        if (strcmp(shape->name, jss_fields[stands_in ? JSS_MACHINE_FIELD : field].name) != 0)
            continue;
        *rank = mapped == JSS_NONE     ? jss_match_heading(heading, field, &unit)
                : mapped == (int)field ? 0
                                       : JSS_NONE;
        if (*rank != JSS_NONE)
            return true;
    }
    return false;
}

static bool is_taken(const Table *table, int index)
{
    for (int c = 0; c < table->shape->column_count; c++)
        if (table->columns[c].index == index)
            return true;
    return false;
}

/* Takes the current record as the header. Returns how many columns it names. */
static int name_columns(Table *table, bool refuses_twins)
{
    const JssRecords *records = &table->reader.records;
    const JssPairs *mapping = &table->reader.import->options.columns;
    int ranks[JSS_MAX_COLUMNS] = {0};
    int count = 0;

    for (int c = 0; c < table->shape->column_count; c++)
        table->columns[c].index = JSS_NONE;
    for (int pass = 0; pass < 2; pass++)
        for (int index = 0; index < records->cells.count; index++) {
            JssWords heading = jss_split_words(jss_record_text(records, index));

            for (int c = 0;
                 c < table->shape->column_count && heading.count > 0 && !is_taken(table, index);
                 c++) {
                JssSheetColumn *column = &table->columns[c];
                const JssColumn *shape = &table->shape->columns[c];
                JssUnit unit = {0};
                int rank = -1;

                jss_work(records->host, 64 + 8 * mapping->count);
                if (pass == 0 ? !names_column(&heading, shape, &unit) ||
                                    (table->table == JSS_MACHINES &&
                                     jss_mapped_field(mapping, &heading, &(JssUnit){0}) != JSS_NONE)
                              : !is_synonym(table, &heading, shape, &rank))
                    continue;
                if (pass == 0 && jss_has_column(column) && refuses_twins)
                    jss_refuse_record(
                        records, records->line, index,
                        jss_format(records->host, "has two columns for \"%s\"", shape->name),
                        "Rename or delete one.");
                if (jss_has_column(column) && rank >= ranks[c])
                    continue;
                count += !jss_has_column(column);
                *column = (JssSheetColumn){.index = index, .unit = unit};
                ranks[c] = rank;
            }
        }
    return count;
}

static void find_header(Table *table)
{
    JssRecords *records = &table->reader.records;
    JssBookmark best = {0, 1};
    int most = 0;

    if (records->sheet->name == NULL) {
        jss_find_heading_row(records, &table->reader.import->options.columns);
        return;
    }
    for (int i = 0; i < JSS_MOST_TITLE_RECORDS; i++) {
        JssBookmark at = records->next;
        int count = jss_read_record(records) ? name_columns(table, false) : 0;

        best = count > most ? at : best;
        most = (int)jss_max(most, count);
    }
    records->next = best;
    jss_read_record(records);
}

static void read_header(Table *table)
{
    JssSheetReader *reader = &table->reader;
    const JssRecords *records = &reader->records;

    find_header(table);
    name_columns(table, true);
    jss_begin_body(reader);
    for (int index = 0; index < records->cells.count; index++)
        if (!is_taken(table, index) && *jss_record_text(records, index) != '\0' &&
            !jss_lists_text(" problem ", jss_record_text(records, index)))
            jss_list_name(&table->ignored, jss_record_text(records, index));
    for (int c = 0; c < table->shape->column_count; c++) {
        const JssColumn *shape = &table->shape->columns[c];
        JssSheetColumn *column = &table->columns[c];
        JssUnit unit = column->unit;

        if (!jss_has_column(column) && shape->presence == JSS_REQUIRED)
            jss_refuse_record(records, records->line, records->cells.count,
                              jss_format(reader->host, "has no column \"%s\"", shape->name),
                              jss_format(reader->host,
                                         "The table jss_%s needs it. If this sheet is none, rename "
                                         "it, or give the format orders.",
                                         table->shape->name));
        *column = jss_column_create(reader, column->index, shape->name);
        column->unit = jss_has_column(column) ? unit : column->unit;
        column->counts_ticks = true;
        column->ends_day = jss_lists_text(" duetime deadline lateststart endtime ", shape->name);
        if (!has_ticks(shape))
            continue;
        jss_check_unit(reader, column, shape->type == JSS_TIME);
        if (jss_is_for_pieces(&column->unit))
            jss_refuse_record(
                records, records->line, column->index,
                jss_format(reader->host, "has the %s \"%s\", which is for each piece", shape->name,
                           column->heading),
                "Give it for the whole lot, or put the orders on one sheet with their quantities.");
    }
}

static Table open_table(JssImport *import, const JssSheet *sheet, JssTable which)
{
    JssHost *host = import->document->host;
    Table table = {jss_reader_create(import, sheet),
                   which,
                   &jss_tables[which],
                   .ignored = jss_text_create(host),
                   .scratch = jss_text_create(host),
                   .breadths = {JSS_NEW(host, int32_t, 0)}};

    table.reader.format = JSS_TABLES;
    read_header(&table);
    return table;
}

static void survey(Table *table)
{
    JssSheetReader *reader = &table->reader;
    const JssColumn *shapes = table->shape->columns;

    while (jss_next_filled_row(reader))
        for (int c = 0; c < table->shape->column_count; c++)
            if (shapes[c].type == JSS_TIME)
                jss_weigh_moment(reader, &table->columns[c]);
            else if (shapes[c].type > JSS_BOOLEAN)
                jss_weigh_number(reader, &table->columns[c]);
    jss_settle_marks(reader);
    for (reader->records.next = reader->body; jss_next_filled_row(reader);)
        for (int c = 0; c < table->shape->column_count; c++)
            if (shapes[c].type == JSS_TIME)
                jss_survey_moment(reader, &table->columns[c]);
    for (int c = 0; c < table->shape->column_count; c++)
        jss_warn_of_moments(reader, &table->columns[c]);
    reader->records.next = reader->body;
}

/* A fact is on one machine, and a pin too. */
static bool may_name_centre(const Table *table, int c)
{
    if (table->table == JSS_SHIFTS)
        return c == 0;
    return table->shape->columns[c].type == JSS_MACHINE_NAME && c < table->shape->key_count &&
           table->table != JSS_MACHINES;
}

/* A row for each machine of the work centres in the columns from `c` on; there are two at most. */
static void add_rows(Table *table, int64_t *cells, int c, int breadth)
{
    JssImport *import = table->reader.import;

    while (c < table->shape->column_count && !(may_name_centre(table, c) && cells[c] != JSS_NULL))
        c++;
    if (c == table->shape->column_count) {
        memcpy(jss_document_add(import->document, table->table), cells, (size_t)c * sizeof *cells);
        JSS_PUSH(table->reader.host, table->breadths, breadth);
        return;
    }

    JssPlaceName place = {(int32_t)cells[c], false};

    for (int32_t m = jss_first_machine(import, place); m != JSS_NONE;
         m = jss_next_machine(import, place, m)) {
        cells[c] = m;
        add_rows(table, cells, c + 1, breadth + (m != place.name));
    }
    cells[c] = place.name;
}

/* Shifts for nobody are those of all machines but the stations without a limit. */
static void add_common_shifts(Table *table, int64_t *cells)
{
    const JssRows *machines = &table->reader.import->document->tables[JSS_MACHINES];

    for (int m = 0; m < machines->count; m++) {
        cells[0] = machines->machines[m].machine;
        if (machines->machines[m].capacity != JSS_NULL)
            add_rows(table, cells, 1, 2);
    }
}

static bool is_of_clock(const Table *table, int c)
{
    return table->table == JSS_PROBLEMS &&
           (size_t)c >= offsetof(JssProblemRow, origin) / sizeof(int64_t);
}

static void read_row(Table *table)
{
    JssSheetReader *reader = &table->reader;
    JssDocument *document = reader->import->document;
    int64_t cells[JSS_MAX_COLUMNS] = {0};

    memcpy(cells, jss_document_add(document, table->table),
           (size_t)table->shape->column_count * sizeof *cells);
    document->tables[table->table].count--;
    for (int c = 0; c < table->shape->column_count; c++) {
        const JssColumn *shape = &table->shape->columns[c];
        const char *text = jss_cell_text(reader, &table->columns[c]);
        bool is_blank = jss_is_blank(text) && shape->presence != JSS_REQUIRED &&
                        !(shape->presence == JSS_DEFAULTED_OR_NULL && strcmp(text, "NULL") == 0);
        int64_t cell =
            is_blank || is_of_clock(table, c)
                ? cells[c]
                : jss_read_table_cell(reader, &table->columns[c], shape, &table->scratch);

        if (cell == JSS_NULL && shape->presence == JSS_REQUIRED)
            jss_refuse_cell(reader, &table->columns[c], "stands for none",
                            "Fill it in on every row.");
        cells[c] = cell == JSS_NULL && shape->presence == JSS_DEFAULTED ? cells[c] : cell;
    }
    if (table->table == JSS_PROBLEMS && document->tables[JSS_PROBLEMS].count > 0)
        jss_refuse_record(&reader->records, reader->records.line, 0, "has a second problem",
                          "A workbook holds one. Give it one row below its header.");
    if (table->table == JSS_SHIFTS && cells[0] == JSS_NULL && cells[1] == JSS_NULL)
        add_common_shifts(table, cells);
    else
        add_rows(table, cells, 0, 0);
}

typedef struct Ranking {
    const JssRows *rows;
    const int32_t *breadths;
    size_t key_size;
} Ranking;

static bool ranks_before(const void *context, int32_t a, int32_t b)
{
    const Ranking *ranking = context;
    int order = memcmp(jss_row(ranking->rows, a), jss_row(ranking->rows, b), ranking->key_size);

    return order != 0 ? order < 0 : ranking->breadths[a] < ranking->breadths[b];
}

/* A row for a machine overrules that for its work centre. A machine has one pattern of shifts. */
static void drop_overruled(Table *table, int first)
{
    JssDocument *document = table->reader.import->document;
    JssRows *all = &document->tables[table->table];
    JssRows added = {.cells = jss_row(all, first), table->table, all->count - first};
    JssRows rows = jss_rows_copy(document->host, &added);
    bool has_shifts = table->table == JSS_SHIFTS;
    Ranking ranking = {&rows, table->breadths.items,
                       (size_t)(has_shifts ? 2 : table->shape->key_count) * sizeof(int64_t)};
    int32_t *order = jss_identity(document->host, rows.count);

    jss_sort(document->host, order, rows.count, ranks_before, &ranking);
    all->count = first;
    for (int i = 0, best = 0; i < rows.count; i++) {
        const int64_t *row = jss_row(&rows, order[i]);

        best = memcmp(row, jss_row(&rows, order[best]), ranking.key_size) == 0 ? best : i;
        if (ranking.breadths[order[i]] > ranking.breadths[order[best]])
            continue;
        if (has_shifts && best != i &&
            (row[0] != JSS_NULL || ((const JssShiftRow *)row)->amount == JSS_NULL))
            jss_document_refuse(
                document, JSS_ERROR_DUPLICATE, JSS_SHIFTS, row,
                row[0] != JSS_NULL ? "machine" : "resource", "has two patterns",
                "Give it one row. A day may have hours of its own: Sat 06:00-12:00.");
        memcpy(jss_document_add(document, table->table), row,
               (size_t)table->shape->column_count * sizeof *row);
    }
}

static void tell_of_columns(const Table *table)
{
    const JssSheetReader *reader = &table->reader;
    const char *name = reader->records.sheet->name;
    JssText read = jss_text_create(reader->host);

    for (int c = 0; c < table->shape->column_count && name == NULL; c++)
        if (jss_has_column(&table->columns[c]))
            jss_text_add(&read, "%s\"%s\" as %s", read.length ? ", " : "",
                         table->columns[c].heading, table->columns[c].name);
    if (name == NULL)
        JSS_NOTICE(reader->import, NULL, "reading a list of machines: %s", read.data);
    if (table->ignored.length > 0)
        JSS_NOTICE(reader->import, NULL, "ignoring the columns %s%s", table->ignored.data,
                   name ? jss_format(reader->host, " of the sheet \"%s\"", name) : "");
}

void jss_read_table_sheet(JssImport *import, const JssSheet *sheet, JssTable which)
{
    if (sheet->name && sheet->rows.count == 0)
        return;

    Table table = open_table(import, sheet, which);
    int first = import->document->tables[which].count;
    bool has_centres = false;

    tell_of_columns(&table);
    survey(&table);
    while (jss_next_filled_row(&table.reader))
        read_row(&table);
    for (int c = 0; c < table.shape->column_count; c++)
        import->given[which] |=
            (unsigned)(jss_has_column(&table.columns[c]) && !is_of_clock(&table, c)) << c;
    if (which == JSS_ACTUALS)
        import->given[which] = ~0U; /* a report replaces the one before it whole */
    for (int i = 0; i < table.breadths.count; i++)
        has_centres |= table.breadths.items[i] > 0;
    if (has_centres || which == JSS_SHIFTS)
        drop_overruled(&table, first);
}

JssClockTexts jss_read_clock_columns(JssImport *import, const JssSheet *sheet)
{
    const char *texts[JSS_MAX_COLUMNS] = {0};
    int count = 0;

    if (sheet->rows.count == 0)
        return (JssClockTexts){0};

    Table table = open_table(import, sheet, JSS_PROBLEMS);
    bool has_row = jss_next_filled_row(&table.reader);

    for (int c = 0; c < table.shape->column_count && has_row; c++)
        if (is_of_clock(&table, c))
            texts[count++] = jss_is_blank(jss_cell_text(&table.reader, &table.columns[c]))
                                 ? NULL
                                 : jss_read_clock_cell(&table.reader, &table.columns[c],
                                                       &table.shape->columns[c]);
    return (JssClockTexts){texts[0], texts[1], texts[2]};
}
