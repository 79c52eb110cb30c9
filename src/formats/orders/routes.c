/* The lines of a sheet of orders become jobs, operations, steps and needs. */
#include <inttypes.h>
#include <string.h>

#include "document/tools.h"
#include "formats/orders/orders.h"

typedef struct Router {
    JssOrders *orders;
    JssDocument *document;
    const JssOrder *order; /* the current one */
    int32_t *users;        /* by machine's name: the last line that got it, plus 1 */
    int64_t next_step;     /* the lowest number that is free */
    JssText before;        /* a list of the last steps that had one number */
    JssText group;
    JssText unrouted; /* a list of orders, in the host's encoding */
} Router;

static JssOrderLine *line_at(const Router *router, int place)
{
    return &router->orders->lines.items[place];
}

static void add_tools(Router *router, const JssOrderLine *line, int64_t step, int64_t machine)
{
    JssDocument *document = router->document;

    jss_add_tool_needs(
        document, &document->tables[JSS_NEEDS],
        (JssNeedRow){.job = router->order->row.job, .step = step, .machine = machine},
        jss_add_tools(router->orders->import, line->tools));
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
        int64_t family = jss_cell_of(line->family);

        if (line->progress == JSS_CANCELLED ||
            jss_stands_for_centre(import, line->place) != of_centres)
            continue;
        for (int32_t m = jss_first_machine(import, line->place); m != JSS_NONE;
             m = jss_next_machine(import, line->place, m)) {
            if (router->users[m] > lines.first)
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
        row->description = jss_cell_of(description);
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

static bool all_run(const JssOrderLine *lines, int count)
{
    bool do_all = true;

    for (int at = 0; at < count; at++)
        do_all &= lines[at].is_said_to_run;
    return do_all;
}

/*
 * If all steps of an order are said to be running, that is the status of the order, and so it is
 * for the orders of one step too. Only the steps with a start have then begun.
 */
static void drop_statuses_of_orders(JssOrders *orders)
{
    for (int pass = 0; pass < 2; pass++)
        for (int i = 0, first = 0; i < orders->orders.count;
             first += orders->orders.items[i++].line_count) {
            JssOrderLine *lines = orders->lines.items + first;
            int count = orders->orders.items[i].line_count;

            if (count == 0 || !all_run(lines, count))
                continue;
            orders->has_active_orders |= lines[0].step != lines[count - 1].step;
            for (int at = 0; at < count && orders->has_active_orders; at++)
                if (lines[at].progress == JSS_BEGUN &&
                    orders->reports.items[lines[at].report].start == JSS_NULL)
                    lines[at].progress = JSS_OPEN;
        }
    jss_work(orders->host, orders->lines.count);
}

static void add_job(const Router *router, JssJobRow row)
{
    const JssOrders *orders = router->orders;
    int32_t part = router->order->part;

    row.release_time = row.release_time == JSS_NULL ? 0 : row.release_time;
    row.weight = row.weight == JSS_NULL ? JSS_AMOUNT_SCALE : row.weight;
    if (!(orders->fields & JSS_FIELD(FAMILY)))
        row.family = jss_cell_of(part);
    if (row.description == JSS_NULL ||
        (orders->describes_steps && !(orders->import->listed_fields & JSS_FIELD(DESCRIPTION))))
        row.description = jss_cell_of(part);
    row.item = jss_cell_of(part);
    *(JssJobRow *)jss_document_add(router->document, JSS_JOBS) = row;
    jss_named(orders->import, row.job)->job = router->document->tables[JSS_JOBS].count;
}

static bool had_rows(const JssImport *import, JssTable table, int64_t job)
{
    return import->before &&
           jss_rows_find(&import->before->tables[table], JSS_KEY(job)) != JSS_NONE;
}

/*
 * It keeps the steps that it has, or follows its part's routing. But if a sheet of steps used to
 * have its steps, it has none left. Pieces that are done count unless the floor has booked its
 * steps.
 */
static void add_stepless_order(Router *router)
{
    JssOrders *orders = router->orders;
    JssImport *import = orders->import;
    const JssOrder *order = router->order;
    JssJobRow row = order->row;
    bool has_own = had_rows(import, JSS_OPERATIONS, row.job);
    bool is_routed = order->part != JSS_NONE && row.quantity != JSS_NULL &&
                     jss_named(import, order->part)->is_routed;

    if (order->progress >= JSS_FINISHED) {
        jss_rows_append(orders->host, &import->ended,
                        &(JssActualRow){row.job, INT32_MIN, .end_time = JSS_NULL});
    } else if ((is_routed || has_own) &&
               !(orders->lines.count > 0 && had_rows(import, JSS_IMPORTED_ROUTES, row.job))) {
        if (order->good > 0 && !has_own && !had_rows(import, JSS_ACTUALS, row.job))
            row.quantity -= order->good;
        add_job(router, row);
    } else {
        jss_list_name(&router->unrouted, jss_document_text(router->document, row.job));
    }
}

static void add_order(Router *router, JssRange lines)
{
    JssOrders *orders = router->orders;
    const JssOrder *order = router->order;
    int operation_count = router->document->tables[JSS_OPERATIONS].count;
    JssJobRow row = order->row;

    jss_count_pieces_of(orders, line_at(router, lines.first), lines.end - lines.first, &row);
    router->next_step = INT32_MIN;
    router->before.length = 0;
    for (int first = lines.first, end = first; first < lines.end; first = end) {
        while (end < lines.end && line_at(router, end)->step == line_at(router, first)->step)
            end++;
        add_numbered(router, (JssRange){first, end});
    }
    if (router->document->tables[JSS_OPERATIONS].count > operation_count)
        add_job(router, row);
}

/* Only the whole order has a date and a customer. */
static void link_assemblies(const JssOrders *orders)
{
    JssImport *import = orders->import;

    for (const JssOrder *order = orders->orders.items;
         order < orders->orders.items + orders->orders.count; order++) {
        int32_t job = jss_named(import, order->row.job)->job;

        if (order->parent == JSS_NONE || job == 0 || jss_named(import, order->parent)->job == 0)
            continue;

        JssPrecedenceRow *link =
            (JssPrecedenceRow *)jss_document_add(import->document, JSS_PRECEDENCES);

        link->before_job = order->row.job;
        link->after_job = order->parent;
        import->document->tables[JSS_JOBS].jobs[job - 1].due_time = JSS_NULL;
        import->document->tables[JSS_JOBS].jobs[job - 1].customer = JSS_NULL;
    }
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
                  JSS_COLUMN_BIT(JssJobRow, family) | JSS_COLUMN_BIT(JssJobRow, description) |
                      JSS_COLUMN_BIT(JssJobRow, item)},
                 {JSS_CUSTOMER_FIELD, JSS_JOBS, JSS_COLUMN_BIT(JssJobRow, customer)},
                 {JSS_FAMILY_FIELD, JSS_OPERATIONS, JSS_COLUMN_BIT(JssOperationRow, family)},
                 {JSS_SETUP_FIELD, JSS_OPERATIONS, JSS_COLUMN_BIT(JssOperationRow, setup)},
                 {JSS_STEP_DESCRIPTION_FIELD, JSS_STEPS, JSS_COLUMN_BIT(JssStepRow, description)},
                 {JSS_SEND_AHEAD_FIELD, JSS_STEPS, JSS_COLUMN_BIT(JssStepRow, lots)},
                 {JSS_OVERLAP_FIELD, JSS_STEPS, JSS_COLUMN_BIT(JssStepRow, lots)},
                 {JSS_LOTS_FIELD, JSS_STEPS, JSS_COLUMN_BIT(JssStepRow, lots)},
                 {JSS_TOOL_FIELD, JSS_NEEDS, ~0U}};
    unsigned *given = orders->import->given;

    for (int i = 0; i < JSS_LENGTH(links); i++)
        given[links[i].table] |= orders->fields >> links[i].field & 1 ? links[i].columns : 0;
    given[JSS_JOBS] |= JSS_COLUMN_BIT(JssJobRow, job);
    given[JSS_OPERATIONS] |= JSS_COLUMN_BIT(JssOperationRow, duration);
    if (orders->describes_steps)
        given[JSS_STEPS] |= JSS_COLUMN_BIT(JssStepRow, description);
    if ((orders->describes_steps ? orders->import->listed_fields : orders->fields) &
        JSS_FIELD(DESCRIPTION))
        given[JSS_JOBS] |= JSS_COLUMN_BIT(JssJobRow, description);
    if (orders->import->options.means_both && orders->lines.count > 0)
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
                     .users = JSS_NEW(host, int32_t, document->names.count),
                     .before = jss_text_create(host),
                     .group = jss_text_create(host),
                     .unrouted = jss_text_create(host)};
    int first = 0;

    drop_statuses_of_orders(orders);
    for (int i = 0; i < orders->orders.count; i++) {
        router.order = &orders->orders.items[i];
        if (router.order->line_count > 0)
            add_order(&router, (JssRange){first, first + router.order->line_count});
        else
            add_stepless_order(&router);
        first += router.order->line_count;
    }
    if (router.unrouted.length > 0 && orders->lines.count == 0)
        jss_refuse(host, JSS_ERROR_ARGUMENT, "the import", "has orders without steps",
                   jss_format(host, "These have no quantity, or a part without a routing: %s.",
                              router.unrouted.data),
                   "Import the routings by part, or the orders' steps, together with the orders.");
    if (router.unrouted.length > 0)
        orders->import->services->tell(
            true,
            jss_format(host, "leaving out what looks like an order, but has no steps: %s",
                       router.unrouted.data),
            NULL);
    link_assemblies(orders);
    note_given(orders);
    tell_of_steps(orders);
}
