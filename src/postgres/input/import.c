/* jss_import, jss_copy and jss_export. */
#include "postgres/backend_host.h"

#include "common/string.h"
#include "funcapi.h"
#include "mb/pg_wchar.h"
#include "utils/array.h"

#include "floor/settle.h"
#include "formats/import/routes.h"
#include "postgres/input/import_files.h"
#include "postgres/io/document_json.h"
#include "postgres/io/earlier_runs.h"
#include "postgres/io/locks.h"
#include "postgres/io/values.h"

#define MOST_FILES 100

static void require_new_name(const char *name, const char *hint)
{
    if (jss_shows_problem(name, NULL))
        ereport(
            ERROR, errcode(ERRCODE_UNIQUE_VIOLATION), errmsg("problem \"%s\" already exists", name),
            errhint("Choose another name, or delete it from jss_problems first; its runs stay.%s",
                    hint));
}

/* What new rows may refer to is locked first, so that it need not be looked up row by row. */
static void read_before(JssImportCall *import)
{
    static const JssTable tables[] = {JSS_MACHINES, JSS_JOBS, JSS_RESOURCES, JSS_ITEMS};
    uint64 locked[JSS_LENGTH(tables)] = {0};

    for (int i = 0; i < JSS_LENGTH(tables); i++)
        locked[i] =
            jss_query((JssQuery){psprintf("SELECT FROM @jss_%s WHERE problem = $1 FOR KEY SHARE",
                                          jss_tables[tables[i]].name),
                                 JSS_ARGS(jss_text_arg(import->host->subject)), .as_owner = true});

    JssDocument *before = jss_read_own_rows(import->host);

    jss_read_table(before, JSS_IMPORTED_ROUTES, NULL);
    jss_read_published(before);
    jss_document_finish(before);
    for (int i = 0; i < JSS_LENGTH(tables); i++)
        import->has_locked_references &= locked[i] == (uint64)before->tables[tables[i]].count;
    import->before = before;
}

static JssImportCall begin_import(FunctionCallInfo fcinfo)
{
    jss_require_arg(fcinfo, 0, "problem");
    jss_require_arg(fcinfo, 1, "content");
    jss_require_arg(fcinfo, 2, "format");

    JssImportCall import = {
        .host = jss_host_create(text_to_cstring(PG_GETARG_TEXT_PP(0)), jss_memory_limit()),
        .has_locked_references = true};
    const char *name = import.host->subject;
    const char *format = text_to_cstring(PG_GETARG_TEXT_PP(2));

    while (strcmp(jss_format_names[import.format], format) != 0)
        if (++import.format == JSS_FORMAT_COUNT)
            ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                    errmsg("unknown format \"%s\" for problem \"%s\"", format, name),
                    errhint("Use auto, json, csv, orlib, taillard, fjs or fjs_due. An ERP export "
                            "is orders, and a workbook of tables xlsx."));
    import.given =
        DatumGetJsonbP(PG_ARGISNULL(3) ? DirectFunctionCall1(jsonb_in, CStringGetDatum("{}"))
                                       : PG_GETARG_DATUM(3));
    import.options = jss_read_import_options(import.host, import.given);
    import.options.sheets.format = import.format;
    if (import.options.replaces && jss_lock_problem(name, JSS_EDIT_PROBLEM)) {
        read_before(&import);
        jss_recall_import_options(import.host, &import.options, import.given);
    } else {
        jss_lock_input();
        require_new_name(name, " To refresh its orders, give {\"replace\": true}.");
    }
    return import;
}

/* The plant's or a work centre's. The workbook has given it to their machines already. */
static void replace_common_pattern(const JssDocument *document, JssShiftRow row)
{
    JssArg problem = jss_text_arg(document->host->subject);

    jss_query((JssQuery){"DELETE FROM @jss_shifts WHERE problem = $1 AND machine IS NULL"
                         " AND resource IS NULL AND work_centre IS NOT DISTINCT FROM $2",
                         JSS_ARGS(problem, jss_cell_arg(document, row.work_centre))});
    jss_write_rows(document, &(JssRows){.shifts = &row, JSS_SHIFTS, 1}, problem);
}

