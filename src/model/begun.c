/*
 * A setup that has begun leaves its step to be planned, with what remains of it. The operation's
 * own setup is taken to come last. What is left beyond that is the changeover, which goes on in any
 * case.
 */
#include "model/build.h"

/* The step's choice on the machine where it is being set up, or JSS_NONE. */
static int begun_choice(const JssBuild *build, int s)
{
    const JssActualRow *begun = build->routes.steps[s].begun;

    if (begun == NULL)
        return JSS_NONE;

    const JssOp *op = &build->problem->ops[build->op_numbers[s]];

    for (int c = op->first_choice; c < op->end_choice; c++)
        if (build->problem->choices[c].machine == build->document->machine_rows[begun->machine])
            return c;
    return JSS_NONE;
}

static void credit_own(const JssBuild *build, int choice, JssTime left)
{
    const JssMachine *machine = &build->problem->machines[build->problem->choices[choice].machine];
    JssChoiceTerms *terms = &build->problem->choice_terms[choice];
    JssTime whole = terms->own.duration;

    terms->own.duration = jss_takes_turns(machine) ? jss_min(whole, left) : left;
    terms->lost_setup = machine->kind == JSS_SINGLE ? whole - terms->own.duration : 0;
}

/* A load is left with the most that any of its steps is. */
void jss_credit_setups(const JssBuild *build)
{
    const JssDocument *document = build->document;
    JssProblem *problem = build->problem;
    JssMark mark = jss_mark(build->host);
    JssTime *owns = JSS_NEW(build->host, JssTime, problem->machine_count);

    for (int s = 0; s < build->routes.step_count; s++) {
        const JssActualRow *begun = build->routes.steps[s].begun;

        if (begun == NULL)
            continue;

        const JssOperationRow *row =
            jss_listed_operation(document, begun->job, begun->step, begun->machine, false);
        int m = document->machine_rows[begun->machine];
        JssMachine *machine = &problem->machines[m];
        int choice = begun_choice(build, s);

        if (choice != JSS_NONE)
            credit_own(build, choice, begun->remaining);
        if (!jss_takes_turns(machine))
            continue;
        problem->choices[machine->initial].family = (int32_t)jss_document_family(document, row);
        machine->changeover_left = jss_max(machine->changeover_left, begun->remaining);
        owns[m] = jss_max(owns[m], jss_min(row->setup, begun->remaining));
    }
    for (int m = 0; m < problem->machine_count; m++)
        problem->machines[m].changeover_left -= owns[m];
    jss_work(build->host, build->routes.step_count / 4);
    jss_free_since(build->host, mark);
}

/* A hold may put it behind other steps, which says nothing of its job. */
static bool awaits_open_step(const JssProblem *problem, int op)
{
    bool awaits = false;

    for (int i = 0; i < jss_in_count(problem, op); i++) {
        JssLink link = jss_link_in(problem, op, i);

        awaits |= link.is_route || !problem->terms[link.op].leads;
    }
    return awaits;
}

/* If its job is there, nothing else starts on the machine before the step could have ended. */
void jss_reserve_for_setups(const JssBuild *build)
{
    JssProblem *problem = build->problem;

    for (int s = 0; s < build->routes.step_count; s++) {
        if (!build->routes.steps[s].goes_on)
            continue;

        const JssChoice *own = &problem->choices[begun_choice(build, s)];
        const JssMachine *machine = &problem->machines[own->machine];
        JssCalendar hours = jss_calendar_of(problem, own->machine);

        if (machine->kind != JSS_SINGLE || awaits_open_step(problem, own->op))
            continue;

        JssTime start =
            jss_max(own->earliest, jss_calendar_advance(build->host, hours, machine->free_from,
                                                        build->routes.steps[s].begun->remaining));
        JssTime end = jss_calendar_advance(build->host, hours, start, own->duration);

        for (int u = machine->users.first; u < machine->users.end; u++) {
            JssChoice *other = &problem->choices[problem->users[u]];

            if (other != own)
                other->earliest = jss_max(other->earliest, end);
        }
        jss_work(build->host, machine->users.end - machine->users.first);
    }
}
