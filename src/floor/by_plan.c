/*
 * Steps without a report have gone by the plan: in its order, and at its times unless what has been
 * reported has kept their job or their machine for longer, or their material was not there.
 */
#include "base/sort.h"
#include "floor/internal.h"

#define NOT_YET (4 * JSS_MAX_TIME)
#define MADE_UP 10 /* a delay of a step's duration over this is taken to have been made up */

typedef struct Walker {
    const JssFloor *floor;
    JssTime *frees;   /* by machine */
    int32_t *reports; /* the steps that have begun, by machine and start */
    int report_count;
    int32_t *cursors;    /* by machine: the first of those that `frees` does not count yet */
    int32_t *flows;      /* the rows of jss_flows, by item */
    int64_t *flow_items; /* in that order */
    int32_t *links;      /* the rows of jss_precedences, by the job that waits */
} Walker;

/* The earlier run's row of a step on that machine, or NULL. */
static const JssScheduleRow *planned_row(const JssFloor *floor, const JssActualRow *actual)
{
    const JssRows *plan = &floor->document->tables[JSS_SCHEDULE];
    int row = jss_rows_find(plan, JSS_KEY(actual->job, actual->step, actual->machine));

    return row == JSS_NONE ? NULL : &plan->schedule[row];
}

/* It was still running when it was last reported, and a load takes as long as it was planned to. */
static void end_if_due(const JssFloor *floor, JssActualRow *actual)
{
    JssMark mark = jss_mark(floor->host);
    JssEffort effort = jss_effort_of(floor, actual, false, true);
    const JssScheduleRow *planned = planned_row(floor, actual);
    JssTime since = actual->reported_at == JSS_NULL ? floor->now : actual->reported_at;
    JssTime end = actual->remaining == JSS_NULL
                      ? jss_max(jss_calendar_advance(floor->host, effort.hours, actual->start_time,
                                                     effort.work),
                                actual->reported_at + 1)
                      : jss_calendar_advance(floor->host, effort.hours,
                                             jss_max(since, actual->start_time), actual->remaining);

    if (planned && planned->start_time == actual->start_time &&
        (actual->remaining == JSS_NULL || actual->assumed) &&
        jss_document_machine(floor->document, actual->machine)->in_batches)
        end = jss_max(end, planned->end_time);
    if (end <= floor->now) {
        actual->end_time = end;
        actual->assumed = true;
    }
    jss_free_since(floor->host, mark);
}

static JssSpan span_of(const JssFloor *floor, int s)
{
    const JssActualRow *actual = &floor->actuals[s];
    const JssFact *fact = floor->routes.steps[s].fact;

    if (jss_is_known(actual) && !jss_is_setting_up(actual))
        return (JssSpan){actual->start_time, jss_is_running(actual) ? NOT_YET : actual->end_time};
    return fact && fact->state == JSS_FIXED ? (JssSpan){fact->start_time, fact->end_time}
                                            : (JssSpan){NOT_YET, NOT_YET};
}

static JssTime awaited_end(const JssFloor *floor, const JssPrecedenceRow *link)
{
    JssRange steps = jss_steps_of(&floor->routes, link->before_job);
    JssTime end = -NOT_YET;

    for (int s = steps.first; s < steps.end; s++)
        if (link->before_step == JSS_NULL ||
            jss_step_row(&floor->routes, s)->step == link->before_step)
            end = jss_max(end, span_of(floor, s).end);
    jss_work(floor->host, 1 + steps.end - steps.first);
    return end + jss_within_reach(link->lag);
}

