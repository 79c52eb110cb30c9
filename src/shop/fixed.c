/* What fixed operations must keep to, and actuals need not: their routes and their machines. */
#include <inttypes.h>

#include "base/heap.h"
#include "shop/validate.h"

static const char *describe_fixed(const JssDocument *document, const JssFact *fixed)
{
    return jss_step_text(document, fixed->job, fixed->step);
}

static _Noreturn void refuse_fixed(const JssDocument *document, const JssFact *fixed,
                                   const char *complaint, const char *detail, const char *hint)
{
    jss_blame(document, JSS_FIXED_OPERATIONS, fixed->source);
    jss_refuse(document->host, JSS_ERROR_DATA,
               fixed->operation ? "fixed operations" : "a fixed operation", complaint, detail,
               hint);
}

static void check_no_overlap(const JssDocument *document, const JssFact *first,
                             const JssFact *second, const char *where)
{
    if (second->start_time < first->end_time)
        refuse_fixed(document, second, where,
                     jss_format(document->host, "The fixed %s starts at %s, before %s ends at %s.",
                                describe_fixed(document, second),
                                jss_time_value(document, second->start_time),
                                describe_fixed(document, first),
                                jss_time_value(document, first->end_time)),
                     "Correct the times in jss_fixed_operations. What has happened belongs in "
                     "jss_actuals.");
}

static void check_fixed_route(const JssRoutes *routes, const JssFact *fixed)
{
    const JssDocument *document = routes->document;
    JssHost *host = document->host;

    if (fixed->operation == NULL)
        refuse_fixed(document, fixed, "is not in its job's route",
                     jss_format(host, "jss_operations does not let %s run on machine \"%s\".",
                                describe_fixed(document, fixed),
                                jss_document_text(document, fixed->machine)),
                     "Add that row to jss_operations, or correct jss_fixed_operations.");

    const JssRouteStep *step = &routes->steps[jss_find_step(routes, fixed->job, fixed->step)];

    if (step->follower_count > 1 && jss_document_machine(document, fixed->machine)->blocking)
        jss_document_refuse(document, JSS_ERROR_DATA, JSS_OPERATIONS, fixed->operation, "machine",
                            "is blocking, but its fixed step has several followers",
                            "Put one step between it and its followers.");
    for (int i = step->follows.first; i < step->follows.end; i++) {
        const JssRouteStep *before = &routes->steps[routes->follows[i]];

        if (before->fact == NULL)
            refuse_fixed(
                document, fixed, "are not a prefix of their route",
                jss_format(host, "The fixed %s comes after step %" PRId64 ", which is not fixed.",
                           describe_fixed(document, fixed),
                           jss_step_row(routes, routes->follows[i])->step),
                "Fix the earlier steps too, or reserve the later slot with a downtime.");
        if (before->fact->state == JSS_FIXED &&
            (before->terms->lots == 1 || fixed->start_time < before->fact->start_time ||
             jss_document_machine(document, before->fact->machine)->blocking))
            check_no_overlap(document, before->fact, fixed, "overlap within a job");
    }
    jss_work(host, 64 + step->follows.end - step->follows.first);
}

static void check_fact(const void *context, int number)
{
    const JssRoutes *routes = context;
    const JssFact *fact = &routes->facts.items[number];

    if (fact->state == JSS_FIXED)
        check_fixed_route(routes, fact);
    else if (fact->end_time > JSS_MAX_TIME)
        jss_document_refuse(routes->document, JSS_ERROR_OVERFLOW, JSS_ACTUALS, fact->source,
                            "machine", "is down for good, so a running step could never end",
                            "Give the downtime an end, or the step another machine.");
}

/* The fixed operations of one machine, by start. */
typedef struct Queue {
    const JssRoutes *routes;
    const int32_t *facts;
} Queue;

/* The past may have been as full as it liked. */
static void check_fixed_station(const void *context, int length)
{
    const Queue *queue = context;
    const JssDocument *document = queue->routes->document;
    JssHost *host = document->host;
    const JssFact *facts = queue->routes->facts.items;
    const JssMachineRow *station = jss_document_machine(document, facts[queue->facts[0]].machine);
    JssTime from =
        jss_max(station->available_from, jss_document_settings(document)->earliest_start);
    JssHeap held = {JSS_NEW(host, JssHeapEntry, length), 0};
    int64_t load = 0;

    for (int i = 0; i < length && station->capacity != JSS_NULL; i++) {
        const JssFact *fixed = &facts[queue->facts[i]];
        JssTime start = jss_max(from, fixed->start_time);
        int32_t size = (int32_t)fixed->operation->size;

        jss_heap_push(&held, fixed->end_time, size);
        load += size;
        while (held.count > 0 && held.entries[0].key <= start)
            load -= jss_heap_remove(&held, 0).item;
        if (load > station->capacity)
            refuse_fixed(document, fixed,
                         jss_format(host, "overfill machine \"%s\"",
                                    jss_document_text(document, station->machine)),
                         jss_format(host,
                                    "With the fixed %s it holds %" PRId64
                                    " at %s, and its capacity is %" PRId64 ".",
                                    describe_fixed(document, fixed), load,
                                    jss_time_value(document, start), station->capacity),
                         "Correct the times in jss_fixed_operations, or raise the capacity.");
        jss_work(host, 32);
    }
}

/* On a batch machine those that start together are one load. The longest of them is the last. */
static void check_fixed_turn(const void *context, int at)
{
    const Queue *queue = context;
    const JssDocument *document = queue->routes->document;
    const JssFact *first = &queue->routes->facts.items[queue->facts[at]];
    const JssFact *second = &queue->routes->facts.items[queue->facts[at + 1]];

    if (second->start_time < first->end_time &&
        !(jss_document_machine(document, first->machine)->in_batches &&
          second->start_time == first->start_time))
        check_no_overlap(document, first, second,
                         jss_format(document->host, "overlap on machine \"%s\"",
                                    jss_document_text(document, first->machine)));
    jss_work(document->host, 4);
}

void jss_validate_facts(const JssRoutes *routes)
{
    const JssDocument *document = routes->document;
    const JssFacts *facts = &routes->facts;
    JssMark mark = jss_mark(document->host);
    int32_t *fixed = JSS_NEW(document->host, int32_t, facts->count);
    Queue queue = {routes, fixed};

    jss_examine_each(document, facts->count, check_fact, routes);
    for (int at = 0; at < facts->count;) {
        int64_t machine = facts->items[facts->queues[at]].machine;
        int length = 0;

        for (; at < facts->count && facts->items[facts->queues[at]].machine == machine; at++) {
            const JssFact *fact = &facts->items[facts->queues[at]];

            if (fact->state == JSS_FIXED && fact->operation)
                fixed[length++] = facts->queues[at];
        }
        if (!jss_is_station(jss_document_machine(document, machine)))
            jss_examine_each(document, length - 1, check_fixed_turn, &queue);
        else if (length > 0)
            jss_examine(document, check_fixed_station, &queue, length);
    }
    jss_free_since(document->host, mark);
}
