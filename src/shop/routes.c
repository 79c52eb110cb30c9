#include "shop/routes.h"

#include <inttypes.h>

#include "base/array.h"
#include "base/sort.h"
#include "document/examine.h"

int jss_find_step(const JssRoutes *routes, int64_t job, int64_t step)
{
    JssRange range = jss_steps_of(routes, job);

    while (range.first < range.end) {
        int middle = range.first + (range.end - range.first) / 2;
        int64_t number = jss_step_row(routes, middle)->step;

        if (number == step)
            return middle;
        if (number < step)
            range.first = middle + 1;
        else
            range.end = middle;
    }
    return JSS_NONE;
}

static void list_steps(JssRoutes *routes)
{
    const JssDocument *document = routes->document;
    const JssRows *operations = &document->tables[JSS_OPERATIONS];
    const JssFact *fact = routes->facts.items;
    const JssFact *last_fact = fact + routes->facts.count;

    for (int r = 0; r < operations->count; r++) {
        const JssOperationRow *row = &operations->operations[r];
        JssRange *job = &routes->jobs[document->job_rows[row->job]];

        if (jss_range_is_empty(*job))
            job->first = routes->step_count;
        if (r == 0 || row[-1].job != row->job || row[-1].step != row->step) {
            while (fact < last_fact &&
                   (fact->job != row->job ? fact->job < row->job : fact->step < row->step))
                fact++;

            bool is_fact = fact < last_fact && fact->job == row->job && fact->step == row->step;

            routes->steps[routes->step_count++] =
                (JssRouteStep){.terms = jss_document_step(document, row->job, row->step),
                               .fact = is_fact ? fact : NULL,
                               .rows.first = r,
                               .first_follower = JSS_NONE};
        }
        routes->steps[routes->step_count - 1].rows.end = r + 1;
        job->end = routes->step_count;
        jss_work(document->host, 8);
    }
}

typedef JSS_ARRAY(int32_t) Follows;

typedef struct Reading {
    const JssRoutes *routes;
    Follows *follows;
} Reading;

static bool is_lower(const void *context, int32_t a, int32_t b)
{
    (void)context;
    return a < b;
}

/* Appends the steps that the row names, in order and each once. */
static void read_follows(const void *context, int step)
{
    const JssRoutes *routes = ((const Reading *)context)->routes;
    Follows *follows = ((const Reading *)context)->follows;
    const JssDocument *document = routes->document;
    JssHost *host = document->host;
    const JssStepRow *terms = routes->steps[step].terms;
    const char *list = jss_document_text(document, terms->follows);
    int first = follows->count;

    for (int64_t number = 0; jss_next_listed_step(&list, &number);) {
        int found = jss_find_step(routes, terms->job, number);

        if (found == JSS_NONE || found >= step)
            jss_document_refuse(
                document, JSS_ERROR_DATA, JSS_STEPS, terms, "follows",
                jss_format(host, "names %" PRId64 ", which is no earlier step of its job", number),
                "A step can only follow steps of jss_operations that have a lower number. Correct "
                "the list, or renumber the steps.");
        JSS_PUSH(host, *follows, found);
        jss_work(host, 8);
    }
    jss_sort(host, follows->items + first, follows->count - first, is_lower, NULL);

    int end = follows->count;

    follows->count = first;
    for (int i = first; i < end; i++)
        if (i == first || follows->items[i] != follows->items[follows->count - 1])
            follows->items[follows->count++] = follows->items[i];
}

/* Whether a breakdown or the like comes before the step could end. */
static bool is_held_up(const JssDocument *document, const JssActualRow *setup, JssTime duration)
{
    const JssRows *rows = &document->tables[JSS_DOWNTIMES];
    JssRange own = jss_rows_range(rows, JSS_KEY(setup->machine));
    JssMark mark = jss_mark(document->host);
    JssTime now = jss_within_reach(jss_document_settings(document)->earliest_start);
    JssTime end =
        jss_calendar_advance(document->host, jss_listed_downtimes(document, setup->machine), now,
                             jss_within_reach(setup->remaining) + jss_within_reach(duration));
    bool is_down = false;

    jss_free_since(document->host, mark);
    for (const JssDowntimeRow *row = rows->downtimes + own.first; row < rows->downtimes + own.end;
         row++)
        is_down |= row->end_time > now && row->start_time < end &&
                   !jss_is_off_shift(document, row->reason);
    return is_down;
}

