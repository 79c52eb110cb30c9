/* Finding a place: the gaps of a machine are tried in turn, against all that is placed. */
#include "search/construct/internal.h"

/* What limits an operation wherever it goes on its machine. */
typedef struct Request {
    JssPlacer *placer;
    int choice;
    int op;
    int machine;
    JssLimit ready;   /* its earliest start */
    JssLimit needed;  /* its latest end */
    JssLimit awaited; /* its latest start, as its job is in the way of another until then */
    int stay;         /* the position at which the job just stays on its machine, or JSS_NONE */
    JssLimit staying; /* in place of `awaited` there */
    JssRange positions;
} Request;

static JssLimit earlier_limit(JssLimit a, JssLimit b)
{
    return b.time < a.time ? b : a;
}

/* The operation next in turn on a machine that the job holds has its start already. */
static void await_turn(Request *request, JssHeld held)
{
    const JssPlacer *placer = request->placer;
    int position = held.op == JSS_NONE ? 0 : jss_placed_position(placer, held.op) + 1;
    int waiting = jss_placed_at(placer, held.machine, position);

    if (waiting == JSS_NONE)
        return;

    JssSetup setup = jss_setup_after(placer->problem, &placer->timetable, held.op,
                                     placer->timetable.choice[waiting]);
    JssLimit turn = {jss_setup_start(placer->host, placer->problem, held.machine,
                                     jss_placed_start(placer, waiting), setup.duration),
                     waiting};

    if (held.machine == request->machine && position > request->stay) {
        request->stay = position;
        request->staying = request->awaited;
    } else {
        request->staying = earlier_limit(request->staying, turn);
    }
    request->awaited = earlier_limit(request->awaited, turn);
}

/* Times alone do not keep a job's steps in order on one machine if they have no duration. */
static void keep_steps_in_order(Request *request)
{
    const JssPlacer *placer = request->placer;
    const JssJob *job = &placer->problem->jobs[placer->problem->ops[request->op].job];
    JssRange *positions = &request->positions;

    for (int op = job->first_op; op <= job->last_op; op++) {
        jss_work(placer->host, 1);
        if (!jss_is_placed(placer, op) || jss_placed_machine(placer, op) != request->machine)
            continue;
        if (jss_leads_to(placer->host, placer->problem, op, request->op))
            positions->first = (int)jss_max(positions->first, jss_placed_position(placer, op) + 1);
        else if (jss_leads_to(placer->host, placer->problem, request->op, op))
            positions->end = (int)jss_min(positions->end, jss_placed_position(placer, op) + 1);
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
                                            jss_min(window.end, problem->latest_floor)),
                       .awaited = {JSS_NEVER, JSS_NONE},
                       .stay = JSS_NONE,
                       .staying = {JSS_NEVER, JSS_NONE}};
    int at = 0;

    JSS_ASSERT(jss_fits_list(problem, JSS_PLACING_FEATURES) && !jss_is_placed(placer, way->op));
    JSS_ASSERT(window.start <= JSS_NEVER && window.end >= JSS_NO_TIME);
    if (jss_has(problem, JSS_HAS_MAX_WAITS)) {
        JssLimit floor = jss_wait_floor(problem, &placer->timetable, choice);

        request.ready = floor.time > request.ready.time ? floor : request.ready;
    }
    for (JssHeld held; (held = jss_next_held(placer, way->op, &at)).machine != JSS_NONE;)
        await_turn(&request, held);
    jss_work(placer->host, 8);
    if (jss_is_on_station(problem, choice))
        return request;
    request.positions = (JssRange){jss_placed_from(placer, way->machine, request.ready.time),
                                   placer->queue_lengths[way->machine] + 1};
    if (jss_has(problem, JSS_HAS_ZERO_DURATIONS))
        keep_steps_in_order(&request);
    return request;
}

static JssLimit latest_start(const Request *request, int position)
{
    return position == request->stay ? request->staying : request->awaited;
}

