/*
 * Turns with teams. A new turn changes the setup of the one after it, and an operation that joins a
 * load changes that load. Each operation keeps how it found them, so that it can be taken out
 * again.
 */
#include "search/construct/internal.h"

typedef struct Turn {
    const int32_t *ops;
    int count; /* 0 if there is none */
} Turn;

static Turn turn_at(const JssPlacer *placer, int machine, int position)
{
    if (position >= placer->queue_lengths[machine] ||
        !jss_takes_turns(&placer->problem->machines[machine]))
        return (Turn){jss_placed_on(placer, machine), 0};

    JssRange range = jss_placed_turn(placer, machine, position);

    return (Turn){jss_placed_on(placer, machine) + range.first, range.end - range.first};
}

static JssTeamRun run_of(const JssPlacer *placer, int op)
{
    const JssTeamState *state = &placer->team_states[op];

    return (JssTeamRun){{placer->timetable.setup_starts[op], state->setup_end},
                        jss_span(&placer->timetable, op),
                        {state->stints[0], state->stints[1]}};
}

static void set_own_run(JssPlacement *place, JssTeamRun run)
{
    place->setup = run.setup;
    place->span = run.work;
    memcpy(place->stints, run.stints, sizeof run.stints);
}

static void set_next_setup(JssPlacement *place, JssTeamRun run)
{
    place->next_setup = run.setup;
    place->next_stints = run.stints[JSS_SETUP];
}

static void set_run(JssPlacer *placer, Turn turn, JssTeamRun run)
{
    for (const int32_t *op = turn.ops; op < turn.ops + turn.count; op++) {
        placer->timetable.setup_starts[*op] = run.setup.start;
        placer->team_states[*op].setup_end = run.setup.end;
        memcpy(placer->team_states[*op].stints, run.stints, sizeof run.stints);
        jss_set_span(placer->timetable.times, *op, run.work);
    }
}

static void form(JssTeam *team, const JssPlacer *placer, Turn turn)
{
    jss_form_turn(team, placer->host, placer->problem, &placer->timetable, turn.ops, turn.count);
}

/* Makes the hours of the team exact for the run. They are allocated. */
static void follow_run(const JssPlacer *placer, JssTeam *team, JssTeamRun run)
{
    JssSpan spans[] = {[JSS_WORK] = run.work, [JSS_SETUP] = {run.setup.start, run.work.start}};

    for (JssPhase phase = 0; phase < JSS_PHASE_COUNT; phase++)
        jss_follow_stints(placer->host, placer->problem, team, phase,
                          placer->stints->items + run.stints[phase].first,
                          run.stints[phase].end - run.stints[phase].first, spans[phase]);
}

static void take_run(JssPlacer *placer, const JssTeam *team, JssTeamRun run, int sign)
{
    if (team->duty_count == 0) {
        jss_team_take(placer->host, team, placer->profiles, run, sign);
        return;
    }

    JssMark mark = jss_mark(placer->host);
    JssTeam exact = *team;

    follow_run(placer, &exact, run);
    jss_team_take(placer->host, &exact, placer->profiles, run, sign);
    for (JssPhase phase = 0; phase < JSS_PHASE_COUNT; phase++)
        jss_take_stints(placer->host, placer->problem, &exact, placer->profiles, phase,
                        placer->stints->items + run.stints[phase].first,
                        run.stints[phase].end - run.stints[phase].first,
                        phase == JSS_WORK ? run.work : run.setup, sign);
    jss_free_since(placer->host, mark);
}

static void take(JssPlacer *placer, Turn turn, int sign)
{
    JssTeam team;

    if (turn.count == 0)
        return;
    form(&team, placer, turn);
    take_run(placer, &team, run_of(placer, turn.ops[0]), sign);
}

/* What the turn takes before its work starts. */
static void take_setup(JssPlacer *placer, Turn turn, const JssTeam *team, int sign)
{
    JssTeamRun run = run_of(placer, turn.ops[0]);

    run.work.end = run.work.start;
    run.stints[JSS_WORK].end = run.stints[JSS_WORK].first;
    if (team->takes_setup)
        take_run(placer, team, run, sign);
}

