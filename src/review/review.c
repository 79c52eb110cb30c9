#include "review/review.h"

#include "base/heap.h"
#include "base/sort.h"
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

const JssOperationRow *jss_operation_of(const JssReview *review, const JssScheduleRow *row)
{
    const JssRows *operations = &review->document->tables[JSS_OPERATIONS];
    const JssFact *fact = review->routes.steps[row - review->rows].fact;

    if (fact)
        return fact->operation;
    return &operations
                ->operations[jss_rows_find(operations, JSS_KEY(row->job, row->step, row->machine))];
}

int jss_last_row_of(const JssReview *review, int row)
{
    JssRange steps = jss_steps_of(&review->routes, review->rows[row].job);

    for (int i = row = steps.first; i < steps.end; i++)
        row = review->rows[i].end_time >= review->rows[row].end_time ? i : row;
    jss_work(review->host, steps.end - steps.first);
    return row;
}

static void measure_room(JssReview *review, JssLane *lane)
{
    JssHost *host = review->host;
    JssMark mark = jss_mark(host);
    const int32_t *queue = review->queues + lane->queue.first;
    int count = lane->queue.end - lane->queue.first;
    int32_t *order = jss_identity(host, count);
    int64_t *begins = JSS_NEW(host, int64_t, count);
    JssHeap present = {JSS_NEW(host, JssHeapEntry, count), 0};
    int64_t load = 0;

    for (int at = 0; at < count; at++)
        begins[at] = review->turns[queue[at]].setup_start;
    jss_sort_by_key(host, order, count, begins);
    for (int at = 0; at < count; at++) {
        int i = queue[order[at]];

        while (present.count > 0 && present.entries[0].key <= begins[order[at]])
            load -=
                jss_operation_of(review, &review->rows[jss_heap_remove(&present, 0).item])->size;
        jss_heap_push(&present, review->rows[i].end_time, i);
        load += jss_operation_of(review, &review->rows[i])->size;
        if (begins[order[at]] < review->rows[i].end_time)
            lane->room = jss_max(lane->room, load);
        jss_work(host, 32);
    }
    jss_free_since(host, mark);
}

static JssRange load_at(const JssReview *review, const JssLane *lane, int first)
{
    const JssScheduleRow *row = &review->rows[review->queues[first]];
    JssRange load = {first, first + 1};

    while (jss_document_machine(review->document, row->machine)->in_batches &&
           load.end < lane->queue.end &&
           review->rows[review->queues[load.end]].start_time == row->start_time)
        load.end++;
    return load;
}

static void begin_turn(JssReview *review, const JssLane *lane, int i, JssTurn turn)
{
    const JssScheduleRow *row = &review->rows[i];
    JssTime latest =
        jss_calendar_retreat(review->host, lane->calendar, row->start_time, row->setup_duration);

    turn.setup_start =
        row->setup_start == JSS_NULL || row->setup_duration == 0 ? latest : row->setup_start;
    turn.setup_end = turn.setup_start >= latest
                         ? row->start_time
                         : jss_calendar_advance(review->host, lane->calendar, turn.setup_start,
                                                row->setup_duration);
    turn.blocked_end = row->leave_time;
    review->turns[i] = turn;
    jss_work(review->host, 8);
}

static void take_turns(JssReview *review, int m)
{
    const JssMachineRow *machine = &review->document->tables[JSS_MACHINES].machines[m];
    JssLane *lane = &review->lanes[m];
    JssTurn turn = {.free = jss_max(jss_document_settings(review->document)->earliest_start,
                                    machine->available_from),
                    .freed_by = JSS_NONE};

    for (int first = lane->queue.first; first < lane->queue.end; first = turn.load.end) {
        int i = review->queues[first];
        bool stays = first + 1 < lane->queue.end &&
                     review->queues[first + 1] == review->routes.steps[i].first_follower;
        JssTime leave = stays ? review->rows[i].end_time : review->rows[i].leave_time;

        turn.load = load_at(review, lane, first);
        for (int at = first; at < turn.load.end; at++)
            begin_turn(review, lane, review->queues[at], turn);
        if (jss_is_station(machine))
            continue;
        if (first > lane->queue.first) {
            JssTime *blocked_end = &review->turns[review->queues[first - 1]].blocked_end;

            *blocked_end = jss_min(*blocked_end, review->turns[i].setup_start);
        }
        if (leave >= turn.free) {
            turn.free = leave;
            turn.freed_by = i;
        }
    }
    lane->room = jss_max(1, machine->capacity);
    if (machine->capacity != 1)
        measure_room(review, lane);
}

