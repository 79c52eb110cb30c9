#include "formats/import/routes.h"

#include <inttypes.h>

/* A refresh needs confirming if it deletes more than both. */
#define FEW_ORDERS 5
#define SMALL_SHARE 0.25

static bool has_row(const JssRows *rows, int64_t job, int64_t step)
{
    return jss_rows_find(rows, JSS_KEY(job, step)) != JSS_NONE;
}

/* The rows of the step that begins at `first`. */
static JssRange step_at(const JssRows *rows, int first)
{
    JssRange step = {first, first + 1};

    while (step.end < rows->count &&
           rows->operations[step.end].job == rows->operations[first].job &&
           rows->operations[step.end].step == rows->operations[first].step)
        step.end++;
    return step;
}

void jss_note_imported_routes(JssImport *import)
{
    JssDocument *document = import->document;
    const JssRows *rows = &document->tables[JSS_OPERATIONS];
    JssText steps = jss_text_create(document->host);

    for (int r = 0; r < rows->count;) {
        int64_t job = rows->operations[r].job;

        for (steps.length = 0; r < rows->count && rows->operations[r].job == job;
             r = step_at(rows, r).end)
            jss_text_add(&steps, "%" PRId64 ",", rows->operations[r].step);
        jss_rows_append(
            document->host, &document->tables[JSS_IMPORTED_ROUTES],
            &(JssImportedRouteRow){job, jss_document_name(document, steps.data, steps.length)});
    }
}

/* When an old step is known or assumed to have ended, or JSS_NULL. */
static JssTime known_end(const JssImport *import, int64_t job, int64_t step)
{
    const JssRows *actuals = &import->before->tables[JSS_ACTUALS];
    const JssRows *assumptions = &import->before->tables[JSS_ASSUMPTIONS];
    int reported = jss_rows_find(actuals, JSS_KEY(job, step));
    int assumed = jss_rows_find(assumptions, JSS_KEY(job, step));

    jss_work(import->document->host, 32);
    if (reported != JSS_NONE && actuals->actuals[reported].end_time != JSS_NULL)
        return actuals->actuals[reported].end_time;
    return assumed == JSS_NONE ? JSS_NULL : assumptions->assumptions[assumed].end_time;
}

int64_t jss_routed_item(const JssRows *tables, int64_t job)
{
    int row = jss_rows_find(&tables[JSS_JOBS], JSS_KEY(job));

    return row == JSS_NONE || jss_rows_find(&tables[JSS_OPERATIONS], JSS_KEY(job)) != JSS_NONE
               ? JSS_NULL
               : tables[JSS_JOBS].jobs[row].item;
}

static bool was_unfinished(const JssImport *import, const JssJobRow *job)
{
    const JssRows *tables = import->before->tables;
    JssRange own = jss_rows_range(&tables[JSS_OPERATIONS], JSS_KEY(job->job));
    JssRange routed = jss_rows_range(&tables[JSS_ROUTINGS], JSS_KEY(job->item));

    if (!jss_range_is_empty(own))
        return known_end(import, job->job, tables[JSS_OPERATIONS].operations[own.end - 1].step) ==
               JSS_NULL;
    return !jss_range_is_empty(routed) &&
           known_end(import, job->job, tables[JSS_ROUTINGS].routings[routed.end - 1].step) ==
               JSS_NULL;
}

void jss_require_most_orders(const JssImport *import)
{
    JssHost *host = import->document->host;
    const JssRows *old = &import->before->tables[JSS_JOBS];
    const JssJobRow *example = NULL;
    int unfinished_count = 0;
    int gone_count = 0;

    for (const JssJobRow *row = old->jobs; row < old->jobs + old->count; row++) {
        if (!was_unfinished(import, row))
            continue;
        unfinished_count++;
        if (jss_rows_find(&import->document->tables[JSS_JOBS], JSS_KEY(row->job)) == JSS_NONE &&
            jss_rows_find(&import->ended, JSS_KEY(row->job)) == JSS_NONE && gone_count++ == 0)
            example = row;
    }
    if (example && gone_count > FEW_ORDERS && gone_count > SMALL_SHARE * unfinished_count &&
        !import->options.may_delete_many)
        jss_refuse(
            host, JSS_ERROR_DATA, "the refresh",
            jss_format(host, "would delete %d of its %d unfinished orders", gone_count,
                       unfinished_count),
            jss_format(
                host,
                "The sheet lacks them, such as \"%s\". It may have been cut short or filtered.",
                jss_document_text(import->document, example->job)),
            "If they are to go, add the option {\"confirm_deletes\": true}.");
}

