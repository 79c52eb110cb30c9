/*
 * The first worker has all techniques take turns. The others mostly make one long local search,
 * which gains more than several short ones, and then polish the best schedule of all.
 */
#include "solve/auto.h"

#include "cp/lns.h"
#include "cp/prover.h"
#include "lagrange/lr.h"
#include "search/construct/dispatch.h"
#include "search/methods/improve.h"
#include "search/moves/tabu_path.h"

/* In a shop of more operations only local search gets anywhere. */
#define LARGE_SHOP 4000

#define TUNING_SECONDS_PER_OPERATION 1e-4

static const JssOption bounds_option = {
    "bounds",
    JSS_OPTION_BOOLEAN,
    true,
    0,
    1,
    NULL,
    "Whether one worker looks for bounds and proofs. If not, all time goes to the schedule."};

enum {
    LOCAL_SEARCH,
    LNS,
    LR,
    PROVER,
    TECHNIQUE_COUNT
};

static void improve(JssSearch *search, void *state)
{
    (void)state;
    if (jss_search_has_schedule(search))
        jss_improve(search, &search->best, 1);
}

static void relax(JssSearch *search, void *state)
{
    (void)state;
    if (jss_search_has_schedule(search))
        jss_lr_bound(search, 1);
}

static void take_turns(JssSearch *search, JssTechnique *techniques, double share)
{
    JssBudget budget = jss_search_narrow(search, share);

    jss_take_turns(search, techniques, TECHNIQUE_COUNT);
    jss_search_widen(search, budget);
}

/* The larger the shop is for its budget, the more a better rule gains over local search. */
static double tuning_share(const JssSearch *search)
{
    double seconds = TUNING_SECONDS_PER_OPERATION * search->problem->op_count;

    return jss_has_longest_path(search->problem)
               ? 0.1
               : fmin(0.6, seconds / (jss_search_seconds(search) + 1e-9) + 0.02);
}

static void run(JssSearch *search)
{
    const JssProblem *problem = search->problem;
    bool is_large = problem->op_count > LARGE_SHOP;
    JssTechnique techniques[TECHNIQUE_COUNT] = {0};

    if (jss_dispatch_start(search, 0.1) && jss_search_goes_on(search))
        jss_dispatch_tune(search, tuning_share(search));
    if (problem->op_count > LARGE_SHOP / 4)
        jss_search_adopt(search);
    if (is_large) {
        improve(search, NULL);
        return;
    }
    techniques[LOCAL_SEARCH] = (JssTechnique){.take_turn = improve,
                                              .share = 1,
                                              .least_share = 0.3,
                                              .most_share = 1.5,
                                              .seconds = 0.004,
                                              .growth = 3};
    techniques[LNS] = jss_lns(search);
    if (search->settings->worker == 0 &&
        (jss_option(search->settings, &bounds_option) != 0 || !jss_search_has_schedule(search))) {
        techniques[LR] = (JssTechnique){.take_turn = relax,
                                        .share = 1,
                                        .least_share = 0.05,
                                        .most_share = 1,
                                        .seconds = fmax(0.04, 2e-4 * problem->choice_count),
                                        .growth = 4};
        techniques[PROVER] = jss_prover(search);
        if (!jss_search_has_schedule(search) && techniques[PROVER].share == 0)
            return;
        take_turns(search, techniques, search->settings->worker_count > 1 ? 1 : 0.4);
        techniques[LR].share = techniques[PROVER].share = 0;
    }
    if (jss_search_has_schedule(search))
        jss_improve(search, &search->best, 0.9);
    take_turns(search, techniques, 1);
}

const JssMethod jss_auto_method = {
    .name = "auto",
    .summary = "Chooses and combines the other methods by the structure of the problem.",
    .options = (const JssOption *const[]){&bounds_option, NULL},
    .features = JSS_CLASSIC_FEATURES,
    .run = run,
};
