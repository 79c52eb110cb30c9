/* The job term of the objective: a column for each job's cost, or one for their maximum. */
#include "mip/constraints.h"

static double scaled(const JssFormulation *formulation, JssValue value)
{
    return (double)value / formulation->worth;
}

static JssSpan possible_ends(const JssFormulation *formulation, const JssJob *job)
{
    JssMoment end = formulation->ends[job->last_op];
    const JssVariable *column = &formulation->program->columns[end.column];

    return (JssSpan){jss_time_of(formulation, column->low + end.offset),
                     jss_time_of(formulation, column->high + end.offset)};
}

/* The cost is at least the line through its values at `time` and one step later. */
static void add_secant(const JssFormulation *formulation, const JssJob *job, int column,
                       JssTime time)
{
    const JssProblem *problem = formulation->problem;
    JssValue cost = jss_job_cost(problem, job, time);
    double slope =
        scaled(formulation, jss_job_cost(problem, job, time + formulation->step) - cost) /
        jss_length_of(formulation, formulation->step);

    jss_add_term(formulation->program, column, 1);
    jss_add_moment(formulation->program, formulation->ends[job->last_op], -slope);
    jss_end_row(formulation->program,
                scaled(formulation, cost) - slope * jss_moment_of(formulation, time), INFINITY);
}

/* Secants make a square exact at every step. If there would be too many, it is exact at some. */
static void bound_cost(const JssFormulation *formulation, const JssJob *job, int column)
{
    JssProgram *program = formulation->program;
    JssCostShape shape = jss_job_curve(formulation->problem, job).shape;
    JssSpan ends = possible_ends(formulation, job);
    JssTime first = jss_max(ends.start, job->due);

    if (first >= ends.end)
        return;
    if (shape == JSS_COST_STEP && ends.start <= job->due) {
        JssBinary is_late = jss_add_binary(program, 'l');

        jss_add_moment(program, formulation->ends[job->last_op], -1);
        jss_end_row_if(program, JSS_IF(JSS_NOT(is_late)), -jss_moment_of(formulation, job->due));
        jss_add_term(program, column, 1);
        jss_add_literal(program, is_late, -scaled(formulation, job->weight));
        jss_end_row(program, 0, INFINITY);
    }

    JssTime stride =
        shape == JSS_COST_LINEAR
            ? JSS_NEVER
            : formulation->step * (1 + (ends.end - first) / formulation->step / JSS_MOST_SECANTS);

    for (JssTime time = first; time < ends.end && shape != JSS_COST_STEP; time += stride)
        add_secant(formulation, job, column, time);
}

void jss_add_job_costs(JssFormulation *formulation)
{
    const JssProblem *problem = formulation->problem;
    JssProgram *program = formulation->program;
    int column = JSS_NONE;

    for (int j = 0; j < problem->job_count; j++) {
        const JssJob *job = &problem->jobs[j];
        JssSpan ends = possible_ends(formulation, job);
        double low = scaled(
            formulation, jss_max(problem->least_job_term, jss_job_cost(problem, job, ends.start)));
        double high = scaled(
            formulation, jss_max(problem->least_job_term, jss_job_cost(problem, job, ends.end)));

        if (column == JSS_NONE || jss_has(problem, JSS_HAS_SUM))
            column = jss_add_column(program, 'c', low, high);
        program->columns[column].low = fmax(program->columns[column].low, low);
        program->columns[column].high = fmax(program->columns[column].high, high);
        program->columns[column].cost = 1;
        formulation->job_costs[j] = column;
    }
    for (int j = 0; j < problem->job_count; j++)
        bound_cost(formulation, &problem->jobs[j], formulation->job_costs[j]);
}
