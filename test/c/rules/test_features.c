/* A feature that nobody lists: methods refuse it, and bounds and fast paths step aside. */
#include "cp/lns.h"
#include "cp/prover.h"
#include "lagrange/fluid_bound.h"
#include "lagrange/lr.h"
#include "papers/permutation.h"
#include "search/construct/balancing.h"
#include "search/construct/builder.h"
#include "search/construct/dispatch.h"
#include "search/methods/improve.h"
#include "search/methods/job_order.h"
#include "search/methods/sweeps.h"
#include "search/methods/tidy.h"
#include "search/moves/insertion.h"
#include "search/moves/tabu_path.h"
#include "search/windows/reinsertion.h"
#include "solve/bounds.h"
#include "support/random_shop.h"

#define UNLISTED JSS_FEATURE(63)

static void add_unlisted(const JssProblem *problem)
{
    ((JssProblem *)problem)->features |= UNLISTED;
}

static void every_method_refuses_it(void **state)
{
    PlainHost *plain = *state;
    JssHost *host = &plain->host;
    const JssDocument *document = parse_document(
        host, "machines M; jobs A 0 1; jobs B 0 1; operations A 1 M 2; operations B 1 M 3");

    for (volatile int m = 0; m < jss_method_count; m++) {
        const JssProblem *problem = jss_problem_build(document);
        JssSettings settings = make_settings(host, jss_methods[m]->name, 1, "");

        jss_require_accepted(host, problem, &settings);
        add_unlisted(problem);
        ASSERT_FAILS(plain, JSS_ERROR_UNSUPPORTED, "which has a rule without a name",
                     jss_require_accepted(host, problem, &settings));
    }
}

static void the_general_methods_list_every_feature_that_has_a_name(void **state)
{
    static const char *const general[] = {"auto", "dispatch", "sa", "vns", "tabu", "lr"};

    for (int i = 0; i < JSS_LENGTH(general); i++)
        assert_int_equal(jss_methods[jss_find_method(*state, general[i])]->features,
                         jss_named_features());
    for (int m = 0; m < jss_method_count; m++)
        assert_true(jss_methods[m]->accepts || jss_methods[m]->features == jss_named_features());
}

/* Each of these says whether its technique did anything. */

static bool cheap_bounds(JssSearch *search)
{
    jss_prove_cheap_bounds(search);
    return search->proof_count > 0;
}

static bool lr_bound(JssSearch *search)
{
    jss_lr_bound(search, 5e-9);
    return search->proof_count > 0;
}

static bool fluid_bound(JssSearch *search)
{
    return jss_fluid_bound(search, 1) != NULL;
}

static bool balancing(JssSearch *search)
{
    int64_t iterations = search->iterations;

    jss_balance(search, 1);
    return search->iterations > iterations;
}

static bool choice_of_search(JssSearch *search)
{
    return jss_choose_local_search(search->problem) != NULL;
}

static bool prover(JssSearch *search)
{
    return jss_prover(search).share > 0;
}

static bool lns(JssSearch *search)
{
    return jss_lns(search).share > 0;
}

static bool dispatching(JssSearch *search)
{
    return jss_dispatch_start(jss_begin_search(search->host, search->problem, search->settings), 0);
}

static bool warm_start(JssSearch *search)
{
    JssSearch *fresh = jss_begin_search(search->host, search->problem, search->settings);
    JssTime *zeros = JSS_NEW(search->host, JssTime, search->problem->op_count);
    JssEarlierPlan plan = {.choices = search->best.choice,
                           .seqs = search->best.position,
                           .starts = zeros,
                           .times = zeros};

    jss_warm_start(fresh, &plan);
    return jss_search_has_schedule(fresh);
}

static bool local_search(JssSearch *search)
{
    int64_t iterations = search->iterations;

    jss_improve(search, 5e-9);
    return search->iterations > iterations;
}

static bool tidy_up(JssSearch *search)
{
    int64_t work = search->host->work;

    jss_tidy(search, NULL, INFINITY);
    return search->host->work > work;
}

static bool any_neighbourhood(JssSearch *search)
{
    return jss_op_moves(search, JSS_INSERTIONS) || jss_job_moves(search) ||
           jss_reinsertion_moves(search) || jss_permutation_moves(search, JSS_API);
}

static bool insertion(JssSearch *search)
{
    return jss_can_reinsert(search->problem, 0);
}

static bool resumed_repair(JssSearch *search)
{
    return jss_builder_can_resume(search->problem);
}

static bool longest_path(JssSearch *search)
{
    return jss_has_longest_path(search->problem);
}

static bool block_moves(JssSearch *search)
{
    return jss_block_moves(search) != NULL;
}

static bool sweeps(JssSearch *search)
{
    return jss_can_sweep(search->problem);
}

static bool job_orders(JssSearch *search)
{
    return jss_can_order_jobs(search->problem);
}

static void every_bound_and_fast_path_steps_aside(void **state)
{
    JssHost *host = *state;
    const JssDocument *path = taillard_shop(host, 6, 4, 1, 2, "makespan", "");
    const JssDocument *sum = taillard_shop(host, 6, 4, 1, 2, "weighted_flow_time", "");
    const JssDocument *staffed = parse_document(
        host,
        "problems makespan; machines M; jobs A; operations A 1 M 2; resources R; needs - - - - R");
    const struct {
        bool (*acts)(JssSearch *search);
        const JssDocument *document;
    } techniques[] = {
        {cheap_bounds, path},
        {cheap_bounds, sum},
        {lr_bound, sum},
        {fluid_bound, sum},
        {balancing, path},
        {choice_of_search, taillard_shop(host, 200, 4, 1, 2, "weighted_flow_time", "")},
        {choice_of_search, taillard_shop(host, 100, 20, 1, 2, "makespan", "")},
        {prover, path},
        {lns, sum},
        {dispatching, sum},
        {warm_start, sum},
        {local_search, path},
        {local_search, sum},
        {tidy_up, sum},
        {any_neighbourhood, sum},
        {any_neighbourhood, staffed},
        {cheap_bounds, staffed},
        {insertion, sum},
        {resumed_repair, sum},
        {longest_path, path},
        {sweeps, path},
        {job_orders, taillard_shop(host, 10, 2, 1, 2, "makespan", "")},
        {block_moves, taillard_shop(host, 6, 1, 1, 2, "weighted_flow_time", "")},
    };

    for (int i = 0; i < JSS_LENGTH(techniques); i++)
        for (int is_listed = 0; is_listed <= 1; is_listed++) {
            JssSearch *search = start_search(techniques[i].document, 1);

            if (!is_listed)
                add_unlisted(search->problem);
            if (techniques[i].acts(search) != is_listed)
                fail_msg("technique %d %s", i, is_listed ? "never acts" : "does not step aside");
        }
}

static void a_search_without_any_moves_says_so(void **state)
{
    JssSearch *search = start_search(taillard_shop(*state, 6, 4, 1, 2, "makespan", ""), 1);

    add_unlisted(search->problem);
    ASSERT_FAILS((PlainHost *)*state, JSS_ERROR_UNSUPPORTED, "neighbourhood \"auto\" cannot solve",
                 jss_choose_neighbourhood(search));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        HOSTED_TEST(every_method_refuses_it),
        HOSTED_TEST(the_general_methods_list_every_feature_that_has_a_name),
        HOSTED_TEST(every_bound_and_fast_path_steps_aside),
        HOSTED_TEST(a_search_without_any_moves_says_so),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
