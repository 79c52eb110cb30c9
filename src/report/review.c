#include "report/review.h"

#include "base/sort.h"
#include "schedule/check.h"
#include "schedule/rows.h"

static void add_down(JssReview *review, JssLane *lane, JssSpan down)
{
    JssSpan *last = jss_range_is_empty(lane->downs) ? NULL : &review->downs[lane->downs.end - 1];

    down = (JssSpan){jss_max(down.start, review->span.start), jss_min(down.end, review->span.end)};
    if (down.start >= down.end)
        return;
    if (last && down.start <= last->end) {
        last->end = jss_max(last->end, down.end);
        return;
    }
    review->down_sums[lane->downs.end] =
        last ? review->down_sums[lane->downs.end - 1] + last->end - last->start : 0;
    review->downs[lane->downs.end++] = down;
}

static void index_downs(JssReview *review)
{
    const JssRows *downtimes = &review->document->tables[JSS_DOWNTIMES];

    review->downs = JSS_NEW(review->host, JssSpan, downtimes->count + review->lane_count);
    review->down_sums = JSS_NEW(review->host, JssTime, downtimes->count + review->lane_count);
    for (int m = 0, next = 0; m < review->lane_count; m++) {
        const JssMachineRow *machine = &review->document->tables[JSS_MACHINES].machines[m];
        JssRange rows = jss_rows_range(downtimes, JSS_KEY(machine->machine));
        JssLane *lane = &review->lanes[m];

        lane->downs = (JssRange){next, next};
        if (machine->available_from > jss_document_settings(review->document)->earliest_start)
            add_down(review, lane, (JssSpan){review->span.start, machine->available_from});
        for (int i = rows.first; i < rows.end; i++)
            add_down(
                review, lane,
                (JssSpan){downtimes->downtimes[i].start_time, downtimes->downtimes[i].end_time});
        next = lane->downs.end;
        jss_work(review->host, 16 + rows.end - rows.first);
    }
}

int jss_first_down(const JssReview *review, const JssLane *lane, JssTime time)
{
    int low = lane->downs.first;

    for (int high = lane->downs.end; low < high;) {
        int middle = low + (high - low) / 2;

        if (review->downs[middle].end <= time)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static JssTime down_before(const JssReview *review, const JssLane *lane, JssTime time)
{
    if (jss_range_is_empty(lane->downs))
        return 0;

    int at = (int)jss_min(jss_first_down(review, lane, time), lane->downs.end - 1);

    return review->down_sums[at] +
           jss_max(0, jss_min(time, review->downs[at].end) - review->downs[at].start);
}

static JssTime working_time(const JssReview *review, const JssLane *lane, JssTime from, JssTime to)
{
    return from >= to
               ? 0
               : to - from - (down_before(review, lane, to) - down_before(review, lane, from));
}

static JssTime latest_setup_start(const JssReview *review, const JssLane *lane,
                                  const JssScheduleRow *row)
{
    JssTime time = row->start_time;
    JssTime left = row->setup_duration;

    for (int i = (int)jss_min(jss_first_down(review, lane, time), lane->downs.end - 1);
         left > 0 && i >= lane->downs.first; i--) {
        const JssSpan *down = &review->downs[i];

        if (down->start >= time)
            continue;
        if (time - left >= down->end)
            break;
        left -= jss_max(0, time - down->end);
        time = down->start;
        jss_work(review->host, 1);
    }
    return time - left;
}

static void take_turns(JssReview *review, int m)
{
    const JssLane *lane = &review->lanes[m];
    JssTurn turn = {.free =
                        jss_max(jss_document_settings(review->document)->earliest_start,
                                review->document->tables[JSS_MACHINES].machines[m].available_from),
                    .freed_by = JSS_NONE};

    for (int at = lane->queue.first; at < lane->queue.end; at++) {
        int i = review->queues[at];
        const JssScheduleRow *row = &review->rows[i];
        bool stays =
            at + 1 < lane->queue.end && review->queues[at + 1] == i + 1 && row[1].job == row->job;
        JssTime leave = stays ? row->end_time : row->leave_time;

        turn.setup_start = latest_setup_start(review, lane, row);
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
    index_downs(review);
    for (int m = 0; m < review->lane_count; m++)
        take_turns(review, m);
    return review;
}

JssUtilization jss_utilization(const JssReview *review, int lane_index)
{
    const JssLane *lane = &review->lanes[lane_index];
    JssUtilization use = {.down = down_before(review, lane, review->span.end)};

    for (int at = lane->queue.first; at < lane->queue.end; at++) {
        const JssScheduleRow *row = &review->rows[review->queues[at]];

        use.working += working_time(review, lane, row->start_time, row->end_time);
        use.setup += row->setup_duration;
        use.blocked += working_time(review, lane, row->end_time,
                                    review->turns[review->queues[at]].blocked_end);
        jss_work(review->host, 8);
    }
    use.idle =
        review->span.end - review->span.start - use.working - use.setup - use.blocked - use.down;
    return use;
}
