/* Functions that look at a stored run through its own input: the views' rows. */
#include "postgres/reading/reviews.h"

#include "funcapi.h"
#include "utils/date.h"
#include "utils/timestamp.h"

#include "postgres/backend_host.h"
#include "postgres/io/table_io.h"
#include "postgres/io/values.h"

#define MOST_DAYS 3660

JSS_SQL_FUNCTION(jss_sql_list_setups)
{
    const JssReview *review = jss_open_run(PG_GETARG_INT64(0));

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
    const JssReview *review = jss_open_run(PG_GETARG_INT64(0));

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
    const JssReview *review = jss_open_run(PG_GETARG_INT64(0));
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
    const JssReview *review = jss_open_run(PG_GETARG_INT64(0));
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
    const JssReview *review = jss_open_run(PG_GETARG_INT64(0));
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
