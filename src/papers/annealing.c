/* The method sa, with the cooling schedules of Lange (2019, section 4.9) as its options. */
#include "papers/methods.h"
#include "papers/permutation.h"
#include "search/construct/dispatch.h"
#include "search/methods/anneal.h"
#include "search/methods/improve.h"

#define TOLD_FALL 100 /* initial_temperature over the default final_temperature */

typedef struct Cooling {
    double initial;
    double final;
    double factor;
} Cooling;

/* By the option `setting`: those of Lange (2019). */
static const Cooling settings[] = {
    [0] = {.initial = JSS_UNSET, .final = JSS_UNSET, .factor = JSS_UNSET},
    [1] = {.initial = 20, .final = 0.5, .factor = 0.9925},
    [2] = {.initial = 20, .final = 10, .factor = 0.999},
    [3] = {.initial = 200, .final = 50, .factor = 0.995},
    [4] = {.initial = 1000, .final = 100, .factor = 0.99},
};

static const JssOption setting_option = {
    .name = "setting",
    .type = JSS_OPTION_INTEGER,
    .standard = JSS_UNSET,
    .least = 1,
    .most = 4,
    .meaning =
        "One of Lange's four settings of initial_temperature, final_temperature and cooling.",
};

static const JssOption initial_option = {
    .name = "initial_temperature",
    .type = JSS_OPTION_NUMBER,
    .standard = JSS_UNSET,
    .least = 1e-9,
    .most = 1e18,
    .meaning = "In units of the objective. By default the temperature follows the problem and the "
               "time limit.",
};

static const JssOption final_option = {
    .name = "final_temperature",
    .type = JSS_OPTION_NUMBER,
    .standard = JSS_UNSET,
    .least = 1e-9,
    .most = 1e18,
    .meaning = "By default a hundredth of initial_temperature.",
};

static const JssOption cooling_option = {
    .name = "cooling",
    .type = JSS_OPTION_NUMBER,
    .standard = JSS_UNSET,
    .least = 0.01,
    .most = 0.999999,
    .meaning = "The factor after each chain of (operations - machines) moves; the run ends at "
               "final_temperature. By default the temperature gets there as the time runs out.",
};

static void anneal_as_told(JssNeighbourhood *neighbourhood, double initial, double final,
                           double cooling)
{
    JssSearch *search = neighbourhood->search;
    const JssProblem *problem = search->problem;
    double unit = (double)problem->value_unit / JSS_AMOUNT_SCALE;
    int64_t chain = jss_max(1, problem->op_count - problem->machine_count);

    for (double temperature = initial; jss_search_goes_on(search);) {
        for (int64_t i = 0; i < chain && jss_search_step(search); i++)
            jss_annealing_step(neighbourhood, temperature / unit);
        jss_adapt_penalty(search->schedule, 1);
        temperature = isnan(cooling) ? initial * pow(final / initial, jss_search_progress(search))
                                     : temperature * cooling;
        if (!isnan(cooling) && temperature <= final)
            return;
    }
}

static void run(JssSearch *search)
{
    Cooling setting = settings[(int)jss_option_or(search->settings, &setting_option, 0)];
    double initial = jss_option_or(search->settings, &initial_option, setting.initial);
    double final = jss_option_or(search->settings, &final_option, setting.final);
    double cooling = jss_option_or(search->settings, &cooling_option, setting.factor);

    if (isnan(initial) && !(isnan(final) && isnan(cooling)))
        jss_refuse(
            search->host, JSS_ERROR_ARGUMENT, "the annealing", "has no initial temperature", NULL,
            "Give initial_temperature or setting together with final_temperature and cooling.");
    if (!jss_dispatch_start(search, JSS_DISPATCH_SHARE))
        return;
    if (isnan(initial) && jss_option(search->settings, &jss_neighbourhood_option) ==
                              jss_neighbourhood_option.standard)
        jss_anneal_by_size(search);
    else if (isnan(initial))
        jss_anneal(jss_choose_neighbourhood(search));
    else
        anneal_as_told(jss_choose_neighbourhood(search), initial,
                       isnan(final) ? initial / TOLD_FALL : final, cooling);
}

const JssMethod jss_sa_method = {
    .name = "sa",
    .summary = "Simulated annealing, with moves that suit the problem.",
    .options = (const JssOption *const[]){&jss_neighbourhood_option, &jss_shift_option,
                                          &jss_repair_option, &jss_tj_share_option, &setting_option,
                                          &initial_option, &final_option, &cooling_option, NULL},
    .features = JSS_FACTORY_FEATURES,
    .run = run,
};
