/* The variables of a model, each job's own rules, and the jobs' costs. */
#include "cp/parts.h"

static JssTime span_of(const JssProblem *problem)
{
    return problem->horizon - problem->earliest_start;
}

static bool is_in_play(const JssModel *model, int choice)
{
    int op = model->problem->choices[choice].op;

    return jss_model_frees(model, op) || model->search->schedule->timetable.choice[op] == choice;
}

/* Exactly one choice is taken. */
static void add_choices(JssModel *model, int op)
{
    const JssOp *step = &model->problem->ops[op];
    int count = step->end_choice - step->first_choice;
    JssLiteral *chosen = model->chosen + step->first_choice;

    if (count == 1 || !jss_model_frees(model, op)) {
        for (int c = step->first_choice; c < step->end_choice; c++)
            model->chosen[c] = is_in_play(model, c) ? JSS_TRUE : JSS_FALSE;
        return;
    }

    JssMark mark = jss_mark(model->search->host);
    JssLiteral *clause = JSS_NEW(model->search->host, JssLiteral, count);
    int index = count == 2 ? 0 : jss_solver_integer(model->solver, 0, count - 1);

    for (int i = 0; i < count; i++) {
        chosen[i] = clause[i] =
            count == 2 && i == 1 ? jss_not(chosen[0]) : jss_solver_boolean(model->solver);
        jss_model_note(model, (JssFact){chosen[i], step->first_choice + i, step->first_choice + i,
                                        JSS_BOTH_RUN});
        if (count > 2)
            jss_model_select(model, chosen[i], index, i);
    }
    if (count > 2)
        jss_solver_clause(model->solver, clause, count);
    jss_free_since(model->search->host, mark);
}

static void add_times(JssModel *model, int op)
{
    const JssProblem *problem = model->problem;
    const JssOp *step = &problem->ops[op];
    JssTime earliest = JSS_NEVER;
    JssTime shortest = JSS_NEVER;
    JssTime longest = 0;
    bool has_calendar = false;

    for (int c = step->first_choice; c < step->end_choice; c++)
        if (is_in_play(model, c)) {
            earliest = jss_min(earliest, problem->choices[c].earliest - problem->earliest_start);
            shortest = jss_min(shortest, problem->choices[c].duration);
            longest = jss_max(longest, problem->choices[c].duration);
            has_calendar |= jss_pauses(problem, c, JSS_PAUSE_END) != JSS_NONE;
        }

    int start = jss_solver_integer(model->solver, earliest, span_of(problem) - shortest);
    int end = start;

    if (has_calendar || longest > shortest) {
        end = jss_solver_integer(model->solver, earliest, span_of(problem));
        jss_solver_edge(model->solver, JSS_TRUE, start, end, shortest, JSS_NONE);
    }
    model->starts[op] = start;
    model->ends[op] = (JssPoint){end, end == start ? shortest : 0};
    for (int c = step->first_choice; c < step->end_choice; c++) {
        const JssChoice *choice = &problem->choices[c];
        int pauses = jss_pauses(problem, c, JSS_PAUSE_END);

        if (!is_in_play(model, c))
            continue;
        JSS_CLAUSE(model->solver, jss_not(model->chosen[c]),
                   jss_at_least(start, choice->earliest - problem->earliest_start));
        if (pauses != JSS_NONE)
            jss_solver_edge(model->solver, model->chosen[c], start, start, 0,
                            jss_pauses(problem, c, JSS_PAUSE_START));
        if (pauses != JSS_NONE || choice->duration > shortest)
            jss_solver_edge(model->solver, model->chosen[c], start, end, choice->duration, pauses);
    }
}

/* The shortest transport from a choice to the next step. */
static JssTime nearest(const JssModel *model, int from)
{
    const JssProblem *problem = model->problem;
    const JssOp *step = &problem->ops[problem->choices[from].op + 1];
    JssTime least = JSS_NEVER;

    for (int c = step->first_choice; c < step->end_choice; c++)
        if (is_in_play(model, c))
            least = jss_min(least, jss_route_lag(problem, from, c));
    jss_work(model->search->host, step->end_choice - step->first_choice);
    return least;
}