static void add_pattern(const JssDocument *document, const JssShiftRow *row)
{
    jss_query((JssQuery){
        "SELECT @jss_add_shifts($1, string_to_array(rtrim($4, ','), ',')::integer[],"
        " string_to_array($5, ', '), string_to_array($6, ',')::date[],"
        " array_remove(ARRAY[$2], NULL), $7::interval, $8, jsonb_strip_nulls(jsonb_build_object("
        "'resources', CASE WHEN $3 IS NOT NULL THEN ARRAY[$3] END, 'amount', $9, 'time_zone', "
        "$10)))",
        JSS_ARGS(jss_text_arg(document->host->subject), jss_cell_arg(document, row->machine),
                 jss_cell_arg(document, row->resource), jss_cell_arg(document, row->days),
                 jss_cell_arg(document, row->hours), jss_cell_arg(document, row->holidays),
                 jss_cell_arg(document, row->length), jss_boolean_arg(row->resumable),
                 row->amount == JSS_NULL ? jss_null_arg(INT8OID) : jss_bigint_arg(row->amount),
                 jss_cell_arg(document, row->time_zone))});
}

/* A workbook's patterns make their calendars at once. Those of a crew's parts come last. */
static void add_shifts(const JssDocument *document, const JssRows *rows)
{
    for (int pass = 0; pass < 2; pass++)
        for (const JssShiftRow *row = rows->shifts; row < rows->shifts + rows->count; row++)
            if (pass != (row->amount != JSS_NULL))
                continue;
            else if (row->machine == JSS_NULL && row->resource == JSS_NULL)
                replace_common_pattern(document, *row);
            else
                add_pattern(document, row);
}

/* A document that was written with 1.1 may have the pattern of a machine or a resource that is
 * gone. */
static void drop_stray_shifts(JssDocument *document)
{
    JssRows *rows = &document->tables[JSS_SHIFTS];
    int kept = 0;

    for (const JssShiftRow *row = rows->shifts; row < rows->shifts + rows->count; row++)
        if ((row->machine != JSS_NULL && document->machine_rows[row->machine] == JSS_NONE) ||
            (row->resource != JSS_NULL && document->resource_rows[row->resource] == JSS_NONE))
            ereport(WARNING, errmsg("leaving out %s, whose machine or resource the problem lacks",
                                    jss_document_describe(document, JSS_SHIFTS, row)));
        else
            rows->shifts[kept++] = *row;
    rows->count = kept;
}

/* A slip of the keyboard would otherwise add a machine to the shop without a word. */
static void tell_of_lookalikes(const char *problem)
{
    TupleTableSlot *row = jss_query_row((JssQuery){
        "SELECT string_agg(sentence, '; ') FROM ("
        " SELECT format('the %s names \"%s\" and \"%s\" look alike, but count as two',"
        "               kind, min(name), max(name))"
        " FROM (SELECT 'machine', machine FROM @jss_machines WHERE problem = $1"
        "       UNION SELECT 'machine', work_centre FROM @jss_machines WHERE problem = $1"
        "           GROUP BY work_centre HAVING NOT bool_or(lower(machine) = lower(work_centre))"
        "       UNION SELECT 'resource', resource FROM @jss_resources WHERE problem = $1"
        "       UNION SELECT kind, name FROM @jss_jobs,"
        "           LATERAL (VALUES ('job', job), ('family', family)) v (kind, name)"
        "           WHERE problem = $1"
        "       UNION SELECT 'family', family FROM @jss_operations"
        "           WHERE problem = $1 AND family IS NOT NULL"
        "       UNION SELECT 'family', family FROM @jss_families WHERE problem = $1"
        "       UNION SELECT 'family', unnest(ARRAY[from_family, to_family]) FROM @jss_setups"
        "           WHERE problem = $1) names (kind, name) WHERE name IS NOT NULL"
        " GROUP BY kind, lower(rtrim(CASE getdatabaseencoding() WHEN 'UTF8'"
        "                            THEN normalize(name, NFKC) ELSE name END, '. '))"
        " HAVING count(*) > 1 ORDER BY 1 LIMIT 5) pairs (sentence)",
        JSS_ARGS(jss_text_arg(problem))});

    if (jss_column_text(row, 0))
        ereport(WARNING, errmsg("%s", jss_column_text(row, 0)));
}

