/* The lines of a sheet of orders become jobs, operations, steps and needs. */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "base/sort.h"
#include "formats/orders/orders.h"

/* Lines by their place in the sorted order. */
typedef struct Router {
    JssOrders *orders;
    JssDocument *document;
    int32_t *sorted;
    const JssOrder *order; /* the current one */
    int32_t *users;        /* by machine's name: the last line that got it, plus 1 */
    int64_t next_step;     /* the lowest number that is free */
    JssText before;        /* a list of the last steps that had one number */
    JssText group;
    JssText tools;
} Router;

static bool line_precedes(const void *context, int32_t a, int32_t b)
{
    const JssOrderLine *lines = context;

    return lines[a].order != lines[b].order ? lines[a].order < lines[b].order
                                            : lines[a].step < lines[b].step;
}

static JssOrderLine *line_at(const Router *router, int place)
{
    return &router->orders->lines.items[router->sorted[place]];
}

static int64_t cell_of(int32_t name)
{
    return name == JSS_NONE ? JSS_NULL : name;
}

static void add_tool(Router *router, const char *tool, size_t length, int number, int64_t step,
                     int64_t machine)
{
    JssDocument *document = router->document;
    int64_t resource = jss_document_name(document, tool, length);
    JssNeedRow *row = (JssNeedRow *)jss_document_add(document, JSS_NEEDS);
    char need[16] = "tool";

    if (number > 1)
        (void)snprintf(need, sizeof need, "tool %d", number);
    *row = (JssNeedRow){router->order->row.job,
                        step,
                        machine,
                        jss_document_name(document, need, strlen(need)),
                        resource,
                        1,
                        jss_document_name(document, "throughout", strlen("throughout")),
                        JSS_NULL,
                        1};
    if (!jss_named(router->orders->import, resource)->is_resource)
        *jss_document_add(document, JSS_RESOURCES) = resource;
    jss_named(router->orders->import, resource)->is_resource = true;
}

/* "T1; T2", "T1, T2" and "T1 + T2" are two tools, and both are needed. */
static void add_tools(Router *router, const JssOrderLine *line, int64_t step, int64_t machine)
{
    JssText *tools = &router->tools;
    int count = 0;

    if (line->tools == JSS_NONE)
        return;
    tools->length = 0;
    jss_text_add(tools, "%s;", jss_document_text(router->document, line->tools));
    if (jss_lists_text(" none no kein keins keines keine ohne ", tools->data))
        return;
    for (const char *first = tools->data, *at = first; *at != '\0'; at++) {
        if (*at != ';' && strncmp(at, ", ", 2) != 0 && strncmp(at, "+ ", 2) != 0)
            continue;

        const char *end = at;

        for (first += strspn(first, " "); end > first && end[-1] == ' ';)
            end--;
        if (end > first)
            add_tool(router, first, (size_t)(end - first), ++count, step, machine);
        first = at + 1;
    }
}

static _Noreturn void refuse_repeat(const Router *router, const JssOrderLine *line,
                                    const JssOrderLine *earlier)
{
    const JssOrderSheet *sheet = &router->orders->sheet;
    JssField field = line->place.prefers_centre ? JSS_CENTRE_FIELD : JSS_MACHINE_FIELD;

    jss_refuse_record(&sheet->reader.records, line->line,
                      (int)jss_max(0, sheet->columns[field].index),
                      jss_format(router->orders->host, "repeats the job, step and machine of %s",
                                 jss_line_text(&sheet->reader.records, earlier->line)),
                      "Delete one of the rows, give it another step, or have both done: "
                      "{\"same_step\": \"both\"}.");
}

static JssTime at_speed_of(JssImport *import, int32_t machine, JssTime duration)
{
    const JssMachineRow *machines = import->document->tables[JSS_MACHINES].machines;
    int64_t efficiency = machines[jss_named(import, machine)->machine - 1].efficiency;

    return efficiency == JSS_FULL_EFFICIENCY
               ? duration
               : jss_time_for_pieces(jss_min(duration, INT64_MAX / 100), JSS_FULL_EFFICIENCY,
                                     jss_max(efficiency, JSS_AMOUNT_SCALE));
}

/* A line with a machine of its own goes before the line of that machine's work centre. */
static void add_operations(Router *router, JssRange lines, int64_t step, bool of_centres)
{
    JssImport *import = router->orders->import;

    for (int at = lines.first; at < lines.end; at++) {
        const JssOrderLine *line = line_at(router, at);
        int64_t family = cell_of(line->family);

        if (line->progress == JSS_CANCELLED ||
            jss_stands_for_centre(import, line->place) != of_centres)
            continue;
        for (int32_t m = jss_first_machine(import, line->place); m != JSS_NONE;
             m = jss_next_machine(import, line->place, m)) {
            const JssOrderLine *user =
                router->users[m] > lines.first ? line_at(router, router->users[m] - 1) : NULL;

            if (user && jss_stands_for_centre(import, user->place) == of_centres)
                refuse_repeat(router, line, user);
            if (user)
                continue;
            router->users[m] = at + 1;

            /* The first family of a job is the job's, and only another one is the operation's. */
            *(JssOperationRow *)jss_document_add(router->document, JSS_OPERATIONS) =
                (JssOperationRow){router->order->row.job,
                                  step,
                                  m,
                                  at_speed_of(import, m, line->duration),
                                  family == router->order->row.family ? JSS_NULL : family,
                                  line->setup,
                                  .size = 1,
                                  .may_pause = true};
            if (lines.end - lines.first > 1)
                add_tools(router, line, step, m);
        }
        if (lines.end - lines.first == 1)
            add_tools(router, line, step, JSS_NULL);
    }
}

