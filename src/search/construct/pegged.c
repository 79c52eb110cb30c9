#include "search/construct/pegged.h"

#include "model/pegging.h"
#include "search/construct/builder.h"

JssSearch *jss_search_pegged(JssSearch *search, const JssProblem *pegged)
{
    if (pegged == NULL)
        return NULL;

    JssSearch *apart = jss_search_apart(search, pegged);

    apart->builder = jss_builder_create(search->host, pegged);
    apart->is_warm = false;
    apart->ends_at_first_schedule = search->ends_at_first_schedule;
    return apart;
}

const JssProblem *jss_peg_somehow(JssSearch *search, const int64_t *keys, const JssTime *ends)
{
    const JssProblem *problem = search->problem;
    const JssProblem *pegged = keys ? jss_peg(search->host, problem, keys, ends) : NULL;

    if (pegged || problem->is_starved)
        return pegged;

    int64_t *ranks = JSS_NEW(search->host, int64_t, problem->op_count);

    for (int rank = 0; rank < problem->op_count; rank++)
        ranks[problem->order[rank]] = rank;
    return jss_peg(search->host, problem, ranks, ends);
}

void jss_hand_back(JssSearch *search, const JssSearch *pegged, const char *source)
{
    const char *own = search->source;

    search->source = source;
    search->iterations = pegged->iterations;
    if (jss_search_start(pegged))
        jss_search_offer(search, jss_search_start(pegged));
    search->source = own;
}
