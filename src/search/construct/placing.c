/* What is placed: putting operations in, and taking them out. */
#include "search/construct/internal.h"

static int count_pools(const JssProblem *problem)
{
    return jss_has(problem, JSS_HAS_STATIONS | JSS_HAS_TEAMS) ? jss_pool_count(problem) : 0;
}

static void create_profiles(JssPlacer *placer)
{
    JssHost *host = placer->host;
    const JssProblem *problem = placer->problem;

    placer->profiles = JSS_NEW(host, JssProfile, jss_pool_count(problem));
    placer->empty_profiles = JSS_NEW(host, JssProfile, count_pools(problem));
    for (int pool = 0; pool < count_pools(problem); pool++) {
        int resource = pool - problem->machine_count;
        JssRange stays =
            resource < 0 ? problem->machines[pool].stays : problem->resources[resource].shortages;

        if (resource < 0 && problem->machines[pool].kind != JSS_STATION)
            continue;
        placer->profiles[pool] = jss_profile_create(host);
        placer->empty_profiles[pool] = jss_profile_create(host);
        for (int i = stays.first; i < stays.end; i++)
            jss_profile_add(host, &placer->empty_profiles[pool], problem->fixed_stays[i].span,
                            problem->fixed_stays[i].size);
    }
}

JssPlacer *jss_placer_create(JssHost *host, const JssProblem *problem)
{
    JssPlacer *placer = JSS_NEW(host, JssPlacer, 1);

    placer->host = host;
    placer->problem = problem;
    placer->timetable = jss_timetable_create(host, problem);
    placer->queues = JSS_NEW(host, int32_t, problem->choice_count);
    placer->queue_lengths = JSS_NEW(host, int32_t, problem->machine_count);
    placer->free_times = JSS_NEW(host, JssTime, problem->machine_count + 1) + 1;
    placer->stints = JSS_NEW(host, JssStints, 1);
    placer->stints->items = JSS_NEW(host, JssStint, 0);
    if (jss_has(problem, JSS_HAS_TEAMS)) {
        placer->rota = jss_rota_create(host, problem);
        placer->team_states = JSS_NEW(host, JssTeamState, problem->op_count);
        placer->scores = JSS_NEW(host, double, problem->candidate_count);
    }
    create_profiles(placer);
    jss_placer_clear(placer);
    return placer;
}

static void clear_profiles(JssPlacer *placer)
{
    for (int pool = 0; pool < count_pools(placer->problem); pool++)
        if (placer->profiles[pool].steps)
            jss_profile_copy(placer->host, &placer->profiles[pool], &placer->empty_profiles[pool]);
}

/* Has op take its room if it is on a station, or with a sign of -1 give it back. */
static void take_room(JssPlacer *placer, int op, int sign)
{
    const JssProblem *problem = placer->problem;
    int choice = placer->timetable.choice[op];
    int machine = problem->choices[choice].machine;
    JssSpan span = jss_span(&placer->timetable, op);

    if (problem->machines[machine].kind == JSS_STATION)
        jss_profile_add(
            placer->host, &placer->profiles[machine],
            (JssSpan){jss_stay_start(placer->host, problem, choice, span.start), span.end},
            (int64_t)sign * problem->choice_terms[choice].size);
}

void jss_placer_clear(JssPlacer *placer)
{
    const JssProblem *problem = placer->problem;

    jss_timetable_clear(problem, &placer->timetable);
    placer->stints->count = 0;
    clear_profiles(placer);
    for (int m = 0; m < problem->machine_count; m++) {
        placer->queue_lengths[m] = 0;
        placer->free_times[m] = problem->machines[m].free_from;
    }
    jss_work(placer->host, problem->machine_count + problem->op_count / 16);
}

static void find_free_time(JssPlacer *placer, int machine)
{
    const JssProblem *problem = placer->problem;
    JssRange holds = problem->machines[machine].holds;
    int last = jss_placed_at(placer, machine, placer->queue_lengths[machine] - 1);
    JssTime free = jss_takes_turns(&problem->machines[machine])
                       ? jss_machine_free(problem, &placer->timetable, machine, last, JSS_NONE)
                       : problem->machines[machine].free_from;

    for (int hold = holds.first; hold < holds.end; hold++)
        free = jss_max(free, jss_placed_start(placer, problem->holds[hold]));
    placer->free_times[machine] = free;
    jss_work(placer->host, 2 + holds.end - holds.first);
}

