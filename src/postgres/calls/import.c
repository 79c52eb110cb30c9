/* jss_import, jss_copy and jss_export. */
#include "postgres/backend_host.h"

#include <math.h>

#include "common/string.h"
#include "funcapi.h"
#include "mb/pg_wchar.h"
#include "utils/jsonb.h"
#include "utils/timestamp.h"

#include "formats/formats.h"
#include "postgres/io/document_json.h"
#include "postgres/io/file_text.h"
#include "postgres/io/locks.h"
#include "postgres/io/table_io.h"
#include "postgres/io/values.h"

enum {
    ENCODING,
    OBJECTIVE,
    ORIGIN,
    TIME_UNIT,
    TIME_ZONE,
    DECIMAL,
    DATE_ORDER,
    OPTION_COUNT
};

static const char *const option_names[OPTION_COUNT] = {
    "encoding", "objective", "origin", "time_unit", "time_zone", "decimal", "date_order"};

typedef struct Import {
    JssHost *host;
    JssFormat format;
    const char *options[OPTION_COUNT]; /* NULL if not given */
} Import;

static _Noreturn void refuse_option(const Import *import, const char *name, const char *complaint,
                                    const char *hint)
{
    jss_refuse(import->host, JSS_ERROR_ARGUMENT, psprintf("option \"%s\"", name), complaint, NULL,
               hint);
}

static void read_options(Import *import, Jsonb *options)
{
    JsonbIterator *iterator = JsonbIteratorInit(&options->root);
    JsonbValue value;
    int option = 0;

    if (!JB_ROOT_IS_OBJECT(options))
        jss_refuse(import->host, JSS_ERROR_ARGUMENT, "the options", "are not a JSON object", NULL,
                   "Write them as '{\"date_order\": \"dmy\"}'.");
    for (JsonbIteratorToken token;
         (token = JsonbIteratorNext(&iterator, &value, true)) != WJB_DONE;) {
        const char *string = (token == WJB_KEY || token == WJB_VALUE) && value.type == jbvString
                                 ? pnstrdup(value.val.string.val, value.val.string.len)
                                 : NULL;

        if (token == WJB_VALUE && string == NULL)
            refuse_option(import, option_names[option], "is not a string", NULL);
        if (token == WJB_VALUE)
            import->options[option] = string;
        if (token != WJB_KEY || string == NULL)
            continue;
        for (option = 0; strcmp(option_names[option], string) != 0;)
            if (++option == OPTION_COUNT)
                refuse_option(import, string, "is unknown",
                              "jss_import takes encoding, objective, origin, time_unit, time_zone, "
                              "decimal and date_order.");
    }
}

static void require_new_name(const char *name)
{
    if (jss_shows_problem(name, NULL))
        ereport(
            ERROR, errcode(ERRCODE_UNIQUE_VIOLATION), errmsg("problem \"%s\" already exists", name),
            errhint("Choose another name, or delete it from jss_problems first; its runs stay."));
}

static Import begin_import(FunctionCallInfo fcinfo)
{
    jss_require_arg(fcinfo, 0, "problem");
    jss_require_arg(fcinfo, 1, "content");
    jss_require_arg(fcinfo, 2, "format");

    Import import = {
        .host = jss_host_create(text_to_cstring(PG_GETARG_TEXT_PP(0)), jss_memory_limit())};
    const char *name = import.host->subject;
    const char *format = text_to_cstring(PG_GETARG_TEXT_PP(2));

    while (strcmp(jss_format_names[import.format], format) != 0)
        if (++import.format == JSS_FORMAT_COUNT)
            ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                    errmsg("unknown format \"%s\" for problem \"%s\"", format, name),
                    errhint("Use auto, json, csv, orlib, taillard, fjs or fjs_due."));
    if (!PG_ARGISNULL(3))
        read_options(&import, PG_GETARG_JSONB_P(3));
    jss_lock_input();
    require_new_name(name);
    return import;
}

