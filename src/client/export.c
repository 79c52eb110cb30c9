/* jss export. */
#include <regex.h>
#include <stdlib.h>
#include <string.h>

#include "client/command.h"

#define LONGEST_LITERAL 250 /* in a spreadsheet's formula */

/* What a spreadsheet takes for a formula; for a value; and for a number that it shows as it is. */
static const char *const patterns[] = {
    "^[[:space:]]*([-=+@]|\xEF\xBC(\x9D|\x8B|\x8D|\xA0))|^[\t\r\n']",
    "^([[:space:]($.,]|\xC2\xA3|\xE2\x82\xAC)*[0-9]|^ *(true|false|#.*) *$|"
    "^ *(jan|feb|mar|m\xC3\xA4r|apr|ma[iy]|jun|jul|aug|sep|o[ck]t|nov|de[cz])[a-z]*[ "
    "./-]*[0-9]{1,4} *$",
    "^[1-9][0-9]{0,10}$"};

enum {
    FORMULA,
    VALUE,
    PLAIN_NUMBER,
    PATTERN_COUNT
};

typedef struct Writer {
    FILE *stream;
    char separator;
    bool is_raw;
    regex_t patterns[PATTERN_COUNT];
} Writer;

static bool matches(const Writer *writer, int pattern, const char *text)
{
    return regexec(&writer->patterns[pattern], text, 0, NULL, 0) == 0;
}

/* A name that a spreadsheet would change is written as ="0010", and one that it would run as '=A1.
 */
static void write_cell(const Writer *writer, const char *text, bool is_name)
{
    bool is_guarded = is_name && !writer->is_raw && !matches(writer, PLAIN_NUMBER, text);
    bool is_value = is_guarded && matches(writer, VALUE, text);
    bool is_marked = (is_guarded && matches(writer, FORMULA, text)) ||
                     (is_value && (strlen(text) > LONGEST_LITERAL || strpbrk(text, "\"\r\n")));
    bool is_literal = is_value && !is_marked;
    const char *quote =
        is_literal || strpbrk(text, "\"\r\n,;\t") || strchr(text, writer->separator) ? "\"" : "";

    (void)fprintf(writer->stream, "%s%s", quote, is_marked ? "'" : is_literal ? "=\"\"" : "");
    for (const char *at = text; *at != '\0'; at++)
        (void)(*at == '"' ? fputs("\"\"", writer->stream) : fputc(*at, writer->stream));
    (void)fprintf(writer->stream, "%s%s", is_literal ? "\"\"" : "", quote);
}

/* The names are in the columns job and machine. */
static void write_rows(const Writer *writer, const PGresult *rows)
{
    for (int r = -1; r < PQntuples(rows); r++)
        for (int c = 0; c < PQnfields(rows); c++) {
            write_cell(writer, r < 0 ? PQfname(rows, c) : PQgetvalue(rows, r, c),
                       r >= 0 && (c == PQfnumber(rows, "job") || c == PQfnumber(rows, "machine")));
            (void)(c + 1 < PQnfields(rows) ? fputc(writer->separator, writer->stream)
                                           : fputs("\r\n", writer->stream));
        }
}

/* Excel needs the mark to read UTF-8, and some systems stumble over it. */
static void write_csv(const JssCommand *command, const PGresult *rows, char separator)
{
    char *text = NULL;
    size_t length = 0;
    Writer writer = {jss_need(open_memstream(&text, &length)), separator,
                     command->flags[JSS_FLAG_RAW] != NULL};
    bool needs_mark = false;

    for (int i = 0; i < PATTERN_COUNT; i++)
        jss_need(regcomp(&writer.patterns[i], patterns[i], REG_EXTENDED | REG_ICASE | REG_NOSUB) ==
                         0
                     ? &writer
                     : NULL);
    (void)fputs("\xEF\xBB\xBF", writer.stream);
    write_rows(&writer, rows);
    jss_need(fclose(writer.stream) == 0 ? text : NULL);
    for (size_t at = 3; at < length && !writer.is_raw; at++)
        needs_mark |= (unsigned char)text[at] > 127;

    size_t first =
        needs_mark && PQclientEncoding(command->session.connection) == pg_char_to_encoding("UTF8")
            ? 0
            : 3;

    jss_write_file(command->word_count > 1 ? command->words[1] : "-", text + first, length - first);
    for (int i = 0; i < PATTERN_COUNT; i++)
        regfree(&writer.patterns[i]);
    free(text);
}

#define LOCAL(column)                                                                              \
    "coalesce(to_char(timezone(r.time_zone, d." column                                             \
    "s_at), 'YYYY-MM-DD HH24:MI' || CASE WHEN extract(second FROM r.time_unit) > 0 THEN ':SS' "    \
    "ELSE '' END), d." column "_time::text) AS " column "s"
#define DATES                                                                                      \
    LOCAL("start")                                                                                 \
    ", " LOCAL("end") " FROM @jss_runs r, @jss_dates(r.run, $2) d WHERE r.run = $1 AND "           \
                      "(d.changed OR NOT $3)"

void jss_export_command(JssCommand *command)
{
    const char *separator = jss_flag_or(command, JSS_FLAG_SEPARATOR, ",");

    if (strlen(separator) != 1 || strchr("\"\r\n", *separator))
        jss_give_up(JSS_EXIT_MISUSED, "the separator has to be one character, such as ;");
    jss_open_session(command);

    char *run = jss_choose_run(command, JSS_FLAG_RUN);
    char *since = command->flags[JSS_FLAG_SINCE] ? jss_choose_run(command, JSS_FLAG_SINCE) : NULL;
    PGresult *rows = jss_run(
        command,
        command->flags[JSS_FLAG_ORDERS] ? "SELECT d.job, " DATES " AND d.step IS NULL ORDER BY 1"
                                        : "SELECT d.job, d.step, d.machine, " DATES
                                          " AND d.step IS NOT NULL ORDER BY 1, 2",
        JSS_TEXTS(run, since, since || command->flags[JSS_FLAG_CHANGED] ? "t" : "f"));

    write_csv(command, rows, *separator);
    (void)fprintf(stderr, "Run %s has %d such date%s.\n", run, PQntuples(rows),
                  PQntuples(rows) == 1 ? "" : "s");
    PQclear(rows);
    free(since);
    free(run);
}
