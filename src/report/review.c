#include "report/review.h"

#include "base/heap.h"
#include "base/sort.h"
#include "schedule/check.h"
#include "schedule/rows.h"

static int add_down(const JssReview *review, JssDowntime *downs, int count, JssSpan down)
{
    down = (JssSpan){jss_max(down.start, review->span.start), jss_min(down.end, review->span.end)};
    return jss_add_downtime(downs, count, down, true);
}

static void make_calendars(JssReview *review)
{
    const JssRows *downtimes = &review->document->tables[JSS_DOWNTIMES];
    JssDowntime *downs = JSS_NEW(review->host, JssDowntime, downtimes->count + review->lane_count);

    for (int m = 0; m < review->lane_count; m++) {
        const JssMachineRow *machine = &review->document->tables[JSS_MACHINES].machines[m];
        JssRange rows = jss_rows_range(downtimes, JSS_KEY(machine->machine));
        int count = 0;

        if (machine->available_from > jss_document_settings(review->document)->earliest_start)
            count = add_down(review, downs, count,
                             (JssSpan){review->span.start, machine->available_from});
        for (int i = rows.first; i < rows.end; i++)
            count = add_down(
                review, downs, count,
                (JssSpan){downtimes->downtimes[i].start_time, downtimes->downtimes[i].end_time});
        review->lanes[m].calendar = (JssCalendar){downs, count, false};
        downs += count;
        jss_work(review->host, 16 + rows.end - rows.first);
    }
}

static JssTime working_time(const JssLane *lane, JssTime from, JssTime to)
{
    return from >= to ? 0 : jss_working_time_between(lane->calendar, from, to);
}

const JssOperationRow *jss_operation_of(const JssReview *review, const JssScheduleRow *row)
{
    const JssRows *operations = &review->document->tables[JSS_OPERATIONS];

    return &operations
                ->operations[jss_rows_find(operations, JSS_KEY(row->job, row->step, row->machine))];
}

/* Gives each stay the lowest track that is free when it begins. */
static void stack_stays(JssReview *review, JssLane *lane, JssTurn first)
{
    JssHost *host = review->host;
    JssMark mark = jss_mark(host);
    const int32_t *queue = review->queues + lane->queue.first;
    int count = lane->queue.end - lane->queue.first;
    int32_t *order = jss_identity(host, count);
    int64_t *begins = JSS_NEW(host, int64_t, count);
    JssHeap present = {JSS_NEW(host, JssHeapEntry, count), 0};
    JssHeap tracks = {JSS_NEW(host, JssHeapEntry, count + 1), 0};
    int64_t load = 0;

    for (int at = 0; at < count; at++) {
        const JssScheduleRow *row = &review->rows[queue[at]];

        first.setup_start = begins[at] =
            jss_calendar_retreat(host, lane->calendar, row->start_time, row->setup_duration);
        first.blocked_end = row->end_time;
        review->turns[queue[at]] = first;
    }
    jss_sort_by_key(host, order, count, begins);
    jss_heap_push(&tracks, 0, 0);
    for (int at = 0; at < count; at++) {
        int i = queue[order[at]];

        while (present.count > 0 && present.entries[0].key <= begins[order[at]]) {
            int gone = jss_heap_remove(&present, 0).item;

            jss_heap_push(&tracks, review->turns[gone].track, review->turns[gone].track);
            load -= jss_operation_of(review, &review->rows[gone])->size;
        }
        review->turns[i].track =
            tracks.count > 0 ? jss_heap_remove(&tracks, 0).item : lane->track_count++;
        jss_heap_push(&present, review->rows[i].end_time, i);
        load += jss_operation_of(review, &review->rows[i])->size;
        if (begins[order[at]] < review->rows[i].end_time)
            lane->room = jss_max(lane->room, load);
        jss_work(host, 32);
    }
    jss_free_since(host, mark);
}

