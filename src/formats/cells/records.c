#include "formats/cells/records.h"

#include <string.h>

#include "formats/cells/cells.h"

JssRecords jss_records_create(JssHost *host, const JssSheet *sheet)
{
    return (JssRecords){.host = host,
                        .sheet = sheet,
                        .delimiter = sheet->is_in_workbook ? '\0' : ',',
                        .next = {0, 1},
                        .cells = {.items = JSS_NEW(host, JssCell, 0)},
                        .places = sheet->is_in_workbook ? JSS_NEW(host, uint16_t, JSS_MOST_COLUMNS)
                                                        : NULL,
                        .unquoted = jss_text_create(host)};
}

/*
 * The length of the blank at `at`, if any: a space, a tab, the mark that DOS ends a file with, or a
 * no-break or zero-width space. Within a cell, which has no delimiter, a line break is one too.
 */
static size_t blank_at(const char *at, char delimiter)
{
    static const char *const blanks[] = {"\xC2\xA0", "\xE2\x80\xAF", "\xE2\x80\x8B",
                                         "\xEF\xBB\xBF"};

    for (int i = 0; i < JSS_LENGTH(blanks) && (unsigned char)*at > 127; i++)
        if (strncmp(at, blanks[i], strlen(blanks[i])) == 0)
            return strlen(blanks[i]);
    return *at != delimiter && (*at == ' ' || *at == '\t' || *at == '\x1A' ||
                                (delimiter == 0 && (*at == '\r' || *at == '\n')));
}

static size_t line_end_at(const char *at)
{
    return at[0] == '\r' && at[1] == '\n' ? 2 : at[0] == '\r' || at[0] == '\n';
}

uint32_t jss_end_cell(JssText *text, size_t first)
{
    text->data[text->length] = '\0';
    while (blank_at(text->data + first, 0) > 0)
        first += blank_at(text->data + first, 0);

    size_t end = first;

    for (size_t at = first; at < text->length;) {
        size_t blank = blank_at(text->data + at, 0);

        at += blank > 0 ? blank : 1;
        end = blank > 0 ? end : at;
    }
    text->length = end;
    jss_text_append(text, "", 1);
    return (uint32_t)first;
}

/* A spreadsheet writes ="007" to keep text from being read as a number, and may quote that again.
 */
static void unwrap_formula(JssText *text, size_t first)
{
    const char *cell = text->data + first;
    size_t end = first;

    if (text->length < first + 3 || cell[0] != '=' || cell[1] != '"' ||
        text->data[text->length - 1] != '"')
        return;
    for (size_t at = first + 2; at + 1 < text->length; at += 1 + (text->data[at] == '"'))
        text->data[end++] = text->data[at];
    text->length = end;
}

/* From the opening quote. Returns what follows the closing one. */
static const char *read_quoted(JssRecords *records, const char *at)
{
    for (at++;; at++) {
        const char *first = at;

        for (; *at != '"' && *at != '\0'; at++)
            records->next.line += line_end_at(at) == 1;
        records->has_open_quote |= *at == '\0';

        bool is_doubled = at[0] == '"' && at[1] == '"';

        jss_text_append(&records->unquoted, first, (size_t)(at - first) + is_doubled);
        at += *at != '\0';
        if (!is_doubled)
            return at;
    }
}

static const char *read_cell(JssRecords *records, const char *at)
{
    const char stops[] = {records->delimiter, '\r', '\n', '\0'};
    size_t first = records->unquoted.length;

    while (blank_at(at, records->delimiter) > 0)
        at += blank_at(at, records->delimiter);
    at += at[0] == '=' && at[1] == '"';
    if (*at == '"')
        at = read_quoted(records, at);

    size_t length = strcspn(at, stops);

    jss_text_append(&records->unquoted, at, length);
    unwrap_formula(&records->unquoted, first);
    JSS_PUSH(records->host, records->cells,
             (JssCell){.offset = jss_end_cell(&records->unquoted, first)});
    return at + length;
}

