/* Finding a place: the gaps of a machine are tried in turn, against all that is placed. */
#include "search/construct/internal.h"

static JssLimit earlier_limit(JssLimit a, JssLimit b)
{
    return b.time < a.time ? b : a;
}

/* The operation next in turn on a machine that the job holds has its start already. */
static void await_turn(JssPlea *plea, JssHeld held)
{
    const JssPlacer *placer = plea->placer;
    int position = held.op == JSS_NONE ? 0 : jss_placed_position(placer, held.op) + 1;
    int waiting = jss_placed_at(placer, held.machine, position);

    if (waiting == JSS_NONE)
        return;

    JssSetup setup = jss_setup_after(placer->problem, &placer->timetable, held.op,
                                     placer->timetable.choice[waiting]);
    JssLimit turn = {placer->timetable.setup_starts
                         ? placer->timetable.setup_starts[waiting]
                         : jss_setup_start(placer->host, placer->problem, held.machine,
                                           jss_placed_start(placer, waiting), setup.duration),
                     waiting};

    if (held.machine == plea->machine && position > plea->stay) {
        plea->stay = position;
        plea->staying = plea->awaited;
    } else {
        plea->staying = earlier_limit(plea->staying, turn);
    }
    plea->awaited = earlier_limit(plea->awaited, turn);
}

