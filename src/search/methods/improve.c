#include "search/methods/improve.h"

#include "search/methods/anneal.h"
#include "search/methods/job_order.h"
#include "search/methods/sweeps.h"
#include "search/methods/tabu.h"
#include "search/methods/vns.h"
#include "search/moves/tabu_path.h"

#define LEAST_SWEPT 25       /* operations, below which annealing does as well */
#define LEAST_TIED_SHARE 0.5 /* of the steps that follow another */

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

void jss_improve(JssSearch *search, double share)
{
    const char *source = search->source;
    JssMark mark = jss_mark(search->host);
    const JssTimetable *start = jss_search_start(search);
    JssBudget budget = jss_search_narrow(search, share);

    if (start && jss_fits_list(search->problem, JSS_RESOURCE_FEATURES) &&
        jss_search_goes_on(search)) {
        jss_search_load(search, start);
        if (jss_has_longest_path(search->problem))
            jss_tabu_search(search);
        else if (suits_sweeps(search->problem))
            jss_sweep(search);
        else if (has_rigid_jobs(search->schedule))
            jss_order_jobs(search);
        else if (jss_allows_block_moves(search->problem))
            jss_vns(jss_block_moves(search), INT64_MAX);
        else
            jss_anneal(jss_choose_neighbourhood(search));
    }
    search->source = source;
    jss_search_widen(search, budget);
    jss_free_since(search->host, mark);
}
