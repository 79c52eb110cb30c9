/* Variables, the order of propagation, and the search with its restarts. */
#include "cp/internal.h"

/* A restart comes after this many dead ends, times Luby's sequence up to a limit. */
#define DEAD_ENDS_PER_RESTART 50
#define LONGEST_RESTART 16

/* Half of the learned clauses are forgotten at this many, which rises each time. */
#define FIRST_MOST_LEARNED 2000
#define MOST_LEARNED_STEP 200
#define LAST_MOST_LEARNED 20000

/* The literals of learned clauses, and the events of a dive, stop at about this many. */
#define MOST_ITEMS 2000000
#define BYTES_PER_ITEM 400 /* of the memory that is left */

JssSolver *jss_solver_create(JssSearch *search, JssAddPauses add_pauses, JssNextShift next_shift,
                             const void *context)
{
    JssHost *host = search->host;
    JssSolver *solver = JSS_NEW(host, JssSolver, 1);

    *solver = (JssSolver){
        .host = host,
        .search = search,
        .add_pauses = add_pauses,
        .next_shift = next_shift,
        .pause_context = context,
        .limit = JSS_NO_VALUE / 2,
        .bump = 1,
        .most_learned = FIRST_MOST_LEARNED,
        .most_items = jss_clamp(
            (int64_t)((host->memory_limit - host->memory_used) / BYTES_PER_ITEM), 0, MOST_ITEMS)};

    solver->bounds.items = JSS_NEW(host, JssLiteral, 0);
    solver->views.items = JSS_NEW(host, JssViewState, 0);
    solver->events.items = JSS_NEW(host, JssEvent, 0);
    solver->levels.items = JSS_NEW(host, JssLevel, 0);
    solver->lists.items = JSS_NEW(host, JssLiteral, 0);
    solver->edges.items = JSS_NEW(host, JssEdge, 0);
    solver->links.items = JSS_NEW(host, JssEdge, 0);
    solver->clauses.items = JSS_NEW(host, JssClause, 0);
    solver->literals.items = JSS_NEW(host, JssLiteral, 0);
    solver->watches.items = JSS_NEW(host, JssWatch, 0);
    solver->tasks.items = JSS_NEW(host, JssTask, 0);
    solver->resources.items = JSS_NEW(host, JssExclusion, 0);
    solver->demands.items = JSS_NEW(host, JssDemand, 0);
    solver->cumulatives.items = JSS_NEW(host, JssCumulative, 0);
    solver->parts.items = JSS_NEW(host, JssSurePart, 0);
    solver->profile = jss_profile_create(host);
    solver->costs.items = JSS_NEW(host, JssCost, 0);
    solver->variables.items = JSS_NEW(host, JssVariableState, 0);
    solver->agenda.items = JSS_NEW(host, int32_t, 0);
    solver->reasons.items = JSS_NEW(host, JssLiteral, 0);
    solver->learned.items = JSS_NEW(host, JssLiteral, 0);
    jss_solver_integer(solver, 0, 0);
    return solver;
}

int jss_solver_integer(JssSolver *solver, int64_t least, int64_t most)
{
    int view = solver->views.count;
    JssLiteral bounds[] = {jss_at_least(view, least), jss_at_most(view, jss_max(least, most))};

    JSS_ASSERT(view + 1 < JSS_MOST_VIEWS);
    solver->is_refuted |= most < least;
    for (int side = 0; side < 2; side++) {
        JSS_PUSH(solver->host, solver->bounds, bounds[side]);
        JSS_PUSH(solver->host, solver->views,
                 (JssViewState){.root = bounds[side],
                                .needed_event = JSS_NONE,
                                .last_event = JSS_NONE,
                                .resource = JSS_NONE});
    }
    JSS_PUSH(solver->host, solver->variables, (JssVariableState){0, JSS_TRUE, JSS_NONE, false});
    jss_work(solver->host, 8);
    return view;
}

JssLiteral jss_solver_boolean(JssSolver *solver)
{
    int view = jss_solver_integer(solver, 0, 1);

    jss_solver_prefer(solver, jss_at_most(view, 0));
    jss_agenda_add(solver, view / 2);
    return jss_at_least(view, 1);
}

int64_t jss_solver_least(const JssSolver *solver, int view)
{
    return jss_value_of(solver->bounds.items[view]);
}

void jss_undo_event(JssSolver *solver)
{
    const JssEvent *event = &solver->events.items[--solver->events.count];
    int view = jss_view_of(event->literal);

    solver->bounds.items[view] = event->old;
    solver->views.items[view].last_event = event->previous;
    jss_agenda_add(solver, view / 2);
}

void jss_backtrack(JssSolver *solver, int level)
{
    if (level >= solver->levels.count)
        return;

    JssLevel first = solver->levels.items[level];

    jss_work(solver->host, solver->events.count - first.first_event);
    while (solver->events.count > first.first_event)
        jss_undo_event(solver);
    solver->next_event = first.first_event;
    solver->lists.count = first.first_list;
    solver->levels.count = level;
}

/* A cycle of edges that pause is not caught as such, and may raise its bounds tick by tick. */
static bool is_creeping(const JssSolver *solver)
{
    return solver->events.count > 2 * solver->most_items + solver->views.count;
}

