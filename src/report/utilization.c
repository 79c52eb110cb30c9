#include "report/utilization.h"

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

    for (int at = lane->queue.first; at < lane->queue.end;
         at = review->turns[review->queues[at]].load.end) {
        const JssScheduleRow *row = &review->rows[review->queues[at]];
        JssWide size = room == 1 ? 1 : jss_operation_of(review, row)->size;
        JssTime open = working_time(lane, row->start_time, row->end_time);

        /* Planned work may stand still for want of its people. */
        working +=
            size *
            (review->routes.steps[review->queues[at]].fixed ? open : jss_min(open, row->duration));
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
    int64_t capacity = review->document->tables[JSS_RESOURCES].resources[resource].capacity;
    JssRange uses = review->use_ranges[resource];
    JssProfile away = add_up_absences(review, uses);
    JssResourceUse total = {0};

    for (const JssProfileStep *step = away.steps; step < away.steps + away.count; step++)
        total.absent += (JssWide)jss_min(step->load, capacity) * (step[1].from - step->from);
    for (const JssUse *use = review->uses + uses.first; use < review->uses + uses.end; use++)
        if (use->row != JSS_NONE)
            *(use->is_setup ? &total.setup : &total.working) +=
                (JssWide)use->amount * present_time(review->host, &away, capacity, use->stretch);
    total.idle = (JssWide)capacity * (review->span.end - review->span.start) - total.working -
                 total.setup - total.absent;
    jss_free_since(review->host, mark);
    return total;
}
