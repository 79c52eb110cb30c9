#include "search/methods/improve.h"

#include "search/methods/anneal.h"
#include "search/methods/tabu.h"
#include "search/methods/vns.h"
#include "search/moves/tabu_path.h"

void jss_improve(JssSearch *search, double share)
{
    const char *source = search->source;
    JssMark mark = jss_mark(search->host);
    const JssTimetable *start = jss_search_start(search);
    JssBudget budget = jss_search_narrow(search, share);

    if (start && jss_fits_list(search->problem, JSS_QUEUE_FEATURES) && jss_search_goes_on(search)) {
        jss_search_load(search, start);
        if (jss_has_longest_path(search->problem))
            jss_tabu_search(search);
        else if (jss_allows_block_moves(search->problem))
            jss_vns(jss_block_moves(search), INT64_MAX);
        else
            jss_anneal(jss_choose_neighbourhood(search));
    }
    search->source = source;
    jss_search_widen(search, budget);
    jss_free_since(search->host, mark);
}
