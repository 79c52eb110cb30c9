/* The variables of a model, each operation's own rules, and the costs of jobs and choices. */
#include "cp/parts.h"

/* Exactly one choice is taken. */
static void add_choices(JssModel *model, int op)
{
    const JssOp *step = &model->problem->ops[op];
    int count = step->end_choice - step->first_choice;
    JssLiteral *chosen = model->chosen + step->first_choice;

    if (count == 1 || !jss_model_frees(model, op)) {
        for (int c = step->first_choice; c < step->end_choice; c++)
            model->chosen[c] = jss_model_plays(model, c) ? JSS_TRUE : JSS_FALSE;
        return;
    }

    JssMark mark = jss_mark(model->search->host);
    JssLiteral *clause = JSS_NEW(model->search->host, JssLiteral, count);
    int index = count == 2 ? 0 : jss_solver_integer(model->solver, 0, count - 1);

    for (int i = 0; i < count; i++) {
        chosen[i] = clause[i] =
            count == 2 && i == 1 ? jss_not(chosen[0]) : jss_solver_boolean(model->solver);
        jss_model_note(model, (JssModelFact){chosen[i], step->first_choice + i,
                                             step->first_choice + i, JSS_BOTH_RUN});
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
        if (jss_model_plays(model, c)) {
            earliest = jss_min(earliest, problem->choices[c].earliest - problem->earliest_start);
            shortest = jss_min(shortest, problem->choices[c].duration);
            longest = jss_max(longest, problem->choices[c].duration);
            has_calendar |=
                jss_pauses(problem, c, JSS_PAUSE_END) != JSS_NONE || jss_is_elastic(problem, c);
        }

    int start = jss_solver_integer(model->solver, earliest, jss_model_span(problem) - shortest);
    int end = start;

    if (has_calendar || longest > shortest) {
        end = jss_solver_integer(model->solver, earliest, jss_model_span(problem));
        jss_solver_edge(model->solver, JSS_TRUE, start, end, shortest, JSS_NONE);
    }
    model->starts[op] = start;
    model->ends[op] = (JssPoint){end, end == start ? shortest : 0};
    for (int c = step->first_choice; c < step->end_choice; c++) {
        const JssChoice *choice = &problem->choices[c];
        int pauses = jss_pauses(problem, c, JSS_PAUSE_END);

        if (!jss_model_plays(model, c))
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

static void add_limits(JssModel *model, int op)
{
    const JssProblem *problem = model->problem;

    if (!jss_has_limit(problem, op))
        return;
    JSS_CLAUSE(model->solver, jss_model_by(problem, (JssPoint){model->starts[op], 0},
                                           problem->terms[op].latest_start));
    JSS_CLAUSE(model->solver, jss_model_by(problem, model->ends[op], problem->terms[op].deadline));
}

static void add_own_cost(JssModel *model, int op)
{
    const JssProblem *problem = model->problem;
    const JssOp *step = &problem->ops[op];
    JssValue least = JSS_NO_VALUE;
    JssValue most = 0;

    for (int c = step->first_choice; c < step->end_choice; c++)
        if (jss_model_plays(model, c)) {
            least = jss_min(least, problem->choice_terms[c].own.cost);
            most = jss_max(most, problem->choice_terms[c].own.cost);
        }
    model->constant += least;
    if (least == most)
        return;

    int extra = jss_solver_integer(model->solver, 0, most - least);

    jss_solver_cost(model->solver, extra, jss_linear_curve(0, 1));
    for (int c = step->first_choice; c < step->end_choice; c++)
        JSS_CLAUSE(model->solver, jss_not(model->chosen[c]),
                   jss_at_least(extra, problem->choice_terms[c].own.cost - least));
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

    if (least >= jss_model_span(problem)) {
        model->constant += problem->least_job_term;
        return;
    }

    int latest = jss_solver_integer(model->solver, jss_max(0, least), jss_model_span(problem));

    jss_solver_cost(model->solver, latest, jss_linear_curve(due, weight));
    for (int j = 0; j < problem->job_count; j++) {
        JssPoint end = model->ends[problem->jobs[j].last_op];
        JssTime grace = problem->jobs[j].due - first_due;

        if (grace < jss_model_span(problem))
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
        jss_model_teams(model, op);
        add_limits(model, op);
        add_own_cost(model, op);
    }
    for (int op = 0; op < problem->op_count; op++)
        jss_model_arrival(model, op);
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