void jss_placer_load(JssPlacer *placer, const JssTimetable *timetable)
{
    const JssProblem *problem = placer->problem;

    jss_timetable_copy(problem, &placer->timetable, timetable);
    placer->stints->count = 0;
    jss_list_queues(placer->host, problem, timetable, placer->queues, placer->queue_lengths);
    clear_profiles(placer);
    for (int op = 0; op < problem->op_count; op++)
        if (!jss_is_placed(placer, op))
            jss_set_span(placer->timetable.times, op, (JssSpan){JSS_NO_TIME, JSS_NO_TIME});
        else if (!jss_has(problem, JSS_HAS_TEAMS))
            take_room(placer, op, 1);
    if (jss_has(problem, JSS_HAS_TEAMS))
        jss_take_all_turns(placer);
    for (int m = 0; m < problem->machine_count; m++)
        find_free_time(placer, m);
}

JssHeld jss_next_held(const JssPlacer *placer, int op, int *at)
{
    const JssProblem *problem = placer->problem;
    int link_count = jss_has(problem, JSS_HAS_BLOCKING) ? jss_in_count(problem, op) : 0;
    int machine_count = problem->ops[op].held_machine == JSS_NONE ? 0 : problem->machine_count;

    while (*at < link_count) {
        JssLink link = jss_link_in(problem, op, (*at)++);

        if (link.is_route && jss_is_placed(placer, link.op) &&
            problem->machines[jss_placed_machine(placer, link.op)].blocking)
            return (JssHeld){jss_placed_machine(placer, link.op), link.op};
    }
    while (*at < link_count + machine_count) {
        int machine = (*at)++ - link_count;
        JssRange holds = problem->machines[machine].holds;

        jss_work(placer->host, 1 + holds.end - holds.first);
        for (int i = holds.first; i < holds.end; i++)
            if (problem->holds[i] == op)
                return (JssHeld){machine, JSS_NONE};
    }
    return (JssHeld){JSS_NONE, JSS_NONE};
}

static void update_free_times(JssPlacer *placer, int op)
{
    int at = 0;

    find_free_time(placer, jss_placed_machine(placer, op));
    for (JssHeld held; (held = jss_next_held(placer, op, &at)).machine != JSS_NONE;)
        find_free_time(placer, held.machine);
}

void jss_place(JssPlacer *placer, JssPlacement place)
{
    const JssChoice *way = &placer->problem->choices[place.choice];
    int32_t *slot = jss_placed_on(placer, way->machine) + place.position;
    int later = placer->queue_lengths[way->machine]++ - place.position;

    JSS_ASSERT(jss_has_place(place) && !jss_is_placed(placer, way->op) && later >= 0);
    memmove(slot + 1, slot, (size_t)later * sizeof *slot);
    *slot = way->op;
    placer->timetable.choice[way->op] = place.choice;
    placer->timetable.position[way->op] = place.position;
    if (jss_has(placer->problem, JSS_HAS_TEAMS)) {
        jss_take_turn(placer, &place);
    } else {
        jss_set_span(placer->timetable.times, way->op, place.span);
        take_room(placer, way->op, 1);
    }
    update_free_times(placer, way->op);
    jss_work(placer->host, later / 32);
}

void jss_unplace(JssPlacer *placer, int op)
{
    JSS_ASSERT(jss_is_placed(placer, op));

    int machine = jss_placed_machine(placer, op);
    int position = jss_placed_position(placer, op);
    int32_t *slot = jss_placed_on(placer, machine) + position;
    int later = placer->queue_lengths[machine] - 1 - position;

    if (jss_has(placer->problem, JSS_HAS_TEAMS))
        jss_give_turn_back(placer, op, position);
    else
        take_room(placer, op, -1);
    placer->queue_lengths[machine]--;
    memmove(slot, slot + 1, (size_t)later * sizeof *slot);
    placer->timetable.position[op] = JSS_NONE;
    jss_set_span(placer->timetable.times, op, (JssSpan){JSS_NO_TIME, JSS_NO_TIME});
    update_free_times(placer, op);
    jss_work(placer->host, later / 32);
}

/* Without teams: whether the operation after this place could be set up if that were empty. */
static bool can_be_spared(const JssPlacer *placer, const JssPlacement *place)
{
    const JssProblem *problem = placer->problem;
    const JssTimetable *timetable = &placer->timetable;
    int machine = problem->choices[place->choice].machine;
    int before = jss_placed_at(placer, machine, place->position - 1);
    int after = jss_placed_at(placer, machine, place->position + 1);

    if (after == JSS_NONE || jss_is_on_station(problem, place->choice))
        return true;

    JssTime setup = jss_setup_after(problem, timetable, before, timetable->choice[after]).duration;
    JssTime free = jss_machine_free(problem, timetable, machine, before, after);
    JssRange holds = problem->machines[machine].holds;

    for (int hold = holds.first; hold < holds.end && before == JSS_NONE; hold++)
        free = jss_max(free, jss_placed_start(placer, problem->holds[hold]));
    return jss_setup_end(placer->host, problem, machine, free, setup) <=
           jss_placed_start(placer, after);
}

