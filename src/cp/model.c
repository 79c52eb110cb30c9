/* A model's life, and the way between its solutions and schedules. */
#include "base/sort.h"
#include "cp/parts.h"
#include "model/pegging.h"
#include "search/construct/builder.h"
#include "search/construct/pegged.h"
#include "search/construct/replay.h"

/* A model's size follows its pairs of choices. */
#define BYTES_PER_PAIR 2500
#define MOST_PAIRS 200000     /* which keeps the views below JSS_MOST_VIEWS */
#define CYCLES_PER_PAIR 25000 /* to build it, on memory that has never been touched */
#define RULED_OUT_PER_PAIR 3  /* literals, for each pair that there is room for */

bool jss_model_has_range(const JssProblem *problem)
{
    JssSetup dearest = problem->dearest_changeover;

    for (int c = 0; c < problem->choice_count && jss_has(problem, JSS_HAS_OWN_COSTS); c++)
        dearest.cost = jss_max(dearest.cost, problem->choice_terms[c].own.cost);
    return problem->horizon - problem->earliest_start < JSS_LARGEST_BOUND &&
           dearest.duration < JSS_LARGEST_BOUND && dearest.cost < JSS_LARGEST_BOUND;
}

/* A mode's demands meet those on the same resource, and its setup has an edge for each before. */
static double count_mode_pairs(JssHost *host, const JssProblem *problem)
{
    JssMark mark = jss_mark(host);
    double *demands = JSS_NEW(host, double, problem->resource_count);
    double pairs = 0;

    for (int c = 0; c < problem->choice_count; c++) {
        JssRange needs = jss_need_set(problem, c)->needs;
        JssRange users = problem->machines[problem->choices[c].machine].users;
        int count = jss_count_modes(problem, c);

        pairs +=
            count * (jss_has_changeover_rules(problem) ? 1.0 + (users.end - users.first) / 2.0 : 1);
        for (const JssNeed *need = problem->needs + needs.first; need < problem->needs + needs.end;
             need++)
            for (int i = need->candidates.first; i < need->candidates.end; i++) {
                int resource = problem->candidates[i].resource;

                if (resource != JSS_NONE)
                    demands[resource] +=
                        (double)count / (need->candidates.end - need->candidates.first);
                jss_work(host, 1);
            }
    }
    for (int r = 0; r < problem->resource_count; r++)
        pairs += demands[r] * demands[r] / 2;
    jss_free_since(host, mark);
    return pairs;
}

double jss_model_pairs(const JssSearch *search, const bool *is_free)
{
    const JssProblem *problem = search->problem;
    double pairs = problem->choice_count + problem->flow_count + problem->delivery_count;

    if (jss_has(problem, JSS_HAS_NEEDS))
        pairs += count_mode_pairs(search->host, problem);
    for (int m = 0; m < problem->machine_count; m++) {
        JssRange users = problem->machines[m].users;
        double count = 0;

        for (int u = users.first; u < users.end && problem->machines[m].kind != JSS_OPEN; u++)
            count += is_free == NULL || is_free[problem->choices[problem->users[u]].op];
        pairs += count * ((count - 1) / 2 + (is_free ? search->schedule->queue_lengths[m] : 0));
        jss_work(search->host, users.end - users.first);
    }
    for (int op = 0; op < problem->op_count && jss_has(problem, JSS_HAS_TRANSPORTS | JSS_HAS_LOTS);
         op++)
        for (int i = 0; i < jss_in_count(problem, op); i++) {
            JssLink link = jss_link_in(problem, op, i);
            const JssOp *step = &problem->ops[op];
            const JssOp *before = &problem->ops[link.op];

            if (link.is_route && (is_free == NULL || (is_free[op] && is_free[link.op])))
                pairs += (double)(step->end_choice - step->first_choice) *
                         (before->end_choice - before->first_choice);
        }
    return pairs;
}

