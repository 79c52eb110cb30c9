/* Assumptions pass from run to run, until a report or the clock overtakes them. */
#include "floor/internal.h"

void jss_remember_step(const JssFloor *floor, JssAssumptionRow row)
{
    JssDocument *document = floor->document;
    int m = document->machine_rows[row.machine];

    if (m == JSS_NONE || row.family == JSS_NULL || row.start_time == JSS_NULL ||
        row.start_time >= floor->now)
        return;

    JssMachineRow *machine = &document->tables[JSS_MACHINES].machines[m];

    if (row.start_time < machine->family_since)
        return;
    machine->initial_family = row.family;
    machine->family_since = row.start_time;
    jss_rows_append(floor->host, &document->tables[JSS_ASSUMPTIONS], &row);
}

/* Whether the assumption goes on from the report, and nothing has been said since. */
static bool continues(const JssAssumptionRow *row, const JssActualRow *report)
{
    if (report->machine != row->machine || report->end_time != JSS_NULL)
        return false;
    if (report->start_time == JSS_NULL)
        return report->setup_start == row->setup_start && report->reported_at <= row->start_time;
    return report->start_time == row->start_time && report->reported_at == row->reported_at &&
           (report->remaining == JSS_NULL || report->remaining == row->remaining);
}

/* A replan at a later time than today's may have assumed what has yet to happen. */
static void rewind_to_now(const JssFloor *floor, JssActualRow *actual)
{
    if (actual->end_time > floor->now)
        actual->end_time = JSS_NULL;
    if (actual->end_time == JSS_NULL &&
        (jss_is_setting_up(actual) ? actual->setup_start : actual->start_time) >= floor->now)
        actual->machine = JSS_NULL;
}

void jss_inherit_assumptions(const JssFloor *floor)
{
    JssRows *table = &floor->document->tables[JSS_ASSUMPTIONS];
    JssRows rows = jss_rows_copy(floor->host, table);

    table->count = 0;
    for (int s = 0; s < floor->routes.step_count; s++)
        if (jss_is_known(&floor->actuals[s]) && floor->actuals[s].assumed)
            rewind_to_now(floor, &floor->actuals[s]);
    for (const JssAssumptionRow *row = rows.assumptions; row < rows.assumptions + rows.count;
         row++) {
        int s = jss_find_any_step(floor, row->job, row->step);
        JssActualRow assumed = {
            row->job,        row->step, row->machine,     row->start_time, row->end_time,
            row->remaining,  true,      row->setup_start, JSS_NULL,        JSS_NULL,
            row->reported_at};

        jss_work(floor->host, 16);
        if (s == JSS_NONE) {
            jss_remember_step(floor, *row);
            continue;
        }

        const JssFact *fact = floor->routes.steps[s].fact;
        JssActualRow *known = &floor->actuals[s];

        if (floor->document->machine_rows[row->machine] == JSS_NONE ||
            (fact && fact->state == JSS_FIXED) || (jss_is_known(known) && !continues(row, known)))
            continue;
        rewind_to_now(floor, &assumed);
        if (!jss_is_known(&assumed) || (jss_is_running(known) && jss_is_running(&assumed)))
            continue;
        if (jss_is_known(known)) {
            assumed.good = known->good;
            assumed.scrap = known->scrap;
        }
        *known = assumed;
    }
}

/* Of the steps that are gone, each machine needs only its last. */
void jss_list_assumptions(const JssFloor *floor)
{
    const JssDocument *document = floor->document;
    JssRows *rows = &floor->document->tables[JSS_ASSUMPTIONS];
    int kept = 0;

    for (const JssAssumptionRow *row = rows->assumptions; row < rows->assumptions + rows->count;
         row++)
        if (row->start_time == jss_document_machine(document, row->machine)->family_since)
            rows->assumptions[kept++] = *row;
    rows->count = kept;
    for (const JssActualRow *row = floor->actuals; row < floor->actuals + floor->routes.step_count;
         row++)
        if (jss_is_known(row) && row->assumed)
            jss_rows_append(floor->host, rows,
                            &(JssAssumptionRow){
                                row->job, row->step, row->machine, row->start_time, row->end_time,
                                row->remaining, row->setup_start, row->reported_at,
                                jss_family_to_keep(document, jss_operation_under(floor, row))});
    jss_rows_sort(floor->host, rows);
}