/* A setter's absence draws a setup out. */
static void index_uses(JssReview *review, const JssVerdict *verdict)
{
    review->uses = verdict->uses;
    review->use_ranges =
        JSS_NEW(review->host, JssRange, review->document->tables[JSS_RESOURCES].count);
    for (int u = 0; u < verdict->use_count; u++) {
        const JssUse *use = &verdict->uses[u];
        JssRange *range = &review->use_ranges[review->document->resource_rows[use->resource]];
        JssRange load = use->is_setup ? review->turns[use->row].load : (JssRange){0, 0};

        *range = (JssRange){jss_range_is_empty(*range) ? u : range->first, u + 1};
        for (int at = load.first; at < load.end; at++) {
            JssTurn *turn = &review->turns[review->queues[at]];

            turn->setup_end = jss_max(turn->setup_end, use->stretch.end);
        }
        jss_work(review->host, 2 + load.end - load.first);
    }
}

/* Steps of no duration could feed each other in a ring, so none of them waits for another. */
static void index_pegs(JssReview *review)
{
    const JssScheduleRow *rows = review->rows;

    review->pegs = jss_pegs(review->document, &review->document->tables[JSS_SCHEDULE]);
    review->last_pegs = jss_alloc_indexes(review->host, review->row_count);
    for (int p = 0; p < review->pegs.count; p++, jss_work(review->host, 2)) {
        const JssPeg *peg = &review->pegs.items[p];
        const JssPeg *last = jss_awaited_peg(review, peg->row);
        const JssScheduleRow *row = &rows[peg->row];

        if (peg->time >
                (last ? last->time : jss_document_settings(review->document)->earliest_start) &&
            peg->time <= row->start_time &&
            (peg->kind != JSS_FROM_ORDER || rows[peg->source].start_time < row->end_time))
            review->last_pegs[peg->row] = p;
    }
}

/* All that follows relies on a valid schedule. Only an edit by hand can have made it another. */
static JssVerdict require_valid(const JssDocument *document)
{
    const JssRows *rows = &document->tables[JSS_SCHEDULE];
    JssVerdict verdict = jss_check_stored(document);
    bool is_valid = jss_first_fault(&verdict) == NULL;

    for (int i = 0; i < rows->count; i++)
        is_valid &= rows->schedule[i].start_time >= -JSS_MAX_TIME &&
                    rows->schedule[i].end_time <= JSS_MAX_TIME &&
                    rows->schedule[i].setup_duration >= 0 &&
                    rows->schedule[i].setup_duration <= JSS_MAX_TIME;
    if (!is_valid)
        jss_refuse(document->host, JSS_ERROR_DATA, "the stored schedule",
                   "does not fit the input of its run", NULL,
                   "Its rows have been edited. Solve the problem again.");
    return verdict;
}

JssReview *jss_review(const JssDocument *document)
{
    JssHost *host = document->host;
    const JssRows *rows = &document->tables[JSS_SCHEDULE];
    JssReview *review = JSS_NEW(host, JssReview, 1);
    JssTime earliest = jss_document_settings(document)->earliest_start;
    JssVerdict verdict = require_valid(document);

    *review = (JssReview){.host = host,
                          .document = document,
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
    index_uses(review, &verdict);
    index_pegs(review);
    return review;
}
