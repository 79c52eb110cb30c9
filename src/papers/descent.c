#include "papers/descent.h"

#include "papers/methods.h"
#include "papers/permutation.h"
#include "search/construct/builder.h"
#include "search/construct/dispatch.h"

#define STARTS_SHARE 0.2 /* of the budget, at most, for the random schedules */

static const JssOption starts_option = {
    .name = "starts",
    .type = JSS_OPTION_INTEGER,
    .standard = 10,
    .least = 1,
    .most = 1e6,
    .meaning = "It descends from the best of this many schedules of the rule random.",
};

static const JssOption equal_moves_option = {
    .name = "equal_moves",
    .type = JSS_OPTION_INTEGER,
    .standard = 10,
    .least = 0,
    .most = 1e9,
    .meaning = "How many moves that neither gain nor lose it makes before it stops.",
};

JssValue jss_take_best_neighbour(JssNeighbourhood *neighbourhood, bool takes_equal)
{
    JssSearch *search = neighbourhood->search;
    JssValue value = jss_schedule_value(search->schedule);
    JssValue limit = takes_equal ? value : value - 1;
    int64_t count = neighbourhood->list(neighbourhood);
    int64_t best = JSS_NONE;
    int tie_count = 0;

    for (int64_t index = 0; index < count && jss_search_step(search); index++) {
        JssValue found = neighbourhood->test(neighbourhood, index, limit);

        neighbourhood->settle(neighbourhood, false);
        if (found > limit)
            continue;
        tie_count = found < limit ? 1 : tie_count + 1;
        limit = found;
        if (jss_random_below(&search->random, tie_count) == 0)
            best = index;
    }
    if (best == JSS_NONE || !jss_try_neighbour(neighbourhood, best, limit))
        return -1;
    return value - jss_schedule_value(search->schedule);
}

static void run(JssSearch *search)
{
    int starts = search->is_warm ? 0 : (int)jss_option(search->settings, &starts_option);
    int64_t equal_moves = (int64_t)jss_option(search->settings, &equal_moves_option);
    JssBudget budget = jss_search_narrow(search, STARTS_SHARE);

    for (int i = 0; jss_builder_open(search) && i < starts && (jss_search_step(search) || i == 0);
         i++)
        jss_dispatch_once(search, JSS_RANDOM, NULL);
    jss_search_widen(search, budget);
    if (!jss_search_has_schedule(search))
        return;
    jss_search_load(search, &search->best);

    JssNeighbourhood *neighbourhood = jss_choose_neighbourhood(search);

    for (JssValue gain = 0; gain >= 0; equal_moves -= gain == 0)
        gain = jss_take_best_neighbour(neighbourhood, equal_moves > 0);
}

const JssMethod jss_descent_method = {
    .name = "descent",
    .summary = "Takes the best neighbour until none is better, and ends there.",
    .accepts = JSS_CLASSIC_PROBLEMS,
    .options =
        (const JssOption *const[]){&jss_neighbourhood_option, &jss_shift_option, &jss_repair_option,
                                   &starts_option, &equal_moves_option, NULL},
    .features = JSS_CLASSIC_FEATURES,
    .run = run,
};