static bool read_line(JssRecords *records)
{
    const char *at = records->sheet->text + records->next.at;

    if (*at == '\0')
        return false;
    records->line = records->next.line++;
    records->unquoted.length = 0;
    records->has_open_quote = false;
    for (at = read_cell(records, at); *at == records->delimiter;)
        at = read_cell(records, at + 1);
    records->width = records->cells.count;
    records->has_line_end = *at != '\0';
    records->next.at = (size_t)(at - records->sheet->text) + line_end_at(at);
    return true;
}

static bool read_row(JssRecords *records)
{
    const JssSheet *sheet = records->sheet;

    if (records->next.at == (size_t)sheet->rows.count)
        return false;

    const JssSheetRow *row = &sheet->rows.items[records->next.at++];

    records->line = row->line;
    for (int i = row == sheet->rows.items ? 0 : row[-1].end; i < row->end; i++) {
        JssCell cell = sheet->cells.items[i];

        records->places[cell.column] = (uint16_t)records->cells.count;
        records->width = cell.column + 1;
        JSS_PUSH(records->host, records->cells, cell);

        /* Any number of cells may share one long text. */
        jss_work(records->host, (int64_t)(strlen(sheet->text + cell.offset) / 16));
    }
    jss_work(records->host, records->cells.count);
    return true;
}

bool jss_read_record(JssRecords *records)
{
    records->cells.count = records->width = 0;
    return records->sheet->is_in_workbook ? read_row(records) : read_line(records);
}

const char *jss_sheet_text(JssHost *host, const JssSheet *sheet)
{
    if (sheet->is_in_workbook)
        return jss_format(host, sheet->file ? "the sheet \"%s\" in \"%s\"" : "the sheet \"%s\"",
                          sheet->name, sheet->file);
    return sheet->file ? jss_format(host, "the file \"%s\"", sheet->file) : NULL;
}

const char *jss_line_text(const JssRecords *records, int line)
{
    const char *sheet = jss_sheet_text(records->host, records->sheet);

    return sheet ? jss_format(records->host, "%s %d of %s", records->places ? "row" : "line", line,
                              sheet)
                 : jss_format(records->host, "line %d", line);
}

void jss_refuse_record(const JssRecords *records, int line, int column, const char *complaint,
                       const char *hint)
{
    JssHost *host = records->host;
    const char *sheet = jss_sheet_text(host, records->sheet);
    char letters[8] = {0};
    char *first = letters + sizeof letters - 1;

    hint = hint ? jss_host_text(host, hint) : NULL;
    if (sheet == NULL)
        jss_refuse_file(host, (JssTextPosition){line, column + 1}, complaint, hint);
    for (int rest = column; rest >= 0; rest = rest / 26 - 1)
        *--first = (char)('A' + rest % 26);
    jss_refuse(host, JSS_ERROR_ARGUMENT, "the file", jss_host_text(host, complaint),
               records->places ? jss_format(host, "This is in cell %s%d of %s.", first, line,
                                            jss_host_text(host, sheet))
                               : jss_format(host, "This is at line %d, column %d of %s.", line,
                                            column + 1, jss_host_text(host, sheet)),
               hint);
}

JssSheets jss_open_text(JssHost *host, const char *text)
{
    JssSheets sheets = {JSS_NEW(host, JssSheet, 1), 1, 1};

    *sheets.items = (JssSheet){.text = text, .epoch = JSS_EPOCH_1900};
    return sheets;
}

void jss_add_file(JssHost *host, JssSheets *sheets, JssSheets more, const char *file)
{
    const char *name = file && strrchr(file, '/') ? strrchr(file, '/') + 1 : file;

    for (JssSheet *sheet = more.items; sheet < more.items + more.count; sheet++) {
        sheet->file = name;
        sheet->is_whole_file = more.count == 1;
        if (name && !sheet->is_in_workbook)
            sheet->name = jss_format(host, "%.*s", (int)strcspn(name, "."), name);
        JSS_PUSH(host, *sheets, *sheet);
    }
}
