/* Times the nodes. */
#include "search/order/pass.h"

#define MOST_FLOORS 6 /* that a step gets in one pass; waits that remain are an excess */

static void look_up_setup(JssPass *pass, JssPassNode *node, int from, JssSetup setup)
{
    const double *prices = node->mode.demand->prices;
    double effort =
        prices[JSS_SETUP] * (double)setup.duration + prices[JSS_WORK] * (double)node->mode.work;

    pass->cost += setup.cost - node->cost;
    pass->effort += effort - node->effort;
    node->setup_from = from;
    node->setup = setup.duration;
    node->cost = setup.cost;
    node->effort = effort;
}

static void set_overwait(JssPass *pass, JssPassNode *node, JssTime overwait)
{
    pass->overwait += overwait - node->overwait;
    pass->overwait_count += (overwait > 0) - (node->overwait > 0);
    node->overwait = overwait;
}

void jss_promise_gifts(JssPass *pass, int op, bool promises)
{
    const JssProblem *problem = pass->problem;

    pass->nodes[op].has_promised = promises;
    for (const JssFlow *flow = problem->flows + problem->first_flows[op];
         flow < problem->flows + problem->first_flows[op + 1]; flow++) {
        JssStock *stock = &pass->stocks.items[flow->item];

        stock->promised += promises ? flow->gives : -flow->gives;
        for (int at = stock->issue_count - 1; at > 0 && flow->gives > 0; at--) {
            int taker = stock->issues[at].op;
            int rank = pass->nodes[taker].rank;

            if (rank != JSS_OUT && rank < pass->first_rank)
                break;
            if (rank != JSS_OUT)
                jss_outdate(pass, rank);
            jss_work(pass->host, 1);
        }
    }
}

void jss_take_node_out(JssPass *pass, int op)
{
    JssPassNode *node = &pass->nodes[op];

    pass->cost -= node->cost;
    pass->effort -= node->effort;
    node->cost = 0;
    node->effort = 0;
    set_overwait(pass, node, 0);
    if (JSS_UNLIKELY(node->rules & JSS_GIVES_STOCK))
        jss_promise_gifts(pass, op, true);
    node->setup_from = JSS_NONE;
    node->rank = JSS_OUT;
    node->span = (JssSpan){JSS_NO_TIME, JSS_NO_TIME};
}

static void rewind_to(JssPass *pass, int rank)
{
    if (rank >= pass->timed_count)
        return;
    for (const JssTrail *trail = &pass->trail[pass->timed_count - 1]; trail >= &pass->trail[rank];
         trail--)
        pass->lasts[trail->machine] = trail->last;
    jss_cut_claims(&pass->claims, pass->trail[rank].claim_count);
    if (pass->stocks.posting_count > 0)
        jss_cut_stocks(&pass->stocks, rank);
    pass->timed_count = rank;
}

JssRelease jss_held_release(const JssPass *pass, int node, int follower, JssTime setup)
{
    const JssProblem *problem = pass->problem;
    const JssPassNode *nodes = pass->nodes;
    const JssMachine *machine = &problem->machines[nodes[node].machine];
    JssRelease release = {nodes[node].span.end, nodes[node].rank + 1};

    for (int i = machine->holds.first; i < machine->holds.end; i++) {
        if (!jss_waits_for_hold(problem, machine, i, follower, setup))
            continue;
        if (problem->holds[i] == follower)
            return (JssRelease){JSS_NEVER, INT32_MAX};
        jss_await_start(pass, &release, problem->holds[i]);
    }
    return release;
}

/* The earliest start that the node's job, links and floor allow. */
JSS_INLINE JssTime find_ready(JssPass *pass, int op)
{
    const JssProblem *problem = pass->problem;
    JssPassNode *node = &pass->nodes[op];
    JssTime ready = node->earliest;

    if ((node->rules & JSS_IS_TIED) && node->floor_pass == pass->pass_count)
        ready = jss_max(ready, node->floor);
    if (!(node->rules & JSS_WAITS_FOR_LINKS))
        return jss_max(ready, pass->nodes[node->before].span.end + node->lag);
    for (int i = jss_in_count(problem, op) - 1; i >= 0; i--, jss_work(pass->host, 2)) {
        JssLink link = jss_link_in(problem, op, i);
        JssTime time = jss_link_ready(pass, link, &node->mode);

        if (link.op == node->before && link.is_route)
            node->lag = time - pass->nodes[link.op].span.end;
        ready = jss_max(ready, time);
    }
    return ready;
}