/* One that is only assumed to be done, as by a setter who works ahead, binds nothing. */
static void note_begun_setups(JssRoutes *routes)
{
    const JssDocument *document = routes->document;
    const JssRows *rows = &document->tables[JSS_ACTUALS];

    for (const JssActualRow *row = rows->actuals; row < rows->actuals + rows->count; row++) {
        if (row->start_time != JSS_NULL || row->remaining == JSS_NULL)
            continue;

        int s = jss_find_step(routes, row->job, row->step);
        const JssOperationRow *operation =
            jss_listed_operation(document, row->job, row->step, row->machine, false);

        if (operation == NULL || routes->steps[s].fact)
            continue;
        routes->steps[s].begun = row;
        routes->steps[s].goes_on = !document->frees_blocked &&
                                   (!row->assumed || row->remaining > 0) &&
                                   jss_misfit(routes, s, operation) == JSS_FITS &&
                                   !is_held_up(document, row, operation->duration);
    }
}

JssRoutes jss_routes(const JssDocument *document)
{
    JssHost *host = document->host;
    JssRoutes routes = {.document = document, .facts = jss_facts(document)};

    routes.steps = JSS_NEW(host, JssRouteStep, document->tables[JSS_OPERATIONS].count);
    routes.jobs = JSS_NEW(host, JssRange, document->tables[JSS_JOBS].count);
    list_steps(&routes);
    routes.steps = jss_resize(host, routes.steps, (size_t)routes.step_count, sizeof(JssRouteStep));

    Follows follows = {.items = JSS_NEW(host, int32_t, 0)};

    for (int s = 0; s < routes.step_count; s++) {
        JssRouteStep *step = &routes.steps[s];

        step->follows.first = follows.count;
        if (step->terms->follows != JSS_NULL)
            jss_examine(document, read_follows, &(Reading){&routes, &follows}, s);
        else if (s > jss_steps_of(&routes, jss_step_row(&routes, s)->job).first)
            JSS_PUSH(host, follows, s - 1);
        step->follows.end = follows.count;
        for (int i = step->follows.first; i < step->follows.end; i++) {
            JssRouteStep *before = &routes.steps[follows.items[i]];

            if (before->follower_count++ == 0)
                before->first_follower = s;
            before->has_open_follower |= step->fact == NULL;
        }
        jss_work(host, 4);
    }
    routes.follows = follows.items;
    note_begun_setups(&routes);
    return routes;
}

bool jss_stays_until_next(const JssRoutes *routes, int step, int64_t machine)
{
    const JssRouteStep *own = &routes->steps[step];

    if (own->follower_count == 0 || !jss_document_machine(routes->document, machine)->blocking)
        return false;
    if (own->fact && own->fact->state == JSS_FIXED)
        return !jss_is_actual(routes->steps[own->first_follower].fact);
    return own->follower_count == 1 && own->has_open_follower &&
           (own->fact == NULL ||
            (own->fact->state == JSS_RUNNING && !routes->document->frees_blocked));
}

JssMisfit jss_misfit(const JssRoutes *routes, int step, const JssOperationRow *row)
{
    const JssMachineRow *machine = jss_document_machine(routes->document, row->machine);
    const JssRouteStep *own = &routes->steps[step];
    int64_t pin = own->goes_on ? own->begun->machine : own->terms->machine;

    if (pin != JSS_NULL && pin != row->machine)
        return JSS_PINNED_ELSEWHERE;
    if (machine->capacity != JSS_NULL && row->size > machine->capacity)
        return JSS_TOO_LARGE;
    return machine->blocking && routes->steps[step].follower_count > 1 ? JSS_BLOCKED_FOR_SEVERAL
                                                                       : JSS_FITS;
}
