/*
 * The surrogate subgradient method of Hämmerle and Weichhart (2017, section 4), with the step
 * sizes of Bragin and others. Jobs are solved only roughly, by variable neighbourhood search, so
 * the surrogate value is no bound. Now and then they are solved exactly, and only that is reported.
 */
#include "lagrange/crew.h"
#include "lagrange/relaxation.h"
#include "papers/job_vns.h"
#include "papers/methods.h"

#define ROUNDS 500 /* that the grid is to leave time for */

/* Each repair is drawn at random, and costs little beside a round of searches. */
#define REPAIRS_A_ROUND 16

static const JssOption first_step_option = {
    .name = "first_step",
    .type = JSS_OPTION_NUMBER,
    .standard = JSS_UNSET,
    .least = 1e-12,
    .most = 1e12,
    .meaning = "The first step size, s0. By default it follows from the first schedule's value.",
};

static const JssOption omega_option = {
    .name = "omega",
    .type = JSS_OPTION_NUMBER,
    .standard = 25,
    .least = 1.001,
    .most = 1e6,
    .meaning = "The larger this is, the more slowly steps shrink.",
};

static const JssOption r_option = {
    .name = "r",
    .type = JSS_OPTION_NUMBER,
    .standard = 0.04,
    .least = 0,
    .most = 1,
    .meaning = "The larger this is, the sooner steps stop shrinking.",
};

static const JssOption exact_option = {
    .name = "exact_every",
    .type = JSS_OPTION_INTEGER,
    .standard = 10,
    .least = 1,
    .most = 1e9,
    .meaning = "Rounds between exact solutions of the jobs, which alone give bounds.",
};

/* Returns the bound, and leaves the stays as they were. */
static double certify(JssSearch *search, JssPrices *prices, JssCrew *crew, JssStay *spare)
{
    JssStay *stays = prices->stays;

    prices->stays = spare;

    double value = jss_crew_solve(crew, prices->grid->plan.limit);

    jss_prove_dual_value(search, prices->grid->plan.limit, value, "lr_surrogate");
    prices->stays = stays;
    return value;
}

static void climb(JssSearch *search, JssPrices *prices)
{
    const JssSettings *settings = search->settings;
    JssCrew *crew = jss_crew_create(prices, false);
    JssJobVns *vns = jss_job_vns_create(search, prices);
    JssStay *spare = JSS_NEW(search->host, JssStay, search->problem->op_count);
    int64_t exact_every = (int64_t)jss_option(settings, &exact_option);
    double best = certify(search, prices, crew, prices->stays);
    double stride = 0; /* step size times the subgradient's length */

    for (int64_t round = 1; !isinf(best) && jss_search_step(search); round++) {
        jss_prices_measure(prices);
        for (int i = 0; i < REPAIRS_A_ROUND && jss_search_goes_on(search); i++)
            jss_repair_stays(search, prices, NULL);

        double length = sqrt(jss_prices_length(prices, prices->values, prices->excess));
        double rho = 1 - pow((double)round, -jss_option(settings, &r_option));

        if (length == 0)
            return;
        if (round == 1)
            stride =
                length * jss_option_or(settings, &first_step_option,
                                       ((double)search->best.value - best) / (length * length));
        else
            stride *= 1 - 1 / (jss_option(settings, &omega_option) * pow((double)round, rho));
        jss_prices_move(prices, prices->values, prices->excess, stride / length);
        jss_prices_round(prices);
        for (int job = 0; job < search->problem->job_count && jss_search_goes_on(search); job++)
            jss_job_vns_improve(vns, job);

        double value = round % exact_every == 0 ? certify(search, prices, crew, spare) : -INFINITY;

        if (value > best) {
            best = value;
            jss_prices_keep(prices);
        }
    }
}

static void run(JssSearch *search)
{
    jss_run_variant(search, ROUNDS, true, climb);
}

const JssMethod jss_lr_surrogate_method = {
    .name = "lr_surrogate",
    .summary = "Lagrangian relaxation by surrogate subgradients, with jobs solved by VNS.",
    .accepts = "sums over jobs, without real routings, needs, batches, blocking or downtimes",
    .options =
        (const JssOption *const[]){&first_step_option, &omega_option, &r_option, &exact_option,
                                   &jss_vns_rounds_option, &jss_descent_rounds_option,
                                   &jss_most_changes_option, &jss_jump_option, &jss_slack_option,
                                   &jss_horizon_option, &jss_resolution_option, NULL},
    .features = JSS_CLASSIC_BUT(JSS_HAS_MAXIMUM | JSS_HAS_BLOCKING | JSS_HAS_DOWNTIMES),
    .has_prices = true,
    .run = run,
};