static JssTime release_by_links(const Walker *walker, int s, int64_t job)
{
    const JssRows *rows = &walker->floor->document->tables[JSS_PRECEDENCES];
    JssTime ready = -NOT_YET;
    int low = 0;

    for (int high = rows->count; low < high;) {
        int middle = low + (high - low) / 2;

        if (rows->precedences[walker->links[middle]].after_job < job)
            low = middle + 1;
        else
            high = middle;
    }
    for (; low < rows->count && rows->precedences[walker->links[low]].after_job == job; low++)
        if (jss_precedence_binds(&walker->floor->routes, &rows->precedences[walker->links[low]], s))
            ready =
                jss_max(ready, awaited_end(walker->floor, &rows->precedences[walker->links[low]]));
    return ready;
}

/* By the steps that are known so far. *next is when more comes. */
static JssWide stock_at(const Walker *walker, const JssItemRow *item, JssTime time, JssTime *next)
{
    const JssFloor *floor = walker->floor;
    const JssRows *supplies = &floor->document->tables[JSS_SUPPLIES];
    const JssRows *flows = &floor->document->tables[JSS_FLOWS];
    JssRange own = jss_rows_range(supplies, JSS_KEY(item->item));
    JssWide stock = item->on_hand;

    *next = NOT_YET;
    for (const JssSupplyRow *row = supplies->supplies + own.first;
         row < supplies->supplies + own.end; row++) {
        stock += row->arrival_time <= time ? row->quantity : 0;
        *next = row->arrival_time > time ? jss_min(*next, row->arrival_time) : *next;
    }
    for (int at = jss_first_at_least(walker->flow_items, flows->count, item->item);
         at < flows->count && walker->flow_items[at] == item->item;
         at++, jss_work(floor->host, 8)) {
        const JssFlowRow *flow = &flows->flows[walker->flows[at]];
        int s = jss_find_step(&floor->routes, flow->job, flow->step);
        JssSpan span = s == JSS_NONE ? (JssSpan){NOT_YET, NOT_YET} : span_of(floor, s);

        stock -= span.start >= item->counted_at && span.start <= time ? flow->takes : 0;
        stock += span.end >= item->counted_at && span.end <= time ? flow->gives : 0;
        *next = flow->gives > 0 && span.end > time ? jss_min(*next, span.end) : *next;
    }
    return stock;
}

/* What was to be taken before the stock was counted may well have been there. */
static JssTime material_ready(const Walker *walker, const JssScheduleRow *row)
{
    const JssFloor *floor = walker->floor;
    const JssRows *flows = &floor->document->tables[JSS_FLOWS];
    JssRange own = jss_rows_range(flows, JSS_KEY(row->job, row->step));
    JssTime ready = -NOT_YET;

    for (const JssFlowRow *flow = flows->flows + own.first; flow < flows->flows + own.end; flow++) {
        const JssItemRow *item = jss_document_item(floor->document, flow->item);
        JssTime next = NOT_YET;

        if (flow->takes == 0 || item->lead_time == 0 || row->start_time < item->counted_at)
            continue;
        for (JssTime time = row->start_time;
             time < floor->now && stock_at(walker, item, time, &next) < flow->takes; time = next)
            ready = jss_max(ready, next < floor->now ? next : NOT_YET);
    }
    return ready;
}

static JssTime job_ready(const Walker *walker, int s, const JssScheduleRow *row)
{
    const JssFloor *floor = walker->floor;
    const JssRouteStep *step = &floor->routes.steps[s];
    JssTime ready = jss_within_reach(jss_max(
        jss_document_job(floor->document, row->job)->release_time, step->terms->earliest_start));

    for (int i = step->follows.first; i < step->follows.end; i++) {
        int before = floor->routes.follows[i];
        JssSpan span = span_of(floor, before);

        ready =
            jss_max(ready, (floor->routes.steps[before].terms->lots > 1 ? span.start : span.end) +
                               jss_within_reach(step->terms->wait));
    }
    return jss_max(jss_max(ready, material_ready(walker, row)),
                   release_by_links(walker, s, row->job));
}