/* What a load's operations need together, if that is more than its first does. */
static bool form_demand(JssPass *pass, JssRange ranks, JssTeam *team, JssTeamDemand *demand)
{
    JssTimetable asked = {.choice = pass->timetable.choice, .teams = pass->picks};

    jss_form_turn(team, pass->host, pass->problem, &asked, pass->order + ranks.first,
                  ranks.end - ranks.first);
    jss_set_takes(demand, team->takes, team->take_count);
    demand->is_plain = false;
    demand->lacks_setter = team->lacks_setter;
    return team->is_possible;
}

/* Room for what a load has in the place of an operation's mode. */
typedef struct Load {
    JssMode mode;
    JssTeamDemand demand;
    JssTeam team;
} Load;

/* Makes the turn of the load's first operation that of all. False if they do not fit together. */
static bool widen_to_load(JssPass *pass, JssRange ranks, JssNextTurn *turn, Load *load)
{
    const JssProblem *problem = pass->problem;
    const JssPassNode *leader = &pass->nodes[pass->order[ranks.first]];
    const JssChoiceTerms *first = &problem->choice_terms[leader->mode.choice];
    JssTime changeover = leader->setup - first->own.duration;
    int64_t size = first->size;
    bool is_alike = true;

    load->mode = leader->mode;
    turn->mode = &load->mode;
    if (leader->previous < problem->op_count)
        turn->ready = jss_max(turn->ready, pass->nodes[leader->previous].span.start + 1);
    for (int rank = ranks.first + 1; rank < ranks.end; rank++) {
        int op = pass->order[rank];
        const JssMode *mode = &pass->nodes[op].mode;
        const JssChoiceTerms *terms = &problem->choice_terms[mode->choice];

        for (int i = 0; i < jss_in_count(problem, op); i++)
            if (pass->nodes[jss_link_in(problem, op, i).op].rank >= ranks.first)
                return false;
        if (!jss_have_same_hours(mode->demand, leader->mode.demand))
            return false;
        size += terms->size;
        is_alike &= mode->demand == leader->mode.demand &&
                    (mode->demand->take_count == 0 || terms->need_set == first->need_set);
        turn->ready = jss_max(turn->ready, find_ready(pass, op));
        turn->setup = jss_max(turn->setup, changeover + terms->own.duration);
        load->mode.work = jss_max(load->mode.work, mode->work);
        load->mode.is_unbroken |= mode->is_unbroken;
        jss_work(pass->host, 2);
    }
    if (!is_alike) {
        load->demand = *leader->mode.demand;
        load->mode.demand = &load->demand;
    }
    return (size <= problem->machines[leader->machine].capacity || ranks.end == ranks.first + 1) &&
           (is_alike || form_demand(pass, ranks, &load->team, &load->demand));
}

/* The others of a load share the times of its first. */
static void follow_leader(JssPass *pass, JssRange ranks)
{
    const JssPassNode *leader = &pass->nodes[pass->order[ranks.first]];

    for (int rank = ranks.first + 1; rank < ranks.end; rank++) {
        int op = pass->order[rank];
        JssPassNode *node = &pass->nodes[op];
        JssValue cost = pass->problem->choice_terms[node->mode.choice].own.cost;

        pass->cost += cost - node->cost;
        pass->effort -= node->effort;
        node->cost = cost;
        node->effort = 0;
        node->setup = 0;
        node->setup_from = JSS_NONE;
        node->span = leader->span;
        node->shift = leader->shift;
        node->setup_start = leader->setup_start;
        node->claims = (JssRange){0, 0};
        node->previous = pass->order[rank - 1];
        pass->nodes[node->previous].next = op;
        pass->trail[rank] = (JssTrail){node->machine, node->previous, pass->claims.made.count};
        pass->lasts[node->machine] = op;
        pass->starts[rank] = node->span.start;
    }
}