static void move_setup(JssPlacer *placer, Turn turn, JssSpan setup, JssRange stints,
                       JssTeamCode code)
{
    if (turn.count == 0)
        return;

    JssTeamRun run = run_of(placer, turn.ops[0]);
    JssTeamCode *old_code = &placer->timetable.teams[turn.ops[0]];
    JssTeam team;

    /* A load keeps its teams, and may have been put in another order since. */
    code = turn.count == 1 ? code : *old_code;
    if (run.setup.start == setup.start && run.setup.end == setup.end && *old_code == code &&
        jss_range_is_empty(stints) && jss_range_is_empty(run.stints[JSS_SETUP]))
        return;
    form(&team, placer, turn);
    take_setup(placer, turn, &team, -1);
    run.setup = setup;
    run.stints[JSS_SETUP] = stints;
    set_run(placer, turn, run);
    *old_code = code;
    form(&team, placer, turn);
    take_setup(placer, turn, &team, 1);
}

void jss_take_turn(JssPlacer *placer, const JssPlacement *place)
{
    const JssChoice *way = &placer->problem->choices[place->choice];
    const int32_t *slot = jss_placed_on(placer, way->machine) + place->position;
    JssTeamState *state = &placer->team_states[way->op];
    Turn next = turn_at(placer, way->machine, place->position + 1);
    Turn own = {slot, 0};

    if (next.count > 0) {
        state->next_setup = run_of(placer, next.ops[0]).setup;
        state->next_stints = run_of(placer, next.ops[0]).stints[JSS_SETUP];
        state->next_team = placer->timetable.teams[next.ops[0]];
        move_setup(placer, next, place->next_setup, place->next_stints, place->next_team);
    }
    if (place->joins) {
        own = turn_at(placer, way->machine, place->position - 1);
        state->load = run_of(placer, own.ops[0]);
        take(placer, own, -1);
    }
    own.count++;
    placer->timetable.teams[way->op] = place->team;
    set_run(placer, own,
            (JssTeamRun){place->setup, place->span, {place->stints[0], place->stints[1]}});
    take(placer, own, 1);
}

void jss_give_turn_back(JssPlacer *placer, int op, int position)
{
    int machine = jss_placed_machine(placer, op);
    const JssTeamState *state = &placer->team_states[op];
    Turn own = jss_is_batched(placer->problem, placer->timetable.choice[op])
                   ? turn_at(placer, machine, position)
                   : (Turn){&op, 1};

    JSS_ASSERT(own.ops[own.count - 1] == op);
    move_setup(placer, turn_at(placer, machine, position + 1), state->next_setup,
               state->next_stints, state->next_team);
    take(placer, own, -1);
    own.count--;
    set_run(placer, own, state->load);
    take(placer, own, 1);
}

/* The setup into a choice at that position, without the choice's own. */
static JssTime changeover_at(const JssPlacer *placer, int machine, int position, int choice)
{
    int before = jss_placed_at(placer, machine, position - 1);

    return jss_setup_after(placer->problem, &placer->timetable, before, choice).duration -
           placer->problem->choice_terms[choice].own.duration;
}

/* Calls the action for each turn, with its team and the length of its setup. */
static void visit_turns(JssPlacer *placer,
                        void (*action)(JssPlacer *, Turn, const JssTeam *, JssTime setup))
{
    for (int m = 0; m < placer->problem->machine_count; m++)
        for (int position = placer->queue_lengths[m] - 1; position >= 0; position--) {
            JssRange range = jss_placed_turn(placer, m, position);
            Turn turn = {jss_placed_on(placer, m) + range.first, range.end - range.first};
            JssTeam team;

            position = range.first;
            form(&team, placer, turn);
            action(placer, turn, &team,
                   team.own_setup +
                       changeover_at(placer, m, position, placer->timetable.choice[turn.ops[0]]));
        }
}