static bool share_machine(const JssRows *old, JssRange was, const JssRows *now, int64_t job,
                          int64_t step)
{
    for (int r = was.first; r < was.end; r++)
        if (jss_rows_find(now, JSS_KEY(job, step, old->operations[r].machine)) != JSS_NONE)
            return true;
    return false;
}

bool jss_is_added_by_hand(const JssImport *import, const JssRows *routes, int64_t job, int64_t step)
{
    int row = jss_rows_find(routes, JSS_KEY(job));

    return row != JSS_NONE &&
           !jss_lists_step(jss_document_text(import->document, routes->imported_routes[row].steps),
                           step);
}

static int count_steps(const JssRows *rows, JssRange route)
{
    int count = 0;

    for (int r = route.first; r < route.end; r = step_at(rows, r).end)
        count++;
    return count;
}

/*
 * A step that is no longer on its machines under its number is the next new one that is, in route
 * order. One that has ended is only if the route is as long as before: a sheet may just drop it.
 * `numbers` are rows of operations, with the new number as their machine.
 */
static void match_route(const JssImport *import, JssRange was, JssRows *numbers)
{
    const JssRows *old = &import->before->tables[JSS_OPERATIONS];
    const JssRows *now = &import->document->tables[JSS_OPERATIONS];
    int64_t job = old->operations[was.first].job;
    JssRange route = jss_rows_range(now, JSS_KEY(job));
    const JssRows *imported = &import->before->tables[JSS_IMPORTED_ROUTES];
    int old_count = count_steps(old, was);
    bool is_as_long = old_count > 1 && old_count == count_steps(now, route);

    for (JssRange step = {0, was.first}; step.end < was.end;) {
        step = step_at(old, step.end);

        int64_t number = old->operations[step.first].step;

        jss_work(import->document->host, 32);
        if (share_machine(old, step, now, job, number)) {
            route.first = (int)jss_max(route.first, jss_rows_range(now, JSS_KEY(job, number)).end);
            continue;
        }
        if (has_row(&import->ended, job, number) ||
            jss_is_added_by_hand(import, imported, job, number) ||
            (!is_as_long && known_end(import, job, number) != JSS_NULL))
            continue;
        for (int r = route.first; r < route.end; r = step_at(now, r).end) {
            int64_t other = now->operations[r].step;

            jss_work(import->document->host, 32);
            if (share_machine(now, step_at(now, r), old, job, other))
                break;
            if (share_machine(old, step, now, job, other)) {
                jss_rows_append(import->document->host, numbers,
                                &(JssOperationRow){job, number, .machine = other});
                route.first = step_at(now, r).end;
                break;
            }
        }
    }
}

/* JSS_NULL if the step is gone, and its number has become another's. */
static int64_t new_number(const JssRows *numbers, int64_t job, int64_t step)
{
    JssRange own = jss_rows_range(numbers, JSS_KEY(job));
    int64_t number = step;

    for (int r = own.first; r < own.end; r++) {
        if (numbers->operations[r].step == step)
            return numbers->operations[r].machine;
        number = numbers->operations[r].machine == step ? JSS_NULL : number;
    }
    return number;
}

static int64_t renumber_list(JssImport *import, const JssRows *numbers, int64_t job, int64_t cell)
{
    if (cell == JSS_NULL || jss_rows_find(numbers, JSS_KEY(job)) == JSS_NONE)
        return cell;

    JssText steps = jss_text_create(import->document->host);
    const char *list = jss_document_text(import->document, cell);

    for (int64_t step = 0; jss_next_listed_step(&list, &step);)
        if (new_number(numbers, job, step) != JSS_NULL)
            jss_text_add(&steps, "%" PRId64 ",", new_number(numbers, job, step));
    return jss_document_name(import->document, steps.data, steps.length);
}

/* False if the step is gone. */
static bool renumber(const JssRows *numbers, int64_t job, int64_t *step)
{
    return *step == JSS_NULL || (*step = new_number(numbers, job, *step)) != JSS_NULL;
}

