#include "review/utilization.h"

#include "schedule/profile.h"

static JssTime working_time(const JssLane *lane, JssTime from, JssTime to)
{
    return from >= to ? 0 : jss_working_time_between(lane->calendar, from, to);
}

JssUtilization jss_utilization(const JssReview *review, int lane_index)
{
    const JssLane *lane = &review->lanes[lane_index];
    JssUtilization use = {.down = review->span.end -
                                  jss_working_time(lane->calendar, review->span.end)};
    bool is_station = jss_is_station(&review->document->tables[JSS_MACHINES].machines[lane_index]);
    int64_t room = is_station ? lane->room : 1;
    JssWide working = 0;
    JssWide setup = 0;
    JssTime covered = -JSS_NEVER; /* actuals may overlap */

    for (int at = lane->queue.first; at < lane->queue.end;
         at = review->turns[review->queues[at]].load.end) {
        const JssScheduleRow *row = &review->rows[review->queues[at]];
        JssWide size = room == 1 ? 1 : jss_operation_of(review, row)->size;
        const JssFact *fact = review->routes.steps[review->queues[at]].fact;
        JssTime open = working_time(lane, jss_max(covered, row->start_time), row->end_time);

        /* Planned work may stand still for want of its people. */
        working += size * (fact ? open : jss_min(open, row->duration));
        covered = is_station ? covered : jss_max(covered, row->end_time);
        setup += size * row->setup_duration;
        use.blocked +=
            working_time(lane, row->end_time, review->turns[review->queues[at]].blocked_end);
        jss_work(review->host, 8);
    }
    use.working = (JssTime)(working / room);
    use.setup = (JssTime)(setup / room);
    use.idle =
        review->span.end - review->span.start - use.working - use.setup - use.blocked - use.down;
    return use;
}

static void spread_load(const JssReview *review, JssCalendar calendar, JssPeriods periods,
                        JssSpan span, double share, double *loads)
{
    int low = 0;

    for (int high = periods.count; low < high;) {
        int middle = (low + high) / 2;

        if (periods.bounds[middle + 1] <= span.start)
            low = middle + 1;
        else
            high = middle;
    }
    for (int p = low; p < periods.count && periods.bounds[p] < span.end; p++) {
        loads[p] += share * (double)jss_working_time_between(
                                calendar, jss_max(span.start, periods.bounds[p]),
                                jss_min(span.end, periods.bounds[p + 1]));
        jss_work(review->host, 8);
    }
}

static JssLoad create_load(const JssReview *review, JssPeriods periods)
{
    return (JssLoad){JSS_NEW(review->host, double, periods.count),
                     JSS_NEW(review->host, double, periods.count),
                     JSS_NEW(review->host, double, periods.count)};
}

JssLoad jss_load(const JssReview *review, int lane_index, JssPeriods periods)
{
    const JssLane *lane = &review->lanes[lane_index];
    const JssMachineRow *machine = &review->document->tables[JSS_MACHINES].machines[lane_index];
    JssCalendar calendar = jss_listed_downtimes(review->document, machine->machine);
    JssLoad load = create_load(review, periods);
    bool shares = jss_is_station(machine) && machine->capacity != JSS_NULL;
    JssTime covered = -JSS_NEVER; /* actuals may overlap, or be one load */

    spread_load(review, calendar, periods, (JssSpan){machine->available_from, JSS_NEVER}, 1,
                load.open);
    for (int at = lane->queue.first; at < lane->queue.end;
         at = review->turns[review->queues[at]].load.end) {
        int i = review->queues[at];
        const JssScheduleRow *row = &review->rows[i];
        const JssFact *fact = review->routes.steps[i].fact;
        double share =
            shares ? (double)jss_operation_of(review, row)->size / (double)machine->capacity : 1;
        JssSpan work = {jss_max(covered, fact ? fact->turn : row->start_time), row->end_time};

        spread_load(review, calendar, periods,
                    (JssSpan){review->turns[i].setup_start, review->turns[i].setup_end}, share,
                    load.setup);
        if (work.start < work.end)
            spread_load(review, calendar, periods, work, share, load.taken);
        covered = jss_is_station(machine) ? covered : jss_max(covered, work.end);
    }
    for (int p = 0; p < periods.count; p++)
        load.taken[p] += load.setup[p];
    return load;
}