static void take_loaded(JssPlacer *placer, Turn turn, const JssTeam *team, JssTime setup)
{
    JssTeamRun run = run_of(placer, turn.ops[0]);
    JssMark mark = jss_mark(placer->host);
    JssTeam exact = *team;

    for (JssPhase phase = 0; phase < JSS_PHASE_COUNT; phase++) {
        run.stints[phase].first = placer->stints->count;
        if (team->has_duties[phase])
            jss_list_stints(placer->host, placer->problem, &placer->timetable, turn.ops[0], phase,
                            placer->stints);
        run.stints[phase].end = placer->stints->count;
    }
    follow_run(placer, &exact, run);
    run.setup.end = jss_team_advance(placer->host, &exact, JSS_SETUP, run.setup.start, setup);
    jss_free_since(placer->host, mark);
    set_run(placer, turn, run);
    take_run(placer, team, run, 1);
}

void jss_take_all_turns(JssPlacer *placer)
{
    visit_turns(placer, take_loaded);
}

/* A load that has become shorter has stints to spare. */
void jss_name_all_stints(JssPlacer *placer)
{
    JssStints *kept = placer->stints;
    int count = kept->count;

    for (int op = 0; op < placer->problem->op_count; op++, kept->count = count) {
        JssTeamRun run = run_of(placer, op);

        for (JssPhase phase = 0; phase < JSS_PHASE_COUNT; phase++)
            for (int i = run.stints[phase].first; i < run.stints[phase].end; i++) {
                JssStint stint = kept->items[i];
                JssSpan span = phase == JSS_WORK ? run.work : run.setup;

                if (stint.from == JSS_NO_TIME || (stint.from < span.end && span.start < span.end))
                    JSS_PUSH(placer->host, *kept, stint);
            }
        jss_keep_stints(placer->problem, &placer->timetable, op, kept->items + count,
                        kept->count - count);
        jss_work(placer->host, 4 + 4 * (int64_t)(kept->count - count));
    }
}

/* Each of a load goes by its own team's hours, so those must agree while the load is at it. */
static bool is_in_step(const JssPlacer *placer, Turn turn, const JssTeam *team, JssTeamRun run,
                       JssTime setup)
{
    JssTeam own;

    for (int i = 0; i < turn.count && turn.count > 1 &&
                    team->hours[JSS_WORK].count + team->hours[JSS_SETUP].count > 2;
         i++) {
        form(&own, placer, (Turn){turn.ops + i, 1});
        if (own.hours[JSS_WORK].count == team->hours[JSS_WORK].count &&
            own.hours[JSS_SETUP].count == team->hours[JSS_SETUP].count && team->duty_count > 0)
            continue;
        if (team->duty_count > 0 ||
            jss_team_advance(placer->host, &own, JSS_WORK, run.work.start, team->work) !=
                run.work.end ||
            jss_team_advance(placer->host, &own, JSS_SETUP, run.setup.start, setup) !=
                run.setup.end)
            return false;
    }
    return true;
}

/* The latest setup for a turn whose present one takes nothing for now. */
static bool fit_latest_setup(const JssPlacer *placer, Turn turn, const JssTeam *team, JssTime free,
                             JssTime ticks, JssTeamRun *run)
{
    *run = run_of(placer, turn.ops[0]);
    if (!team->is_possible || (team->lacks_setter && ticks > 0) ||
        !jss_fit_late_setup(placer, team, (JssSpan){free, run->work.start}, ticks, run))
        return false;

    JssSpan crowd = jss_team_crowd(placer->host, team, placer->profiles,
                                   (JssSpan){run->setup.start, run->work.start});

    return crowd.start == crowd.end && is_in_step(placer, turn, team, *run, ticks);
}

static void delay_setup(JssPlacer *placer, Turn turn, const JssTeam *team, JssTime ticks)
{
    JssTeamRun run;

    take_setup(placer, turn, team, -1);
    if (fit_latest_setup(placer, turn, team, placer->timetable.setup_starts[turn.ops[0]], ticks,
                         &run))
        set_run(placer, turn, run);
    take_setup(placer, turn, team, 1);
}

void jss_delay_setups(JssPlacer *placer)
{
    visit_turns(placer, delay_setup);
}

