/* The arcs between operations: branches, those into closing operations or past actuals, and
 * precedences. */
#include "base/graph.h"
#include "model/build.h"

static void list_route_arcs(const JssBuild *build, JssArcs *arcs)
{
    JssProblem *problem = build->problem;
    const JssRoutes *routes = &build->routes;

    for (int s = 0; s < routes->step_count; s++) {
        const JssRouteStep *step = &routes->steps[s];
        int op = build->op_numbers[s];

        if (op == JSS_NONE)
            continue;
        for (int i = step->follows.first; i < step->follows.end; i++) {
            int before = build->op_numbers[routes->follows[i]];

            if (before != JSS_NONE &&
                (problem->ops[op].previous != before || problem->ops[before].next != op))
                JSS_PUSH(build->host, *arcs, (JssOpArc){before, op, 0, true});
        }

        int last = problem->jobs[problem->ops[op].job].last_op;

        if (!jss_is_followed(build, s) && op != last)
            JSS_PUSH(build->host, *arcs, (JssOpArc){op, last, 0, false});
        jss_work(build->host, 1 + step->follows.end - step->follows.first);
    }
    if (arcs->count > 0)
        problem->features |= JSS_HAS_BRANCHES;
}

void jss_delay_op(JssProblem *problem, int op, JssTime earliest)
{
    for (int c = problem->ops[op].first_choice; c < problem->ops[op].end_choice; c++)
        problem->choices[c].earliest = jss_max(problem->choices[c].earliest, earliest);
}

/*
 * An open step waits for all that lies behind the actuals that it follows, which may have been
 * skipped or still be running, unless that hands on lots. `marks` and `stack` have an element for
 * each step.
 */
static void list_bypasses(const JssBuild *build, int s, int32_t *marks, int32_t *stack,
                          JssArcs *arcs)
{
    const JssRoutes *routes = &build->routes;
    int op = build->op_numbers[s];
    int count = 0;

    for (stack[count++] = s; count > 0;) {
        int at = stack[--count];

        for (int i = routes->steps[at].follows.first; i < routes->steps[at].follows.end; i++) {
            int before = routes->follows[i];
            bool is_actual = jss_is_actual(routes->steps[before].fact);

            jss_work(build->host, 1);
            if (marks[before] == s || (at == s && !is_actual))
                continue;
            marks[before] = s;
            if (is_actual)
                stack[count++] = before;
            if (is_actual && routes->steps[before].terms->lots > 1)
                continue;
            if (at != s && jss_folded(build, before)) {
                jss_delay_op(build->problem, op, jss_folded(build, before)->end_time);
            } else if (at != s) {
                JSS_PUSH(build->host, *arcs, (JssOpArc){build->op_numbers[before], op, 0, false});
                build->problem->features |= JSS_HAS_STEP_LINKS;
            }
        }
    }
}

/* A precedence does not bind a fact, and a predecessor that is one is a mere delay. */
static void list_precedence(const JssBuild *build, const JssPrecedenceRow *row, bool is_held,
                            JssArcs *arcs)
{
    JssProblem *problem = build->problem;
    const JssRoutes *routes = &build->routes;
    int job_row = build->document->job_rows[row->before_job];
    JssRange steps = jss_steps_of(routes, row->after_job);
    int before = JSS_NONE;
    JssTime end = 0;

    if (row->before_step != JSS_NULL) {
        int s = jss_find_step(routes, row->before_job, row->before_step);

        before = build->op_numbers[s];
        end = before == JSS_NONE ? jss_folded(build, s)->end_time : 0;
    } else if (build->job_numbers[job_row] != JSS_NONE) {
        before = problem->jobs[build->job_numbers[job_row]].last_op;
    } else {
        end = jss_fixed_end(build, job_row);
    }
    for (int s = steps.first; s < steps.end; s++) {
        int after = build->op_numbers[s];

        if (after == JSS_NONE || !jss_precedence_binds(routes, row, s))
            continue;
        if (before == JSS_NONE) {
            jss_delay_op(problem, after, end + row->lag);
            continue;
        }
        JSS_PUSH(build->host, *arcs, (JssOpArc){before, after, row->lag, false});
        problem->terms[before].leads |= is_held;
        if (before >= after || before != problem->jobs[problem->ops[before].job].last_op ||
            problem->ops[after].previous != JSS_NONE)
            problem->features |= JSS_HAS_STEP_LINKS;
    }
    jss_work(build->host, 16 + steps.end - steps.first);
}

static bool is_link_in(const JssProblem *problem, const JssOpArc *arc)
{
    return !arc->is_route || problem->ops[arc->after].previous != arc->before;
}

static bool is_link_out(const JssProblem *problem, const JssOpArc *arc)
{
    return !arc->is_route || problem->ops[arc->before].next != arc->after;
}