/* Half of the memory is for what the solver learns. */
static double room_for_pairs(const JssHost *host)
{
    return fmin(MOST_PAIRS, (double)(host->memory_limit - host->memory_used) / 2 / BYTES_PER_PAIR);
}

bool jss_model_fits(const JssSearch *search, double pairs)
{
    return pairs <= room_for_pairs(search->host) &&
           CYCLES_PER_PAIR * pairs <= jss_search_cycles_left(search);
}

static JssTime pause_team_from(const JssModel *model, int pauses, JssTime from, JssTime lag)
{
    JssHost *host = model->search->host;
    JssPauseKind kind = (JssPauseKind)(pauses % JSS_PAUSE_KIND_COUNT);
    JssTeam team;
    JssSpan span;

    jss_form_mode(&team, model->problem, &model->modes.items[pauses / JSS_PAUSE_KIND_COUNT]);
    if (kind == JSS_PAUSE_TEAM_SETUP)
        return jss_team_advance(host, &team, JSS_SETUP, from, lag);
    if (kind == JSS_PAUSE_TEAM_BACK)
        return jss_max(from + lag, jss_team_start_for_end(host, &team, from));
    jss_team_fit(host, &team, NULL, JSS_WORK, (JssSpan){from, JSS_FAR}, team.work, &span);
    return kind == JSS_PAUSE_TEAM_END ? span.end : span.start;
}

static JssTime pause_from(const JssModel *model, int pauses, JssTime from, JssTime lag)
{
    JssHost *host = model->search->host;
    const JssProblem *problem = model->problem;
    JssPauseKind kind = (JssPauseKind)(pauses % JSS_PAUSE_KIND_COUNT);
    int index = pauses / JSS_PAUSE_KIND_COUNT;
    int choice = kind == JSS_PAUSE_HANDOVER ? model->handovers.items[index].from : index;

    if (kind >= JSS_PAUSE_TEAM_START)
        return pause_team_from(model, pauses, from, lag);
    if (kind == JSS_PAUSE_SETUP)
        return jss_setup_end(host, problem, problem->choices[choice].machine, from, lag);
    if (kind == JSS_PAUSE_BACK)
        return jss_max(from + lag, jss_start_for_end(problem, choice, from));

    JssSpan span = jss_fit_from(host, problem, choice, from);

    if (kind == JSS_PAUSE_HANDOVER)
        return jss_arrival(problem, choice, span, model->handovers.items[index].to);
    return kind == JSS_PAUSE_END ? span.end : span.start;
}

static int64_t follow_calendar(const void *context, int pauses, int64_t time, int64_t lag)
{
    const JssModel *model = context;
    JssTime origin = model->problem->earliest_start;

    return pause_from(model, pauses, origin + time, lag) - origin;
}

static JssSpan follow_shifts(const void *context, int pauses, int64_t time)
{
    const JssModel *model = context;
    JssTime origin = model->problem->earliest_start;
    JssTeam team;

    jss_form_mode(&team, model->problem, &model->modes.items[pauses / JSS_PAUSE_KIND_COUNT]);

    JssSpan shift =
        jss_team_shift(model->search->host, &team,
                       pauses % JSS_PAUSE_KIND_COUNT == JSS_PAUSE_TEAM_SETUP ? JSS_SETUP : JSS_WORK,
                       origin + time);

    return (JssSpan){shift.start - origin, shift.end - origin};
}

/* A part is taken to keep what the working schedule's changeovers cost. */
static JssValue changeover_costs(const JssSchedule *schedule)
{
    JssValue costs = schedule->setup_term;

    for (int op = 0; op < schedule->problem->op_count; op++)
        costs -= schedule->problem->choice_terms[schedule->timetable.choice[op]].own.cost;
    return costs;
}