/* The latest setup of the turn after a place. A single operation may get other setters. */
static bool refit_setup(const JssPlacer *placer, Turn turn, const JssTeam *team, JssTime free,
                        JssTime ticks, JssPlacement *place)
{
    const JssProblem *problem = placer->problem;
    int choice = placer->timetable.choice[turn.ops[0]];
    JssRange needs = jss_need_set(problem, choice)->needs;
    JssTeamCode code = place->next_team;
    JssTeam other;
    JssTeamRun run;
    bool fits = fit_latest_setup(placer, turn, team, free, ticks, &run);

    for (const JssNeed *need = problem->needs + needs.first;
         need < problem->needs + needs.end && turn.count == 1; need++)
        for (int i = need->candidates.first;
             i < need->candidates.end && !fits && need->is_for_setup && need->width > 0 &&
             !(need->is_roster && need->hands_over);
             i++) {
            code = jss_with_pick(need, place->next_team, i);
            jss_form_team(&other, problem, choice, code, JSS_MOST_NEEDS);
            fits = fit_latest_setup(placer, turn, &other, free, ticks, &run);
        }
    if (fits) {
        place->next_team = code;
        set_next_setup(place, run);
    }
    return fits;
}

/* Ends the gap where the next turn's setup can begin at the latest. False if it has no room. */
static bool push_next(const JssPlacing *placing, Turn next, const JssTeam *team, JssGap *gap,
                      JssPlacement *place)
{
    const JssPlacer *placer = placing->placer;
    const JssProblem *problem = placer->problem;
    const JssTimetable *timetable = &placer->timetable;
    int after = next.ops[0];
    JssTime free =
        jss_max(gap->free, jss_placed_start(placer, jss_opener(problem, placing->choice, after)));
    JssTime ticks = team->own_setup +
                    jss_setup_before(problem, timetable, placing->choice, after).duration -
                    problem->choice_terms[timetable->choice[after]].own.duration;

    place->next_team = timetable->teams[after];
    if (!refit_setup(placer, next, team, free, ticks, place))
        return false;
    gap->latest.end = jss_min(gap->latest.end, place->next_setup.start);

    /* Work of no duration takes its starter in the tick after its end. */
    if (jss_has(problem, JSS_HAS_STARTERS) && ticks > 0)
        gap->latest.start = jss_min(gap->latest.start, place->next_setup.start - 1);
    if (jss_is_batched(problem, placing->choice))
        gap->latest.start = jss_min(gap->latest.start, jss_placed_start(placer, after) - 1);
    return true;
}

bool jss_fit_new_turn(const JssPlacing *placing, JssGap gap, JssPlacement *place)
{
    JssPlacer *placer = placing->placer;
    Turn next = turn_at(placer, placing->machine, place->position);
    JssTeam team;

    gap.changeover = changeover_at(placer, placing->machine, place->position, placing->choice);
    if (jss_is_batched(placer->problem, placing->choice))
        gap.from = jss_max(
            gap.from,
            jss_placed_start(placer, jss_placed_at(placer, placing->machine, place->position - 1)) +
                1);
    if (next.count == 0)
        return jss_staff_gap(placing, gap, place);
    form(&team, placer, next);
    take_setup(placer, next, &team, -1);

    bool fits = push_next(placing, next, &team, &gap, place) && jss_staff_gap(placing, gap, place);

    take_setup(placer, next, &team, 1);
    return fits;
}

static bool has_room(const JssPlacing *placing, Turn load)
{
    const JssProblem *problem = placing->placer->problem;
    const int32_t *choices = placing->placer->timetable.choice;
    int64_t size = problem->choice_terms[placing->choice].size;

    if (problem->choices[choices[load.ops[0]]].family != problem->choices[placing->choice].family)
        return false;
    for (int i = 0; i < load.count; i++)
        size += problem->choice_terms[choices[load.ops[i]]].size;
    return size <= problem->machines[placing->machine].capacity;
}

