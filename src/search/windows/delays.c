#include "search/windows/delays.h"

#include <math.h>

#include "search/windows/tuning.h"

JssDelays *jss_delays_create(const JssPass *pass, const JssScale *scale)
{
    const JssProblem *problem = pass->problem;
    JssDelays *delays = JSS_NEW(pass->host, JssDelays, 1);

    *delays = (JssDelays){.pass = pass, .scale = scale};
    delays->stretches = JSS_NEW(pass->host, float, problem->machine_count);
    delays->by_op = JSS_NEW(pass->host, JssDelay, problem->op_count);
    delays->arcs.items = JSS_NEW(pass->host, JssSlackArc, 0);
    for (int m = 0; m < problem->machine_count; m++, jss_work(pass->host, 4))
        delays->stretches[m] = (float)jss_stretch(
            jss_calendar_of(problem, m),
            (JssSpan){problem->machines[m].free_from, pass->starts[problem->op_count - 1]});
    return delays;
}

JssTime jss_idle_time(const JssPass *pass, int op, JssTime from, JssTime to)
{
    const JssPassNode *node = &pass->nodes[op];

    if (from >= to)
        return 0;
    if (from >= node->shift.start && to <= node->shift.end)
        return to - from;
    return jss_working_time_between(node->mode.demand->hours[JSS_WORK], from, to);
}

JssTime jss_claim_slack(const JssPass *pass, const JssClaim *claim)
{
    JssTime slack = jss_idle_time(pass, claim->op, pass->claims.made.items[claim->source].span.end,
                                  claim->span.start);

    return slack + (claim->is_for_setup ? jss_idle_time(pass, claim->op, claim->span.end,
                                                        pass->nodes[claim->op].span.start)
                                        : 0);
}

/* What a tick of delay costs a job that ends at about this time. */
static float slope_at(const JssDelays *delays, const JssJob *job, JssTime end)
{
    const JssProblem *problem = delays->pass->problem;
    JssTime reach = (JssTime)(JSS_DUE_BLUR * delays->scale->duration) + 1;

    return (float)(jss_job_cost(problem, job, jss_min(end + reach, problem->horizon)) -
                   jss_job_cost(problem, job, jss_min(end - reach, problem->horizon))) /
           (float)(2 * reach) * delays->stretches[delays->pass->nodes[job->last_op].machine];
}

/* How nearly an arc with this slack holds up its operation, from 1 down to 0. */
static float criticality(const JssDelays *delays, JssTime slack)
{
    float blurs = (float)slack / (float)(JSS_CRITICAL_SLACK * delays->scale->duration);

    return slack == 0 ? 1 : blurs > 8 ? 0 : expf(-blurs);
}

static void add_delay(JssDelay *delay, float slope, JssTime slack)
{
    delay->slope += slope;
    delay->slack = jss_min(delay->slack, slack);
}

JssTime jss_harmless_end(const JssDelays *delays, const JssJob *job)
{
    const JssProblem *problem = delays->pass->problem;
    JssTime end = jss_has(problem, JSS_HAS_MAXIMUM)
                      ? jss_curve_latest_end(jss_job_curve(problem, job), delays->job_term)
                      : job->due;

    return jss_max(delays->pass->nodes[job->last_op].span.end, jss_min(end, problem->horizon));
}

static void add_job(JssDelays *delays, const JssJob *job)
{
    const JssProblem *problem = delays->pass->problem;
    JssTime end = delays->pass->nodes[job->last_op].span.end;
    JssTime due = jss_harmless_end(delays, job);
    bool is_sum = jss_has(problem, JSS_HAS_SUM);

    JssTime slack = jss_idle_time(delays->pass, job->last_op, end, due);

    add_delay(&delays->by_op[job->last_op],
              is_sum ? slope_at(delays, job, end) : (float)job->weight * criticality(delays, slack),
              slack);
    if (is_sum)
        delays->total_slope +=
            slope_at(delays, job,
                     jss_costs_are_convex(problem)
                         ? end + (JssTime)(JSS_LONG_DELAY * delays->scale->duration)
                         : due);
}

/* A latest start or a deadline is like the due time of a job that weighs as much as the penalty. */
static void add_limit(JssDelays *delays, int op)
{
    const JssPass *pass = delays->pass;
    JssSpan span = pass->nodes[op].span;
    JssTime slack = pass->nodes[op].overwait > 0 ? -1 : -jss_limit_miss(pass->problem, op, span);

    if (slack < pass->problem->horizon - span.end)
        add_delay(&delays->by_op[op], slack < 0 ? (float)delays->scale->penalty : 0,
                  jss_idle_time(pass, op, span.end, span.end + slack));
}

JssDelay jss_arc_delay(const JssDelays *delays, int op, JssTime slack)
{
    JssDelay delay = delays->by_op[op];

    return (JssDelay){delay.slope * criticality(delays, slack) / delay.rivals, 1,
                      delay.slack + slack};
}

