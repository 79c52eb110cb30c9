/*
 * Learning from a dead end. Its reasons are traced back until only one of them stems from the last
 * choice; that they cannot all hold is the new clause. A bound is traced only as far as it is
 * needed.
 */
#include "cp/internal.h"

#define DEEPEST_SHORTENING 3 /* reasons that are followed back to drop a literal from a clause */

/* Pushes on `reasons` the literals that imply `literal`, which the event implies. */
static void explain(JssSolver *solver, const JssEvent *event, JssLiteral literal, int number)
{
    JssHost *host = solver->host;

    jss_work(host, 4);
    if (event->kind == JSS_BY_COSTS) {
        jss_explain_costs(solver, event->source, literal, number);
    } else if (event->kind == JSS_BY_LIST) {
        for (int at = event->source; solver->lists.items[at] != JSS_TRUE; at++)
            JSS_PUSH(host, solver->reasons, solver->lists.items[at]);
    } else if (event->kind == JSS_BY_CLAUSE) {
        const JssClause *clause = &solver->clauses.items[event->source];

        jss_work(host, clause->count);
        for (int at = clause->first; at < clause->first + clause->count; at++)
            if (solver->literals.items[at] != event->literal)
                JSS_PUSH(host, solver->reasons, jss_not(solver->literals.items[at]));
    } else {
        JSS_PUSH(host, solver->reasons,
                 event->because[0] - (event->kind == JSS_BY_EDGE ? event->literal - literal : 0));
        JSS_PUSH(host, solver->reasons, event->because[1]);
    }
}

static int level_of(const JssSolver *solver, int event)
{
    return event == JSS_NONE ? 0 : solver->events.items[event].level;
}

/* Moves `reasons` into the clause. Returns how many more of its literals are of the last level. */
static int need_reasons(JssSolver *solver)
{
    int growth = 0;

    while (solver->reasons.count > 0) {
        JssLiteral literal = solver->reasons.items[--solver->reasons.count];
        JssViewState *view = &solver->views.items[jss_view_of(literal)];

        JSS_ASSERT(jss_is_true(solver->bounds.items, literal));
        if (literal <= view->root || (view->needed_event != JSS_NONE && literal <= view->needed))
            continue;
        if (view->needed_event == JSS_NONE) {
            JSS_PUSH(solver->host, solver->learned, literal);
            jss_agenda_bump(solver, jss_view_of(literal) / 2);
        }
        growth -= level_of(solver, view->needed_event) == solver->levels.count;
        view->needed = literal;
        view->needed_event = jss_event_of(solver, literal);
        growth += level_of(solver, view->needed_event) == solver->levels.count;
    }
    return growth;
}

/*
 * Returns the view of the one literal of the last level that remains. It undoes the events that it
 * has passed, or each reason would be looked for behind all of them again.
 */
static int trace_back(JssSolver *solver)
{
    int open = need_reasons(solver);

    for (;; jss_undo_event(solver), jss_work(solver->host, 1)) {
        int number = solver->events.count - 1;
        const JssEvent *event = &solver->events.items[number];
        JssViewState *view = &solver->views.items[jss_view_of(event->literal)];

        if (view->needed_event != number)
            continue;
        if (open == 1)
            return jss_view_of(event->literal);
        view->needed_event = JSS_NONE;
        if (event->kind == JSS_BY_CLAUSE)
            solver->clauses.items[event->source].last_use = solver->dead_end_count;
        explain(solver, event, view->needed, number);
        open += need_reasons(solver) - 1;
    }
}

