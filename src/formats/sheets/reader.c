/* Rows, and the cells that are no moments. */
#include "formats/sheets/reader.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define LONGEST_QUOTE 200

JssSheetReader jss_reader_create(JssImport *import, const JssSheet *sheet)
{
    JssHost *host = import->document->host;

    import->scratch = jss_text_create(host);
    return (JssSheetReader){.import = import,
                            .host = host,
                            .records = jss_records_create(host, sheet),
                            .decimal_mark = import->options.decimal_mark,
                            .date_order = import->options.date_order};
}

void jss_begin_body(JssSheetReader *reader)
{
    reader->body = reader->records.next;
    reader->header_line = reader->records.line;
    reader->header_width = reader->records.width;
}

JssSheetColumn jss_column_create(const JssSheetReader *reader, int index, const char *name)
{
    const char *heading = jss_record_text(&reader->records, index);

    return (JssSheetColumn){
        .index = index,
        .name = name,
        .heading =
            jss_format(reader->host, "%s", strlen(heading) < LONGEST_QUOTE ? heading : "..."),
        .partner = JSS_NONE,
        .last_local = JSS_NULL};
}

void jss_refuse_twin_column(const JssSheetReader *reader, int index, const char *name)
{
    jss_refuse_record(&reader->records, reader->records.line, index,
                      jss_format(reader->host, "has two columns for \"%s\"", name),
                      "Rename or delete one.");
}

/* "(EST)" is a zone, and "(est)" an estimate. */
static void find_zone(const JssSheetReader *reader, JssSheetColumn *column)
{
    const char *name = column->heading + strcspn(column->heading, "([");

    name += strspn(name, "([ ");

    size_t length = strcspn(name, ")] ");
    const char *zone = jss_format(reader->host, "%.*s", (int)length, name);

    if (!column->unit.has_offset && column->unit.time == 0 && length >= 3 &&
        (strchr(zone, '/') || strspn(zone, "ABCDEFGHIJKLMNOPQRSTUVWXYZ") == length) &&
        reader->import->services->is_zone(zone))
        column->unit = (JssUnit){.zone = zone};
}

void jss_check_unit(const JssSheetReader *reader, JssSheetColumn *column, bool is_moment)
{
    const JssUnit *unit = &column->unit;

    if (is_moment)
        find_zone(reader, column);
    if (!is_moment && (unit->is_per_other || unit->is_mass || unit->is_percent || unit->is_pieces ||
                       (unit->has_other_words && unit->time == 0)))
        jss_refuse_record(&reader->records, reader->header_line, column->index,
                          jss_format(reader->host, "has the %s \"%s\", which names an unknown unit",
                                     column->name, column->heading),
                          "Use s, min, h or d, perhaps for each piece: min/pc, h/100.");
    if (unit->has_other_words || unit->is_mass || unit->is_percent)
        JSS_WARNING(reader->import, "Check that its cells are read as they are meant.",
                    "the brackets of the heading \"%s\" are not understood", column->heading);
}

void jss_require_whole_row(JssSheetReader *reader)
{
    const JssRecords *records = &reader->records;
    bool is_short = records->delimiter && records->width < reader->header_width;

    /* Some programs end each row with its last filled cell, and a report may have a footer. */
    if (is_short && !records->has_line_end && !reader->has_short_rows &&
        (records->width > 1 || !strchr(jss_record_text(records, 0), ' ')))
        jss_refuse_record(records, records->line, records->width - 1, "ends in the middle of a row",
                          "It may have been cut short. Export it again, or end the row.");
    reader->has_short_rows |= is_short && records->has_line_end;
}

bool jss_next_filled_row(JssSheetReader *reader)
{
    JssRecords *records = &reader->records;

    while (jss_read_record(records)) {
        bool is_empty = true;

        if (records->has_open_quote)
            jss_refuse_record(records, records->line, records->width - 1,
                              "has a quote that is never closed",
                              "Close it. A quote within a cell is written twice.");
        for (int i = 0; i < records->cells.count; i++) {
            int column = jss_column_at(records, i);
            const char *cell = jss_record_text(records, column);

            is_empty &= cell[strspn(cell, "-=+")] == '\0';
            if (column >= reader->header_width && *cell != '\0' && records->delimiter)
                jss_refuse_record(
                    records, records->line, column, "has a row with more cells than its header",
                    "Put quotes around a cell that contains the delimiter, such as \"1,5 h\".");
        }
        if (!is_empty)
            return true;
    }
    return false;
}