/* Holds back the steps that op waits too long after. Returns the first of their ranks, if any. */
static int raise_floors(JssPass *pass, int op, int rank)
{
    const JssProblem *problem = pass->problem;
    JssTime least_end = pass->nodes[op].span.start - problem->terms[op].max_wait;
    JssTime overwait = 0;

    for (int i = 0; problem->terms[op].max_wait != JSS_NEVER && i < jss_in_count(problem, op);
         i++) {
        JssLink link = jss_link_in(problem, op, i);
        JssPassNode *from = &pass->nodes[link.op];

        if (!link.is_route || from->rank == JSS_OUT || from->span.end >= least_end)
            continue;
        overwait = jss_max(overwait, least_end - from->span.end);
        from->floor_count = from->floor_pass == pass->pass_count ? from->floor_count : 0;
        if (from->rank < pass->first_rank || from->floor_count == MOST_FLOORS ||
            least_end > problem->latest_floor)
            continue;

        JssMode mode = from->mode;
        JssRange turn = jss_turn_ranks(pass, link.op);

        for (int at = turn.first; at < turn.end; at++)
            mode.work = jss_max(mode.work, pass->nodes[pass->order[at]].mode.work);
        from->floor =
            jss_calendar_start_for_end(pass->host, jss_work_hours(&mode), least_end, mode.work);
        from->floor_pass = pass->pass_count;
        from->floor_count++;
        rank = (int)jss_min(rank, turn.first);
    }
    set_overwait(pass, &pass->nodes[op], jss_min(overwait, JSS_LARGEST_EXCESS));
    return rank;
}

static void keep_stints(JssPass *pass, JssPassNode *node)
{
    node->stints.end = node->stints.first;
    for (const JssStints *found = pass->claims.rota->stints;
         found < pass->claims.rota->stints + JSS_PHASE_COUNT; found++)
        for (int i = 0; i < found->count; i++)
            pass->stints[node->stints.end++] = found->items[i];
}

JSS_INLINE void run_turn(JssPass *pass, int op, const JssNextTurn *turn)
{
    JssPassNode *node = &pass->nodes[op];
    const JssTeamDemand *demand = turn->mode->demand;
    JssCalendar hours = jss_work_hours(turn->mode);

    node->claims.first = pass->claims.made.count;
    if (demand->is_plain) {
        node->span = jss_calendar_fit(pass->host, hours, turn->free, turn->setup, turn->ready,
                                      turn->mode->work, &node->hint);
        node->setup_start = JSS_NO_TIME;
    } else {
        int32_t behind[JSS_MOST_NEEDS + 1];

        behind[0] = JSS_NONE;
        for (int t = 0; t < demand->take_count; t++)
            behind[t] = pass->claims.pools[demand->takes[t].pool].last;

        JssTeamRun run = jss_fit_turn(&pass->claims, turn, (JssRange){0, pass->claims.made.count},
                                      behind, &node->hint);

        jss_claim_run(&pass->claims, op, turn->mode, run, node->hint);
        if (JSS_UNLIKELY(demand->duty_count > 0))
            keep_stints(pass, node);
        node->span = run.work;
        node->setup_start = run.setup.start;
    }
    node->claims.end = pass->claims.made.count;

    if (hours.count == 0) {
        node->shift = (JssSpan){JSS_NO_TIME, JSS_NEVER};
        return;
    }

    int next = node->hint = jss_clamp(node->hint, 0, hours.count);

    node->shift = (JssSpan){next > 0 ? hours.downtimes[next - 1].end : JSS_NO_TIME,
                            next < hours.count ? hours.downtimes[next].start : JSS_NEVER};
}

/* Posts what a turn takes, and has it wait for that. False if it would wait for ever. */
static bool take_material(JssPass *pass, JssRange ranks, JssNextTurn *turn)
{
    for (int rank = ranks.first; rank < ranks.end; rank++)
        if (pass->nodes[pass->order[rank]].rules & JSS_TAKES_STOCK)
            turn->ready =
                jss_max(turn->ready, jss_post_takes(&pass->stocks, pass->order[rank], ranks.first));
    return turn->ready < JSS_NEVER;
}

static void give_material(JssPass *pass, JssRange ranks, JssTime end)
{
    for (int rank = ranks.first; rank < ranks.end; rank++)
        if (pass->nodes[pass->order[rank]].rules & JSS_GIVES_STOCK)
            jss_post_gives(&pass->stocks, pass->order[rank], ranks.first, end);
}