/* With those that the routings give. */
static int count_operations(const JssDocument *document)
{
    const JssRows *tables = document->tables;
    int32_t *sizes = JSS_NEW(document->host, int32_t, document->names.count); /* by work centre */
    int64_t count = tables[JSS_OPERATIONS].count;

    for (int m = 0; m < tables[JSS_MACHINES].count; m++)
        if (tables[JSS_MACHINES].machines[m].work_centre != JSS_NULL)
            sizes[tables[JSS_MACHINES].machines[m].work_centre]++;
    for (int j = 0; j < tables[JSS_JOBS].count && tables[JSS_ROUTINGS].count > 0; j++) {
        JssRange rows = jss_rows_range(
            &tables[JSS_ROUTINGS], JSS_KEY(jss_routed_item(tables, tables[JSS_JOBS].jobs[j].job)));

        for (int r = rows.first; r < rows.end; r++, jss_work(document->host, 1))
            count += jss_max(1, sizes[tables[JSS_ROUTINGS].routings[r].work_centre]);
    }
    return (int)jss_min(count, INT32_MAX);
}

static void return_summary(FunctionCallInfo fcinfo, const JssDocument *document,
                           const char *problem, const char *format)
{
    InitMaterializedSRF(fcinfo, 0);
    jss_return_row(fcinfo, (JssArg[]){jss_text_arg(problem), jss_text_arg(format),
                                      jss_integer_arg(document->tables[JSS_MACHINES].count),
                                      jss_integer_arg(document->tables[JSS_JOBS].count),
                                      jss_integer_arg(count_operations(document))});
    jss_host_destroy(document->host);
}

/* In a document, progress without a time holds for earliest_start. */
static void swap_report_times(JssDocument *document, bool gives_them)
{
    const JssRows *rows = &document->tables[JSS_ACTUALS];
    JssTime now = jss_document_settings(document)->earliest_start;

    for (JssActualRow *row = rows->actuals; row < rows->actuals + rows->count; row++)
        if (row->end_time == JSS_NULL &&
            jss_max(row->remaining, jss_max(row->good, row->scrap)) >= 0 &&
            row->reported_at == (gives_them ? JSS_NULL : now))
            row->reported_at = gives_them ? now : JSS_NULL;
}

/* The problem, with what its published run has assumed. */
static JssDocument *read_whole(FunctionCallInfo fcinfo, bool is_for_copy)
{
    JssDocument *document = jss_read_problem(
        jss_host_create(text_to_cstring(PG_GETARG_TEXT_PP(0)), jss_memory_limit()), NULL);

    if (is_for_copy)
        jss_read_table(document, JSS_IMPORTED_ROUTES, NULL);
    jss_read_published(document);
    jss_document_finish(document);
    jss_adopt_assumptions(document);
    return document;
}

static void remember_families(const JssChanges *changes)
{
    const JssRows *gone[] = {&changes->removed[JSS_ACTUALS],
                             &changes->removed[JSS_FIXED_OPERATIONS]};
    int count = 0;
    JssArg *jobs = palloc(sizeof(JssArg) * (gone[0]->count + gone[1]->count));
    JssArg *steps = palloc(sizeof(JssArg) * (gone[0]->count + gone[1]->count));

    for (int t = 0; t < JSS_LENGTH(gone); t++)
        for (int r = 0; r < gone[t]->count; r++, count++) {
            jobs[count] = jss_cell_arg(changes->before, jss_row(gone[t], r)[0]);
            steps[count] = jss_integer_arg((int32)jss_row(gone[t], r)[1]);
        }
    if (count > 0)
        jss_query((JssQuery){"SELECT @jss_remember_families($1, $2, $3)",
                             JSS_ARGS(jss_text_arg(changes->after->host->subject),
                                      jss_array_arg(TEXTOID, jobs, count),
                                      jss_array_arg(INT4OID, steps, count))});
}

static void drop_routed_rows(const JssDocument *document, const char *problem)
{
    if (document->tables[JSS_ROUTINGS].count + document->tables[JSS_COMPONENTS].count > 0)
        jss_query((JssQuery){"SELECT @jss_drop_routed_rows($1)", JSS_ARGS(jss_text_arg(problem))});
}

