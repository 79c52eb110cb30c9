/* jss_solve_document: a run that reads and writes no table. */
#include "postgres/workers/runs.h"

#include "utils/json.h"
#include "utils/timestamp.h"

#include "postgres/io/document_json.h"
#include "postgres/io/values.h"

enum {
    DOCUMENT_ARG = 0,
    WARM_START_ARG = 5
};

static JsonbContainer *find_rows(Jsonb *given, JssTable table)
{
    const char *key = jss_tables[table].name;
    const JsonbValue *rows =
        JB_ROOT_IS_OBJECT(given)
            ? getKeyJsonValueFromContainer(&given->root, key, (int)strlen(key), NULL)
            : NULL;

    return rows && rows->type == jbvBinary ? rows->val.binary.data : NULL;
}

static void read_rows(JssDocument *document, JssTable table, JsonbContainer *rows)
{
    char *text = JsonbToCString(NULL, rows, 0);

    jss_read_json_rows(document, table, text);
    pfree(text);
}

/* An earlier result, or only its schedule. */
static void read_warm_start(JssDocument *document, Jsonb *given)
{
    JsonbContainer *schedule = find_rows(given, JSS_SCHEDULE);
    JsonbContainer *assignments = find_rows(given, JSS_ASSIGNMENTS);

    read_rows(document, JSS_SCHEDULE, schedule ? schedule : &given->root);
    if (assignments)
        read_rows(document, JSS_ASSIGNMENTS, assignments);
}

static JssDocument *read_document(JssHost *host, FunctionCallInfo fcinfo)
{
    Jsonb *given = PG_GETARG_JSONB_P(DOCUMENT_ARG);
    char *text = JsonbToCString(NULL, &given->root, (int)VARSIZE(given));
    JssDocument *document = jss_read_json(host, text, strlen(text));

    pfree(text);
    if (!PG_ARGISNULL(WARM_START_ARG))
        read_warm_start(document, PG_GETARG_JSONB_P(WARM_START_ARG));
    return document;
}

static void add_number(StringInfo json, const char *key, JssArg numeric)
{
    appendStringInfo(json, ",\"%s\":%s", key,
                     numeric.is_null
                         ? "null"
                         : DatumGetCString(DirectFunctionCall1(numeric_out, numeric.value)));
}

static void add_text(StringInfo json, const char *key, const char *text)
{
    appendStringInfo(json, ",\"%s\":", key);
    if (text)
        escape_json(json, text);
    else
        appendStringInfoString(json, "null");
}

static const char *write_result(const JssRun *run, const JssOutcome *outcome)
{
    const JssResult *result = &outcome->result;
    StringInfo json = makeStringInfo();

    appendStringInfoString(json, "{\"run\":null,\"schedule\":");
    jss_write_json_rows(run->document, &result->plan, json, NULL, NULL);
    appendStringInfoString(json, ",\"job_results\":");
    jss_write_json_rows(run->document, &result->job_results, json, NULL, NULL);
    if (jss_has(run->problem, JSS_HAS_NEEDS) || result->assignments.count > 0) {
        appendStringInfoString(json, ",\"assignments\":");
        jss_write_json_rows(run->document, &result->assignments, json, NULL, NULL);
    }
    if (outcome->warnings.count > 0) {
        appendStringInfoString(json, ",\"warnings\":");
        jss_write_json_warnings(run->document, outcome->warnings, json);
    }
    appendStringInfo(json, ",\"iterations\":" INT64_FORMAT, result->iterations);
    add_text(json, "status", jss_outcome_status(outcome));
    add_text(json, "message", jss_outcome_message(run, outcome));
    add_number(json, "objective_value", jss_value_arg(run->problem, result->value));
    add_number(json, "lower_bound", jss_value_arg(run->problem, result->bound));
    add_number(json, "gap", jss_gap_arg(run->problem, result->value, result->bound));
    add_text(json, "elapsed",
             jss_interval_text(DatumGetIntervalP(jss_seconds_arg(jss_now() - run->started).value)));
    appendStringInfoChar(json, '}');
    return json->data;
}

JSS_SQL_FUNCTION(jss_sql_solve_document)
{
    jss_require_extension();
    jss_require_arg(fcinfo, DOCUMENT_ARG, "document");

    JssRun run = jss_run_begin(jss_request_from_call(
        fcinfo,
        (JssCallShape){.method = 2, .time_limit = 3, .workers = 4, .seed = 5, .options = 7}));

    jss_run_prepare(&run, read_document(run.host, fcinfo));

    JssOutcome outcome = jss_run_search(&run, NULL);
    const char *json = write_result(&run, &outcome);

    jss_host_destroy(run.host);
    return DirectFunctionCall1(jsonb_in, CStringGetDatum(json));
}