/* Whether the clause's other literals imply this one. */
static bool is_implied(JssSolver *solver, JssLiteral literal, int depth)
{
    const JssViewState *view = &solver->views.items[jss_view_of(literal)];

    if (literal <= view->root || (view->needed_event != JSS_NONE && literal <= view->needed))
        return true;
    if (depth > DEEPEST_SHORTENING)
        return false;

    int number = jss_event_of(solver, literal);
    const JssEvent *event = &solver->events.items[number];
    int first = solver->reasons.count;
    bool holds = event->kind != JSS_BY_CHOICE && (depth == 0 || event->kind <= JSS_BY_EDGE);

    if (holds)
        explain(solver, event, literal, number);
    for (int at = first; holds && at < solver->reasons.count; at++)
        holds = is_implied(solver, solver->reasons.items[at], depth + 1);
    solver->reasons.count = first;
    return holds;
}

/* Leaves in `learned` the needed literals that the others do not imply, each once. */
static void shorten(JssSolver *solver, int last_view)
{
    JssLiteral *learned = solver->learned.items;
    int count = 0;

    for (int i = 0; i < solver->learned.count; i++) {
        int number = jss_view_of(learned[i]);
        JssViewState *view = &solver->views.items[number];
        int event = view->needed_event;

        if (event == JSS_NONE || number == last_view || view->is_listed)
            continue;
        view->needed_event = JSS_NONE;
        if (is_implied(solver, view->needed, 0))
            continue;
        view->needed_event = event;
        view->is_listed = true;
        learned[count++] = view->needed;
    }
    solver->learned.count = count;
    JSS_PUSH(solver->host, solver->learned, solver->views.items[last_view].needed);
}

/* Negates the literals, and puts the two latest first. Returns how many levels they span. */
static int finish_clause(JssSolver *solver)
{
    JssLiteral *learned = solver->learned.items;
    int latest[2] = {JSS_NONE, JSS_NONE};
    int span = 0;

    for (int i = 0; i < solver->learned.count; i++) {
        JssViewState *view = &solver->views.items[jss_view_of(learned[i])];
        int event = view->needed_event;
        JssLevel *level = &solver->levels.items[level_of(solver, event) - 1];

        span += level->last_seen != solver->dead_end_count;
        level->last_seen = solver->dead_end_count;
        view->needed_event = JSS_NONE;
        view->is_listed = false;
        learned[i] = jss_not(learned[i]);
        for (int place = 0; place < 2 && place <= i; place++)
            if (event > latest[place]) {
                JssLiteral displaced = learned[place];
                int displaced_event = latest[place];

                learned[place] = learned[i];
                latest[place] = event;
                learned[i] = displaced;
                event = displaced_event;
            }
    }
    jss_backtrack(solver, level_of(solver, latest[1]));
    return span;
}

/* Pushes the dead end's reasons, and returns the last level that they stem from. */
static int explain_dead_end(JssSolver *solver)
{
    JssLiteral wall = solver->bounds.items[jss_view_of(solver->dead_end.literal) ^ 1];
    int level = 0;

    if (solver->dead_end.kind != JSS_BY_EDGE)
        wall = jss_not(solver->dead_end.literal);
    if (solver->dead_end.kind == JSS_BY_CLAUSE)
        solver->clauses.items[solver->dead_end.source].last_use = solver->dead_end_count;
    explain(solver, &solver->dead_end, jss_not(wall), solver->events.count);
    JSS_PUSH(solver->host, solver->reasons, wall);
    for (int at = 0; at < solver->reasons.count; at++)
        level =
            (int)jss_max(level, level_of(solver, jss_event_of(solver, solver->reasons.items[at])));
    return level;
}

bool jss_learn(JssSolver *solver)
{
    solver->dead_end_count++;

    int level = solver->levels.count == 0 ? 0 : explain_dead_end(solver);

    if (level == 0)
        return false;
    jss_backtrack(solver, level);
    solver->learned.count = 0;
    shorten(solver, trace_back(solver));

    int span = finish_clause(solver);
    JssEvent event = {.literal = solver->learned.items[0]};

    if (solver->learned.count > 1) {
        event.kind = JSS_BY_CLAUSE;
        event.source =
            jss_attach_clause(solver, solver->learned.items, solver->learned.count, span);
    }
    jss_agenda_age(solver);
    return jss_deduce(solver, event) || jss_learn(solver);
}
