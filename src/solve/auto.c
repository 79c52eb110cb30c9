/*
 * In a small shop the first worker has all techniques take turns. The others mostly make one long
 * local search, which gains more than several short ones, and then polish the best schedule of all.
 * In a larger one all workers make one search for large shops, if there is one for its rules.
 */
#include "solve/auto.h"

#include "cp/lns.h"
#include "cp/prover.h"
#include "lagrange/fluid_bound.h"
#include "lagrange/lr.h"
#include "search/construct/balancing.h"
#include "search/construct/dispatch.h"
#include "search/methods/improve.h"
#include "search/methods/rare_rules.h"
#include "search/moves/tabu_path.h"
#include "search/windows/relay.h"
#include "solve/methods.h"

/* In operations. */
#define LARGE_SHOP 4000  /* above which only local search gets anywhere */
#define MEDIUM_SHOP 1000 /* above which all workers go on from one schedule */

/*
 * For tuning the rule. The larger the shop is for its budget, the more that gains over local
 * search.
 */
#define TUNING_CYCLES_PER_OPERATION 2.5e5
#define LEAST_TUNING_SHARE 0.02
#define MOST_TUNING_SHARE 0.6
#define LONGEST_PATH_TUNING_SHARE 0.1 /* where tabu search soon does better */

/* Before such a search, which gains more than any of these. */
#define QUICK_DISPATCH_SHARE 0.02
#define QUICK_TUNING_SHARE 0.025
#define BALANCING_SHARE 0.05
#define QUICK_LR_SHARE 0.1
#define FLUID_SHARE 0.06

/* A start for smoothing gets this much, if that is more, and up to so many times its share. */
#define GUIDANCE_CYCLES_PER_OPERATION 1e5
#define MOST_GUIDANCE 3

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

bool jss_seeks_bounds(const JssSettings *settings)
{
    return jss_methods[settings->method] == &jss_auto_method &&
           jss_option(settings, &bounds_option) != 0;
}

void jss_forgo_bounds(JssSettings *settings)
{
    jss_give_option(settings, &bounds_option, false);
}

static bool seeks_bounds(const JssSearch *search)
{
    return search->settings->worker == 0 && search->problem->longest_move == 0 &&
           (jss_option(search->settings, &bounds_option) != 0 || !jss_search_has_schedule(search));
}

/* The fluid also tells which jobs should be late, which smoothing is slow to find out. */
static void guide_start(JssSearch *search)
{
    double wanted =
        jss_search_share(search, GUIDANCE_CYCLES_PER_OPERATION * search->problem->op_count);
    double factor = fmax(1, fmin(MOST_GUIDANCE, wanted / FLUID_SHARE));
    const JssTime *ends = jss_fluid_bound(search, factor * FLUID_SHARE);

    jss_dispatch_tune(search, factor * QUICK_TUNING_SHARE, ends);
}

static bool is_shared(const JssProblem *problem)
{
    const JssLocalSearch *choice = jss_choose_local_search(problem);

    return choice && choice->in_windows && problem->op_count >= choice->shared_from;
}

static void bound_large_shop(JssSearch *search)
{
    if (!seeks_bounds(search) || !jss_search_has_schedule(search))
        return;
    if (search->problem->op_count > JSS_FLUID_SHOP)
        jss_fluid_bound(search, FLUID_SHARE);
    else
        jss_lr_bound(search, QUICK_LR_SHARE);
}

/* Only smoothing is both shared and an accelerator. */
static bool is_guided(const JssSearch *search)
{
    return jss_choose_local_search(search->problem)->is_accelerator &&
           jss_has(search->problem, JSS_HAS_SUM) && !search->is_warm;
}

static void search_together(JssSearch *search, void *shared)
{
    if (is_guided(search))
        guide_start(search);
    else
        jss_dispatch_tune(search, QUICK_TUNING_SHARE, NULL);
    jss_balance(search, BALANCING_SHARE);
    jss_search_adopt(search);
    jss_run_local_search(search, shared);
}

/* Returns false, and leaves it at a first schedule, unless all workers are to share one search. */
static bool try_together(JssSearch *search)
{
    JssMark mark = jss_mark(search->host);
    JssSearch *relaxed = jss_accelerate(search);
    bool shares = is_shared((relaxed ? relaxed : search)->problem) && jss_search_start(search);

    if (shares && (relaxed || !is_guided(search)))
        bound_large_shop(search);
    if (shares && relaxed)
        jss_solve_relaxed(search, relaxed, search_together, search->host->workshop);
    else if (shares)
        search_together(search, search->host->workshop);
    jss_free_since(search->host, mark);
    return shares;
}

static void run(JssSearch *search)
{
    const JssProblem *problem = search->problem;
    JssTechnique techniques[TECHNIQUE_COUNT] = {0};

    if (jss_dispatch_start(search, problem->op_count > MEDIUM_SHOP || is_shared(problem)
                                       ? QUICK_DISPATCH_SHARE
                                       : JSS_DISPATCH_SHARE) &&
        jss_search_goes_on(search)) {
        if (try_together(search))
            return;
        jss_dispatch_tune(search, tuning_share(search), NULL);
        jss_balance(search, BALANCING_SHARE);
    }
    if (problem->op_count > MEDIUM_SHOP)
        jss_search_adopt(search);
    if (problem->op_count > JSS_FLUID_SHOP && seeks_bounds(search))
        jss_fluid_bound(search, FLUID_SHARE);
    if (problem->op_count > LARGE_SHOP) {
        improve(search, NULL);
        return;
    }
    techniques[LOCAL_SEARCH] = jss_technique(local_search_turns, improve, NULL);
    if (problem->longest_move == 0)
        techniques[LNS] = jss_lns(search);
    if (seeks_bounds(search)) {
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

/* One relay for a search without rare rules, and one for restoring them. */
static size_t workshop_size(const JssProblem *problem, int worker_count)
{
    return 2 * jss_relay_size(problem, worker_count);
}

const JssMethod jss_auto_method = {
    .name = "auto",
    .summary = "Chooses and combines the other methods by the structure of the problem.",
    .options = (const JssOption *const[]){&bounds_option, NULL},
    .features = JSS_FACTORY_FEATURES,
    .workshop_size = workshop_size,
    .run = run,
};