/* The earliest start that what comes before the position allows, or JSS_NEVER. */
static JssTime gap_start(const Request *request, int position)
{
    const JssPlacer *placer = request->placer;
    const JssProblem *problem = placer->problem;
    const JssMachine *machine = &problem->machines[request->machine];
    int before = jss_placed_at(placer, request->machine, position - 1);
    JssTime setup = jss_setup_after(problem, &placer->timetable, before, request->choice).duration;
    JssTime free =
        jss_machine_free(problem, &placer->timetable, request->machine, before, request->op);

    for (int i = machine->holds.first; i < machine->holds.end && before == JSS_NONE; i++) {
        int hold = problem->holds[i];

        if (!jss_waits_for_hold(problem, machine, i, request->op, setup))
            continue;
        if (hold == request->op)
            return JSS_NEVER;
        free = jss_max(free, jss_placed_start(placer, hold));
    }
    return jss_setup_end(placer->host, problem, request->machine, free, setup);
}

/* The latest end that what comes after it allows, or JSS_NO_TIME. */
static JssTime gap_end(const Request *request, int position)
{
    const JssPlacer *placer = request->placer;
    const JssProblem *problem = placer->problem;
    int after = jss_placed_at(placer, request->machine, position);

    if (after == JSS_NONE)
        return JSS_NEVER;

    JssTime leave = jss_setup_start(
        placer->host, problem, request->machine, jss_placed_start(placer, after),
        jss_setup_before(problem, &placer->timetable, request->choice, after).duration);

    return jss_placed_start(placer, jss_opener(problem, request->choice, after)) > leave
               ? JSS_NO_TIME
               : leave;
}

/* The operation that starts at the same instant as op, and only so frees its machine. */
static int makes_way_for(const JssPlacer *placer, int op)
{
    int machine = jss_placed_machine(placer, op);

    if (!placer->problem->machines[machine].blocking)
        return JSS_NONE;

    int before = jss_placed_at(placer, machine, jss_placed_position(placer, op) - 1);
    int opener = before == JSS_NONE
                     ? placer->problem->machines[machine].last_holder
                     : jss_opener(placer->problem, placer->timetable.choice[before], op);

    jss_work(placer->host, 4);
    return opener != op && jss_placed_start(placer, opener) == jss_placed_start(placer, op)
               ? opener
               : JSS_NONE;
}

/* A chain ends, comes back, or runs into another ring; the last only where branches join. */
static bool is_in_swap(const JssPlacer *placer, int op)
{
    int other = op == JSS_NONE ? JSS_NONE : makes_way_for(placer, op);

    for (int i = 0; other != op && other != JSS_NONE && i < placer->problem->op_count; i++)
        other = makes_way_for(placer, other);
    return other != JSS_NONE;
}

