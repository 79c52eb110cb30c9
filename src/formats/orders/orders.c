/*
 * A sheet of orders is read three times: for what its cells give away about decimal marks and the
 * order of dates, for what its columns of moments are like, and for its lines.
 */
#include "formats/orders/orders.h"

#include <string.h>

static void weigh_cells(JssOrderSheet *sheet)
{
    for (jss_rewind_orders(sheet); jss_next_order_row(sheet);)
        for (JssField field = JSS_DURATION_FIELD; field < JSS_FIELD_COUNT; field++) {
            JssFieldKind kind =
                jss_has_field(sheet, field) ? jss_fields[field].kind : JSS_NAME_KIND;

            if (kind == JSS_MOMENT_KIND)
                jss_weigh_moment(&sheet->reader, &sheet->columns[field]);
            else if (kind >= JSS_NUMBER_KIND)
                jss_weigh_number(&sheet->reader, &sheet->columns[field]);
        }
    jss_settle_marks(&sheet->reader);
}

static void survey_moments(JssOrderSheet *sheet)
{
    for (jss_rewind_orders(sheet); jss_next_order_row(sheet);)
        for (JssField field = 0; field < JSS_FIELD_COUNT; field++)
            if (jss_has_field(sheet, field) && jss_fields[field].kind == JSS_MOMENT_KIND)
                jss_survey_moment(&sheet->reader, &sheet->columns[field]);
}

/* In the format csv: the day of the first release. Without one today, unless something was due. */
static void find_start(const JssOrderSheet *sheet)
{
    JssImport *import = sheet->reader.import;
    JssSheetClock *clock = &import->clock;
    const JssSheetColumn *release = &sheet->columns[JSS_RELEASE_FIELD];
    const JssSheetColumn *due = &sheet->columns[JSS_DUE_FIELD];

    if (sheet->reader.format == JSS_ORDERS)
        jss_start_now(import);
    else if (clock->origin == JSS_NULL && (release->has_dates || due->has_dates))
        clock->origin = import->services->to_moment(
            clock->zone,
            jss_midnight_of(release->has_dates
                                ? release->first_date
                                : jss_min(due->first_date,
                                          import->services->to_local(clock->zone, clock->now))));
}

static int32_t optional_name(const JssOrders *orders, JssField field)
{
    const JssOrderSheet *sheet = &orders->sheet;

    return jss_is_filled(sheet, field) ? jss_cell_name(&sheet->reader, &sheet->columns[field])
                                       : JSS_NONE;
}

static _Noreturn void refuse_difference(const JssOrders *orders, const JssOrder *order,
                                        JssField field)
{
    const JssOrderSheet *sheet = &orders->sheet;

    jss_refuse_cell(&sheet->reader, &sheet->columns[field],
                    jss_format(orders->host, "differs from an earlier row of the job of %s",
                               jss_line_text(&sheet->reader.records, order->line)),
                    "Make them agree, or leave all but one empty.");
}

/* ERP systems give each step its own dates, of which the first and the last are the order's. */
static void read_date(JssOrders *orders, const JssOrder *order, JssField field, int64_t *cell)
{
    JssOrderSheet *sheet = &orders->sheet;
    JssTime tick = jss_has_field(sheet, field)
                       ? jss_cell_moment(&sheet->reader, &sheet->columns[field])
                       : JSS_NULL;

    if (tick == JSS_NULL || *cell == tick)
        return;
    if (*cell != JSS_NULL && sheet->reader.format == JSS_SHEET)
        refuse_difference(orders, order, field);
    if (*cell != JSS_NULL)
        jss_tally(&orders->differing_dates, sheet->reader.records.line);
    *cell = *cell == JSS_NULL || (tick > *cell) == (field == JSS_DUE_FIELD) ? tick : *cell;
}

