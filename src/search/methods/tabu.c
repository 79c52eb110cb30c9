#include "search/methods/tabu.h"

#include "search/construct/dispatch.h"
#include "search/methods/population.h"
#include "search/moves/tabu_path.h"
#include "search/windows/reinsertion.h"

#define SAMPLE_SIZE 24 /* moves that an iteration tries out, where none can be estimated */

/* The default tenure is this, plus the jobs per machine up to that. */
#define LEAST_TENURE 3
#define MOST_CROWDING 10

/* The default patience. On a longest path it grows with the root of the budget. */
#define TRIAL_PATIENCE 500
#define LEAST_PATIENCE 2000
#define MOST_PATIENCE 20000
#define CYCLES_FOR_TWICE_THE_PATIENCE 1e10

static const JssOption tenure_option = {
    .name = "tenure",
    .type = JSS_OPTION_INTEGER,
    .standard = JSS_UNSET,
    .least = 1,
    .most = 1000,
    .meaning = "The least number of iterations for which undoing a move is forbidden; the most is "
               "twice that. By default it follows from the jobs per machine.",
};

static const JssOption patience_option = {
    .name = "patience",
    .type = JSS_OPTION_INTEGER,
    .standard = JSS_UNSET,
    .least = 1,
    .most = 1e12,
    .meaning =
        "Iterations without progress after which the search starts again, from between two of its "
        "best schedules. By default it follows from the kind of problem and the time limit.",
};

typedef struct JssTabu {
    JssSearch *search;
    JssTabuList list;
    JssMoves moves;
    JssPath *path;                /* NULL if moves are tried out */
    JssNeighbourhood *team_moves; /* in place of both, with teams */
    int tenure;
    int64_t patience;
} JssTabu;

static JssTabu *create_tabu(JssSearch *search)
{
    const JssProblem *problem = search->problem;
    JssTabu *tabu = JSS_NEW(search->host, JssTabu, 1);
    double crowding = (double)problem->job_count / problem->machine_count;
    double growth = 1 + sqrt(jss_search_cycles(search) / CYCLES_FOR_TWICE_THE_PATIENCE);

    tabu->search = search;
    tabu->moves = jss_moves_create(search);
    tabu->path = jss_has_longest_path(problem) ? jss_path_create(search) : NULL;
    tabu->team_moves = jss_reinsertion_moves(search);
    tabu->tenure = (int)jss_option_or(search->settings, &tenure_option,
                                      LEAST_TENURE + fmin(crowding, MOST_CROWDING));
    tabu->patience = (int64_t)jss_option_or(
        search->settings, &patience_option,
        tabu->path ? fmin(MOST_PATIENCE, LEAST_PATIENCE * growth) : TRIAL_PATIENCE);
    return tabu;
}

/* Tries out moves, and takes the first that improves or else the best. */
static bool choose_by_trial(JssTabu *tabu, JssValue aspiration, JssMove *chosen)
{
    JssSchedule *schedule = tabu->search->schedule;
    JssValue current = jss_schedule_value(schedule);
    JssValue best = JSS_NO_VALUE;
    JssMove move;

    for (int i = 0; i < SAMPLE_SIZE && best >= current; i++) {
        if (!jss_moves_draw(&tabu->moves, &move) || !jss_search_goes_on(tabu->search))
            break;

        bool is_tabu = jss_tabu_forbids(&tabu->list, schedule, move);
        JssValue value = jss_move_try(schedule, move);

        jss_schedule_undo(schedule);
        if (value < best && (!is_tabu || value < aspiration)) {
            best = value;
            *chosen = move;
        }
    }
    return best != JSS_NO_VALUE;
}

static bool commit_if_feasible(JssSchedule *schedule, JssMove move)
{
    bool is_feasible = jss_move_try(schedule, move) != JSS_NO_VALUE;

    jss_schedule_settle(schedule, is_feasible);
    return is_feasible;
}

