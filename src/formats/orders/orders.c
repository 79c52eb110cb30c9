/* Reads the rows of a sheet as orders and their lines. */
#include "formats/orders/orders.h"

#include <string.h>

#include "formats/sheets/samples.h"

/* A sheet that only counts ticks needs no clock. */
static void find_start(const JssExportSheet *sheet)
{
    bool needs_clock =
        !sheet->has_own_headings || sheet->reader.import->options.format == JSS_ORDERS;

    for (JssField field = 0; field < JSS_FIELD_COUNT; field++)
        needs_clock |= sheet->columns[field].has_dates;
    if (needs_clock)
        jss_start_now(sheet->reader.import);
}

static _Noreturn void refuse_difference(const JssOrders *orders, const JssOrder *order,
                                        JssField field)
{
    const JssExportSheet *sheet = &orders->sheet;

    jss_refuse_cell(&sheet->reader, &sheet->columns[field],
                    jss_format(orders->host, "differs from an earlier row of the job of %s",
                               jss_line_text(&sheet->reader.records, order->line)),
                    "Make them agree, or leave all but one empty.");
}

/* ERP systems give each step its own dates, of which the first and the last are the order's. */
static void read_date(JssOrders *orders, JssField field, int64_t *cell)
{
    JssExportSheet *sheet = &orders->sheet;
    JssTime tick = jss_has_field(sheet, field)
                       ? jss_cell_moment(&sheet->reader, &sheet->columns[field])
                       : JSS_NULL;

    if (tick == JSS_NULL || *cell == tick)
        return;
    if (*cell != JSS_NULL)
        jss_tally(&orders->differing_dates, sheet->reader.records.line);
    *cell = *cell == JSS_NULL || (tick > *cell) == (field == JSS_DUE_FIELD) ? tick : *cell;
}

static void read_weight(const JssOrders *orders, JssOrder *order)
{
    const JssExportSheet *sheet = &orders->sheet;

    if (!jss_is_filled(sheet, JSS_WEIGHT_FIELD))
        return;

    int64_t weight = jss_cell_scaled(&sheet->reader, &sheet->columns[JSS_WEIGHT_FIELD],
                                     JSS_AMOUNT_SCALE, 0, INT64_MAX, "Write it like 2 or 0.75.");

    if (order->row.weight != JSS_NULL && order->row.weight != weight)
        refuse_difference(orders, order, JSS_WEIGHT_FIELD);
    order->row.weight = weight;
}

#define PRIORITY_WORDS "low, normal, high and urgent weigh 1 to 4"

/* A number, also in "1 - High"; or a word, which is a weight at once. */
static void read_priority(const JssOrders *orders, JssOrder *order)
{
    static const char *const levels[] = {
        " low lowest c niedrig gering ", " normal medium standard b mittel ", " high a hoch ",
        " urgent rush critical hot highest veryhigh eilig eil dringend sehrhoch "};
    const JssExportSheet *sheet = &orders->sheet;
    const JssSheetColumn *column = &sheet->columns[JSS_PRIORITY_FIELD];
    const char *cell = jss_cell_text(&sheet->reader, column);
    size_t digits = strspn(cell, JSS_DIGITS);
    JssWide priority = 0;
    int level = 0;

    if (jss_is_blank(cell))
        return;

    bool is_word = !jss_cell_number(&sheet->reader, column, NULL, &priority);

    if (is_word && digits > 0 && digits < 4 && strpbrk(cell + digits, JSS_DIGITS) == NULL) {
        for (priority = 0; digits > 0; digits--)
            priority = 10 * priority + (*cell++ - '0') * JSS_ONE;
        is_word = false;
    }
    while (is_word && level < JSS_LENGTH(levels) && !jss_lists_text(levels[level], cell))
        level++;
    if (level == JSS_LENGTH(levels) || priority < -1000000 * JSS_ONE ||
        priority > 1000000 * JSS_ONE)
        jss_refuse_cell(&sheet->reader, column, "is no priority",
                        "Write a number up to a million, or low, normal, high or urgent.");
    priority = is_word ? (level + 1) * JSS_ONE : priority;
    if (order->has_priority &&
        (order->priority != priority || order->is_priority_weight != is_word))
        refuse_difference(orders, order, JSS_PRIORITY_FIELD);
    order->has_priority = true;
    order->is_priority_weight = is_word;
    order->priority = priority;
}