/* The team that has most in common with that of a load's first operation. */
static JssTeamCode team_like(const JssPlacing *placing, int mate)
{
    const JssProblem *problem = placing->placer->problem;
    const JssTimetable *timetable = &placing->placer->timetable;
    const JssNeedSet *set = jss_need_set(problem, placing->choice);
    JssRange others = jss_need_set(problem, timetable->choice[mate])->needs;
    JssTeamCode code = set->first_team;

    for (const JssNeed *need = problem->needs + set->needs.first;
         need < problem->needs + set->needs.end; need++)
        for (const JssNeed *other = problem->needs + others.first;
             other < problem->needs + others.end; other++)
            for (int i = need->candidates.first;
                 i < need->candidates.end && need->name == other->name; i++) {
                if (problem->candidates[i].resource ==
                    problem->candidates[jss_pick(other, timetable->teams[mate])].resource)
                    code = jss_with_pick(need, code, i);
                jss_work(placing->placer->host, 1);
            }
    return code;
}

/* Narrows the gap to what breaks no rule for the load's operations, and no limit that they keep. */
static void respect_mates(const JssPlacing *placing, Turn load, JssGap *gap)
{
    const JssPlacer *placer = placing->placer;
    const JssProblem *problem = placer->problem;
    const JssTimetable *timetable = &placer->timetable;
    JssSpan span = jss_span(timetable, load.ops[0]);
    JssSpan latest = {JSS_NEVER, JSS_NEVER};

    for (const int32_t *op = load.ops; op < load.ops + load.count; op++) {
        int at = 0;

        latest.start = jss_min(latest.start, jss_min(problem->terms[*op].latest_start,
                                                     jss_wait_limit(problem, timetable, *op).time));
        latest.end = jss_min(
            latest.end, jss_min(problem->terms[*op].deadline,
                                jss_job_needed(problem, timetable, timetable->choice[*op]).time));
        if (jss_next_held(placer, *op, &at).machine != JSS_NONE)
            latest.start = span.start;
        for (int i = 0; i < jss_in_count(problem, placing->op); i++)
            if (jss_link_in(problem, placing->op, i).op == *op)
                latest = (JssSpan){span.start, span.end};
        for (int i = 0; i < jss_out_count(problem, placing->op); i++)
            if (jss_link_out(problem, placing->op, i).op == *op)
                latest = (JssSpan){span.start, span.end};
        jss_work(placer->host, 4);
    }
    gap->latest.start = jss_min(gap->latest.start, jss_max(latest.start, span.start));
    gap->latest.end = jss_min(gap->latest.end, jss_max(latest.end, span.end));
}

/* The load takes nothing for now, and op stands behind it in `ops`. */
static bool refit_load(const JssPlacing *placing, Turn load, JssGap gap, JssPlacement *place)
{
    JssPlacer *placer = placing->placer;
    JssTeam team;
    JssTeamRun run;

    placer->timetable.choice[placing->op] = placing->choice;
    placer->timetable.teams[placing->op] = place->team;
    form(&team, placer, load);
    if (team.is_possible && placing->least_end > JSS_NO_TIME)
        gap.from =
            jss_max(gap.from, jss_team_start_for_end(placer->host, &team, placing->least_end));
    if (!jss_fit_run(placing, &team, gap, &run) ||
        !is_in_step(placer, load, &team, run, gap.changeover + team.own_setup))
        return false;
    set_own_run(place, run);
    return true;
}

bool jss_join_load(const JssPlacing *placing, JssGap gap, bool may_grow, JssPlacement *place)
{
    JssPlacer *placer = placing->placer;
    Turn load = turn_at(placer, placing->machine, place->position);
    Turn next = turn_at(placer, placing->machine, place->position + load.count);
    JssSpan span = jss_span(&placer->timetable, load.ops[0]);

    if (!has_room(placing, load))
        return false;
    gap.changeover = changeover_at(placer, placing->machine, place->position, placing->choice);
    gap.from = jss_max(gap.from, span.start);
    if (may_grow)
        respect_mates(placing, load, &gap);
    else
        gap.latest =
            (JssSpan){jss_min(gap.latest.start, span.start), jss_min(gap.latest.end, span.end)};
    if (next.count > 0) {
        set_next_setup(place, run_of(placer, next.ops[0]));
        place->next_team = placer->timetable.teams[next.ops[0]];
        gap.latest.start = jss_min(gap.latest.start, jss_placed_start(placer, next.ops[0]) - 1);
        gap.latest.end = jss_min(gap.latest.end, place->next_setup.start);
    }
    if (gap.from > gap.latest.start)
        return false;
    place->position += load.count;
    place->joins = true;
    place->team = placing->query->team == JSS_ANY_TEAM ? team_like(placing, load.ops[0])
                                                       : placing->query->team;

    /* The queue has room for op, but its next element may be in use. */
    int32_t *slot = jss_placed_on(placer, placing->machine) + place->position;
    int32_t displaced = *slot;

    take(placer, load, -1);
    *slot = placing->op;

    bool fits = refit_load(placing, (Turn){load.ops, load.count + 1}, gap, place);

    *slot = displaced;
    take(placer, load, 1);
    return fits;
}