/* Returns the rank to go on from, or JSS_NONE if the order is impossible. */
__attribute__((noinline)) static int time_by_the_rules(JssPass *pass, int rank)
{
    int op = pass->order[rank];
    JssPassNode *node = &pass->nodes[op];
    JssNextTurn turn = {&node->mode, pass->nodes[node->previous].span.end, node->setup,
                        find_ready(pass, op)};
    JssRange ranks = {rank, rank + 1};
    Load load;

    if (node->rules & JSS_MAY_BE_BLOCKED) {
        JssRelease release = jss_blocked_release(pass, node->previous, op, node->setup);

        if (release.rank > rank)
            return JSS_NONE;
        turn.free = release.time;
    }
    if (node->rules & JSS_IN_LOAD) {
        ranks = jss_turn_ranks(pass, op);
        if (!widen_to_load(pass, ranks, &turn, &load))
            return JSS_NONE;
    }
    if (turn.setup > 0 && turn.mode->demand->lacks_setter)
        return JSS_NONE;
    if ((node->rules & (JSS_TAKES_STOCK | JSS_IN_LOAD)) && !take_material(pass, ranks, &turn))
        return JSS_NONE;
    run_turn(pass, op, &turn);
    if (node->rules & (JSS_GIVES_STOCK | JSS_IN_LOAD))
        give_material(pass, ranks, node->span.end);
    pass->starts[rank] = node->span.start;
    if (node->rules & JSS_ON_STATION)
        pass->lasts[node->machine] = node->previous;
    if (!(node->rules & (JSS_IN_LOAD | JSS_IS_TIED)))
        return ranks.end;
    follow_leader(pass, ranks);
    pass->timed_count = rank = ranks.end;
    for (int at = ranks.first; at < ranks.end; at++)
        if (pass->nodes[pass->order[at]].rules & JSS_IS_TIED)
            rank = raise_floors(pass, pass->order[at], rank);
    rewind_to(pass, rank);
    jss_outdate(pass, rank);
    pass->first_held = rank < ranks.end ? (int)jss_min(pass->first_held, rank) : pass->first_held;
    return rank;
}

bool jss_run_pass(JssPass *pass)
{
    JssPassNode *nodes = pass->nodes;
    const int32_t *order = pass->order;
    int32_t *lasts = pass->lasts;
    JssTrail *trail = pass->trail;
    JssTime *starts = pass->starts;
    int end = pass->end_rank;
    int rank = (int)jss_min(pass->sound_count, end);

    /* A load is timed as a whole, and may have lost or gained its last operation. */
    if (rank > pass->first_rank && (nodes[order[rank - 1]].rules & JSS_IN_LOAD))
        rank = jss_turn_ranks(pass, order[rank - 1]).first;
    rewind_to(pass, rank);
    pass->sound_count = rank;
    pass->pass_count++;
    jss_work(pass->host, (end - rank) / 2 + pass->problem->machine_count / 8);
    while (rank < end) {
        int op = order[rank];
        JssPassNode *node = &nodes[op];
        int last = lasts[node->machine];
        JssPassNode *previous = &nodes[last];

        trail[rank] = (JssTrail){node->machine, last, pass->claims.made.count};
        lasts[node->machine] = previous->next = op;
        node->previous = last;
        if (JSS_UNLIKELY(previous->mode.choice != node->setup_from))
            look_up_setup(pass, node, previous->mode.choice,
                          jss_node_setup(pass, previous->mode.choice, node->mode.choice));

        const JssPassNode *opener = &nodes[previous->opener];
        JssTime start = jss_max(jss_max(node->earliest, nodes[node->before].span.end + node->lag),
                                jss_max(previous->span.end, opener->span.start) + node->setup);

        if ((node->rules & JSS_TIMING_RULES) | (opener->rank >= rank) |
            (start - node->setup < node->shift.start) |
            (start + node->mode.work > node->shift.end)) {
            int next = time_by_the_rules(pass, rank);

            if (next == JSS_NONE) {
                pass->timed_count = rank + 1;
                return false;
            }
            rank = next;
        } else {
            node->span = (JssSpan){start, start + node->mode.work};
            starts[rank++] = start;
        }
    }
    for (int m = 0; m < pass->problem->machine_count; m++)
        nodes[lasts[m]].next = JSS_NONE;
    trail[end].claim_count = pass->claims.made.count;
    pass->timed_count = pass->sound_count = end;
    return true;
}
