#include "search/construct/deadlock.h"

/* Steps of no duration can slip through a machine in ways that the search does not try. */
#define PROOF_FEATURES JSS_ROUTING_BUT(JSS_HAS_ZERO_DURATIONS | JSS_HAS_BLOCKED_JOINS)

#define VISITED_SLOTS (1 << 16) /* for hashes of states; a forgotten one is searched again */
#define MAX_DEPTH 2000          /* moves, which keeps the recursion within the stack */

/* Searched even when the time is up, like the first schedule that depends on it. */
#define NODES_FOR_FREE 10000

static bool needs_setup_on_own_machine(const JssProblem *problem, JssOccupant occupant, int choice)
{
    return occupant.is_buried && problem->choices[choice].op == occupant.op &&
           jss_setup(problem, problem->machines[occupant.machine].initial, choice).duration > 0;
}

static bool can_enter(const JssProblem *problem, const int32_t *occupancy, JssOccupant occupant,
                      int choice)
{
    int machine = problem->choices[choice].machine;

    if (machine != occupant.machine)
        return occupancy[machine] == 0;
    return occupancy[machine] == 1 && !needs_setup_on_own_machine(problem, occupant, choice);
}

int jss_way_out(JssHost *host, const JssProblem *problem, const int32_t *occupancy,
                JssOccupant occupant)
{
    int first = JSS_NONE;

    for (int op = occupant.op;; op = problem->ops[op].next) {
        const JssOp *step = &problem->ops[op];
        int open = JSS_NONE;

        jss_work(host, step->end_choice - step->first_choice);
        for (int c = step->first_choice; c < step->end_choice; c++) {
            if (!can_enter(problem, occupancy, occupant, c))
                continue;
            if (!jss_holds_machine(problem, &problem->choices[c]))
                return first == JSS_NONE ? c : first;
            open = c;
        }
        if (open == JSS_NONE)
            return JSS_NONE;
        first = first == JSS_NONE ? open : first;
    }
}

bool jss_is_safe(JssHost *host, const JssProblem *problem, int32_t *occupancy,
                 JssOccupant *occupants, int count)
{
    int stuck = count;

    for (int before = count + 1; stuck > 0 && stuck < before;) {
        before = stuck;
        for (int i = stuck - 1; i >= 0; i--) {
            JssOccupant occupant = occupants[i];

            if (jss_way_out(host, problem, occupancy, occupant) == JSS_NONE)
                continue;
            occupancy[occupant.machine]--;
            occupants[i] = occupants[--stuck];
            occupants[stuck] = occupant;
        }
    }
    for (int i = stuck; i < count; i++)
        occupancy[occupants[i].machine]++;
    return stuck == 0;
}

/* A depth-first search over single moves and swaps of the jobs that the fixed operations left. */
typedef struct Opening {
    JssSearch *search;
    const JssProblem *problem;
    int count;
    JssOccupant *occupants; /* op is JSS_NONE once the job is in a buffer */
    JssOccupant *scratch;
    int32_t *occupancy;
    int32_t *choices; /* the moves so far */
    int32_t *movers;  /* for each, its occupant */
    JssOccupant *before;
    int length;
    uint64_t *visited;
    int depth;
    int64_t node_count;
    bool is_complete; /* no part of the search was cut short */
} Opening;

static void place(Opening *opening, int index, JssOccupant occupant)
{
    JssOccupant *slot = &opening->occupants[index];

    if (slot->op != JSS_NONE)
        opening->occupancy[slot->machine]--;
    if (occupant.op != JSS_NONE)
        opening->occupancy[occupant.machine]++;
    JSS_ASSERT(slot->op == JSS_NONE || opening->occupancy[slot->machine] >= 0);
    *slot = occupant;
}

static void propose(Opening *opening, int index, int choice)
{
    opening->movers[opening->length] = index;
    opening->before[opening->length] = opening->occupants[index];
    opening->choices[opening->length++] = choice;
}

static bool is_resolved(Opening *opening)
{
    int count = 0;

    for (int i = 0; i < opening->count; i++) {
        if (opening->occupants[i].is_buried)
            return false;
        if (opening->occupants[i].op != JSS_NONE)
            opening->scratch[count++] = opening->occupants[i];
    }
    return jss_swaps_always_work(opening->problem) ||
           jss_is_safe(opening->search->host, opening->problem, opening->occupancy,
                       opening->scratch, count);
}

static bool is_new_state(Opening *opening)
{
    uint64_t hash = 0;

    for (int i = 0; i < opening->count; i++) {
        JssOccupant occupant = opening->occupants[i];

        hash = jss_mix(hash + ((uint64_t)(uint32_t)occupant.op << 32 | (uint32_t)occupant.machine));
    }

    uint64_t *slot = &opening->visited[hash % VISITED_SLOTS];
    bool is_new = *slot != (hash | 1);

    *slot = hash | 1;
    return is_new;
}

static bool explore(Opening *opening);

/* Makes the moves proposed from `first` on, all at once, and searches on from there. */
static bool try_moves(Opening *opening, int first)
{
    const JssProblem *problem = opening->problem;
    int end = opening->length;

    for (int i = first; i < end; i++) {
        const JssChoice *choice = &problem->choices[opening->choices[i]];
        JssOccupant occupant = {JSS_NONE, JSS_NONE, false};

        if (jss_holds_machine(problem, choice))
            occupant = (JssOccupant){problem->ops[choice->op].next, choice->machine, false};
        place(opening, opening->movers[i], occupant);
    }
    if (explore(opening))
        return true;
    for (int i = first; i < end; i++)
        place(opening, opening->movers[i], opening->before[i]);
    return false;
}

