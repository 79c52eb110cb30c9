/* jss_quote. */
#include "postgres/calls/solving.h"

#include "funcapi.h"
#include "utils/json.h"

#include "postgres/io/values.h"
#include "postgres/reading/reviews.h"
#include "review/causes.h"
#include "risk/risk.h"
#include "shop/left_out.h"
#include "solve/quote.h"

/* A plan that began over an hour before it was made is a study, and time does not pass for it. */
static JssOutset outset_of_quote(int64 published)
{
    const TupleTableSlot *row = jss_query_run(
        published,
        (JssQuery){"SELECT (SELECT now FROM @jss_problems p, @jss_ticks(CASE WHEN p.origin IS NOT "
                   "        NULL THEN p.problem END, statement_timestamp()) now"
                   "        WHERE p.problem = r.problem AND now > p.earliest_start) "
                   "FROM @jss_runs r WHERE ctid = $1 AND submitted_at - interval '1 hour' <="
                   " @jss_clock_time(origin, time_unit, coalesce("
                   "  (SELECT min(start_time) FROM @jss_schedule WHERE run = r.run"
                   "   AND coalesce(state, 'planned') = 'planned'), earliest_start))"});

    return row == NULL || row->tts_isnull[0]
               ? JSS_AS_IT_STANDS
               : (JssOutset){DatumGetInt64(row->tts_values[0]), true, false};
}

/* Takes the item and the quantity out of the options. */
static JssInquiry take_inquiry(JssRequest *request, const char *job)
{
    const TupleTableSlot *row = jss_query_row((JssQuery){
        "SELECT $1 - '{item, quantity}'::text[], $1 ->> 'item', quantity,"
        "       jsonb_typeof($1 -> 'item') = 'string' AND quantity > 0 AND quantity <= 9e14"
        "           AND min_scale(quantity) <= 4 "
        "FROM (SELECT CASE jsonb_typeof($1 -> 'quantity') WHEN 'number'"
        "             THEN ($1 -> 'quantity')::numeric END) given (quantity) "
        "WHERE jsonb_typeof($1) = 'object' AND $1 ?| '{item, quantity}'",
        JSS_ARGS((JssArg){JSONBOID, JsonbPGetDatum(request->options), false})});

    if (row == NULL)
        return (JssInquiry){.job = job};
    if (row->tts_isnull[3] || !DatumGetBool(row->tts_values[3]))
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("a quote for an item needs its name and a quantity above 0"),
                errhint("Write them as {\"item\": \"P-500\", \"quantity\": 20}."));
    request->options = DatumGetJsonbP(row->tts_values[0]);
    return (JssInquiry){
        job, jss_column_text(row, 1), {NUMERICOID, row->tts_values[2], false}, NULL};
}

static bool has_job(const JssDocument *document, const char *job)
{
    int name = jss_names_find(&document->names, job);

    return name != JSS_NONE &&
           (document->job_rows[name] != JSS_NONE || jss_left_out(document, name));
}

/* As JSON. It reads the problem as it is without the new order, and refuses one that cannot be. */
static const char *find_free_stocks(JssRequest request, JssOutset outset, const JssInquiry *inquiry)
{
    JssRun run = jss_read_run(request, outset, NULL);
    const JssDocument *document = run.document;
    const JssRows *items = &document->tables[JSS_ITEMS];
    const int64 *stocks = jss_free_stocks(document);
    StringInfo json = makeStringInfo();

    if (has_job(document, inquiry->job))
        ereport(ERROR, errcode(ERRCODE_UNIQUE_VIOLATION),
                errmsg("problem \"%s\" already has a job \"%s\"", request.problem, inquiry->job),
                errhint("Give the new order another name, or leave item and quantity out."));
    if (jss_rows_find(&document->tables[JSS_ROUTINGS],
                      JSS_KEY(jss_names_find(&document->names, inquiry->item))) == JSS_NONE)
        ereport(
            ERROR, errcode(ERRCODE_UNDEFINED_OBJECT),
            errmsg("problem \"%s\" has no routing for item \"%s\"", request.problem, inquiry->item),
            errhint("Enter its steps into jss_routings."));
    for (int i = 0; i < items->count; i++, jss_work(run.host, 16)) {
        appendStringInfoChar(json, i == 0 ? '{' : ',');
        escape_json(json, jss_document_text(document, items->items[i].item));
        appendStringInfo(json, ":%s", jss_amount_text(stocks[i]));
    }
    appendStringInfoChar(json, '}');
    jss_host_destroy(run.host);
    return json->data;
}

/* Spoils the document's earlier run. */
static void return_quotation(FunctionCallInfo fcinfo, const JssRun *run, const JssResult *result)
{
    JssDocument *document = run->document;
    const JssLeftOutRow *left_out = jss_left_out(document, document->quoted_job);
    JssArg none = jss_null_arg(INT8OID);

    InitMaterializedSRF(fcinfo, 0);
    if (left_out || result->value == JSS_NO_VALUE) {
        jss_return_row(
            fcinfo,
            (JssArg[]){jss_text_arg(run->quoted_job), none, none, jss_bigint_arg(run->number),
                       jss_text_arg(left_out ? jss_left_out_text(document, left_out) : NULL), none,
                       none});
        return;
    }
    document->tables[JSS_SCHEDULE] = result->plan;
    document->tables[JSS_ASSIGNMENTS] = result->assignments;

    const JssReview *review = jss_review(document);
    JssTracer *tracer = jss_tracer_create(review);
    int row = document->job_rows[document->quoted_job];
    const JssJobResultRow *job = &review->jobs.job_results[row];
    JssChainLink cause = jss_main_cause(tracer, job);
    JssTime safe = jss_max(job->completion_time, jss_usual_risks(tracer)[row].safe_time);

    jss_return_row(fcinfo,
                   (JssArg[]){jss_text_arg(run->quoted_job), jss_bigint_arg(job->completion_time),
                              jss_moment_arg(review, job->completion_time),
                              jss_bigint_arg(run->number),
                              jss_text_arg(jss_describe_cause(review, job, &cause)),
                              jss_bigint_arg(safe), jss_moment_arg(review, safe)});
}

JSS_SQL_FUNCTION(jss_sql_quote)
{
    JssRequest request = jss_accept_call(
        fcinfo, "jss_quote()", (JssCallShape){.problem = 1, .time_limit = 3, .options = 4});

    jss_require_arg(fcinfo, 1, "job");
    jss_lock_requested(&request, JSS_KEEP_PROBLEM);
    jss_start_from_published(&request);
    if (!request.has_warm_start)
        ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
                errmsg("problem \"%s\" has no published run to quote against", request.problem),
                errhint("Solve it first."));

    JssInquiry inquiry = take_inquiry(&request, text_to_cstring(PG_GETARG_TEXT_PP(1)));
    JssOutset outset = outset_of_quote(request.warm_start);

    if (inquiry.item)
        inquiry.free = find_free_stocks(request, outset, &inquiry);

    JssRun run = jss_read_run(request, outset, &inquiry);
    JssOutcome outcome;

    if (run.servers)
        ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
                errmsg("other servers cannot make a quote"), errhint("Leave servers out."));
    jss_require_quoted_job(&run);
    run.message = psprintf("a quote for job \"%s\"", inquiry.job);
    jss_solve_now(&run, &outcome);
    return_quotation(fcinfo, &run, &outcome.result);
    jss_host_destroy(run.host);
    return 0;
}
