/* What it takes for one operation to follow another on a machine. */
#include "mip/constraints.h"

/*
 * A column for the machine's downtime before a moment. It is bounded on one side only, the one on
 * which its row would gain: it may either fall short of the true amount or overshoot it.
 */
static int add_downtime_before(const JssFormulation *formulation, const JssMachine *machine,
                               JssMoment moment, bool may_fall_short)
{
    JssProgram *program = formulation->program;
    double low = program->columns[moment.column].low + moment.offset;
    double high = program->columns[moment.column].high + moment.offset;
    int first_part = program->column_count;
    double certain = 0;
    double possible = 0;

    for (int i = machine->downtimes.first; i < machine->downtimes.end; i++) {
        const JssDowntime *downtime = &formulation->problem->downtimes[i];
        double begins = jss_moment_of(formulation, jss_max(downtime->start, machine->free_from));
        double length = fmin(jss_moment_of(formulation, downtime->end), high) - begins;

        if (begins >= high)
            break;
        if (begins + length <= low) {
            certain += length;
            continue;
        }

        int part = jss_add_column(program, 'd', 0, length);
        JssBinary is_past =
            jss_add_binary(program, 'v'); /* its start if it may fall short, else its end */
        double sign = may_fall_short ? -1 : 1;

        possible += length;
        jss_add_term(program, part, sign);
        jss_end_row_if(program, JSS_IF(may_fall_short ? JSS_NOT(is_past) : is_past),
                       may_fall_short ? 0 : length);
        jss_add_term(program, part, sign);
        jss_add_moment(program, moment, -sign);
        jss_end_row_if(program, JSS_IF(may_fall_short ? is_past : JSS_NOT(is_past)),
                       -sign * begins);
    }

    int total = jss_add_column(program, 'd', certain, certain + possible);

    jss_add_term(program, total, 1);
    for (int part = first_part; part < total; part += 2)
        jss_add_term(program, part, -1);
    jss_end_row(program, certain, certain);
    return total;
}

void jss_require_work(const JssFormulation *formulation, JssCondition condition, int choice,
                      JssMoment from, JssMoment to, JssTime ticks)
{
    const JssProblem *problem = formulation->problem;
    const JssMachine *machine = &problem->machines[problem->choices[choice].machine];

    if (ticks > 0 && !jss_range_is_empty(machine->downtimes)) {
        int before_from = add_downtime_before(formulation, machine, from, true);
        int before_to = add_downtime_before(formulation, machine, to, false);

        jss_add_term(formulation->program, before_from, 1);
        jss_add_term(formulation->program, before_to, -1);
    }
    jss_require_lag(formulation, condition, from, to, ticks);
}

void jss_require_setup(const JssFormulation *formulation, JssCondition condition, JssMoment free,
                       int choice, JssTime setup)
{
    int op = formulation->problem->choices[choice].op;
    JssSetupColumns columns = formulation->setups[op];
    JssMoment start = {columns.start, 0};

    if (columns.start == 0) {
        jss_require_work(formulation, condition, choice, free, formulation->starts[op], setup);
        return;
    }
    jss_require_lag(formulation, condition, free, start, 0);
    if (setup == 0)
        return;
    jss_require_work(formulation, condition, choice, start, (JssMoment){columns.end, 0}, setup);
    jss_add_literal(formulation->program, columns.takes_time, 1);
    jss_end_row_if(formulation->program, condition, 1);
}

static int swap_rank(JssFormulation *formulation, int op)
{
    if (formulation->swap_ranks[op] == 0)
        formulation->swap_ranks[op] =
            jss_add_column(formulation->program, 'r', 0, formulation->problem->op_count);
    return formulation->swap_ranks[op];
}

/*
 * A swap is a ring of operations that each wait for the next to start. Ranks cannot rise in a ring.
 */
static void forbid_swap(JssFormulation *formulation, JssCondition condition, int opener, int op)
{
    JssProgram *program = formulation->program;

    if (formulation->problem->allow_swaps)
        return;

    int low = swap_rank(formulation, opener);
    int high = swap_rank(formulation, op);

    jss_add_term(program, high, 1);
    jss_add_term(program, low, -1);
    jss_end_row_if(program, condition, 1);
}

void jss_add_precedence(JssFormulation *formulation, JssCondition condition, int first, int second,
                        JssTime setup, bool may_touch)
{
    const JssProblem *problem = formulation->problem;
    int opener = jss_opener(problem, first, problem->choices[second].op);

    jss_require_setup(formulation, condition,
                      opener == JSS_NONE ? formulation->ends[problem->choices[first].op]
                                         : formulation->starts[opener],
                      second, setup);
    if (opener != JSS_NONE && may_touch)
        forbid_swap(formulation, condition, opener, problem->choices[second].op);
}

static void add_first(JssFormulation *formulation, JssCondition condition, int choice,
                      JssTime setup)
{
    const JssProblem *problem = formulation->problem;
    int op = problem->choices[choice].op;
    const JssMachine *machine = &problem->machines[problem->choices[choice].machine];
    JssTime set_up = jss_setup_end(formulation->program->host, problem,
                                   problem->choices[choice].machine, machine->free_from, setup);

    jss_add_moment(formulation->program, formulation->starts[op], 1);
    jss_end_row_if(formulation->program, condition, jss_moment_of(formulation, set_up));
    if (formulation->setups[op].start != 0)
        jss_require_setup(formulation, condition,
                          jss_constant_moment(formulation, machine->free_from), choice, setup);
    for (int i = machine->holds.first; i < machine->holds.end; i++) {
        int holder = problem->holds[i];

        if (holder != op)
            jss_require_setup(formulation, condition, formulation->starts[holder], choice, setup);
        else if (jss_waits_for_hold(problem, machine, i, op, setup))
            jss_end_row_if(formulation->program, condition, 1);
    }
    if (machine->last_holder != JSS_NONE && machine->last_holder != op)
        forbid_swap(formulation, condition, machine->last_holder, op);
}

void jss_add_succession(JssFormulation *formulation, JssCondition condition, int first, int second)
{
    JssProgram *program = formulation->program;
    JssSetup setup = jss_setup(formulation->problem, first, second);
    double cost = (double)setup.cost / formulation->worth;

    if (jss_is_forbidden(formulation->problem, setup)) {
        jss_end_row_if(program, condition, 1);
        return;
    }
    if (first >= formulation->problem->choice_count)
        add_first(formulation, condition, second, setup.duration);
    else
        jss_add_precedence(formulation, condition, first, second, setup.duration, true);
    if (cost == 0)
        return;
    if (condition.all[1] == JSS_TRUE) {
        jss_add_cost(program, condition.all[0], cost);
        return;
    }

    int is_paid = jss_add_column(program, 'q', 0, 1);

    program->columns[is_paid].cost = cost;
    jss_add_term(program, is_paid, 1);
    jss_end_row_if(program, condition, 1);
}
