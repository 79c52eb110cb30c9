#include "formats/import/sorting.h"

#include <string.h>

#include "formats/tables/tables.h"

typedef struct Sorter {
    const JssImport *import;
    JssHost *host;
    const char *wanted;   /* the name of the sheet with the orders, or NULL */
    JssHeaderFind *finds; /* by sheet */
    bool *is_read;
    JssSortedSheets sorted;
} Sorter;

static _Noreturn void refuse(const Sorter *sorter, const char *complaint, const char *hint)
{
    jss_refuse(sorter->host, JSS_ERROR_ARGUMENT, "the import",
               jss_host_text(sorter->host, complaint), NULL, jss_host_text(sorter->host, hint));
}

static const JssSheet *sheet_at(const Sorter *sorter, int s)
{
    return &sorter->import->sheets.items[s];
}

static const char *describe(const Sorter *sorter, const JssSheet *sheet)
{
    const char *text = jss_sheet_text(sorter->host, sheet);

    return text ? text
                : jss_format(sorter->host, "file %d", (int)(sheet - sheet_at(sorter, 0)) + 1);
}

static bool is_same(const char *one, const char *other)
{
    return strcmp(one, other) == 0;
}

static bool begins_with_word(const char *heading, const char *word)
{
    return strncmp(jss_split_words(heading).letters, word, strlen(word)) == 0;
}

static bool has_heading(const Sorter *sorter, int s,
                        bool (*matches)(const char *heading, const char *text), const char *text)
{
    JssMark mark = jss_mark(sorter->host);
    JssRecords records = jss_records_create(sorter->host, sheet_at(sorter, s));
    bool has_it = false;

    jss_go_to_header(&records, &sorter->finds[s]);
    for (int i = 0; i < records.cells.count; i++, jss_work(sorter->host, 16))
        has_it |= matches(jss_record_text(&records, jss_column_at(&records, i)), text);
    jss_free_since(sorter->host, mark);
    return has_it;
}

/* A slip in the option columns would otherwise go unnoticed. */
static void check_mapping(const Sorter *sorter)
{
    JssHost *host = sorter->host;
    const JssKeyValues *mapping = &sorter->import->options.columns;
    JssText known = jss_text_create(host);

    for (JssField field = 0; field < JSS_FIELD_COUNT; field++)
        jss_text_add(&known, "%s, ", jss_fields[field].name);
    for (const JssKeyValue *pair = mapping->items; pair < mapping->items + mapping->count; pair++) {
        JssWords name = jss_split_words(pair->value ? pair->value : "ignore");
        bool is_there = pair->is_remembered;
        JssUnit unit;

        for (int s = 0; s < sorter->import->sheets.count && !is_there; s++)
            is_there = has_heading(sorter, s, jss_have_same_words, pair->key);
        if (!is_there)
            refuse(
                sorter,
                jss_format(host, "has no column \"%s\", which the option columns names", pair->key),
                "Its keys are the sheet's headings: {\"Ticket\": \"job\"}.");
        if (jss_field_by_name(&name, &unit) == JSS_NONE && strcmp(name.letters, "ignore") != 0)
            refuse(sorter,
                   jss_format(host, "cannot have its column \"%s\" read as \"%s\"", pair->key,
                              pair->value),
                   jss_format(host,
                              "Use one of %sor null to ignore it. A unit may follow in brackets.",
                              known.data));
    }
}

static bool is_named(const JssSheet *sheet, const char *name)
{
    return name && sheet->name && jss_have_same_words(sheet->name, name);
}

static int table_named(const JssImport *import, const JssSheet *sheet)
{
    return sheet->name == NULL || import->options.format == JSS_SHEET ||
                   import->options.format == JSS_ORDERS || is_named(sheet, import->options.sheet)
               ? JSS_NONE
               : jss_table_named(sheet->name);
}

const JssSheet *jss_find_problem_sheet(const JssImport *import)
{
    for (const JssSheet *sheet = import->sheets.items;
         sheet < import->sheets.items + import->sheets.count; sheet++)
        if (table_named(import, sheet) == JSS_PROBLEMS)
            return sheet;
    return NULL;
}

/* An export may well be called "Operations" or "Routings", but it has other headings than ours. */
static bool is_table(const Sorter *sorter, int s, JssTable table)
{
    JssListing listing = sorter->finds[s].listing;

    if (table == JSS_OPERATIONS)
        return has_heading(sorter, s, begins_with_word, "duration");
    if (table == JSS_ITEMS || table == JSS_SUPPLIES || table == JSS_ROUTINGS ||
        table == JSS_COMPONENTS)
        return listing == JSS_LISTING_COUNT ||
               (listing != JSS_STEP_LISTING && has_heading(sorter, s, is_same, "item"));
    return listing != JSS_STEP_LISTING || table == JSS_NEEDS;
}

/* Neither jobs nor operations count alone. */
static void find_tables(Sorter *sorter)
{
    const JssSheet **tables = sorter->sorted.tables;

    for (int s = 0; s < sorter->import->sheets.count; s++) {
        int table = table_named(sorter->import, sheet_at(sorter, s));

        if (table == JSS_NONE || !is_table(sorter, s, table))
            continue;
        if (tables[table])
            refuse(sorter,
                   jss_format(sorter->host, "has %s and %s for one table",
                              describe(sorter, tables[table]),
                              describe(sorter, sheet_at(sorter, s))),
                   "Rename or delete one.");
        tables[table] = sheet_at(sorter, s);
    }
    if (!tables[JSS_JOBS] || !tables[JSS_OPERATIONS] || sorter->wanted)
        tables[JSS_JOBS] = tables[JSS_OPERATIONS] = NULL;
    for (JssTable table = 0; table < JSS_INPUT_TABLE_COUNT; table++)
        if (tables[table])
            sorter->is_read[tables[table] - sheet_at(sorter, 0)] = sorter->sorted.has_tables = true;
}