static void read_weight(const JssOrders *orders, JssOrder *order)
{
    const JssOrderSheet *sheet = &orders->sheet;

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
    const JssOrderSheet *sheet = &orders->sheet;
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

/* A row without an order goes on with the one above, unless its steps begin anew. */
static int find_order(JssOrders *orders, int above, bool goes_on)
{
    const JssOrderSheet *sheet = &orders->sheet;

    if (*jss_field_text(sheet, JSS_JOB_FIELD) == '\0' && above != JSS_NONE && goes_on)
        return above;

    int32_t name = jss_cell_name(&sheet->reader, &sheet->columns[JSS_JOB_FIELD]);

    if (jss_named(orders->import, name)->order == 0) {
        JssJobRow row = {name,     JSS_NULL, JSS_NULL, JSS_NULL, JSS_NULL,
                         JSS_NULL, JSS_NULL, JSS_NULL, JSS_NULL, JSS_NULL};

        JSS_PUSH(orders->host, orders->orders,
                 (JssOrder){row, .part = JSS_NONE, .line = sheet->reader.records.line});
        jss_named(orders->import, name)->order = orders->orders.count;
    }
    return jss_named(orders->import, name)->order - 1;
}

/* What belongs to an order may stand on any of its rows. Returns this row's quantity. */
static int64_t read_order(JssOrders *orders, JssOrder *order, JssOrderLine *line)
{
    JssJobRow *row = &order->row;
    int64_t quantity = jss_read_quantity(orders, JSS_QUANTITY_FIELD);

    read_date(orders, order, JSS_RELEASE_FIELD, &row->release_time);
    read_date(orders, order, JSS_DUE_FIELD, &row->due_time);
    read_weight(orders, order);
    read_priority(orders, order);
    line->family = optional_name(orders, JSS_FAMILY_FIELD);
    line->description = optional_name(orders, JSS_DESCRIPTION_FIELD);
    if (order->part == JSS_NONE)
        order->part = optional_name(orders, JSS_PART_FIELD);
    if (row->family == JSS_NULL && line->family != JSS_NONE)
        row->family = line->family;
    if (row->description == JSS_NULL && line->description != JSS_NONE)
        row->description = line->description;
    if (line->description != JSS_NONE && order->line_count > 0)
        orders->differing_descriptions += line->description != row->description ? 1 : -1;
    row->quantity = row->quantity == JSS_NULL ? quantity : row->quantity;
    return quantity == JSS_NULL ? row->quantity : quantity;
}

static void read_place(JssOrders *orders, JssOrderLine *line)
{
    const JssOrderSheet *sheet = &orders->sheet;
    bool has_centres = jss_has_field(sheet, JSS_CENTRE_FIELD);
    int32_t machine = has_centres ? optional_name(orders, JSS_MACHINE_FIELD) : JSS_NONE;
    JssField field = has_centres ? JSS_CENTRE_FIELD : JSS_MACHINE_FIELD;

    line->centre = machine == JSS_NONE ? JSS_NONE : optional_name(orders, JSS_CENTRE_FIELD);
    if (machine != JSS_NONE)
        line->place = (JssPlaceName){machine, false};
    else if (line->is_outside && !jss_is_filled(sheet, field))
        line->place = (JssPlaceName){jss_text_name(&sheet->reader, "outside"), false};
    else
        line->place =
            (JssPlaceName){jss_cell_name(&sheet->reader, &sheet->columns[field]), has_centres};
}

/* A report may give an order a row of its own above its steps. */
static bool heads_order(const JssOrderSheet *sheet)
{
    static const JssField fields[] = {JSS_STEP_FIELD, JSS_MACHINE_FIELD, JSS_CENTRE_FIELD};
    bool is_empty = sheet->reader.format == JSS_ORDERS;

    for (int i = 0; i < JSS_LENGTH(fields); i++)
        is_empty &= !jss_is_filled(sheet, fields[i]);
    return is_empty;
}

static void read_lines(JssOrders *orders)
{
    JssOrderSheet *sheet = &orders->sheet;
    JssOrderLine above = {.order = JSS_NONE};

    jss_rewind_orders(sheet);
    for (int totals = 0; jss_next_order_row(sheet); totals = sheet->totals.count) {
        JssOrderLine line = {.line = sheet->reader.records.line, .step = INT32_MIN};
        bool is_head = heads_order(sheet);

        if (!is_head)
            line.step = (int32_t)jss_cell_scaled(&sheet->reader, &sheet->columns[JSS_STEP_FIELD], 1,
                                                 INT32_MIN, INT32_MAX,
                                                 "Number each job's steps, such as 10, 20, 30.");
        line.order = find_order(orders, above.order,
                                totals == sheet->totals.count && line.step >= above.step);

        int64_t quantity = read_order(orders, &orders->orders.items[line.order], &line);

        above = line;
        if (is_head)
            continue;
        jss_read_work(orders, &line, quantity);
        read_place(orders, &line);
        jss_read_progress(orders, &line, quantity);
        line.step_description = optional_name(orders, JSS_STEP_DESCRIPTION_FIELD);
        line.tools = optional_name(orders, JSS_TOOL_FIELD);
        orders->orders.items[line.order].line_count++;
        JSS_PUSH(orders->host, orders->lines, line);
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
    const JssOrderSheet *sheet = &orders->sheet;
    const JssRecords *records = &sheet->reader.records;
    const JssImport *import = orders->import;
    JssTally stepless = {0};

    for (JssField field = 0; field < JSS_FIELD_COUNT; field++) {
        const JssSheetColumn *column = &sheet->columns[field];

        if (jss_has_column(column) && jss_fields[field].kind == JSS_MOMENT_KIND)
            jss_warn_of_moments(&sheet->reader, column);
        if (jss_has_column(column) && column->has_guessed_unit &&
            column->has_decimals[sheet->reader.decimal_mark == ','] && column->partner == JSS_NONE)
            JSS_WARNING(import,
                        jss_format(orders->host,
                                   "If they are hours, give {\"columns\": {\"%s\": \"%s (h)\"}}.",
                                   column->heading, column->name),
                        "\"%s\" names no unit and is read in minutes, but has decimals",
                        column->heading);
    }
    for (int i = 0; i < orders->orders.count; i++)
        if (orders->orders.items[i].line_count == 0)
            jss_tally(&stepless, orders->orders.items[i].line);
    tell_of_formatted_names(orders);
    jss_tell_tally(import, records, sheet->totals, false, "skipping a row of totals", NULL);
    jss_tell_tally(import, records, stepless, true,
                   "leaving out what looks like an order, but has no steps", NULL);
    jss_tell_tally(import, records, orders->differing_dates, true,
                   "the rows of an order differ in their dates; it gets the first release and the "
                   "last due date",
                   NULL);
    jss_tell_tally(import, records, orders->without_work, true,
                   "a step has a setup but no duration, which is read as 0", NULL);
    jss_tell_tally(import, records, orders->overlaps_in_doubt, true,
                   "an overlap has no unit, and is read as a percentage",
                   "Put % into its heading. If it counts pieces, map the column to send_ahead.");
    if (orders->unknown_statuses.length > 0)
        JSS_WARNING(
            import,
            "Map each to open, running, done or cancelled: {\"statuses\": {\"C\": \"done\"}}.",
            "steps with the status %s are planned as open", orders->unknown_statuses.data);
}

/* An export that has failed must not empty a problem. Release 1.0 took a header alone. */
static void require_lines(const JssOrders *orders)
{
    const JssSheetReader *reader = &orders->sheet.reader;

    if (orders->lines.count == 0 && (reader->format == JSS_ORDERS || orders->import->before))
        jss_refuse_record(&reader->records, reader->header_line + 1, 0,
                          "has no steps below its header", "Check that the export is complete.");
}

void jss_read_orders(JssSheetReader *reader, const JssHeaderFind *find)
{
    JssHost *host = reader->host;
    JssOrders orders = {.sheet = {*reader},
                        .import = reader->import,
                        .host = host,
                        .lines = {JSS_NEW(host, JssOrderLine, 0)},
                        .orders = {JSS_NEW(host, JssOrder, 0)},
                        .reports = {JSS_NEW(host, JssReport, 0)},
                        .actuals = {JSS_NEW(host, JssPlacedActual, 0)},
                        .unknown_statuses = jss_text_create(host)};

    jss_read_header(&orders.sheet, find);
    weigh_cells(&orders.sheet);
    survey_moments(&orders.sheet);
    find_start(&orders.sheet);
    read_lines(&orders);
    require_lines(&orders);
    orders.describes_steps = orders.differing_descriptions > 0 &&
                             !jss_has_field(&orders.sheet, JSS_STEP_DESCRIPTION_FIELD);
    if (orders.describes_steps)
        orders.sheet.columns[JSS_DESCRIPTION_FIELD].name =
            jss_fields[JSS_STEP_DESCRIPTION_FIELD].name;
    jss_tell_columns(&orders.sheet, weigh_priorities(&orders));
    tell_of_reading(&orders);
    jss_add_machines(&orders);
    jss_add_routes(&orders);
    jss_add_actuals(&orders);
}
