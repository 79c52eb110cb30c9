/*
 * Edges push lower bounds forward and upper bounds backward, and an edge that cannot fit turns its
 * guard off. A cycle that takes time is caught as such, as bounds might take long to meet.
 */
#include "cp/internal.h"

#define CHAIN_BETWEEN_CHECKS 256 /* edges in a row, from which on a cycle is looked for */

void jss_solver_edge(JssSolver *solver, JssLiteral guard, int from, int to, int64_t lag, int pauses)
{
    JSS_ASSERT(from < solver->views.count && to < solver->views.count);
    jss_backtrack(solver, 0);
    solver->is_settled = false;
    JSS_PUSH(solver->host, solver->edges,
             (JssEdge){guard, jss_at_least(to, lag) - from, from, pauses});
    JSS_PUSH(solver->host, solver->edges,
             (JssEdge){guard, jss_at_least(from ^ 1, lag) - (to ^ 1), to ^ 1, JSS_NONE});
    jss_work(solver->host, 4);
}

/* Whether no bounds within the present ones could make the edge do anything. */
static bool is_idle(const JssLiteral *bounds, const JssEdge *edge)
{
    JssLiteral latest = jss_at_least(edge->from, -jss_value_of(bounds[edge->from ^ 1]));

    return jss_is_false(bounds, edge->guard) ||
           (edge->pauses == JSS_NONE && jss_is_true(bounds, latest + edge->step));
}

void jss_link_edges(JssSolver *solver)
{
    JssViewState *views = solver->views.items;
    int count = 0;
    int next = 0;

    for (int view = 0; view < solver->views.count; view++)
        views[view].edges = (JssRange){0, 0};
    for (int e = 0; e < solver->edges.count; e++) {
        JssEdge edge = solver->edges.items[e];

        jss_work(solver->host, 4);
        if (is_idle(solver->bounds.items, &edge))
            continue;
        if (jss_is_true(solver->bounds.items, edge.guard))
            edge.guard = JSS_TRUE;
        solver->edges.items[count++] = edge;
        views[edge.from].edges.end++;
        views[jss_view_of(edge.guard)].edges.end += edge.guard != JSS_TRUE;
    }
    solver->edges.count = count;
    for (int view = 0; view < solver->views.count; view++) {
        int length = views[view].edges.end;

        views[view].edges = (JssRange){next, next};
        next += length;
    }
    JSS_RESERVE(solver->host, solver->links, next);
    for (int e = 0; e < count; e++) {
        JssEdge edge = solver->edges.items[e];

        solver->links.items[views[edge.from].edges.end++] = edge;
        if (edge.guard != JSS_TRUE)
            solver->links.items[views[jss_view_of(edge.guard)].edges.end++] = edge;
        jss_work(solver->host, 2);
    }
}

/*
 * Follows the chain of edges behind the event. If it passes the event's view, that is a dead end.
 */
static bool closes_cycle(JssSolver *solver, const JssEvent *last)
{
    int first = solver->lists.count;

    for (const JssEvent *event = last; event->kind == JSS_BY_EDGE;) {
        int cause = jss_event_of(solver, event->because[0]);

        jss_work(solver->host, 2);
        if (event->because[1] != JSS_TRUE)
            JSS_PUSH(solver->host, solver->lists, event->because[1]);
        if (jss_view_of(event->because[0]) == jss_view_of(last->literal)) {
            JSS_PUSH(solver->host, solver->lists, JSS_TRUE);
            solver->dead_end =
                (JssEvent){.literal = JSS_FALSE, .kind = JSS_BY_LIST, .source = first};
            return true;
        }
        if (cause == JSS_NONE)
            break;
        event = &solver->events.items[cause];
    }
    solver->lists.count = first;
    return false;
}

static bool push(JssSolver *solver, const JssEdge *edge, JssLiteral reach, bool is_new)
{
    JssLiteral from = solver->bounds.items[edge->from];
    int cause = solver->views.items[edge->from].last_event;
    JssEvent event = {.literal = reach, .because = {from, edge->guard}, .source = edge->from};

    if (reach != from + edge->step)
        return jss_deduce(solver, event);
    event.kind = JSS_BY_EDGE;
    if (!is_new && cause != JSS_NONE && solver->events.items[cause].kind == JSS_BY_EDGE) {
        event.source = solver->events.items[cause].source;
        event.chain = solver->events.items[cause].chain + 1;
    }

    /* A long chain may circle without its source, so it is given a later one now and then. */
    if (event.source == jss_view_of(reach) && closes_cycle(solver, &event))
        return false;
    if (event.chain >= CHAIN_BETWEEN_CHECKS && (event.chain & (event.chain - 1)) == 0)
        event.source = edge->from;
    return jss_deduce(solver, event);
}

static bool turn_off(JssSolver *solver, const JssEdge *edge, JssLiteral reach)
{
    JssLiteral from = solver->bounds.items[edge->from];
    JssLiteral wall = solver->bounds.items[jss_view_of(reach) ^ 1];

    /* The bound that has just moved is needed only as far as it takes to reach the other. */
    if (reach == from + edge->step)
        from = jss_not(wall) - edge->step;
    return jss_deduce(solver, (JssEvent){.literal = jss_not(edge->guard), .because = {from, wall}});
}

static JssLiteral reach_with_pauses(const JssSolver *solver, const JssEdge *edge)
{
    JssLiteral lag = edge->step + edge->from;
    int64_t time =
        solver->add_pauses(solver->pause_context, edge->pauses,
                           jss_value_of(solver->bounds.items[edge->from]), jss_value_of(lag));

    return jss_at_least(jss_view_of(lag), jss_min(time, 2 * JSS_LARGEST_BOUND));
}

bool jss_propagate_edges(JssSolver *solver, int view)
{
    const JssLiteral *bounds = solver->bounds.items;
    JssRange range = solver->views.items[view].edges;
    const JssEdge *end = solver->links.items + range.end;

    jss_work(solver->host, 2 + (range.end - range.first) / 2);
    for (const JssEdge *edge = solver->links.items + range.first; edge < end; edge++) {
        JssLiteral reach = bounds[edge->from] + edge->step;

        if (JSS_UNLIKELY(edge->pauses != JSS_NONE) && !jss_is_false(bounds, edge->guard))
            reach = reach_with_pauses(solver, edge);
        if ((int)jss_is_true(bounds, reach) | (int)jss_is_false(bounds, edge->guard))
            continue;
        if (jss_is_true(bounds, edge->guard)) {
            if (!push(solver, edge, reach, edge->from != view))
                return false;
        } else if (jss_is_false(bounds, reach)) {
            turn_off(solver, edge, reach);
        }
    }
    return true;
}
