#include "formats/xlsx/worksheet.h"

#include <stdlib.h>
#include <string.h>

#include "base/sort.h"
#include "formats/cells/cells.h"

/* A spreadsheet's own limits. A character has up to four bytes. */
#define MOST_ROWS 1048576
#define LONGEST_TEXT (4 * 32767)

/* Cells of one column that show the first one's value. */
typedef struct Merge {
    int column;
    int first_line;
    int last_line;
} Merge;

/* Shared strings and cells have their text in the same elements. */
typedef struct Part {
    JssWorkbook *workbook;
    JssSheet *sheet; /* NULL for the shared strings */
    JssText value;
    JSS_ARRAY(Merge) merges;
    bool is_in_data;
    bool is_in_value;
    bool is_in_reading; /* of Japanese characters, which is no part of the text */

    int line;
    int column;
    char type;
    bool has_formula;
    bool has_value;
    const JssNumberFormat *format;
} Part;

static _Noreturn void refuse(const Part *part, const char *fault)
{
    JssHost *host = part->workbook->host;

    jss_refuse_damage(host, part->sheet ? jss_format(host, "Row %d of the sheet \"%s\" has %s.",
                                                     part->line, part->sheet->name, fault)
                                        : jss_format(host, "Its shared strings have %s.", fault));
}

/* Any letter may be written as _x00E4_, and a text that looks so begins with _x005F_. */
static uint32_t add_text(Part *part)
{
    JssText *texts = &part->workbook->texts;
    size_t first = texts->length;
    const char *at = part->value.data;

    for (const char *escape; (escape = strstr(at, "_x")) != NULL;) {
        size_t count = 0;
        char units[4];

        jss_text_append(texts, at, (size_t)(escape - at));
        for (at = escape; count < sizeof units && strncmp(at, "_x", 2) == 0 &&
                          strspn(at + 2, JSS_DIGITS "ABCDEFabcdef") == 4 && at[6] == '_' &&
                          (count == 0 || (units[0] & 0xFC) == 0xD8);
             at += 7) {
            long code = strtol(at + 2, NULL, 16);

            units[count++] = (char)(code >> 8);
            units[count++] = (char)(code ? code : ' ');
        }
        if (count == 0 || !jss_append_utf16(texts, "UTF-16BE", units, count)) {
            jss_text_append(texts, escape, 2);
            at = escape + 2;
        }
    }
    jss_text_append(texts, at, strlen(at));
    return jss_end_cell(texts, first);
}

static void clear_value(Part *part)
{
    part->value.length = 0;
    part->value.data[0] = '\0';
    part->has_value = part->has_formula = false;
}

static void begin_row(Part *part, const char **attributes)
{
    const char *number = jss_attribute(attributes, "r");
    long line = *number != '\0' ? strtol(number, NULL, 10) : part->line + 1;

    if (line < 1 || line > MOST_ROWS)
        refuse(part, "a next row with an impossible number");
    part->line = (int)line;
    part->column = -1;
}

/* Moves past the letters of a cell's name. Returns their column from 1, or 0. */
static int scan_column(const char **at)
{
    int column = 0;

    for (; (**at | 0x20) >= 'a' && (**at | 0x20) <= 'z' && column <= JSS_MOST_COLUMNS; ++*at)
        column = 26 * column + (**at | 0x20) - 'a' + 1;
    return column;
}

/* A cell that does not say where it is comes next. */
static void begin_cell(Part *part, const char **attributes)
{
    static const JssNumberFormat general = {0};
    const char *name = jss_attribute(attributes, "r");
    const JssCellStyles *styles = &part->workbook->styles;
    const char *type = jss_attribute(attributes, "t");
    unsigned long style = strtoul(jss_attribute(attributes, "s"), NULL, 10);
    int column = scan_column(&name);

    column = column == 0 ? part->column + 1 : column - 1;
    if (column <= part->column || column >= JSS_MOST_COLUMNS)
        refuse(part, "cells out of order");
    part->column = column;
    part->type = (char)(strcmp(type, "str") == 0 ? 'i' : *type == '\0' ? 'n' : *type);
    part->format = style < (unsigned long)styles->count ? &styles->items[style] : &general;
    clear_value(part);
}