static void take_export(Sorter *sorter, int s, JssListing listing)
{
    const JssSheet *sheet = sheet_at(sorter, s);
    const JssSheet *other = sorter->sorted.exports[listing];

    if (listing == JSS_MACHINE_LISTING && other == NULL)
        other = sorter->sorted.tables[JSS_MACHINES];
    if (other)
        refuse(sorter,
               jss_format(sorter->host, "has %s in both %s and %s", jss_listings[listing].name,
                          describe(sorter, other), describe(sorter, sheet)),
               listing >= JSS_ORDER_LISTING ? "Leave one out, or name one in the option sheet."
                                            : "Leave one out, or join them.");
    sorter->sorted.exports[listing] = sheet;
    sorter->sorted.headers[listing] = sorter->finds[s];
    sorter->is_read[s] = true;
}

static bool may_be_read(const Sorter *sorter, int s)
{
    const JssSheet *sheet = sheet_at(sorter, s);

    if (sorter->is_read[s] || is_named(sheet, sorter->wanted))
        return !sorter->is_read[s];
    return !sheet->is_hidden && (sorter->finds[s].listing < JSS_ORDER_LISTING ||
                                 !(sorter->wanted || sorter->sorted.tables[JSS_JOBS]));
}

/* Without any orders, the sheet that is most like them is told what it lacks. */
static void find_exports(Sorter *sorter)
{
    const JssSheet *const *exports = sorter->sorted.exports;
    bool has_any = sorter->sorted.has_tables;
    int best = JSS_NONE;

    for (int s = 0; s < sorter->import->sheets.count; s++) {
        const JssHeaderFind *find = &sorter->finds[s];

        if (!may_be_read(sorter, s))
            continue;
        has_any |= find->listing != JSS_LISTING_COUNT;
        if (find->listing != JSS_LISTING_COUNT)
            take_export(sorter, s, find->listing);
        else if (best == JSS_NONE || find->score > sorter->finds[best].score)
            best = s;
    }
    if (best != JSS_NONE && !exports[JSS_STEP_LISTING] && !exports[JSS_ORDER_LISTING] &&
        (!has_any || sorter->wanted ||
         (sorter->finds[best].heads_table &&
          sorter->finds[best].fields & (JSS_FIELD(JOB) | JSS_FIELD(STEP)))))
        take_export(sorter, best, JSS_STEP_LISTING);
}

static void tell_of_unread(const Sorter *sorter)
{
    const JssImport *import = sorter->import;
    JssText names = jss_text_create(sorter->host);
    bool has_any = false;

    for (int s = 0; s < import->sheets.count; s++) {
        const JssSheet *sheet = sheet_at(sorter, s);

        has_any |= sorter->is_read[s];
        if (sorter->is_read[s] || (sheet->is_in_workbook && sheet->rows.count == 0))
            continue;
        if (sheet->is_whole_file && may_be_read(sorter, s))
            refuse(sorter,
                   jss_format(sorter->host, "cannot tell from its headings what %s lists",
                              describe(sorter, sheet)),
                   "Leave it out, or map its headings with the option columns: orders need a job, "
                   "a part and a quantity; routings a part, a work_centre and a piece_time; bills "
                   "a parent and a component; stock a part and on_hand; purchases a supply, a "
                   "part, a quantity and a due.");
        if (sorter->wanted == NULL && sorter->finds[s].fields & JSS_FIELD(JOB))
            JSS_WARNING(
                import,
                "Put all about the orders on one sheet, or name that sheet in the option sheet.",
                "ignoring %s, although it has a column of orders", describe(sorter, sheet));
        else
            jss_list_name(&names, sheet->name ? sheet->name : describe(sorter, sheet));
    }
    if (!has_any)
        refuse(sorter, "has no sheet to read", "The option sheet can name one that is hidden.");
    if (names.length > 0)
        JSS_NOTICE(import, NULL, "ignoring the sheets %s", names.data);
}

/* A text has no sheets to choose from. */
static const char *find_wanted(const Sorter *sorter)
{
    const JssSheetOptions *options = &sorter->import->options;
    JssText names = jss_text_create(sorter->host);

    for (int s = 0; s < sorter->import->sheets.count && options->sheet; s++) {
        if (is_named(sheet_at(sorter, s), options->sheet))
            return options->sheet;
        if (sheet_at(sorter, s)->is_in_workbook)
            jss_list_name(&names, sheet_at(sorter, s)->name);
    }
    if (names.length > 0 && !options->is_sheet_remembered)
        refuse(sorter, jss_format(sorter->host, "has no sheet \"%s\"", options->sheet),
               jss_format(sorter->host, "The option sheet can name one of %s.", names.data));
    return NULL;
}

JssSortedSheets jss_sort_sheets(const JssImport *import)
{
    JssHost *host = import->document->host;
    Sorter sorter = {.import = import,
                     .host = host,
                     .finds = JSS_NEW(host, JssHeaderFind, import->sheets.count),
                     .is_read = JSS_NEW(host, bool, import->sheets.count)};

    for (int s = 0; s < import->sheets.count; s++)
        sorter.finds[s] = jss_find_header(host, sheet_at(&sorter, s), &import->options.columns);
    sorter.wanted = find_wanted(&sorter);
    check_mapping(&sorter);
    find_tables(&sorter);
    find_exports(&sorter);
    tell_of_unread(&sorter);
    return sorter.sorted;
}