JssModel *jss_model_create(JssSearch *search, JssValue limit, const bool *is_free)
{
    JssHost *host = search->host;
    const JssProblem *problem = search->problem;
    JssModel *model = JSS_NEW(host, JssModel, 1);

    *model =
        (JssModel){.search = search, .problem = problem, .is_free = is_free, .is_complete = true};
    model->solver = jss_solver_create(search, follow_calendar, follow_shifts, model);
    model->starts = JSS_NEW(host, int32_t, problem->op_count);
    model->ends = JSS_NEW(host, JssPoint, problem->op_count);
    model->chosen = JSS_NEW(host, JssLiteral, problem->choice_count);
    model->facts.items = JSS_NEW(host, JssModelFact, 0);
    model->handovers.items = JSS_NEW(host, JssHandover, 0);
    model->setups = JSS_NEW(host, JssSetupViews, problem->op_count);
    model->modes.items = JSS_NEW(host, JssCpMode, 0);
    model->modes_of = JSS_NEW(host, JssRange, problem->choice_count);
    model->priorities.items = JSS_NEW(host, JssPriority, 0);
    model->placer = jss_has(problem, JSS_HAS_TEAMS) ? jss_placer_create(host, problem) : NULL;
    model->found = jss_timetable_create(host, problem);
    model->limit = JSS_NO_VALUE;
    model->most_ruled_out = (int64_t)(RULED_OUT_PER_PAIR * room_for_pairs(host));
    jss_model_routes(model);
    if (is_free)
        model->constant += changeover_costs(search->schedule);
    jss_model_limit(model, limit);
    jss_model_machines(model);
    if (jss_has(problem, JSS_HAS_STATIONS | JSS_HAS_TEAMS))
        jss_model_demands(model);
    if (jss_has(problem, JSS_HAS_MATERIAL))
        jss_model_stocks(model);
    return model;
}

void jss_model_limit(JssModel *model, JssValue limit)
{
    model->limit = jss_min(model->limit, limit);
    jss_solver_limit(model->solver, model->limit - model->constant);
}

/* By how many positions the second choice follows the first; 0 unless both are taken. */
static int distance(const JssProblem *problem, const JssTimetable *timetable,
                    const JssModelFact *fact)
{
    int first = problem->choices[fact->first].op;
    int second = problem->choices[fact->second].op;

    if (timetable->choice[second] != fact->second ||
        (first != JSS_NONE && timetable->choice[first] != fact->first))
        return 0;
    if (fact->kind == JSS_RUN_TOGETHER)
        return jss_span(timetable, first).start == jss_span(timetable, second).start;
    return fact->kind == JSS_BOTH_RUN ? 1
                                      : timetable->position[second] - timetable->position[first];
}

static void guide_demands(JssModel *model)
{
    const JssProblem *problem = model->problem;
    const JssTimetable *guide = &model->search->schedule->timetable;

    for (const JssCpMode *mode = model->modes.items; mode < model->modes.items + model->modes.count;
         mode++) {
        int op = problem->choices[mode->choice].op;
        bool is_taken = guide->choice[op] == mode->choice && guide->teams[op] == mode->team;

        if (mode->literal != model->chosen[mode->choice])
            jss_solver_prefer(model->solver, is_taken ? mode->literal : jss_not(mode->literal));
    }
    for (int i = 0; i < model->priorities.count; i++) {
        JssPriority priority = model->priorities.items[i];
        bool holds = jss_span(guide, priority.first).end <= jss_span(guide, priority.second).start;

        jss_solver_prefer(model->solver, holds ? priority.literal : jss_not(priority.literal));
    }
    for (int op = 0; op < problem->op_count; op++) {
        JssTime start = jss_span(guide, op).start;

        jss_solver_aim(model->solver, model->setups[op].start,
                       (guide->setup_starts ? guide->setup_starts[op] : start) -
                           problem->earliest_start);
        jss_solver_aim(model->solver, model->starts[op], start - problem->earliest_start);
    }
    jss_work(model->search->host, model->modes.count + model->priorities.count + problem->op_count);
}