static JssCell make_cell(Part *part)
{
    JssWorkbook *workbook = part->workbook;
    JssText *texts = &workbook->texts;
    size_t first = texts->length;
    JssCell cell = {.column = (uint16_t)part->column, .kind = JSS_TYPED};

    if (part->value.length == 0) {
        cell.kind = part->has_formula && (part->type != 'i' || !part->has_value) ? JSS_UNCOMPUTED
                                                                                 : JSS_WRITTEN;
    } else if (part->has_formula && workbook->is_uncalculated &&
               strcmp(part->value.data, "0") == 0) {
        cell.kind = JSS_UNCOMPUTED;
    } else if (part->type == 'd') {
        jss_write_iso_time(texts, part->value.data, part->format, workbook->epoch);
        cell.offset = jss_end_cell(texts, first);
    } else if (part->type == 's') {
        unsigned long index = strtoul(part->value.data, NULL, 10);

        if (index >= (unsigned long)workbook->shared.count)
            refuse(part, "a text that is not among the shared strings");
        cell = (JssCell){workbook->shared.items[index], cell.column, JSS_WRITTEN};
    } else if (part->type == 'n' || part->type == 'b') {
        if (part->type == 'b')
            jss_text_add(texts, "%s",
                         part->value.data[0] == '0' || part->value.data[0] == 'f' ? "false"
                                                                                  : "true");
        else
            jss_write_number(texts, part->value.data, part->format, workbook->epoch);
        cell.offset = jss_end_cell(texts, first);
    } else {
        cell.offset = add_text(part);
        cell.kind = part->type == 'i' ? JSS_WRITTEN : JSS_TYPED;
    }
    return cell;
}

static void end_cell(Part *part)
{
    JssCell cell = make_cell(part);

    if (cell.kind == JSS_UNCOMPUTED || part->workbook->texts.data[cell.offset] != '\0')
        JSS_PUSH(part->workbook->host, part->sheet->cells, cell);
    clear_value(part);
}

static void end_row(Part *part)
{
    JssSheet *sheet = part->sheet;

    if (sheet->cells.count >
        (sheet->rows.count > 0 ? sheet->rows.items[sheet->rows.count - 1].end : 0))
        JSS_PUSH(part->workbook->host, sheet->rows, (JssSheetRow){part->line, sheet->cells.count});
}

static void note_merge(Part *part, const char *range)
{
    int column = scan_column(&range) - 1;
    const char *last = range + strcspn(range, ":");

    last += *last == ':';
    scan_column(&last);

    long lines[] = {strtol(range, NULL, 10), strtol(last, NULL, 10)};

    if (column >= 0 && lines[0] > 0 && lines[0] < lines[1] && lines[1] <= MOST_ROWS)
        JSS_PUSH(part->workbook->host, part->merges, (Merge){column, (int)lines[0], (int)lines[1]});
}

/* Gives the rows of each merge its cell, in place of any that it hides. Empty rows stay so. */
static void fill_merges(const Part *part)
{
    JssHost *host = part->workbook->host;
    JssSheet *sheet = part->sheet;
    int own_count = sheet->cells.count;
    int64_t *lines = JSS_NEW(host, int64_t, sheet->rows.count);
    JSS_ARRAY(int64_t)
    keys = {.items = JSS_NEW(host, int64_t, 0)}; /* by cell: its row and its column */

    for (int r = 0; r < sheet->rows.count; r++)
        for (lines[r] = sheet->rows.items[r].line; keys.count < sheet->rows.items[r].end;) {
            int64_t key = (int64_t)r * JSS_MOST_COLUMNS + sheet->cells.items[keys.count].column;

            JSS_PUSH(host, keys, key);
        }
    for (const Merge *merge = part->merges.items; merge < part->merges.items + part->merges.count;
         merge++) {
        int row = jss_first_at_least(lines, sheet->rows.count, merge->first_line);
        int64_t key = (int64_t)row * JSS_MOST_COLUMNS + merge->column;
        int top = jss_first_at_least(keys.items, own_count, key);

        if (top == own_count || keys.items[top] != key || lines[row] != merge->first_line)
            continue;
        for (JssCell cell = sheet->cells.items[top];
             ++row < sheet->rows.count && lines[row] <= merge->last_line; jss_work(host, 2)) {
            JSS_PUSH(host, sheet->cells, cell);
            JSS_PUSH(host, keys, (int64_t)row * JSS_MOST_COLUMNS + merge->column);
        }
    }

    int32_t *order = jss_identity(host, keys.count);
    const JssCell *cells = jss_copy_of(host, sheet->cells.items, keys.count, sizeof *cells);

    jss_sort_by_key(host, order, keys.count, keys.items);
    sheet->cells.count = 0;
    for (int i = 0; i < keys.count; i++)
        if (i + 1 == keys.count || keys.items[order[i + 1]] != keys.items[order[i]]) {
            sheet->cells.items[sheet->cells.count++] = cells[order[i]];
            sheet->rows.items[keys.items[order[i]] / JSS_MOST_COLUMNS].end = sheet->cells.count;
        }
}