static Datum finish_import(FunctionCallInfo fcinfo, const JssImportCall *import,
                           JssDocument *document)
{
    jss_set_if_given(document, offsetof(JssProblemRow, objective), import->options.objective);
    jss_document_finish(document);
    if (import->format == JSS_JSON)
        drop_stray_shifts(document);
    swap_report_times(document, true);

    JssChanges changes = jss_find_changes(import->before, document);
    JssRows patterns[] = {changes.changed[JSS_SHIFTS], changes.added[JSS_SHIFTS]};

    if (jss_is_for_sheets(import->format))
        changes.changed[JSS_SHIFTS].count = changes.added[JSS_SHIFTS].count = 0;
    remember_families(&changes);
    jss_write_changes(&changes, import->has_locked_references);
    if (import->format == JSS_JSON)
        drop_routed_rows(document, import->host->subject);
    for (int i = 0; i < JSS_LENGTH(patterns) && jss_is_for_sheets(import->format); i++)
        add_shifts(document, &patterns[i]);
    if (jss_is_for_sheets(import->format)) {
        jss_remember_import_options(import->host, import->given);
        tell_of_lookalikes(import->host->subject);
    }
    return_summary(fcinfo, document, import->host->subject, jss_format_names[import->format]);
    return 0;
}

JSS_SQL_FUNCTION(jss_sql_copy)
{
    jss_require_arg(fcinfo, 0, "problem");
    jss_require_arg(fcinfo, 1, "new_problem");
    jss_require_no_options(fcinfo, 2);

    const char *name = text_to_cstring(PG_GETARG_TEXT_PP(1));
    JssDocument *document = read_whole(fcinfo, true);

    require_new_name(name, "");
    for (JssTable table = 0; table < JSS_INPUT_TABLE_COUNT; table++)
        jss_write_rows(document, &document->tables[table], jss_text_arg(name));
    jss_query((JssQuery){
        "UPDATE @jss_problems p SET import_options = o.import_options FROM @jss_problems o WHERE "
        "p.problem = $2 AND o.problem = $1 AND o.import_options <> '{}'",
        JSS_ARGS(jss_text_arg(document->host->subject), jss_text_arg(name))});
    drop_routed_rows(document, name);
    return_summary(fcinfo, document, name, NULL);
    return 0;
}

JSS_SQL_FUNCTION(jss_sql_import_text)
{
    JssImportCall import = begin_import(fcinfo);
    const char *content = text_to_cstring(PG_GETARG_TEXT_PP(1));

    if (import.host->from_utf8 && !pg_is_ascii(content))
        content = pg_server_to_any(content, (int)strlen(content), PG_UTF8);
    content += strncmp(content, "\xEF\xBB\xBF", 3) == 0 ? 3 : 0;
    return finish_import(fcinfo, &import, jss_import_text(&import, content, NULL));
}

JSS_SQL_FUNCTION(jss_sql_import_bytes)
{
    JssImportCall import = begin_import(fcinfo);

    return finish_import(fcinfo, &import,
                         jss_import_files(&import, &PG_GETARG_DATUM(1), (char *[]){NULL}, 1));
}

JSS_SQL_FUNCTION(jss_sql_import_files)
{
    JssImportCall import = begin_import(fcinfo);
    Datum *files = NULL;
    Datum *given = NULL;
    bool *are_null = NULL;
    int count = 0;
    int name_count = 0;

    deconstruct_array(PG_GETARG_ARRAYTYPE_P(1), BYTEAOID, -1, false, TYPALIGN_INT, &files, NULL,
                      &count);
    if (!PG_ARGISNULL(4))
        deconstruct_array(PG_GETARG_ARRAYTYPE_P(4), TEXTOID, -1, false, TYPALIGN_INT, &given,
                          &are_null, &name_count);
    if (count < 1 || count > MOST_FILES || (given && name_count != count))
        jss_refuse(
            import.host, JSS_ERROR_ARGUMENT, "the import",
            psprintf("has %d files and %d names", count, name_count), NULL,
            psprintf("Give from 1 to %d files, and a name for each or for none.", MOST_FILES));

    char **names = palloc0(sizeof(char *) * count);

    for (int i = 0; given && i < count; i++)
        names[i] = are_null[i] ? NULL : TextDatumGetCString(given[i]);
    return finish_import(fcinfo, &import, jss_import_files(&import, files, names, count));
}

JSS_SQL_FUNCTION(jss_sql_export)
{
    jss_require_arg(fcinfo, 0, "problem");
    jss_require_no_options(fcinfo, 1);

    JssDocument *document = read_whole(fcinfo, false);
    StringInfoData json;

    swap_report_times(document, false);
    initStringInfo(&json);
    jss_write_json(document, &json, NULL, NULL);
    jss_host_destroy(document->host);
    return DirectFunctionCall1(jsonb_in, CStringGetDatum(json.data));
}
