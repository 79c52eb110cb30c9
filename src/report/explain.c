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

/* The row of the same job that ends last. */
static int last_row_of(const JssReview *review, int row)
{
    JssRange steps = jss_steps_of(&review->routes, review->rows[row].job);

    for (int i = row = steps.first; i < steps.end; i++)
        row = review->rows[i].end_time >= review->rows[row].end_time ? i : row;
    jss_work(review->host, steps.end - steps.first);
    return row;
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

        if (choice->row == JSS_NONE) {
            int last = tracer->rows[choice->op] = last_row_of(review, tracer->rows[choice->op - 1]);

            jss_set_span(tracer->timetable.times, choice->op,
                         (JssSpan){review->rows[last].end_time, review->rows[last].end_time});
            continue;
        }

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

/* When the job is ready for the row. The cause is a row, or JSS_NONE for a release. */
static JssLimit find_arrival(const Tracer *tracer, int i)
{
    const JssDocument *document = tracer->review->document;
    JssTime release = jss_max(jss_document_job(document, tracer->review->rows[i].job)->release_time,
                              jss_document_settings(document)->earliest_start);
    JssLimit ready = jss_job_ready(tracer->problem, &tracer->timetable, tracer->choices[i]);

    release = jss_max(release, tracer->review->routes.steps[i].terms->earliest_start);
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

static const char *step_name(const Tracer *tracer, const JssScheduleRow *row)
{
    return jss_format(tracer->host, "%s step %" PRId64, name(tracer, row->job), row->step);
}

/* Whether row i follows the other in its route, and has arrived from there just now. */
static bool arrives_from(const Tracer *tracer, int i, int before)
{
    const JssRoutes *routes = &tracer->review->routes;
    const JssScheduleRow *earlier = &tracer->review->rows[before];
    bool follows = false;

    for (int at = routes->steps[i].follows.first; at < routes->steps[i].follows.end; at++)
        follows |= routes->follows[at] == before;
    return follows && jss_arrival(tracer->problem, tracer->choices[before],
                                  (JssSpan){earlier->start_time, earlier->end_time},
                                  tracer->choices[i]) == tracer->time;
}

static Cause follow_route(Tracer *tracer, int i, int cause)
{
    JssHost *host = tracer->host;
    const JssScheduleRow *row = &tracer->review->rows[i];
    const JssScheduleRow *before = &tracer->review->rows[cause];
    JssTime wait = tracer->review->routes.steps[i].terms->wait;
    bool overlaps = jss_overlaps(tracer->problem, tracer->choices[cause]);
    JssTime travel =
        jss_route_lag(tracer->problem, tracer->choices[cause], tracer->choices[i]) - wait;

    if (wait > 0)
        add_link(tracer, "wait", row, jss_max(before->start_time, tracer->time - wait),
                 jss_format(host, "%s has to wait after step %" PRId64, name(tracer, row->job),
                            before->step));
    if (travel > 0)
        add_link(tracer, "transport", row, jss_max(before->start_time, tracer->time - travel),
                 jss_format(host, "%s travels from %s to %s", name(tracer, row->job),
                            name(tracer, before->machine), name(tracer, row->machine)));
    if (overlaps)
        add_work(tracer, "work", before, before->start_time,
                 jss_format(host, "%s runs on %s until step %" PRId64 " has enough lots to start",
                            step_name(tracer, before), name(tracer, before->machine), row->step));
    return (Cause){cause, !overlaps};
}

static Cause follow_job(Tracer *tracer, int i, int cause)
{
    JssHost *host = tracer->host;
    const JssScheduleRow *row = &tracer->review->rows[i];

    if (cause == JSS_NONE)
        return begin_chain(
            tracer, "release", row,
            tracer->review->routes.steps[i].terms->earliest_start == tracer->time
                ? jss_format(host, "%s waits for its earliest_start", step_name(tracer, row))
                : jss_format(host, "%s is not released yet", name(tracer, row->job)));
    if (arrives_from(tracer, i, cause))
        return follow_route(tracer, i, cause);

    const JssScheduleRow *before = &tracer->review->rows[cause];
    bool names_steps = jss_has(tracer->problem, JSS_HAS_STEP_LINKS);

    add_link(tracer, "precedence", row, before->end_time,
             jss_format(host, "%s may only start after %s",
                        names_steps ? step_name(tracer, row) : name(tracer, row->job),
                        names_steps ? step_name(tracer, before) : name(tracer, before->job)));
    return (Cause){cause, true};
}

static JssTime first_start(const Tracer *tracer, int i, JssTime ready)
{
    return jss_fit_from(tracer->host, tracer->problem, tracer->choices[i], ready).start;
}

static JssTime set_up_from(const Tracer *tracer, int i, JssTime free)
{
    const JssScheduleRow *row = &tracer->review->rows[i];

    return jss_calendar_advance(tracer->host, jss_lane_of(tracer->review, row)->calendar, free,
                                row->setup_duration);
}

/* On a station that can be full, the row waited for another if it came as soon as that was gone. */
static JssTurn turn_of(const Tracer *tracer, int i, JssTime arrival)
{
    const JssReview *review = tracer->review;
    const JssProblem *problem = tracer->problem;
    JssRange queue = jss_lane_of(review, &review->rows[i])->queue;
    JssTurn turn = review->turns[i];

    if (problem->machines[problem->choices[tracer->choices[i]].machine].kind != JSS_STATION ||
        first_start(tracer, i, arrival) == tracer->time)
        return turn;
    for (int at = queue.first; at < queue.end; at++) {
        int other = review->queues[at];
        JssTime end = review->rows[other].end_time;

        if (other != i && end > turn.free && end <= turn.setup_start) {
            turn.free = end;
            turn.freed_by = other;
        }
        jss_work(tracer->host, 1);
    }
    return first_start(tracer, i, set_up_from(tracer, i, turn.free)) == tracer->time
               ? turn
               : review->turns[i];
}

static Cause follow_machine(Tracer *tracer, int i, const JssTurn *turn)
{
    JssHost *host = tracer->host;
    const JssScheduleRow *row = &tracer->review->rows[i];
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
    int next =
        is_held ? tracer->review->routes.steps[turn->freed_by].first_follower : turn->freed_by;

    if (before->job != row->job)
        add_link(tracer, is_held ? "blocked" : "queue", row, tracer->time,
                 is_held ? jss_format(
                               host, "%s waited for %s, which blocked %s until it could move to %s",
                               name(tracer, row->job), name(tracer, before->job), machine,
                               name(tracer, tracer->review->rows[next].machine))
                         : jss_format(host, "%s waited for %s on %s", name(tracer, row->job),
                                      name(tracer, before->job), machine));
    return (Cause){next, !is_held};
}

/* Accounts for a start that is later than its job and its machine need it to be. */
static void add_holding(Tracer *tracer, int i, JssTime ready)
{
    const JssScheduleRow *row = &tracer->review->rows[i];
    JssLimit floor = jss_wait_floor(tracer->problem, &tracer->timetable, tracer->choices[i]);
    JssTime start = first_start(tracer, i, ready);

    if (start >= tracer->time)
        return;
    if (floor.cause != JSS_NONE && floor.time > start)
        add_link(tracer, "held", row, start,
                 jss_format(
                     tracer->host, "%s is held back, so that step %" PRId64 " keeps its max_wait",
                     step_name(tracer, row), tracer->review->rows[tracer->rows[floor.cause]].step));
    else if (jss_is_on_station(tracer->problem, tracer->choices[i]))
        add_link(tracer, "queue", row, start,
                 jss_format(tracer->host, "%s waited for its turn on %s", name(tracer, row->job),
                            name(tracer, row->machine)));
    else if (jss_has_floors(tracer->problem))
        add_link(tracer, "held", row, start,
                 jss_format(tracer->host, "%s is held back", step_name(tracer, row)));
}

static Cause explain_start(Tracer *tracer, int i)
{
    const JssScheduleRow *row = &tracer->review->rows[i];
    JssLimit job = find_arrival(tracer, i);
    JssTurn turn = turn_of(tracer, i, job.time);
    JssTime machine_ready = tracer->has_waited[i] ? job.time : set_up_from(tracer, i, turn.free);
    JssTime ready = jss_max(job.time, machine_ready);

    add_holding(tracer, i, ready);
    if (ready < tracer->time)
        add_work(tracer, "downtime", row, ready,
                 jss_format(tracer->host,
                            "%s waits for a downtime to pass, as its work cannot be interrupted",
                            name(tracer, row->job)));
    return machine_ready > job.time ? follow_machine(tracer, i, &turn)
                                    : follow_job(tracer, i, job.cause);
}

JssChain jss_explain(const JssReview *review, int row_of_job)
{
    JssHost *host = review->host;
    int last_row = last_row_of(review, row_of_job);
    Tracer tracer = {
        .review = review, .host = host, .capacity = 16, .time = review->rows[last_row].end_time};

    tracer.chain.links = JSS_NEW(host, JssChainLink, tracer.capacity);
    tracer.has_waited = JSS_NEW(host, bool, review->row_count);
    read_timetable(&tracer);
    for (Cause cause = {last_row, true}; cause.row != JSS_NONE;) {
        const JssScheduleRow *row = &review->rows[cause.row];
        bool is_fixed = jss_rows_find(&review->document->tables[JSS_FIXED_OPERATIONS],
                                      JSS_KEY(row->job, row->step)) != JSS_NONE;
        const char *work = jss_format(host, "%s %s on %s", step_name(&tracer, row),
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
