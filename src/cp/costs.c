/* The limited sum: what the other costs leave of the limit is an upper bound for each. */
#include "cp/internal.h"

void jss_solver_cost(JssSolver *solver, int view, JssCurve curve)
{
    solver->views.items[view].is_priced = true;
    solver->costs_are_due = true;
    JSS_PUSH(solver->host, solver->costs, (JssCost){view, curve});
}

void jss_solver_limit(JssSolver *solver, JssValue limit)
{
    if (limit >= solver->limit)
        return;
    jss_backtrack(solver, 0);
    solver->limit = limit;
    solver->costs_are_due = true;
}

static JssValue cost_at(const JssCost *cost, JssLiteral bound)
{
    return jss_curve_cost(cost->curve, jss_value_of(bound));
}

/* The least bound at which the cost is above a budget. There must be one. */
static JssLiteral bound_above(const JssCost *cost, JssValue budget)
{
    return jss_at_least(cost->view, jss_curve_latest_end(cost->curve, budget) + 1);
}

bool jss_propagate_costs(JssSolver *solver)
{
    const JssLiteral *bounds = solver->bounds.items;
    const JssCost *costs = solver->costs.items;
    JssValue spare = solver->limit;

    jss_work(solver->host, solver->costs.count);
    for (int c = 0; c < solver->costs.count; c++)
        spare -= cost_at(&costs[c], bounds[costs[c].view]);
    if (spare < 0)
        return jss_deduce(
            solver, (JssEvent){.literal = JSS_FALSE, .kind = JSS_BY_COSTS, .source = JSS_NONE});
    for (int c = 0; c < solver->costs.count; c++) {
        const JssCost *cost = &costs[c];
        JssValue budget = spare + cost_at(cost, bounds[cost->view]);

        if (cost_at(cost, jss_at_least(0, -jss_value_of(bounds[cost->view ^ 1]))) > budget)
            jss_deduce(solver, (JssEvent){.literal = jss_not(bound_above(cost, budget)),
                                          .kind = JSS_BY_COSTS,
                                          .source = c});
    }
    return true;
}

static JssLiteral bound_before(const JssSolver *solver, int view, int before)
{
    JssLiteral bound = solver->bounds.items[view];

    for (int event = solver->views.items[view].last_event; event >= before;
         event = solver->events.items[event].previous)
        bound = solver->events.items[event].old;
    return bound;
}

void jss_explain_costs(JssSolver *solver, int cost, JssLiteral literal, int before)
{
    const JssCost *costs = solver->costs.items;
    JssValue excess = -solver->limit - 1;

    jss_work(solver->host, 2 * (int64_t)solver->costs.count);
    for (int c = 0; c < solver->costs.count; c++)
        excess += cost_at(&costs[c], c == cost ? jss_not(literal)
                                               : bound_before(solver, costs[c].view, before));

    /* The excess buys weaker reasons: first none at all for some costs, then one lower bound. */
    for (int c = 0; c < solver->costs.count; c++) {
        JssLiteral bound = bound_before(solver, costs[c].view, before);
        JssValue amount = cost_at(&costs[c], bound);
        JssValue rise = amount - cost_at(&costs[c], solver->views.items[costs[c].view].root);

        if (c == cost)
            continue;
        if (rise <= excess) {
            excess -= rise;
            continue;
        }
        bound = bound_above(&costs[c], amount - excess - 1);
        excess -= amount - cost_at(&costs[c], bound);
        JSS_PUSH(solver->host, solver->reasons, bound);
    }
}