static JssRows renumber_table(JssImport *import, const JssRows *numbers, const JssRows *old)
{
    JssHost *host = import->document->host;
    JssRows rows = jss_rows_create(host, old->table, old->count);

    for (int r = 0; r < old->count; r++, jss_work(host, 16)) {
        jss_rows_append(host, &rows, jss_row(old, r));

        int64_t *cells = jss_row(&rows, rows.count - 1);
        JssPrecedenceRow *link = (JssPrecedenceRow *)cells;

        if (old->table == JSS_STEPS)
            ((JssStepRow *)cells)->follows =
                renumber_list(import, numbers, cells[0], ((JssStepRow *)cells)->follows);
        if (old->table == JSS_IMPORTED_ROUTES)
            cells[1] = renumber_list(import, numbers, cells[0], cells[1]);
        else if (old->table == JSS_PRECEDENCES)
            rows.count -= !(renumber(numbers, link->before_job, &link->before_step) &&
                            renumber(numbers, link->after_job, &link->after_step));
        else
            rows.count -= !renumber(numbers, cells[0], &cells[1]);
    }
    jss_rows_sort(host, &rows);
    return rows;
}

void jss_follow_renumbering(JssImport *import)
{
    static const JssTable tables[] = {
        JSS_OPERATIONS, JSS_PRECEDENCES,      JSS_FIXED_OPERATIONS, JSS_STEPS, JSS_NEEDS,
        JSS_ACTUALS,    JSS_ACTUAL_RESOURCES, JSS_IMPORTED_ROUTES,  JSS_FLOWS};
    JssHost *host = import->document->host;
    const JssRows *old = &import->before->tables[JSS_OPERATIONS];
    JssRows numbers = jss_rows_create(host, JSS_OPERATIONS, 0);

    for (JssRange route = {0, 0}; route.end < old->count;) {
        route = jss_rows_range(old, JSS_KEY(old->operations[route.end].job));
        match_route(import, route, &numbers);
    }
    if (numbers.count == 0)
        return;

    JssDocument *before = JSS_NEW(host, JssDocument, 1);

    *before = *import->before;
    for (int i = 0; i < JSS_LENGTH(tables); i++)
        before->tables[tables[i]] = renumber_table(import, &numbers, &before->tables[tables[i]]);
    import->before = before;
    JSS_NOTICE(
        import, NULL, "steps that have a new number, and keep their rows: %d, such as %s",
        numbers.count,
        jss_step_text(import->document, numbers.operations->job, numbers.operations->machine));
}

void jss_keep_own_steps(JssImport *import)
{
    JssHost *host = import->document->host;
    const JssRows *old = &import->before->tables[JSS_OPERATIONS];
    JssRows *now = &import->document->tables[JSS_OPERATIONS];
    const JssRows *imported = &import->before->tables[JSS_IMPORTED_ROUTES];
    JssRows kept = jss_rows_create(host, JSS_OPERATIONS, 0);
    JssRows unlisted = jss_rows_create(host, JSS_OPERATIONS, 0);
    JssText lost = jss_text_create(host);

    for (int r = 0; r < old->count; r++, jss_work(host, 32)) {
        const JssOperationRow *row = &old->operations[r];

        if (has_row(now, row->job, row->step) || has_row(&import->ended, row->job, row->step) ||
            jss_rows_find(&import->document->tables[JSS_JOBS], JSS_KEY(row->job)) == JSS_NONE)
            continue;
        if (jss_rows_find(now, JSS_KEY(row->job)) == JSS_NONE)
            jss_rows_append(host, &unlisted, row);
        else if (jss_is_added_by_hand(import, imported, row->job, row->step))
            jss_rows_append(host, &kept, row);
        else if (jss_rows_find(imported, JSS_KEY(row->job)) == JSS_NONE &&
                 step_at(old, r).end == r + 1 && lost.length < JSS_LONGEST_LIST &&
                 known_end(import, row->job, row->step) == JSS_NULL)
            jss_text_add(&lost, "%s%s", lost.length > 0 ? ", " : "",
                         jss_step_text(import->document, row->job, row->step));
    }
    if (unlisted.count > 0)
        jss_rows_merge(host, now, &unlisted);
    if (kept.count > 0) {
        jss_rows_merge(host, now, &kept);
        JSS_NOTICE(import, NULL, "keeping the steps that were added by hand, such as %s",
                   jss_step_text(import->document, kept.operations->job, kept.operations->step));
    }
    if (lost.length > 0)
        import->services->tell(
            true, jss_format(host, "deleting steps that the sheet lacks: %s", lost.data),
            "From now on, a step that is added by hand outlasts a refresh.");
}

