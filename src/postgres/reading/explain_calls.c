/* jss_explain, jss_causes, and the waits behind jss_bottlenecks and jss_levers. */
#include "postgres/reading/reviews.h"

#include "funcapi.h"
#include "utils/jsonb.h"

#include "postgres/backend_host.h"
#include "postgres/io/table_io.h"
#include "postgres/io/values.h"
#include "review/causes.h"
#include "shop/left_out.h"

/* Columns of jss_link. */
enum {
    LINK_STEP = 5,
    LINK_MACHINE,
    LINK_COLUMNS = 11
};

/* A statement that explains many jobs of one run reads that run once. */
typedef struct KeptRun {
    int64 run;
    const JssReview *review; /* NULL if none is kept */
    JssTracer *tracer;
} KeptRun;

static const KeptRun *keep_run(FmgrInfo *call, int64 run)
{
    if (call->fn_extra == NULL)
        call->fn_extra = MemoryContextAllocZero(call->fn_mcxt, sizeof(KeptRun));

    KeptRun *kept = call->fn_extra;

    if (kept->review && kept->run == run)
        return kept;
    if (kept->review)
        jss_host_destroy(kept->review->host);
    kept->review = NULL;

    const JssReview *review = jss_open_run(run);

    *kept = (KeptRun){run, review, jss_tracer_create(review)};
    MemoryContextSetParent(((JssBackendHost *)review->host)->context, call->fn_mcxt);
    return kept;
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
    const KeptRun *kept = keep_run(fcinfo->flinfo, PG_GETARG_INT64(0));
    const JssReview *review = kept->review;
    JssMark mark = jss_mark(review->host);
    const char *job = text_to_cstring(PG_GETARG_TEXT_PP(1));
    int64 name = jss_names_find(&review->document->names, job);
    int row = jss_rows_find(&review->document->tables[JSS_SCHEDULE], JSS_KEY(name));

    if (jss_left_out(review->document, name)) {
        explain_left_out(fcinfo, review->document, jss_left_out(review->document, name));
        jss_free_since(review->host, mark);
        return 0;
    }
    if (row < 0)
        ereport(ERROR, errcode(ERRCODE_UNDEFINED_OBJECT),
                errmsg("run " INT64_FORMAT " has no job \"%s\"", PG_GETARG_INT64(0), job),
                errhint("jss_job_results lists its jobs."));

    JssChain chain = is_summary ? jss_summarize(kept->tracer, row) : jss_explain(kept->tracer, row);

    if (is_summary)
        jss_name_main_culprit(kept->tracer, chain);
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
            jss_moment_arg(review, link->span.start),
            jss_moment_arg(review, link->span.end)};

        /* A part of a summary has no step and no times. */
        for (int c = LINK_STEP; c < JSS_LENGTH(columns) && is_summary; c++)
            columns[c].is_null |= c != LINK_MACHINE;
        jss_return_row(fcinfo, columns);
        jss_work(review->host, 32);
    }
    jss_free_since(review->host, mark);
    return 0;
}

/* The columns kind, name and supply. */
static void describe_wait(const JssDocument *document, const JssChainLink *wait, JssArg *columns)
{
    const JssPeg *peg = wait->peg;

    columns[0] = jss_text_arg(wait->kind);
    columns[1] = jss_cell_arg(document, wait->culprit);
    columns[2] =
        jss_cell_arg(document, peg && peg->kind == JSS_FROM_SUPPLY
                                   ? document->tables[JSS_SUPPLIES].supplies[peg->source].supply
                                   : JSS_NULL);
}

JSS_SQL_FUNCTION(jss_sql_causes)
{
    jss_require_arg(fcinfo, 0, "run");

    const JssReview *review = jss_open_run(PG_GETARG_INT64(0));
    JssTracer *tracer = jss_tracer_create(review);

    InitMaterializedSRF(fcinfo, 0);
    for (int j = 0; j < review->jobs.count; j++) {
        const JssJobResultRow *job = &review->jobs.job_results[j];

        if (jss_left_out(review->document, job->job))
            continue;

        JssMark mark = jss_mark(review->host);
        JssChainLink cause = jss_main_cause(tracer, job);
        JssArg columns[8] = {
            jss_cell_arg(review->document, job->job), jss_bigint_arg(job->tardiness),
            jss_text_arg(jss_describe_cause(review, job, &cause)), jss_bigint_arg(cause.span.end),
            jss_cell_arg(review->document, cause.row ? cause.row->job : JSS_NULL)};

        describe_wait(review->document, &cause, columns + 5);
        jss_return_row(fcinfo, columns);
        jss_free_since(review->host, mark);
    }
    jss_host_destroy(review->host);
    return 0;
}

JSS_SQL_FUNCTION(jss_sql_list_waits)
{
    InitMaterializedSRF(fcinfo, 0);
    if (PG_ARGISNULL(0))
        return 0;

    const JssReview *review = jss_open_run(PG_GETARG_INT64(0));
    const JssDocument *document = review->document;
    JssTracer *tracer = jss_tracer_create(review);
    int64 wanted = PG_ARGISNULL(1)
                       ? JSS_NULL
                       : jss_names_find(&document->names, text_to_cstring(PG_GETARG_TEXT_PP(1)));

    for (int j = 0; j < review->jobs.count; j++) {
        const JssJobResultRow *job = &review->jobs.job_results[j];

        if (wanted == JSS_NULL ? !jss_job_counts(review, job) : job->job != wanted)
            continue;

        JssMark mark = jss_mark(review->host);
        JssChain waits = jss_list_waits(tracer, jss_steps_of(&review->routes, job->job).first);

        for (const JssChainLink *wait = waits.links; wait < waits.links + waits.count; wait++) {
            JssSpan span = wait->span;

            /* The nights in a wait are links of their own. */
            while (wait + 1 < waits.links + waits.count && wait[1].span.end == span.start &&
                   wait[1].row == wait->row && wait[1].kind == wait->kind &&
                   wait[1].culprit == wait->culprit)
                span.start = (++wait)->span.start;

            JssArg columns[9] = {
                jss_cell_arg(document, job->job),
                {FLOAT8OID, Float8GetDatum((double)job->weight / JSS_AMOUNT_SCALE), false},
                jss_cell_arg(document, wait->row->job),
                jss_cell_arg(document, wait->row->machine),
                jss_bigint_arg(span.start),
                jss_bigint_arg(span.end)};

            describe_wait(document, wait, columns + 6);
            jss_return_row(fcinfo, columns);
        }
        jss_free_since(review->host, mark);
    }
    jss_host_destroy(review->host);
    return 0;
}
