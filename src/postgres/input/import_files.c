#include "postgres/input/import_files.h"

#include "mb/pg_wchar.h"

#include "formats/xlsx/workbook.h"
#include "postgres/input/file_text.h"
#include "postgres/input/sheet_host.h"
#include "postgres/io/document_json.h"

bool jss_is_for_sheets(JssFormat format)
{
    return format == JSS_SHEET || format == JSS_ORDERS || format == JSS_TABLES;
}

static JssDocument *read_sheets(JssImportCall *import, JssSheets sheets)
{
    JssDocument *document = jss_document_create(import->host);

    import->format = jss_import_sheets(document, import->before, sheets, &import->options);
    return document;
}

static JssDocument *read_file(JssImportCall *import, JssSheets own, const char *name)
{
    JssSheets sheets = {JSS_NEW(import->host, JssSheet, 0)};

    jss_add_file(import->host, &sheets, own, name);
    return read_sheets(import, sheets);
}

void jss_set_if_given(JssDocument *document, size_t offset, const char *text)
{
    if (text)
        jss_document_set(document, offset, text);
}

static const char *require_text(JssHost *host, const char *content)
{
    if (content[strspn(content, " \t\r\n")] == '\0')
        jss_refuse(host, JSS_ERROR_ARGUMENT, "the file", "is empty", NULL,
                   "Check that the export is complete.");
    return content;
}

JssDocument *jss_import_text(JssImportCall *import, const char *content, const char *name)
{
    JssHost *host = import->host;
    const JssImportOptions *options = &import->options;
    JssDocument *document = NULL;

    require_text(host, content);
    if (import->format == JSS_TABLES)
        jss_refuse(host, JSS_ERROR_ARGUMENT, "the file", "is no .xlsx workbook", NULL,
                   "Pass a workbook as bytea, or leave the format out.");
    if (import->format == JSS_ANY_FORMAT)
        import->format = jss_guess_format(host, content);
    if (jss_is_for_sheets(import->format) ||
        (import->format == JSS_ANY_FORMAT && options->for_sheets))
        return read_file(import, jss_open_text(host, content), name);
    if (import->format == JSS_JSON) {
        content = jss_host_text(host, content);
        document = jss_read_json(host, content, strlen(content));
    } else {
        document = jss_document_create(host);
        import->format = jss_read_benchmark(document, content, import->format);
    }
    if (import->before || options->for_sheets)
        jss_refuse_option(
            host, import->before ? "replace" : options->for_sheets,
            psprintf("is for sheets, and the file has the format %s",
                     jss_format_names[import->format]),
            import->before ? "Delete the problem and import the file, in one transaction." : NULL);
    jss_set_if_given(document, offsetof(JssProblemRow, origin), options->clock.origin);
    jss_set_if_given(document, offsetof(JssProblemRow, time_unit), options->clock.time_unit);
    jss_set_if_given(document, offsetof(JssProblemRow, time_zone), options->clock.time_zone);
    return document;
}

/* Another day's file may well be in UTF-8. */
static const char *file_text(const JssImportCall *import, const char *bytes, size_t length)
{
    bool is_outdated = import->options.is_encoding_remembered &&
                       pg_encoding_verifymbstr(PG_UTF8, bytes, (int)length) == (int)length;

    return jss_file_text(import->host, bytes, length,
                         is_outdated ? NULL : import->options.encoding);
}

static void name_file(void *name)
{
    if (name)
        errcontext("while opening the file \"%s\"", (const char *)name);
}

JssDocument *jss_import_files(JssImportCall *import, const Datum *files, char **names, int count)
{
    JssHost *host = import->host;
    JssSheets sheets = {JSS_NEW(host, JssSheet, 0)};

    for (int i = 0; i < count; i++) {
        const bytea *file = DatumGetByteaPP(files[i]);
        const char *bytes = VARDATA_ANY(file);
        size_t length = VARSIZE_ANY_EXHDR(file);
        const char *name = names[i] && host->from_utf8
                               ? pg_server_to_any(names[i], (int)strlen(names[i]), PG_UTF8)
                               : names[i];
        ErrorContextCallback context = {error_context_stack, name_file,
                                        count > 1 ? names[i] : NULL};
        bool is_workbook = jss_is_workbook(bytes, length);

        if (count == 1 && !is_workbook)
            return jss_import_text(import, file_text(import, bytes, length), name);
        if (import->format != JSS_ANY_FORMAT && !jss_is_for_sheets(import->format))
            jss_refuse(host, JSS_ERROR_ARGUMENT, "the file",
                       is_workbook ? "is a workbook or an archive" : "is one of several", NULL,
                       "Leave the format out.");
        error_context_stack = &context;
        jss_add_file(
            host, &sheets,
            is_workbook ? jss_open_workbook(host, bytes, length)
                        : jss_open_text(host, require_text(host, file_text(import, bytes, length))),
            name);
        error_context_stack = context.previous;
    }
    return read_sheets(import, sheets);
}
