/* Finding a place: the gaps of a machine are tried in turn, against all that is placed. */
#include "search/construct/internal.h"

static JssLimit earlier_limit(JssLimit a, JssLimit b)
{
    return b.time < a.time ? b : a;
}

/* The operation next in turn on a machine that the job holds has its start already. */
static void await_turn(JssPlacing *placing, JssHeld held)
{
    const JssPlacer *placer = placing->placer;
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

    if (held.machine == placing->machine && position > placing->stay) {
        placing->stay = position;
        placing->staying = placing->awaited;
    } else {
        placing->staying = earlier_limit(placing->staying, turn);
    }
    placing->awaited = earlier_limit(placing->awaited, turn);
}

/* Times alone do not keep a job's steps in order on one machine if they have no duration. */
static void keep_steps_in_order(JssPlacing *placing)
{
    const JssPlacer *placer = placing->placer;
    const JssJob *job = &placer->problem->jobs[placer->problem->ops[placing->op].job];
    JssRange *positions = &placing->positions;

    for (int op = job->first_op; op <= job->last_op; op++) {
        jss_work(placer->host, 1);
        if (!jss_is_placed(placer, op) || jss_placed_machine(placer, op) != placing->machine)
            continue;
        if (jss_leads_to(placer->host, placer->problem, op, placing->op))
            positions->first = (int)jss_max(positions->first, jss_placed_position(placer, op) + 1);
        else if (jss_leads_to(placer->host, placer->problem, placing->op, op))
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
static JssPlacing make_placing(JssPlacer *placer, const JssPlacementQuery *query)
{
    const JssProblem *problem = placer->problem;
    int choice = query->choice;
    JssSpan window = query->window;
    bool has_teams = jss_has(problem, JSS_HAS_TEAMS);
    const JssChoice *way = &problem->choices[choice];
    JssPlacing placing = {.placer = placer,
                          .query = query,
                          .least_end = query->least_end,
                          .choice = choice,
                          .op = way->op,
                          .machine = way->machine,
                          .ready = later_of(jss_job_ready(problem, &placer->timetable, choice),
                                            jss_max(window.start, way->earliest)),
                          .needed =
                              earlier_of(has_teams && jss_overlaps(problem, choice)
                                             ? (JssLimit){JSS_NEVER, JSS_NONE}
                                             : jss_job_needed(problem, &placer->timetable, choice),
                                         jss_min(window.end, problem->latest_floor)),
                          .awaited = {JSS_NEVER, JSS_NONE},
                          .stay = JSS_NONE,
                          .staying = {JSS_NEVER, JSS_NONE}};
    int at = 0;

    JSS_ASSERT(jss_fits_list(problem, JSS_PLACING_FEATURES) && !jss_is_placed(placer, way->op));
    JSS_ASSERT(window.start <= JSS_NEVER && window.end >= JSS_NO_TIME);
    if (!has_teams && query->least_end > JSS_NO_TIME)
        placing.ready =
            later_of(placing.ready, jss_start_for_end(problem, choice, query->least_end));
    if (jss_has(problem, JSS_HAS_MAX_WAITS) && has_teams) {
        placing.least_end =
            jss_max(placing.least_end, jss_least_end(problem, &placer->timetable, way->op).time);
    } else if (jss_has(problem, JSS_HAS_MAX_WAITS)) {
        JssLimit floor = jss_wait_floor(problem, &placer->timetable, choice);

        placing.ready = floor.time > placing.ready.time ? floor : placing.ready;
    }
    for (JssHeld held; (held = jss_next_held(placer, way->op, &at)).machine != JSS_NONE;)
        await_turn(&placing, held);
    jss_work(placer->host, 8);
    if (jss_is_on_station(problem, choice))
        return placing;
    placing.positions = (JssRange){jss_placed_from(placer, way->machine, placing.ready.time),
                                   placer->queue_lengths[way->machine] + 1};
    if (query->goes_last)
        placing.positions.first = placing.positions.end - 1;
    if (jss_has(problem, JSS_HAS_ZERO_DURATIONS))
        keep_steps_in_order(&placing);
    return placing;
}

static JssLimit latest_start(const JssPlacing *placing, int position)
{
    return position == placing->stay ? placing->staying : placing->awaited;
}

/* When what comes before the position has left, or JSS_NEVER. */
static JssTime gap_free(const JssPlacing *placing, int position, JssTime setup)
{
    const JssPlacer *placer = placing->placer;
    const JssProblem *problem = placer->problem;
    const JssMachine *machine = &problem->machines[placing->machine];
    int before = jss_placed_at(placer, placing->machine, position - 1);
    JssTime free =
        jss_machine_free(problem, &placer->timetable, placing->machine, before, placing->op);

    for (int i = machine->holds.first; i < machine->holds.end && before == JSS_NONE; i++) {
        int hold = problem->holds[i];

        if (!jss_waits_for_hold(problem, machine, i, placing->op, setup))
            continue;
        if (hold == placing->op)
            return JSS_NEVER;
        free = jss_max(free, jss_placed_start(placer, hold));
    }
    return free;
}

static JssTime setup_at(const JssPlacing *placing, int position)
{
    const JssPlacer *placer = placing->placer;

    return jss_setup_after(placer->problem, &placer->timetable,
                           jss_placed_at(placer, placing->machine, position - 1), placing->choice)
        .duration;
}

/* The earliest start that the machine allows there, or JSS_NEVER. A team may need longer. */
static JssTime gap_start(const JssPlacing *placing, int position)
{
    JssTime setup = setup_at(placing, position);
    JssTime free = gap_free(placing, position, setup);

    return free == JSS_NEVER ? free
                             : jss_setup_end(placing->placer->host, placing->placer->problem,
                                             placing->machine, free, setup);
}

/* The latest end that what comes after it allows, or JSS_NO_TIME. */
static JssTime gap_end(const JssPlacing *placing, int position)
{
    const JssPlacer *placer = placing->placer;
    const JssProblem *problem = placer->problem;
    int after = jss_placed_at(placer, placing->machine, position);

    if (after == JSS_NONE)
        return JSS_NEVER;

    JssTime leave = jss_setup_start(
        placer->host, problem, placing->machine, jss_placed_start(placer, after),
        jss_setup_before(problem, &placer->timetable, placing->choice, after).duration);

    return jss_placed_start(placer, jss_opener(problem, placing->choice, after)) > leave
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
bool jss_is_in_swap(const JssPlacer *placer, int op)
{
    int other = op == JSS_NONE ? JSS_NONE : makes_way_for(placer, op);

    for (int i = 0; other != op && other != JSS_NONE && i < placer->problem->op_count; i++)
        other = makes_way_for(placer, other);
    return other != JSS_NONE;
}

static bool makes_forbidden_swap(const JssPlacing *placing, JssPlacement place)
{
    JssPlacer *placer = placing->placer;
    int after = jss_placed_at(placer, placing->machine, place.position);

    if (placer->problem->allow_swaps || !jss_has(placer->problem, JSS_HAS_BLOCKING))
        return false;
    jss_place(placer, place);

    bool is_swap = jss_is_in_swap(placer, placing->op) || jss_is_in_swap(placer, after);

    jss_unplace(placer, placing->op);
    return is_swap;
}

static JssPlacement refusal(JssObstacle obstacle, int cause, JssTime miss)
{
    return (JssPlacement){.obstacle = obstacle, .cause = cause, .miss = miss};
}

static JssPlacement place_at(const JssPlacing *placing, int position, JssSpan span)
{
    return (JssPlacement){
        .cause = JSS_NONE, .choice = placing->choice, .position = position, .span = span};
}

static JssPlacement position_on_station(const JssPlacing *placing, JssPlacement place)
{
    const JssPlacer *placer = placing->placer;

    place.position = placer->problem->machines[placing->machine].kind == JSS_OPEN
                         ? placer->queue_lengths[placing->machine]
                         : jss_placed_from(placer, placing->machine, place.span.start + 1);
    return place;
}

/* The place, or what it is too late for. */
static JssPlacement if_in_time(const JssPlacing *placing, JssPlacement place)
{
    const JssProblem *problem = placing->placer->problem;
    JssLimit awaited = latest_start(placing, place.position);
    JssLimit needed = placing->needed;
    JssSpan span = place.span;

    if (jss_has(problem, JSS_HAS_TEAMS) && jss_overlaps(problem, placing->choice)) {
        JssTeam team;

        jss_form_team(&team, problem, placing->choice, place.team, JSS_MOST_NEEDS);
        needed = earlier_limit(needed, jss_lots_needed(placing, &team));
    }
    if (span.start > awaited.time)
        return refusal(JSS_BLOCKS_OTHER, awaited.cause, span.start - awaited.time);
    if (span.end > needed.time)
        return refusal(JSS_TOO_LATE, needed.cause, span.end - needed.time);
    if (!jss_has(problem, JSS_HAS_LIMITS))
        return place;

    JssLimit patience = jss_wait_limit(problem, &placing->placer->timetable, placing->op);
    JssTime miss = jss_limit_miss(problem, placing->op, span);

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

/* With teams: all that the placing allows at a position, before the turn that is there has a say.
 */
static JssGap gap_at(const JssPlacing *placing, int position, JssSpan latest)
{
    return (JssGap){.free = jss_is_on_station(placing->placer->problem, placing->choice)
                                ? placing->placer->problem->machines[placing->machine].free_from
                                : gap_free(placing, position, setup_at(placing, position)),
                    .from = placing->ready.time,
                    .latest = latest};
}

static const JssSpan no_limit = {JSS_NEVER, JSS_NEVER};

static JssPlacement earliest_on_station(const JssPlacing *placing)
{
    JssPlacement place = place_at(placing, 0, no_limit);

    if (!jss_has(placing->placer->problem, JSS_HAS_TEAMS))
        place.span = jss_station_fit(jss_placed_load(placing->placer, placing->machine),
                                     placing->choice, placing->ready.time);
    else if (!jss_staff_gap(placing, gap_at(placing, 0, no_limit), &place))
        return refusal(JSS_NO_GAP, JSS_NONE, 0);
    return position_on_station(placing, place);
}

static bool is_within_load(const JssPlacing *placing, int position)
{
    const JssPlacer *placer = placing->placer;

    return jss_is_batched(placer->problem, placing->choice) && position > 0 &&
           jss_placed_start(placer, jss_placed_at(placer, placing->machine, position - 1)) ==
               jss_placed_start(placer, jss_placed_at(placer, placing->machine, position));
}

/* Whether op can have a turn of its own at the position. */
static bool fits_earliest(const JssPlacing *placing, int position, JssPlacement *place)
{
    const JssPlacer *placer = placing->placer;
    const JssProblem *problem = placer->problem;
    JssTime end = gap_end(placing, position);

    if (end - problem->choices[placing->choice].duration <
        jss_max(placing->ready.time,
                jss_span(&placer->timetable, jss_placed_at(placer, placing->machine, position - 1))
                    .end))
        return false;

    JssTime start = gap_start(placing, position);
    JssSpan span =
        jss_fit_from(placer->host, problem, placing->choice, jss_max(start, placing->ready.time));

    *place = place_at(placing, position, span);
    return start != JSS_NEVER && span.end <= end &&
           (!jss_has(problem, JSS_HAS_TEAMS) ||
            jss_fit_new_turn(placing, gap_at(placing, position, no_limit), place));
}

/* Whether it can be in the load that begins there. */
static bool joins(const JssPlacing *placing, int position, JssSpan latest, bool may_grow,
                  JssPlacement *place)
{
    const JssPlacer *placer = placing->placer;

    if (!jss_is_batched(placer->problem, placing->choice) ||
        position >= placer->queue_lengths[placing->machine])
        return false;
    *place = place_at(placing, position, no_limit);
    return jss_join_load(placing, gap_at(placing, position, latest), may_grow, place);
}

static bool joins_mate(const JssPlacing *placing, int mate, JssSpan latest, JssPlacement *place)
{
    const JssPlacer *placer = placing->placer;

    return mate != JSS_NONE && jss_is_placed(placer, mate) &&
           jss_placed_machine(placer, mate) == placing->machine &&
           joins(placing, jss_placed_from(placer, placing->machine, jss_placed_start(placer, mate)),
                 latest, true, place);
}

/* The first position from this one on whose neighbours are far enough apart. Most are not. */
static int next_wide_gap(const JssPlacing *placing, int position)
{
    const JssPlacer *placer = placing->placer;
    const int32_t *queue = jss_placed_on(placer, placing->machine);
    JssTime duration = placer->problem->choices[placing->choice].duration;
    int first = position;

    while (position > 0 && position < placer->queue_lengths[placing->machine] &&
           jss_placed_start(placer, queue[position]) - duration <
               jss_span(&placer->timetable, queue[position - 1]).end)
        position++;
    jss_work(placer->host, (position - first) / 8);
    return position;
}

static JssPlacement find_earliest(const JssPlacing *placing)
{
    JssPlacement place;

    if (jss_is_on_station(placing->placer->problem, placing->choice)) {
        place = earliest_on_station(placing);
        return jss_has_place(place) ? if_in_time(placing, place) : place;
    }
    if (joins_mate(placing, placing->query->mate, no_limit, &place) &&
        if_in_time(placing, place).obstacle == JSS_NO_OBSTACLE)
        return place;
    for (int position = placing->positions.first; position < placing->positions.end; position++) {
        if (!jss_is_batched(placing->placer->problem, placing->choice))
            position = next_wide_gap(placing, position);
        jss_work(placing->placer->host, 2);
        if (position >= placing->positions.end || is_within_load(placing, position) ||
            !(fits_earliest(placing, position, &place) ||
              joins(placing, position, no_limit, false, &place)))
            continue;
        place = if_in_time(placing, place);
        if (place.obstacle == JSS_BLOCKS_OTHER && position < placing->stay)
            continue;
        if (!jss_has_place(place) || !makes_forbidden_swap(placing, place))
            return place;
    }
    return refusal(JSS_NO_GAP, JSS_NONE, 0);
}

JssPlacement jss_appended_place(JssPlacer *placer, int choice)
{
    JssPlacementQuery query = jss_placement_query(choice);
    JssPlacing placing = make_placing(placer, &query);
    int length = placer->queue_lengths[placing.machine];
    int last = jss_placed_at(placer, placing.machine, length - 1);
    JssPlacement place;

    if (jss_is_on_station(placer->problem, choice))
        return earliest_on_station(&placing);
    if (joins_mate(&placing, last, (JssSpan){jss_placed_start(placer, last), JSS_NEVER}, &place))
        return place;
    place = place_at(&placing, length, no_limit);
    if (!jss_fit_new_turn(
            &placing,
            (JssGap){placer->free_times[placing.machine], 0, placing.ready.time, no_limit}, &place))
        jss_fail(placer->host, JSS_ERROR_INTERNAL, "a team has found no time", NULL, NULL);
    return place;
}

JssSpan jss_appended_team_span(JssPlacer *placer, int choice)
{
    int count = placer->stints->count;
    JssSpan span = jss_appended_place(placer, choice).span;

    placer->stints->count = count;
    return span;
}

/* The latest start and end that its limits and all that waits for it allow. */
static JssSpan latest_run(const JssPlacing *placing)
{
    const JssProblem *problem = placing->placer->problem;
    const JssTerms *terms = &problem->terms[placing->op];

    return (JssSpan){
        jss_min(terms->latest_start,
                jss_wait_limit(problem, &placing->placer->timetable, placing->op).time),
        jss_min(terms->deadline, placing->needed.time)};
}

static JssPlacement latest_on_station(const JssPlacing *placing, JssSpan latest)
{
    JssPlacer *placer = placing->placer;
    const JssProblem *problem = placer->problem;
    JssPlacement place = place_at(placing, 0, no_limit);
    bool fits = false;

    latest.start = jss_min(latest.start, placing->awaited.time);
    if (jss_has(problem, JSS_HAS_TEAMS)) {
        fits = jss_staff_gap(placing, gap_at(placing, 0, latest), &place);
    } else {
        place.span = jss_station_fit_backward(jss_placed_load(placer, placing->machine),
                                              placing->choice, latest);
        fits = place.span.start >= placing->ready.time &&
               jss_stay_start(placer->host, problem, placing->choice, place.span.start) >=
                   problem->machines[placing->machine].free_from;
    }
    return fits ? position_on_station(placing, place) : refusal(JSS_NO_GAP, JSS_NONE, 0);
}

static bool fits_latest(const JssPlacing *placing, int position, JssSpan latest,
                        JssPlacement *place)
{
    const JssPlacer *placer = placing->placer;
    JssSpan span =
        jss_fit_backward(placer->host, placer->problem, placing->choice,
                         (JssSpan){latest.start, jss_min(latest.end, gap_end(placing, position))});

    *place = place_at(placing, position, span);
    return span.start >= placing->ready.time && span.start >= gap_start(placing, position) &&
           (!jss_has(placer->problem, JSS_HAS_TEAMS) ||
            jss_fit_new_turn(placing, gap_at(placing, position, latest), place));
}

static JssPlacement find_latest(const JssPlacing *placing)
{
    JssPlacer *placer = placing->placer;
    JssSpan limit = latest_run(placing);
    JssSpan unhindered = jss_fit_backward(placer->host, placer->problem, placing->choice, limit);
    JssPlacement place;

    if (unhindered.start < placing->ready.time)
        return refusal(JSS_TOO_EARLY, placing->ready.cause, placing->ready.time - unhindered.start);
    if (placing->stay == JSS_NONE && placing->awaited.time < placing->ready.time)
        return refusal(JSS_BLOCKS_OTHER, placing->awaited.cause,
                       placing->ready.time - placing->awaited.time);
    if (jss_is_on_station(placer->problem, placing->choice))
        return latest_on_station(placing, limit);
    for (int position = (int)jss_min(placing->positions.end - 1,
                                     jss_placed_from(placer, placing->machine, limit.end + 1));
         position >= placing->positions.first; position--) {
        JssSpan latest = {jss_min(limit.start, latest_start(placing, position).time), limit.end};

        jss_work(placer->host, 4);
        if (!is_within_load(placing, position) &&
            (joins(placing, position, latest, false, &place) ||
             fits_latest(placing, position, latest, &place)) &&
            !makes_forbidden_swap(placing, place))
            return place;
    }
    return refusal(JSS_NO_GAP, JSS_NONE, 0);
}

JssPlacement jss_find_place(JssPlacer *placer, const JssPlacementQuery *query)
{
    JssPlacing placing = make_placing(placer, query);

    return query->goes_back ? find_latest(&placing) : find_earliest(&placing);
}
