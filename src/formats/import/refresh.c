#include "formats/import/refresh.h"

#include <inttypes.h>
#include <string.h>

#include "formats/import/routes.h"

/* What has gone with the orders, apart from their own rows. */
typedef struct Losses {
    JssText pins; /* in the host's encoding */
    int actuals;
    int precedences;
} Losses;

void jss_keep_names(JssImport *import)
{
    const JssDocument *before = import->before;

    for (int name = 0; before && name < before->names.count; name++) {
        const char *text = jss_document_text(before, name);

        jss_document_name(import->document, text, strlen(text));
    }
}

/* The jobs, the operations and the routings are sorted by now. */
static bool has_step(const JssImport *import, int64_t job, int64_t step)
{
    const JssRows *tables = import->document->tables;

    if (job == JSS_NULL || import->given[JSS_OPERATIONS] == 0)
        return true;
    if (step == JSS_NULL)
        return jss_rows_find(&tables[JSS_JOBS], JSS_KEY(job)) != JSS_NONE;
    return jss_rows_find(&tables[JSS_OPERATIONS], JSS_KEY(job, step)) != JSS_NONE ||
           jss_rows_find(&tables[JSS_ROUTINGS], JSS_KEY(jss_routed_item(tables, job), step)) !=
               JSS_NONE;
}

/* False if the step is still there, but that machine is no longer one of its own. */
static bool keeps_machine(JssImport *import, Losses *losses, int64_t job, int64_t step,
                          int64_t machine)
{
    const JssDocument *document = import->document;
    const JssRows *routings = &document->tables[JSS_ROUTINGS];

    if (machine == JSS_NULL || import->given[JSS_OPERATIONS] == 0 ||
        jss_rows_find(&document->tables[JSS_OPERATIONS], JSS_KEY(job, step, machine)) != JSS_NONE)
        return true;

    int64_t item = jss_routed_item(document->tables, job);
    int32_t row = jss_named(import, machine)->machine;

    if (jss_rows_find(routings, JSS_KEY(item, step, machine)) != JSS_NONE ||
        (row > 0 &&
         jss_rows_find(
             routings,
             JSS_KEY(item, step, document->tables[JSS_MACHINES].machines[row - 1].work_centre)) !=
             JSS_NONE))
        return true;
    if (losses->pins.length < JSS_LONGEST_LIST)
        jss_text_add(&losses->pins, "%s%s on \"%s\"", losses->pins.length ? ", " : "",
                     jss_step_text(document, job, step), jss_document_text(document, machine));
    return false;
}

/* Of a step that stays: whether it was added by hand, so that the sheet says nothing of it. */
static bool is_own_step(const JssImport *import, int64_t job, int64_t step)
{
    return import->given[JSS_OPERATIONS] != 0 &&
           jss_is_added_by_hand(import, &import->document->tables[JSS_IMPORTED_ROUTES], job, step);
}

static bool is_tool(const JssImport *import, const JssNeedRow *row)
{
    const char *need = jss_document_text(import->document, row->need);

    return import->has_tools && row->step != JSS_NULL &&
           !is_own_step(import, row->job, row->step) && strncmp(need, "tool", 4) == 0 &&
           need[4 + strspn(need + 4, " 0123456789")] == '\0';
}