/* Drawings and controls have elements named "row" too. */
static void begin_element(void *state, const char *name, const char **attributes)
{
    Part *part = state;
    char letter = (char)(name[0] != '\0' && name[1] == '\0' ? name[0] : 0);

    part->is_in_value = (letter == 'v' || letter == 't') && !part->is_in_reading;
    part->has_value |= part->is_in_value;
    part->has_formula |= letter == 'f';
    if (letter == 'c' && part->is_in_data)
        begin_cell(part, attributes);
    if (letter != 0)
        return;
    if (part->is_in_data && strcmp(name, "row") == 0) {
        end_row(part);
        begin_row(part, attributes);
    } else if (strcmp(name, "is") == 0) {
        part->value.length = 0;
        part->value.data[0] = '\0';
    } else if (strcmp(name, "mergeCell") == 0) {
        note_merge(part, jss_attribute(attributes, "ref"));
    }
    part->is_in_reading |= strcmp(name, "rPh") == 0;
    part->is_in_data |= part->sheet && strcmp(name, "sheetData") == 0;
}

static void end_element(void *state, const char *name)
{
    Part *part = state;

    part->is_in_value = false;
    if (name[0] == 'c' && name[1] == '\0' && part->is_in_data && part->column >= 0) {
        end_cell(part);
    } else if (part->sheet == NULL && strcmp(name, "si") == 0) {
        JSS_PUSH(part->workbook->host, part->workbook->shared,
                 part->value.length > 0 ? add_text(part) : 0);
        clear_value(part);
    } else if (part->is_in_reading && strcmp(name, "rPh") == 0) {
        part->is_in_reading = false;
    } else if (name[0] == 's' && strcmp(name, "sheetData") == 0) {
        part->is_in_data = false;
    }
}

static void take_text(void *state, const char *text, size_t length)
{
    Part *part = state;

    if (!part->is_in_value)
        return;
    if (part->value.length + length > LONGEST_TEXT)
        refuse(part, "a text that is longer than a cell can be");
    jss_text_append(&part->value, text, length);
}

static bool read_part(Part *part, const char *path)
{
    part->value = jss_text_create(part->workbook->host);
    part->merges.items = JSS_NEW(part->workbook->host, Merge, 0);
    part->column = -1;
    return jss_read_part(part->workbook->package, path,
                         (JssXmlReader){begin_element, end_element, take_text, part});
}

void jss_read_shared_strings(JssWorkbook *workbook, const char *path)
{
    read_part(&(Part){.workbook = workbook}, path);
}

void jss_read_worksheet(JssWorkbook *workbook, const char *path, JssSheet *sheet)
{
    Part part = {.workbook = workbook, .sheet = sheet};

    sheet->rows.items = JSS_NEW(workbook->host, JssSheetRow, 0);
    sheet->cells.items = JSS_NEW(workbook->host, JssCell, 0);
    if (!read_part(&part, path))
        jss_refuse_damage(workbook->host,
                          jss_format(workbook->host, "The sheet \"%s\" is missing.", sheet->name));
    end_row(&part);
    if (part.merges.count > 0)
        fill_merges(&part);
}