static bool makes_forbidden_swap(const Request *request, JssPlace place)
{
    JssPlacer *placer = request->placer;
    int after = jss_placed_at(placer, request->machine, place.position);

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

static JssPlace place_on_station(const Request *request, JssSpan span)
{
    const JssPlacer *placer = request->placer;

    return place_at(request,
                    placer->problem->machines[request->machine].kind == JSS_OPEN
                        ? placer->queue_lengths[request->machine]
                        : jss_placed_from(placer, request->machine, span.start + 1),
                    span);
}

/* The place, or what it is too late for. */
static JssPlace if_in_time(const Request *request, JssPlace place)
{
    const JssProblem *problem = request->placer->problem;
    JssLimit awaited = latest_start(request, place.position);
    JssSpan span = place.span;

    if (span.start > awaited.time)
        return refusal(JSS_BLOCKS_OTHER, awaited.cause, span.start - awaited.time);
    if (span.end > request->needed.time)
        return refusal(JSS_TOO_LATE, request->needed.cause, span.end - request->needed.time);
    if (!jss_has(problem, JSS_HAS_LIMITS))
        return place;

    JssLimit patience = jss_wait_limit(problem, &request->placer->timetable, request->op);
    JssTime miss = jss_window_miss(problem, request->op, span);

    if (span.start > patience.time)
        return (JssPlace){JSS_WAITS_TOO_LONG, patience.cause, span.start - patience.time,
                          place.choice,       place.position, span};
    return miss > 0 ? (JssPlace){JSS_PAST_LIMIT, JSS_NONE, miss, place.choice, place.position, span}
                    : place;
}

JssPlace jss_earliest_place(JssPlacer *placer, int choice, JssTime from)
{
    Request request = make_request(placer, choice, (JssSpan){from, JSS_NEVER});

    if (jss_is_on_station(placer->problem, choice))
        return if_in_time(
            &request,
            place_on_station(&request, jss_station_fit(jss_placed_load(placer, request.machine),
                                                       choice, request.ready.time)));
    for (int position = request.positions.first; position < request.positions.end; position++) {
        JssTime start = gap_start(&request, position);
        JssSpan span =
            jss_fit_from(placer->host, placer->problem, choice, jss_max(start, request.ready.time));

        jss_work(placer->host, 4);
        if (start == JSS_NEVER || span.end > gap_end(&request, position))
            continue;

        JssPlace place = if_in_time(&request, place_at(&request, position, span));

        if (place.obstacle == JSS_BLOCKS_OTHER && position < request.stay)
            continue;
        if (!jss_has_place(place) || !makes_forbidden_swap(&request, place))
            return place;
    }
    return refusal(JSS_NO_GAP, JSS_NONE, 0);
}

/* The latest start and end that its limits and all that waits for it allow. */
static JssSpan latest_run(const Request *request)
{
    const JssProblem *problem = request->placer->problem;
    const JssTerms *terms = &problem->terms[request->op];

    return (JssSpan){
        jss_min(terms->latest_start,
                jss_wait_limit(problem, &request->placer->timetable, request->op).time),
        jss_min(terms->deadline, request->needed.time)};
}

static JssPlace latest_on_station(const Request *request, JssSpan latest)
{
    JssPlacer *placer = request->placer;
    const JssProblem *problem = placer->problem;
    JssSpan span = jss_station_fit_backward(
        jss_placed_load(placer, request->machine), request->choice,
        (JssSpan){jss_min(latest.start, request->awaited.time), latest.end});

    if (span.start < request->ready.time ||
        jss_stay_start(placer->host, problem, request->choice, span.start) <
            problem->machines[request->machine].free_from)
        return refusal(JSS_NO_GAP, JSS_NONE, 0);
    return place_on_station(request, span);
}

JssPlace jss_latest_place(JssPlacer *placer, int choice, JssTime until)
{
    Request request = make_request(placer, choice, (JssSpan){JSS_NO_TIME, until});
    JssSpan limit = latest_run(&request);
    JssSpan unhindered = jss_fit_backward(placer->host, placer->problem, choice, limit);

    if (unhindered.start < request.ready.time)
        return refusal(JSS_TOO_EARLY, request.ready.cause, request.ready.time - unhindered.start);
    if (request.stay == JSS_NONE && request.awaited.time < request.ready.time)
        return refusal(JSS_BLOCKS_OTHER, request.awaited.cause,
                       request.ready.time - request.awaited.time);
    if (jss_is_on_station(placer->problem, choice))
        return latest_on_station(&request, limit);
    for (int position = (int)jss_min(request.positions.end - 1,
                                     jss_placed_from(placer, request.machine, limit.end + 1));
         position >= request.positions.first; position--) {
        JssSpan latest = {jss_min(limit.start, latest_start(&request, position).time),
                          jss_min(limit.end, gap_end(&request, position))};
        JssPlace place = place_at(&request, position,
                                  jss_fit_backward(placer->host, placer->problem, choice, latest));

        jss_work(placer->host, 4);
        if (place.span.start >= jss_max(request.ready.time, gap_start(&request, position)) &&
            !makes_forbidden_swap(&request, place))
            return place;
    }
    return refusal(JSS_NO_GAP, JSS_NONE, 0);
}