/* Whether an old row stays, although the file has none with its key. */
static bool stays(JssImport *import, Losses *losses, JssTable table, const int64_t *row)
{
    const JssPrecedenceRow *link = (const JssPrecedenceRow *)row;
    bool is_there = true;

    switch (table) {
    case JSS_JOBS:
    case JSS_OPERATIONS:
        return import->given[JSS_OPERATIONS] == 0;
    case JSS_IMPORTED_ROUTES:
        return has_step(import, row[0], JSS_NULL);
    case JSS_ROUTINGS:
        return !jss_named(import, row[0])->has_new_routing;
    case JSS_COMPONENTS:
        return !jss_named(import, row[0])->has_new_bill;
    case JSS_SUPPLIES:
        return !import->has_purchases;
    case JSS_STEPS:
    case JSS_FLOWS:
    case JSS_ACTUAL_RESOURCES:
        return has_step(import, row[0], row[1]);
    case JSS_NEEDS:
        return has_step(import, row[0], row[1]) && !is_tool(import, (const JssNeedRow *)row);
    case JSS_FIXED_OPERATIONS:
        return has_step(import, row[0], row[1]) &&
               keeps_machine(import, losses, row[0], row[1], row[2]);
    case JSS_ACTUALS:
        is_there = has_step(import, row[0], row[1]);
        losses->actuals += !is_there;
        return is_there;
    case JSS_PRECEDENCES:
        is_there = has_step(import, link->before_job, link->before_step) &&
                   has_step(import, link->after_job, link->after_step);
        losses->precedences += !is_there;
        return is_there;
    default:
        return true;
    }
}

/* A step needs no row, so the file may say by leaving one out that a column is back at its default.
 */
static bool reset_given(const JssImport *import, int64_t *row)
{
    const JssTableShape *shape = &jss_tables[JSS_STEPS];
    bool says_something = false;
    bool has_changed = false;

    for (int c = shape->key_count; c < shape->column_count; c++) {
        int64_t standard = jss_default_cell(&shape->columns[c]);

        if (import->given[JSS_STEPS] >> c & 1) {
            has_changed |= row[c] != standard;
            row[c] = standard;
        }
        says_something |= row[c] != standard;
    }
    return says_something || !has_changed;
}

static void keep_rows(JssImport *import, Losses *losses, JssTable table)
{
    JssDocument *document = import->document;
    const JssTableShape *shape = &jss_tables[table];
    const JssRows *old = &import->before->tables[table];
    bool *is_given = JSS_NEW(document->host, bool, old->count);

    for (int r = 0; r < document->tables[table].count; r++, jss_work(document->host, 16)) {
        int64_t *row = jss_row(&document->tables[table], r);
        int twin = jss_rows_find(old, row, shape->key_count);

        for (int c = shape->key_count; c < shape->column_count && twin != JSS_NONE; c++)
            row[c] = import->given[table] >> c & 1 ? row[c] : jss_row(old, twin)[c];
        if (twin != JSS_NONE)
            is_given[twin] = true;
    }
    for (int r = 0; r < old->count; r++, jss_work(document->host, 16)) {
        int64_t row[JSS_MAX_COLUMNS];
        size_t size = (size_t)shape->column_count * sizeof *row;

        memcpy(row, jss_row(old, r), size);
        if (!is_given[r] && stays(import, losses, table, row) &&
            (table != JSS_STEPS || is_own_step(import, row[0], row[1]) || reset_given(import, row)))
            memcpy(jss_document_add(document, table), row, size);
    }
}

void jss_keep_table(JssImport *import, JssTable table)
{
    if (import->before)
        keep_rows(import, &(Losses){0}, table);
}

/* A step that followed one that is gone now follows what that one did. */
static void mend_follows(JssImport *import, JssStepRow *row, JssText *wanted, JssText *list)
{
    const JssDocument *before = import->before;
    const JssRows *old = &before->tables[JSS_OPERATIONS];
    JssRange route = jss_rows_range(old, JSS_KEY(row->job));
    const char *follows = jss_document_text(import->document, row->follows);
    bool has_lost = false;

    wanted->length = list->length = 0;
    jss_text_add(wanted, "%s", follows);
    for (int64_t step = 0; jss_next_listed_step(&follows, &step);)
        has_lost |= !has_step(import, row->job, step);
    for (int r = route.end - 1; r >= route.first && has_lost; r--) {
        int64_t step = old->operations[r].step;
        int64_t own = jss_document_step(before, row->job, step)->follows;

        jss_work(before->host, 8 + (int64_t)wanted->length);
        if ((r > route.first && old->operations[r - 1].step == step) ||
            !jss_lists_step(wanted->data, step))
            continue;
        if (has_step(import, row->job, step))
            jss_text_add(list, "%" PRId64 ",", step);
        else if (own != JSS_NULL)
            jss_text_add(wanted, "%s", jss_document_text(import->document, own));
        else if (r > route.first)
            jss_text_add(wanted, "%" PRId64 ",", old->operations[r - 1].step);
    }
    if (has_lost)
        row->follows = jss_document_name(import->document, list->data, list->length);
}

