/* Clauses, each woken only when one of two watched literals becomes false. */
#include "base/sort.h"
#include "cp/internal.h"

#define KEPT_LEVELS 3 /* a learned clause that spans no more is not forgotten for its age */
#define LEAST_AGE 100 /* dead ends, so that levels also count among the newest */

static void watch(JssSolver *solver, JssLiteral literal, JssLiteral blocker, int clause)
{
    JssViewState *view = &solver->views.items[jss_view_of(literal) ^ 1];

    if (view->watches.end == view->watch_limit) {
        int count = view->watches.end - view->watches.first;
        int first = solver->watches.count;

        JSS_RESERVE(solver->host, solver->watches, 2 * count + 2);
        memcpy(solver->watches.items + first, solver->watches.items + view->watches.first,
               (size_t)count * sizeof(JssWatch));
        view->watches = (JssRange){first, first + count};
        view->watch_limit = solver->watches.count = first + 2 * count + 2;
    }
    solver->watches.items[view->watches.end++] = (JssWatch){jss_not(literal), blocker, clause};
}

int jss_attach_clause(JssSolver *solver, const JssLiteral *literals, int count, int levels)
{
    int clause = solver->clauses.count;

    JSS_PUSH(solver->host, solver->clauses,
             (JssClause){solver->literals.count, count, levels, solver->dead_end_count});
    JSS_RESERVE(solver->host, solver->literals, count);
    memmove(solver->literals.items + solver->literals.count, literals,
            (size_t)count * sizeof *literals);
    literals = solver->literals.items + solver->literals.count;
    solver->literals.count += count;
    solver->learned_count += levels > 0;
    solver->learned_literals += levels > 0 ? count : 0;
    watch(solver, literals[0], literals[1], count == 2 ? JSS_NONE : clause);
    watch(solver, literals[1], literals[0], count == 2 ? JSS_NONE : clause);
    jss_work(solver->host, 4 + count / 4);
    return clause;
}

/* Adds a clause before any choice, without what is known by then. */
static void add_clause(JssSolver *solver, JssLiteral *literals, int count, int levels)
{
    int open = 0;

    for (int i = 0; i < count; i++) {
        if (jss_is_true(solver->bounds.items, literals[i]))
            return;
        if (!jss_is_false(solver->bounds.items, literals[i]))
            literals[open++] = literals[i];
    }
    if (open == 0)
        solver->is_refuted = true;
    else if (open == 1)
        jss_deduce(solver, (JssEvent){.literal = literals[0]});
    else
        jss_attach_clause(solver, literals, open, levels);
}

void jss_solver_clause(JssSolver *solver, JssLiteral *literals, int count)
{
    jss_backtrack(solver, 0);
    add_clause(solver, literals, count, 0);
}

/* Returns whether the watch has moved to another literal. If not, its blocker has to be true. */
JSS_INLINE bool move_watch(JssSolver *solver, JssWatch *old)
{
    const JssLiteral *bounds = solver->bounds.items;
    const JssClause *clause = &solver->clauses.items[old->clause];
    JssLiteral *literals = solver->literals.items + clause->first;
    JssLiteral fallen = jss_not(old->trigger);

    old->blocker = literals[0] ^ literals[1] ^ fallen;
    if (jss_is_true(bounds, old->blocker))
        return false;
    for (int i = 2; i < clause->count; i++)
        if (!jss_is_false(bounds, literals[i])) {
            literals[0] = old->blocker;
            literals[1] = literals[i];
            literals[i] = fallen;
            watch(solver, literals[1], literals[0], old->clause);
            return true;
        }
    return false;
}

bool jss_propagate_clauses(JssSolver *solver, int view)
{
    const JssLiteral *bounds = solver->bounds.items;
    JssRange *range = &solver->views.items[view].watches;
    JssLiteral bound = bounds[view];

    jss_work(solver->host, (range->end - range->first) / 2);
    for (int at = range->first; at < range->end; at++) {
        JssWatch seen = solver->watches.items[at];

        if (seen.trigger > bound || jss_is_true(bounds, seen.blocker))
            continue;
        if (seen.clause != JSS_NONE && move_watch(solver, &seen)) {
            solver->watches.items[at--] = solver->watches.items[--range->end];
            continue;
        }
        solver->watches.items[at].blocker = seen.blocker;
        if (!jss_is_true(bounds, seen.blocker) &&
            !jss_deduce(solver,
                        (JssEvent){.literal = seen.blocker,
                                   .because = {seen.trigger, JSS_TRUE},
                                   .kind = seen.clause == JSS_NONE ? JSS_BY_PAIR : JSS_BY_CLAUSE,
                                   .source = seen.clause}))
            return false;
    }
    return true;
}

/* Marks the learned clauses to forget with a count of 0. */
static void choose_forgotten(JssSolver *solver)
{
    JssMark mark = jss_mark(solver->host);
    int32_t *learned = JSS_NEW(solver->host, int32_t, solver->learned_count);
    int64_t *worths = JSS_NEW(solver->host, int64_t, solver->clauses.count);
    int count = 0;

    for (int c = 0; c < solver->clauses.count; c++) {
        const JssClause *clause = &solver->clauses.items[c];

        if (clause->levels > 0)
            learned[count++] = c;
        worths[c] = clause->levels <= KEPT_LEVELS
                        ? clause->last_use
                        : -(int64_t)(solver->dead_end_count - clause->last_use + LEAST_AGE) *
                              clause->levels;
    }
    jss_sort_by_key(solver->host, learned, count, worths);
    for (int i = 0; i < count / 2; i++)
        solver->clauses.items[learned[i]].count = 0;
    jss_free_since(solver->host, mark);
}

void jss_forget_clauses(JssSolver *solver)
{
    int count = solver->clauses.count;

    choose_forgotten(solver);
    solver->clauses.count = solver->literals.count = solver->watches.count = 0;
    solver->learned_count = solver->learned_literals = 0;
    for (int view = 0; view < solver->views.count; view++) {
        solver->views.items[view].watches = (JssRange){0, 0};
        solver->views.items[view].watch_limit = 0;
    }

    /* The arrays only shrink, so they can be filled from themselves. */
    for (int c = 0; c < count; c++) {
        JssClause clause = solver->clauses.items[c];
        int next = solver->clauses.count;

        if (clause.count > 0)
            add_clause(solver, solver->literals.items + clause.first, clause.count, clause.levels);
        if (solver->clauses.count > next)
            solver->clauses.items[next].last_use = clause.last_use;
        jss_work(solver->host, 2);
    }
}
