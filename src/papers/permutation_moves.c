/* The API, TAPI and TJ neighbourhoods. */
#include "papers/permutation.h"
#include "search/construct/builder.h"
#include "search/moves/moves.h"

#define FEATURES JSS_CLASSIC_FEATURES

/* See JssNeighbourhood. */
#define HEAT 1
#define STRIDE 5

enum {
    BOTH_WAYS,
    LEFT,
    RIGHT
};
enum {
    ADVANCED,
    BASIC
};

const JssOption jss_shift_option = {
    .name = "shift",
    .type = JSS_OPTION_WORD,
    .standard = BOTH_WAYS,
    .words = (const char *const[]){"both", "left", "right", NULL},
    .meaning = "For api and tapi: which way an interchange is carried into the permutation.",
};

const JssOption jss_repair_option = {
    .name = "repair",
    .type = JSS_OPTION_WORD,
    .standard = ADVANCED,
    .words = (const char *const[]){"advanced", "basic", NULL},
    .meaning = "For api and tapi: the advanced repair keeps the interchange, and the basic one may "
               "undo it.",
};

const JssOption jss_tj_share_option = {
    .name = "tj_share",
    .type = JSS_OPTION_NUMBER,
    .standard = 0.1,
    .least = 0,
    .most = 1,
    .meaning = "For api and tapi: the share of random neighbours that come from tj instead.",
};

typedef struct PermutationMoves {
    JssNeighbourhood base;
    JssPermutationKind kind;
    int shift;
    int repair;
    double tj_share;
    JssPermutation *permutation;
    int32_t *followers; /* the second operations of the pairs that may be interchanged */
    int follower_count;
} PermutationMoves;

/* Finds the pairs that touch: no idle time lies between them. */
static void reset(JssNeighbourhood *self)
{
    PermutationMoves *moves = (PermutationMoves *)self;
    const JssSchedule *schedule = self->search->schedule;
    const JssOp *ops = schedule->problem->ops;

    moves->follower_count = 0;
    for (int op = 0; op < schedule->problem->op_count; op++) {
        const JssNode *node = &schedule->nodes[op];

        if (node->previous != JSS_NONE && ops[node->previous].job != ops[op].job &&
            schedule->times[node->machine_event] + node->setup == jss_start(schedule, op) &&
            (moves->kind == JSS_API || jss_schedule_job_cost(schedule, ops[op].job) > 0))
            moves->followers[moves->follower_count++] = op;
    }
    jss_work(schedule->host, schedule->problem->op_count);
}

static int64_t list(JssNeighbourhood *self)
{
    const PermutationMoves *moves = (PermutationMoves *)self;

    if (moves->kind == JSS_TJ)
        return self->search->problem->job_count;
    return (int64_t)moves->follower_count * (moves->shift == BOTH_WAYS ? 2 : 1);
}

static void shift_job(PermutationMoves *moves, int job, JssRandom *random)
{
    const JssProblem *problem = moves->base.search->problem;
    int least = 0;

    for (int index = 0; index < problem->op_count; index++) {
        int op = moves->permutation->ops[index];

        if (problem->ops[op].job != job)
            continue;

        bool must_move = op == problem->jobs[job].first_op && index > 0;
        int to = jss_random_between(random, least, index - must_move);

        jss_shift_forward(moves->permutation, index, to);
        while (moves->permutation->ops[to] != op)
            to++;
        least = to + 1;
    }
    jss_repair(moves->permutation);
}

static bool interchange(PermutationMoves *moves, int index)
{
    JssSearch *search = moves->base.search;
    int op = moves->followers[index % moves->follower_count];
    JssOrdering ordering = {op, search->schedule->nodes[op].previous};

    if (moves->shift == RIGHT || index >= moves->follower_count)
        jss_shift_right(moves->permutation, ordering);
    else
        jss_shift_left(moves->permutation, ordering);
    if (moves->repair == ADVANCED)
        return jss_repair_keeping(moves->permutation, ordering);
    jss_repair(moves->permutation);
    return true;
}

static JssValue test(JssNeighbourhood *self, int64_t index, JssValue limit)
{
    PermutationMoves *moves = (PermutationMoves *)self;
    JssSearch *search = self->search;
    bool is_random = index == JSS_ANY_NEIGHBOUR;

    if (!jss_builder_is_open(search->builder))
        return JSS_NO_VALUE;
    jss_permutation_reset(moves->permutation);
    if (!is_random && moves->kind == JSS_TJ) {
        /* A listed neighbour must come out the same each time that it is tested. */
        shift_job(moves, (int)index,
                  &(JssRandom){(uint64_t)(index + jss_schedule_value(search->schedule))});
    } else if (is_random && (moves->kind == JSS_TJ || moves->follower_count == 0 ||
                             jss_random_chance(&search->random, moves->tj_share))) {
        shift_job(moves, jss_draw_costly_job(search->schedule, &search->random), &search->random);
    } else if (!interchange(moves, is_random ? jss_random_below(&search->random, (int)list(self))
                                             : (int)index)) {
        return JSS_NO_VALUE;
    }

    JssValue bound = jss_repaired_bound(moves->permutation);

    if (bound > limit)
        return JSS_NO_VALUE;
    jss_apply_repaired(moves->permutation);
    if (!jss_schedule_retime(search->schedule))
        return JSS_NO_VALUE;
    JSS_ASSERT(bound <= jss_schedule_value(search->schedule));
    return jss_schedule_value(search->schedule);
}

static void settle(JssNeighbourhood *self, bool keeps)
{
    jss_schedule_settle(self->search->schedule, keeps);
    if (keeps) {
        jss_schedule_sort(self->search->schedule);
        reset(self);
    }
}

JssNeighbourhood *jss_permutation_moves(JssSearch *search, JssPermutationKind kind)
{
    if (!jss_fits_list(search->problem, FEATURES))
        return NULL;

    JssHost *host = search->host;
    PermutationMoves *moves = JSS_NEW(host, PermutationMoves, 1);

    moves->base = (JssNeighbourhood){.search = search,
                                     .reset = reset,
                                     .list = list,
                                     .test = test,
                                     .settle = settle,
                                     .heat = HEAT,
                                     .stride = STRIDE};
    moves->kind = kind;
    moves->shift = (int)jss_option(search->settings, &jss_shift_option);
    moves->repair = (int)jss_option(search->settings, &jss_repair_option);
    moves->tj_share = jss_option(search->settings, &jss_tj_share_option);
    moves->permutation = jss_permutation_create(search);
    moves->followers = JSS_NEW(host, int32_t, search->problem->op_count);
    reset(&moves->base);
    return &moves->base;
}
