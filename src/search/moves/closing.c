#include "search/moves/closing.h"

#include "base/sort.h"
#include "search/moves/ledger.h"

#define MOST_ROUNDS 4
#define TURNS_BETWEEN_LOOKS 64 /* at the clock */

typedef struct Closer {
    JssPlacer *placer;
    JssLedger *ledger;
    const JssTime *floors;
    JssPlacement *places; /* that a turn's operations had */
} Closer;

static int op_of(const Closer *closer, int index)
{
    return closer->placer->problem->choices[closer->places[index].choice].op;
}

/* Puts a lifted operation back at `from` or later, with the one before it if there is one. */
static bool place_sooner(const Closer *closer, int index, JssTime from)
{
    const JssPlacement *old = &closer->places[index];
    JssPlacementQuery query = jss_placement_query(old->choice);

    query.window = (JssSpan){from, old->span.end};
    query.team = old->team;
    query.mate = index == 0 ? JSS_NONE : op_of(closer, index - 1);

    JssPlacement place = jss_find_place(closer->placer, &query);

    if (place.obstacle != JSS_NO_OBSTACLE || place.span.start >= old->span.start)
        return false;
    jss_place(closer->placer, place);
    jss_ledger_touch(closer->ledger, op_of(closer, index));
    return true;
}

/* Returns whether it has moved. */
static bool close_up_turn(const Closer *closer, int machine, JssRange turn)
{
    JssPlacer *placer = closer->placer;
    const int32_t *ops = jss_placed_on(placer, machine) + turn.first;
    int count = turn.end - turn.first;
    JssTime from = JSS_NO_TIME;
    int lifted = 0;
    int placed = 0;

    for (const int32_t *op = ops; op < ops + count; op++)
        from = jss_max(jss_max(from, closer->floors ? closer->floors[*op] : JSS_NULL),
                       jss_placed_release(placer, placer->timetable.choice[*op]));
    if (from >= jss_placed_start(placer, ops[0]))
        return false;
    jss_ledger_touch(closer->ledger, ops[0]);
    while (lifted < count && jss_lift(placer, ops[count - 1 - lifted], &closer->places[lifted]))
        lifted++;
    while (lifted == count && placed < count && place_sooner(closer, placed, from))
        placed++;
    return jss_keep_if_harmless(closer->ledger, placer, placed == count, closer->places, lifted,
                                placed);
}

void jss_close_up(JssPlacer *placer, const JssTime *floors, double deadline)
{
    JssHost *host = placer->host;
    int count = placer->problem->op_count;
    JssMark mark = jss_mark(host);
    Closer closer = {placer, jss_ledger_create(placer), floors, JSS_NEW(host, JssPlacement, count)};
    int32_t *ops = jss_identity(host, count);
    int64_t *starts = JSS_NEW(host, int64_t, count);
    bool has_moved = true;

    for (int round = 0; round < MOST_ROUNDS && has_moved; round++) {
        has_moved = false;
        for (int op = 0; op < count; op++)
            starts[op] = jss_placed_start(placer, op);
        jss_sort_by_key(host, ops, count, starts);
        for (int at = 0; at < count && (at % TURNS_BETWEEN_LOOKS > 0 || host->now(host) < deadline);
             at++) {
            int machine = jss_placed_machine(placer, ops[at]);
            int position = jss_placed_position(placer, ops[at]);
            JssRange turn = jss_placed_turn(placer, machine, position);

            has_moved |= position == turn.first && close_up_turn(&closer, machine, turn);
        }
    }
    jss_free_since(host, mark);
}