/* Each index is first a count, then the end of its range, and falls as that is filled. */
static void fill_links(JssHost *host, JssProblem *problem, const JssArcs *arcs)
{
    JssOp *ops = problem->ops;

    for (int i = 0; i < arcs->count; i++) {
        ops[arcs->items[i].after].first_predecessor += is_link_in(problem, &arcs->items[i]);
        ops[arcs->items[i].before].first_successor += is_link_out(problem, &arcs->items[i]);
    }
    for (int op = 0; op <= problem->op_count; op++) {
        ops[op].first_predecessor = problem->link_count += ops[op].first_predecessor;
        ops[op].first_successor = problem->link_count += ops[op].first_successor;
    }
    problem->links = jss_resize(host, problem->links, (size_t)problem->link_count, sizeof(JssLink));
    for (int i = arcs->count - 1; i >= 0; i--) {
        const JssOpArc *arc = &arcs->items[i];

        if (is_link_in(problem, arc))
            problem->links[--ops[arc->after].first_predecessor] =
                (JssLink){arc->lag, arc->before, arc->is_route};
        if (is_link_out(problem, arc))
            problem->links[--ops[arc->before].first_successor] =
                (JssLink){arc->lag, arc->after, arc->is_route};
        jss_work(host, 4);
    }
}

void jss_add_links(JssHost *host, JssProblem *problem, JssArcs *arcs)
{
    if (arcs->count == 0)
        return;
    for (int op = 0; op < problem->op_count; op++)
        for (int i = 0; i < jss_in_count(problem, op); i++) {
            JssLink link = jss_link_in(problem, op, i);

            JSS_PUSH(host, *arcs, (JssOpArc){link.op, op, link.lag, link.is_route});
        }
    for (int op = 0; op <= problem->op_count; op++)
        problem->ops[op].first_predecessor = problem->ops[op].first_successor = 0;
    problem->link_count = 0;
    problem->features |= JSS_HAS_STEP_LINKS;
    fill_links(host, problem, arcs);
}

/* Only jobs that depend on each other both ways keep the operations' numbers from being one. */
static void find_order(JssHost *host, JssProblem *problem)
{
    JssGraph graph = jss_graph_create(host, problem->op_count);
    bool is_ascending = true;

    for (int op = 0; op < problem->op_count; op++) {
        problem->order[op] = op;
        for (int i = 0; jss_has(problem, JSS_HAS_STEP_LINKS) && i < jss_in_count(problem, op);
             i++) {
            JSS_PUSH(host, graph.arrows, (JssArrow){jss_link_in(problem, op, i).op, op});
            is_ascending &= jss_link_in(problem, op, i).op < op;
            jss_work(host, 1);
        }
    }
    if (!is_ascending)
        jss_sort_graph(host, &graph, problem->order);
}

void jss_build_links(const JssBuild *build)
{
    JssHost *host = build->host;
    JssProblem *problem = build->problem;
    const JssRows *rows = &build->document->tables[JSS_PRECEDENCES];

    problem->links = JSS_NEW(host, JssLink, 0);
    problem->order = JSS_NEW(host, int32_t, problem->op_count);

    JssMark mark = jss_mark(host);
    JssArcs arcs = {.items = JSS_NEW(host, JssOpArc, 0)};
    int step_count = build->document->tables[JSS_ACTUALS].count > 0 ? build->routes.step_count : 0;
    int32_t *marks = jss_alloc_indexes(host, step_count);
    int32_t *stack = JSS_NEW(host, int32_t, step_count);

    list_route_arcs(build, &arcs);
    for (int s = 0; s < step_count; s++)
        if (build->routes.steps[s].fact == NULL)
            list_bypasses(build, s, marks, stack, &arcs);
    for (int i = 0; i < rows->count; i++)
        list_precedence(build, &rows->precedences[i],
                        i >= rows->count - build->document->held_link_count, &arcs);
    fill_links(host, problem, &arcs);
    find_order(host, problem);
    jss_free_since(host, mark);
}

bool jss_leads_to(JssHost *host, const JssProblem *problem, int op, int later)
{
    if (later <= op || problem->ops[op].job != problem->ops[later].job)
        return false;
    if (!jss_has(problem, JSS_HAS_BRANCHES))
        return true;

    JssMark mark = jss_mark(host);
    bool *is_reached = JSS_NEW(host, bool, later - op + 1);

    is_reached[0] = true;
    for (int at = op; at < later; at++)
        for (int i = 0; is_reached[at - op] && i < jss_out_count(problem, at); i++) {
            JssLink link = jss_link_out(problem, at, i);

            if (link.is_route && link.op <= later)
                is_reached[link.op - op] = true;
            jss_work(host, 1);
        }

    bool leads = is_reached[later - op];

    jss_free_since(host, mark);
    return leads;
}

int32_t *jss_copy_order(JssHost *host, const JssProblem *problem)
{
    return jss_copy_of(host, problem->order, problem->op_count, sizeof(int32_t));
}