static void list_job_arcs(JssDelays *delays, int op)
{
    const JssPass *pass = delays->pass;
    const JssPassNode *node = &pass->nodes[op];

    JSS_PUSH(pass->host, delays->arcs, (JssSlackArc){JSS_NONE, node->span.start - node->earliest});
    for (int i = 0; i < jss_in_count(pass->problem, op); i++) {
        JssLink link = jss_link_in(pass->problem, op, i);
        JssTime ready = link.op == node->before && link.is_route
                            ? pass->nodes[link.op].span.end + node->lag
                            : jss_link_ready(pass, link, &node->mode);

        JSS_PUSH(pass->host, delays->arcs,
                 (JssSlackArc){link.op, jss_idle_time(pass, op, ready, node->span.start)});
    }
}

static void list_material_arcs(JssDelays *delays, int op)
{
    const JssPass *pass = delays->pass;
    const JssPassNode *node = &pass->nodes[op];
    int32_t givers[JSS_MOST_PEGS];

    for (int i = jss_list_givers(&pass->stocks, op, givers) - 1; i >= 0; i--)
        if (pass->nodes[givers[i]].rank < node->rank)
            JSS_PUSH(
                pass->host, delays->arcs,
                (JssSlackArc){givers[i], jss_idle_time(pass, op, pass->nodes[givers[i]].span.end,
                                                       node->span.start)});
}

static void list_turn_arcs(JssDelays *delays, int op)
{
    const JssPass *pass = delays->pass;
    const JssPassNode *node = &pass->nodes[op];
    const JssClaim *claims = pass->claims.made.items;
    int source = node->previous;
    JssTime free = pass->nodes[source].span.end;

    if ((node->rules & JSS_MAY_BE_BLOCKED) && source < pass->problem->op_count) {
        int opener = jss_opener(pass->problem, pass->nodes[source].mode.choice, op);

        source = opener == JSS_NONE ? source : opener;
        free = jss_max(free, pass->nodes[opener].span.start);
    }
    JSS_PUSH(pass->host, delays->arcs,
             (JssSlackArc){source, jss_max(0, jss_idle_time(pass, op, free, node->span.start) -
                                                  node->setup)});
    for (const JssClaim *claim = claims + node->claims.first; claim < claims + node->claims.end;
         claim++)
        if (claim->source != JSS_NONE) {
            const JssClaim *from = &claims[claim->source];

            JSS_PUSH(pass->host, delays->arcs,
                     (JssSlackArc){from->is_for_setup ? pass->nodes[from->op].previous : from->op,
                                   jss_claim_slack(pass, claim)});
        }
}

/* All of a load get the delay of the whole. */
static void pass_back(JssDelays *delays, JssRange turn)
{
    const JssPass *pass = delays->pass;
    const JssProblem *problem = pass->problem;
    int leader = pass->order[turn.first];
    JssDelay whole = {0, 0, JSS_NEVER};

    delays->arcs.count = 0;
    for (int rank = turn.first; rank < turn.end; rank++) {
        int op = pass->order[rank];

        if (jss_has(problem, JSS_HAS_LIMITS))
            add_limit(delays, op);
        if (jss_ends_job(problem, op))
            add_job(delays, &problem->jobs[problem->ops[op].job]);
        add_delay(&whole, delays->by_op[op].slope, delays->by_op[op].slack);
        list_job_arcs(delays, op);
        if (pass->nodes[op].rules & JSS_TAKES_STOCK)
            list_material_arcs(delays, op);
    }
    list_turn_arcs(delays, leader);

    const JssSlackArc *arcs = delays->arcs.items;

    for (int i = 0; i < delays->arcs.count && whole.slope > 0; i++)
        whole.rivals += criticality(delays, arcs[i].slack);
    whole.rivals = fmaxf(1, whole.rivals);
    for (int rank = turn.first; rank < turn.end; rank++)
        delays->by_op[pass->order[rank]] = whole;
    for (int i = 0; i < delays->arcs.count; i++)
        if (arcs[i].source != JSS_NONE && arcs[i].source < problem->op_count)
            add_delay(&delays->by_op[arcs[i].source],
                      whole.slope > 0 ? jss_arc_delay(delays, leader, arcs[i].slack).slope : 0,
                      whole.slack + arcs[i].slack);
    jss_work(pass->host, 2 * (int64_t)delays->arcs.count);
}

void jss_extend_delays(JssDelays *delays, int first_rank)
{
    const JssPass *pass = delays->pass;

    while (delays->first_rank > first_rank) {
        JssRange turn = jss_turn_ranks(pass, pass->order[delays->first_rank - 1]);

        pass_back(delays, turn);
        delays->first_rank = turn.first;
    }
}

void jss_estimate_delays(JssDelays *delays, int first_rank)
{
    const JssPass *pass = delays->pass;

    delays->first_rank = pass->problem->op_count;
    delays->total_slope = 1;
    delays->job_term = jss_pass_value(pass) - pass->cost;
    for (int op = 0; op < pass->problem->op_count; op++)
        delays->by_op[op] = (JssDelay){0, 1, JSS_NEVER};
    jss_extend_delays(delays, first_rank);
}
