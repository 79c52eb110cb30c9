/* The arcs between operations: routes with their transports, waits and lots, and precedences. */
#include "cp/parts.h"

/* Lots are timed from the sender's start, as its follower need not wait for its end. */
static bool has_lots(const JssProblem *problem, int op)
{
    return problem->terms[op].lots > 1;
}

static JssPoint origin_of(const JssModel *model, int op)
{
    return has_lots(model->problem, op) ? (JssPoint){model->starts[op], 0} : model->ends[op];
}

/* Whether it may last longer than its duration. */
static bool may_stretch(const JssProblem *problem, int choice)
{
    return jss_pauses(problem, choice, JSS_PAUSE_END) != JSS_NONE ||
           jss_is_elastic(problem, choice);
}

/* The least time from that origin to the follower's start, whatever pauses. */
static JssTime lag_between(const JssProblem *problem, int from, int to)
{
    int op = problem->choices[from].op;
    JssTime work = problem->choices[from].duration;

    if (!has_lots(problem, op))
        work = 0;
    else if (jss_overlaps(problem, from))
        work = jss_max(jss_lot_work(problem, from, op),
                       may_stretch(problem, to)
                           ? 0
                           : work + jss_lot_work(problem, to, op) - problem->choices[to].duration);
    return work + jss_route_lag(problem, from, to);
}

static int pauses_between(JssModel *model, int from, int to)
{
    const JssProblem *problem = model->problem;

    if (!has_lots(problem, problem->choices[from].op) ||
        !(may_stretch(problem, from) || may_stretch(problem, to)))
        return JSS_NONE;
    JSS_PUSH(model->search->host, model->handovers, (JssHandover){from, to});
    return (model->handovers.count - 1) * JSS_PAUSE_KIND_COUNT + JSS_PAUSE_HANDOVER;
}

/* The least lag from a choice to any of op's. */
static JssTime nearest(const JssModel *model, int from, int op)
{
    const JssOp *step = &model->problem->ops[op];
    JssTime least = JSS_NEVER;

    for (int c = step->first_choice; c < step->end_choice; c++)
        if (jss_model_plays(model, c))
            least = jss_min(least, lag_between(model->problem, from, c));
    jss_work(model->search->host, step->end_choice - step->first_choice);
    return least;
}

static void add_pairs(JssModel *model, int from, int op, JssTime least)
{
    const JssProblem *problem = model->problem;
    JssPoint origin = origin_of(model, problem->choices[from].op);
    JssTime near = nearest(model, from, op);

    if (near > least)
        jss_model_wait(model, model->chosen[from], origin, near, op, JSS_NONE);
    for (int to = problem->ops[op].first_choice; to < problem->ops[op].end_choice; to++) {
        if (!jss_model_plays(model, to))
            continue;

        JssTime lag = lag_between(problem, from, to);
        int pauses = pauses_between(model, from, to);
        JssLiteral both = model->chosen[to];

        if (lag == near && pauses == JSS_NONE)
            continue;
        if (model->chosen[from] != JSS_TRUE) {
            both = jss_solver_boolean(model->solver);
            jss_model_note(model, (JssModelFact){both, from, to, JSS_BOTH_RUN});
            JSS_CLAUSE(model->solver, jss_not(model->chosen[from]), jss_not(model->chosen[to]),
                       both);
        }
        jss_model_wait(model, both, origin, lag, op, pauses);
    }
}

static void add_route(JssModel *model, int before, int op)
{
    const JssProblem *problem = model->problem;
    const JssOp *step = &problem->ops[before];
    JssTime least = JSS_NEVER;

    if (!jss_has(problem, JSS_HAS_TRANSPORTS) && !has_lots(problem, before)) {
        jss_model_wait(model, JSS_TRUE, model->ends[before], problem->terms[op].wait, op, JSS_NONE);
        return;
    }
    for (int c = step->first_choice; c < step->end_choice; c++)
        if (jss_model_plays(model, c))
            least = jss_min(least, nearest(model, c, op));
    jss_model_wait(model, JSS_TRUE, origin_of(model, before), least, op, JSS_NONE);
    for (int c = step->first_choice; c < step->end_choice; c++)
        if (jss_model_plays(model, c))
            add_pairs(model, c, op, least);
}

static void hold_back_modes(JssModel *model, int choice)
{
    int op = model->problem->choices[choice].op;

    for (int i = model->modes_of[choice].first; i < model->modes_of[choice].end; i++) {
        const JssCpMode *mode = &model->modes.items[i];
        int pauses = jss_mode_pauses(model, mode, JSS_PAUSE_TEAM_BACK);
        JssTeam team;

        jss_form_mode(&team, model->problem, mode);
        if (mode->team != JSS_ANY_TEAM)
            jss_model_wait(model, mode->literal, model->ends[op],
                           pauses == JSS_NONE ? -team.work : -jss_model_span(model->problem), op,
                           pauses);
    }
}

/* The step before must not end too soon, and so its start has to follow its end. */
static void add_max_wait(JssModel *model, int before, int op)
{
    const JssProblem *problem = model->problem;
    const JssOp *step = &problem->ops[before];
    JssPoint end = model->ends[before];

    jss_solver_edge(model->solver, JSS_TRUE, model->starts[op], end.view,
                    -problem->terms[op].max_wait - end.offset, JSS_NONE);
    for (int c = step->first_choice; c < step->end_choice && end.view != model->starts[before];
         c++) {
        int pauses = jss_pauses(problem, c, JSS_PAUSE_BACK);

        if (jss_is_elastic(problem, c))
            hold_back_modes(model, c);
        else if (jss_model_plays(model, c))
            jss_model_wait(model, model->chosen[c], end,
                           pauses == JSS_NONE ? -problem->choices[c].duration
                                              : -jss_model_span(problem),
                           before, pauses);
    }
}

void jss_model_arrival(JssModel *model, int op)
{
    const JssProblem *problem = model->problem;

    for (int i = 0; i < jss_in_count(problem, op); i++) {
        JssLink link = jss_link_in(problem, op, i);

        if (!link.is_route) {
            jss_model_wait(model, JSS_TRUE, model->ends[link.op], link.lag, op, JSS_NONE);
            continue;
        }
        add_route(model, link.op, op);
        if (problem->terms[op].max_wait < jss_model_span(problem))
            add_max_wait(model, link.op, op);
    }
}
