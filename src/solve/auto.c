#include "solve/auto.h"

#include "search/dispatch.h"
#include "search/enumerate.h"
#include "search/tabu.h"

#define ENUMERATION_LIMIT 200000

static void run(JssSearch *search)
{
    jss_dispatch_start(search, 0.1);
    jss_enumerate(search, ENUMERATION_LIMIT);
    if (!jss_search_has_schedule(search) || !jss_search_goes_on(search))
        return;
    jss_dispatch_tune(search, 0.1);
    jss_tabu_method.run(search);
}

const JssMethod jss_auto_method = {
    .name = "auto",
    .summary = "Chooses and combines the other methods by the structure of the problem.",
    .options = (const JssOption *const[]){NULL},
    .run = run,
};