/* When the machine is free for a step that would otherwise start at `start`. */
static JssTime machine_free(const Walker *walker, int64_t machine, JssTime start)
{
    const JssFloor *floor = walker->floor;
    int m = floor->document->machine_rows[machine];

    if (jss_document_machine(floor->document, machine)->capacity != 1)
        return -NOT_YET;
    for (int32_t *at = &walker->cursors[m]; *at != JSS_NONE && *at < walker->report_count; ++*at) {
        int s = walker->reports[*at];

        if (floor->actuals[s].machine != machine ||
            floor->actuals[s].start_time > jss_max(start, walker->frees[m]))
            break;
        walker->frees[m] = jss_max(walker->frees[m], span_of(floor, s).end);
    }
    return walker->frees[m];
}

/* Only the plan knows the duration of a load, or one that a setter has shortened. */
static void assume_work(const JssFloor *floor, JssActualRow *actual, const JssScheduleRow *row)
{
    JssTime duration = jss_within_reach(row->duration);

    if (jss_document_machine(floor->document, row->machine)->in_batches ||
        (duration != jss_operation_under(floor, actual)->duration &&
         duration < jss_effort_of(floor, actual, false, true).work)) {
        actual->remaining = duration;
        actual->reported_at = actual->start_time;
    }
    end_if_due(floor, actual);
}

static void follow_row(const Walker *walker, int s, const JssScheduleRow *row)
{
    const JssFloor *floor = walker->floor;
    JssActualRow *known = &floor->actuals[s];
    JssTime planned = jss_within_reach(row->start_time);
    JssTime ready = job_ready(walker, s, row);
    JssTime free =
        machine_free(walker, row->machine, ready < NOT_YET ? jss_max(ready, planned) : planned);
    JssTime setup = jss_within_reach(row->setup_duration);
    JssTime planned_setup = setup > 0 && row->setup_start != JSS_NULL ? row->setup_start : planned;
    JssActualRow assumed = {row->job, row->step, row->machine, JSS_NULL, JSS_NULL, JSS_NULL,
                            true,     JSS_NULL,  JSS_NULL,     JSS_NULL, JSS_NULL};
    JssCalendar setup_hours = jss_effort_of(floor, &assumed, true, true).hours;
    JssEffort effort = jss_effort_of(floor, &assumed, false, true);
    JssTime begun =
        jss_is_known(known) && !known->assumed ? known->setup_start : jss_max(free, planned_setup);
    JssTime start = jss_max(
        ready,
        begun < NOT_YET ? jss_calendar_advance(floor->host, setup_hours, begun, setup) : NOT_YET);

    start = start - planned <= row->duration / MADE_UP ? planned : start;
    if (start < NOT_YET && effort.work > 0)
        start = jss_calendar_advance(floor->host, effort.hours, start, 1) - 1;
    if (jss_is_known(known))
        assumed.setup_start = known->setup_start;
    else if (setup > 0)
        assumed.setup_start = jss_min(begun, start);
    if (start < floor->now && start >= assumed.setup_start) {
        assumed.start_time = start;
        assume_work(floor, &assumed, row);
        *known = assumed;
    } else if (!jss_is_known(known) && setup > 0 && begun < floor->now &&
               (ready < NOT_YET || planned >= floor->now)) {
        assumed.remaining = setup;
        assumed.reported_at = begun;
        *known = assumed;
    }

    /* While a job is kept away, its machine has gone on with the next. */
    if (ready < NOT_YET || jss_is_known(known))
        walker->frees[floor->document->machine_rows[row->machine]] = span_of(floor, s).end;
}

static bool is_planned_earlier(const void *context, int32_t a, int32_t b)
{
    const JssScheduleRow *rows = context;

    if (rows[a].start_time != rows[b].start_time)
        return rows[a].start_time < rows[b].start_time;
    return rows[a].end_time < rows[b].end_time;
}

static bool was_reported_earlier(const void *context, int32_t a, int32_t b)
{
    const JssActualRow *rows = context;

    return rows[a].machine != rows[b].machine ? rows[a].machine < rows[b].machine
                                              : rows[a].start_time < rows[b].start_time;
}

