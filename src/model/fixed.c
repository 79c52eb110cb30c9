/* What fixed operations must keep to: their routes, and the room on their machines. */
#include <inttypes.h>

#include "base/heap.h"
#include "base/sort.h"
#include "model/validate.h"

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

static const JssOperationRow *operation_of(const JssDocument *document, const JssFixedRow *fixed)
{
    const JssRows *operations = &document->tables[JSS_OPERATIONS];
    int row = jss_rows_find(operations, JSS_KEY(fixed->job, fixed->step, fixed->machine));

    if (row == JSS_NONE)
        jss_refuse(document->host, JSS_ERROR_DATA, "a fixed operation", "is not in its job's route",
                   jss_format(document->host,
                              "jss_operations does not let %s run on machine \"%s\".",
                              describe_fixed(document, fixed),
                              jss_document_text(document, fixed->machine)),
                   "Add that row to jss_operations, or correct jss_fixed_operations.");
    return &operations->operations[row];
}

static void check_fixed_route(const JssRoutes *routes, const JssFixedRow *fixed)
{
    const JssDocument *document = routes->document;
    JssHost *host = document->host;
    const JssOperationRow *operation = operation_of(document, fixed);
    const JssRouteStep *step = &routes->steps[jss_find_step(routes, fixed->job, fixed->step)];

    if (step->follower_count > 1 && jss_document_machine(document, fixed->machine)->blocking)
        jss_document_refuse(document, JSS_ERROR_DATA, JSS_OPERATIONS, operation, "machine",
                            "is blocking, but its fixed step has several followers",
                            "Put one step between it and its followers.");
    for (int i = step->follows.first; i < step->follows.end; i++) {
        const JssRouteStep *before = &routes->steps[routes->follows[i]];

        if (before->fixed == NULL)
            jss_refuse(host, JSS_ERROR_DATA, "fixed operations", "are not a prefix of their route",
                       jss_format(host,
                                  "The fixed %s comes after step %" PRId64 ", which is not fixed.",
                                  describe_fixed(document, fixed),
                                  jss_step_row(routes, routes->follows[i])->step),
                       "Fix the earlier steps too, or reserve the later slot with a downtime.");
        if (before->terms->lots == 1 || fixed->start_time < before->fixed->start_time ||
            jss_document_machine(document, before->fixed->machine)->blocking)
            check_no_overlap(document, before->fixed, fixed, "overlap within a job");
    }
    jss_work(host, 64 + step->follows.end - step->follows.first);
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

/* The past may have been as full as it liked. `queue` lists the station's rows by start. */
static void check_fixed_station(const JssDocument *document, const int32_t *queue, int length)
{
    JssHost *host = document->host;
    const JssFixedRow *rows = document->tables[JSS_FIXED_OPERATIONS].fixed;
    const JssMachineRow *station = jss_document_machine(document, rows[queue[0]].machine);
    JssTime from =
        jss_max(station->available_from, jss_document_settings(document)->earliest_start);
    JssHeap held = {JSS_NEW(host, JssHeapEntry, length), 0};
    int64_t load = 0;

    for (int i = 0; i < length && station->capacity != JSS_NULL; i++) {
        const JssFixedRow *fixed = &rows[queue[i]];
        JssTime start = jss_max(from, fixed->start_time);
        int32_t size = (int32_t)operation_of(document, fixed)->size;

        jss_heap_push(&held, fixed->end_time, size);
        load += size;
        while (held.count > 0 && held.entries[0].key <= start)
            load -= jss_heap_remove(&held, 0).item;
        if (load > station->capacity)
            jss_refuse(host, JSS_ERROR_DATA, "fixed operations",
                       jss_format(host, "overfill machine \"%s\"",
                                  jss_document_text(document, station->machine)),
                       jss_format(host,
                                  "With the fixed %s it holds %" PRId64 " at %" PRId64
                                  ", and its capacity is %" PRId64 ".",
                                  describe_fixed(document, fixed), load, start, station->capacity),
                       "Correct the times in jss_fixed_operations, or raise the capacity.");
        jss_work(host, 32);
    }
}

/* On a batch machine those that start together are one load. The longest of them is the last. */
static void check_fixed_queues(const JssDocument *document)
{
    const JssRows *rows = &document->tables[JSS_FIXED_OPERATIONS];
    JssMark mark = jss_mark(document->host);
    const int32_t *order = jss_fixed_queue_order(document);

    for (int i = 1, head = 0; i <= rows->count; i++) {
        const JssFixedRow *first = &rows->fixed[order[i - 1]];
        const JssFixedRow *second = i < rows->count ? &rows->fixed[order[i]] : NULL;
        const JssMachineRow *machine = jss_document_machine(document, first->machine);

        if (second == NULL || second->machine != first->machine) {
            if (jss_is_station(machine))
                check_fixed_station(document, order + head, i - head);
            head = i;
        } else if (!jss_is_station(machine) && second->start_time < first->end_time &&
                   !(machine->in_batches && second->start_time == first->start_time)) {
            check_no_overlap(document, first, second,
                             jss_format(document->host, "overlap on machine \"%s\"",
                                        jss_document_text(document, first->machine)));
        }
        jss_work(document->host, 4);
    }
    jss_free_since(document->host, mark);
}

void jss_validate_fixed(const JssRoutes *routes)
{
    const JssRows *rows = &routes->document->tables[JSS_FIXED_OPERATIONS];

    for (int i = 0; i < rows->count; i++)
        check_fixed_route(routes, &rows->fixed[i]);
    check_fixed_queues(routes->document);
}
