/* The order of branching: the Booleans that took part in most recent dead ends come first. */
#include "cp/internal.h"

#define MEMORY 0.95 /* the share of its activity that a Boolean keeps at each dead end */
#define LARGEST_ACTIVITY 1e100

static void put(JssSolver *solver, int place, int variable)
{
    solver->agenda.items[place] = variable;
    solver->booleans.items[variable].place = place;
}

static double activity_at(const JssSolver *solver, int place)
{
    return solver->booleans.items[solver->agenda.items[place]].activity;
}

static void raise_from(JssSolver *solver, int place, int variable)
{
    double activity = solver->booleans.items[variable].activity;

    for (; place > 0 && activity > activity_at(solver, (place - 1) / 2); place = (place - 1) / 2)
        put(solver, place, solver->agenda.items[(place - 1) / 2]);
    put(solver, place, variable);
}

void jss_agenda_add(JssSolver *solver, int variable)
{
    const JssBoolean *boolean = &solver->booleans.items[variable];

    if (boolean->preferred == JSS_TRUE || boolean->place != JSS_NONE)
        return;
    JSS_PUSH(solver->host, solver->agenda, variable);
    raise_from(solver, solver->agenda.count - 1, variable);
}

void jss_agenda_bump(JssSolver *solver, int variable)
{
    JssBoolean *boolean = &solver->booleans.items[variable];

    boolean->activity += solver->bump;
    if (boolean->place != JSS_NONE)
        raise_from(solver, boolean->place, variable);
}

void jss_agenda_age(JssSolver *solver)
{
    solver->bump /= MEMORY;
    if (solver->bump < LARGEST_ACTIVITY)
        return;
    solver->bump /= LARGEST_ACTIVITY;
    for (int variable = 0; variable < solver->booleans.count; variable++)
        solver->booleans.items[variable].activity /= LARGEST_ACTIVITY;
}

static int take_first(JssSolver *solver)
{
    int first = solver->agenda.items[0];
    int count = --solver->agenda.count;
    int last = solver->agenda.items[count];
    double activity = solver->booleans.items[last].activity;
    int place = 0;

    for (int child = 1; child < count; place = child, child = 2 * place + 1) {
        child += child + 1 < count && activity_at(solver, child + 1) > activity_at(solver, child);
        if (activity_at(solver, child) <= activity)
            break;
        put(solver, place, solver->agenda.items[child]);
    }
    put(solver, place, last);
    solver->booleans.items[first].place = JSS_NONE;
    return first;
}

JssLiteral jss_agenda_next(JssSolver *solver)
{
    while (solver->agenda.count > 0) {
        JssLiteral literal = solver->booleans.items[take_first(solver)].preferred;

        jss_work(solver->host, 4);
        if (!jss_is_true(solver->bounds.items, literal) &&
            !jss_is_false(solver->bounds.items, literal))
            return literal;
    }
    return JSS_TRUE;
}

void jss_solver_prefer(JssSolver *solver, JssLiteral literal)
{
    if (jss_view_of(literal) > 1)
        solver->booleans.items[jss_view_of(literal) / 2].preferred = literal;
}
