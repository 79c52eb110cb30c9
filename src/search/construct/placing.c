#include "search/construct/placing.h"

JssPlacer *jss_placer_create(JssHost *host, const JssProblem *problem)
{
    JssPlacer *placer = JSS_NEW(host, JssPlacer, 1);

    placer->host = host;
    placer->problem = problem;
    placer->timetable = jss_timetable_create(host, problem);
    placer->queues = JSS_NEW(host, int32_t, problem->choice_count);
    placer->queue_lengths = JSS_NEW(host, int32_t, problem->machine_count);
    placer->free_times = JSS_NEW(host, JssTime, problem->machine_count + 1) + 1;
    jss_placer_clear(placer);
    return placer;
}

void jss_placer_clear(JssPlacer *placer)
{
    const JssProblem *problem = placer->problem;

    jss_timetable_clear(problem, &placer->timetable);
    for (int m = 0; m < problem->machine_count; m++) {
        placer->queue_lengths[m] = 0;
        placer->free_times[m] = problem->machines[m].free_from;
    }
    jss_work(placer->host, problem->machine_count + problem->op_count / 16);
}

/* The operation at a position of a machine, or JSS_NONE off either end. */
static int op_at(const JssPlacer *placer, int machine, int position)
{
    if (position < 0 || position >= placer->queue_lengths[machine])
        return JSS_NONE;
    return jss_placed_on(placer, machine)[position];
}

static int machine_of(const JssPlacer *placer, int op)
{
    return placer->problem->choices[placer->timetable.choice[op]].machine;
}

static JssTime start_of(const JssPlacer *placer, int op)
{
    return jss_span(&placer->timetable, op).start;
}

static int first_from(const JssPlacer *placer, int machine, JssTime time)
{
    return jss_first_from(&placer->timetable, jss_placed_on(placer, machine),
                          placer->queue_lengths[machine], time);
}

static int position_of(const JssPlacer *placer, int op)
{
    int machine = machine_of(placer, op);
    int position = first_from(placer, machine, start_of(placer, op));

    while (jss_placed_on(placer, machine)[position] != op) {
        position++;
        jss_work(placer->host, 1);
    }
    return position;
}

/* The blocking machine that op's job is on until op starts, if that is known; else JSS_NONE. */
JSS_INLINE int held_for(const JssPlacer *placer, int op)
{
    const JssProblem *problem = placer->problem;

    if (!jss_has(problem, JSS_HAS_BLOCKING) || (problem->ops[op].previous != JSS_NONE &&
                                                !jss_is_placed(placer, problem->ops[op].previous)))
        return JSS_NONE;
    return jss_held_machine(problem, &placer->timetable, op);
}

static void find_free_time(JssPlacer *placer, int machine)
{
    const JssProblem *problem = placer->problem;
    JssRange holds = problem->machines[machine].holds;
    JssTime free =
        jss_machine_free(problem, &placer->timetable, machine,
                         op_at(placer, machine, placer->queue_lengths[machine] - 1), JSS_NONE);

    for (int hold = holds.first; hold < holds.end; hold++)
        free = jss_max(free, start_of(placer, problem->holds[hold]));
    placer->free_times[machine] = free;
    jss_work(placer->host, 2 + holds.end - holds.first);
}

void jss_placer_load(JssPlacer *placer, const JssTimetable *timetable)
{
    const JssProblem *problem = placer->problem;

    jss_timetable_copy(problem, &placer->timetable, timetable);
    jss_list_queues(placer->host, problem, timetable, placer->queues, placer->queue_lengths);
    for (int op = 0; op < problem->op_count; op++)
        if (!jss_is_placed(placer, op))
            jss_set_span(placer->timetable.times, op, (JssSpan){JSS_NO_TIME, JSS_NO_TIME});
    for (int m = 0; m < problem->machine_count; m++)
        find_free_time(placer, m);
}

static void update_free_times(JssPlacer *placer, int op)
{
    find_free_time(placer, machine_of(placer, op));
    if (held_for(placer, op) != JSS_NONE)
        find_free_time(placer, held_for(placer, op));
}

