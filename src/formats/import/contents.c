/* Reads the sheets of an import in turn. */
#include "formats/import/contents.h"

#include "formats/import/refresh.h"
#include "formats/import/sorting.h"
#include "formats/orders/orders.h"
#include "formats/tables/tables.h"

JssClockTexts jss_read_clock_texts(JssImport *import)
{
    const JssSheet *sheet = jss_find_problem_sheet(import);

    import->questions.items = JSS_NEW(import->document->host, JssImportQuestion, 0);
    return sheet ? jss_read_clock_columns(import, sheet) : (JssClockTexts){0};
}

/* A replacement moves the start of the plan only forward. */
static void read_problem_row(JssImport *import, const JssSheet *sheet)
{
    JssDocument *document = import->document;
    JssSheetClock *clock = &import->clock;

    if (sheet)
        jss_read_table_sheet(import, sheet, JSS_PROBLEMS);
    if (document->tables[JSS_PROBLEMS].count > 0 &&
        import->given[JSS_PROBLEMS] & JSS_COLUMN_BIT(JssProblemRow, earliest_start)) {
        JssTime start = jss_document_settings(document)->earliest_start;

        clock->start = import->before ? jss_max(clock->start, start) : start;
    }
    jss_keep_table(import, JSS_PROBLEMS);
    if (document->tables[JSS_PROBLEMS].count == 0)
        jss_document_add(document, JSS_PROBLEMS);
}

static void tell_of_start(const JssImport *import, bool has_moved)
{
    const JssSheetClock *clock = &import->clock;
    JssHost *host = import->document->host;
    int64_t start = jss_local_start(import);
    int64_t today = jss_midnight_of(import->services->to_local(clock->zone, clock->now));
    int days = (int)((today - jss_midnight_of(start)) / JSS_DAY);
    const char *when = jss_format(host, "%.16s %s", jss_date_text(start).text, clock->zone);

    if (days > 0 && import->document->tables[JSS_JOBS].count > 0)
        import->services->tell(
            true,
            jss_format(host,
                       "the plan begins %d day%s ago: at %s, so that orders may seem on time that "
                       "are overdue",
                       days, days > 1 ? "s" : "", when),
            "Without the option origin, the plan begins now; jss_replan does too.");
    else if (has_moved)
        import->services->tell(false, jss_format(host, "the plan begins at %s", when),
                               "The options origin and time_zone change that.");
}

static bool has_due_times(const JssDocument *document)
{
    const JssRows *jobs = &document->tables[JSS_JOBS];

    for (int j = 0; j < jobs->count; j++)
        if (jobs->jobs[j].due_time != JSS_NULL)
            return true;
    return false;
}

/* A problem that exists keeps its objective, which may have been chosen for want of due dates. */
static void settle_objective(const JssImport *import)
{
    const JssDocument *before = import->before;
    bool has_dues = has_due_times(import->document);

    if (import->given[JSS_JOBS] == 0 ||
        import->given[JSS_PROBLEMS] & JSS_COLUMN_BIT(JssProblemRow, objective))
        return;
    if (before == NULL && !has_dues)
        jss_document_set_objective(import->document, JSS_MAKESPAN);
    if (before == NULL || import->options.is_objective_given ||
        before->objective == JSS_WEIGHTED_FLOW_TIME ||
        has_dues != (before->objective == JSS_MAKESPAN))
        return;
    if (has_dues != has_due_times(before) || before->tables[JSS_JOBS].count == 0)
        JSS_WARNING(import, "The option objective changes it.",
                    "the objective stays %s, although %s due dates",
                    jss_objective_names[before->objective],
                    has_dues ? "there are" : "there are no");
}

static bool has_items(const JssDocument *document)
{
    const JssRows *jobs = &document->tables[JSS_JOBS];

    for (int j = 0; j < jobs->count; j++)
        if (jobs->jobs[j].item != JSS_NULL)
            return true;
    return false;
}

/* The first export that names the orders' parts has their lots share setups. */
static void settle_problem(JssImport *import, const JssSheetClock *given)
{
    JssDocument *document = import->document;

    settle_objective(import);
    if (import->has_exported_orders && has_items(document) &&
        !(import->before && has_items(import->before)) &&
        !(import->given[JSS_PROBLEMS] & JSS_COLUMN_BIT(JssProblemRow, share_setups)))
        document->tables[JSS_PROBLEMS].problems->share_setups = true;
    if (document->tables[JSS_SHIFTS].count > 0 && import->given[JSS_SHIFTS] != 0)
        jss_require_origin(import);
    document->tables[JSS_PROBLEMS].problems->earliest_start = import->clock.start;
    if (import->clock.origin != JSS_NULL)
        tell_of_start(import, given->origin == JSS_NULL || given->start != import->clock.start);
}