/* The least urgent number weighs 1, as does none. Returns how they count, for the NOTICE. */
static const char *weigh_priorities(JssOrders *orders)
{
    bool is_highest = orders->import->options.is_highest_most_urgent;
    JssWide range[2] = {1000000 * JSS_ONE, -1000000 * JSS_ONE};
    JssOrder *end = orders->orders.items + orders->orders.count;
    const JssWide least = JSS_ONE / JSS_AMOUNT_SCALE;

    for (const JssOrder *order = orders->orders.items; order < end; order++)
        if (order->has_priority && !order->is_priority_weight) {
            range[0] = order->priority < range[0] ? order->priority : range[0];
            range[1] = order->priority > range[1] ? order->priority : range[1];
        }
    for (JssOrder *order = orders->orders.items; order < end; order++)
        if (order->has_priority && order->row.weight == JSS_NULL)
            order->row.weight = (int64_t)((order->is_priority_weight ? order->priority
                                           : is_highest ? order->priority - range[0] + JSS_ONE
                                                        : range[1] - order->priority + JSS_ONE) /
                                          least);
    jss_work(orders->host, orders->orders.count);
    if (range[0] > range[1])
        return ": " PRIORITY_WORDS;
    return jss_format(orders->host,
                      ": %g is the most urgent and weighs %g, and %g weighs 1 (for the other way, "
                      "give {\"most_urgent\": \"%s\"})",
                      (double)range[is_highest] / JSS_ONE,
                      (double)(range[1] - range[0]) / JSS_ONE + 1,
                      (double)range[!is_highest] / JSS_ONE, is_highest ? "lowest" : "highest");
}

/* Subassembly 2 of K-1 is the order K-1/2, and 0 is K-1 itself. */
static int32_t name_of_assembly(const JssOrders *orders, int32_t job, JssField field)
{
    const JssExportSheet *sheet = &orders->sheet;
    JssDocument *document = orders->import->document;
    JssText *name = &orders->import->scratch;
    int number = jss_is_filled(sheet, field)
                     ? (int)jss_cell_scaled(&sheet->reader, &sheet->columns[field], 1, 0, INT32_MAX,
                                            "Write it like 1.")
                     : 0;

    if (number == 0)
        return job;
    name->length = 0;
    jss_text_add(name, "%s/%d", jss_document_text(document, job), number);
    return (int32_t)jss_document_name(document, name->data, name->length);
}

static int find_order(JssOrders *orders, int32_t job)
{
    int32_t name = name_of_assembly(orders, job, JSS_ASSEMBLY_FIELD);

    if (jss_named(orders->import, name)->order == 0) {
        JssJobRow row = {name,     JSS_NULL, JSS_NULL, JSS_NULL, JSS_NULL,
                         JSS_NULL, JSS_NULL, JSS_NULL, JSS_NULL, JSS_NULL};
        int32_t parent =
            name == job ? JSS_NONE : name_of_assembly(orders, job, JSS_PARENT_ASSEMBLY_FIELD);

        JSS_PUSH(orders->host, orders->orders,
                 (JssOrder){row, .good = JSS_NULL, .part = JSS_NONE,
                            .parent = parent == name ? job : parent,
                            .line = orders->sheet.reader.records.line});
        jss_named(orders->import, name)->order = orders->orders.count;
    }
    return jss_named(orders->import, name)->order - 1;
}

static void take_if_none(int64_t *cell, int32_t name)
{
    *cell = *cell == JSS_NULL && name != JSS_NONE ? name : *cell;
}