void jss_model_guide(JssModel *model)
{
    const JssModelFact *facts = model->facts.items;

    for (int i = 0; i < model->facts.count; i++)
        jss_solver_prefer(model->solver, jss_not(facts[i].literal));
    for (int i = 0; i < model->facts.count; i++) {
        int gap = distance(model->problem, &model->search->schedule->timetable, &facts[i]);

        if (facts[i].kind == JSS_RUNS_BEFORE ? gap > 0 : gap == 1)
            jss_solver_prefer(model->solver, facts[i].literal);
        jss_work(model->search->host, 1);
    }
    if (jss_has(model->problem, JSS_HAS_STATIONS | JSS_HAS_TEAMS | JSS_HAS_MATERIAL))
        guide_demands(model);
}

static JssTime start_of(const JssModel *model, int choice)
{
    return jss_solver_least(model->solver, model->starts[model->problem->choices[choice].op]);
}

static bool is_taken_order(const JssModel *model, const JssModelFact *fact)
{
    return fact->kind == JSS_RUNS_BEFORE && jss_solver_holds(model->solver, fact->literal) &&
           jss_solver_holds(model->solver, model->chosen[fact->first]) &&
           jss_solver_holds(model->solver, model->chosen[fact->second]);
}

static void read_team(JssModel *model, int op)
{
    JssTimetable *found = &model->found;
    JssRange modes = model->modes_of[found->choice[op]];

    found->setup_starts[op] = JSS_NO_TIME;
    if (jss_has_setup_views(model, op) && !jss_is_batched(model->problem, found->choice[op]))
        found->setup_starts[op] = model->problem->earliest_start +
                                  jss_solver_least(model->solver, model->setups[op].start);
    for (int i = modes.first; i < modes.end; i++)
        if (jss_solver_holds(model->solver, model->modes.items[i].literal))
            found->teams[op] = model->modes.items[i].team;
}

/* Sets `found`. The order is that of the starts, and among equal ones that of the Booleans. */
static void read_solution(JssModel *model)
{
    JssHost *host = model->search->host;
    const JssProblem *problem = model->problem;
    JssMark mark = jss_mark(host);
    int32_t *ops = jss_copy_order(host, problem);
    int32_t *lengths = JSS_NEW(host, int32_t, problem->machine_count);
    int64_t *keys = JSS_NEW(host, int64_t, problem->op_count);

    for (int c = 0; c < problem->choice_count; c++)
        if (jss_solver_holds(model->solver, model->chosen[c])) {
            model->found.choice[problem->choices[c].op] = c;
            keys[problem->choices[c].op] = start_of(model, c) * JSS_LITERAL_UNIT;
            jss_set_span(
                model->found.times, problem->choices[c].op,
                jss_fit_from(host, problem, c, problem->earliest_start + start_of(model, c)));
        }
    for (int i = 0; i < model->facts.count && jss_has(problem, JSS_HAS_ZERO_DURATIONS); i++) {
        const JssModelFact *fact = &model->facts.items[i];

        if (is_taken_order(model, fact) &&
            start_of(model, fact->first) == start_of(model, fact->second))
            keys[problem->choices[fact->second].op]++;
        jss_work(host, 1);
    }
    jss_sort_by_key(host, ops, problem->op_count, keys);
    for (int i = 0; i < problem->op_count; i++)
        model->found.position[ops[i]] =
            lengths[problem->choices[model->found.choice[ops[i]]].machine]++;
    for (int op = 0; op < problem->op_count && model->placer; op++)
        read_team(model, op);
    model->found.value = model->limit;
    jss_free_since(host, mark);
}

/* Rules out the solution's queues, and no other. */
static void rule_out(JssModel *model)
{
    JssHost *host = model->search->host;
    JssMark mark = jss_mark(host);
    JssLiteral *clause = JSS_NEW(host, JssLiteral, model->problem->op_count + model->facts.count);
    int count = 0;

    for (int op = 0; op < model->problem->op_count; op++)
        clause[count++] = jss_not(model->chosen[model->found.choice[op]]);
    for (int i = 0; i < model->facts.count; i++) {
        const JssModelFact *fact = &model->facts.items[i];

        if (is_taken_order(model, fact) &&
            (distance(model->problem, &model->found, fact) == 1 ||
             start_of(model, fact->first) == start_of(model, fact->second)))
            clause[count++] = jss_not(fact->literal);
        jss_work(host, 1);
    }
    model->ruled_out += count;
    jss_solver_clause(model->solver, clause, count);
    jss_free_since(host, mark);
}