/* Finds the run of a load without its last operation. It stays within the one that it has. */
static bool shrink_load(JssPlacer *placer, Turn load, JssTime changeover, JssTeamRun *run)
{
    JssTeam whole;
    JssTeam rest;

    form(&whole, placer, load);
    form(&rest, placer, (Turn){load.ops, load.count - 1});
    if (rest.hours[JSS_WORK].count != whole.hours[JSS_WORK].count ||
        rest.hours[JSS_SETUP].count != whole.hours[JSS_SETUP].count)
        return false;
    *run = run_of(placer, load.ops[0]);

    JssMark mark = jss_mark(placer->host);

    follow_run(placer, &rest, *run);
    run->work.end = jss_team_advance(placer->host, &rest, JSS_WORK, run->work.start, rest.work);
    if (changeover + rest.own_setup == 0)
        run->setup.start = run->work.start;
    run->setup.end = jss_team_advance(placer->host, &rest, JSS_SETUP, run->setup.start,
                                      changeover + rest.own_setup);
    jss_free_since(placer->host, mark);
    return true;
}

/* Finds the setup of the next turn, if the one at the position were not there. */
static bool refit_next(JssPlacer *placer, int machine, int position, Turn next, JssPlacement *refit)
{
    int choice = placer->timetable.choice[next.ops[0]];
    JssTime changeover = changeover_at(placer, machine, position, choice);
    Turn own = {jss_placed_on(placer, machine) + position, 1};
    JssTeam team;

    if (changeover == changeover_at(placer, machine, position + 1, choice))
        return true;
    if (position == 0 && !jss_range_is_empty(placer->problem->machines[machine].holds))
        return false;
    form(&team, placer, next);
    take(placer, own, -1);
    take_setup(placer, next, &team, -1);

    JssTime free = jss_machine_free(placer->problem, &placer->timetable, machine,
                                    jss_placed_at(placer, machine, position - 1), next.ops[0]);
    JssTime ticks = changeover + team.own_setup;
    bool fits = refit_setup(placer, next, &team, free, ticks, refit);

    take_setup(placer, next, &team, 1);
    take(placer, own, 1);
    return fits;
}

bool jss_loosen_turn(JssPlacer *placer, int op, JssPlacement *place)
{
    place->team = placer->timetable.teams[op];
    set_own_run(place, run_of(placer, op));

    const JssChoice *way = &placer->problem->choices[place->choice];
    int32_t *queue = jss_placed_on(placer, way->machine);
    JssTeamState *state = &placer->team_states[op];
    JssRange own = jss_placed_turn(placer, way->machine, place->position);
    Turn next = turn_at(placer, way->machine, own.end);

    queue[place->position] = queue[own.end - 1];
    queue[own.end - 1] = op;
    place->position = own.end - 1;
    place->joins = own.end - own.first > 1;
    if (next.count > 0) {
        set_next_setup(place, run_of(placer, next.ops[0]));
        place->next_team = placer->timetable.teams[next.ops[0]];
    }

    JssPlacement refit = *place;
    bool fits = place->joins
                    ? shrink_load(placer, (Turn){queue + own.first, own.end - own.first},
                                  changeover_at(placer, way->machine, own.first, place->choice),
                                  &state->load)
                    : next.count == 0 || refit_next(placer, way->machine, own.first, next, &refit);

    state->next_setup = refit.next_setup;
    state->next_stints = refit.next_stints;
    state->next_team = refit.next_team;
    return fits;
}
