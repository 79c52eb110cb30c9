/* Orders into nodes, and nodes into orders and timetables. */
#include "base/sort.h"
#include "schedule/stints.h"
#include "search/order/pass.h"

/* Those that no mode changes. */
#define STANDING_RULES                                                                             \
    (JSS_WAITS_FOR_LINKS | JSS_IS_TIED | JSS_HAS_LINKS_OUT | JSS_TAKES_STOCK | JSS_GIVES_STOCK)

static bool is_chained(const JssProblem *problem, int before, int after)
{
    return before != JSS_NONE && after != JSS_NONE && problem->ops[before].next == after &&
           problem->ops[after].previous == before;
}

static void set_standing_rules(JssPass *pass, int op)
{
    const JssProblem *problem = pass->problem;
    const JssOp *step = &problem->ops[op];
    JssPassNode *node = &pass->nodes[op];

    node->before = is_chained(problem, step->previous, op) ? step->previous : JSS_NONE;
    node->after = is_chained(problem, op, step->next) ? step->next : JSS_NONE;
    if (jss_in_count(problem, op) > (node->before != JSS_NONE) ||
        (node->before != JSS_NONE && problem->terms[node->before].lots > 1))
        node->rules |= JSS_WAITS_FOR_LINKS;
    if (jss_out_count(problem, op) > (node->after != JSS_NONE))
        node->rules |= JSS_HAS_LINKS_OUT;
    for (int i = 0; problem->terms[op].max_wait != JSS_NEVER && i < jss_in_count(problem, op);
         i++) {
        node->rules |= JSS_IS_TIED;
        pass->nodes[jss_link_in(problem, op, i).op].rules |= JSS_IS_TIED;
    }
    for (int f = jss_flows_of(problem, op).first; f < jss_flows_of(problem, op).end; f++)
        node->rules |= (problem->flows[f].takes > 0 ? JSS_TAKES_STOCK : 0) |
                       (problem->flows[f].gives > 0 ? JSS_GIVES_STOCK | JSS_HAS_LINKS_OUT : 0);
    jss_work(pass->host, 4 + jss_in_count(problem, op));
}

static void make_room_for_stints(JssPass *pass)
{
    const JssProblem *problem = pass->problem;
    int most_needs = 0;
    int room = 0;

    for (const JssNeedSet *set = problem->need_sets;
         set < problem->need_sets + problem->need_set_count; set++)
        most_needs = (int)jss_max(most_needs, set->needs.end - set->needs.first);
    for (int op = 0; op < problem->op_count; op++, jss_work(pass->host, 1)) {
        pass->nodes[op].stints = (JssRange){room, room};
        room += most_needs;
        if (pass->timetable.handovers)
            room += problem->first_handovers[op + 1] - problem->first_handovers[op];
    }
    pass->stints = JSS_NEW(pass->host, JssStint, room);
}

JssPass *jss_pass_create(JssHost *host, const JssProblem *problem, const double *prices)
{
    JssPass *pass = JSS_NEW(host, JssPass, 1);
    int count = problem->op_count;

    JSS_ASSERT(jss_fits_list(problem, JSS_PASS_FEATURES));
    *pass = (JssPass){
        .host = host, .problem = problem, .timetable = jss_timetable_create(host, problem)};
    pass->claims = jss_claims_create(host, problem);
    pass->stocks = jss_stocks_create(host, problem);
    pass->modes = jss_modes_create(host, problem, prices);
    pass->nodes = JSS_NEW(host, JssPassNode, 1 + count + problem->machine_count) + 1;
    pass->order = jss_alloc_indexes(host, count + 1);
    pass->starts = JSS_NEW(host, JssTime, count);
    pass->trail = JSS_NEW(host, JssTrail, count + 1);
    pass->lasts = JSS_NEW(host, int32_t, problem->machine_count);
    for (int node = JSS_NONE; node < count + problem->machine_count; node++)
        pass->nodes[node] = (JssPassNode){.span = {JSS_NO_TIME, JSS_NO_TIME},
                                          .before = JSS_NONE,
                                          .mode.choice = JSS_NONE,
                                          .machine = JSS_NONE,
                                          .next = JSS_NONE,
                                          .rank = node < count ? JSS_OUT : -1,
                                          .opener = JSS_NONE,
                                          .after = JSS_NONE};
    for (int op = 0; op < count; op++)
        set_standing_rules(pass, op);
    if (pass->claims.rota)
        make_room_for_stints(pass);
    pass->picks = pass->timetable.teams ? JSS_NEW(host, JssTeamCode, count) : NULL;
    for (int m = 0; m < problem->machine_count; m++) {
        JssPassNode *start = &pass->nodes[pass->lasts[m] = count + m];

        start->span.end = problem->machines[m].free_from;
        start->mode.choice = problem->machines[m].initial;
        start->machine = m;
    }
    return pass;
}

