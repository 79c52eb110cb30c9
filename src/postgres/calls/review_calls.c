/* Functions that look at a stored run through its own input: explanations and the views' rows. */
#include "postgres/calls/reviews.h"

#include "funcapi.h"
#include "utils/date.h"
#include "utils/jsonb.h"
#include "utils/snapmgr.h"
#include "utils/timestamp.h"

#include "postgres/backend_host.h"
#include "postgres/io/table_io.h"
#include "postgres/io/values.h"
#include "report/explain.h"
#include "shop/left_out.h"

#define MOST_DAYS 3660

/* Columns of jss_link. */
enum {
    LINK_STEP = 5,
    LINK_MACHINE,
    LINK_COLUMNS = 11
};

static JssArg moment_arg(const JssReview *review, JssTime tick)
{
    const JssRunClock *clock = review->document->clock.state;

    return (JssArg){TIMESTAMPTZOID,
                    TimestampTzGetDatum(jss_clock_time(clock->origin, clock->unit, tick)),
                    !clock->has_origin};
}

static JssReview *open_run(int64 run)
{
    Snapshot snapshot = jss_snapshot_of_run(run);
    JssReview *review = jss_read_review(run, snapshot);

    UnregisterSnapshot(snapshot);
    return review;
}

JSS_SQL_FUNCTION(jss_sql_list_setups)
{
    const JssReview *review = open_run(PG_GETARG_INT64(0));

    InitMaterializedSRF(fcinfo, 0);
    for (int i = 0; i < review->row_count; i++) {
        jss_return_row(fcinfo, (JssArg[]){jss_cell_arg(review->document, review->rows[i].job),
                                          jss_integer_arg((int32)review->rows[i].step),
                                          jss_bigint_arg(review->turns[i].setup_start)});
        jss_work(review->host, 32);
    }
    jss_host_destroy(review->host);
    return 0;
}

JSS_SQL_FUNCTION(jss_sql_list_utilization)
{
    const JssReview *review = open_run(PG_GETARG_INT64(0));

    InitMaterializedSRF(fcinfo, 0);
    for (int m = 0; m < review->lane_count; m++) {
        JssUtilization use = jss_utilization(review, m);

        jss_return_row(
            fcinfo,
            (JssArg[]){jss_cell_arg(review->document,
                                    review->document->tables[JSS_MACHINES].machines[m].machine),
                       jss_bigint_arg(use.working), jss_bigint_arg(use.setup),
                       jss_bigint_arg(use.blocked), jss_bigint_arg(use.down),
                       jss_bigint_arg(use.idle), jss_bigint_arg(review->span.start),
                       jss_bigint_arg(review->span.end)});
        jss_work(review->host, 32);
    }
    jss_host_destroy(review->host);
    return 0;
}

static JssArg ticks_arg(JssWide ticks)
{
    return (JssArg){NUMERICOID, jss_amount_datum(ticks * JSS_AMOUNT_SCALE), false};
}

JSS_SQL_FUNCTION(jss_sql_list_resource_utilization)
{
    const JssReview *review = open_run(PG_GETARG_INT64(0));
    const JssRows *resources = &review->document->tables[JSS_RESOURCES];

    InitMaterializedSRF(fcinfo, 0);
    for (int r = 0; r < resources->count; r++) {
        JssResourceUse use = jss_resource_use(review, r);

        jss_return_row(
            fcinfo, (JssArg[]){jss_cell_arg(review->document, resources->resources[r].resource),
                               jss_integer_arg((int32)resources->resources[r].capacity),
                               ticks_arg(use.working), ticks_arg(use.setup), ticks_arg(use.absent),
                               ticks_arg(use.idle), jss_bigint_arg(review->span.start),
                               jss_bigint_arg(review->span.end)});
        jss_work(review->host, 32);
    }
    jss_host_destroy(review->host);
    return 0;
}

JSS_SQL_FUNCTION(jss_sql_list_load)
{
    const JssReview *review = open_run(PG_GETARG_INT64(0));
    const JssDocument *document = review->document;
    double hours = (double)document->clock.tick / USECS_PER_HOUR;
    JssDays listed = jss_list_days(
        review, (JssSpan){jss_document_settings(document)->earliest_start, review->span.end},
        MOST_DAYS);
    JssPeriods days = listed.periods;
    DateADT first_day = (DateADT)(listed.first - JSS_EPOCH_SHIFT / USECS_PER_DAY);

    InitMaterializedSRF(fcinfo, 0);
    for (int m = 0; m < review->lane_count; m++) {
        const JssMachineRow *machine = &document->tables[JSS_MACHINES].machines[m];
        JssArg centre = jss_cell_arg(
            document, machine->work_centre == JSS_NULL ? machine->machine : machine->work_centre);
        JssLoad load = jss_load(review, m, days);

        for (int day = 0; day < days.count; day++)
            jss_return_row(fcinfo,
                           (JssArg[]){centre,
                                      {DATEOID, DateADTGetDatum(first_day + day), false},
                                      {FLOAT8OID, Float8GetDatum(hours * load.open[day]),
                                       machine->capacity == JSS_NULL && !machine->in_batches},
                                      {FLOAT8OID, Float8GetDatum(hours * load.taken[day]), false}});
        jss_work(review->host, 32 * (int64)days.count);
    }
    jss_host_destroy(review->host);
    return 0;
}

static JssArg tick_arg(JssTime tick)
{
    return (JssArg){INT8OID, Int64GetDatum(tick), tick == JSS_NULL};
}