/* What belongs to an order may stand on any of its rows. Returns this row's quantity. */
static int64_t read_order(JssOrders *orders, JssOrder *order, JssOrderLine *line)
{
    JssJobRow *row = &order->row;
    int64_t quantity = jss_read_quantity(&orders->sheet, JSS_QUANTITY_FIELD);
    int32_t part = jss_optional_name(&orders->sheet, JSS_PART_FIELD);

    if (orders->sheet.listing == JSS_ORDER_LISTING && order->line != line->line &&
        ((part != JSS_NONE && part != order->part) ||
         (quantity != JSS_NULL && quantity != row->quantity)))
        jss_refuse_cell(
            &orders->sheet.reader, &orders->sheet.columns[JSS_JOB_FIELD],
            jss_format(orders->host, "has another part or quantity in line %d", order->line),
            "Give each position of an order a name of its own, such as SO-1/2.");
    read_date(orders, JSS_RELEASE_FIELD, &row->release_time);
    read_date(orders, JSS_DUE_FIELD, &row->due_time);
    read_weight(orders, order);
    read_priority(orders, order);
    line->family = jss_optional_name(&orders->sheet, JSS_FAMILY_FIELD);
    line->description = jss_optional_name(&orders->sheet, JSS_DESCRIPTION_FIELD);
    order->part = order->part == JSS_NONE ? part : order->part;
    take_if_none(&row->family, line->family);
    take_if_none(&row->description, line->description);
    take_if_none(&row->customer, jss_optional_name(&orders->sheet, JSS_CUSTOMER_FIELD));
    if (part != JSS_NONE && order->line_count > 0)
        orders->differing_parts += part != order->part ? 1 : -1;
    if (line->description != JSS_NONE && order->line_count > 0)
        orders->differing_descriptions += line->description != row->description ? 1 : -1;
    row->quantity = row->quantity == JSS_NULL ? quantity : row->quantity;
    return quantity == JSS_NULL ? row->quantity : quantity;
}

static void read_place(JssOrders *orders, JssOrderLine *line)
{
    const JssExportSheet *sheet = &orders->sheet;
    bool has_centres = jss_has_field(sheet, JSS_CENTRE_FIELD);
    int32_t machine = has_centres ? jss_optional_name(&orders->sheet, JSS_MACHINE_FIELD) : JSS_NONE;
    JssField field = has_centres ? JSS_CENTRE_FIELD : JSS_MACHINE_FIELD;

    line->centre =
        machine == JSS_NONE ? JSS_NONE : jss_optional_name(&orders->sheet, JSS_CENTRE_FIELD);
    if (machine != JSS_NONE)
        line->place = (JssPlaceName){machine, false};
    else if (line->is_outside && !jss_is_filled(sheet, field))
        line->place = (JssPlaceName){jss_text_name(&sheet->reader, "outside"), false};
    else
        line->place =
            (JssPlaceName){jss_cell_name(&sheet->reader, &sheet->columns[field]), has_centres};
}

/* A report may give an order a row of its own above its steps. */
static bool heads_order(const JssExportSheet *sheet)
{
    return !jss_is_filled(sheet, JSS_STEP_FIELD) && !jss_is_filled(sheet, JSS_MACHINE_FIELD) &&
           !jss_is_filled(sheet, JSS_CENTRE_FIELD) &&
           (jss_has_field(sheet, JSS_STEP_FIELD) || !jss_is_filled(sheet, JSS_OUTSIDE_FIELD));
}

int32_t jss_read_step(const JssExportSheet *sheet)
{
    const JssSheetColumn *column = &sheet->columns[JSS_STEP_FIELD];
    int32_t step = 0;

    if (jss_has_column(column) &&
        !jss_read_worded_step(jss_cell_text(&sheet->reader, column), &step))
        step = (int32_t)jss_cell_scaled(&sheet->reader, column, 1, INT32_MIN, INT32_MAX,
                                        "Number each job's steps, such as 10, 20, 30.");
    return step;
}

/* Without numbers, an order's rows are its steps in turn. One that is as the last repeats it. */
static void number_step(JssOrders *orders, JssOrderLine *line, const JssOrderLine *last)
{
    const JssRecords *records = &orders->sheet.reader.records;
    JssOrder *order = &orders->orders.items[line->order];
    bool goes_on = last && last->order == line->order;

    if (order->line_count > 0 && !goes_on)
        jss_refuse_record(
            records, records->line,
            orders->sheet.columns[jss_listings[orders->sheet.listing].key].index,
            "has no column of steps, and the rows of an order do not follow one another",
            "Export the steps' numbers too, or sort the rows by order, each in the order of its "
            "route.");
    if (!goes_on || !jss_repeats_work(line, last) ||
        line->step_description != last->step_description)
        order->last_step = (int32_t)jss_min(order->last_step + INT64_C(10), INT32_MAX);
    line->step = order->last_step;
}