static void take_turns(JssReview *review, int m)
{
    const JssMachineRow *machine = &review->document->tables[JSS_MACHINES].machines[m];
    JssLane *lane = &review->lanes[m];
    JssTurn turn = {.free = jss_max(jss_document_settings(review->document)->earliest_start,
                                    machine->available_from),
                    .freed_by = JSS_NONE};

    lane->track_count = 1;
    lane->room = jss_max(1, machine->capacity);
    if (machine->capacity != 1) {
        stack_stays(review, lane, turn);
        return;
    }
    for (int at = lane->queue.first; at < lane->queue.end; at++) {
        int i = review->queues[at];
        const JssScheduleRow *row = &review->rows[i];
        bool stays = at + 1 < lane->queue.end &&
                     review->queues[at + 1] == review->routes.steps[i].first_follower;
        JssTime leave = stays ? row->end_time : row->leave_time;

        turn.setup_start = jss_calendar_retreat(review->host, lane->calendar, row->start_time,
                                                row->setup_duration);
        turn.blocked_end = row->leave_time;
        review->turns[i] = turn;
        if (at > lane->queue.first) {
            JssTime *blocked_end = &review->turns[review->queues[at - 1]].blocked_end;

            *blocked_end = jss_min(*blocked_end, turn.setup_start);
        }
        if (leave >= turn.free)
            turn = (JssTurn){.free = leave, .freed_by = i};
        jss_work(review->host, 8);
    }
}

/* All that follows relies on a valid schedule. Only an edit by hand can have made it another. */
static void require_valid(const JssDocument *document)
{
    const JssRows *rows = &document->tables[JSS_SCHEDULE];
    bool is_valid = jss_check(document, rows).violation_count == 0;

    for (int i = 0; i < rows->count; i++)
        is_valid &= rows->schedule[i].start_time >= -JSS_MAX_TIME &&
                    rows->schedule[i].end_time <= JSS_MAX_TIME &&
                    rows->schedule[i].setup_duration >= 0 &&
                    rows->schedule[i].setup_duration <= JSS_MAX_TIME;
    if (!is_valid)
        jss_refuse(document->host, JSS_ERROR_DATA, "the stored schedule",
                   "does not fit the input of its run", NULL,
                   "Its rows have been edited. Solve the problem again.");
}

JssReview *jss_review(const JssDocument *document, JssClock clock)
{
    JssHost *host = document->host;
    const JssRows *rows = &document->tables[JSS_SCHEDULE];
    JssReview *review = JSS_NEW(host, JssReview, 1);
    JssTime earliest = jss_document_settings(document)->earliest_start;

    require_valid(document);
    *review = (JssReview){.host = host,
                          .document = document,
                          .clock = clock,
                          .rows = rows->schedule,
                          .row_count = rows->count,
                          .routes = jss_routes(document),
                          .jobs = jss_job_results(document, rows),
                          .span = {earliest, rows->count > 0 ? -JSS_NEVER : earliest},
                          .lane_count = document->tables[JSS_MACHINES].count};
    review->turns = JSS_NEW(host, JssTurn, rows->count);
    review->lanes = JSS_NEW(host, JssLane, review->lane_count);
    review->queues = jss_identity(host, rows->count);
    jss_sort(host, review->queues, rows->count, jss_is_queued_earlier, rows->schedule);
    for (int at = 0; at < rows->count; at++) {
        const JssScheduleRow *row = &review->rows[review->queues[at]];
        JssRange *queue = &review->lanes[document->machine_rows[row->machine]].queue;

        *queue = (JssRange){jss_range_is_empty(*queue) ? at : queue->first, at + 1};
        review->span = (JssSpan){jss_min(review->span.start, row->start_time),
                                 jss_max(review->span.end, row->end_time)};
    }
    make_calendars(review);
    for (int m = 0; m < review->lane_count; m++)
        take_turns(review, m);
    return review;
}

JssUtilization jss_utilization(const JssReview *review, int lane_index)
{
    const JssLane *lane = &review->lanes[lane_index];
    JssUtilization use = {.down = review->span.end -
                                  jss_working_time(lane->calendar, review->span.end)};
    JssWide working = 0;
    JssWide setup = 0;

    for (int at = lane->queue.first; at < lane->queue.end; at++) {
        const JssScheduleRow *row = &review->rows[review->queues[at]];
        JssWide size = lane->room == 1 ? 1 : jss_operation_of(review, row)->size;

        working += size * working_time(lane, row->start_time, row->end_time);
        setup += size * row->setup_duration;
        use.blocked +=
            working_time(lane, row->end_time, review->turns[review->queues[at]].blocked_end);
        jss_work(review->host, 8);
    }
    use.working = (JssTime)(working / lane->room);
    use.setup = (JssTime)(setup / lane->room);
    use.idle =
        review->span.end - review->span.start - use.working - use.setup - use.blocked - use.down;
    return use;
}
