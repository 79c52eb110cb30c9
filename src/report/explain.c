#include "report/explain.h"

#include <inttypes.h>

#include "schedule/timing.h"

typedef struct Tracer {
    const JssReview *review;
    JssHost *host;
    const JssProblem *problem;
    JssTimetable timetable;
    int32_t *choices; /* by row */
    int32_t *rows;    /* by operation */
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
    JssCalendar calendar = jss_lane_of(tracer->review, row)->calendar;
    int count = tracer->chain.count;

    for (int i = (int)jss_min(jss_next_downtime(calendar, tracer->time), calendar.count - 1);
         i >= 0 && calendar.downtimes[i].end > start && tracer->time > start; i--) {
        if (calendar.downtimes[i].start >= tracer->time)
            continue;
        if (calendar.downtimes[i].end < tracer->time)
            add_link(tracer, kind, row, calendar.downtimes[i].end, explanation);
        add_link(tracer, "downtime", row, jss_max(start, calendar.downtimes[i].start),
                 jss_format(tracer->host, "%s is down", name(tracer, row->machine)));
    }
    if (tracer->time > start || tracer->chain.count == count)
        add_link(tracer, kind, row, start, explanation);
}

/* Reads the run's rows as a timetable, so that the rules which timed it can be asked again. */
static void read_timetable(Tracer *tracer)
{
    const JssReview *review = tracer->review;
    const JssDocument *document = review->document;
    const JssProblem *problem = tracer->problem = jss_problem_of_routes(document);

    tracer->timetable = jss_timetable_create(tracer->host, problem);
    tracer->choices = JSS_NEW(tracer->host, int32_t, review->row_count);
    tracer->rows = jss_alloc_indexes(tracer->host, problem->op_count);
    for (int c = 0; c < problem->choice_count; c++) {
        const JssChoice *choice = &problem->choices[c];
        const JssOperationRow *operation =
            &document->tables[JSS_OPERATIONS].operations[choice->row];
        int i = jss_rows_find(&document->tables[JSS_SCHEDULE],
                              JSS_KEY(operation->job, operation->step));

        jss_work(tracer->host, 16);
        if (review->rows[i].machine != operation->machine)
            continue;
        tracer->choices[i] = tracer->timetable.choice[choice->op] = c;
        tracer->rows[choice->op] = i;
        jss_set_span(tracer->timetable.times, choice->op,
                     (JssSpan){review->rows[i].start_time, review->rows[i].end_time});
    }
}

/* When the job is ready for the row. The cause is a row, or JSS_NONE for the job's release. */
static JssLimit find_arrival(const Tracer *tracer, int i)
{
    const JssDocument *document = tracer->review->document;
    JssTime release = jss_max(jss_document_job(document, tracer->review->rows[i].job)->release_time,
                              jss_document_settings(document)->earliest_start);
    JssLimit ready = jss_job_ready(tracer->problem, &tracer->timetable, tracer->choices[i]);

    return ready.time >= release ? (JssLimit){ready.time, tracer->rows[ready.cause]}
                                 : (JssLimit){release, JSS_NONE};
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
    JssLimit job = find_arrival(tracer, i);
    JssTime arrival = job.time;
    JssTime machine_ready =
        tracer->has_waited[i]
            ? arrival
            : jss_calendar_advance(tracer->host, jss_lane_of(tracer->review, row)->calendar,
                                   tracer->review->turns[i].free, row->setup_duration);

    if (jss_max(arrival, machine_ready) < tracer->time)
        add_work(tracer, "downtime", row, jss_max(arrival, machine_ready),
                 jss_format(tracer->host,
                            "%s waits for a downtime to pass, as its work cannot be interrupted",
                            name(tracer, row->job)));
    return machine_ready > arrival ? follow_machine(tracer, i) : follow_job(tracer, row, job.cause);
}

JssChain jss_explain(const JssReview *review, int last_row)
{
    JssHost *host = review->host;
    Tracer tracer = {
        .review = review, .host = host, .capacity = 16, .time = review->rows[last_row].end_time};

    tracer.chain.links = JSS_NEW(host, JssChainLink, tracer.capacity);
    tracer.has_waited = JSS_NEW(host, bool, review->row_count);
    read_timetable(&tracer);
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