/* A row for a step's material or booking need not give its work again. */
static void read_line(JssOrders *orders, JssOrderLine *line, int64_t quantity)
{
    const JssExportSheet *sheet = &orders->sheet;
    const JssOrderLine *last =
        orders->lines.count > 0 ? &orders->lines.items[orders->lines.count - 1] : NULL;
    bool is_numbered = jss_has_field(sheet, JSS_STEP_FIELD);

    if (is_numbered && last && last->order == line->order && last->step == line->step &&
        !jss_is_filled(sheet, JSS_DURATION_FIELD) && !jss_is_filled(sheet, JSS_PIECE_TIME_FIELD) &&
        !jss_is_filled(sheet, JSS_OUTSIDE_FIELD) && !jss_is_filled(sheet, JSS_SETUP_FIELD)) {
        *line = *last;
    } else {
        if (sheet->listing == JSS_ROUTING_LISTING)
            jss_read_routed_work(orders, line);
        else
            jss_read_work(orders, line, quantity);
        read_place(orders, line);
        line->step_description = jss_optional_name(&orders->sheet, JSS_STEP_DESCRIPTION_FIELD);
        line->tools = jss_optional_name(&orders->sheet, JSS_TOOL_FIELD);
    }
    if (sheet->listing != JSS_ROUTING_LISTING)
        jss_read_progress(orders, line, quantity);
    if (!is_numbered)
        number_step(orders, line, last);
    orders->orders.items[line->order].line_count++;
    JSS_PUSH(orders->host, orders->lines, *line);
}

static void read_head(const JssExportSheet *sheet, JssOrder *order)
{
    order->progress = (uint8_t)jss_max(jss_read_status(sheet, JSS_STATUS_FIELD),
                                       jss_read_status(sheet, JSS_ORDER_STATUS_FIELD));
    order->good = jss_read_quantity(sheet, JSS_QUANTITY_DONE_FIELD);
    if (jss_lists_text(JSS_YES_WORDS "1 ", jss_field_text(sheet, JSS_COMPLETE_FIELD)) ||
        (order->good > 0 && order->row.quantity > 0 && order->good >= order->row.quantity))
        order->progress = (uint8_t)jss_max(order->progress, JSS_FINISHED);
}

/* A row without an order goes on with the one above, unless its steps begin anew. */
static void read_lines(JssOrders *orders)
{
    JssExportSheet *sheet = &orders->sheet;
    JssField key = jss_listings[sheet->listing].key;
    JssOrderLine above = {0};
    int32_t job = JSS_NONE;

    for (int totals = 0; jss_next_export_row(sheet); totals = sheet->totals.count) {
        bool is_head = heads_order(sheet);
        JssOrderLine line = {.line = sheet->reader.records.line,
                             .step = is_head ? INT32_MIN : jss_read_step(sheet)};
        bool is_named = *jss_field_text(sheet, key) != '\0' ||
                        sheet->listing == JSS_ORDER_LISTING || job == JSS_NONE ||
                        totals != sheet->totals.count;

        if (is_named || (line.step < above.step && !jss_is_filled(sheet, JSS_ASSEMBLY_FIELD)))
            job = jss_cell_name(&sheet->reader, &sheet->columns[key]);
        line.order = is_named || jss_is_filled(sheet, JSS_ASSEMBLY_FIELD) ? find_order(orders, job)
                                                                          : above.order;

        JssOrder *order = &orders->orders.items[line.order];
        int64_t quantity = read_order(orders, order, &line);

        above = line;
        if (is_head)
            read_head(sheet, order);
        else
            read_line(orders, &line, quantity);
    }
}

/* Tomorrow's export may have 100234 for today's 100,234 or 100234.0, and be taken for new orders.
 */
static void tell_of_formatted_names(const JssOrders *orders)
{
    JssTally formatted = {0};

    for (int i = 0; i < orders->orders.count; i++, jss_work(orders->host, 8)) {
        const JssOrder *order = &orders->orders.items[i];
        const char *name = jss_document_text(orders->import->document, order->row.job);
        JssWide number = 0;

        if (name[strspn(name, JSS_DIGITS)] != '\0' &&
            jss_read_number(name, strchr(name, '.') ? ',' : '.', &number) == JSS_READ_WELL &&
            number % JSS_ONE == 0)
            jss_tally(&formatted, order->line);
    }
    jss_tell_tally(
        orders->import, &orders->sheet.reader.records, formatted, false,
        "the name of an order looks like a formatted number, and is kept as it is written",
        "Format that column as text, so that it is the same in each export.");
}

