/* Decides what each sheet of a file is, and reads them in turn. */
#include "formats/import/contents.h"

#include <string.h>

#include "formats/import/refresh.h"
#include "formats/orders/orders.h"
#include "formats/tables/tables.h"

typedef struct Contents {
    const JssSheet *tables[JSS_INPUT_TABLE_COUNT];
    bool has_tables;
    const JssSheet *orders; /* or a list of machines, or the sheet that is most like either */
    JssHeaderFind header;   /* of that */
} Contents;

static _Noreturn void refuse(const JssImport *import, const char *complaint, const char *hint)
{
    JssHost *host = import->document->host;

    jss_refuse(host, JSS_ERROR_ARGUMENT, "the file", jss_host_text(host, complaint), NULL,
               jss_host_text(host, hint));
}

static JssHeaderFind look_at(const JssImport *import, const JssSheet *sheet)
{
    return jss_find_header(import->document->host, sheet, &import->options.columns);
}

/*
 * An export's only sheet may well be called "Jobs" or "Operations", so neither counts alone. One
 * called "Routings" is an export too if it has orders.
 */
static Contents find_tables(const JssImport *import)
{
    const JssSheets *sheets = &import->sheets;
    Contents contents = {0};

    for (const JssSheet *sheet = sheets->items; sheet < sheets->items + sheets->count; sheet++) {
        int table = sheet->name ? jss_table_named(sheet->name) : JSS_NONE;

        if (table == JSS_NONE || import->options.format == JSS_SHEET ||
            import->options.format == JSS_ORDERS ||
            (table == JSS_ROUTINGS && look_at(import, sheet).fields >> JSS_JOB_FIELD & 1) ||
            (import->options.sheet && jss_have_same_words(sheet->name, import->options.sheet)))
            continue;
        if (contents.tables[table])
            refuse(import,
                   jss_format(import->document->host,
                              "has the sheets \"%s\" and \"%s\" for one table",
                              contents.tables[table]->name, sheet->name),
                   "Rename or delete one.");
        contents.tables[table] = sheet;
    }
    if (!contents.tables[JSS_JOBS] || !contents.tables[JSS_OPERATIONS] || import->options.sheet)
        contents.tables[JSS_JOBS] = contents.tables[JSS_OPERATIONS] = NULL;
    for (JssTable table = 0; table < JSS_INPUT_TABLE_COUNT; table++)
        contents.has_tables |= contents.tables[table] != NULL;
    return contents;
}

static bool is_table(const Contents *contents, const JssSheet *sheet)
{
    int table = sheet->name ? jss_table_named(sheet->name) : JSS_NONE;

    return table != JSS_NONE && contents->tables[table] == sheet;
}

/* Beside tables, a sheet has to be complete, unless it is all that there is of jobs. */
static void find_orders(const JssImport *import, Contents *contents)
{
    JssHost *host = import->document->host;
    const JssSheets *sheets = &import->sheets;
    const char *wanted = import->options.sheet;
    JssText names = jss_text_create(host);
    JssHeaderFind best = {.listing = JSS_LISTING_COUNT, .score = -1};

    for (const JssSheet *sheet = sheets->items; sheet < sheets->items + sheets->count; sheet++) {
        jss_list_name(&names, sheet->name ? sheet->name : "");
        if (contents->tables[JSS_JOBS] || is_table(contents, sheet) ||
            (wanted && sheet->name ? !jss_have_same_words(sheet->name, wanted) : sheet->is_hidden))
            continue;

        JssHeaderFind find = look_at(import, sheet);

        if (find.listing == JSS_STEP_LISTING && best.listing == JSS_STEP_LISTING)
            refuse(import,
                   jss_format(host, "has orders on the sheets \"%s\" and \"%s\"",
                              contents->orders->name, sheet->name),
                   "Name one of them in the option sheet.");
        if (find.listing == JSS_STEP_LISTING ||
            (best.listing != JSS_STEP_LISTING && find.score > best.score &&
             (!contents->has_tables || wanted ||
              (find.fields >> JSS_JOB_FIELD & 1 && find.heads_table)))) {
            contents->orders = sheet;
            best = find;
        }
    }
    if (contents->orders == NULL && (wanted || !contents->has_tables))
        refuse(import,
               wanted ? jss_format(host, "has no sheet \"%s\"", wanted) : "has no sheet to read",
               jss_format(host, "The option sheet can name one of %s.", names.data));
    contents->header = best;
}

static bool has_heading(const JssImport *import, const JssSheet *sheet, const char *heading)
{
    JssMark mark = jss_mark(import->document->host);
    JssRecords records = jss_records_create(import->document->host, sheet);
    JssHeaderFind find = look_at(import, sheet);
    bool has_it = false;

    jss_go_to_header(&records, &find);
    for (int i = 0; i < records.cells.count; i++, jss_work(records.host, 16))
        has_it |=
            jss_have_same_words(jss_record_text(&records, jss_column_at(&records, i)), heading);
    jss_free_since(records.host, mark);
    return has_it;
}

