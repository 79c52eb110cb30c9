#include "search/order/stocks.h"

#define PLENTY (INT64_MAX / 2)

JssStocks jss_stocks_create(JssHost *host, const JssProblem *problem)
{
    int count = jss_has(problem, JSS_HAS_MATERIAL) ? problem->item_count : 0;
    JssStocks stocks = {host,
                        problem,
                        JSS_NEW(host, JssStock, count),
                        JSS_NEW(host, JssPosting, 2 * problem->flow_count),
                        0,
                        JSS_NEW(host, int32_t, problem->flow_count)};
    JssReceipt *receipts =
        JSS_NEW(host, JssReceipt, count + problem->delivery_count + problem->flow_count);
    JssIssue *issues = JSS_NEW(host, JssIssue, count + problem->flow_count);

    for (int i = 0; i < count; i++, jss_work(host, 4)) {
        const JssItem *item = &problem->items[i];

        stocks.items[i] =
            (JssStock){receipts, issues, 1 + item->deliveries.end - item->deliveries.first,
                       1,        0,      item->bought_from};
        *issues = (JssIssue){0, PLENTY, JSS_NONE};
        *receipts++ = (JssReceipt){-JSS_NEVER, -item->deficit, JSS_NONE};
        for (int d = item->deliveries.first; d < item->deliveries.end; d++, receipts++)
            *receipts =
                (JssReceipt){problem->deliveries[d].time,
                             receipts[-1].total + problem->deliveries[d].quantity, JSS_NONE};
        receipts += item->giver_count;
        issues += 1 + item->taker_count;
    }
    return stocks;
}

void jss_cut_stocks(JssStocks *stocks, int rank)
{
    while (stocks->posting_count > 0 && stocks->postings[stocks->posting_count - 1].rank >= rank) {
        JssPosting posting = stocks->postings[--stocks->posting_count];
        const JssFlow *flow = &stocks->problem->flows[posting.flow];
        JssStock *stock = &stocks->items[flow->item];

        if (!posting.is_receipt) {
            stock->issue_count--;
            continue;
        }

        JssReceipt *last = &stock->receipts[--stock->receipt_count];
        JssReceipt *at = last;

        while (at->op != flow->op)
            at--;
        jss_work(stocks->host, (last - at) / 4);
        for (; at < last; at++)
            *at = (JssReceipt){at[1].time, at[1].total - flow->gives, at[1].op};
    }
}

JssTime jss_post_takes(JssStocks *stocks, int op, int rank)
{
    const JssProblem *problem = stocks->problem;
    JssTime ready = -JSS_NEVER;

    for (int f = problem->first_flows[op]; f < problem->first_flows[op + 1]; f++) {
        const JssFlow *flow = &problem->flows[f];
        JssStock *stock = &stocks->items[flow->item];

        if (flow->takes == 0)
            continue;

        int64_t total = stock->issues[stock->issue_count - 1].total + flow->takes;
        int64_t received = stock->receipts[stock->receipt_count - 1].total + stock->promised;

        stocks->postings[stocks->posting_count++] = (JssPosting){rank, f, false};
        stocks->issue_numbers[f] = stock->issue_count;
        stock->issues[stock->issue_count++] =
            (JssIssue){total, stock->bought_from == JSS_NEVER ? received - total : PLENTY, op};
        ready = jss_max(ready, jss_time_covered(stock, total));
        jss_work(stocks->host, 1);
    }
    return ready;
}

void jss_post_gives(JssStocks *stocks, int op, int rank, JssTime end)
{
    const JssProblem *problem = stocks->problem;

    for (int f = problem->first_flows[op]; f < problem->first_flows[op + 1]; f++) {
        const JssFlow *flow = &problem->flows[f];
        JssStock *stock = &stocks->items[flow->item];

        if (flow->gives == 0)
            continue;

        JssReceipt *last = &stock->receipts[stock->receipt_count++];
        JssReceipt *at = last;

        for (; at[-1].time > end; at--)
            *at = (JssReceipt){at[-1].time, at[-1].total + flow->gives, at[-1].op};
        *at = (JssReceipt){end, at[-1].total + flow->gives, op};
        stocks->postings[stocks->posting_count++] = (JssPosting){rank, f, true};
        jss_work(stocks->host, 1 + (last - at) / 4);
    }
}

/* The last of each item come first, as they matter most. */
int jss_list_givers(const JssStocks *stocks, int op, int32_t givers[JSS_MOST_PEGS])
{
    const JssProblem *problem = stocks->problem;
    int count = 0;

    for (int f = problem->first_flows[op]; f < problem->first_flows[op + 1]; f++) {
        const JssStock *stock = &stocks->items[problem->flows[f].item];
        const JssIssue *issue = &stock->issues[stocks->issue_numbers[f]];

        if (issue->op != op || stocks->issue_numbers[f] >= stock->issue_count)
            continue;
        for (int at = (int)jss_min(jss_covering_receipt(stock, issue->total),
                                   stock->receipt_count - 1),
                 left = JSS_MOST_PEGS / 2;
             at > 0 && left > 0 && count < JSS_MOST_PEGS &&
             stock->receipts[at].total + stock->promised > issue[-1].total;
             at--, left--)
            if (stock->receipts[at].op != JSS_NONE && stock->receipts[at].time < stock->bought_from)
                givers[count++] = stock->receipts[at].op;
        jss_work(stocks->host, 2);
    }
    return count;
}

static const JssReceipt *find_receipt(const JssStock *stock, int op, JssTime end)
{
    const JssReceipt *receipt = stock->receipts;

    for (int count = stock->receipt_count; count > 1; count -= count / 2)
        receipt += receipt[count / 2].time <= end ? count / 2 : 0;
    while (receipt->op != op && receipt > stock->receipts && receipt[-1].time == end)
        receipt--;
    return receipt->op == op && end < stock->bought_from ? receipt : NULL;
}

int jss_list_takers(const JssStocks *stocks, int op, JssTime end, int32_t takers[JSS_MOST_PEGS])
{
    const JssProblem *problem = stocks->problem;
    int count = 0;

    for (int f = problem->first_flows[op]; f < problem->first_flows[op + 1]; f++) {
        const JssStock *stock = &stocks->items[problem->flows[f].item];
        const JssReceipt *receipt =
            problem->flows[f].gives > 0 ? find_receipt(stock, op, end) : NULL;
        const JssIssue *issue = stock->issues; /* the last that needs none of it */

        if (receipt == NULL)
            continue;
        for (int left = stock->issue_count; left > 1; left -= left / 2)
            issue += issue[left / 2].total <= receipt[-1].total + stock->promised ? left / 2 : 0;
        for (; issue + 1 < stock->issues + stock->issue_count && count < JSS_MOST_PEGS &&
               issue->total < receipt->total + stock->promised;
             issue++)
            takers[count++] = issue[1].op;
        jss_work(stocks->host, 2);
    }
    return count;
}