static void shake(JssTabu *tabu)
{
    JssMove move;

    if (jss_moves_draw(&tabu->moves, &move))
        commit_if_feasible(tabu->search->schedule, move);
    if (tabu->path)
        jss_path_reset(tabu->path);
}

static int draw_tenure(const JssTabu *tabu)
{
    return jss_random_between(&tabu->search->random, tabu->tenure, 2 * tabu->tenure);
}

/* No such move can be told from its undoing, so an operation that has moved may not move again. */
static void iterate_with_teams(JssTabu *tabu, JssValue aspiration)
{
    JssSearch *search = tabu->search;
    JssNeighbourhood *moves = tabu->team_moves;
    int op_count = search->problem->op_count;
    int64_t count = moves->list(moves);
    JssValue current = jss_schedule_value(search->schedule);
    JssValue best = JSS_NO_VALUE;
    int64_t chosen = 0;

    for (int i = 0; i < SAMPLE_SIZE && count > 0 && best >= current && jss_search_goes_on(search);
         i++) {
        int64_t index = (int64_t)(jss_random_bits(&search->random) % (uint64_t)count);
        JssValue value = moves->test(moves, index, best);
        int op = (int)(index % op_count);

        moves->settle(moves, false);
        if (value < best && (value < aspiration || !jss_tabu_has(&tabu->list, op, op))) {
            best = value;
            chosen = index;
        }
    }
    if (best != JSS_NO_VALUE && jss_try_neighbour(moves, chosen, JSS_NO_VALUE))
        jss_tabu_add(&tabu->list, (int)(chosen % op_count), (int)(chosen % op_count),
                     draw_tenure(tabu));
}

static void iterate(JssTabu *tabu, JssValue aspiration)
{
    JssSearch *search = tabu->search;
    JssMove move;
    bool has_move = tabu->path ? jss_path_choose(tabu->path, &tabu->list, aspiration, &move)
                               : choose_by_trial(tabu, aspiration, &move);

    if (has_move) {
        jss_tabu_record(&tabu->list, search->schedule, move, draw_tenure(tabu));
        has_move = tabu->path ? jss_path_apply(tabu->path, move)
                              : commit_if_feasible(search->schedule, move);
    }
    if (!has_move)
        shake(tabu);
}

/*
 * Walks until `patience` iterations bring nothing better than its best, and leaves that in `best`.
 */
static void walk(void *state, JssTimetable *best)
{
    JssTabu *tabu = state;
    JssSearch *search = tabu->search;
    const JssTimetable *current = &search->schedule->timetable;

    memset(&tabu->list, 0, sizeof tabu->list);
    if (tabu->team_moves)
        tabu->team_moves->reset(tabu->team_moves);
    if (tabu->path)
        jss_path_reset(tabu->path);
    jss_timetable_copy(search->problem, best, current);
    jss_search_offer(search, current);
    for (int64_t idle = 0; idle < tabu->patience && jss_search_step(search); idle++) {
        (tabu->team_moves ? iterate_with_teams : iterate)(tabu, best->value);
        tabu->list.now++;
        if (JSS_UNLIKELY(search->schedule->limits)) {
            jss_search_offer(search, current);
            jss_adapt_penalty(search->schedule, 1);
        }
        if (jss_is_better(current, best)) {
            jss_timetable_copy(search->problem, best, current);
            jss_search_offer(search, current);
            idle = -1;
        }
    }
}

void jss_tabu_search(JssSearch *search)
{
    search->source = "tabu";
    jss_evolve(search, walk, create_tabu(search));
}

static void run(JssSearch *search)
{
    if (jss_dispatch_start(search, JSS_DISPATCH_SHARE))
        jss_tabu_search(search);
}

const JssMethod jss_tabu_method = {
    .name = "tabu",
    .summary = "Tabu search with moves on critical paths.",
    .options = (const JssOption *const[]){&tenure_option, &patience_option, NULL},
    .features = JSS_FACTORY_FEATURES,
    .run = run,
};