/* Columns that the file gives are left as they are, to be refused by name if they are wrong. */
static void mend_steps(JssImport *import, Losses *losses)
{
    JssRows *rows = &import->document->tables[JSS_STEPS];
    JssText wanted = jss_text_create(import->document->host);
    JssText list = jss_text_create(import->document->host);
    unsigned given = import->given[JSS_STEPS];

    for (JssStepRow *row = rows->steps; row < rows->steps + rows->count; row++) {
        if (row->follows != JSS_NULL && !(given & JSS_COLUMN_BIT(JssStepRow, follows)))
            mend_follows(import, row, &wanted, &list);
        if (!(given & JSS_COLUMN_BIT(JssStepRow, machine)) &&
            !keeps_machine(import, losses, row->job, row->step, row->machine))
            row->machine = JSS_NULL;
        jss_work(import->document->host, 16);
    }
}

static void tell_of_changes(const JssImport *import, const Losses *losses)
{
    JssHost *host = import->document->host;
    const JssRows *jobs = &import->document->tables[JSS_JOBS];
    const JssRows *old = &import->before->tables[JSS_JOBS];
    int kept = 0;

    for (int j = 0; j < jobs->count; j++, jss_work(host, 8))
        kept += jss_rows_find(old, JSS_KEY(jobs->jobs[j].job)) != JSS_NONE;
    if (import->given[JSS_OPERATIONS] != 0 && old->count > 0)
        JSS_NOTICE(
            import, NULL, "orders that stay: %d; new: %d; gone: %d%s", kept, jobs->count - kept,
            old->count - kept,
            losses->actuals + losses->precedences == 0
                ? ""
                : jss_format(host,
                             "; gone with their steps: %d of jss_actuals and %d of jss_precedences",
                             losses->actuals, losses->precedences));
    if (losses->pins.length > 0)
        import->services->tell(true,
                               jss_format(host,
                                          "dropping pins and fixed operations on machines that "
                                          "their steps no longer have: %s",
                                          losses->pins.data),
                               NULL);
}

void jss_keep_the_rest(JssImport *import)
{
    JssHost *host = import->document->host;
    bool has_routes = import->given[JSS_OPERATIONS] != 0;

    jss_rows_sort(host, &import->document->tables[JSS_OPERATIONS]);
    jss_rows_sort(host, &import->ended);
    jss_note_imported_routes(import);
    import->given[JSS_IMPORTED_ROUTES] = ~0U;
    if (import->before == NULL)
        return;

    Losses losses = {.pins = jss_text_create(host)};

    keep_rows(import, &losses, JSS_JOBS);
    keep_rows(import, &losses, JSS_ROUTINGS);
    jss_rows_sort(host, &import->document->tables[JSS_JOBS]);
    jss_rows_sort(host, &import->document->tables[JSS_ROUTINGS]);
    if (has_routes) {
        jss_require_most_orders(import);
        jss_follow_renumbering(import);
        jss_keep_own_steps(import);
    }
    for (JssTable table = JSS_OPERATIONS; table < JSS_INPUT_TABLE_COUNT; table++)
        if (table != JSS_RESOURCES && table != JSS_ITEMS && table != JSS_ROUTINGS)
            keep_rows(import, &losses, table);
    mend_steps(import, &losses);
    if (has_routes)
        jss_keep_waits(import);
    tell_of_changes(import, &losses);
}
