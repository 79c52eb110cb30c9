/*
 * The operations are placed again in the order of their starts, on the same machines, with the same
 * teams and in the same loads, but for what a move changes. It is the one neighbourhood that knows
 * teams.
 */
#include "base/sort.h"
#include "search/construct/listing.h"
#include "search/moves/moves.h"
#include "search/moves/neighbourhood.h"

/* Which operation moves. */
#define OFF_PATH_CHANCE 0.2
#define BROKEN_PATH_CHANCE 0.8 /* that the path leads to a broken limit, if there is one */

/* What it does, each if it can and none before has been drawn. */
#define LOAD_CHANCE 0.4
#define JOB_CHANCE 0.4 /* under a sum */
#define TRANSFER_CHANCE 0.4
#define OVERTAKING_CHANCE 0.7 /* of what it has waited for */

#define FREE_CHANCE 0.2       /* that a transfer takes the best machine, and draws none */
#define BEST_CHANCE 0.5       /* the same for the team on a machine that is drawn */
#define RESTAFFING_CHANCE 0.3 /* that the operations just after a move choose teams anew */

/* In mean durations. */
#define SHIFT_REACH 0.7 /* which is doubled with a chance of a half, again and again */
#define RESTAFFED_REACH 2

#define JOB_SHIFTS 3 /* how many times further a job moves than an operation */

/* See JssWish and JssNeighbourhood. */
#define THRIFT 1
#define HEAT 1
#define STRIDE 30

#define VARIANTS 16 /* that list() numbers for each operation */

typedef struct ListMoves {
    JssNeighbourhood base;
    JssLister *lister;
    const JssTimetable *tested;
    double duration; /* the mean one */
    uint64_t seed;   /* of the listed neighbours */

    /* Of the working schedule; a length of 0 says that they are out of date. */
    int32_t *by_end;
    int64_t *ends;
    int32_t *path; /* from a job's end backward */
    int path_length;
    int draws_left;
} ListMoves;

static const JssTimetable *current_of(const ListMoves *moves)
{
    return &moves->base.search->schedule->timetable;
}

static void reset(JssNeighbourhood *self)
{
    ((ListMoves *)self)->path_length = 0;
}

static int64_t list(JssNeighbourhood *self)
{
    ((ListMoves *)self)->seed = jss_random_bits(&self->search->random);
    return (int64_t)VARIANTS * self->search->problem->op_count;
}

static bool are_rivals(const JssProblem *problem, const JssTimetable *timetable, int a, int b)
{
    JssRange needs = jss_need_set(problem, timetable->choice[a])->needs;
    JssRange others = jss_need_set(problem, timetable->choice[b])->needs;

    for (int n = needs.first; n < needs.end; n++)
        for (int other = others.first; other < others.end; other++)
            if (problem->candidates[jss_pick(&problem->needs[n], timetable->teams[a])].resource ==
                problem->candidates[jss_pick(&problem->needs[other], timetable->teams[b])].resource)
                return true;
    return problem->choices[timetable->choice[a]].machine ==
           problem->choices[timetable->choice[b]].machine;
}

static int draw_last_op(const ListMoves *moves)
{
    JssSearch *search = moves->base.search;
    const JssProblem *problem = search->problem;
    const JssTimetable *timetable = current_of(moves);

    if (timetable->excess == 0 || !jss_random_chance(&search->random, BROKEN_PATH_CHANCE))
        return problem->jobs[jss_draw_costly_job(search->schedule, &search->random)].last_op;
    for (int op = jss_random_below(&search->random, problem->op_count);;
         op = (op + 1) % problem->op_count)
        if (jss_excess(problem, timetable, op, jss_span(timetable, op)) > 0)
            return op;
}

/* Each operation is taken to have waited for its job or for a rival, whichever ended last. */
static void trace_path(ListMoves *moves)
{
    JssSearch *search = moves->base.search;
    const JssProblem *problem = search->problem;
    const JssTimetable *timetable = current_of(moves);
    int op = draw_last_op(moves);

    if (moves->path_length == 0) {
        for (int i = 0; i < problem->op_count; i++)
            moves->ends[i] = 4 * jss_span(timetable, i).end + jss_random_below(&search->random, 4);
        jss_sort_by_key(search->host, moves->by_end, problem->op_count, moves->ends);
    }
    moves->path[0] = op;
    moves->path_length = 1;

    int cause = jss_job_ready(problem, timetable, timetable->choice[op]).cause;

    for (int at = problem->op_count - 1; at >= 0; at--) {
        int other = moves->by_end[at];

        if (other != op && jss_span(timetable, other).end <= jss_span(timetable, op).start &&
            (other == cause || are_rivals(problem, timetable, op, other)) &&
            moves->path_length < problem->op_count) {
            op = moves->path[moves->path_length++] = other;
            cause = jss_job_ready(problem, timetable, timetable->choice[op]).cause;
        }
        jss_work(search->host, 1);
    }
    moves->draws_left = 1 + moves->path_length / 4;
}

