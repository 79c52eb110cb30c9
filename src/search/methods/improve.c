#include "search/methods/improve.h"

#include "search/methods/anneal.h"
#include "search/methods/job_order.h"
#include "search/methods/rare_rules.h"
#include "search/methods/sweeps.h"
#include "search/methods/tabu.h"
#include "search/methods/vns.h"
#include "search/moves/tabu_path.h"
#include "search/order/pass.h"
#include "search/windows/reinsertion.h"
#include "search/windows/smoothing.h"

/* In operations. */
#define LEAST_SMOOTHED 2000
#define LEAST_SMOOTHED_WITH_CHOICE 450 /* under a maximum */
#define LEAST_SMOOTHED_STEPS 10 /* of a job under a sum; with fewer, whole jobs have to move */
#define LEAST_SWEPT 25
#define MOST_SWEPT 1000
#define LEAST_REINSERTED 500
#define LEAST_REINSERTED_WITH_SETUPS 250
#define LEAST_REINSERTED_WITH_BLOCKING 1000 /* on many machines, and with alternatives */
#define LEAST_REINSERTED_WITH_TEAMS 25      /* or material */

#define LEAST_TIED_SHARE 0.5    /* of the steps that follow another */
#define MOST_BLOCKING_SHARE 0.3 /* of the choices */

static bool suits_smoothing(const JssProblem *problem)
{
    if (!jss_has(problem, JSS_HAS_ROUTES) || !jss_can_smooth(problem))
        return false;
    if (jss_has(problem, JSS_HAS_SUM))
        return problem->op_count >= LEAST_SMOOTHED &&
               problem->op_count >= LEAST_SMOOTHED_STEPS * (int64_t)problem->job_count;
    return problem->op_count >= (jss_has(problem, JSS_HAS_ALTERNATIVES | JSS_HAS_STATIONS)
                                     ? LEAST_SMOOTHED_WITH_CHOICE
                                     : LEAST_SMOOTHED);
}

/* On a station the order of starts says little, so single moves mostly change nothing. */
static bool suits_sweeps(const JssProblem *problem)
{
    return jss_has(problem, JSS_HAS_STATIONS | JSS_HAS_TEAMS) &&
           !jss_has(problem, JSS_HAS_OWN_PACES) && problem->op_count >= LEAST_SWEPT &&
           problem->op_count <= MOST_SWEPT && jss_can_sweep(problem);
}

/* Whether most steps may wait for less time than they take, and so cannot move alone. */
static bool has_rigid_jobs(const JssProblem *problem)
{
    int tied_count = 0;

    for (int op = 0; op < problem->op_count && jss_has(problem, JSS_HAS_MAX_WAITS); op++)
        tied_count += problem->terms[op].max_wait - problem->terms[op].wait <=
                      jss_shortest_duration(problem, op);
    return jss_can_order_jobs(problem) &&
           tied_count > LEAST_TIED_SHARE * (problem->op_count - problem->job_count);
}

/* Where the queues' own moves do better than the pass. */
static bool suits_annealing(const JssProblem *problem)
{
    int blocking_count = 0;

    if (!jss_fits_list(problem, JSS_QUEUE_FEATURES))
        return problem->op_count < LEAST_REINSERTED_WITH_TEAMS;
    for (int m = 0; m < problem->machine_count; m++)
        if (problem->machines[m].blocking)
            blocking_count += problem->machines[m].users.end - problem->machines[m].users.first;
    return (blocking_count > MOST_BLOCKING_SHARE * problem->choice_count &&
            (problem->op_count < LEAST_REINSERTED_WITH_BLOCKING ||
             !jss_has(problem, JSS_HAS_ALTERNATIVES))) ||
           problem->op_count <
               (jss_has(problem, JSS_HAS_SETUPS) ? LEAST_REINSERTED_WITH_SETUPS : LEAST_REINSERTED);
}

static bool suits_any(const JssProblem *problem)
{
    return jss_fits_list(problem, JSS_PASS_FEATURES);
}

static void move_runs(JssSearch *search)
{
    jss_vns(jss_block_moves(search), INT64_MAX);
}

static void anneal(JssSearch *search)
{
    jss_anneal(jss_best_neighbourhood(search));
}

static JssWindowSearch reinsertion(JssSearch *search)
{
    return jss_reinsertion(search, &search->schedule->timetable, 1);
}

static const JssLocalSearch table[] = {
    {"smoothing", suits_smoothing, .in_windows = jss_smoothing, .shared_from = 1000, true},
    {"tabu", jss_has_longest_path, jss_tabu_search, .is_accelerator = true},
    {"sweeps", suits_sweeps, .run = jss_sweep},
    {"job_order", has_rigid_jobs, .run = jss_order_jobs},
    {"vns", jss_allows_block_moves, move_runs, .is_accelerator = true},
    {"sa", suits_annealing, anneal, .is_accelerator = true},
    {"reinsertion", suits_any, anneal, reinsertion, .shared_from = 500},
};

static void run(const JssLocalSearch *choice, JssSearch *search, void *shared)
{
    JssWindowSearch method = choice->in_windows ? choice->in_windows(search) : (JssWindowSearch){0};

    if (method.improve)
        jss_search_windows(search, method, shared);
    else
        choice->run(search);
}

const JssLocalSearch *jss_choose_local_search(const JssProblem *problem)
{
    for (int i = 0; i < JSS_LENGTH(table) && suits_any(problem); i++)
        if (table[i].suits(problem))
            return &table[i];
    return NULL;
}

JssSearch *jss_accelerate(JssSearch *search)
{
    const JssLocalSearch *own = jss_choose_local_search(search->problem);
    JssMark mark = jss_mark(search->host);
    const JssProblem *relaxed =
        search->problem->op_count >= LEAST_REINSERTED_WITH_TEAMS ? jss_relax_rules(search) : NULL;
    const JssLocalSearch *other = relaxed ? jss_choose_local_search(relaxed) : own;
    JssSearch *apart =
        other != own && other->is_accelerator ? jss_search_relaxed(search, relaxed) : NULL;

    if (apart == NULL)
        jss_free_since(search->host, mark);
    return apart;
}

void jss_anneal_by_size(JssSearch *search)
{
    if (suits_annealing(search->problem) || jss_allows_block_moves(search->problem))
        anneal(search);
    else
        run(&table[JSS_LENGTH(table) - 1], search, NULL);
}

void jss_run_local_search(JssSearch *search, void *shared)
{
    const char *source = search->source;
    JssMark mark = jss_mark(search->host);
    const JssTimetable *start = jss_search_start(search);
    const JssLocalSearch *choice = jss_choose_local_search(search->problem);

    if (start && choice && jss_search_goes_on(search)) {
        jss_search_load(search, start);
        run(choice, search, shared);
    }
    search->source = source;
    jss_free_since(search->host, mark);
}

void jss_improve(JssSearch *search, double share)
{
    const char *source = search->source;
    JssMark mark = jss_mark(search->host);
    JssBudget budget = jss_search_narrow(search, share);
    JssSearch *relaxed =
        jss_search_start(search) && jss_search_goes_on(search) ? jss_accelerate(search) : NULL;

    if (relaxed)
        jss_solve_relaxed(search, relaxed, jss_run_local_search, NULL);
    else
        jss_run_local_search(search, NULL);
    jss_search_widen(search, budget);
    search->source = source;
    jss_free_since(search->host, mark);
}