static bool propagate_events(JssSolver *solver)
{
    while (solver->next_event < solver->events.count && !is_creeping(solver)) {
        int number = solver->next_event++;
        int view = jss_view_of(solver->events.items[number].literal);
        const JssViewState *state = &solver->views.items[view];

        if (state->last_event != number)
            continue;
        solver->costs_are_due |= state->is_priced;
        solver->due_cumulatives |= state->cumulatives;
        if (state->resource != JSS_NONE)
            solver->resources.items[state->resource].is_due = true;
        if (!jss_propagate_edges(solver, view) || !jss_propagate_clauses(solver, view))
            return false;
    }
    return true;
}

/* Propagates those of one bit. */
static bool propagate_cumulatives(JssSolver *solver)
{
    uint32_t later = solver->due_cumulatives & ~0U << solver->cumulative_turn;
    int bit = __builtin_ctz(later ? later : solver->due_cumulatives);

    solver->cumulative_turn = (bit + 1) % 32;
    solver->due_cumulatives &= ~(1U << bit);
    for (int cumulative = bit; cumulative < solver->cumulatives.count; cumulative += 32)
        if (!jss_propagate_cumulative(solver, &solver->cumulatives.items[cumulative]))
            return false;
    return true;
}

/* The cheap propagators come to rest before each dearer one. Returns false at a dead end. */
static bool propagate(JssSolver *solver)
{
    for (int next = 0; propagate_events(solver);) {
        if (is_creeping(solver))
            return true;
        if (solver->costs_are_due) {
            solver->costs_are_due = false;
            if (!jss_propagate_costs(solver))
                return false;
            continue;
        }
        if (solver->due_cumulatives != 0) {
            if (!propagate_cumulatives(solver))
                return false;
            continue;
        }
        while (next < solver->resources.count && !solver->resources.items[next].is_due)
            next++;
        if (next == solver->resources.count)
            return true;
        solver->resources.items[next].is_due = false;
        if (!jss_propagate_resource(solver, &solver->resources.items[next++]))
            return false;
    }
    return false;
}

/* What holds before any choice needs no history. */
static void forget_root_events(JssSolver *solver)
{
    for (int number = 0; number < solver->events.count; number++) {
        int view = jss_view_of(solver->events.items[number].literal);

        solver->views.items[view].root = solver->bounds.items[view];
        solver->views.items[view].last_event = JSS_NONE;
    }
    solver->events.count = solver->next_event = solver->lists.count = 0;
}

bool jss_solver_settle(JssSolver *solver)
{
    jss_backtrack(solver, 0);
    if (!solver->is_settled) {
        jss_link_edges(solver);
        solver->is_settled = true;
        for (int view = 2; view < solver->views.count && !solver->is_refuted; view++)
            solver->is_refuted = !jss_propagate_edges(solver, view);
    }
    solver->is_refuted = solver->is_refuted || !propagate(solver);
    solver->is_stuck |= is_creeping(solver);
    forget_root_events(solver);
    return !solver->is_refuted;
}

/* 1, 1, 2, 1, 1, 2, 4, 1, ... (Luby, Sinclair and Zuckerman), counted from 1. */
static int luby(int index)
{
    while ((index & (index + 1)) != 0)
        index -= (1 << (31 - __builtin_clz((unsigned)index))) - 1;
    return (index + 1) / 2;
}

static bool is_forgetting_due(const JssSolver *solver)
{
    return solver->learned_count >= solver->most_learned ||
           solver->learned_literals >= solver->most_items;
}

static JssAnswer dive(JssSolver *solver, int64_t dead_ends)
{
    while (dead_ends > 0 && !solver->is_stuck && solver->events.count < solver->most_items &&
           jss_search_goes_on(solver->search)) {
        if (!propagate(solver)) {
            solver->is_refuted = !jss_learn(solver);
            if (solver->is_refuted)
                return JSS_REFUTED;
            dead_ends = jss_search_step(solver->search) ? dead_ends - 1 : 0;
            continue;
        }
        if (is_creeping(solver)) {
            solver->is_stuck |= solver->levels.count == 0;
            break;
        }
        if (solver->levels.count == 0)
            forget_root_events(solver);

        JssLiteral choice = jss_agenda_next(solver);

        if (choice == JSS_TRUE)
            return JSS_SOLVED;
        JSS_PUSH(solver->host, solver->levels,
                 (JssLevel){solver->events.count, solver->lists.count, 0});
        jss_deduce(solver, (JssEvent){.literal = choice, .kind = JSS_BY_CHOICE});
    }
    return JSS_UNDECIDED;
}

JssAnswer jss_solver_run(JssSolver *solver, int64_t dead_ends)
{
    JssAnswer answer = JSS_UNDECIDED;

    while (answer == JSS_UNDECIDED && dead_ends > 0 && jss_search_goes_on(solver->search)) {
        int length =
            DEAD_ENDS_PER_RESTART * jss_clamp(luby(++solver->restart_count), 1, LONGEST_RESTART);

        if (is_forgetting_due(solver) && jss_solver_settle(solver)) {
            jss_forget_clauses(solver);
            solver->most_learned =
                (int)jss_min(solver->most_learned + MOST_LEARNED_STEP, LAST_MOST_LEARNED);
            solver->is_settled = false;
        }
        answer = jss_solver_settle(solver) ? dive(solver, jss_min(length, dead_ends)) : JSS_REFUTED;
        dead_ends -= length;
    }
    if (answer != JSS_SOLVED)
        jss_backtrack(solver, 0);
    return answer;
}