static void add_transports(JssModel *model, int from, int op, JssTime least)
{
    const JssProblem *problem = model->problem;
    JssTime near = nearest(model, from);

    if (near > least)
        jss_model_wait(model, model->chosen[from], model->ends[op - 1], near, op, JSS_NONE);
    for (int to = problem->ops[op].first_choice; to < problem->ops[op].end_choice; to++) {
        JssTime transport = jss_route_lag(problem, from, to);
        JssLiteral both = model->chosen[to];

        if (transport == near || !is_in_play(model, to))
            continue;
        if (model->chosen[from] != JSS_TRUE) {
            both = jss_solver_boolean(model->solver);
            jss_model_note(model, (JssFact){both, from, to, JSS_BOTH_RUN});
            JSS_CLAUSE(model->solver, jss_not(model->chosen[from]), jss_not(model->chosen[to]),
                       both);
        }
        jss_model_wait(model, both, model->ends[op - 1], transport, op, JSS_NONE);
    }
}

static void add_arrival(JssModel *model, int op)
{
    const JssProblem *problem = model->problem;
    const JssOp *step = &problem->ops[op];
    JssRange links = jss_predecessors(problem, op);
    JssTime least = JSS_NEVER;

    for (int link = links.first; link < links.end; link++)
        jss_model_wait(model, JSS_TRUE, model->ends[problem->links[link].op],
                       problem->links[link].lag, op, JSS_NONE);
    if (step->previous == JSS_NONE)
        return;
    if (!jss_has(problem, JSS_HAS_TRANSPORTS)) {
        jss_model_wait(model, JSS_TRUE, model->ends[op - 1], 0, op, JSS_NONE);
        return;
    }
    for (int c = step[-1].first_choice; c < step[-1].end_choice; c++)
        if (is_in_play(model, c))
            least = jss_min(least, nearest(model, c));
    jss_model_wait(model, JSS_TRUE, model->ends[op - 1], least, op, JSS_NONE);
    for (int c = step[-1].first_choice; c < step[-1].end_choice; c++)
        if (is_in_play(model, c))
            add_transports(model, c, op, least);
}

/* One variable stands for the end of the latest job, as if all were due when the first is. */
static void add_maximum(JssModel *model)
{
    const JssProblem *problem = model->problem;
    JssValue weight = problem->jobs[0].weight;
    JssTime first_due = JSS_NEVER;

    for (int j = 0; j < problem->job_count; j++)
        first_due = jss_min(first_due, problem->jobs[j].due);

    JssTime due = first_due - problem->earliest_start;
    JssTime least = due + problem->least_job_term / weight;

    if (least >= span_of(problem)) {
        model->constant = problem->least_job_term;
        return;
    }

    int latest = jss_solver_integer(model->solver, jss_max(0, least), span_of(problem));

    jss_solver_cost(model->solver, latest, jss_linear_curve(due, weight));
    for (int j = 0; j < problem->job_count; j++) {
        JssPoint end = model->ends[problem->jobs[j].last_op];
        JssTime grace = problem->jobs[j].due - first_due;

        if (grace < span_of(problem))
            jss_solver_edge(model->solver, JSS_TRUE, end.view, latest, end.offset - grace,
                            JSS_NONE);
    }
}

void jss_model_routes(JssModel *model)
{
    const JssProblem *problem = model->problem;

    for (int op = 0; op < problem->op_count; op++) {
        add_choices(model, op);
        add_times(model, op);
        add_arrival(model, op);
    }
    if (jss_has(problem, JSS_HAS_MAXIMUM)) {
        add_maximum(model);
        return;
    }
    for (int j = 0; j < problem->job_count; j++) {
        const JssJob *job = &problem->jobs[j];
        JssPoint end = model->ends[job->last_op];
        JssCurve curve = jss_job_curve(problem, job);

        curve.due -= problem->earliest_start + end.offset;
        if (job->due != JSS_NEVER)
            jss_solver_cost(model->solver, end.view, curve);
    }
}
