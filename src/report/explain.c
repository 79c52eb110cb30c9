#include "report/explain.h"

#include <inttypes.h>

typedef struct Tracer {
    const JssReview *review;
    JssHost *host;
    JssChain chain;
    int capacity;
    bool *has_waited; /* by row: the chain has gone through its machine, so a swap cannot trap it */
    JssTime time;     /* how far back the chain reaches */
} Tracer;

/* The next thing to explain: a row's end or start. */
typedef struct Cause {
    int row; /* JSS_NONE at the beginning of the chain */
    bool is_end;
} Cause;

static const char *name(const Tracer *tracer, int64_t cell)
{
    return jss_document_text(tracer->review->document, cell);
}

static void add_link(Tracer *tracer, const char *kind, const JssScheduleRow *row, JssTime start,
                     const char *explanation)
{
    JssChain *chain = &tracer->chain;

    if (chain->count == tracer->capacity) {
        tracer->capacity *= 2;
        chain->links =
            jss_resize(tracer->host, chain->links, (size_t)tracer->capacity, sizeof *chain->links);
    }
    chain->links[chain->count++] = (JssChainLink){kind, row, {start, tracer->time}, explanation};
    tracer->time = start;
    jss_work(tracer->host, 64);
}

/* Goes back to `start` with links of the kind, and between them one for each downtime. */
static void add_work(Tracer *tracer, const char *kind, const JssScheduleRow *row, JssTime start,
                     const char *explanation)
{
    const JssReview *review = tracer->review;
    const JssLane *lane = jss_lane_of(review, row);
    int count = tracer->chain.count;

    for (int i = (int)jss_min(jss_first_down(review, lane, tracer->time), lane->downs.end - 1);
         i >= lane->downs.first && review->downs[i].end > start && tracer->time > start; i--) {
        if (review->downs[i].start >= tracer->time)
            continue;
        if (review->downs[i].end < tracer->time)
            add_link(tracer, kind, row, review->downs[i].end, explanation);
        add_link(tracer, "downtime", row, jss_max(start, review->downs[i].start),
                 jss_format(tracer->host, "%s is down", name(tracer, row->machine)));
    }
    if (tracer->time > start || tracer->chain.count == count)
        add_link(tracer, kind, row, start, explanation);
}

/* When the setup that begins at `free` is done. */
static JssTime set_up(const JssReview *review, const JssScheduleRow *row, JssTime free)
{
    const JssLane *lane = jss_lane_of(review, row);
    JssTime left = row->setup_duration;

    for (int i = jss_first_down(review, lane, free);
         left > 0 && i < lane->downs.end && free + left > review->downs[i].start; i++) {
        left -= jss_max(0, review->downs[i].start - free);
        free = review->downs[i].end;
    }
    return free + left;
}

/* When the job is ready for the row, and the row whose end decides that (or JSS_NONE). */
static JssTime find_arrival(const JssReview *review, int i, int *cause)
{
    const JssDocument *document = review->document;
    const JssScheduleRow *row = &review->rows[i];
    const JssRows *links = &document->tables[JSS_PRECEDENCES];
    JssTime ready = jss_max(jss_document_job(document, row->job)->release_time,
                            jss_document_settings(document)->earliest_start);

    *cause = JSS_NONE;
    if (i > 0 && row[-1].job == row->job) {
        const JssRows *transports = &document->tables[JSS_TRANSPORTS];
        int found = jss_rows_find(transports, JSS_KEY(row[-1].machine, row->machine));
        JssTime arrival =
            row[-1].end_time + (found == JSS_NONE ? 0 : transports->transports[found].duration);

        *cause = arrival >= ready ? i - 1 : JSS_NONE;
        return jss_max(ready, arrival);
    }
    for (const JssPrecedenceRow *link = links->precedences;
         link < links->precedences + links->count; link++) {
        int last =
            link->after_job == row->job
                ? jss_rows_range(&document->tables[JSS_SCHEDULE], JSS_KEY(link->before_job)).end - 1
                : JSS_NONE;

        if (last != JSS_NONE && review->rows[last].end_time + link->lag >= ready) {
            ready = review->rows[last].end_time + link->lag;
            *cause = last;
        }
    }
    jss_work(review->host, links->count / 4);
    return ready;
}