/* 0 if the option is not given, and otherwise 1 or 2. */
static int choose(const Import *import, int option, const char *first, const char *second)
{
    const char *given = import->options[option];

    if (given && pg_strcasecmp(given, first) != 0 && pg_strcasecmp(given, second) != 0)
        refuse_option(import, option_names[option], "has an invalid value",
                      psprintf("Use \"%s\" or \"%s\".", first, second));
    return given == NULL ? 0 : 1 + (pg_strcasecmp(given, second) == 0);
}

static int64_t to_moment(void *zone, int64_t local)
{
    return jss_local_to_moment(zone, local);
}

static int64_t to_local(void *zone, int64_t moment)
{
    return jss_moment_to_local(zone, moment);
}

static void read_sheet(Import *import, JssDocument *document, const char *content)
{
    const char **options = import->options;
    const char *zone_name = options[TIME_ZONE] ? options[TIME_ZONE] : "UTC";
    text *zone = cstring_to_text(zone_name);
    Datum unit = DirectFunctionCall3(
        interval_in, CStringGetDatum(options[TIME_UNIT] ? options[TIME_UNIT] : "1 minute"),
        ObjectIdGetDatum(InvalidOid), Int32GetDatum(-1));
    double seconds = jss_interval_seconds(DatumGetIntervalP(unit));

    if (seconds <= 0 || seconds > 1e12)
        refuse_option(import, "time_unit", "is out of range",
                      "Give a length such as \"1 minute\".");

    JssSheetSettings settings = {
        .tick = llround(seconds * USECS_PER_SEC),
        .origin = JSS_NULL,
        .today = jss_moment_to_local(zone, GetCurrentTimestamp() + JSS_EPOCH_SHIFT),
        .decimal_mark = "\0.,"[choose(import, DECIMAL, ".", ",")],
        .date_order = choose(import, DATE_ORDER, "dmy", "mdy"),
        .to_moment = to_moment,
        .to_local = to_local,
        .zone = zone};

    if (options[ORIGIN]) {
        TimestampTz origin = jss_read_time(options[ORIGIN], zone_name);

        if (origin < -JSS_EPOCH_SHIFT * 60 || origin > JSS_EPOCH_SHIFT * 260)
            refuse_option(import, "origin", "is out of range",
                          "Give a time such as \"2027-01-04 06:00\".");
        settings.origin = origin + JSS_EPOCH_SHIFT;
    }
    jss_read_sheet(document, content, &settings);
    if (settings.ignored_columns)
        ereport(NOTICE, errmsg("ignoring the columns %s",
                               jss_host_text(import->host, settings.ignored_columns)));
    if (settings.origin != JSS_NULL && options[ORIGIN] == NULL) {
        options[ORIGIN] = jss_timestamp_text(settings.origin - JSS_EPOCH_SHIFT);
        ereport(NOTICE, errmsg("the plan begins at %s", options[ORIGIN]),
                errhint("The options origin and time_zone change that."));
    }
}

static JssDocument *read_json(JssHost *host, const char *utf8)
{
    const char *text = jss_host_text(host, utf8);

    return jss_read_json(host, text, strlen(text));
}

/* The content is in UTF-8. */
static JssDocument *read_file(Import *import, const char *content)
{
    static const size_t columns[] = {[OBJECTIVE] = offsetof(JssProblemRow, objective),
                                     [ORIGIN] = offsetof(JssProblemRow, origin),
                                     [TIME_UNIT] = offsetof(JssProblemRow, time_unit),
                                     [TIME_ZONE] = offsetof(JssProblemRow, time_zone)};
    JssDocument *document = NULL;

    if (import->format == JSS_ANY_FORMAT)
        import->format = jss_guess_format(import->host, content);
    document = import->format == JSS_JSON ? read_json(import->host, content)
                                          : jss_document_create(import->host);
    if (import->format == JSS_SHEET)
        read_sheet(import, document, content);
    else if (import->format != JSS_JSON)
        import->format = jss_read_benchmark(document, content, import->format);
    for (int option = OBJECTIVE; option <= TIME_ZONE; option++)
        if (import->options[option])
            jss_document_set(document, columns[option], import->options[option]);
    jss_document_finish(document);
    return document;
}