/*
 * Whether the solution's queues are no schedule within the limit, whatever the times and the order
 * on the stations. Spoils `found`.
 */
static bool fails_anyway(JssModel *model)
{
    JssSchedule *schedule = model->search->schedule;
    JssTimetable *found = &model->found;

    for (int op = 0; op < model->problem->op_count; op++)
        if (jss_is_on_station(model->problem, found->choice[op]))
            found->position[op] = JSS_NONE;
    found->value = JSS_NO_VALUE;

    /* Without a value it sets no floors, so no time is later than it has to be. */
    return !jss_schedule_load(schedule, found, NULL) ||
           schedule->job_term + schedule->setup_term > model->limit;
}

/* Times `found` as the working schedule of a search whose problem has no material. */
static bool load_solution(const JssModel *model, JssSearch *search, JssPlacer *placer)
{
    const JssTimetable *found = model->placer ? jss_replay(placer, &model->found) : &model->found;

    return found && jss_schedule_load(search->schedule, found, NULL);
}

static bool load_pegged_solution(const JssModel *model)
{
    JssSearch *search = model->search;
    const JssProblem *problem = model->problem;
    JssMark mark = jss_mark(search->host);
    int64_t *keys = JSS_NEW(search->host, int64_t, problem->op_count);
    JssTime *ends = JSS_NEW(search->host, JssTime, problem->op_count);

    for (int op = 0; op < problem->op_count; op++) {
        ends[op] = problem->earliest_start + model->ends[op].offset +
                   jss_solver_least(model->solver, model->ends[op].view);
        keys[op] =
            jss_pegging_key(problem, op, (JssSpan){jss_span(&model->found, op).start, ends[op]});
    }

    JssSearch *pegged = jss_search_pegged(search, jss_peg(search->host, problem, keys, ends));
    bool is_loaded = pegged && load_solution(model, pegged, pegged->builder->placer);

    if (is_loaded)
        jss_search_load(search, &pegged->schedule->timetable);
    jss_free_since(search->host, mark);
    return is_loaded;
}

/* Returns whether it is a schedule within the limit, and else tries to rule it out. */
static bool try_solution(JssModel *model)
{
    JssSearch *search = model->search;
    const JssTimetable *timetable = &search->schedule->timetable;
    bool has_material = jss_has(model->problem, JSS_HAS_MATERIAL);

    if (has_material ? load_pegged_solution(model) : load_solution(model, search, model->placer)) {
        jss_search_offer(search, timetable);
        if (jss_count_breaches(search->host, model->problem, timetable) == 0 &&
            timetable->value <= model->limit)
            return true;
    }

    /* With these, the queues of single machines do not settle the times. */
    if (jss_has(model->problem,
                JSS_HAS_STATIONS | JSS_HAS_MAX_WAITS | JSS_HAS_TEAMS | JSS_HAS_MATERIAL))
        model->is_complete &= !model->placer && !has_material && fails_anyway(model);
    if (model->ruled_out < model->most_ruled_out)
        rule_out(model);
    return false;
}

JssAnswer jss_model_solve(JssModel *model, int64_t dead_ends)
{
    JssSearch *search = model->search;
    int64_t end = search->iterations + dead_ends;

    while (search->iterations < end && jss_search_step(search)) {
        JssAnswer answer = jss_solver_run(model->solver, end - search->iterations + 1);

        if (answer != JSS_SOLVED)
            return model->is_complete ? answer : JSS_UNDECIDED;
        read_solution(model);
        if (try_solution(model))
            return JSS_SOLVED;
    }
    return JSS_UNDECIDED;
}