static void set_free(JssLister *lister, int op)
{
    lister->choices[op] = lister->loads[op] = JSS_NONE;
    lister->teams[op] = JSS_ANY_TEAM;
}

/* Its job's earlier steps come along. */
static void set_key(const ListMoves *moves, int op, int64_t key)
{
    const JssProblem *problem = moves->base.search->problem;
    int64_t *keys = moves->lister->keys;

    keys[op] = key;
    for (int step = op; step > problem->jobs[problem->ops[op].job].first_op; step--)
        for (int i = 0; i < jss_in_count(problem, step); i++) {
            int before = jss_link_in(problem, step, i).op;

            keys[before] = jss_min(keys[before], keys[step]);
        }
}

static int64_t draw_shift(const ListMoves *moves, JssRandom *random)
{
    double reach =
        moves->duration * (1 << jss_clamp(jss_random_tosses(random), 0, 12)) * SHIFT_REACH;

    return (jss_random_coin(random) ? 1 : -1) *
           (1 + (int64_t)fmin(JSS_MAX_TIME, reach * jss_random_share(random)));
}

static void shift_job(const ListMoves *moves, int op, JssRandom *random)
{
    const JssProblem *problem = moves->base.search->problem;
    const JssJob *job = &problem->jobs[problem->ops[op].job];
    int64_t shift = draw_shift(moves, random) * JOB_SHIFTS;
    int from = jss_random_coin(random) ? job->first_op : op;

    for (int step = from; step <= job->last_op; step++) {
        moves->lister->keys[step] += shift;
        set_free(moves->lister, step);
    }
    if (shift < 0)
        set_key(moves, from, moves->lister->keys[from]);
}

static void draw_team(const ListMoves *moves, int op, JssRandom *random)
{
    const JssProblem *problem = moves->base.search->problem;
    JssLister *lister = moves->lister;
    const JssNeedSet *set = jss_need_set(problem, lister->choices[op]);
    JssTeamCode code = set->first_team;
    JssTeam team;

    for (const JssNeed *need = problem->needs + set->needs.first;
         need < problem->needs + set->needs.end; need++)
        code = jss_with_pick(
            need, code,
            (int)jss_min(
                jss_random_between(random, need->candidates.first, need->candidates.end - 1),
                jss_random_between(random, need->candidates.first, need->candidates.end - 1)));
    jss_form_team(&team, problem, lister->choices[op], code, JSS_MOST_NEEDS);
    lister->teams[op] = team.is_possible && !team.lacks_setter ? code : JSS_ANY_TEAM;
}

static bool has_options(const JssProblem *problem, const JssTimetable *timetable, int op)
{
    JssRange needs = jss_need_set(problem, timetable->choice[op])->needs;

    return problem->ops[op].end_choice - problem->ops[op].first_choice > 1 ||
           (!jss_range_is_empty(needs) && problem->needs[needs.end - 1].width > 0);
}

static void transfer(const ListMoves *moves, int op, JssRandom *random)
{
    const JssOp *step = &moves->base.search->problem->ops[op];

    set_free(moves->lister, op);
    if (jss_random_chance(random, FREE_CHANCE))
        return;
    moves->lister->choices[op] =
        jss_random_between(random, step->first_choice, step->end_choice - 1);
    if (!jss_random_chance(random, BEST_CHANCE))
        draw_team(moves, op, random);
}

