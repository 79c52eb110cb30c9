/*
 * The guess at a file's format, and the reader of sheets. The input's length picks the options. A
 * second sheet behind a form feed replaces the first, and vertical tabs part the files of one
 * import.
 */
#include "harness.h"

#include <string.h>

#include "document/changes.h"
#include "floor/settle.h"
#include "model/problem.h"
#include "support/plain_sheets.h"

static JssSheets open_files(JssHost *host, const char *text)
{
    JssSheets sheets = {.items = JSS_NEW(host, JssSheet, 0)};

    for (const char *at = text; at; at = strchr(at, '\v') ? strchr(at, '\v') + 1 : NULL)
        jss_add_file(host, &sheets,
                     jss_open_text(host, jss_format(host, "%.*s", (int)strcspn(at, "\v"), at)),
                     NULL);
    return sheets;
}

static void read_sheet(JssDocument *document, const JssDocument *before, const char *text,
                       size_t size)
{
    static const int64_t ticks[] = {JSS_MINUTE, JSS_MINUTE, JSS_HOUR, 1,
                                    INT64_C(1000000000000000000)};
    JssImport import = plain_import(document, open_files(document->host, text));

    import.before = before;
    import.clock.tick = ticks[size % JSS_LENGTH(ticks)];
    import.clock.origin = size % 2 ? JSS_NULL : import.clock.now - JSS_DAY;
    import.options.format = size % 11 < 3 ? JSS_ORDERS : JSS_ANY_FORMAT;
    import.options.decimal_mark = "\0\0\0\0\0.,"[size % 7];
    import.options.date_order = (JssDateOrder)(size % 3);
    import.options.means_both = size % 13 < 4;
    import.options.is_same_step_given = size % 13 < 9;
    import.options.columns.items[0] =
        (JssKeyValue){"X", size % 4 ? "duration (h/100)" : "due", false};
    import.options.columns.count = size % 17 == 0;
    jss_guess_format(document->host, text);
    jss_read_sheets(&import);
    if (import.questions.count > 0)
        jss_refuse(document->host, JSS_ERROR_ARGUMENT, "the import", "has questions", NULL, NULL);
    jss_document_finish(document);
    jss_find_changes(before, document);
}

void fuzz_input(JssDocument *document, const char *input, size_t size)
{
    const char *second = strchr(input, '\f');

    read_sheet(document, NULL, jss_format(document->host, "%.*s", (int)strcspn(input, "\f"), input),
               size);
    if (second) {
        const JssDocument *before = document;

        document = jss_document_create(document->host);
        read_sheet(document, before, second + 1, size);
    }
    jss_settle_document(document, JSS_NULL);
    jss_problem_build(document);
}