JssLoad jss_resource_load(const JssReview *review, int resource, JssPeriods periods)
{
    const JssResourceRow *row = &review->document->tables[JSS_RESOURCES].resources[resource];
    JssStays absences = jss_listed_absences(review->document, row);
    JssCalendar calendar = jss_whole_absences(review->host, absences, row->capacity);
    JssRange uses = review->use_ranges[resource];
    JssLoad load = create_load(review, periods);

    spread_load(review, calendar, periods, (JssSpan){-JSS_NEVER, JSS_NEVER}, (double)row->capacity,
                load.open);
    for (int i = 0; i < absences.count; i++)
        spread_load(review, calendar, periods, absences.items[i].span, -absences.items[i].size,
                    load.open);
    for (const JssUse *use = review->uses + uses.first; use < review->uses + uses.end; use++)
        if (use->row != JSS_NONE)
            spread_load(review, calendar, periods, (JssSpan){use->stretch.start, use->stretch.end},
                        (double)use->amount / (double)jss_parts_of(review->document, row->resource),
                        use->is_setup ? load.setup : load.taken);
    for (int p = 0; p < periods.count; p++)
        load.taken[p] += load.setup[p];
    return load;
}

/* Absences may overlap, and add up to more than there is. */
static JssProfile add_up_absences(const JssReview *review, JssRange uses)
{
    JssProfile away = jss_profile_create(review->host);

    for (const JssUse *use = review->uses + uses.first; use < review->uses + uses.end; use++)
        if (use->row == JSS_NONE)
            jss_profile_add(review->host, &away,
                            (JssSpan){jss_max(use->stretch.start, review->span.start),
                                      jss_min(use->stretch.end, review->span.end)},
                            use->amount);
    return away;
}

/* What is taken throughout stays so while all of it is absent, but that time counts as absent. */
static JssTime present_time(JssHost *host, const JssProfile *away, int64_t capacity,
                            JssStretch stretch)
{
    JssTime total = 0;

    for (const JssProfileStep *step = away->steps + jss_profile_step_at(away, stretch.start);
         step->from < stretch.end; step++) {
        if (step->load < capacity)
            total += jss_min(stretch.end, step[1].from) - jss_max(stretch.start, step->from);
        jss_work(host, 4);
    }
    return total;
}

JssResourceUse jss_resource_use(const JssReview *review, int resource)
{
    JssMark mark = jss_mark(review->host);
    int64_t parts = review->document->resource_parts[resource];
    int64_t capacity = review->document->tables[JSS_RESOURCES].resources[resource].capacity * parts;
    JssRange uses = review->use_ranges[resource];
    JssProfile away = add_up_absences(review, uses);
    JssResourceUse total = {0};

    for (const JssProfileStep *step = away.steps; step < away.steps + away.count; step++)
        total.absent += (JssWide)jss_min(step->load, capacity) * (step[1].from - step->from);
    for (const JssUse *use = review->uses + uses.first; use < review->uses + uses.end; use++)
        if (use->row != JSS_NONE)
            *(use->is_setup ? &total.setup : &total.working) +=
                (JssWide)use->amount *
                present_time(
                    review->host, &away, capacity,
                    (JssStretch){use->stretch.start, jss_min(use->stretch.end, review->span.end)});
    total = (JssResourceUse){.working = total.working / parts,
                             .setup = total.setup / parts,
                             .absent = total.absent / parts};
    total.idle = (JssWide)(capacity / parts) * (review->span.end - review->span.start) -
                 total.working - total.setup - total.absent;
    jss_free_since(review->host, mark);
    return total;
}