JSS_SQL_FUNCTION(jss_sql_list_pegging)
{
    static const char *const sources[] = {[JSS_FROM_STOCK] = "stock",
                                          [JSS_FROM_SUPPLY] = "supply",
                                          [JSS_FROM_ORDER] = "order",
                                          [JSS_FROM_PURCHASE] = "purchase",
                                          [JSS_FROM_NOWHERE] = "missing"};
    const JssReview *review = open_run(PG_GETARG_INT64(0));
    const JssDocument *document = review->document;

    InitMaterializedSRF(fcinfo, 0);
    for (const JssPeg *peg = review->pegs.items; peg < review->pegs.items + review->pegs.count;
         peg++) {
        const JssScheduleRow *row = &review->rows[peg->row];
        bool is_bought = peg->kind == JSS_FROM_PURCHASE;
        JssSupplyRow supply = peg->kind == JSS_FROM_SUPPLY
                                  ? document->tables[JSS_SUPPLIES].supplies[peg->source]
                                  : (JssSupplyRow){.supply = JSS_NULL, .supplier = JSS_NULL};
        const JssScheduleRow *giver =
            peg->kind == JSS_FROM_ORDER ? &review->rows[peg->source] : NULL;

        jss_return_row(
            fcinfo,
            (JssArg[]){jss_cell_arg(document, peg->item),
                       jss_cell_arg(document, row->job),
                       jss_integer_arg((int32)row->step),
                       {NUMERICOID, jss_amount_datum(peg->quantity), false},
                       jss_bigint_arg(row->start_time),
                       jss_text_arg(sources[peg->kind]),
                       jss_cell_arg(document, supply.supply),
                       jss_cell_arg(document, supply.supplier),
                       jss_cell_arg(document, giver ? giver->job : JSS_NULL),
                       giver ? jss_integer_arg((int32)giver->step) : jss_null_arg(INT4OID),
                       tick_arg(is_bought ? row->start_time : peg->time),
                       tick_arg(is_bought ? row->start_time -
                                                jss_document_item(document, peg->item)->lead_time
                                          : JSS_NULL)});
        jss_work(review->host, 32);
    }
    jss_host_destroy(review->host);
    return 0;
}

/* Its one link has no times. */
static void explain_left_out(FunctionCallInfo fcinfo, const JssDocument *document,
                             const JssLeftOutRow *row)
{
    JssArg columns[LINK_COLUMNS] = {
        jss_integer_arg(1), jss_text_arg("left_out"),
        jss_text_arg(psprintf("%s is left out: %s", jss_document_text(document, row->job),
                              jss_left_out_text(document, row))),
        jss_null_arg(INT8OID), jss_cell_arg(document, row->job)};

    for (int c = LINK_STEP; c < LINK_COLUMNS; c++)
        columns[c].is_null = true;
    InitMaterializedSRF(fcinfo, 0);
    jss_return_row(fcinfo, columns);
}

static bool asks_for_summary(FunctionCallInfo fcinfo, int index)
{
    if (PG_ARGISNULL(index))
        return false;

    JsonbContainer *options = &PG_GETARG_JSONB_P(index)->root;
    const JsonbValue *value =
        JsonContainerIsObject(options)
            ? getKeyJsonValueFromContainer(options, "summary", strlen("summary"), NULL)
            : NULL;

    if (!JsonContainerIsObject(options) ||
        JsonContainerSize(options) > (value && value->type == jbvBool))
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("invalid options %s", JsonbToCString(NULL, options, 0)),
                errhint("The only option is summary, which is true or false."));
    return value && value->val.boolean;
}

JSS_SQL_FUNCTION(jss_sql_explain)
{
    jss_require_arg(fcinfo, 0, "run");
    jss_require_arg(fcinfo, 1, "job");

    bool is_summary = asks_for_summary(fcinfo, 2);
    const JssReview *review = open_run(PG_GETARG_INT64(0));
    const char *job = text_to_cstring(PG_GETARG_TEXT_PP(1));
    int64 name = jss_names_find(&review->document->names, job);
    int row = jss_rows_find(&review->document->tables[JSS_SCHEDULE], JSS_KEY(name));

    if (jss_left_out(review->document, name)) {
        explain_left_out(fcinfo, review->document, jss_left_out(review->document, name));
        jss_host_destroy(review->host);
        return 0;
    }
    if (row < 0)
        ereport(ERROR, errcode(ERRCODE_UNDEFINED_OBJECT),
                errmsg("run " INT64_FORMAT " has no job \"%s\"", PG_GETARG_INT64(0), job),
                errhint("jss_job_results lists its jobs."));

    JssChain chain = is_summary ? jss_summarize(review, row) : jss_explain(review, row);

    InitMaterializedSRF(fcinfo, 0);
    for (int i = chain.count - 1; i >= 0; i--) {
        const JssChainLink *link = &chain.links[i];
        JssArg columns[] = {
            jss_integer_arg(chain.count - i),
            jss_text_arg(link->kind),
            jss_text_arg(link->explanation),
            jss_bigint_arg(link->span.end - link->span.start),
            jss_cell_arg(review->document, link->row->job),
            jss_integer_arg((int32)link->row->step),
            jss_cell_arg(review->document, is_summary ? link->culprit : link->row->machine),
            jss_bigint_arg(link->span.start),
            jss_bigint_arg(link->span.end),
            moment_arg(review, link->span.start),
            moment_arg(review, link->span.end)};

        /* A part of a summary has no step and no times. */
        for (int c = LINK_STEP; c < JSS_LENGTH(columns) && is_summary; c++)
            columns[c].is_null |= c != LINK_MACHINE;
        jss_return_row(fcinfo, columns);
        jss_work(review->host, 32);
    }
    jss_host_destroy(review->host);
    return 0;
}