/* As a spreadsheet in any language shows one: #N/A, #REF!, #NAME?, or ### for too narrow a column.
 */
static bool is_error(const char *cell)
{
    size_t length =
        *cell == '#' ? 1 + strspn(cell + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ/0\xC2\xA1\xBF") : 0;

    return length > 0 &&
           (strcmp(cell + length, "!") == 0 || strcmp(cell + length, "?") == 0 ||
            strncmp(cell, "###", 3) == 0 ||
            (cell[length] == '\0' && jss_lists_text(" npera nv nperd nperb ", cell + 1)));
}

const char *jss_cell_text(const JssSheetReader *reader, const JssSheetColumn *column)
{
    const JssRecords *records = &reader->records;
    const char *cell = jss_record_text(records, column->index);

    if (is_error(cell))
        jss_refuse_record(records, records->line, column->index,
                          jss_format(reader->host, "has a formula's error, %.20s, for the %s", cell,
                                     column->name),
                          "Mend the formula, or widen the column, and save it again.");
    if (jss_record_kind(records, column->index) == JSS_UNCOMPUTED)
        jss_refuse_record(
            records, records->line, column->index,
            jss_format(reader->host, "has a formula without a result for the %s", column->name),
            "Open the workbook in a spreadsheet program, and save it again.");
    return cell;
}

bool jss_is_blank(const char *cell)
{
    return *cell == '\0' || strcmp(cell, "-") == 0 || strcmp(cell, "NULL") == 0 ||
           strcmp(cell, "\\N") == 0 || strcmp(cell, "N/A") == 0 || strcmp(cell, "n/a") == 0 ||
           strcmp(cell, "NA") == 0;
}

void jss_refuse_cell(const JssSheetReader *reader, const JssSheetColumn *column,
                     const char *complaint, const char *hint)
{
    const char *cell = jss_cell_text(reader, column);

    jss_refuse_record(&reader->records, reader->records.line, (int)jss_max(0, column->index),
                      *cell == '\0'
                          ? jss_format(reader->host, "has no %s in a row", column->name)
                          : jss_format(reader->host, "has the %s \"%s\", which %s", column->name,
                                       strlen(cell) < LONGEST_QUOTE ? cell : "...", complaint),
                      hint);
}

void jss_ask_of_cell(const JssSheetReader *reader, const JssSheetColumn *column,
                     const char *complaint, JssImportQuestion question)
{
    JssHost *host = reader->host;
    const char *cell = jss_cell_text(reader, column);

    question.key = question.key ? jss_host_text(host, question.key) : NULL;
    if (!jss_may_ask(reader->import, question.option, question.key))
        return;
    question.key = question.key ? jss_format(host, "%s", question.key) : NULL;
    question.text = jss_format(
        host, "%s",
        jss_host_text(host, jss_format(host, "In the column \"%s\", \"%s\" (%s) %s.",
                                       column->heading ? column->heading : column->name,
                                       strlen(cell) < LONGEST_QUOTE ? cell : "...",
                                       jss_line_text(&reader->records, reader->records.line),
                                       complaint)));
    jss_ask(reader->import, question);
}

static bool is_typed(const JssSheetReader *reader, const JssSheetColumn *column)
{
    return jss_record_kind(&reader->records, column->index) == JSS_TYPED;
}

static char mark_of(const JssSheetReader *reader, const JssSheetColumn *column)
{
    return (char)(is_typed(reader, column) ? '.' : reader->decimal_mark);
}

void jss_weigh_number(JssSheetReader *reader, JssSheetColumn *column)
{
    const char *cell = jss_cell_text(reader, column);
    char mark = jss_evident_mark(cell);
    JssWide number = 0;

    reader->has_mark[mark == ','] |= mark != 0 && !is_typed(reader, column);
    for (int is_comma = 0; is_comma <= 1; is_comma++) {
        char own = (char)(is_typed(reader, column) ? '.' : mark != 0 ? mark : ".,"[is_comma]);

        if (!column->has_decimals[is_comma] && strchr(cell, own) &&
            jss_read_number(cell, own, &number) == JSS_READ_WELL)
            column->has_decimals[is_comma] = number % JSS_ONE != 0;
    }
}

/* A mark is taken as the sheet's only if no cell shows the other. Between commas it is a point. */
void jss_settle_marks(JssSheetReader *reader)
{
    if (reader->decimal_mark == 0 && reader->has_mark[0] != reader->has_mark[1])
        reader->decimal_mark = reader->has_mark[0] ? '.' : ',';
    else if (reader->decimal_mark == 0 && !reader->has_mark[0] && reader->records.delimiter == ',')
        reader->decimal_mark = '.';
}

/* A line break within a name is a space. */
int32_t jss_text_name(const JssSheetReader *reader, const char *text)
{
    if (strpbrk(text, "\r\n")) {
        JssText *line = &reader->import->scratch;

        for (line->length = 0; *text != '\0'; text += strspn(text, " \r\n")) {
            jss_text_append(line, " ", line->length > 0);
            jss_text_append(line, text, strcspn(text, " \r\n"));
            text += strcspn(text, " \r\n");
        }
        text = line->data;
    }
    text = reader->import->services->compose(text);
    text = jss_host_text(reader->host, text);
    return (int32_t)jss_document_name(reader->import->document, text, strlen(text));
}

/* 1.00002E+11 may have been any of a million numbers. */
static bool has_lost_digits(const char *cell)
{
    size_t length = strspn(cell, JSS_DIGITS ".,");

    return length > 0 && (length == 1 || cell[1] == '.' || cell[1] == ',') &&
           (cell[length] | 0x20) == 'e' && cell[length + 1] == '+' &&
           strtol(cell + length + 2, NULL, 10) > (long)length - 2;
}

int32_t jss_cell_name(const JssSheetReader *reader, const JssSheetColumn *column)
{
    const char *cell = jss_cell_text(reader, column);

    if (*cell == '\0')
        jss_refuse_cell(reader, column, NULL, "Fill it in on every row.");
    if (has_lost_digits(cell))
        jss_refuse_cell(reader, column, "is a long number that has lost its last digits",
                        "Export it again, and open it with that column as text.");
    return jss_text_name(reader, cell);
}

/* Returns the likelier mark. */
static char ask_for_mark(const JssSheetReader *reader, const JssSheetColumn *column)
{
    const char *mark = strchr(jss_cell_text(reader, column), ',') ? "," : ".";

    jss_ask_of_cell(
        reader, column, "could have decimals or thousands",
        (JssImportQuestion){.option = "decimal", .answers = {mark, *mark == '.' ? "," : "."}});
    return *mark;
}

bool jss_cell_number(const JssSheetReader *reader, const JssSheetColumn *column,
                     const char *followers, JssWide *number)
{
    const char *cell = jss_cell_text(reader, column);
    char digits[64] = {0};
    size_t length = strspn(cell, JSS_DIGITS ".,'");

    if (followers && cell[length] != '\0' && length < sizeof digits &&
        jss_lists_text(followers, cell + length))
        cell = memcpy(digits, cell, length);

    JssReadFault fault = jss_read_number(cell, mark_of(reader, column), number);

    if (fault == JSS_AMBIGUOUS)
        fault = jss_read_number(cell, ask_for_mark(reader, column), number);
    return fault == JSS_READ_WELL;
}

/* What lies within half a millionth is a spreadsheet's noise, as in 0.30000001. */
int64_t jss_cell_scaled(const JssSheetReader *reader, const JssSheetColumn *column, int64_t scale,
                        int64_t least, int64_t most, const char *hint)
{
    JssWide number = 0;
    bool is_number = jss_cell_number(reader, column, NULL, &number);
    JssWide millionths = jss_times_unit(number, JSS_MICROSECONDS) * scale;

    if (!is_number || millionths % JSS_MICROSECONDS != 0)
        jss_refuse_cell(reader, column,
                        scale == 1 ? "is not a whole number"
                                   : "is not a number with at most four decimals",
                        hint);
    number = millionths / JSS_MICROSECONDS;
    if (number < least || number > most)
        jss_refuse_cell(reader, column,
                        number > most ? "is too large"
                        : number < 0  ? "is negative"
                                      : "is too small",
                        hint);
    return (int64_t)number;
}

#define LENGTH_HINT "Write a number, or a length such as 1:30, 1.5 h or 90 min."

/* One colon stands between hours and minutes, unless the heading says or suggests otherwise. */
static JssWide read_written_length(const JssSheetReader *reader, const JssSheetColumn *column)
{
    const char *cell = jss_cell_text(reader, column);
    const JssUnit *unit = &column->unit;
    JssWide length = 0;
    char own[64] = {0};
    size_t slash = strcspn(cell, "/");

    if (cell[slash] == '/' && slash < sizeof own && unit->per > 0 &&
        jss_text_unit(cell + slash).per == unit->per)
        cell = memcpy(own, cell, slash);

    JssReadFault fault = jss_read_length(cell, mark_of(reader, column), &length);

    if (fault == JSS_AMBIGUOUS)
        fault = jss_read_length(cell, ask_for_mark(reader, column), &length);
    if (fault != JSS_READ_WELL)
        jss_refuse_cell(reader, column, "is no length of time", LENGTH_HINT);
    if (cell[strspn(cell, JSS_DIGITS ":.,")] != '\0' || strchr(cell, ':') != strrchr(cell, ':'))
        return length;
    if (unit->has_minutes_first)
        return length / 60;
    if (jss_is_for_pieces(unit) && !is_typed(reader, column) &&
        (unit->time != JSS_HOUR || column->has_guessed_unit))
        jss_refuse_cell(reader, column, "could be hours and minutes, or minutes and seconds",
                        "Write it like 0:01:30, or put (mm:ss) into the heading.");
    return length;
}

JssWide jss_cell_length(const JssSheetReader *reader, const JssSheetColumn *column, int64_t unit)
{
    JssWide number = 0;

    if (!jss_cell_number(reader, column, NULL, &number))
        return read_written_length(reader, column);
    if (unit == 0 || number < 0)
        return (JssWide)reader->import->clock.tick *
               jss_cell_scaled(reader, column, 1, 0, INT64_MAX,
                               "Write whole ticks, or a length such as 1:30, 1.5 h or 90 min.");
    return jss_times_unit(number, unit);
}

JssTime jss_length_ticks(const JssSheetReader *reader, const JssSheetColumn *column, JssWide length)
{
    int64_t tick = reader->import->clock.tick;

    /* 0.166667 h is meant as ten minutes, so a sliver of a tick is not rounded up. */
    length = (length + tick - 1 - jss_min(tick / 1000, 5000)) / tick;
    if (length > INT64_MAX)
        jss_refuse_cell(reader, column, "is too large", LENGTH_HINT);
    return (JssTime)length;
}

static const char *describe_length(const JssSheetReader *reader, const JssSheetColumn *column)
{
    const JssUnit *unit = &column->unit;
    JssHost *host = reader->host;

    if (unit->is_rate)
        return jss_format(host, ", as pieces in one of the %s", jss_unit_name(unit->time));
    return jss_format(
        host, " in %s%s%s",
        column->partner != JSS_NONE
            ? jss_format(host, "the unit of \"%s\"", column->partner_heading)
        : unit->time == 0 ? "ticks"
                          : jss_unit_name(unit->time),
        column->has_guessed_unit && column->partner == JSS_NONE ? " (it names no unit)" : "",
        unit->per > 1    ? jss_format(host, " for %" PRId64 " pieces", unit->per)
        : unit->per == 1 ? " for each piece"
                         : "");
}

const char *jss_describe_unit(const JssSheetReader *reader, const JssSheetColumn *column,
                              bool is_moment)
{
    const JssUnit *unit = &column->unit;
    JssHost *host = reader->host;
    int minutes = (int)((unit->offset < 0 ? -unit->offset : unit->offset) / JSS_MINUTE);

    if (!is_moment)
        return describe_length(reader, column);
    if (unit->time > 0 && !column->has_dates)
        return jss_format(host, " in %s from the plan's start", jss_unit_name(unit->time));
    return jss_format(host, "%s%s%s",
                      column->partner == JSS_NONE
                          ? ""
                          : jss_format(host, ", at the time in \"%s\"", column->partner_heading),
                      unit->zone ? jss_format(host, ", in the zone %s", unit->zone)
                      : unit->has_offset
                          ? jss_format(host, ", in UTC%c%02d:%02d", unit->offset < 0 ? '-' : '+',
                                       minutes / 60, minutes % 60)
                          : "",
                      !column->ends_day || !column->has_dates ? ""
                      : column->has_times_of_day ? "; a date alone is the end of that day"
                                                 : ", at the end of that day");
}
