#include "shop/validate.h"

#include <inttypes.h>
#include <string.h>

/* An upper limit or a time off may lie as far ahead as it likes: "never" is often written so. */
static bool is_in_range(JssTable table, const char *column, int64_t cell)
{
    static const char *const limits[] = {"due_time", "deadline", "latest_start", "max_wait"};

    if (cell == JSS_NULL || table == JSS_DOWNTIMES || table == JSS_ABSENCES)
        return true;
    for (int i = 0; i < JSS_LENGTH(limits) && cell > JSS_MAX_TIME; i++)
        if (strcmp(column, limits[i]) == 0)
            return true;
    return cell >= -JSS_MAX_TIME && cell <= JSS_MAX_TIME;
}

static void check_time_ranges(const void *context, int row)
{
    const JssDocument *document = ((const JssDocumentTable *)context)->document;
    JssTable table = ((const JssDocumentTable *)context)->table;
    const JssTableShape *shape = &jss_tables[table];
    const int64_t *cells = jss_row(&document->tables[table], row);

    for (int c = 0; c < shape->column_count; c++) {
        JssColumnType type = shape->columns[c].type;

        if ((type == JSS_TIME || type == JSS_DURATION) &&
            !is_in_range(table, shape->columns[c].name, cells[c]))
            jss_document_refuse(
                document, JSS_ERROR_OVERFLOW, table, cells, shape->columns[c].name,
                jss_format(document->host, "is out of range: %" PRId64, cells[c]),
                "Keep times within 9e15 ticks of 0: use a longer time_unit or another origin.");
    }
    jss_work(document->host, shape->column_count);
}

static void check_job(const void *context, int j)
{
    const JssRoutes *routes = context;
    const JssDocument *document = routes->document;
    const JssJobRow *job = &document->tables[JSS_JOBS].jobs[j];

    if (!jss_range_is_empty(routes->jobs[j]))
        return;
    jss_blame(document, JSS_JOBS, job);
    jss_refuse(
        document->host, JSS_ERROR_DATA,
        jss_format(document->host, "job \"%s\"", jss_document_text(document, job->job)),
        "has no operations", NULL,
        job->item == JSS_NULL
            ? "Add its route to jss_operations, or delete it from jss_jobs."
            : "Give it a quantity and its item a routing, or add its route to jss_operations.");
}

static void check_station(const void *context, int m)
{
    const JssDocument *document = context;
    const JssMachineRow *row = &document->tables[JSS_MACHINES].machines[m];

    if (row->blocking && row->in_batches)
        jss_document_refuse(document, JSS_ERROR_DATA, JSS_MACHINES, row, "blocking",
                            "is set on a machine that works in batches", "Turn it off.");
    if (row->blocking && row->capacity != 1)
        jss_document_refuse(document, JSS_ERROR_DATA, JSS_MACHINES, row, "blocking",
                            "is set on a station, whose capacity is not 1",
                            "Turn it off, or enter each place as a machine of its own.");
}

static void check_terms(const void *context, int index)
{
    const JssRoutes *routes = context;
    const JssDocument *document = routes->document;
    const JssStepRow *row = &document->tables[JSS_STEPS].steps[index];
    JssHost *host = document->host;

    if (jss_find_step(routes, row->job, row->step) == JSS_NONE)
        jss_document_refuse(document, JSS_ERROR_DATA, JSS_STEPS, row, "step",
                            "names no step of its job",
                            "Add the step to jss_operations, or delete this row.");
    if (row->max_wait != JSS_NULL && row->wait > row->max_wait)
        jss_document_refuse(document, JSS_ERROR_DATA, JSS_STEPS, row, "wait",
                            jss_format(host, "is %" PRId64 ", above its max_wait of %" PRId64,
                                       row->wait, row->max_wait),
                            "Both count from the end of the earlier step. Raise max_wait, or lower "
                            "wait.");
    if (row->latest_start != JSS_NULL && row->earliest_start > row->latest_start)
        jss_document_refuse(document, JSS_ERROR_DATA, JSS_STEPS, row, "earliest_start",
                            jss_format(host, "is %s, after its latest_start of %s",
                                       jss_time_value(document, row->earliest_start),
                                       jss_time_value(document, row->latest_start)),
                            "Correct one of them. For a pin they are equal.");
    jss_work(host, 16);
}

static void check_need(const void *context, int index)
{
    const JssRoutes *routes = context;
    const JssNeedRow *row = &routes->document->tables[JSS_NEEDS].needs[index];

    if (row->step != JSS_NULL && jss_find_step(routes, row->job, row->step) == JSS_NONE)
        jss_document_refuse(routes->document, JSS_ERROR_DATA, JSS_NEEDS, row, "step",
                            "names no step of its job",
                            "Add the step to jss_operations, or delete this row.");
    jss_work(routes->document->host, 8);
}

/* A step needs one machine that it fits. The last misfit but a pin says best why it has none. */
static void check_machines(const void *context, int s)
{
    const JssRoutes *routes = context;
    const JssDocument *document = routes->document;
    JssHost *host = document->host;
    const JssRouteStep *step = &routes->steps[s];
    const JssOperationRow *rows = document->tables[JSS_OPERATIONS].operations;
    const JssOperationRow *culprit = NULL;

    if (step->fact)
        return;
    for (int r = step->rows.first; r < step->rows.end; r++) {
        JssMisfit misfit = jss_misfit(routes, s, &rows[r]);

        if (misfit == JSS_FITS)
            return;
        culprit = misfit == JSS_PINNED_ELSEWHERE ? culprit : &rows[r];
        jss_work(host, 2);
    }
    if (culprit == NULL)
        jss_document_refuse(document, JSS_ERROR_DATA, JSS_STEPS, step->terms, "machine",
                            jss_format(host, "pins a step on \"%s\", which is none of its machines",
                                       jss_document_text(document, step->terms->machine)),
                            "Add that machine to the step in jss_operations, or correct the pin.");
    if (jss_misfit(routes, s, culprit) == JSS_TOO_LARGE)
        jss_document_refuse(
            document, JSS_ERROR_DATA, JSS_OPERATIONS, culprit, "size",
            jss_format(host, "is %" PRId64 ", and fits no machine of its step", culprit->size),
            jss_format(host,
                       "That machine holds %" PRId64
                       ". Raise its capacity, or split the job with jss_split.",
                       jss_document_machine(document, culprit->machine)->capacity));
    jss_document_refuse(document, JSS_ERROR_DATA, JSS_OPERATIONS, culprit, "machine",
                        "is blocking, but its step has several followers",
                        "Give the step a machine that does not block, or put one step between it "
                        "and its followers.");
}

void jss_validate(const JssRoutes *routes)
{
    const JssDocument *document = routes->document;

    for (JssTable table = 0; table < JSS_INPUT_TABLE_COUNT; table++)
        jss_examine_each(document, document->tables[table].count, check_time_ranges,
                         &(JssDocumentTable){document, table});
    jss_validate_material(routes);
    jss_examine_each(document, document->tables[JSS_JOBS].count, check_job, routes);
    jss_examine_each(document, document->tables[JSS_MACHINES].count, check_station, document);
    jss_examine_each(document, document->tables[JSS_STEPS].count, check_terms, routes);
    jss_examine_each(document, document->tables[JSS_NEEDS].count, check_need, routes);
    jss_examine_each(document, routes->step_count, check_machines, routes);
    jss_validate_facts(routes);
    jss_validate_precedences(routes);
}