static bool waits_sooner(const void *context, int32_t a, int32_t b)
{
    return ((const JssPrecedenceRow *)context)[a].after_job <
           ((const JssPrecedenceRow *)context)[b].after_job;
}

static bool is_of_earlier_item(const void *context, int32_t a, int32_t b)
{
    return ((const JssFlowRow *)context)[a].item < ((const JssFlowRow *)context)[b].item;
}

static Walker begin_walk(const JssFloor *floor)
{
    const JssDocument *document = floor->document;
    const JssRows *links = &document->tables[JSS_PRECEDENCES];
    const JssRows *flows = &document->tables[JSS_FLOWS];
    int machine_count = document->tables[JSS_MACHINES].count;
    Walker walker = {floor,
                     JSS_NEW(floor->host, JssTime, machine_count),
                     JSS_NEW(floor->host, int32_t, floor->routes.step_count),
                     0,
                     jss_alloc_indexes(floor->host, machine_count),
                     jss_identity(floor->host, flows->count),
                     JSS_NEW(floor->host, int64_t, flows->count),
                     jss_identity(floor->host, links->count)};

    jss_sort(floor->host, walker.flows, flows->count, is_of_earlier_item, flows->flows);
    for (int at = 0; at < flows->count; at++)
        walker.flow_items[at] = flows->flows[walker.flows[at]].item;
    for (int m = 0; m < machine_count; m++)
        walker.frees[m] = -NOT_YET;
    for (int s = 0; s < floor->routes.step_count; s++)
        if (jss_is_known(&floor->actuals[s]) && !jss_is_setting_up(&floor->actuals[s]))
            walker.reports[walker.report_count++] = s;
    jss_sort(floor->host, walker.reports, walker.report_count, was_reported_earlier,
             floor->actuals);
    for (int at = walker.report_count - 1; at >= 0; at--)
        walker.cursors[document->machine_rows[floor->actuals[walker.reports[at]].machine]] = at;
    jss_sort(floor->host, walker.links, links->count, waits_sooner, links->precedences);
    return walker;
}

static bool is_open(const JssFloor *floor, int s, const JssScheduleRow *row)
{
    const JssActualRow *known = &floor->actuals[s];

    return floor->document->machine_rows[row->machine] != JSS_NONE &&
           span_of(floor, s).start == NOT_YET &&
           (!jss_is_known(known) || known->machine == row->machine);
}

void jss_go_by_plan(const JssFloor *floor)
{
    const JssRows *plan = &floor->document->tables[JSS_SCHEDULE];

    for (int s = 0; s < floor->routes.step_count; s++)
        if (jss_is_running(&floor->actuals[s]) &&
            (floor->actuals[s].assumed || floor->document->goes_by_plan))
            end_if_due(floor, &floor->actuals[s]);
    if (!floor->document->goes_by_plan)
        return;

    Walker walker = begin_walk(floor);
    int32_t *order = jss_identity(floor->host, plan->count);

    jss_sort(floor->host, order, plan->count, is_planned_earlier, plan->schedule);
    for (int i = 0; i < plan->count; i++) {
        const JssScheduleRow *row = &plan->schedule[order[i]];
        int s = jss_find_any_step(floor, row->job, row->step);
        JssMark mark = jss_mark(floor->host);

        jss_work(floor->host, 16);
        if (row->start_time >= floor->now &&
            (row->setup_start == JSS_NULL || row->setup_start >= floor->now))
            continue;
        if (s != JSS_NONE && is_open(floor, s, row))
            follow_row(&walker, s, row);
        else if (s == JSS_NONE && row->state == floor->document->state_names[JSS_PLANNED])
            jss_remember_step(floor, (JssAssumptionRow){row->job, row->step, row->machine,
                                                        row->start_time, row->end_time, JSS_NULL,
                                                        JSS_NULL, JSS_NULL, row->family});
        jss_free_since(floor->host, mark);
    }
}
