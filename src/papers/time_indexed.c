/*
 * Time-indexed variables (de Paula, Mateus and Ravetti 2010, section 2): a binary for each choice
 * and step of time at which it could start.
 *
 * Each step of a machine holds one operation, with the setup that it cannot avoid. The paper's
 * rows for every pair and time assume the triangle inequality, so precedence variables take care
 * of the rest of the setups instead.
 */
#include "mip/constraints.h"
#include "mip/mip.h"
#include "papers/methods.h"

typedef struct Index {
    JssFormulation *formulation;
    JssBinary *firsts; /* by choice: the first of its consecutive binaries */
} Index;

static JssBinary starts_at(const Index *index, int choice, JssTime time)
{
    const JssFormulation *formulation = index->formulation;

    return index->firsts[choice] +
           2 * (JssBinary)((time - formulation->alone.starts[choice]) / formulation->step);
}

/* Adds `factor` times whether the choice starts after one time and by another. */
static void add_starts(const Index *index, int choice, JssTime after, JssTime by, double factor)
{
    const JssFormulation *formulation = index->formulation;
    JssTime last = jss_min(by, formulation->latest_starts[choice]);

    for (JssTime time = jss_max(after + formulation->step, formulation->alone.starts[choice]);
         time <= last; time += formulation->step)
        jss_add_literal(formulation->program, starts_at(index, choice, time), factor);
}

static void add_binaries(const Index *index, int choice)
{
    const JssFormulation *formulation = index->formulation;
    JssProgram *program = formulation->program;

    index->firsts[choice] = 2 * program->column_count;
    for (JssTime time = formulation->alone.starts[choice];
         time <= formulation->latest_starts[choice]; time += formulation->step)
        jss_add_binary(program, 'i');
    add_starts(index, choice, -JSS_NEVER, JSS_NEVER, 1);
    jss_add_literal(program, formulation->uses[choice], -1);
    jss_end_row(program, 0, 0);
}

/* Ties a column to the sum over the op's starts of its job's cost, or else of the start itself. */
static void tie(const Index *index, int op, int column, const JssJob *job)
{
    const JssFormulation *formulation = index->formulation;
    const JssProblem *problem = formulation->problem;

    jss_add_term(formulation->program, column, -1);
    for (int c = problem->ops[op].first_choice; c < problem->ops[op].end_choice; c++)
        for (JssTime time = formulation->alone.starts[c]; time <= formulation->latest_starts[c];
             time += formulation->step)
            jss_add_literal(
                formulation->program, starts_at(index, c, time),
                job ? (double)jss_job_cost(problem, job, time + problem->choices[c].duration) /
                          formulation->worth
                    : jss_moment_of(formulation, time));
    jss_end_row(formulation->program, job ? -INFINITY : 0, 0);
}

static bool has_one_choice(const JssProblem *problem, int op)
{
    return problem->ops[op].end_choice == problem->ops[op].first_choice + 1;
}

/* A blocked machine is charged up to the next step's start, where the job can be on no other. */
static bool is_charged_while_held(const JssProblem *problem, const JssChoice *choice)
{
    return jss_holds_machine(problem, choice) && has_one_choice(problem, choice->op);
}

/* No setup is charged on a blocking machine, where a job that stays holds it through its own. */
static JssTime lead_of(const JssProblem *problem, int choice)
{
    return problem->machines[problem->choices[choice].machine].blocking
               ? 0
               : problem->later_setups[choice];
}

static void add_use(const Index *index, int choice, JssTime time)
{
    const JssProblem *problem = index->formulation->problem;
    const JssChoice *way = &problem->choices[choice];

    if (!is_charged_while_held(problem, way)) {
        add_starts(index, choice, time - way->duration, time + lead_of(problem, choice), 1);
        return;
    }
    add_starts(index, choice, -JSS_NEVER, time, 1);
    for (int c = problem->ops[way->op + 1].first_choice; c < problem->ops[way->op + 1].end_choice;
         c++)
        add_starts(index, c, -JSS_NEVER, time, -1);
}

/* A machine is overloaded, if at all, at a time when something begins to use it. */
static JssSpan times_to_check(const JssFormulation *formulation, const int32_t *choices, int count)
{
    JssSpan span = {JSS_NEVER, -JSS_NEVER};

    for (int i = 0; i < count; i++)
        if (jss_is_open_choice(formulation, choices[i]))
            span = (JssSpan){jss_min(span.start, formulation->alone.starts[choices[i]] -
                                                     lead_of(formulation->problem, choices[i])),
                             jss_max(span.end, formulation->latest_starts[choices[i]])};
    return span;
}

