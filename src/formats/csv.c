#include "formats/csv.h"

#include <string.h>

/* Records of title that may stand above the header. */
#define MOST_TITLE_RECORDS 50

const char *const jss_field_names[JSS_FIELD_COUNT] = {"job",     "step", "machine", "duration",
                                                      "release", "due",  "weight",  "family"};

/*
 * The length of the blank at `at`, if any: a space, a tab, or a no-break or zero-width space in
 * UTF-8.
 */
static size_t blank_at(const char *at, char delimiter)
{
    static const char *const blanks[] = {"\xC2\xA0", "\xE2\x80\xAF", "\xE2\x80\x8B",
                                         "\xEF\xBB\xBF"};

    for (int i = 0; i < JSS_LENGTH(blanks) && (unsigned char)*at > 127; i++)
        if (strncmp(at, blanks[i], strlen(blanks[i])) == 0)
            return strlen(blanks[i]);
    return *at != delimiter && (*at == ' ' || *at == '\t');
}

static size_t line_end_at(const char *at)
{
    return at[0] == '\r' && at[1] == '\n' ? 2 : at[0] == '\r' || at[0] == '\n';
}

static void read_quoted(JssCsv *csv)
{
    for (csv->next++;; csv->next++) {
        const char *first = csv->next;

        for (; *csv->next != '"' && *csv->next != '\0'; csv->next++)
            csv->next_line += line_end_at(csv->next) == 1;
        csv->has_open_quote |= *csv->next == '\0';

        bool is_doubled = csv->next[0] == '"' && csv->next[1] == '"';

        jss_text_append(&csv->cells, first, (size_t)(csv->next - first) + is_doubled);
        csv->next += *csv->next != '\0';
        if (!is_doubled)
            return;
    }
}

static void trim_last_cell(JssCsv *csv)
{
    JssText *cells = &csv->cells;
    size_t *first = &csv->offsets[csv->cell_count - 1];
    while (blank_at(cells->data + *first, 0) > 0)
        *first += blank_at(cells->data + *first, 0);

    size_t end = *first;
    for (size_t at = *first; at < cells->length;) {
        size_t blank = blank_at(cells->data + at, 0);

        at += blank > 0 ? blank : 1;
        end = blank > 0 ? end : at;
    }
    cells->length = end;
    jss_text_append(cells, "", 1);
}

static void read_cell(JssCsv *csv)
{
    const char stops[] = {csv->delimiter, '\r', '\n', '\0'};

    if (csv->cell_count == csv->offset_capacity) {
        csv->offset_capacity *= 2;
        csv->offsets =
            jss_resize(csv->cells.host, csv->offsets, (size_t)csv->offset_capacity, sizeof(size_t));
    }
    csv->offsets[csv->cell_count++] = csv->cells.length;
    while (blank_at(csv->next, csv->delimiter) > 0)
        csv->next += blank_at(csv->next, csv->delimiter);

    /* A spreadsheet writes ="007" to keep text from being read as a number. */
    csv->next += csv->next[0] == '=' && csv->next[1] == '"';
    if (*csv->next == '"')
        read_quoted(csv);

    size_t length = strcspn(csv->next, stops);

    jss_text_append(&csv->cells, csv->next, length);
    csv->next += length;
    trim_last_cell(csv);
}

bool jss_next_record(JssCsv *csv)
{
    if (*csv->next == '\0' || *csv->next == '\x1A')
        return false;
    csv->line = csv->next_line++;
    csv->cell_count = 0;
    csv->cells.length = 0;
    for (read_cell(csv); *csv->next == csv->delimiter; read_cell(csv))
        csv->next++;
    csv->next += line_end_at(csv->next);
    return true;
}

/* Only letters count, up to a unit in brackets: "Due date" and "DURATION [h]" are fine. */
int jss_field_named(const char *heading)
{
    static const char *const endings[] = {"", "date", "time", "id", "no", "name"};
    char letters[24];
    size_t count = 0;

    for (; *heading != '\0' && !strchr("([", *heading) && count < sizeof letters - 1; heading++)
        if (((*heading | 0x20) >= 'a' && (*heading | 0x20) <= 'z') ||
            (*heading >= '0' && *heading <= '9'))
            letters[count++] = (char)(*heading | 0x20);
    letters[count] = '\0';
    for (int field = 0; field < JSS_FIELD_COUNT; field++) {
        size_t length = strlen(jss_field_names[field]);
        bool is_moment = field == JSS_RELEASE_FIELD || field == JSS_DUE_FIELD;

        for (int i = 0;
             i < JSS_LENGTH(endings) && strncmp(letters, jss_field_names[field], length) == 0; i++)
            if (strcmp(letters + length, endings[i]) == 0 &&
                (i == 0 ||
                 (i <= 2 ? is_moment
                         : field <= JSS_MACHINE_FIELD && (i < 5 || field != JSS_STEP_FIELD))))
                return field;
    }
    return JSS_NONE;
}

static int name_columns(JssCsv *csv)
{
    int count = 0;

    for (int field = 0; field < JSS_FIELD_COUNT; field++)
        csv->columns[field] = JSS_NONE;
    for (int column = 0; column < csv->cell_count; column++) {
        int field = jss_field_named(jss_cell(csv, column));

        if (field != JSS_NONE && csv->columns[field] == JSS_NONE) {
            csv->columns[field] = column;
            count += field < JSS_REQUIRED_FIELD_COUNT;
        }
    }
    csv->header_width = csv->cell_count;
    return count;
}

int jss_find_header(JssHost *host, const char *text, JssCsv *csv)
{
    const char *best_start = text;
    int best_line = 1;
    char best_delimiter = ',';
    int most = 0;

    *csv = (JssCsv){.cells = jss_text_create(host), .offset_capacity = 16};
    csv->offsets = JSS_NEW(host, size_t, csv->offset_capacity);
    for (const char *delimiter = ",;\t|"; *delimiter != '\0'; delimiter++) {
        const char *start = csv->next = text;

        csv->next_line = 1;
        csv->delimiter = *delimiter;
        for (int i = 0;
             i < MOST_TITLE_RECORDS && most < JSS_REQUIRED_FIELD_COUNT && jss_next_record(csv);
             i++, start = csv->next)
            if (name_columns(csv) > most) {
                most = name_columns(csv);
                best_start = start;
                best_line = csv->line;
                best_delimiter = *delimiter;
            }
    }
    csv->next = best_start;
    csv->line = csv->next_line = best_line;
    csv->delimiter = best_delimiter;
    csv->has_open_quote = false;
    csv->cell_count = 0;
    jss_next_record(csv);
    return name_columns(csv);
}
