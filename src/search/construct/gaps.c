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
    int stay;         /* the position at which it is not, as the job just stays; or JSS_NONE */
    JssRange positions;
} Request;

/* The operation next in turn on the machine that the job holds has its start already. */
static void find_awaited(Request *request)
{
    const JssPlacer *placer = request->placer;
    int held = jss_held_for(placer, request->op);
    int previous = placer->problem->ops[request->op].previous;

    if (held == JSS_NONE)
        return;

    int position = previous == JSS_NONE ? 0 : jss_placed_position(placer, previous) + 1;
    int waiting = jss_placed_at(placer, held, position);

    if (waiting == JSS_NONE)
        return;

    JssSetup setup = jss_setup_after(placer->problem, &placer->timetable, previous,
                                     placer->timetable.choice[waiting]);

    request->awaited =
        (JssLimit){jss_setup_start(placer->host, placer->problem, held,
                                   jss_placed_start(placer, waiting), setup.duration),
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
        if (!jss_is_placed(placer, op) || jss_placed_machine(placer, op) != request->machine)
            continue;
        if (op < request->op)
            positions->first = (int)jss_max(positions->first, jss_placed_position(placer, op) + 1);
        else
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
                                            jss_min(window.end, problem->horizon)),
                       .awaited = {JSS_NEVER, JSS_NONE},
                       .stay = JSS_NONE};

    JSS_ASSERT(jss_fits_list(problem, JSS_PLACING_FEATURES) && !jss_is_placed(placer, way->op));
    JSS_ASSERT(window.start <= JSS_NEVER && window.end >= JSS_NO_TIME);
    request.positions = (JssRange){jss_placed_from(placer, way->machine, request.ready.time),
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
    int before = jss_placed_at(placer, request->machine, position - 1);
    JssTime setup = jss_setup_after(problem, &placer->timetable, before, request->choice).duration;
    JssTime free =
        jss_machine_free(problem, &placer->timetable, request->machine, before, request->op);

    for (int i = machine->holds.first; i < machine->holds.end && before == JSS_NONE; i++) {
        int hold = problem->holds[i];

        if (!jss_waits_for_hold(machine, hold, request->op, setup))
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
    int before = jss_placed_at(placer, machine, jss_placed_position(placer, op) - 1);
    int opener = before == JSS_NONE
                     ? placer->problem->machines[machine].last_holder
                     : jss_opener(placer->problem, placer->timetable.choice[before], op);

    jss_work(placer->host, 4);
    return opener != op && jss_placed_start(placer, opener) == jss_placed_start(placer, op)
               ? opener
               : JSS_NONE;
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
                            jss_placed_from(placer, request.machine, request.needed.time + 1));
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
