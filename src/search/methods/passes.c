#include "search/methods/passes.h"

#include "search/methods/rebuilding.h"
#include "search/methods/rolling.h"

#define LEAST_OPERATIONS 150 /* below which annealing the whole list does as well */

/* Shares of the budget. */
#define TRIAL_SHARE 0.1
#define PASSES_SHARE 0.7

/* For each operation. */
#define LEAST_PASS_CYCLES 2e5
#define MOST_PASS_CYCLES 1.5e7

typedef JssValue (*Pass)(JssSearch *search);

static JssValue make_pass(JssSearch *search, Pass pass, const JssTimetable *start, double share)
{
    JssMark mark = jss_mark(search->host);
    JssBudget budget = jss_search_narrow_to(search, share);

    jss_search_load(search, start);

    JssValue value = pass(search);

    jss_search_widen(search, budget);
    jss_free_since(search->host, mark);
    return value;
}

/*
 * Rolling does better where queues are long, and regrowing where they leave gaps; a trial tells.
 * Their results scatter, so a small shop gets several passes.
 */
static void pass_through(JssSearch *search)
{
    const JssProblem *problem = search->problem;
    double longest = jss_search_share(search, MOST_PASS_CYCLES * problem->op_count);
    double trial = fmin(TRIAL_SHARE, longest);
    JssTimetable start = jss_timetable_create(search->host, problem);

    jss_timetable_copy(problem, &start, &search->schedule->timetable);

    JssValue regrown = make_pass(search, jss_regrow, &start, trial);
    Pass pass = make_pass(search, jss_roll, &start, trial) < regrown ? jss_roll : jss_regrow;
    double rest = PASSES_SHARE - jss_search_progress(search);
    int count = (int)ceil(fmin(rest / longest, 1e6));

    for (int i = 0; i < count && jss_search_goes_on(search); i++) {
        jss_search_adopt(search);
        make_pass(search, pass, &search->best, rest / count);
    }
    jss_search_adopt(search);
    jss_search_load(search, &search->best);
}

bool jss_suits_passes(const JssProblem *problem)
{
    return jss_has(problem, JSS_HAS_TEAMS) && jss_has(problem, JSS_HAS_SUM) &&
           jss_fits_list(problem, JSS_RESOURCE_FEATURES) && problem->op_count >= LEAST_OPERATIONS;
}

void jss_search_in_passes(JssSearch *search)
{
    if (jss_search_share(search, LEAST_PASS_CYCLES * search->problem->op_count) < TRIAL_SHARE)
        pass_through(search);
    jss_rebuild(search);
}
