/* The order of branching: the variables that took part in most recent dead ends come first. */
#include "cp/internal.h"

#define MEMORY 0.95 /* the share of its activity that a variable keeps at each dead end */
#define LARGEST_ACTIVITY 1e100

static void put(JssSolver *solver, int place, int variable)
{
    solver->agenda.items[place] = variable;
    solver->variables.items[variable].place = place;
}

static double activity_at(const JssSolver *solver, int place)
{
    return solver->variables.items[solver->agenda.items[place]].activity;
}

static void raise_from(JssSolver *solver, int place, int variable)
{
    double activity = solver->variables.items[variable].activity;

    for (; place > 0 && activity > activity_at(solver, (place - 1) / 2); place = (place - 1) / 2)
        put(solver, place, solver->agenda.items[(place - 1) / 2]);
    put(solver, place, variable);
}

void jss_agenda_add(JssSolver *solver, int variable)
{
    const JssVariableState *state = &solver->variables.items[variable];

    if (state->preferred == JSS_TRUE || state->place != JSS_NONE)
        return;
    JSS_PUSH(solver->host, solver->agenda, variable);
    raise_from(solver, solver->agenda.count - 1, variable);
}

void jss_agenda_bump(JssSolver *solver, int variable)
{
    JssVariableState *state = &solver->variables.items[variable];

    state->activity += solver->bump;
    if (state->place != JSS_NONE)
        raise_from(solver, state->place, variable);
}

void jss_agenda_age(JssSolver *solver)
{
    solver->bump /= MEMORY;
    if (solver->bump < LARGEST_ACTIVITY)
        return;
    solver->bump /= LARGEST_ACTIVITY;
    for (int variable = 0; variable < solver->variables.count; variable++)
        solver->variables.items[variable].activity /= LARGEST_ACTIVITY;
}

static void take_first(JssSolver *solver)
{
    int first = solver->agenda.items[0];
    int count = --solver->agenda.count;
    int last = solver->agenda.items[count];
    double activity = solver->variables.items[last].activity;
    int place = 0;

    for (int child = 1; child < count; place = child, child = 2 * place + 1) {
        child += child + 1 < count && activity_at(solver, child + 1) > activity_at(solver, child);
        if (activity_at(solver, child) <= activity)
            break;
        put(solver, place, solver->agenda.items[child]);
    }
    put(solver, place, last);
    solver->variables.items[first].place = JSS_NONE;
}

static bool is_open(const JssSolver *solver, JssLiteral literal)
{
    return !jss_is_true(solver->bounds.items, literal) &&
           !jss_is_false(solver->bounds.items, literal);
}

/* A start is halved until it is fixed, so it stays on the agenda. */
JssLiteral jss_agenda_next(JssSolver *solver)
{
    while (solver->agenda.count > 0) {
        int view = 2 * solver->agenda.items[0];
        const JssVariableState *state = &solver->variables.items[view / 2];
        JssLiteral literal = state->preferred;

        if (state->is_start && !is_open(solver, literal))
            literal = jss_at_most(
                view, (jss_solver_least(solver, view) + jss_solver_most(solver, view)) / 2);
        if (!state->is_start || !is_open(solver, literal))
            take_first(solver);
        jss_work(solver->host, 4);
        if (is_open(solver, literal))
            return literal;
    }
    return JSS_TRUE;
}

void jss_solver_prefer(JssSolver *solver, JssLiteral literal)
{
    if (jss_view_of(literal) > 1)
        solver->variables.items[jss_view_of(literal) / 2].preferred = literal;
}

void jss_solver_aim(JssSolver *solver, int view, int64_t value)
{
    if (solver->variables.items[view / 2].is_start)
        jss_solver_prefer(solver, jss_at_most(view, jss_min(value, JSS_LARGEST_BOUND)));
}