/* What the other sheets refer to, and add to. */
static void read_plant(JssImport *import, const JssSortedSheets *sheets)
{
    static const JssTable tables[] = {JSS_MACHINES, JSS_RESOURCES, JSS_ITEMS};
    const JssSheet *list = sheets->exports[JSS_MACHINE_LISTING];

    if (list || (sheets->tables[JSS_MACHINES] && !sheets->tables[JSS_MACHINES]->is_in_workbook &&
                 !sheets->tables[JSS_JOBS]))
        jss_require_origin(import);
    for (const JssTable *table = tables; table < tables + JSS_LENGTH(tables); table++) {
        const JssSheet *sheet = *table == JSS_MACHINES && list ? list : sheets->tables[*table];

        if (sheet)
            jss_read_table_sheet(import, sheet, *table);
        jss_keep_table(import, *table);
    }
    jss_index_plant(import);
    if (sheets->tables[JSS_ROUTINGS])
        jss_read_table_sheet(import, sheets->tables[JSS_ROUTINGS], JSS_ROUTINGS);
    for (int i = 0; i <= (import->before != NULL); i++) {
        const JssRows *routings =
            &(i == 0 ? import->document : import->before)->tables[JSS_ROUTINGS];

        for (int r = 0; r < routings->count; r++)
            jss_named(import, routings->routings[r].item)->is_routed = true;
    }
}

/* Stock is counted when the plan begins. What is made has a lead time too, but cannot be bought in
 * it. */
static void settle_items(JssImport *import)
{
    const JssRows *items = &import->document->tables[JSS_ITEMS];

    for (JssItemRow *row = items->items; row < items->items + items->count; row++) {
        if (import->has_stock)
            row->counted_at = jss_max(import->clock.start, jss_present_of(&import->clock));
        if (jss_named(import, row->item)->has_new_lead_time &&
            jss_named(import, row->item)->is_routed)
            row->lead_time = JSS_NULL;
    }
}

static void read_exports(JssImport *import, const JssSortedSheets *sheets)
{
    JssOrders routings = jss_orders_create(import);
    JssOrders orders = jss_orders_create(import);

    for (JssListing listing = JSS_PART_LISTING; listing < JSS_LISTING_COUNT; listing++) {
        if (sheets->exports[listing] == NULL)
            continue;
        if (listing < JSS_ROUTING_LISTING)
            jss_read_material(import, sheets->exports[listing], &sheets->headers[listing]);
        else
            jss_read_lines(listing == JSS_ROUTING_LISTING ? &routings : &orders,
                           sheets->exports[listing], &sheets->headers[listing]);
        if (listing == JSS_ROUTING_LISTING)
            jss_add_routings(&routings);
    }
    import->has_exported_orders = orders.orders.count > 0;
    if (import->has_exported_orders)
        jss_add_orders(&orders);
    settle_items(import);
}

static JssFormat name_format(const JssImport *import, const JssSortedSheets *sheets)
{
    if (import->options.format == JSS_SHEET || import->options.format == JSS_ORDERS)
        return import->options.format;
    if (sheets->has_tables && import->sheets.items->is_in_workbook)
        return JSS_TABLES;
    return jss_has_own_headings(&sheets->headers[JSS_STEP_LISTING]) ? JSS_SHEET : JSS_ORDERS;
}

JssFormat jss_read_sheets(JssImport *import)
{
    JssHost *host = import->document->host;
    JssSheetClock given = import->clock;
    JssSortedSheets sheets = jss_sort_sheets(import);

    import->questions.items = JSS_NEW(host, JssImportQuestion, 0);
    import->named.items = JSS_NEW(host, JssNamed, 0);
    import->ended = jss_rows_create(host, JSS_ACTUALS, 0);
    jss_keep_names(import);
    read_problem_row(import, sheets.tables[JSS_PROBLEMS]);
    read_plant(import, &sheets);
    read_exports(import, &sheets);
    for (JssTable table = JSS_JOBS; table < JSS_INPUT_TABLE_COUNT; table++)
        if (sheets.tables[table] && table != JSS_RESOURCES && table != JSS_ITEMS &&
            table != JSS_ROUTINGS)
            jss_read_table_sheet(import, sheets.tables[table], table);
    if (import->before && sheets.tables[JSS_OPERATIONS] && import->given[JSS_OPERATIONS] != 0 &&
        import->document->tables[JSS_OPERATIONS].count == 0)
        jss_refuse(host, JSS_ERROR_ARGUMENT, "the file", "has no operations below their header",
                   NULL, "Check that it is complete.");
    if (import->questions.count == 0) {
        jss_keep_the_rest(import);
        settle_problem(import, &given);
    }
    return name_format(import, &sheets);
}
