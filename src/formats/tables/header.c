#include "formats/tables/header.h"

#include <string.h>

#include "formats/sheets/header.h"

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

        if (unit->is_percent && strcmp(shape->name, "efficiency") == 0)
            return true;

        /* A capacity in hours a day is none of ours, nor is a weight in kilograms. */
        return has_ticks(shape) ||
               (unit->time == 0 && !unit->is_percent && end == heading->bracket &&
                !(unit->is_mass && strcmp(shape->name, "weight") == 0));
    }
    return false;
}

static bool is_taken(const JssTableSheet *table, int index)
{
    for (int c = 0; c < table->shape->column_count; c++)
        if (table->columns[c].index == index)
            return true;
    return false;
}

/* How sure it is that a heading names the column: below 0 by its own name, or INT32_MAX. */
static int rank_of(const JssTableSheet *table, const JssWords *heading, const JssColumn *shape,
                   bool by_synonym, JssUnit *unit)
{
    static const JssField fields[] = {JSS_JOB_FIELD, JSS_STEP_FIELD, JSS_MACHINE_FIELD,
                                      JSS_CENTRE_FIELD};
    const JssKeyValues *mapping = &table->reader.import->options.columns;
    int mapped = table->table == JSS_MACHINES ? jss_mapped_field(mapping, heading, unit) : JSS_NONE;

    jss_work(table->reader.host, 64 + 8 * mapping->count);
    if (mapped == JSS_CAPACITY_FIELD)
        return strcmp(shape->name, "capacity") == 0 ? -1 : INT32_MAX;
    if (!by_synonym)
        return mapped == JSS_NONE && names_column(heading, shape, unit) ? -1 : INT32_MAX;
    for (const JssField *field = fields; field < fields + JSS_LENGTH(fields); field++) {
        bool stands_in = *field == JSS_CENTRE_FIELD && table->table != JSS_MACHINES;

        if (strcmp(shape->name, jss_fields[stands_in ? JSS_MACHINE_FIELD : *field].name) != 0)
            continue;
        if (mapped == (int)*field)
            return 0;

        int rank = mapped == JSS_NONE ? jss_match_heading(heading, *field, unit) : JSS_NONE;

        if (rank != JSS_NONE)
            return 1 + rank;
    }
    return INT32_MAX;
}

static void take_best(JssTableSheet *table, int c, bool by_synonym, bool refuses_twins)
{
    const JssRecords *records = &table->reader.records;
    const JssColumn *shape = &table->shape->columns[c];
    int best = INT32_MAX;

    for (int i = 0; i < records->cells.count; i++) {
        int index = jss_column_at(records, i);
        JssWords heading = jss_split_words(jss_record_text(records, index));
        JssUnit unit = {0};
        int rank = heading.count == 0 || is_taken(table, index)
                       ? INT32_MAX
                       : rank_of(table, &heading, shape, by_synonym, &unit);

        if (rank < 0 && best < 0 && refuses_twins)
            jss_refuse_twin_column(&table->reader, index, shape->name);
        if (rank < best) {
            table->columns[c] = (JssSheetColumn){.index = index, .unit = unit};
            best = rank;
        }
    }
}

/* Takes the current record as the header. Returns how many columns it names. */
static int name_columns(JssTableSheet *table, bool refuses_twins)
{
    int count = 0;

    for (int c = 0; c < table->shape->column_count; c++)
        table->columns[c] = (JssSheetColumn){.index = JSS_NONE};
    for (int c = 0; c < table->shape->column_count; c++)
        take_best(table, c, false, refuses_twins);
    for (int c = 0; c < table->shape->column_count; c++) {
        if (!jss_has_column(&table->columns[c]))
            take_best(table, c, true, false);
        count += jss_has_column(&table->columns[c]);
    }
    return count;
}

static void find_header(JssTableSheet *table)
{
    JssRecords *records = &table->reader.records;
    JssBookmark best = {0, 1};
    int most = 0;

    if (!records->sheet->is_in_workbook)
        records->delimiter =
            jss_find_header(records->host, records->sheet, &table->reader.import->options.columns)
                .delimiter;
    for (int i = 0; i < JSS_MOST_TITLE_RECORDS; i++) {
        JssBookmark at = records->next;
        int count = jss_read_record(records) ? name_columns(table, false) : 0;

        best = count > most ? at : best;
        most = (int)jss_max(most, count);
    }
    records->next = best;
    jss_read_record(records);
}

static void read_header(JssTableSheet *table)
{
    JssSheetReader *reader = &table->reader;
    const JssRecords *records = &reader->records;

    find_header(table);
    name_columns(table, true);
    jss_begin_body(reader);
    for (int index = 0; index < records->width; index++)
        if (!is_taken(table, index) && *jss_record_text(records, index) != '\0' &&
            !jss_lists_text(" problem ", jss_record_text(records, index)))
            jss_list_name(&table->ignored, jss_record_text(records, index));
    for (int c = 0; c < table->shape->column_count; c++) {
        const JssColumn *shape = &table->shape->columns[c];
        JssSheetColumn *column = &table->columns[c];
        JssUnit unit = column->unit;

        if (!jss_has_column(column) && shape->presence == JSS_REQUIRED)
            jss_refuse_record(records, records->line, records->width,
                              jss_format(reader->host, "has no column \"%s\"", shape->name),
                              jss_format(reader->host,
                                         "The table jss_%s needs it. If this sheet is none, rename "
                                         "it, or give the format orders.",
                                         table->shape->name));
        *column = jss_column_create(reader, column->index, shape->name);
        column->unit = unit;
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

JssTableSheet jss_open_table(JssImport *import, const JssSheet *sheet, JssTable which)
{
    JssHost *host = import->document->host;
    JssTableSheet table = {jss_reader_create(import, sheet),
                           which,
                           &jss_tables[which],
                           .ignored = jss_text_create(host),
                           .scratch = jss_text_create(host),
                           .breadths = {JSS_NEW(host, int32_t, 0)}};

    read_header(&table);
    return table;
}

void jss_tell_table_columns(const JssTableSheet *table, bool is_list)
{
    const JssSheetReader *reader = &table->reader;
    const JssSheetColumn *capacity =
        &table->columns[offsetof(JssMachineRow, capacity) / sizeof(int64_t)];
    const char *name = jss_sheet_text(reader->host, reader->records.sheet);
    JssText read = jss_text_create(reader->host);
    JssWords heading = jss_split_words(is_list ? capacity->heading : "");
    JssUnit unit;

    for (int c = 0; c < table->shape->column_count && is_list; c++)
        if (jss_has_column(&table->columns[c]))
            jss_text_add(&read, "%s\"%s\" as %s", read.length ? ", " : "",
                         table->columns[c].heading, table->columns[c].name);
    if (is_list)
        JSS_NOTICE(reader->import, NULL, "reading a list of machines: %s", read.data);
    if (is_list && jss_has_column(capacity) && strcmp(capacity->heading, capacity->name) != 0 &&
        jss_mapped_field(&reader->import->options.columns, &heading, &unit) == JSS_NONE)
        jss_ask(reader->import,
                (JssImportQuestion){
                    "The machines' capacity could be how many operations each holds at once, or "
                    "hours or a percentage.",
                    "columns",
                    jss_format(reader->host, "%s", jss_host_text(reader->host, capacity->heading)),
                    {"ignore", "capacity"}});
    if (table->ignored.length > 0)
        JSS_NOTICE(reader->import, NULL, "ignoring the columns %s%s", table->ignored.data,
                   name ? jss_format(reader->host, " of %s", name) : "");
}
