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

/* In operations. */
#define LARGE_SHOP 4000  /* above which only local search gets anywhere */
#define MEDIUM_SHOP 1000 /* above which all workers go on from the best tuned schedule */

/*
 * For tuning the rule. The larger the shop is for its budget, the more that gains over local
 * search.
 */
#define TUNING_CYCLES_PER_OPERATION 2.5e5
#define LEAST_TUNING_SHARE 0.02
#define MOST_TUNING_SHARE 0.6
#define LONGEST_PATH_TUNING_SHARE 0.1 /* where tabu search soon does better */

#define LONE_BOUNDS_SHARE 0.4 /* of a single worker's time, for the turns that include bounds */
#define LONG_SEARCH_SHARE 0.9 /* of the rest, for one local search before the last turns */

static const JssTechnique local_search_turns = {
    .share = 1, .least_share = 0.3, .most_share = 1.5, .cycles = 1e7, .growth = 3};
static const JssTechnique lr_turns = {
    .share = 1, .least_share = 0.05, .most_share = 1, .cycles = 1e8, .growth = 4};
#define LR_CYCLES_PER_CHOICE 5e5 /* in its first turn, at least */

static const JssOption bounds_option = {
    .name = "bounds",
    .type = JSS_OPTION_BOOLEAN,
    .standard = true,
    .meaning =
        "Whether one worker looks for bounds and proofs. If not, all time goes to the schedule.",
};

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
    jss_improve(search, 1);
}

static void relax(JssSearch *search, void *state)
{
    (void)state;
    jss_lr_bound(search, 1);
}

static void take_turns(JssSearch *search, JssTechnique *techniques, double share)
{
    JssBudget budget = jss_search_narrow(search, share);

    jss_take_turns(search, techniques, TECHNIQUE_COUNT);
    jss_search_widen(search, budget);
}

static double tuning_share(const JssSearch *search)
{
    double share =
        jss_search_share(search, TUNING_CYCLES_PER_OPERATION * search->problem->op_count);

    return jss_has_longest_path(search->problem)
               ? LONGEST_PATH_TUNING_SHARE
               : fmin(MOST_TUNING_SHARE, share + LEAST_TUNING_SHARE);
}

static void run(JssSearch *search)
{
    const JssProblem *problem = search->problem;
    bool is_large = problem->op_count > LARGE_SHOP;
    JssTechnique techniques[TECHNIQUE_COUNT] = {0};

    if (jss_dispatch_start(search, JSS_DISPATCH_SHARE) && jss_search_goes_on(search))
        jss_dispatch_tune(search, tuning_share(search));
    if (problem->op_count > MEDIUM_SHOP)
        jss_search_adopt(search);
    if (is_large) {
        improve(search, NULL);
        return;
    }
    techniques[LOCAL_SEARCH] = jss_technique(local_search_turns, improve, NULL);
    techniques[LNS] = jss_lns(search);
    if (search->settings->worker == 0 &&
        (jss_option(search->settings, &bounds_option) != 0 || !jss_search_has_schedule(search))) {
        techniques[LR] = jss_technique(lr_turns, relax, NULL);
        techniques[LR].cycles = fmax(lr_turns.cycles, LR_CYCLES_PER_CHOICE * problem->choice_count);
        techniques[PROVER] = jss_prover(search);
        if (!jss_search_start(search) && techniques[PROVER].share == 0)
            return;
        take_turns(search, techniques, search->settings->worker_count > 1 ? 1 : LONE_BOUNDS_SHARE);
        techniques[LR].share = techniques[PROVER].share = 0;
    }
    jss_improve(search, LONG_SEARCH_SHARE);
    take_turns(search, techniques, 1);
}

const JssMethod jss_auto_method = {
    .name = "auto",
    .summary = "Chooses and combines the other methods by the structure of the problem.",
    .options = (const JssOption *const[]){&bounds_option, NULL},
    .features = JSS_RESOURCE_FEATURES,
    .run = run,
};