void jss_place(JssPlacer *placer, JssPlace place)
{
    const JssChoice *way = &placer->problem->choices[place.choice];
    int32_t *slot = jss_placed_on(placer, way->machine) + place.position;
    int later = placer->queue_lengths[way->machine]++ - place.position;

    JSS_ASSERT(place.obstacle == JSS_NO_OBSTACLE && !jss_is_placed(placer, way->op) && later >= 0);
    memmove(slot + 1, slot, (size_t)later * sizeof *slot);
    *slot = way->op;
    placer->timetable.choice[way->op] = place.choice;
    placer->timetable.position[way->op] = place.position;
    jss_set_span(placer->timetable.times, way->op, place.span);
    update_free_times(placer, way->op);
    jss_work(placer->host, later / 32);
}

void jss_unplace(JssPlacer *placer, int op)
{
    JSS_ASSERT(jss_is_placed(placer, op));

    int machine = machine_of(placer, op);
    int position = position_of(placer, op);
    int32_t *slot = jss_placed_on(placer, machine) + position;
    int later = --placer->queue_lengths[machine] - position;

    memmove(slot, slot + 1, (size_t)later * sizeof *slot);
    placer->timetable.position[op] = JSS_NONE;
    jss_set_span(placer->timetable.times, op, (JssSpan){JSS_NO_TIME, JSS_NO_TIME});
    update_free_times(placer, op);
    jss_work(placer->host, later / 32);
}

JSS_INLINE void append(JssPlacer *placer, int choice)
{
    const JssChoice *way = &placer->problem->choices[choice];
    JssSpan span = jss_appended_span(placer, choice);
    int held = jss_held_machine(placer->problem, &placer->timetable, way->op);
    int position = placer->queue_lengths[way->machine]++;

    JSS_ASSERT(!jss_is_placed(placer, way->op));

    /* Machine JSS_NONE has a spare element. */
    placer->free_times[held] = jss_max(placer->free_times[held], span.start);
    placer->free_times[way->machine] = span.end;
    jss_placed_on(placer, way->machine)[position] = way->op;
    placer->timetable.choice[way->op] = choice;
    placer->timetable.position[way->op] = position;
    jss_set_span(placer->timetable.times, way->op, span);
}

void jss_append(JssPlacer *placer, int choice)
{
    append(placer, choice);
    jss_work(placer->host, 2);
}

/* On copies, which the compiler can keep in registers, and whose features it knows to be absent. */
JSS_INLINE void append_each(const JssPlacer *placer, const int32_t *ops, int count,
                            const int32_t *choices, JssFeatures absent)
{
    JssProblem problem = *placer->problem;
    JssPlacer copy = *placer;

    problem.features &= ~absent;
    copy.problem = &problem;
    for (int i = 0; i < count; i++)
        append(&copy, choices[ops[i]]);
}

void jss_append_all(JssPlacer *placer, const int32_t *ops, int count, const int32_t *choices)
{
    const JssFeatures extras =
        JSS_HAS_SETUPS | JSS_HAS_TRANSPORTS | JSS_HAS_DOWNTIMES | JSS_HAS_PRECEDENCES;

    if (jss_has(placer->problem, extras)) {
        for (int i = 0; i < count; i++)
            jss_append(placer, choices[ops[i]]);
        return;
    }
    append_each(placer, ops, count, choices, extras);
    jss_work(placer->host, count);
}

const JssTimetable *jss_placer_finish(JssPlacer *placer)
{
    const JssProblem *problem = placer->problem;
    JssTimetable *timetable = &placer->timetable;
    int count = 0;

    timetable->value = jss_timetable_job_term(problem, timetable);
    for (int m = 0; m < problem->machine_count; m++)
        for (int position = 0; position < placer->queue_lengths[m]; position++, count++) {
            int op = op_at(placer, m, position);

            timetable->position[op] = position;
            timetable->value += jss_setup_after(problem, timetable, op_at(placer, m, position - 1),
                                                timetable->choice[op])
                                    .cost;
            jss_work(placer->host, 1);
        }
    JSS_ASSERT(count == problem->op_count);
    return timetable;
}

/* What limits an operation wherever it goes on its machine. */
typedef struct Request {
    JssPlacer *placer;
    int choice;
    int op;
    int machine;
    JssLimit ready;   /* its earliest start */
    JssLimit needed;  /* its latest end */
    JssLimit awaited; /* its latest start, as its job is in the way of another until then */
    int stay;         /* the position at which it is not, as the job just stays; or JSS_NONE */
    JssRange positions;
} Request;

