/* jss_import and jss_export. */
#include "postgres/backend_host.h"

#include "funcapi.h"
#include "mb/pg_wchar.h"
#include "utils/jsonb.h"

#include "postgres/document_json.h"
#include "postgres/table_io.h"
#include "postgres/values.h"

#define BYTE_ORDER_MARK "\xEF\xBB\xBF"

static void import_text(FunctionCallInfo fcinfo, const char *content, size_t length)
{
    jss_require_arg(fcinfo, 0, "problem");
    jss_require_arg(fcinfo, 2, "format");
    jss_require_no_options(fcinfo, 3);

    const char *name = text_to_cstring(PG_GETARG_TEXT_PP(0));
    const char *format = text_to_cstring(PG_GETARG_TEXT_PP(2));

    if (strcmp(format, "auto") != 0 && strcmp(format, "json") != 0)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("unknown format \"%s\" for problem \"%s\"", format, name),
                errhint("Use auto or json."));
    if (jss_query((JssQuery){"SELECT FROM @jss_problems WHERE problem = $1",
                             JSS_ARGS(jss_text_arg(name))}) > 0)
        ereport(
            ERROR, errcode(ERRCODE_UNIQUE_VIOLATION), errmsg("problem \"%s\" already exists", name),
            errhint("Choose another name, or delete it from jss_problems first; its runs stay."));

    JssHost *host = jss_host_create(name, jss_memory_limit());
    JssDocument *document = jss_read_json(host, content, length);

    jss_document_finish(document);
    for (JssTable table = 0; table < JSS_INPUT_TABLE_COUNT; table++)
        jss_write_rows(document, &document->tables[table], jss_text_arg(name));
    InitMaterializedSRF(fcinfo, 0);
    jss_return_row(fcinfo, (JssArg[]){jss_text_arg(name), jss_text_arg("json"),
                                      jss_integer_arg(document->tables[JSS_MACHINES].count),
                                      jss_integer_arg(document->tables[JSS_JOBS].count),
                                      jss_integer_arg(document->tables[JSS_OPERATIONS].count)});
    jss_host_destroy(host);
}

static size_t mark_length(const char *content, size_t length)
{
    return length >= 3 && memcmp(content, BYTE_ORDER_MARK, 3) == 0 ? 3 : 0;
}

JSS_SQL_FUNCTION(jss_sql_import_text)
{
    jss_require_arg(fcinfo, 1, "content");

    const text *content = PG_GETARG_TEXT_PP(1);
    size_t skipped = mark_length(VARDATA_ANY(content), VARSIZE_ANY_EXHDR(content));

    import_text(fcinfo, VARDATA_ANY(content) + skipped, VARSIZE_ANY_EXHDR(content) - skipped);
    return 0;
}

JSS_SQL_FUNCTION(jss_sql_import_bytes)
{
    jss_require_arg(fcinfo, 1, "content");

    const bytea *content = PG_GETARG_BYTEA_PP(1);
    size_t skipped = mark_length(VARDATA_ANY(content), VARSIZE_ANY_EXHDR(content));
    const char *bytes = VARDATA_ANY(content) + skipped;
    size_t length = VARSIZE_ANY_EXHDR(content) - skipped;
    const char *converted = pg_any_to_server(bytes, (int)length, PG_UTF8);

    import_text(fcinfo, converted, converted == bytes ? length : strlen(converted));
    return 0;
}

JSS_SQL_FUNCTION(jss_sql_export)
{
    jss_require_arg(fcinfo, 0, "problem");
    jss_require_no_options(fcinfo, 1);

    JssHost *host = jss_host_create(text_to_cstring(PG_GETARG_TEXT_PP(0)), jss_memory_limit());
    JssDocument *document = jss_read_problem(host);
    StringInfoData json;

    jss_document_finish(document);
    initStringInfo(&json);
    jss_write_json(document, &json, NULL, NULL);
    jss_host_destroy(host);
    return DirectFunctionCall1(jsonb_in, CStringGetDatum(json.data));
}
