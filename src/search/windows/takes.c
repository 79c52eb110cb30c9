#include "search/windows/takes.h"

#include "search/windows/window.h"

#define MOST_ROUNDS 8 /* in each of which it falls behind more of those who take the same */

/* What op has promised to give is of no use to itself. */
static JssRelease find_material(const JssPass *pass, int op, int rank)
{
    const JssProblem *problem = pass->problem;
    JssRelease release = {JSS_NO_TIME, 0};

    for (const JssFlow *flow = problem->flows + problem->first_flows[op];
         flow < problem->flows + problem->first_flows[op + 1]; flow++) {
        const JssStock *stock = &pass->stocks.items[flow->item];

        if (flow->takes == 0)
            continue;

        int64_t total = stock->issues[jss_first_issue_from(pass, stock, rank) - 1].total +
                        flow->takes + flow->gives;
        JssTime time = jss_time_covered(stock, total);
        int last = time < stock->bought_from ? jss_covering_receipt(stock, total) : 0;

        release.time = jss_max(release.time, time);
        for (int at = last; at > 0 && at > last - JSS_MOST_PEGS; at--)
            if (stock->receipts[at].op != JSS_NONE)
                release.rank = (int32_t)jss_max(release.rank,
                                                jss_turn_ranks(pass, stock->receipts[at].op).end);
        jss_work(pass->host, 2);
    }
    return release;
}

JssTime jss_await_material(const JssPass *pass, int op, JssTime from, JssRange *ranks)
{
    JssRange left = *ranks;
    JssRelease release = {JSS_NO_TIME, 0};

    for (int round = 0, rank = JSS_NONE; round < MOST_ROUNDS; round++) {
        int suited = jss_rank_for(pass, left, jss_max(from, release.time));

        if (suited == rank)
            break;
        release = find_material(pass, op, rank = suited);
        left.first = (int)jss_max(left.first, release.rank);
        if (release.time == JSS_NEVER || left.first > left.end)
            return JSS_NEVER;
    }
    *ranks = left;
    return release.time;
}
