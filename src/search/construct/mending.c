#include "search/construct/mending.h"

/*
 * Moves a job that breaks a limit ahead by more than it does, with all that it waits for. A wait
 * that is too long counts only if the list has tried to keep it.
 */
static void bring_forward(JssLister *lister, const JssTimetable *timetable, JssRandom *random,
                          bool counts_waits)
{
    JssHost *host = lister->placer->host;
    const JssProblem *problem = lister->placer->problem;
    JssMark mark = jss_mark(host);
    JssTime *leads = JSS_NEW(host, JssTime, problem->op_count);

    for (int at = problem->op_count - 1; at >= 0; at--) {
        int op = problem->order[at];
        JssSpan span = jss_span(timetable, op);
        double excess = (double)(counts_waits ? jss_excess(problem, timetable, op, span)
                                              : jss_limit_miss(problem, op, span));

        if (excess > 0)
            leads[op] =
                jss_max(leads[op], 1 + (JssTime)((excess + (double)(span.end - span.start)) *
                                                 (1 + 1.5 * jss_random_share(random))));
        for (int i = 0; i < jss_in_count(problem, op); i++) {
            int before = jss_link_in(problem, op, i).op;

            leads[before] = jss_max(leads[before], leads[op]);
        }
        lister->keys[op] = jss_max(JSS_NO_TIME, lister->keys[op] - leads[op]);
        if (leads[op] > 0)
            lister->choices[op] = JSS_NONE;
        jss_work(host, 4 + jss_in_count(problem, op));
    }
    jss_free_since(host, mark);
}

bool jss_mend(JssSearch *search, JssLister *lister, const JssTimetable *timetable, int rounds)
{
    const JssProblem *problem = search->problem;
    JssMark mark = jss_mark(search->host);
    JssTimetable closest = jss_timetable_create(search->host, problem);

    jss_list_like(lister, timetable);
    for (int op = 0; op < problem->op_count; op++)
        lister->teams[op] = JSS_ANY_TEAM;
    bring_forward(lister, timetable, &search->random, false);
    for (int round = 0; round <= rounds && (round == 0 || jss_search_has_time(search)); round++) {
        jss_lister_clear(lister);
        timetable = jss_place_list(lister);
        if (timetable == NULL)
            break;
        if (closest.value == JSS_NO_VALUE || timetable->excess < closest.excess)
            jss_timetable_copy(problem, &closest, timetable);
        if (timetable->excess == 0)
            break;
        bring_forward(lister, timetable, &search->random, true);
    }

    bool has_any = closest.value != JSS_NO_VALUE;

    if (has_any) {
        jss_search_load(search, &closest);
        jss_search_offer(search, &search->schedule->timetable);
    }
    jss_free_since(search->host, mark);
    return has_any;
}
