#include "shop/left_out.h"

/* The rows of each begin with a job, and all but the first two go on with a step. */
static const JssTable job_tables[] = {
    JSS_JOBS,  JSS_PRECEDENCES, JSS_OPERATIONS,       JSS_STEPS,
    JSS_NEEDS, JSS_FLOWS,       JSS_ACTUAL_RESOURCES, JSS_ACTUALS};

/* Whether that step is a fact, or with JSS_NULL any of the job's. */
static bool has_begun(const JssDocument *document, int64_t job, int64_t step)
{
    const JssRows *actuals = &document->tables[JSS_ACTUALS];
    const int64_t key[] = {job, step};
    JssRange own = jss_rows_range(actuals, key, step == JSS_NULL ? 1 : 2);

    for (const JssActualRow *row = actuals->actuals + own.first; row < actuals->actuals + own.end;
         row++)
        if (row->start_time != JSS_NULL &&
            jss_rows_find(&document->tables[JSS_OPERATIONS], JSS_KEY(job, row->step)) != JSS_NONE)
            return true;
    return jss_rows_find(&document->tables[JSS_FIXED_OPERATIONS], key, step == JSS_NULL ? 1 : 2) !=
           JSS_NONE;
}

static bool stays(const JssDocument *document, int64_t job, int64_t step)
{
    return job == JSS_NULL || !jss_left_out(document, job) || has_begun(document, job, step);
}

static bool row_stays(const JssDocument *document, JssTable table, const int64_t *row)
{
    const JssPrecedenceRow *link = (const JssPrecedenceRow *)row;

    if (table != JSS_PRECEDENCES)
        return stays(document, row[0], table == JSS_JOBS ? JSS_NULL : row[1]);
    return !jss_left_out(document, link->after_job) &&
           (!jss_left_out(document, link->before_job) ||
            (link->before_step != JSS_NULL &&
             has_begun(document, link->before_job, link->before_step)));
}

static void mend_row(const JssDocument *document, JssTable table, int64_t *row)
{
    JssJobRow *job = (JssJobRow *)row;
    JssStepRow *terms = (JssStepRow *)row;

    if (table == JSS_JOBS) {
        job->due_time = job->deadline = JSS_NULL;
        job->weight = 0;
    }
    if (table != JSS_STEPS || terms->follows == JSS_NULL)
        return;

    const char *list = jss_document_text(document, terms->follows);

    for (int64_t step = 0; jss_next_listed_step(&list, &step);)
        terms->follows = has_begun(document, terms->job, step) ? terms->follows : JSS_NULL;
}

void jss_leave_out_orders(JssDocument *document)
{
    JssHost *host = document->host;
    const JssDocument before = *document;

    if (document->tables[JSS_LEFT_OUT].count == 0)
        return;
    if (document->whole_tables == NULL)
        document->whole_tables = jss_copy_of(host, before.tables, JSS_TABLE_COUNT, sizeof(JssRows));
    for (const JssTable *table = job_tables; table < job_tables + JSS_LENGTH(job_tables); table++) {
        const JssRows *old = &before.tables[*table];
        JssRows *rows = &document->tables[*table];

        *rows = jss_rows_create(host, *table, old->count);
        for (int r = 0; r < old->count; r++, jss_work(host, 16)) {
            if (!row_stays(&before, *table, jss_row(old, r)))
                continue;
            jss_rows_append(host, rows, jss_row(old, r));
            if (jss_left_out(&before, *jss_row(old, r)))
                mend_row(&before, *table, jss_row(rows, rows->count - 1));
        }
    }
    jss_document_index(document);
}

JssDocument jss_whole_document(const JssDocument *document)
{
    JssDocument whole = *document;

    for (int i = 0; i < JSS_LENGTH(job_tables) && document->whole_tables; i++)
        whole.tables[job_tables[i]] = document->whole_tables[job_tables[i]];
    if (document->whole_tables)
        jss_document_index(&whole);
    return whole;
}

const char *jss_left_out_text(const JssDocument *document, const JssLeftOutRow *row)
{
    return jss_format(document->host, "there is %s too little of %s, and no more can be bought",
                      jss_format_amount(document->host, row->missing),
                      jss_document_text(document, row->item));
}