/* A slip in the option columns would otherwise go unnoticed. */
static void check_mapping(const JssImport *import)
{
    JssHost *host = import->document->host;
    const JssKeyValues *mapping = &import->options.columns;
    JssText known = jss_text_create(host);

    for (JssField field = 0; field < JSS_FIELD_COUNT; field++)
        jss_text_add(&known, "%s, ", jss_fields[field].name);
    for (const JssKeyValue *pair = mapping->items; pair < mapping->items + mapping->count; pair++) {
        JssWords name = jss_split_words(pair->value ? pair->value : "ignore");
        bool is_there = pair->is_remembered;
        JssUnit unit;

        for (int s = 0; s < import->sheets.count && !is_there; s++)
            is_there = has_heading(import, &import->sheets.items[s], pair->key);
        if (!is_there)
            refuse(
                import,
                jss_format(host, "has no column \"%s\", which the option columns names", pair->key),
                "Its keys are the sheet's headings: {\"Ticket\": \"job\"}.");
        if (jss_field_by_name(&name, &unit) == JSS_NONE && strcmp(name.letters, "ignore") != 0)
            refuse(import,
                   jss_format(host, "cannot have its column \"%s\" read as \"%s\"", pair->key,
                              pair->value),
                   jss_format(host,
                              "Use one of %sor null to ignore it. A unit may follow in brackets.",
                              known.data));
    }
}

JssClockTexts jss_read_clock_texts(JssImport *import)
{
    bool has_wanted = false;

    for (int s = 0; s < import->sheets.count && import->options.is_sheet_remembered; s++)
        has_wanted |= import->sheets.items[s].name &&
                      jss_have_same_words(import->sheets.items[s].name, import->options.sheet);
    if (import->options.is_sheet_remembered && !has_wanted)
        import->options.sheet = NULL;
    import->questions.items = JSS_NEW(import->document->host, JssImportQuestion, 0);

    const JssSheet *sheet = find_tables(import).tables[JSS_PROBLEMS];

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

/* A second sheet about the orders may well hold their due dates. */
static void tell_of_unread(const JssImport *import, const Contents *contents)
{
    const JssSheets *sheets = &import->sheets;
    JssText names = jss_text_create(import->document->host);

    for (const JssSheet *sheet = sheets->items; sheet < sheets->items + sheets->count; sheet++) {
        if (sheet->rows.count == 0 || sheet == contents->orders || is_table(contents, sheet))
            continue;
        if (import->options.sheet == NULL && look_at(import, sheet).fields >> JSS_JOB_FIELD & 1)
            JSS_WARNING(
                import,
                "Put all about the orders on one sheet, or name that sheet in the option sheet.",
                "ignoring the sheet \"%s\", although it has a column of orders", sheet->name);
        else
            jss_list_name(&names, sheet->name);
    }
    if (names.length > 0)
        JSS_NOTICE(import, NULL, "ignoring the sheets %s", names.data);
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

static void settle_problem(JssImport *import, const JssSheetClock *given)
{
    JssDocument *document = import->document;

    settle_objective(import);
    if (document->tables[JSS_SHIFTS].count > 0 && import->given[JSS_SHIFTS] != 0)
        jss_require_origin(import);
    document->tables[JSS_PROBLEMS].problems->earliest_start = import->clock.start;
    if (import->clock.origin != JSS_NULL)
        tell_of_start(import, given->origin == JSS_NULL || given->start != import->clock.start);
}

JssFormat jss_read_sheets(JssImport *import)
{
    JssSheetClock given = import->clock;
    Contents contents = find_tables(import);
    const JssHeaderFind *find = &contents.header;
    JssFormat format = import->options.format;

    import->questions.items = JSS_NEW(import->document->host, JssImportQuestion, 0);
    import->named.items = JSS_NEW(import->document->host, JssNamed, 0);
    import->ended = jss_rows_create(import->document->host, JSS_ACTUALS, 0);
    find_orders(import, &contents);
    tell_of_unread(import, &contents);
    check_mapping(import);
    if (format != JSS_SHEET && format != JSS_ORDERS)
        format = jss_has_own_headings(find) ? JSS_SHEET : JSS_ORDERS;
    if (contents.orders && find->listing == JSS_MACHINE_LISTING) {
        contents.tables[JSS_MACHINES] = contents.orders;
        contents.orders = NULL;
        jss_require_origin(import);
    }
    jss_keep_names(import);
    read_problem_row(import, contents.tables[JSS_PROBLEMS]);
    for (int i = 0; i < 2; i++) {
        JssTable table = i == 0 ? JSS_MACHINES : JSS_RESOURCES;

        if (contents.tables[table])
            jss_read_table_sheet(import, contents.tables[table], table);
        jss_keep_table(import, table);
    }
    jss_index_plant(import);
    if (contents.orders)
        jss_read_orders(import, contents.orders, find);
    for (JssTable table = JSS_JOBS; table < JSS_INPUT_TABLE_COUNT; table++)
        if (contents.tables[table] && table != JSS_RESOURCES)
            jss_read_table_sheet(import, contents.tables[table], table);
    if (import->before && import->given[JSS_OPERATIONS] != 0 && contents.orders == NULL &&
        import->document->tables[JSS_OPERATIONS].count == 0)
        refuse(import, "has no operations below their header", "Check that it is complete.");
    if (import->questions.count > 0)
        return format;
    jss_keep_the_rest(import);
    settle_problem(import, &given);
    return contents.has_tables ? JSS_TABLES : format;
}
