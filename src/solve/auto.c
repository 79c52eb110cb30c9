#include "solve/auto.h"

#include "lagrange/lr.h"
#include "search/dispatch.h"
#include "search/enumerate.h"
#include "search/improve.h"
#include "search/tabu_path.h"

#define ENUMERATION_LIMIT 200000

/* In a shop of more operations a better dispatching rule gains more than local search. */
#define LARGE_SHOP 4000

static void run(JssSearch *search)
{
    const JssProblem *problem = search->problem;
    bool is_large = problem->op_count > LARGE_SHOP;

    jss_dispatch_start(search, 0.1);
    if (search->settings->worker == 0)
        jss_enumerate(search, ENUMERATION_LIMIT);
    if (!jss_search_has_schedule(search) || !jss_search_goes_on(search))
        return;
    jss_dispatch_tune(search, is_large && !jss_has_longest_path(problem) ? 0.6 : 0.1);
    if (problem->op_count > LARGE_SHOP / 4)
        jss_search_adopt(search);

    /* One worker looks after the bound, once it has a value to aim at. */
    if (search->settings->worker == 0 && !is_large) {
        jss_improve(search, &search->best, 0.05);
        jss_lr_bound(search, search->settings->worker_count > 1 ? 0.4 : 0.2);
    }
    jss_improve(search, &search->best, 1);
}

const JssMethod jss_auto_method = {
    .name = "auto",
    .summary = "Chooses and combines the other methods by the structure of the problem.",
    .options = (const JssOption *const[]){NULL},
    .run = run,
};
