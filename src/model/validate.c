#include "model/validate.h"

#include <inttypes.h>

#include "base/sort.h"

/* A longer cycle is shown in part. */
#define CYCLE_JOBS_SHOWN 12

/* A due time or a downtime may lie as far ahead as it likes: "never" is often written so. */
static bool is_in_range(JssTable table, int column, int64_t cell)
{
    bool is_due_time =
        table == JSS_JOBS && (size_t)column == offsetof(JssJobRow, due_time) / sizeof cell;

    if (cell == JSS_NULL || table == JSS_DOWNTIMES)
        return true;
    return cell >= -JSS_MAX_TIME && (cell <= JSS_MAX_TIME || is_due_time);
}

static void check_time_ranges(const JssDocument *document, JssTable table)
{
    const JssTableShape *shape = &jss_tables[table];

    for (int row = 0; row < document->tables[table].count; row++) {
        const int64_t *cells = jss_row(&document->tables[table], row);

        for (int c = 0; c < shape->column_count; c++) {
            JssColumnType type = shape->columns[c].type;

            if ((type == JSS_TIME || type == JSS_DURATION) && !is_in_range(table, c, cells[c]))
                jss_document_refuse(
                    document, JSS_ERROR_OVERFLOW, table, cells, shape->columns[c].name,
                    jss_format(document->host, "is out of range: %" PRId64, cells[c]),
                    "Keep times within 9e15 ticks of 0: use a longer time_unit or another origin.");
        }
        jss_work(document->host, shape->column_count);
    }
}

static void check_jobs_have_operations(const JssDocument *document)
{
    JssHost *host = document->host;
    const JssRows *jobs = &document->tables[JSS_JOBS];
    const JssRows *operations = &document->tables[JSS_OPERATIONS];
    int row = 0;

    for (int j = 0; j < jobs->count; j++) {
        int first = row;

        while (row < operations->count && operations->operations[row].job == jobs->jobs[j].job)
            row++;
        if (row == first)
            jss_refuse(
                host, JSS_ERROR_DATA,
                jss_format(host, "job \"%s\"", jss_document_text(document, jobs->jobs[j].job)),
                "has no operations", NULL,
                "Add its route to jss_operations, or delete it from jss_jobs.");
        jss_work(host, row - first);
    }
}

static const char *describe_fixed(const JssDocument *document, const JssFixedRow *fixed)
{
    return jss_format(document->host, "step %" PRId64 " of job \"%s\"", fixed->step,
                      jss_document_text(document, fixed->job));
}

static void check_no_overlap(const JssDocument *document, const JssFixedRow *first,
                             const JssFixedRow *second, const char *where)
{
    JssHost *host = document->host;

    if (second->start_time < first->end_time)
        jss_refuse(host, JSS_ERROR_DATA, "fixed operations", where,
                   jss_format(host,
                              "The fixed %s starts at %" PRId64 ", before %s ends at %" PRId64 ".",
                              describe_fixed(document, second), second->start_time,
                              describe_fixed(document, first), first->end_time),
                   "Correct the times in jss_fixed_operations.");
}

static void check_fixed_routes(const JssDocument *document)
{
    JssHost *host = document->host;
    const JssRows *operations = &document->tables[JSS_OPERATIONS];
    const JssRows *rows = &document->tables[JSS_FIXED_OPERATIONS];

    for (int i = 0; i < rows->count; i++) {
        const JssFixedRow *fixed = &rows->fixed[i];
        const JssFixedRow *before = i > 0 && fixed[-1].job == fixed->job ? fixed - 1 : NULL;

        if (jss_rows_find(operations, JSS_KEY(fixed->job, fixed->step, fixed->machine)) == JSS_NONE)
            jss_refuse(host, JSS_ERROR_DATA, "a fixed operation", "is not in its job's route",
                       jss_format(host, "jss_operations does not let %s run on machine \"%s\".",
                                  describe_fixed(document, fixed),
                                  jss_document_text(document, fixed->machine)),
                       "Add that row to jss_operations, or correct jss_fixed_operations.");

        int first = jss_rows_find(operations, JSS_KEY(fixed->job, fixed->step));
        const JssOperationRow *earlier = first > 0 ? &operations->operations[first - 1] : NULL;

        if (earlier && earlier->job == fixed->job && (!before || before->step != earlier->step))
            jss_refuse(host, JSS_ERROR_DATA, "fixed operations", "are not a prefix of their route",
                       jss_format(host,
                                  "The fixed %s comes after step %" PRId64 ", which is not fixed.",
                                  describe_fixed(document, fixed), earlier->step),
                       "Fix the earlier steps too, or reserve the later slot with a downtime.");
        if (before)
            check_no_overlap(document, before, fixed, "overlap within a job");
        jss_work(host, 64);
    }
}