/* The operation next in turn on the machine that the job holds has its start already. */
static void find_awaited(Request *request)
{
    const JssPlacer *placer = request->placer;
    int held = held_for(placer, request->op);
    int previous = placer->problem->ops[request->op].previous;

    if (held == JSS_NONE)
        return;

    int position = previous == JSS_NONE ? 0 : position_of(placer, previous) + 1;
    int waiting = op_at(placer, held, position);

    if (waiting == JSS_NONE)
        return;

    JssSetup setup = jss_setup_after(placer->problem, &placer->timetable, previous,
                                     placer->timetable.choice[waiting]);

    request->awaited = (JssLimit){jss_setup_start(placer->host, placer->problem, held,
                                                  start_of(placer, waiting), setup.duration),
                                  waiting};
    request->stay = held == request->machine ? position : JSS_NONE;
}

/* Times alone do not keep a job's steps in order on one machine if they have no duration. */
static void keep_steps_in_order(Request *request)
{
    const JssPlacer *placer = request->placer;
    const JssJob *job = &placer->problem->jobs[placer->problem->ops[request->op].job];
    JssRange *positions = &request->positions;

    for (int op = job->first_op; op <= job->last_op; op++) {
        jss_work(placer->host, 1);
        if (!jss_is_placed(placer, op) || machine_of(placer, op) != request->machine)
            continue;
        if (op < request->op)
            positions->first = (int)jss_max(positions->first, position_of(placer, op) + 1);
        else
            positions->end = (int)jss_min(positions->end, position_of(placer, op) + 1);
    }
}

static JssLimit later_of(JssLimit limit, JssTime time)
{
    return time > limit.time ? (JssLimit){time, JSS_NONE} : limit;
}

static JssLimit earlier_of(JssLimit limit, JssTime time)
{
    return time < limit.time ? (JssLimit){time, JSS_NONE} : limit;
}

/* No cost is computed past the horizon, where it could overflow. */
static Request make_request(JssPlacer *placer, int choice, JssSpan window)
{
    const JssProblem *problem = placer->problem;
    const JssChoice *way = &problem->choices[choice];
    Request request = {.placer = placer,
                       .choice = choice,
                       .op = way->op,
                       .machine = way->machine,
                       .ready = later_of(jss_job_ready(problem, &placer->timetable, choice),
                                         jss_max(window.start, way->earliest)),
                       .needed = earlier_of(jss_job_needed(problem, &placer->timetable, choice),
                                            jss_min(window.end, problem->horizon)),
                       .awaited = {JSS_NEVER, JSS_NONE},
                       .stay = JSS_NONE};

    JSS_ASSERT(jss_fits_list(problem, JSS_PLACING_FEATURES) && !jss_is_placed(placer, way->op));
    JSS_ASSERT(window.start <= JSS_NEVER && window.end >= JSS_NO_TIME);
    request.positions = (JssRange){first_from(placer, way->machine, request.ready.time),
                                   placer->queue_lengths[way->machine] + 1};
    find_awaited(&request);
    if (jss_has(problem, JSS_HAS_ZERO_DURATIONS))
        keep_steps_in_order(&request);
    jss_work(placer->host, 8);
    return request;
}

static JssTime latest_start(const Request *request, int position)
{
    return position == request->stay ? JSS_NEVER : request->awaited.time;
}

/* The earliest start that what comes before the position allows, or JSS_NEVER. */
static JssTime gap_start(const Request *request, int position)
{
    const JssPlacer *placer = request->placer;
    const JssProblem *problem = placer->problem;
    const JssMachine *machine = &problem->machines[request->machine];
    int before = op_at(placer, request->machine, position - 1);
    JssTime setup = jss_setup_after(problem, &placer->timetable, before, request->choice).duration;
    JssTime free =
        jss_machine_free(problem, &placer->timetable, request->machine, before, request->op);

    for (int i = machine->holds.first; i < machine->holds.end && before == JSS_NONE; i++) {
        int hold = problem->holds[i];

        if (!jss_waits_for_hold(machine, hold, request->op, setup))
            continue;
        if (hold == request->op)
            return JSS_NEVER;
        free = jss_max(free, start_of(placer, hold));
    }
    return jss_setup_end(placer->host, problem, request->machine, free, setup);
}

/* The latest end that what comes after it allows, or JSS_NO_TIME. */
static JssTime gap_end(const Request *request, int position)
{
    const JssPlacer *placer = request->placer;
    const JssProblem *problem = placer->problem;
    int after = op_at(placer, request->machine, position);

    if (after == JSS_NONE)
        return JSS_NEVER;

    JssTime leave = jss_setup_start(
        placer->host, problem, request->machine, start_of(placer, after),
        jss_setup_before(problem, &placer->timetable, request->choice, after).duration);

    return start_of(placer, jss_opener(problem, request->choice, after)) > leave ? JSS_NO_TIME
                                                                                 : leave;
}

