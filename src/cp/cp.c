#include "cp/cp.h"

#include "cp/lns.h"
#include "cp/model.h"
#include "cp/prover.h"
#include "search/construct/dispatch.h"

static const char *obstacle(const JssProblem *problem)
{
    return jss_model_has_range(problem) ? NULL : "a horizon, a setup or a cost beyond that";
}

static void run(JssSearch *search)
{
    jss_dispatch_start(search, JSS_DISPATCH_SHARE);

    JssTechnique techniques[2] = {jss_lns(search)};

    if (search->settings->worker == 0)
        techniques[1] = jss_prover(search);
    jss_take_turns(search, techniques, JSS_LENGTH(techniques));
}

const JssMethod jss_cp_method = {
    .name = "cp",
    .summary = "Constraint propagation with branch and bound, which learns from its dead ends.",
    .accepts = "problems without handover or needs during the start, whose horizon, setups and "
               "costs stay below 5e11 ticks or units of cost",
    .options = (const JssOption *const[]){NULL},
    .features = JSS_MODEL_FEATURES,
    .obstacle = obstacle,
    .run = run,
};
