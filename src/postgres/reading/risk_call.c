/* The replays of jss_risk, which has checked their options. */
#include "postgres/reading/reviews.h"

#include <math.h>

#include "funcapi.h"

#include "postgres/backend_host.h"
#include "postgres/io/table_io.h"
#include "postgres/io/values.h"
#include "risk/risk.h"
#include "shop/left_out.h"

/* Arguments, after the run. */
enum {
    REPLAYS = 1,
    SEED,
    FACTOR,
    SPREAD,
    BREAKDOWNS,
    REPAIR,
    LATE_SUPPLIES,
    DELAY
};

static const char *source_of(FunctionCallInfo fcinfo, int first, const char *learned)
{
    int given = !PG_ARGISNULL(first) + !PG_ARGISNULL(first + 1);
    const char *own = learned ? learned : "assumed";

    return given == 2 ? "given" : given == 1 ? psprintf("partly given, partly %s", own) : own;
}

static void tell_variation(FunctionCallInfo fcinfo, const JssDocument *document,
                           const JssVariation *variation)
{
    JssText text = jss_text_create(document->host);

    jss_text_add(&text, "steps take %.0f%% of their time, give or take %.0f%% (%s); ",
                 100 * variation->duration_factor, 100 * variation->duration_spread,
                 source_of(fcinfo, FACTOR,
                           variation->step_count > 0
                               ? psprintf("learned from %d steps", variation->step_count)
                               : NULL));
    jss_text_add(&text, "breakdowns cost %.1f%% of the work and last %s (%s)",
                 100 * variation->breakdown_share,
                 jss_length_text(document, (JssTime)variation->repair_time),
                 source_of(fcinfo, BREAKDOWNS,
                           variation->knows_breakdowns
                               ? psprintf("learned from %d downtimes", variation->breakdown_count)
                               : NULL));
    if (document->tables[JSS_ITEMS].count > 0)
        jss_text_add(&text, "; %.0f%% of the supplies are late, by %s (%s)",
                     100 * variation->late_supplies,
                     jss_length_text(document, (JssTime)variation->supply_delay),
                     source_of(fcinfo, LATE_SUPPLIES, NULL));
    ereport(NOTICE, errmsg("%s", text.data));
}

JSS_SQL_FUNCTION(jss_sql_replay)
{
    for (int i = 0; i <= SEED; i++)
        jss_require_arg(fcinfo, i, "run, replays or seed");

    const JssReview *review = jss_open_run(PG_GETARG_INT64(0));
    JssVariation variation = jss_learn_variation(review);
    double *const options[] = {
        [FACTOR] = &variation.duration_factor,      [SPREAD] = &variation.duration_spread,
        [BREAKDOWNS] = &variation.breakdown_share,  [REPAIR] = &variation.repair_time,
        [LATE_SUPPLIES] = &variation.late_supplies, [DELAY] = &variation.supply_delay};

    for (int i = FACTOR; i <= DELAY; i++)
        if (!PG_ARGISNULL(i))
            *options[i] =
                fmax(0, fmin(PG_GETARG_FLOAT8(i), i <= BREAKDOWNS ? 10 : (double)JSS_MAX_TIME));
    tell_variation(fcinfo, review->document, &variation);

    const JssJobRisk *risks = jss_risks(jss_tracer_create(review), &variation,
                                        Max(1, PG_GETARG_INT32(REPLAYS)), PG_GETARG_INT32(SEED));

    InitMaterializedSRF(fcinfo, 0);
    for (int j = 0; j < review->jobs.count; j++, jss_work(review->host, 32))
        if (!jss_left_out(review->document, review->jobs.job_results[j].job))
            jss_return_row(
                fcinfo, (JssArg[]){jss_cell_arg(review->document, review->jobs.job_results[j].job),
                                   {FLOAT8OID, Float8GetDatum(risks[j].on_time), false},
                                   jss_bigint_arg(risks[j].likely_time),
                                   jss_bigint_arg(risks[j].safe_time)});
    jss_host_destroy(review->host);
    return 0;
}