static void renew_lag(JssPass *pass, JssPassNode *node)
{
    int from = pass->nodes[node->before].mode.choice;

    if (from != JSS_NONE && node->mode.choice != JSS_NONE)
        node->lag = jss_route_lag(pass->problem, from, node->mode.choice);
}

void jss_set_mode(JssPass *pass, int op, JssMode mode)
{
    const JssChoice *way = &pass->problem->choices[mode.choice];
    const JssMachine *machine = &pass->problem->machines[way->machine];
    JssPassNode *node = &pass->nodes[op];

    if (JSS_UNLIKELY(node->has_promised))
        jss_promise_gifts(pass, op, false);
    if (mode.demand != node->mode.demand)
        node->shift.start = JSS_NEVER;
    node->mode = mode;
    node->machine = way->machine;
    node->earliest = way->earliest;
    node->opener = machine->blocking ? pass->problem->ops[op].next : JSS_NONE;
    node->next = node->setup_from = JSS_NONE;
    node->setup_start = JSS_NO_TIME;
    node->claims = (JssRange){0, 0};
    node->rules = (node->rules & STANDING_RULES) | (mode.demand->is_plain ? 0 : JSS_MAKES_CLAIMS) |
                  (machine->blocking ? JSS_MAY_BE_BLOCKED : 0) |
                  (jss_range_is_empty(machine->holds) ? 0 : JSS_MAY_BE_HELD) |
                  (jss_takes_turns(machine) ? 0 : JSS_ON_STATION) |
                  (machine->kind == JSS_BATCH ? JSS_IN_LOAD : 0);
    renew_lag(pass, node);
    renew_lag(pass, &pass->nodes[node->after]);
    pass->timetable.choice[op] = mode.choice;
    if (pass->picks)
        pass->picks[op] = mode.team;
}

static bool joins_at(const JssPass *pass, int rank)
{
    return jss_are_one_load(&pass->nodes[pass->order[rank - 1]], &pass->nodes[pass->order[rank]]);
}

bool jss_pass_load(JssPass *pass, const JssDecision *order)
{
    const JssProblem *problem = pass->problem;

    pass->first_rank = 0;
    pass->end_rank = problem->op_count;
    for (int rank = 0; rank < problem->op_count; rank++) {
        const JssDecision *decision = &order[rank];
        int op = problem->choices[decision->choice].op;
        JssPassNode *node = &pass->nodes[op];
        bool has_mode = node->mode.choice == decision->choice && node->mode.team == decision->team;

        if (!has_mode || pass->order[rank] != op)
            jss_outdate(pass, rank);
        if (!has_mode)
            jss_set_mode(pass, op, jss_mode(pass->modes, decision->choice, decision->team));
        pass->order[rank] = op;
        node->rank = rank;

        const JssPassNode *before = &pass->nodes[pass->order[rank - 1]];

        node->load = decision->joins && jss_have_same_hours(before->mode.demand, node->mode.demand)
                         ? before->load
                         : rank;
    }
    pass->load_count = problem->op_count;
    jss_work(pass->host, problem->op_count / 2);
    if (jss_has(problem, JSS_HAS_MAX_WAITS | JSS_HAS_BATCHES))
        jss_outdate(pass, 0);
    return jss_run_pass(pass);
}

JssPass *jss_pass_of(JssHost *host, const JssProblem *problem, const JssTimetable *timetable)
{
    JssPass *pass = jss_pass_create(host, problem, JSS_NEW(host, double, jss_pool_count(problem)));
    JssDecision *order = JSS_NEW(host, JssDecision, problem->op_count);

    return jss_order_of(host, problem, timetable, order) && jss_pass_load(pass, order) ? pass
                                                                                       : NULL;
}

