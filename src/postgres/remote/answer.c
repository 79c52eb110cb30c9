#include "postgres/remote/answer.h"

#include "utils/numeric.h"

#include "postgres/io/document_json.h"
#include "postgres/io/values.h"
#include "schedule/rows.h"
#include "search/methods/alignment.h"
#include "solve/auto.h"
#include "solve/foreign.h"
#include "solve/methods.h"

/* Above the value of any schedule. */
#define HIGHEST_BOUND (INT64_C(1) << 62)
#define MOST_ITERATIONS INT64_C(1000000000000000)

enum {
    STATUS_COLUMN,
    VALUE_COLUMN,
    BOUND_COLUMN,
    ITERATIONS_COLUMN,
    SCHEDULE_COLUMN,
    ASSIGNMENTS_COLUMN,
    COLUMN_COUNT
};

static const char *best_schedule(const JssDocument *document, JssSearch *search)
{
    StringInfoData json;
    JssRows plan = jss_plan_rows(document, search->problem, &search->best);
    JssRows assignments = jss_assignment_rows(document, search->problem, &search->best, &plan);

    initStringInfo(&json);
    appendStringInfoString(&json, "{\"schedule\":");
    jss_write_json_rows(document, &plan, &json, NULL, NULL);
    appendStringInfoString(&json, ",\"assignments\":");
    jss_write_json_rows(document, &assignments, &json, NULL, NULL);
    appendStringInfoChar(&json, '}');
    return json.data;
}

static const char *options_for(const JssQuestion *question, const JssSearch *search)
{
    const char *own[] = {jss_servers_option.name, jss_verbose_option.name, jss_align_option.name,
                         jss_buffer_option.name};
    Datum options = JsonbPGetDatum(question->request->options);

    for (int i = 0; i < JSS_LENGTH(own); i++)
        options = DirectFunctionCall2(jsonb_delete, options, CStringGetTextDatum(own[i]));
    if (!question->wants_bounds && jss_methods[search->settings->method] == &jss_auto_method)
        options = DirectFunctionCall2(
            jsonb_concat, DirectFunctionCall1(jsonb_in, CStringGetDatum("{\"bounds\": false}")),
            options);
    return DatumGetCString(DirectFunctionCall1(jsonb_out, options));
}

/* With its exact types, the operator is pg_catalog's whatever else the server's search_path has. */
JssRemoteQuery jss_question_query(const JssQuestion *question, const JssDocument *document,
                                  JssSearch *search)
{
    const char *sql = psprintf(
        "SELECT a ->> 'status'::text, a ->> 'objective_value'::text, a ->> 'lower_bound'::text,"
        " a ->> 'iterations'::text, a ->> 'schedule'::text, a ->> 'assignments'::text "
        "FROM %s.jss_solve_document(method => $1, time_limit => '%.3f s', workers => %d,"
        " seed => %d, options => $2, warm_start => $3, document => $4) a",
        question->schema, Max(question->seconds, 0.001), question->request->workers,
        question->seed);

    return (JssRemoteQuery){sql,
                            4,
                            {question->request->method, options_for(question, search),
                             question->is_warm ? best_schedule(document, search) : NULL,
                             question->document}};
}

static Datum numeric_of(int64 number)
{
    return NumericGetDatum(int64_to_numeric(number));
}

/* Undoes jss_reported_value(). NaN counts as higher than any number. */
static JssValue read_bound(const JssProblem *problem, Datum reported)
{
    Datum bound = DirectFunctionCall2(numeric_mul, reported, numeric_of(JSS_AMOUNT_SCALE));

    bound = DirectFunctionCall2(numeric_div_trunc, bound, numeric_of(problem->value_unit));
    bound = DirectFunctionCall2(numeric_sub, bound, numeric_of(problem->base_value));
    bound = DirectFunctionCall2(numeric_larger, bound, numeric_of(0));
    bound = DirectFunctionCall2(numeric_smaller, bound, numeric_of(HIGHEST_BOUND));
    return DatumGetInt64(DirectFunctionCall1(numeric_int8, bound));
}

static void take_schedule(const char **row, const JssDocument *document, JssSearch *search)
{
    Datum reported = jss_read_numeric(row[VALUE_COLUMN]);
    JssDocument *answer = jss_document_create(search->host);

    jss_read_json_rows(answer, JSS_SCHEDULE, row[SCHEDULE_COLUMN]);
    if (row[ASSIGNMENTS_COLUMN])
        jss_read_json_rows(answer, JSS_ASSIGNMENTS, row[ASSIGNMENTS_COLUMN]);

    JssValue value = jss_offer_foreign(search, document, answer);

    if (!DatumGetBool(
            DirectFunctionCall2(numeric_eq, reported, jss_value_arg(search->problem, value).value)))
        ereport(ERROR, errcode(ERRCODE_DATA_EXCEPTION),
                errmsg("its schedule does not have the value that it reports"));
}

JssServerAnswer jss_take_answer(const JssConnection *connection, const JssDocument *document,
                                JssSearch *search)
{
    const char **row = jss_connection_answer(connection, COLUMN_COUNT);
    const char *status = row[STATUS_COLUMN] ? row[STATUS_COLUMN] : "";
    JssServerAnswer answer = {0, 0};

    if (row[VALUE_COLUMN] && row[SCHEDULE_COLUMN])
        take_schedule(row, document, search);
    else if (strcmp(status, "infeasible") == 0)
        answer.bound = JSS_NO_VALUE;
    else if (strcmp(status, "unknown") != 0)
        ereport(ERROR, errcode(ERRCODE_DATA_EXCEPTION), errmsg("its answer has no schedule"));
    if (row[BOUND_COLUMN] && answer.bound == 0)
        answer.bound = read_bound(search->problem, jss_read_numeric(row[BOUND_COLUMN]));
    if (row[ITERATIONS_COLUMN])
        answer.iterations =
            jss_max(0, jss_min(pg_strtoint64(row[ITERATIONS_COLUMN]), MOST_ITERATIONS));
    return answer;
}
