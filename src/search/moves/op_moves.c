/* The moves of moves.h as a neighbourhood. */
#include "search/moves/moves.h"
#include "search/moves/neighbourhood.h"

/* Where one critical path decides the value. */
#define ONE_PATH_FEATURES JSS_CLASSIC_BUT(JSS_HAS_SUM | JSS_HAS_SETUP_COSTS)

#define MOST_LISTED 8192 /* moves */

/* See JssNeighbourhood. */
#define HEAT 1.4
#define STRIDE 1

typedef struct OpMoves {
    JssNeighbourhood base;
    JssMoves moves;
    unsigned listed_kinds;
    JssMove *listed;
    int listed_count;
} OpMoves;

static void reset(JssNeighbourhood *self)
{
    ((OpMoves *)self)->moves.draws_left = 0;
}

static void list_moves_to(OpMoves *moves, int op, int choice)
{
    const JssSchedule *schedule = moves->moves.schedule;
    int machine = schedule->problem->choices[choice].machine;
    int own_machine = schedule->nodes[op].machine;
    JssRange open = jss_open_positions(schedule, op, machine);

    for (int position = open.first; position < open.end && moves->listed_count + 2 <= MOST_LISTED;
         position++) {
        int partner = jss_queue_at(schedule, machine, position);
        int partner_choice =
            partner == JSS_NONE ? JSS_NONE : jss_choice_on(schedule->problem, partner, own_machine);

        jss_work(schedule->host, 2);
        if (partner == op || (partner == JSS_NONE && machine == own_machine))
            continue;
        if (moves->listed_kinds & JSS_INSERTIONS)
            moves->listed[moves->listed_count++] = (JssMove){op, choice, position, JSS_NONE};
        if ((moves->listed_kinds & JSS_EXCHANGES) && partner_choice != JSS_NONE)
            moves->listed[moves->listed_count++] = (JssMove){op, choice, position, partner_choice};
    }
}

/*
 * Under a sum every costly job has a path, so there all operations are listed, from a random one.
 */
static int64_t list(JssNeighbourhood *self)
{
    OpMoves *moves = (OpMoves *)self;
    const JssProblem *problem = self->search->problem;
    bool is_one_path = jss_fits_list(problem, ONE_PATH_FEATURES);
    int offset = jss_random_below(&self->search->random, problem->op_count);
    int count = is_one_path ? jss_trace_path(&moves->moves, true) : problem->op_count;

    moves->listed_count = 0;
    for (int i = 0; i < count && moves->listed_count + 2 <= MOST_LISTED; i++) {
        int op = is_one_path ? moves->moves.path[i] : (offset + i) % count;

        for (int c = problem->ops[op].first_choice; c < problem->ops[op].end_choice; c++)
            list_moves_to(moves, op, c);
    }
    return moves->listed_count;
}

static JssValue test(JssNeighbourhood *self, int64_t index, JssValue limit)
{
    OpMoves *moves = (OpMoves *)self;
    JssMove move;

    (void)limit;
    if (index != JSS_ANY_NEIGHBOUR)
        move = moves->listed[index];
    else if (!jss_moves_draw(&moves->moves, &move))
        return JSS_NO_VALUE;
    return jss_move_try(self->search->schedule, move);
}

JssNeighbourhood *jss_op_moves(JssSearch *search, unsigned listed)
{
    if (!jss_fits_list(search->problem, JSS_QUEUE_FEATURES))
        return NULL;

    OpMoves *moves = JSS_NEW(search->host, OpMoves, 1);

    moves->base = (JssNeighbourhood){.search = search,
                                     .reset = reset,
                                     .list = list,
                                     .test = test,
                                     .settle = jss_settle_edits,
                                     .heat = HEAT,
                                     .stride = STRIDE};
    moves->moves = jss_moves_create(search);
    moves->listed_kinds = listed;
    moves->listed = JSS_NEW(search->host, JssMove, MOST_LISTED);
    return &moves->base;
}