/* Into a load of its family that is near in time, which may then have to wait for it. */
static void change_load(const ListMoves *moves, int op, JssRandom *random)
{
    const JssSchedule *schedule = moves->base.search->schedule;
    const JssProblem *problem = schedule->problem;
    JssLister *lister = moves->lister;
    int choice =
        jss_random_between(random, problem->ops[op].first_choice, problem->ops[op].end_choice - 1);
    int machine = problem->choices[choice].machine;
    int direction = jss_random_coin(random) ? 1 : -1;

    set_free(lister, op);
    for (int position = jss_queue_position(schedule, machine, jss_start(schedule, op)), mate;
         jss_is_batched(problem, choice) &&
         (mate = jss_queue_at(schedule, machine, position - (direction < 0))) != JSS_NONE;
         position += direction) {
        jss_work(schedule->host, 1);
        if (jss_start(schedule, mate) == jss_start(schedule, op) ||
            problem->choices[schedule->timetable.choice[mate]].family !=
                problem->choices[choice].family)
            continue;
        lister->choices[op] = choice;
        lister->loads[op] = lister->loads[mate];
        set_key(moves, op, lister->keys[mate]);
        return;
    }
}

/* `rival` is what op has waited for, or JSS_NONE. */
static void make_move(const ListMoves *moves, int op, int rival, JssRandom *random)
{
    const JssProblem *problem = moves->base.search->problem;
    const JssTimetable *timetable = current_of(moves);
    JssLister *lister = moves->lister;

    if (jss_is_batched(problem, timetable->choice[op]) && jss_random_chance(random, LOAD_CHANCE)) {
        change_load(moves, op, random);
    } else if (jss_has(problem, JSS_HAS_SUM) && jss_random_chance(random, JOB_CHANCE)) {
        shift_job(moves, op, random);
    } else if (has_options(problem, timetable, op) && jss_random_chance(random, TRANSFER_CHANCE)) {
        transfer(moves, op, random);
    } else if (rival != JSS_NONE && jss_random_chance(random, OVERTAKING_CHANCE)) {
        if (jss_random_coin(random))
            set_key(moves, op, lister->keys[rival] - 1);
        else
            set_key(moves, rival, lister->keys[op] + 1);
    } else {
        lister->loads[op] = JSS_NONE;
        set_key(moves, op, lister->keys[op] + draw_shift(moves, random));
    }
    if (!jss_random_chance(random, RESTAFFING_CHANCE))
        return;

    JssTime from = jss_min(lister->keys[op], jss_span(timetable, op).start);
    JssTime until = jss_span(timetable, op).end + (JssTime)(RESTAFFED_REACH * moves->duration);

    for (int other = 0; other < problem->op_count; other++)
        if (lister->keys[other] >= from && lister->keys[other] <= until && other != op)
            lister->teams[other] = JSS_ANY_TEAM;
}

static void draw_move(ListMoves *moves)
{
    JssSearch *search = moves->base.search;
    const JssProblem *problem = search->problem;
    JssRandom *random = &search->random;

    if (jss_random_chance(random, OFF_PATH_CHANCE)) {
        make_move(moves, jss_random_below(random, problem->op_count), JSS_NONE, random);
        return;
    }
    if (moves->path_length == 0 || moves->draws_left-- == 0)
        trace_path(moves);

    int at = jss_random_below(random, moves->path_length);
    int op = moves->path[at];
    int rival = at + 1 < moves->path_length ? moves->path[at + 1] : JSS_NONE;

    make_move(moves, op,
              rival != JSS_NONE && problem->ops[rival].job != problem->ops[op].job ? rival
                                                                                   : JSS_NONE,
              random);
}

static JssValue test(JssNeighbourhood *self, int64_t index, JssValue limit)
{
    ListMoves *moves = (ListMoves *)self;
    JssSearch *search = self->search;

    (void)limit;
    jss_list_like(moves->lister, current_of(moves));
    if (index == JSS_ANY_NEIGHBOUR)
        draw_move(moves);
    else
        make_move(moves, (int)(index % search->problem->op_count), JSS_NONE,
                  &(JssRandom){jss_mix(moves->seed + (uint64_t)index)});
    moves->tested = jss_place_list(moves->lister);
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
    moves->lister = jss_lister_create(search->host, problem);
    moves->lister->thrift = THRIFT;
    moves->by_end = jss_identity(search->host, problem->op_count);
    moves->ends = JSS_NEW(search->host, int64_t, problem->op_count);
    moves->path = JSS_NEW(search->host, int32_t, problem->op_count);
    for (int op = 0; op < problem->op_count; op++)
        moves->duration +=
            (double)jss_max(1, jss_end(search->schedule, op) - jss_start(search->schedule, op)) /
            problem->op_count;
    return &moves->base;
}
