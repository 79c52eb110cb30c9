/* Edits of the whole list. It is the one neighbourhood that knows teams. */
#include "search/moves/list_edits.h"
#include "search/moves/moves.h"
#include "search/moves/neighbourhood.h"

#define BROKEN_PATH_CHANCE 0.8 /* that the path leads to a broken limit, if there is one */

/* See JssNeighbourhood. */
#define HEAT 1
#define STRIDE 30

#define VARIANTS 16 /* that list() numbers for each operation */

typedef struct ListMoves {
    JssNeighbourhood base;
    JssListEditor *editor;
    const JssTimetable *tested;
    uint64_t seed; /* of the listed neighbours */
} ListMoves;

static void reset(JssNeighbourhood *self)
{
    jss_list_editor_reset(((ListMoves *)self)->editor);
}

static int64_t list(JssNeighbourhood *self)
{
    ((ListMoves *)self)->seed = jss_random_bits(&self->search->random);
    return (int64_t)VARIANTS * self->search->problem->op_count;
}

static int draw_last_op(JssSearch *search)
{
    const JssProblem *problem = search->problem;
    const JssTimetable *timetable = &search->schedule->timetable;

    if (timetable->excess == 0 || !jss_random_chance(&search->random, BROKEN_PATH_CHANCE))
        return problem->jobs[jss_draw_costly_job(search->schedule, &search->random)].last_op;
    for (int op = jss_random_below(&search->random, problem->op_count);;
         op = (op + 1) % problem->op_count)
        if (jss_excess(problem, timetable, op, jss_span(timetable, op)) > 0)
            return op;
}

static JssValue test(JssNeighbourhood *self, int64_t index, JssValue limit)
{
    ListMoves *moves = (ListMoves *)self;
    JssSearch *search = self->search;

    (void)limit;
    if (index == JSS_ANY_NEIGHBOUR)
        jss_edit_toward(moves->editor, draw_last_op(search));
    else
        jss_edit_op(moves->editor, (int)(index % search->problem->op_count),
                    &(JssRandom){jss_mix(moves->seed + (uint64_t)index)});
    moves->tested = jss_place_list(moves->editor->lister);
    return moves->tested
               ? moves->tested->value + jss_penalty(search->schedule, moves->tested->excess)
               : JSS_NO_VALUE;
}

static void settle(JssNeighbourhood *self, bool keeps)
{
    if (!keeps)
        return;
    jss_search_load(self->search, ((ListMoves *)self)->tested);
    reset(self);
}

JssNeighbourhood *jss_list_moves(JssSearch *search)
{
    const JssProblem *problem = search->problem;

    if (!jss_has(problem, JSS_HAS_TEAMS) || !jss_fits_list(problem, JSS_PLACING_FEATURES))
        return NULL;

    ListMoves *moves = JSS_NEW(search->host, ListMoves, 1);

    moves->base = (JssNeighbourhood){.search = search,
                                     .reset = reset,
                                     .list = list,
                                     .test = test,
                                     .settle = settle,
                                     .heat = HEAT,
                                     .stride = STRIDE};
    moves->editor = jss_list_editor_create(search, &search->schedule->timetable);
    return &moves->base;
}
