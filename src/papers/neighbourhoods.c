/* The option that chooses between the project's moves and Lange's. */
#include "papers/permutation.h"

#include "search/methods/mixes.h"

enum {
    AUTOMATIC,
    OPERATIONS,
    JOBS,
    API,
    TAPI,
    TJ
};

const JssOption jss_neighbourhood_option = {
    .name = "neighbourhood",
    .type = JSS_OPTION_WORD,
    .standard = AUTOMATIC,
    .words = (const char *const[]){"auto", "operations", "jobs", "api", "tapi", "tj", NULL},
    .meaning =
        "The moves: of single operations, of whole jobs, or Lange's adjacent pairwise interchanges "
        "(api), those for late jobs (tapi) or shifts of a late job (tj). auto goes by the problem.",
};

static JssNeighbourhood *create(JssSearch *search, int kind)
{
    switch (kind) {
    case OPERATIONS:
        return jss_op_moves(search, JSS_INSERTIONS | JSS_EXCHANGES);
    case JOBS:
        return jss_job_moves(search);
    case API:
        return jss_permutation_moves(search, JSS_API);
    case TAPI:
        return jss_permutation_moves(search, JSS_TAPI);
    case TJ:
        return jss_permutation_moves(search, JSS_TJ);
    default:
        return jss_best_neighbourhood(search);
    }
}

JssNeighbourhood *jss_choose_neighbourhood(JssSearch *search)
{
    JssHost *host = search->host;
    int kind = (int)jss_option(search->settings, &jss_neighbourhood_option);
    JssNeighbourhood *neighbourhood = create(search, kind);

    if (neighbourhood == NULL)
        jss_fail(host, JSS_ERROR_UNSUPPORTED,
                 jss_format(host, "neighbourhood \"%s\" cannot solve problem \"%s\", which has %s",
                            jss_neighbourhood_option.words[kind], host->subject,
                            jss_feature_name(search->problem->features & ~JSS_CLASSIC_FEATURES)),
                 NULL, "Use method \"auto\", which accepts every problem.");
    return neighbourhood;
}