/* The line that has come furthest speaks for a step. */
static const JssOrderLine *furthest_of(const Router *router, JssRange lines)
{
    const JssOrderLine *furthest = line_at(router, lines.first);

    for (int at = lines.first; at < lines.end; at++) {
        const JssOrderLine *line = line_at(router, at);

        if (line->progress != JSS_CANCELLED &&
            (furthest->progress == JSS_CANCELLED || line->progress > furthest->progress))
            furthest = line;
    }
    return furthest;
}

/* The lines are its alternatives. `follows` is a list of steps, or NULL for the previous one. */
static void add_step(Router *router, JssRange lines, const JssText *follows)
{
    JssOrders *orders = router->orders;
    const JssOrderLine *line = furthest_of(router, lines);
    int64_t step = jss_max(line->step, router->next_step);
    int32_t description = orders->describes_steps ? line->description : line->step_description;

    router->next_step = step + 1;
    if (step != line->step)
        jss_tally(&orders->renumbered, line->line);
    if (jss_is_left_out(orders, line, step)) {
        jss_tally(&orders->left_out, line->line);
        jss_rows_append(orders->host, &orders->import->ended,
                        &(JssActualRow){router->order->row.job, step,
                                        .end_time = line->progress == JSS_FINISHED
                                                        ? jss_present_of(&orders->import->clock)
                                                        : JSS_NULL});
        return;
    }
    add_operations(router, lines, step, false);
    add_operations(router, lines, step, true);
    jss_note_actual(orders, line, step);
    if (orders->import->options.means_both)
        jss_text_add(&router->group, "%" PRId64 ",", step);
    if (follows || line->lots > 1 || description != JSS_NONE) {
        int64_t list = follows ? jss_document_name(router->document, follows->data, follows->length)
                               : JSS_NULL;
        JssStepRow *row = (JssStepRow *)jss_document_add(router->document, JSS_STEPS);

        row->job = router->order->row.job;
        row->step = step;
        row->follows = list;
        row->lots = line->lots;
        row->description = cell_of(description);
    }
}

/* If both are meant, they are branches, which the next step waits for. */
static void add_numbered(Router *router, JssRange lines)
{
    JssText *before = &router->before;
    bool is_branch =
        lines.end - lines.first > 1 ||
        (before->length > 0 && strchr(before->data, ',') != before->data + before->length - 1);

    if (lines.end - lines.first > 1)
        jss_tally(&router->orders->shared_steps, line_at(router, lines.first + 1)->line);
    if (!router->orders->import->options.means_both) {
        add_step(router, lines, NULL);
        return;
    }
    router->group.length = 0;
    for (int at = lines.first; at < lines.end; at++)
        add_step(router, (JssRange){at, at + 1}, is_branch ? before : NULL);
    if (router->group.length > 0) {
        before->length = 0;
        jss_text_append(before, router->group.data, router->group.length);
    }
}

/*
 * If all steps of an order are said to be running, that is the status of the order. Only those with
 * a start have then begun.
 */
static void drop_status_of_order(const Router *router, JssRange lines)
{
    const JssReport *reports = router->orders->reports.items;
    bool is_shared = line_at(router, lines.first)->step != line_at(router, lines.end - 1)->step;

    for (int at = lines.first; at < lines.end; at++)
        is_shared &= line_at(router, at)->is_said_to_run;
    for (int at = lines.first; at < lines.end && is_shared; at++) {
        JssOrderLine *line = line_at(router, at);

        if (line->progress == JSS_BEGUN && reports[line->report].start == JSS_NULL)
            line->progress = JSS_OPEN;
    }
}

static void add_order(Router *router, JssRange lines)
{
    JssOrders *orders = router->orders;
    const JssOrder *order = router->order;
    int operation_count = router->document->tables[JSS_OPERATIONS].count;
    JssJobRow row = order->row;

    drop_status_of_order(router, lines);
    jss_count_pieces_of(orders, router->sorted + lines.first, lines.end - lines.first, &row);
    router->next_step = INT32_MIN;
    router->before.length = 0;
    for (int first = lines.first, end = first; first < lines.end; first = end) {
        while (end < lines.end && line_at(router, end)->step == line_at(router, first)->step)
            end++;
        add_numbered(router, (JssRange){first, end});
    }
    if (router->document->tables[JSS_OPERATIONS].count == operation_count)
        return;
    row.release_time = row.release_time == JSS_NULL ? 0 : row.release_time;
    row.weight = row.weight == JSS_NULL ? JSS_AMOUNT_SCALE : row.weight;
    if (!jss_has_field(&orders->sheet, JSS_FAMILY_FIELD))
        row.family = cell_of(order->part);
    if (row.description == JSS_NULL || orders->describes_steps)
        row.description = cell_of(order->part);
    *(JssJobRow *)jss_document_add(router->document, JSS_JOBS) = row;
}