static int last_choice_on(const Opening *opening, int machine, int end)
{
    for (int i = end - 1; i >= 0; i--)
        if (opening->problem->choices[opening->choices[i]].machine == machine)
            return opening->choices[i];
    return opening->problem->machines[machine].initial;
}

/* The occupant that would have to leave at the instant the choice starts, or JSS_NONE. */
static int find_displaced(const Opening *opening, int choice, int first)
{
    const JssProblem *problem = opening->problem;
    int machine = problem->choices[choice].machine;
    int displaced = 0;

    jss_work(opening->search->host, opening->count + opening->length);
    if (opening->occupancy[machine] != 1 ||
        jss_setup(problem, last_choice_on(opening, machine, first), choice).duration > 0)
        return JSS_NONE;
    while (opening->occupants[displaced].machine != machine)
        displaced++;
    for (int i = first + 1; i < opening->length; i++)
        if (opening->movers[i] == displaced)
            return JSS_NONE;
    return displaced;
}

static bool may_go_deeper(Opening *opening)
{
    bool may = opening->depth < MAX_DEPTH &&
               (++opening->node_count < NODES_FOR_FREE || jss_search_goes_on(opening->search));

    opening->is_complete &= may;
    return may;
}

/*
 * Extends the chain of moves from `first` on by occupant `index`, until it closes into a ring. The
 * rule against swaps is about direct neighbours, so a ring through a buried job is none.
 */
static bool extend_ring(Opening *opening, int first, int index, bool is_allowed)
{
    const JssOp *step = &opening->problem->ops[opening->occupants[index].op];
    int root = first < opening->length ? opening->movers[first] : index;
    bool is_found = false;

    if (!may_go_deeper(opening))
        return false;
    opening->depth++;
    is_allowed |= opening->occupants[index].is_buried;
    for (int c = step->first_choice; c < step->end_choice && !is_found; c++) {
        int displaced = find_displaced(opening, c, first);

        if (displaced < root || displaced == index)
            continue;
        propose(opening, index, c);
        is_found = displaced == root ? is_allowed && try_moves(opening, first)
                                     : extend_ring(opening, first, displaced, is_allowed);
        opening->length -= !is_found;
    }
    opening->depth--;
    return is_found;
}

static bool try_single_move(Opening *opening, int index, int choice)
{
    propose(opening, index, choice);
    if (try_moves(opening, opening->length - 1))
        return true;
    opening->length--;
    return false;
}

static bool branch(Opening *opening)
{
    const JssProblem *problem = opening->problem;

    /* Letting a job run to a buffer only frees a machine, so nothing else need be tried. */
    for (int i = 0; i < opening->count; i++) {
        int choice = opening->occupants[i].op == JSS_NONE
                         ? JSS_NONE
                         : jss_way_out(opening->search->host, problem, opening->occupancy,
                                       opening->occupants[i]);

        if (choice != JSS_NONE)
            return try_single_move(opening, i, choice);
    }
    for (int i = 0; i < opening->count; i++) {
        JssOccupant occupant = opening->occupants[i];

        if (occupant.op == JSS_NONE)
            continue;
        for (int c = problem->ops[occupant.op].first_choice;
             c < problem->ops[occupant.op].end_choice; c++)
            if (can_enter(problem, opening->occupancy, occupant, c) &&
                try_single_move(opening, i, c))
                return true;
        if (extend_ring(opening, opening->length, i, problem->allow_swaps))
            return true;
    }
    return false;
}

static bool explore(Opening *opening)
{
    jss_work(opening->search->host, opening->count);
    if (is_resolved(opening))
        return true;
    if (!may_go_deeper(opening) || !is_new_state(opening))
        return false;
    opening->depth++;

    bool is_found = branch(opening);

    opening->depth--;
    return is_found;
}

int jss_find_opening(JssSearch *search, int32_t *choices)
{
    JssHost *host = search->host;
    const JssProblem *problem = search->problem;

    if (problem->hold_count == 0)
        return 0;

    JssMark mark = jss_mark(host);
    Opening opening = {.search = search,
                       .problem = problem,
                       .count = problem->hold_count,
                       .choices = choices,
                       .is_complete = true};

    opening.occupants = JSS_NEW(host, JssOccupant, opening.count);
    opening.scratch = JSS_NEW(host, JssOccupant, opening.count);
    opening.occupancy = JSS_NEW(host, int32_t, problem->machine_count);
    opening.movers = JSS_NEW(host, int32_t, MAX_DEPTH + 1);
    opening.before = JSS_NEW(host, JssOccupant, MAX_DEPTH + 1);
    opening.visited = JSS_NEW(host, uint64_t, VISITED_SLOTS);
    for (int i = 0; i < opening.count; i++) {
        int op = problem->holds[i];
        int machine = problem->ops[op].held_machine;

        opening.occupants[i] =
            (JssOccupant){op, machine, problem->machines[machine].last_holder != op};
        opening.occupancy[machine]++;
    }

    bool is_found = explore(&opening);

    if (!is_found && opening.is_complete && jss_fits_list(problem, PROOF_FEATURES))
        jss_search_prove(search, JSS_NO_VALUE, "deadlock");
    jss_free_since(host, mark);
    return is_found ? opening.length : JSS_NONE;
}