/* When an old step that is gone has ended, at the latest. JSS_NULL if it stays, or is cancelled. */
static JssTime end_of_gone(const JssImport *import, int64_t job, int64_t step)
{
    const JssRows *now = &import->document->tables[JSS_OPERATIONS];
    int left_out = jss_rows_find(&import->ended, JSS_KEY(job, step));
    JssRange route = jss_rows_range(now, JSS_KEY(job));

    if (has_row(now, job, step))
        return JSS_NULL;

    JssTime end = known_end(import, job, step);

    if (end != JSS_NULL)
        return end;
    if (left_out != JSS_NONE)
        return import->ended.actuals[left_out].end_time;

    /* An export of open steps drops them from the front. */
    return !jss_range_is_empty(route) && now->operations[route.first].step > step
               ? jss_present_of(&import->clock)
               : JSS_NULL;
}

/* The first `sorted_count` of the document's steps are sorted. */
static void hold_back(JssImport *import, int sorted_count, int64_t job, int64_t step, JssWide until)
{
    if (until <= import->clock.start || until > INT64_MAX ||
        !has_row(&import->document->tables[JSS_OPERATIONS], job, step))
        return;

    JssRows *all = &import->document->tables[JSS_STEPS];
    int found =
        jss_rows_find(&(JssRows){.cells = all->cells, JSS_STEPS, sorted_count}, JSS_KEY(job, step));

    for (int r = sorted_count; r < all->count && found == JSS_NONE;
         r++, jss_work(import->document->host, 1))
        found = all->steps[r].job == job && all->steps[r].step == step ? r : JSS_NONE;

    JssStepRow *row = found == JSS_NONE
                          ? (JssStepRow *)jss_document_add(import->document, JSS_STEPS)
                          : &all->steps[found];

    row->job = job;
    row->step = step;
    row->earliest_start =
        jss_max(row->earliest_start, row->latest_start == JSS_NULL
                                         ? (JssTime)until
                                         : jss_min((JssTime)until, row->latest_start));
}

static JssTime end_before(const JssImport *import, const JssStepRow *row)
{
    const JssRows *old = &import->before->tables[JSS_OPERATIONS];
    int at = jss_rows_find(old, JSS_KEY(row->job, row->step));
    const char *list =
        row->follows == JSS_NULL ? "" : jss_document_text(import->document, row->follows);
    JssTime end = JSS_NULL;

    if (row->follows == JSS_NULL && at > 0 && old->operations[at - 1].job == row->job)
        return end_of_gone(import, row->job, old->operations[at - 1].step);
    for (int64_t step = 0; jss_next_listed_step(&list, &step);)
        end = jss_max(end, end_of_gone(import, row->job, step));
    return end;
}

void jss_keep_waits(JssImport *import)
{
    JssHost *host = import->document->host;
    const JssRows *tables = import->before->tables;
    const JssRows *now = &import->document->tables[JSS_OPERATIONS];

    jss_rows_sort(host, &import->document->tables[JSS_STEPS]);

    int sorted_count = import->document->tables[JSS_STEPS].count;

    for (const JssStepRow *row = tables[JSS_STEPS].steps;
         row < tables[JSS_STEPS].steps + tables[JSS_STEPS].count; row++, jss_work(host, 4)) {
        JssTime end = row->wait > 0 ? end_before(import, row) : JSS_NULL;

        if (end != JSS_NULL)
            hold_back(import, sorted_count, row->job, row->step, (JssWide)end + row->wait);
    }
    for (const JssPrecedenceRow *row = tables[JSS_PRECEDENCES].precedences;
         row < tables[JSS_PRECEDENCES].precedences + tables[JSS_PRECEDENCES].count; row++) {
        JssRange before = jss_rows_range(&tables[JSS_OPERATIONS], JSS_KEY(row->before_job));
        JssRange after = jss_rows_range(now, JSS_KEY(row->after_job));

        jss_work(host, 32);
        if (row->lag == 0 || jss_range_is_empty(before) || jss_range_is_empty(after))
            continue;

        JssTime end = end_of_gone(import, row->before_job,
                                  row->before_step == JSS_NULL
                                      ? tables[JSS_OPERATIONS].operations[before.end - 1].step
                                      : row->before_step);

        if (end != JSS_NULL)
            hold_back(import, sorted_count, row->after_job,
                      row->after_step == JSS_NULL ? now->operations[after.first].step
                                                  : row->after_step,
                      (JssWide)end + row->lag);
    }
}