static Cause begin_chain(Tracer *tracer, const char *kind, const JssScheduleRow *row,
                         const char *explanation)
{
    JssTime earliest = jss_document_settings(tracer->review->document)->earliest_start;

    if (tracer->time > earliest)
        add_link(tracer, kind, row, earliest, explanation);
    return (Cause){JSS_NONE, false};
}

static Cause follow_job(Tracer *tracer, const JssScheduleRow *row, int cause)
{
    JssHost *host = tracer->host;

    if (cause == JSS_NONE)
        return begin_chain(tracer, "release", row,
                           jss_format(host, "%s is not released yet", name(tracer, row->job)));

    const JssScheduleRow *before = &tracer->review->rows[cause];

    if (before->job != row->job)
        add_link(tracer, "precedence", row, before->end_time,
                 jss_format(host, "%s may only start after %s", name(tracer, row->job),
                            name(tracer, before->job)));
    else if (before->end_time < tracer->time)
        add_link(tracer, "transport", row, before->end_time,
                 jss_format(host, "%s travels from %s to %s", name(tracer, row->job),
                            name(tracer, before->machine), name(tracer, row->machine)));
    return (Cause){cause, true};
}

static Cause follow_machine(Tracer *tracer, int i)
{
    JssHost *host = tracer->host;
    const JssScheduleRow *row = &tracer->review->rows[i];
    const JssTurn *turn = &tracer->review->turns[i];
    const char *machine = name(tracer, row->machine);

    tracer->has_waited[i] = true;
    if (row->setup_duration > 0)
        add_work(tracer, "setup", row, turn->free,
                 jss_format(host, "%s is set up for %s", machine, name(tracer, row->job)));
    if (turn->freed_by == JSS_NONE)
        return begin_chain(tracer, "availability", row,
                           jss_format(host, "%s is not available yet", machine));

    const JssScheduleRow *before = &tracer->review->rows[turn->freed_by];
    bool is_held = turn->free > before->end_time;

    if (before->job != row->job)
        add_link(tracer, is_held ? "blocked" : "queue", row, tracer->time,
                 is_held ? jss_format(
                               host, "%s waited for %s, which blocked %s until it could move to %s",
                               name(tracer, row->job), name(tracer, before->job), machine,
                               name(tracer, before[1].machine))
                         : jss_format(host, "%s waited for %s on %s", name(tracer, row->job),
                                      name(tracer, before->job), machine));
    return (Cause){turn->freed_by + is_held, !is_held};
}

static Cause explain_start(Tracer *tracer, int i)
{
    const JssScheduleRow *row = &tracer->review->rows[i];
    int cause = JSS_NONE;
    JssTime arrival = find_arrival(tracer->review, i, &cause);
    JssTime machine_ready = tracer->has_waited[i]
                                ? arrival
                                : set_up(tracer->review, row, tracer->review->turns[i].free);

    if (jss_max(arrival, machine_ready) < tracer->time)
        add_work(tracer, "downtime", row, jss_max(arrival, machine_ready),
                 jss_format(tracer->host,
                            "%s waits for a downtime to pass, as its work cannot be interrupted",
                            name(tracer, row->job)));
    return machine_ready > arrival ? follow_machine(tracer, i) : follow_job(tracer, row, cause);
}

JssChain jss_explain(const JssReview *review, int last_row)
{
    JssHost *host = review->host;
    Tracer tracer = {review, host, {JSS_NEW(host, JssChainLink, 16), 0},
                     16,     NULL, review->rows[last_row].end_time};

    tracer.has_waited = JSS_NEW(host, bool, review->row_count);
    for (Cause cause = {last_row, true}; cause.row != JSS_NONE;) {
        const JssScheduleRow *row = &review->rows[cause.row];
        bool is_fixed = jss_rows_find(&review->document->tables[JSS_FIXED_OPERATIONS],
                                      JSS_KEY(row->job, row->step)) != JSS_NONE;
        const char *work =
            jss_format(host, "%s step %" PRId64 " %s on %s", name(&tracer, row->job), row->step,
                       is_fixed ? "is fixed" : "runs", name(&tracer, row->machine));

        if (is_fixed) {
            add_link(&tracer, "fixed", row, row->start_time, work);
            cause = begin_chain(&tracer, "fixed", row, "the fixed operation has not begun yet");
            continue;
        }
        if (cause.is_end)
            add_work(&tracer, "work", row, row->start_time, work);
        cause = explain_start(&tracer, cause.row);
    }
    return tracer.chain;
}
