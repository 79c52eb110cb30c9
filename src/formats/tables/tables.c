#include "formats/tables/tables.h"

#include <string.h>

#include "base/sort.h"
#include "formats/tables/cells.h"
#include "formats/tables/header.h"

int jss_table_named(const char *name)
{
    JssWords words = jss_split_words(name);
    const char *letters = words.letters + (strncmp(words.letters, "jss", 3) == 0 ? 3 : 0);

    for (int table = 0; table < JSS_DOCUMENT_TABLE_COUNT; table++)
        if (strcmp(letters, jss_split_words(jss_tables[table].name).letters) == 0)
            return table;
    return strcmp(letters, "problem") == 0 ? JSS_PROBLEMS : JSS_NONE;
}

static void survey(JssTableSheet *table)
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
        jss_tell_of_moments(reader, &table->columns[c]);
    reader->records.next = reader->body;
}

/* A fact is on one machine, and a pin too. */
static bool may_name_centre(const JssTableSheet *table, int c)
{
    if (table->table == JSS_SHIFTS)
        return c == 0;
    return table->shape->columns[c].type == JSS_MACHINE_NAME && c < table->shape->key_count &&
           table->table != JSS_MACHINES;
}

/* A row for each machine of the work centres in the columns from `c` on; there are two at most. */
static void add_rows(JssTableSheet *table, int64_t *cells, int c, int breadth)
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

/* Shifts for nobody are the plant's, and those of all machines but the stations without a limit. */
static void add_common_shifts(JssTableSheet *table, JssShiftRow row)
{
    const JssRows *machines = &table->reader.import->document->tables[JSS_MACHINES];
    int64_t centre = row.work_centre;

    add_rows(table, (int64_t *)&row, 1, 0);
    row.work_centre = JSS_NULL;
    for (int m = 0; m < machines->count; m++) {
        const JssMachineRow *machine = &machines->machines[m];

        row.machine = machine->machine;
        if (centre == JSS_NULL ? machine->capacity != JSS_NULL
                               : centre == machine->work_centre || centre == machine->machine)
            add_rows(table, (int64_t *)&row, 1, centre == JSS_NULL ? 2 : 1);
    }
}

static bool is_of_clock(const JssTableSheet *table, int c)
{
    return table->table == JSS_PROBLEMS &&
           (size_t)c >= offsetof(JssProblemRow, origin) / sizeof(int64_t) &&
           (size_t)c <= offsetof(JssProblemRow, time_zone) / sizeof(int64_t);
}

static void read_row(JssTableSheet *table)
{
    JssSheetReader *reader = &table->reader;
    JssDocument *document = reader->import->document;
    int64_t cells[JSS_MAX_COLUMNS] = {0};

    memcpy(cells, jss_document_add(document, table->table),
           (size_t)table->shape->column_count * sizeof *cells);
    document->tables[table->table].count--;
    jss_require_whole_row(reader);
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
    if (table->table == JSS_SHIFTS && (cells[0] != JSS_NULL || cells[1] != JSS_NULL))
        ((JssShiftRow *)cells)->work_centre = JSS_NULL;
    if (table->table == JSS_SHIFTS && cells[0] == JSS_NULL && cells[1] == JSS_NULL)
        add_common_shifts(table, *(JssShiftRow *)cells);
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
static void drop_overruled(JssTableSheet *table, int first)
{
    JssDocument *document = table->reader.import->document;
    JssRows *all = &document->tables[table->table];
    JssRows added = {.cells = jss_row(all, first), table->table, all->count - first};
    JssRows rows = jss_rows_copy(document->host, &added);
    bool has_shifts = table->table == JSS_SHIFTS;
    Ranking ranking = {&rows, table->breadths.items,
                       (size_t)(has_shifts ? 3 : table->shape->key_count) * sizeof(int64_t)};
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
                row[1] == JSS_NULL ? "machine" : "resource", "has two patterns",
                "Give it one row. A day may have hours of its own: Sat 06:00-12:00.");
        memcpy(jss_document_add(document, table->table), row,
               (size_t)table->shape->column_count * sizeof *row);
    }
}

void jss_read_table_sheet(JssImport *import, const JssSheet *sheet, JssTable which)
{
    if (sheet->is_in_workbook && sheet->rows.count == 0)
        return;

    JssTableSheet table = jss_open_table(import, sheet, which);
    int first = import->document->tables[which].count;
    bool has_centres = false;

    jss_tell_table_columns(
        &table, which == JSS_MACHINES &&
                    (!sheet->is_in_workbook || jss_table_named(sheet->name) != JSS_MACHINES));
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

    if (sheet->is_in_workbook && sheet->rows.count == 0)
        return (JssClockTexts){0};

    JssTableSheet table = jss_open_table(import, sheet, JSS_PROBLEMS);
    bool has_row = jss_next_filled_row(&table.reader);

    for (int c = 0; c < table.shape->column_count && has_row; c++)
        if (is_of_clock(&table, c))
            texts[count++] = jss_is_blank(jss_cell_text(&table.reader, &table.columns[c]))
                                 ? NULL
                                 : jss_read_clock_cell(&table.reader, &table.columns[c],
                                                       &table.shape->columns[c]);
    return (JssClockTexts){texts[0], texts[1], texts[2]};
}