/* Times alone do not keep a job's steps in order on one machine if they have no duration. */
static void keep_steps_in_order(JssPlea *plea)
{
    const JssPlacer *placer = plea->placer;
    const JssJob *job = &placer->problem->jobs[placer->problem->ops[plea->op].job];
    JssRange *positions = &plea->positions;

    for (int op = job->first_op; op <= job->last_op; op++) {
        jss_work(placer->host, 1);
        if (!jss_is_placed(placer, op) || jss_placed_machine(placer, op) != plea->machine)
            continue;
        if (jss_leads_to(placer->host, placer->problem, op, plea->op))
            positions->first = (int)jss_max(positions->first, jss_placed_position(placer, op) + 1);
        else if (jss_leads_to(placer->host, placer->problem, plea->op, op))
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
static JssPlea make_plea(JssPlacer *placer, const JssWish *wish)
{
    const JssProblem *problem = placer->problem;
    int choice = wish->choice;
    JssSpan window = wish->window;
    bool has_teams = jss_has(problem, JSS_HAS_TEAMS);
    const JssChoice *way = &problem->choices[choice];
    JssPlea plea = {.placer = placer,
                    .wish = wish,
                    .least_end = wish->least_end,
                    .choice = choice,
                    .op = way->op,
                    .machine = way->machine,
                    .ready = later_of(jss_job_ready(problem, &placer->timetable, choice),
                                      jss_max(window.start, way->earliest)),
                    .needed = earlier_of(has_teams && jss_overlaps(problem, choice)
                                             ? (JssLimit){JSS_NEVER, JSS_NONE}
                                             : jss_job_needed(problem, &placer->timetable, choice),
                                         jss_min(window.end, problem->latest_floor)),
                    .awaited = {JSS_NEVER, JSS_NONE},
                    .stay = JSS_NONE,
                    .staying = {JSS_NEVER, JSS_NONE}};
    int at = 0;

    JSS_ASSERT(jss_fits_list(problem, JSS_PLACING_FEATURES) && !jss_is_placed(placer, way->op));
    JSS_ASSERT(window.start <= JSS_NEVER && window.end >= JSS_NO_TIME);
    if (!has_teams && wish->least_end > JSS_NO_TIME)
        plea.ready = later_of(plea.ready, jss_start_for_end(problem, choice, wish->least_end));
    if (jss_has(problem, JSS_HAS_MAX_WAITS) && has_teams) {
        plea.least_end =
            jss_max(plea.least_end, jss_least_end(problem, &placer->timetable, way->op).time);
    } else if (jss_has(problem, JSS_HAS_MAX_WAITS)) {
        JssLimit floor = jss_wait_floor(problem, &placer->timetable, choice);

        plea.ready = floor.time > plea.ready.time ? floor : plea.ready;
    }
    for (JssHeld held; (held = jss_next_held(placer, way->op, &at)).machine != JSS_NONE;)
        await_turn(&plea, held);
    jss_work(placer->host, 8);
    if (jss_is_on_station(problem, choice))
        return plea;
    plea.positions = (JssRange){jss_placed_from(placer, way->machine, plea.ready.time),
                                placer->queue_lengths[way->machine] + 1};
    if (wish->goes_last)
        plea.positions.first = plea.positions.end - 1;
    if (jss_has(problem, JSS_HAS_ZERO_DURATIONS))
        keep_steps_in_order(&plea);
    return plea;
}

static JssLimit latest_start(const JssPlea *plea, int position)
{
    return position == plea->stay ? plea->staying : plea->awaited;
}

/* When what comes before the position has left, or JSS_NEVER. */
static JssTime gap_free(const JssPlea *plea, int position, JssTime setup)
{
    const JssPlacer *placer = plea->placer;
    const JssProblem *problem = placer->problem;
    const JssMachine *machine = &problem->machines[plea->machine];
    int before = jss_placed_at(placer, plea->machine, position - 1);
    JssTime free = jss_machine_free(problem, &placer->timetable, plea->machine, before, plea->op);

    for (int i = machine->holds.first; i < machine->holds.end && before == JSS_NONE; i++) {
        int hold = problem->holds[i];

        if (!jss_waits_for_hold(problem, machine, i, plea->op, setup))
            continue;
        if (hold == plea->op)
            return JSS_NEVER;
        free = jss_max(free, jss_placed_start(placer, hold));
    }
    return free;
}

static JssTime setup_at(const JssPlea *plea, int position)
{
    const JssPlacer *placer = plea->placer;

    return jss_setup_after(placer->problem, &placer->timetable,
                           jss_placed_at(placer, plea->machine, position - 1), plea->choice)
        .duration;
}

/* The earliest start that the machine allows there, or JSS_NEVER. A team may need longer. */
static JssTime gap_start(const JssPlea *plea, int position)
{
    JssTime setup = setup_at(plea, position);
    JssTime free = gap_free(plea, position, setup);

    return free == JSS_NEVER ? free
                             : jss_setup_end(plea->placer->host, plea->placer->problem,
                                             plea->machine, free, setup);
}

/* The latest end that what comes after it allows, or JSS_NO_TIME. */
static JssTime gap_end(const JssPlea *plea, int position)
{
    const JssPlacer *placer = plea->placer;
    const JssProblem *problem = placer->problem;
    int after = jss_placed_at(placer, plea->machine, position);

    if (after == JSS_NONE)
        return JSS_NEVER;

    JssTime leave = jss_setup_start(
        placer->host, problem, plea->machine, jss_placed_start(placer, after),
        jss_setup_before(problem, &placer->timetable, plea->choice, after).duration);

    return jss_placed_start(placer, jss_opener(problem, plea->choice, after)) > leave ? JSS_NO_TIME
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
bool jss_is_in_swap(const JssPlacer *placer, int op)
{
    int other = op == JSS_NONE ? JSS_NONE : makes_way_for(placer, op);

    for (int i = 0; other != op && other != JSS_NONE && i < placer->problem->op_count; i++)
        other = makes_way_for(placer, other);
    return other != JSS_NONE;
}

static bool makes_forbidden_swap(const JssPlea *plea, JssPlacement place)
{
    JssPlacer *placer = plea->placer;
    int after = jss_placed_at(placer, plea->machine, place.position);

    if (placer->problem->allow_swaps || !jss_has(placer->problem, JSS_HAS_BLOCKING))
        return false;
    jss_place(placer, place);

    bool is_swap = jss_is_in_swap(placer, plea->op) || jss_is_in_swap(placer, after);

    jss_unplace(placer, plea->op);
    return is_swap;
}

static JssPlacement refusal(JssObstacle obstacle, int cause, JssTime miss)
{
    return (JssPlacement){.obstacle = obstacle, .cause = cause, .miss = miss};
}

static JssPlacement place_at(const JssPlea *plea, int position, JssSpan span)
{
    return (JssPlacement){
        .cause = JSS_NONE, .choice = plea->choice, .position = position, .span = span};
}

static JssPlacement position_on_station(const JssPlea *plea, JssPlacement place)
{
    const JssPlacer *placer = plea->placer;

    place.position = placer->problem->machines[plea->machine].kind == JSS_OPEN
                         ? placer->queue_lengths[plea->machine]
                         : jss_placed_from(placer, plea->machine, place.span.start + 1);
    return place;
}

/* The place, or what it is too late for. */
static JssPlacement if_in_time(const JssPlea *plea, JssPlacement place)
{
    const JssProblem *problem = plea->placer->problem;
    JssLimit awaited = latest_start(plea, place.position);
    JssLimit needed = plea->needed;
    JssSpan span = place.span;

    if (jss_has(problem, JSS_HAS_TEAMS) && jss_overlaps(problem, plea->choice)) {
        JssTeam team;

        jss_form_team(&team, problem, plea->choice, place.team, JSS_MOST_NEEDS);
        needed = earlier_limit(needed, jss_lots_needed(plea, &team));
    }
    if (span.start > awaited.time)
        return refusal(JSS_BLOCKS_OTHER, awaited.cause, span.start - awaited.time);
    if (span.end > needed.time)
        return refusal(JSS_TOO_LATE, needed.cause, span.end - needed.time);
    if (!jss_has(problem, JSS_HAS_LIMITS))
        return place;

    JssLimit patience = jss_wait_limit(problem, &plea->placer->timetable, plea->op);
    JssTime miss = jss_window_miss(problem, plea->op, span);

    if (span.start > patience.time) {
        place.obstacle = JSS_WAITS_TOO_LONG;
        place.cause = patience.cause;
        place.miss = span.start - patience.time;
    } else if (miss > 0) {
        place.obstacle = JSS_PAST_LIMIT;
        place.miss = miss;
    }
    return place;
}

/* With teams: all that the plea allows at a position, before the turn that is there has a say. */
static JssGap gap_at(const JssPlea *plea, int position, JssSpan latest)
{
    return (JssGap){.free = jss_is_on_station(plea->placer->problem, plea->choice)
                                ? plea->placer->problem->machines[plea->machine].free_from
                                : gap_free(plea, position, setup_at(plea, position)),
                    .from = plea->ready.time,
                    .latest = latest};
}

static const JssSpan no_limit = {JSS_NEVER, JSS_NEVER};

static JssPlacement earliest_on_station(const JssPlea *plea)
{
    JssPlacement place = place_at(plea, 0, no_limit);

    if (!jss_has(plea->placer->problem, JSS_HAS_TEAMS))
        place.span = jss_station_fit(jss_placed_load(plea->placer, plea->machine), plea->choice,
                                     plea->ready.time);
    else if (!jss_staff_gap(plea, gap_at(plea, 0, no_limit), &place))
        return refusal(JSS_NO_GAP, JSS_NONE, 0);
    return position_on_station(plea, place);
}

static bool is_within_load(const JssPlea *plea, int position)
{
    const JssPlacer *placer = plea->placer;

    return jss_is_batched(placer->problem, plea->choice) && position > 0 &&
           jss_placed_start(placer, jss_placed_at(placer, plea->machine, position - 1)) ==
               jss_placed_start(placer, jss_placed_at(placer, plea->machine, position));
}

/* Whether op can have a turn of its own at the position. */
static bool fits_earliest(const JssPlea *plea, int position, JssPlacement *place)
{
    const JssPlacer *placer = plea->placer;
    const JssProblem *problem = placer->problem;
    JssTime end = gap_end(plea, position);

    if (end - problem->choices[plea->choice].duration <
        jss_max(
            plea->ready.time,
            jss_span(&placer->timetable, jss_placed_at(placer, plea->machine, position - 1)).end))
        return false;

    JssTime start = gap_start(plea, position);
    JssSpan span =
        jss_fit_from(placer->host, problem, plea->choice, jss_max(start, plea->ready.time));

    *place = place_at(plea, position, span);
    return start != JSS_NEVER && span.end <= end &&
           (!jss_has(problem, JSS_HAS_TEAMS) ||
            jss_fit_new_turn(plea, gap_at(plea, position, no_limit), place));
}

/* Whether it can be in the load that begins there. */
static bool joins(const JssPlea *plea, int position, JssSpan latest, bool may_grow,
                  JssPlacement *place)
{
    const JssPlacer *placer = plea->placer;

    if (!jss_is_batched(placer->problem, plea->choice) ||
        position >= placer->queue_lengths[plea->machine])
        return false;
    *place = place_at(plea, position, no_limit);
    return jss_join_load(plea, gap_at(plea, position, latest), may_grow, place);
}

static bool joins_mate(const JssPlea *plea, int mate, JssSpan latest, JssPlacement *place)
{
    const JssPlacer *placer = plea->placer;

    return mate != JSS_NONE && jss_is_placed(placer, mate) &&
           jss_placed_machine(placer, mate) == plea->machine &&
           joins(plea, jss_placed_from(placer, plea->machine, jss_placed_start(placer, mate)),
                 latest, true, place);
}

/* The first position from this one on whose neighbours are far enough apart. Most are not. */
static int next_wide_gap(const JssPlea *plea, int position)
{
    const JssPlacer *placer = plea->placer;
    const int32_t *queue = jss_placed_on(placer, plea->machine);
    JssTime duration = placer->problem->choices[plea->choice].duration;
    int first = position;

    while (position > 0 && position < placer->queue_lengths[plea->machine] &&
           jss_placed_start(placer, queue[position]) - duration <
               jss_span(&placer->timetable, queue[position - 1]).end)
        position++;
    jss_work(placer->host, (position - first) / 8);
    return position;
}

static JssPlacement find_earliest(const JssPlea *plea)
{
    JssPlacement place;

    if (jss_is_on_station(plea->placer->problem, plea->choice)) {
        place = earliest_on_station(plea);
        return jss_has_place(place) ? if_in_time(plea, place) : place;
    }
    if (joins_mate(plea, plea->wish->mate, no_limit, &place) &&
        if_in_time(plea, place).obstacle == JSS_NO_OBSTACLE)
        return place;
    for (int position = plea->positions.first; position < plea->positions.end; position++) {
        if (!jss_is_batched(plea->placer->problem, plea->choice))
            position = next_wide_gap(plea, position);
        jss_work(plea->placer->host, 2);
        if (position >= plea->positions.end || is_within_load(plea, position) ||
            !(fits_earliest(plea, position, &place) ||
              joins(plea, position, no_limit, false, &place)))
            continue;
        place = if_in_time(plea, place);
        if (place.obstacle == JSS_BLOCKS_OTHER && position < plea->stay)
            continue;
        if (!jss_has_place(place) || !makes_forbidden_swap(plea, place))
            return place;
    }
    return refusal(JSS_NO_GAP, JSS_NONE, 0);
}

JssPlacement jss_appended_place(JssPlacer *placer, int choice)
{
    JssWish wish = jss_wish(choice);
    JssPlea plea = make_plea(placer, &wish);
    int length = placer->queue_lengths[plea.machine];
    int last = jss_placed_at(placer, plea.machine, length - 1);
    JssPlacement place;

    if (jss_is_on_station(placer->problem, choice))
        return earliest_on_station(&plea);
    if (joins_mate(&plea, last, (JssSpan){jss_placed_start(placer, last), JSS_NEVER}, &place))
        return place;
    place = place_at(&plea, length, no_limit);
    if (!jss_fit_new_turn(&plea,
                          (JssGap){placer->free_times[plea.machine], 0, plea.ready.time, no_limit},
                          &place))
        jss_fail(placer->host, JSS_ERROR_INTERNAL, "a team has found no time", NULL, NULL);
    return place;
}

/* The latest start and end that its limits and all that waits for it allow. */
static JssSpan latest_run(const JssPlea *plea)
{
    const JssProblem *problem = plea->placer->problem;
    const JssTerms *terms = &problem->terms[plea->op];

    return (JssSpan){jss_min(terms->latest_start,
                             jss_wait_limit(problem, &plea->placer->timetable, plea->op).time),
                     jss_min(terms->deadline, plea->needed.time)};
}

static JssPlacement latest_on_station(const JssPlea *plea, JssSpan latest)
{
    JssPlacer *placer = plea->placer;
    const JssProblem *problem = placer->problem;
    JssPlacement place = place_at(plea, 0, no_limit);
    bool fits = false;

    latest.start = jss_min(latest.start, plea->awaited.time);
    if (jss_has(problem, JSS_HAS_TEAMS)) {
        fits = jss_staff_gap(plea, gap_at(plea, 0, latest), &place);
    } else {
        place.span =
            jss_station_fit_backward(jss_placed_load(placer, plea->machine), plea->choice, latest);
        fits = place.span.start >= plea->ready.time &&
               jss_stay_start(placer->host, problem, plea->choice, place.span.start) >=
                   problem->machines[plea->machine].free_from;
    }
    return fits ? position_on_station(plea, place) : refusal(JSS_NO_GAP, JSS_NONE, 0);
}

static bool fits_latest(const JssPlea *plea, int position, JssSpan latest, JssPlacement *place)
{
    const JssPlacer *placer = plea->placer;
    JssSpan span =
        jss_fit_backward(placer->host, placer->problem, plea->choice,
                         (JssSpan){latest.start, jss_min(latest.end, gap_end(plea, position))});

    *place = place_at(plea, position, span);
    return span.start >= plea->ready.time && span.start >= gap_start(plea, position) &&
           (!jss_has(placer->problem, JSS_HAS_TEAMS) ||
            jss_fit_new_turn(plea, gap_at(plea, position, latest), place));
}

static JssPlacement find_latest(const JssPlea *plea)
{
    JssPlacer *placer = plea->placer;
    JssSpan limit = latest_run(plea);
    JssSpan unhindered = jss_fit_backward(placer->host, placer->problem, plea->choice, limit);
    JssPlacement place;

    if (unhindered.start < plea->ready.time)
        return refusal(JSS_TOO_EARLY, plea->ready.cause, plea->ready.time - unhindered.start);
    if (plea->stay == JSS_NONE && plea->awaited.time < plea->ready.time)
        return refusal(JSS_BLOCKS_OTHER, plea->awaited.cause,
                       plea->ready.time - plea->awaited.time);
    if (jss_is_on_station(placer->problem, plea->choice))
        return latest_on_station(plea, limit);
    for (int position = (int)jss_min(plea->positions.end - 1,
                                     jss_placed_from(placer, plea->machine, limit.end + 1));
         position >= plea->positions.first; position--) {
        JssSpan latest = {jss_min(limit.start, latest_start(plea, position).time), limit.end};

        jss_work(placer->host, 4);
        if (!is_within_load(plea, position) &&
            (joins(plea, position, latest, false, &place) ||
             fits_latest(plea, position, latest, &place)) &&
            !makes_forbidden_swap(plea, place))
            return place;
    }
    return refusal(JSS_NO_GAP, JSS_NONE, 0);
}

JssPlacement jss_find_place(JssPlacer *placer, const JssWish *wish)
{
    JssPlea plea = make_plea(placer, wish);

    return wish->goes_back ? find_latest(&plea) : find_earliest(&plea);
}