static void store(FunctionCallInfo fcinfo, const JssDocument *document, const char *problem,
                  const char *format)
{
    JssArg name = jss_text_arg(problem);

    for (JssTable table = 0; table < JSS_INPUT_TABLE_COUNT; table++)
        jss_write_rows(document, &document->tables[table], name);
    InitMaterializedSRF(fcinfo, 0);
    jss_return_row(fcinfo, (JssArg[]){name, jss_text_arg(format),
                                      jss_integer_arg(document->tables[JSS_MACHINES].count),
                                      jss_integer_arg(document->tables[JSS_JOBS].count),
                                      jss_integer_arg(document->tables[JSS_OPERATIONS].count)});
    jss_host_destroy(document->host);
}

/* A slip of the keyboard would otherwise add a machine to the shop without a word. */
static void notice_lookalikes(const char *problem)
{
    TupleTableSlot *row = jss_query_row(
        (JssQuery){"SELECT format('the %s names \"%s\" and \"%s\" look alike, but count as two',"
                   "              kind, min(name), max(name))"
                   " FROM (SELECT 'machine', machine FROM @jss_machines WHERE problem = $1"
                   "       UNION SELECT kind, name FROM @jss_jobs,"
                   "           LATERAL (VALUES ('job', job), ('family', family)) v (kind, name)"
                   "           WHERE problem = $1 AND name IS NOT NULL) names (kind, name)"
                   " GROUP BY kind, lower(rtrim(CASE getdatabaseencoding() WHEN 'UTF8'"
                   "                            THEN normalize(name, NFKC) ELSE name END, '. '))"
                   " HAVING count(*) > 1 LIMIT 1",
                   JSS_ARGS(jss_text_arg(problem))});

    if (row)
        ereport(NOTICE, errmsg("%s", jss_column_text(row, 0)));
}

static void finish_import(FunctionCallInfo fcinfo, Import *import, const char *content)
{
    const JssDocument *document = read_file(import, content);
    const char *problem = pstrdup(import->host->subject);

    store(fcinfo, document, problem, jss_format_names[import->format]);
    if (import->format == JSS_SHEET)
        notice_lookalikes(problem);
}

JSS_SQL_FUNCTION(jss_sql_copy)
{
    jss_require_arg(fcinfo, 0, "problem");
    jss_require_arg(fcinfo, 1, "new_problem");
    jss_require_no_options(fcinfo, 2);

    const char *name = text_to_cstring(PG_GETARG_TEXT_PP(1));
    JssDocument *document = jss_read_problem(
        jss_host_create(text_to_cstring(PG_GETARG_TEXT_PP(0)), jss_memory_limit()), NULL);

    require_new_name(name);
    jss_document_finish(document);
    store(fcinfo, document, name, NULL);
    return 0;
}

JSS_SQL_FUNCTION(jss_sql_import_text)
{
    Import import = begin_import(fcinfo);
    const char *content = text_to_cstring(PG_GETARG_TEXT_PP(1));

    if (import.host->from_utf8 && !pg_is_ascii(content))
        content = pg_server_to_any(content, (int)strlen(content), PG_UTF8);
    finish_import(fcinfo, &import, content + (strncmp(content, "\xEF\xBB\xBF", 3) == 0 ? 3 : 0));
    return 0;
}

JSS_SQL_FUNCTION(jss_sql_import_bytes)
{
    Import import = begin_import(fcinfo);
    const bytea *bytes = PG_GETARG_BYTEA_PP(1);

    finish_import(fcinfo, &import,
                  jss_file_text(import.host, VARDATA_ANY(bytes), VARSIZE_ANY_EXHDR(bytes),
                                import.options[ENCODING]));
    return 0;
}

JSS_SQL_FUNCTION(jss_sql_export)
{
    jss_require_arg(fcinfo, 0, "problem");
    jss_require_no_options(fcinfo, 1);

    JssHost *host = jss_host_create(text_to_cstring(PG_GETARG_TEXT_PP(0)), jss_memory_limit());
    JssDocument *document = jss_read_problem(host, NULL);
    StringInfoData json;

    jss_document_finish(document);
    initStringInfo(&json);
    jss_write_json(document, &json, NULL, NULL);
    jss_host_destroy(host);
    return DirectFunctionCall1(jsonb_in, CStringGetDatum(json.data));
}