static bool is_queued_earlier(const void *context, int32_t a, int32_t b)
{
    const JssFixedRow *rows = context;

    if (rows[a].machine != rows[b].machine)
        return rows[a].machine < rows[b].machine;
    if (rows[a].start_time != rows[b].start_time)
        return rows[a].start_time < rows[b].start_time;
    return rows[a].end_time < rows[b].end_time;
}

int32_t *jss_fixed_queue_order(const JssDocument *document)
{
    const JssRows *rows = &document->tables[JSS_FIXED_OPERATIONS];
    int32_t *order = jss_identity(document->host, rows->count);

    jss_sort(document->host, order, rows->count, is_queued_earlier, rows->fixed);
    return order;
}

static void check_fixed_queues(const JssDocument *document)
{
    const JssRows *rows = &document->tables[JSS_FIXED_OPERATIONS];
    JssMark mark = jss_mark(document->host);
    const int32_t *order = jss_fixed_queue_order(document);

    for (int i = 1; i < rows->count; i++) {
        const JssFixedRow *first = &rows->fixed[order[i - 1]];
        const JssFixedRow *second = &rows->fixed[order[i]];

        if (first->machine == second->machine && second->start_time < first->end_time)
            check_no_overlap(document, first, second,
                             jss_format(document->host, "overlap on machine \"%s\"",
                                        jss_document_text(document, first->machine)));
        jss_work(document->host, 4);
    }
    jss_free_since(document->host, mark);
}

/* Each job that still waits has a predecessor that waits too, so going back leads into a cycle. */
static _Noreturn void refuse_cycle(const JssDocument *document, const int32_t *waiting)
{
    JssHost *host = document->host;
    const JssRows *jobs = &document->tables[JSS_JOBS];
    const JssRows *precedences = &document->tables[JSS_PRECEDENCES];
    int32_t *previous = jss_alloc_indexes(host, jobs->count);
    int32_t *next = jss_alloc_indexes(host, jobs->count);
    int job = JSS_NONE;

    for (int i = 0; i < precedences->count; i++) {
        int before = document->job_rows[precedences->precedences[i].before_job];

        if (waiting[before] > 0) {
            job = document->job_rows[precedences->precedences[i].after_job];
            previous[job] = before;
        }
    }
    for (; next[previous[job]] == JSS_NONE; job = previous[job])
        next[previous[job]] = job;
    next[previous[job]] = job;

    int first = job;
    const char *detail =
        jss_format(host, "\"%s\"", jss_document_text(document, jobs->jobs[job].job));

    for (int shown = 0; shown == 0 || job != first; shown++) {
        if (shown == CYCLE_JOBS_SHOWN) {
            detail = jss_format(host, "%s, and so on back to the first", detail);
            break;
        }
        job = next[job];
        detail = jss_format(host, "%s%s must precede \"%s\"", detail, shown ? ", which" : "",
                            jss_document_text(document, jobs->jobs[job].job));
    }
    jss_refuse(host, JSS_ERROR_DATA, "job precedences", "form a cycle",
               jss_format(host, "%s.", detail), "Delete one of these rows from jss_precedences.");
}

static int32_t *order_jobs(const JssDocument *document)
{
    JssHost *host = document->host;
    const JssRows *jobs = &document->tables[JSS_JOBS];
    const JssRows *precedences = &document->tables[JSS_PRECEDENCES];
    int32_t *order = JSS_NEW(host, int32_t, jobs->count);
    JssMark mark = jss_mark(host);
    int32_t *waiting = JSS_NEW(host, int32_t, jobs->count);
    int count = 0;

    for (int i = 0; i < precedences->count; i++)
        waiting[document->job_rows[precedences->precedences[i].after_job]]++;
    for (int job = 0; job < jobs->count; job++)
        if (waiting[job] == 0)
            order[count++] = job;
    for (int done = 0; done < count; done++) {
        JssRange range = jss_rows_range(precedences, JSS_KEY(jobs->jobs[order[done]].job));

        for (int i = range.first; i < range.end; i++) {
            int after = document->job_rows[precedences->precedences[i].after_job];

            if (--waiting[after] == 0)
                order[count++] = after;
        }
        jss_work(host, 8 + range.end - range.first);
    }
    if (count < jobs->count)
        refuse_cycle(document, waiting);
    jss_free_since(host, mark);
    return order;
}

int32_t *jss_validate(const JssDocument *document)
{
    for (JssTable table = 0; table < JSS_INPUT_TABLE_COUNT; table++)
        check_time_ranges(document, table);
    check_jobs_have_operations(document);
    check_fixed_routes(document);
    check_fixed_queues(document);
    return order_jobs(document);
}
