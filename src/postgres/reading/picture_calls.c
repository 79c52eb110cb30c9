/* jss_gantt, jss_report, and the latter's data for the live board. */
#include "postgres/reading/reviews.h"

#include "utils/snapmgr.h"

#include "postgres/backend_host.h"
#include "postgres/io/encodings.h"
#include "postgres/io/values.h"
#include "postgres/reading/scope.h"
#include "report/gantt.h"
#include "report/page.h"

#define MOST_DAYS 400
#define MOST_WARNINGS 1000

static JssPictureCall begin_call(FunctionCallInfo fcinfo, bool compares_by_default)
{
    jss_require_arg(fcinfo, 0, "run");
    return (JssPictureCall){PG_GETARG_INT64(0), PG_ARGISNULL(1) ? NULL : PG_GETARG_JSONB_P(1),
                            jss_snapshot_of_run(PG_GETARG_INT64(0)), compares_by_default};
}

static const JssView *read_view(JssPictureCall call)
{
    const JssReview *review = jss_read_review(call.run, call.snapshot);

    return jss_view(review, jss_read_scope(review, call));
}

static Datum end_call(JssPictureCall call, const JssView *view, const char *markup)
{
    text *result = cstring_to_text(jss_markup_for_client(markup));

    UnregisterSnapshot(call.snapshot);
    jss_host_destroy(view->review->host);
    PG_RETURN_TEXT_P(result);
}

JSS_SQL_FUNCTION(jss_sql_gantt)
{
    JssPictureCall call = begin_call(fcinfo, false);
    const JssView *view = read_view(call);

    return end_call(call, view, jss_gantt(view));
}

typedef struct WarningReader {
    const JssDocument *document;
    JssRunFacts *facts;
} WarningReader;

static void read_warning(void *state, TupleTableSlot *row)
{
    const WarningReader *reader = state;
    JssHost *host = reader->document->host;
    int job = row->tts_isnull[1]
                  ? JSS_NONE
                  : jss_names_find(&reader->document->names, jss_column_text(row, 1));
    JssPageWarning warning = {jss_format(host, "%s", jss_column_text(row, 0)),
                              job == JSS_NONE ? JSS_NULL : job};

    if (reader->facts->warnings.count < MOST_WARNINGS)
        JSS_PUSH(host, reader->facts->warnings, warning);
    reader->facts->warning_count++;
}

static JssRunFacts read_facts(const JssView *view, JssPictureCall call)
{
    const JssReview *review = view->review;
    JssTime now = jss_document_settings(review->document)->earliest_start;
    JssSpan ahead = {jss_max(now, view->span.start), jss_min(review->span.end, view->span.end)};
    const TupleTableSlot *row = jss_query_row((JssQuery){
        "SELECT format('%s, run %s', problem, run), json_build_object("
        "    'problem', problem, 'run', run::text, 'method', method, 'status', status,"
        "    'objective', replace(objective, '_', ' '), 'value', objective_value::text,"
        "    'bound', lower_bound::text, 'gap', gap, 'message', message, 'zone', time_zone,"
        "    'seconds', coalesce(extract(epoch FROM elapsed), 0),"
        "    'finished', to_char(timezone(time_zone, finished_at), 'YYYY-MM-DD HH24:MI'),"
        "    'isPublished', publish_order IS NOT NULL,"
        "    'successor', (SELECT run::text FROM @jss_runs"
        "                  WHERE problem = r.problem AND publish_order > r.publish_order"
        "                  ORDER BY publish_order DESC LIMIT 1),"
        "    'history', array(SELECT json_build_array(extract(epoch FROM elapsed), objective_value,"
        "                                             max(lower_bound) OVER (ORDER BY seq))"
        "                     FROM @jss_bounds WHERE run = r.run ORDER BY seq))::text "
        "FROM @jss_runs r WHERE run = $1",
        JSS_ARGS(jss_bigint_arg(call.run)), .snapshot = call.snapshot});
    JssRunFacts facts = {.title = jss_column_text(row, 0),
                         .json = jss_column_text(row, 1),
                         .warnings = {.items = JSS_NEW(review->host, JssPageWarning, 0)},
                         .days = jss_list_days(review, ahead, MOST_DAYS).periods};

    jss_query((JssQuery){"SELECT message, job FROM @jss_warnings WHERE run = $1 ORDER BY seq",
                         JSS_ARGS(jss_bigint_arg(call.run)), .snapshot = call.snapshot,
                         .read_row = read_warning,
                         .state = &(WarningReader){review->document, &facts}});
    return facts;
}

JSS_SQL_FUNCTION(jss_sql_report)
{
    JssPictureCall call = begin_call(fcinfo, true);
    const JssView *view = read_view(call);
    JssRunFacts facts = read_facts(view, call);

    return end_call(call, view, jss_page(view, &facts));
}

JSS_SQL_FUNCTION(jss_sql_page_data)
{
    JssPictureCall call = begin_call(fcinfo, true);
    const JssView *view = read_view(call);
    JssRunFacts facts = read_facts(view, call);
    JssText text = jss_text_create(view->review->host);

    jss_add_page_data(&text, view, &facts);
    return end_call(call, view, text.data);
}