static void tell_of_reading(const JssOrders *orders)
{
    const JssExportSheet *sheet = &orders->sheet;
    const JssRecords *records = &sheet->reader.records;
    const JssImport *import = orders->import;

    if (sheet->listing != JSS_ROUTING_LISTING && import->listed_fields == 0)
        tell_of_formatted_names(orders);
    jss_tell_tally(import, records, orders->differing_dates, true,
                   "the rows of an order differ in their dates; it gets the first release and the "
                   "last due date",
                   NULL);
    jss_tell_tally(import, records, orders->without_work, true,
                   "a step has a setup but no duration, which is read as 0", NULL);
    if (!jss_has_field(sheet, JSS_STEP_FIELD) && orders->lines.count > orders->orders.count)
        JSS_NOTICE(import, NULL, "%s",
                   "there is no column of steps, so an order's rows are done in the order in which "
                   "they stand");
}

JssOrders jss_orders_create(JssImport *import)
{
    JssHost *host = import->document->host;

    return (JssOrders){.import = import,
                       .host = host,
                       .lines = {JSS_NEW(host, JssOrderLine, 0)},
                       .orders = {JSS_NEW(host, JssOrder, 0)},
                       .reports = {JSS_NEW(host, JssReport, 0)},
                       .actuals = {JSS_NEW(host, JssPlacedActual, 0)}};
}

static void ignore_field(JssExportSheet *sheet, JssField field)
{
    if (jss_has_field(sheet, field))
        jss_list_name(&sheet->ignored, sheet->columns[field].heading);
    sheet->columns[field].index = JSS_NONE;
}

void jss_read_lines(JssOrders *orders, const JssSheet *source, const JssHeaderFind *find)
{
    const JssFields of_orders = JSS_FIELD(RELEASE) | JSS_FIELD(DUE) | JSS_FIELD(WEIGHT) |
                                JSS_FIELD(PRIORITY) | JSS_FIELD(PART) | JSS_FIELD(CUSTOMER);
    JssExportSheet *sheet = &orders->sheet;

    jss_open_export(sheet, orders->import, source, find);
    for (JssField field = 0; field < JSS_FIELD_COUNT; field++)
        if ((orders->fields & of_orders) >> field & 1)
            ignore_field(sheet, field);
    find_start(sheet);
    read_lines(orders);

    /* An export that has failed must not empty a problem. */
    if ((sheet->listing == JSS_ORDER_LISTING ? orders->orders.count : orders->lines.count) == 0)
        jss_refuse_record(&sheet->reader.records, sheet->reader.header_line + 1, 0,
                          sheet->listing == JSS_ORDER_LISTING ? "has no orders below its header"
                                                              : "has no steps below its header",
                          "Check that the export is complete.");
    orders->describes_steps =
        orders->differing_descriptions > 0 && !jss_has_field(sheet, JSS_STEP_DESCRIPTION_FIELD);
    if (orders->describes_steps)
        sheet->columns[JSS_DESCRIPTION_FIELD].name = jss_fields[JSS_STEP_DESCRIPTION_FIELD].name;

    /* A column that mostly differs within an order has what the steps take, and not its part. */
    if (orders->differing_parts > 0) {
        ignore_field(sheet, JSS_PART_FIELD);
        for (int i = 0; i < orders->orders.count; i++)
            orders->orders.items[i].part = JSS_NONE;
    }
    for (JssField field = 0; field < JSS_FIELD_COUNT; field++)
        orders->fields |= (JssFields)jss_has_field(sheet, field) << field;
    jss_tell_columns(sheet, weigh_priorities(orders));
    tell_of_reading(orders);
    orders->differing_dates.count = 0;
    if (sheet->listing == JSS_ORDER_LISTING)
        orders->import->listed_fields = orders->fields;
}

void jss_add_orders(JssOrders *orders)
{
    jss_add_machines(orders);
    jss_sort_lines(orders);
    jss_add_routes(orders);
    jss_add_actuals(orders);
}