static double count_starts(const JssFormulation *formulation, int choice)
{
    return fmax(0,
                (double)(formulation->latest_starts[choice] - formulation->alone.starts[choice]) /
                        (double)formulation->step +
                    1);
}

static double index_size(const JssFormulation *formulation, const int32_t *choices, int count)
{
    const JssProblem *problem = formulation->problem;
    JssSpan span = times_to_check(formulation, choices, count);
    double rows = count == 0 ? 0 : (double)(span.end - span.start) / (double)formulation->step + 1;
    double size = rows * count / 16; /* the time that even empty rows take */

    for (int i = 0; i < count; i++) {
        const JssChoice *way = &problem->choices[choices[i]];
        double length =
            (double)(way->duration + lead_of(problem, choices[i])) / (double)formulation->step;

        size += count_starts(formulation, choices[i]) *
                (3 + (is_charged_while_held(problem, way) ? rows : length));
        if (is_charged_while_held(problem, way))
            for (int c = problem->ops[way->op + 1].first_choice;
                 c < problem->ops[way->op + 1].end_choice; c++)
                size += rows * count_starts(formulation, c);
    }
    return size;
}

static void add_capacity(const Index *index, const JssMachine *machine)
{
    const JssFormulation *formulation = index->formulation;
    const int32_t *choices = formulation->problem->users + machine->users.first;
    int count = machine->users.end - machine->users.first;
    JssSpan span = times_to_check(formulation, choices, count);

    for (JssTime time = span.start; time <= span.end; time += formulation->step) {
        for (int i = 0; i < count; i++)
            add_use(index, choices[i], time);
        jss_end_row(formulation->program, -INFINITY, 1);
        jss_work(formulation->program->host, 4 * (int64_t)count);
    }
}

static void add_index(JssFormulation *formulation)
{
    const JssProblem *problem = formulation->problem;
    Index index = {formulation,
                   JSS_NEW(formulation->program->host, JssBinary, problem->choice_count)};

    for (int c = 0; c < problem->choice_count; c++)
        add_binaries(&index, c);
    for (int op = 0; op < problem->op_count; op++) {
        const JssOp *step = &problem->ops[op];

        tie(&index, op, formulation->starts[op].column, NULL);
        if (step->next == JSS_NONE)
            tie(&index, op, formulation->job_costs[step->job], &problem->jobs[step->job]);
    }
    for (int m = 0; m < problem->machine_count; m++)
        add_capacity(&index, &problem->machines[m]);
}

static bool index_suffices(const JssFormulation *formulation, int machine, const int32_t *choices,
                           int count)
{
    const JssProblem *problem = formulation->problem;

    for (int i = 0; i < count; i++) {
        const JssChoice *choice = &problem->choices[choices[i]];

        if (jss_holds_machine(problem, choice) &&
            (!problem->allow_swaps || !is_charged_while_held(problem, choice)))
            return false;
    }
    return !jss_has(problem, JSS_HAS_SETUPS) &&
           jss_range_is_empty(problem->machines[machine].holds);
}

static void order_if_needed(JssFormulation *formulation, int machine, const int32_t *choices,
                            int count)
{
    if (!index_suffices(formulation, machine, choices, count))
        jss_order_by_precedence(formulation, machine, choices, count);
}

static double size_of(const JssFormulation *formulation, const int32_t *choices, int count,
                      double by_precedence)
{
    return by_precedence + index_size(formulation, choices, count);
}

static const JssFormulationKind kind = {add_index, order_if_needed, size_of};

static void run(JssSearch *search)
{
    jss_solve_program(search, &kind);
}

const JssMethod jss_mip_time_indexed_method = {
    .name = "mip_time_indexed",
    .summary =
        "A mixed-integer program with a variable for each start time, and a strong LP bound.",
    .accepts = "as mip, but no real routings, needs, downtimes or operations of zero duration",
    .options = jss_mip_options,
    .features = JSS_CLASSIC_BUT(JSS_HAS_ZERO_DURATIONS | JSS_HAS_DOWNTIMES),
    .formulation = &kind,
    .run = run,
};