void jss_pass_list(const JssPass *pass, JssRange ranks, JssDecision *decisions)
{
    for (int rank = ranks.first; rank < ranks.end; rank++) {
        const JssMode *mode = &pass->nodes[pass->order[rank]].mode;

        *decisions++ = (JssDecision){mode->team, mode->choice, joins_at(pass, rank)};
    }
    jss_work(pass->host, (ranks.end - ranks.first) / 4);
}

JssValue jss_pass_value(const JssPass *pass)
{
    const JssProblem *problem = pass->problem;
    JssValue term = problem->least_job_term;

    jss_work(pass->host, problem->job_count / 4);
    for (const JssJob *job = problem->jobs; job < problem->jobs + problem->job_count; job++) {
        JssTime end = pass->nodes[job->last_op].span.end;

        if (end > problem->horizon)
            return JSS_NO_VALUE;
        term = jss_combine_costs(problem, term, jss_job_cost(problem, job, end));
    }
    return term + pass->cost;
}

JssTime jss_pass_excess(const JssPass *pass, JssRange ranks)
{
    JssTime excess = 0;

    for (int rank = ranks.first; rank < ranks.end && jss_has(pass->problem, JSS_HAS_LIMITS);
         rank++) {
        const JssTerms *terms = &pass->problem->terms[pass->order[rank]];
        const JssPassNode *node = &pass->nodes[pass->order[rank]];

        excess += jss_min(node->overwait + jss_max(0, node->span.start - terms->latest_start) +
                              jss_max(0, node->span.end - terms->deadline),
                          JSS_LARGEST_EXCESS);
        jss_work(pass->host, 1);
    }
    return jss_min(excess, JSS_NEVER - 1);
}

/* A setup that takes nothing is as late as it can be. */
static JssTime find_setup_start(const JssPass *pass, int op)
{
    JssRange turn = jss_turn_ranks(pass, op);
    const JssPassNode *leader = &pass->nodes[pass->order[turn.first]];
    const JssChoiceTerms *terms = pass->problem->choice_terms;
    JssTime own = 0;

    if (leader->setup_start != JSS_NO_TIME)
        return leader->setup_start;
    for (int rank = turn.first; rank < turn.end; rank++)
        own = jss_max(own, terms[pass->nodes[pass->order[rank]].mode.choice].own.duration);
    return jss_calendar_retreat(pass->host, leader->mode.demand->hours[JSS_SETUP],
                                leader->span.start,
                                leader->setup - terms[leader->mode.choice].own.duration + own);
}

const JssTimetable *jss_pass_timetable(JssPass *pass)
{
    const JssProblem *problem = pass->problem;
    JssTimetable *timetable = &pass->timetable;
    JssMark mark = jss_mark(pass->host);
    int32_t *lengths = JSS_NEW(pass->host, int32_t, problem->machine_count);
    int32_t *stays = JSS_NEW(pass->host, int32_t, problem->op_count); /* ranks, on stations */
    int stay_count = 0;

    timetable->value = jss_pass_value(pass);
    timetable->excess = jss_pass_excess(pass, (JssRange){0, problem->op_count});
    for (int rank = 0, leader = JSS_NONE; rank < problem->op_count;
         rank++, jss_work(pass->host, 1)) {
        int op = pass->order[rank];
        const JssPassNode *node = &pass->nodes[op];

        jss_set_span(timetable->times, op, node->span);
        if (node->rules & JSS_ON_STATION)
            stays[stay_count++] = rank;
        else
            timetable->position[op] = lengths[node->machine]++;
        if (timetable->teams == NULL)
            continue;
        if (node->previous != pass->order[rank - 1] || !joins_at(pass, rank)) {
            leader = op;
            timetable->setup_starts[op] = find_setup_start(pass, op);
        }
        timetable->setup_starts[op] = timetable->setup_starts[leader];
        timetable->teams[op] = node->mode.team;

        JssRange stints = pass->nodes[leader].stints;

        if (pass->stints)
            jss_keep_stints(problem, timetable, op, pass->stints + stints.first,
                            node->mode.demand->duty_count > 0 ? stints.end - stints.first : 0);
    }
    jss_sort_by_key(pass->host, stays, stay_count, pass->starts);
    for (int at = 0; at < stay_count; at++) {
        int op = pass->order[stays[at]];

        timetable->position[op] = lengths[pass->nodes[op].machine]++;
    }
    jss_free_since(pass->host, mark);
    return timetable;
}
