#include "search/methods/improve.h"

#include "search/methods/anneal.h"
#include "search/methods/job_order.h"
#include "search/methods/passes.h"
#include "search/methods/sweeps.h"
#include "search/methods/tabu.h"
#include "search/methods/vns.h"
#include "search/moves/tabu_path.h"
#include "search/windows/reinsertion.h"
#include "search/windows/smoothing.h"

#define LEAST_SWEPT 25       /* operations, below which annealing does as well */
#define LEAST_TIED_SHARE 0.5 /* of the steps that follow another */

/* In operations. */
#define LEAST_REINSERTED 500
#define LEAST_REINSERTED_WITH_SETUPS 250
#define LEAST_SMOOTHED 2000
#define LEAST_SMOOTHED_WITH_CHOICE 450 /* under a maximum */

#define LEAST_SMOOTHED_STEPS 10 /* of a job under a sum; with fewer, whole jobs have to move */
#define MOST_BLOCKING_SHARE 0.3 /* of the choices */

bool jss_suits_smoothing(const JssProblem *problem)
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

static bool suits_reinsertion(const JssProblem *problem)
{
    int blocking_count = 0;

    for (int m = 0; m < problem->machine_count; m++)
        if (problem->machines[m].blocking)
            blocking_count += problem->machines[m].users.end - problem->machines[m].users.first;
    return jss_has(problem, JSS_HAS_ROUTES) && jss_fits_list(problem, JSS_REINSERTION_FEATURES) &&
           problem->op_count >= (jss_has(problem, JSS_HAS_SETUPS) ? LEAST_REINSERTED_WITH_SETUPS
                                                                  : LEAST_REINSERTED) &&
           blocking_count <= MOST_BLOCKING_SHARE * problem->choice_count;
}

bool jss_suits_large_shops(const JssProblem *problem)
{
    return jss_suits_smoothing(problem) || suits_reinsertion(problem) || jss_suits_passes(problem);
}

/* On a station the order of starts says little, so single moves mostly change nothing. */
static bool suits_sweeps(const JssProblem *problem)
{
    return jss_has(problem, JSS_HAS_STATIONS | JSS_HAS_TEAMS) && problem->op_count >= LEAST_SWEPT &&
           jss_can_sweep(problem);
}

/* Whether most steps may wait for less time than they take, and so cannot move alone. */
static bool has_rigid_jobs(const JssSchedule *schedule)
{
    const JssProblem *problem = schedule->problem;
    int tied_count = 0;

    for (int op = 0; op < problem->op_count && jss_has(problem, JSS_HAS_MAX_WAITS); op++)
        tied_count +=
            problem->terms[op].max_wait - problem->terms[op].wait <= schedule->nodes[op].duration;
    return jss_can_order_jobs(problem) &&
           tied_count > LEAST_TIED_SHARE * (problem->op_count - problem->job_count);
}

static void search_by_structure(JssSearch *search, void *workshop)
{
    if (jss_suits_smoothing(search->problem))
        jss_search_windows(search, jss_smoothing(search), workshop);
    else if (suits_reinsertion(search->problem))
        jss_search_windows(search, jss_reinsertion(search), workshop);
    else if (jss_has_longest_path(search->problem))
        jss_tabu_search(search);
    else if (jss_suits_passes(search->problem) && jss_search_has_schedule(search))
        jss_search_in_passes(search);
    else if (suits_sweeps(search->problem))
        jss_sweep(search);
    else if (has_rigid_jobs(search->schedule))
        jss_order_jobs(search);
    else if (jss_allows_block_moves(search->problem))
        jss_vns(jss_block_moves(search), INT64_MAX);
    else
        jss_anneal(jss_best_neighbourhood(search));
}

void jss_improve_together(JssSearch *search, void *workshop)
{
    const char *source = search->source;
    JssMark mark = jss_mark(search->host);
    const JssTimetable *start = jss_search_start(search);

    if (start && jss_fits_list(search->problem, JSS_RESOURCE_FEATURES) &&
        jss_search_goes_on(search)) {
        jss_search_load(search, start);
        search_by_structure(search, workshop);
    }
    search->source = source;
    jss_free_since(search->host, mark);
}

void jss_improve(JssSearch *search, double share)
{
    JssBudget budget = jss_search_narrow(search, share);

    jss_improve_together(search, NULL);
    jss_search_widen(search, budget);
}
