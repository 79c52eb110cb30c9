#include "formats/xlsx/worksheet.h"

#include <stdlib.h>
#include <string.h>

#include "formats/cells/cells.h"

/* A spreadsheet's own limits. A character has up to four bytes. */
#define MOST_COLUMNS 16384
#define MOST_ROWS 1048576
#define LONGEST_TEXT (4 * 32767)

/* Shared strings and cells have their text in the same elements. */
typedef struct Part {
    JssWorkbook *workbook;
    JssSheet *sheet; /* NULL for the shared strings */
    JssText value;
    bool is_in_value;
    bool is_in_reading; /* of Japanese characters, which is no part of the text */

    int line;
    int column;
    char type;
    bool has_formula;
    bool has_value;
    JssNumberFormat format;
} Part;

static _Noreturn void refuse(const Part *part, const char *fault)
{
    JssHost *host = part->workbook->host;

    jss_refuse_damage(host, part->sheet ? jss_format(host, "Row %d of the sheet \"%s\" has %s.",
                                                     part->line, part->sheet->name, fault)
                                        : jss_format(host, "Its shared strings have %s.", fault));
}

/* Control characters are written as _x000D_, and a text that looks so begins with _x005F_. */
static uint32_t add_text(Part *part)
{
    JssText *texts = &part->workbook->texts;
    size_t first = texts->length;
    const char *at = part->value.data;

    for (const char *escape; (escape = strstr(at, "_x00")) != NULL;) {
        char *end = NULL;
        long code =
            strspn(escape + 4, JSS_DIGITS "ABCDEFabcdef") == 2 ? strtol(escape + 4, &end, 16) : 0;
        bool is_escape = end && *end == '_' && code < 128;

        jss_text_append(texts, at, (size_t)(escape - at) + (is_escape ? 0 : 2));
        jss_text_append(texts, (char[]){(char)code}, is_escape && code > 0);
        at = is_escape ? end + 1 : escape + 2;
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

/* A cell that does not say where it is comes next. */
static void begin_cell(Part *part, const char **attributes)
{
    const JssCellStyles *styles = &part->workbook->styles;
    const char *type = jss_attribute(attributes, "t");
    unsigned long style = strtoul(jss_attribute(attributes, "s"), NULL, 10);
    int column = 0;

    for (const char *at = jss_attribute(attributes, "r");
         (*at | 0x20) >= 'a' && (*at | 0x20) <= 'z' && column <= MOST_COLUMNS; at++)
        column = 26 * column + (*at | 0x20) - 'a' + 1;
    column = column == 0 ? part->column + 1 : column - 1;
    if (column <= part->column || column >= MOST_COLUMNS)
        refuse(part, "cells out of order");
    part->column = column;
    part->type = (char)(strcmp(type, "str") == 0 ? 'i' : *type == '\0' ? 'n' : *type);
    part->format =
        style < (unsigned long)styles->count ? styles->items[style] : (JssNumberFormat){0};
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

static void begin_element(void *state, const char *name, const char **attributes)
{
    Part *part = state;
    char letter = (char)(name[0] != '\0' && name[1] == '\0' ? name[0] : 0);

    part->is_in_value = (letter == 'v' || letter == 't') && !part->is_in_reading;
    part->has_value |= part->is_in_value;
    part->has_formula |= letter == 'f';
    if (letter == 'c' && part->sheet) {
        begin_cell(part, attributes);
    } else if (letter == 0 && part->sheet && strcmp(name, "row") == 0) {
        end_row(part);
        begin_row(part, attributes);
    } else if (letter == 0 && strcmp(name, "rPh") == 0) {
        part->is_in_reading = true;
    }
}

static void end_element(void *state, const char *name)
{
    Part *part = state;

    part->is_in_value = false;
    if (name[0] == 'c' && name[1] == '\0' && part->sheet && part->column >= 0) {
        end_cell(part);
    } else if (part->sheet == NULL && strcmp(name, "si") == 0) {
        JSS_PUSH(part->workbook->host, part->workbook->shared,
                 part->value.length > 0 ? add_text(part) : 0);
        clear_value(part);
    } else if (part->is_in_reading && strcmp(name, "rPh") == 0) {
        part->is_in_reading = false;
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
}