/* The operation that starts at the same instant as op, and only so frees its machine. */
static int makes_way_for(const JssPlacer *placer, int op)
{
    int machine = machine_of(placer, op);
    int before = op_at(placer, machine, position_of(placer, op) - 1);
    int opener = before == JSS_NONE
                     ? placer->problem->machines[machine].last_holder
                     : jss_opener(placer->problem, placer->timetable.choice[before], op);

    jss_work(placer->host, 4);
    return opener != op && start_of(placer, opener) == start_of(placer, op) ? opener : JSS_NONE;
}

/* An operation makes way for one other at most, so a chain either ends or comes back. */
static bool is_in_swap(const JssPlacer *placer, int op)
{
    int other = op == JSS_NONE ? JSS_NONE : makes_way_for(placer, op);

    while (other != op && other != JSS_NONE)
        other = makes_way_for(placer, other);
    return other != JSS_NONE;
}

static bool makes_forbidden_swap(const Request *request, JssPlace place)
{
    JssPlacer *placer = request->placer;
    int after = op_at(placer, request->machine, place.position);

    if (placer->problem->allow_swaps || !jss_has(placer->problem, JSS_HAS_BLOCKING))
        return false;
    jss_place(placer, place);

    bool is_swap = is_in_swap(placer, request->op) || is_in_swap(placer, after);

    jss_unplace(placer, request->op);
    return is_swap;
}

static JssPlace refusal(JssObstacle obstacle, int cause, JssTime miss)
{
    return (JssPlace){.obstacle = obstacle, .cause = cause, .miss = miss};
}

static JssPlace place_at(const Request *request, int position, JssSpan span)
{
    return (JssPlace){
        .cause = JSS_NONE, .choice = request->choice, .position = position, .span = span};
}

JssPlace jss_earliest_place(JssPlacer *placer, int choice, JssTime from)
{
    Request request = make_request(placer, choice, (JssSpan){from, JSS_NEVER});

    for (int position = request.positions.first; position < request.positions.end; position++) {
        JssTime start = gap_start(&request, position);
        JssSpan span =
            jss_fit_from(placer->host, placer->problem, choice, jss_max(start, request.ready.time));
        JssPlace place = place_at(&request, position, span);

        jss_work(placer->host, 4);
        if (start == JSS_NEVER || span.end > gap_end(&request, position))
            continue;
        if (span.start > latest_start(&request, position))
            return refusal(JSS_BLOCKS_OTHER, request.awaited.cause,
                           span.start - request.awaited.time);
        if (span.end > request.needed.time)
            return refusal(JSS_TOO_LATE, request.needed.cause, span.end - request.needed.time);
        if (!makes_forbidden_swap(&request, place))
            return place;
    }
    return refusal(JSS_NO_GAP, JSS_NONE, 0);
}

JssPlace jss_latest_place(JssPlacer *placer, int choice, JssTime until)
{
    Request request = make_request(placer, choice, (JssSpan){JSS_NO_TIME, until});
    int last = (int)jss_min(request.positions.end - 1,
                            first_from(placer, request.machine, request.needed.time + 1));
    JssSpan unhindered = jss_fit_backward(placer->host, placer->problem, choice,
                                          (JssSpan){JSS_NEVER, request.needed.time});

    if (unhindered.start < request.ready.time)
        return refusal(JSS_TOO_EARLY, request.ready.cause, request.ready.time - unhindered.start);
    if (request.stay == JSS_NONE && request.awaited.time < request.ready.time)
        return refusal(JSS_BLOCKS_OTHER, request.awaited.cause,
                       request.ready.time - request.awaited.time);
    for (int position = last; position >= request.positions.first; position--) {
        JssSpan latest = {latest_start(&request, position),
                          jss_min(request.needed.time, gap_end(&request, position))};
        JssPlace place = place_at(&request, position,
                                  jss_fit_backward(placer->host, placer->problem, choice, latest));

        jss_work(placer->host, 4);
        if (place.span.start >= jss_max(request.ready.time, gap_start(&request, position)) &&
            !makes_forbidden_swap(&request, place))
            return place;
    }
    return refusal(JSS_NO_GAP, JSS_NONE, 0);
}
