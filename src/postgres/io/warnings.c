#include "postgres/io/warnings.h"

#include "utils/json.h"

#include "postgres/io/table_io.h"
#include "postgres/io/values.h"

#define MOST_SENT 3

void jss_finding_args(const JssDocument *document, const JssFinding *finding, JssArg *columns)
{
    const JssArg args[JSS_FINDING_COLUMNS] = {
        jss_text_arg(finding->kind),
        jss_cell_arg(document, finding->job),
        {INT4OID, Int32GetDatum((int32)finding->step), finding->step == JSS_NULL},
        jss_cell_arg(document, finding->machine),
        jss_text_arg(finding->message),
        {INT8OID, Int64GetDatum(finding->ticks), finding->ticks == JSS_NULL}};

    memcpy(columns, args, sizeof args);
    jss_work(document->host, 64);
}

void jss_store_warnings(const JssDocument *document, JssWarnings warnings, int64 run)
{
    if (warnings.count == 0)
        return;

    JssArg *cells = JSS_NEW(document->host, JssArg, JSS_FINDING_COLUMNS * (size_t)warnings.count);
    JssArg *column = JSS_NEW(document->host, JssArg, warnings.count);
    JssArg args[1 + JSS_FINDING_COLUMNS] = {jss_bigint_arg(run)};

    for (ptrdiff_t i = 0; i < warnings.count; i++)
        jss_finding_args(document, &warnings.items[i], cells + i * JSS_FINDING_COLUMNS);
    for (int c = 0; c < JSS_FINDING_COLUMNS; c++) {
        for (int i = 0; i < warnings.count; i++)
            column[i] = cells[i * JSS_FINDING_COLUMNS + c];
        args[1 + c] = jss_array_arg(column->type, column, warnings.count);
    }
    jss_query((JssQuery){
        "INSERT INTO @jss_warnings (run, severity, kind, job, step, machine, message, ticks, seq) "
        "SELECT $1, 'warning', * FROM unnest($2, $3, $4, $5, $6, $7) WITH ORDINALITY",
        args, JSS_LENGTH(args), .as_owner = true, .has_sound_references = true});
}

void jss_send_warnings(JssWarnings warnings)
{
    int chosen[MOST_SENT];
    int count = 0;

    for (int repeats = 0; repeats <= 1; repeats++)
        for (int i = 0; i < warnings.count && count < MOST_SENT; i++) {
            bool is_new = !warnings.items[i].is_old;

            for (int c = 0; c < count; c++)
                is_new &= chosen[c] != i && (repeats || strcmp(warnings.items[chosen[c]].kind,
                                                               warnings.items[i].kind) != 0);
            if (is_new)
                chosen[count++] = i;
        }
    for (int c = 0; c < count; c++)
        ereport(WARNING, errmsg("%s", warnings.items[chosen[c]].message),
                c == count - 1 && warnings.count > count
                    ? errhint("All %d warnings are in jss_warnings.", warnings.count)
                    : 0);
}

void jss_write_json_warnings(const JssDocument *document, JssWarnings warnings, StringInfo json)
{
    static const char *const keys[] = {"kind", "job", "step", "machine", "message", "ticks"};

    appendStringInfoChar(json, '[');
    for (int i = 0; i < warnings.count; i++) {
        JssArg columns[JSS_FINDING_COLUMNS];

        jss_finding_args(document, &warnings.items[i], columns);
        appendStringInfo(json, "%s{\"severity\":\"warning\"", i > 0 ? "," : "");
        for (int c = 0; c < JSS_FINDING_COLUMNS; c++) {
            Datum value = columns[c].value;

            appendStringInfo(json, ",\"%s\":", keys[c]);
            if (columns[c].is_null)
                appendStringInfoString(json, "null");
            else if (columns[c].type == TEXTOID)
                escape_json(json, TextDatumGetCString(value));
            else
                appendStringInfo(json, INT64_FORMAT,
                                 columns[c].type == INT4OID ? DatumGetInt32(value)
                                                            : DatumGetInt64(value));
        }
        appendStringInfoChar(json, '}');
    }
    appendStringInfoChar(json, ']');
}

bool jss_has_warned_of_limit(const JssDocument *document, const JssViolation *limit, int64 run,
                             Snapshot snapshot)
{
    return jss_query((JssQuery){
               "SELECT FROM @jss_warnings "
               "WHERE (run, kind, job, step, ticks) = ($1, 'limit', $2, $3, $4) LIMIT 1",
               JSS_ARGS(jss_bigint_arg(run), jss_cell_arg(document, limit->job),
                        jss_integer_arg((int32)limit->step), jss_bigint_arg(limit->miss)),
               .snapshot = snapshot}) > 0;
}