/* Which columns of the tables the sheet speaks of. */
static void note_given(const JssOrders *orders)
{
    static const struct {
        JssField field;
        JssTable table;
        unsigned columns;
    } links[] = {{JSS_RELEASE_FIELD, JSS_JOBS, JSS_COLUMN_BIT(JssJobRow, release_time)},
                 {JSS_DUE_FIELD, JSS_JOBS, JSS_COLUMN_BIT(JssJobRow, due_time)},
                 {JSS_WEIGHT_FIELD, JSS_JOBS, JSS_COLUMN_BIT(JssJobRow, weight)},
                 {JSS_PRIORITY_FIELD, JSS_JOBS, JSS_COLUMN_BIT(JssJobRow, weight)},
                 {JSS_QUANTITY_FIELD, JSS_JOBS, JSS_COLUMN_BIT(JssJobRow, quantity)},
                 {JSS_FAMILY_FIELD, JSS_JOBS, JSS_COLUMN_BIT(JssJobRow, family)},
                 {JSS_PART_FIELD, JSS_JOBS,
                  JSS_COLUMN_BIT(JssJobRow, family) | JSS_COLUMN_BIT(JssJobRow, description)},
                 {JSS_FAMILY_FIELD, JSS_OPERATIONS, JSS_COLUMN_BIT(JssOperationRow, family)},
                 {JSS_SETUP_FIELD, JSS_OPERATIONS, JSS_COLUMN_BIT(JssOperationRow, setup)},
                 {JSS_STEP_DESCRIPTION_FIELD, JSS_STEPS, JSS_COLUMN_BIT(JssStepRow, description)},
                 {JSS_SEND_AHEAD_FIELD, JSS_STEPS, JSS_COLUMN_BIT(JssStepRow, lots)},
                 {JSS_OVERLAP_FIELD, JSS_STEPS, JSS_COLUMN_BIT(JssStepRow, lots)},
                 {JSS_LOTS_FIELD, JSS_STEPS, JSS_COLUMN_BIT(JssStepRow, lots)},
                 {JSS_TOOL_FIELD, JSS_NEEDS, ~0U}};
    unsigned *given = orders->import->given;

    for (int i = 0; i < JSS_LENGTH(links); i++)
        given[links[i].table] |=
            jss_has_field(&orders->sheet, links[i].field) ? links[i].columns : 0;
    given[JSS_JOBS] |= JSS_COLUMN_BIT(JssJobRow, job);
    given[JSS_OPERATIONS] |= JSS_COLUMN_BIT(JssOperationRow, duration);
    if (orders->describes_steps)
        given[JSS_STEPS] |= JSS_COLUMN_BIT(JssStepRow, description);
    else if (jss_has_field(&orders->sheet, JSS_DESCRIPTION_FIELD))
        given[JSS_JOBS] |= JSS_COLUMN_BIT(JssJobRow, description);
    if (orders->import->options.means_both)
        given[JSS_STEPS] |= JSS_COLUMN_BIT(JssStepRow, follows);
    orders->import->has_tools = jss_has_field(&orders->sheet, JSS_TOOL_FIELD);
}

static void tell_of_steps(const JssOrders *orders)
{
    const JssImport *import = orders->import;
    const JssRecords *records = &orders->sheet.reader.records;

    if (!import->options.is_same_step_given)
        jss_tell_tally(import, records, orders->shared_steps, false,
                       "rows with one step number are read as alternatives, of which one is done",
                       "To have all of them done, side by side, give {\"same_step\": \"both\"}.");
    jss_tell_tally(import, records, orders->renumbered, false,
                   "rows with one step number are both done; the later gets the next number", NULL);
    jss_tell_tally(import, records, orders->left_out, false,
                   "leaving out a step that is cancelled, or finished at no given time", NULL);
}

void jss_add_routes(JssOrders *orders)
{
    JssHost *host = orders->host;
    JssDocument *document = orders->import->document;
    Router router = {orders,
                     document,
                     jss_identity(host, orders->lines.count),
                     .users = JSS_NEW(host, int32_t, document->names.count),
                     .before = jss_text_create(host),
                     .group = jss_text_create(host),
                     .tools = jss_text_create(host)};
    int first = 0;

    jss_sort(host, router.sorted, orders->lines.count, line_precedes, orders->lines.items);
    for (int i = 0; i < orders->orders.count; i++) {
        router.order = &orders->orders.items[i];
        if (router.order->line_count > 0)
            add_order(&router, (JssRange){first, first + router.order->line_count});
        first += router.order->line_count;
    }
    note_given(orders);
    tell_of_steps(orders);
}