bool jss_lift(JssPlacer *placer, int op, JssPlacement *place)
{
    int machine = jss_placed_machine(placer, op);

    *place = (JssPlacement){.cause = JSS_NONE,
                            .choice = placer->timetable.choice[op],
                            .position = jss_placed_position(placer, op),
                            .span = jss_span(&placer->timetable, op)};
    if (jss_has(placer->problem, JSS_HAS_TEAMS) ? !jss_loosen_turn(placer, op, place)
                                                : !can_be_spared(placer, place))
        return false;
    jss_unplace(placer, op);
    if (placer->problem->allow_swaps ||
        !jss_is_in_swap(placer, jss_placed_at(placer, machine, place->position)))
        return true;
    jss_place(placer, *place);
    return false;
}

JssSpan jss_appended_stay(const JssPlacer *placer, int choice)
{
    const JssProblem *problem = placer->problem;
    int machine = problem->choices[choice].machine;
    JssTime ready = jss_job_ready(problem, &placer->timetable, choice).time;

    if (problem->machines[machine].kind == JSS_STATION)
        ready = jss_max(
            ready, jss_placed_start(
                       placer, jss_placed_at(placer, machine, placer->queue_lengths[machine] - 1)));
    return jss_station_fit(jss_placed_load(placer, machine), choice, ready);
}

/* When a station first has any room, at `time` or later. */
static JssTime first_room(const JssPlacer *placer, int machine, JssTime time)
{
    JssSpan full =
        jss_profile_crowd(placer->host, &placer->profiles[machine], (JssSpan){time, time + 1},
                          placer->problem->machines[machine].capacity - 1);

    return full.start == full.end ? time : full.end;
}

static void find_station_free_time(JssPlacer *placer, int op)
{
    int machine = jss_placed_machine(placer, op);
    const JssMachine *row = &placer->problem->machines[machine];

    if (!jss_takes_turns(row))
        placer->free_times[machine] =
            row->kind == JSS_OPEN ? row->free_from
                                  : first_room(placer, machine, jss_placed_start(placer, op));
}

/* Mends the free times after an operation of a real routing has been appended. */
static void finish_append(JssPlacer *placer, int op)
{
    take_room(placer, op, 1);
    if (jss_has(placer->problem, JSS_HAS_BLOCKED_JOINS))
        update_free_times(placer, op);
    find_station_free_time(placer, op);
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
    if (JSS_UNLIKELY(!jss_fits_list(placer->problem, JSS_CLASSIC_FEATURES)))
        finish_append(placer, way->op);
}

void jss_append(JssPlacer *placer, int choice)
{
    if (JSS_UNLIKELY(jss_has(placer->problem, JSS_HAS_TEAMS))) {
        jss_place(placer, jss_appended_place(placer, choice));
        find_station_free_time(placer, placer->problem->choices[choice].op);
        return;
    }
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
    const JssFeatures extras = JSS_HAS_SETUPS | JSS_HAS_TRANSPORTS | JSS_HAS_DOWNTIMES |
                               JSS_HAS_PRECEDENCES | ~JSS_CLASSIC_FEATURES;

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

    if (jss_has(problem, JSS_HAS_HANDOVER | JSS_HAS_STARTERS))
        jss_name_all_stints(placer);
    timetable->value = jss_timetable_job_term(problem, timetable);
    timetable->excess = 0;
    for (int op = 0; op < problem->op_count && jss_has(problem, JSS_HAS_LIMITS); op++)
        timetable->excess += jss_excess(problem, timetable, op, jss_span(timetable, op));
    for (int m = 0; m < problem->machine_count; m++) {
        const int32_t *queue = jss_placed_on(placer, m);
        int length = placer->queue_lengths[m];

        for (int position = 0; position < length; position++, count++)
            timetable->position[queue[position]] = position;
        timetable->value += jss_queue_cost(placer->host, problem, timetable, queue, length);
        jss_work(placer->host, 1 + length / 2);
    }
    JSS_ASSERT(count == problem->op_count);
    return timetable;
}
