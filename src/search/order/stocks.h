/*
 * Stocks in the pass: running totals of what is received and issued of each item.
 *
 * An operation has its material once the receipts so far add up to all that has been issued in the
 * order, its own share included. Receipts are the deliveries, and what earlier ranks give.
 */
#ifndef JSS_SEARCH_ORDER_STOCKS_H
#define JSS_SEARCH_ORDER_STOCKS_H

#include "model/problem.h"

#define JSS_MOST_PEGS 8 /* that are listed for one operation */

typedef struct JssReceipt {
    JssTime time;
    int64_t total;
    int32_t op; /* JSS_NONE for a delivery */
} JssReceipt;

typedef struct JssIssue {
    int64_t total;
    int64_t spare; /* what the receipts of its rank leave; very much if the item can be bought */
    int32_t op;
} JssIssue;

/* Both lists begin with an empty entry. */
typedef struct JssStock {
    JssReceipt *receipts; /* by time */
    JssIssue *issues;     /* by rank */
    int receipt_count;
    int issue_count;
    int64_t promised; /* by operations that are out of the order, and so delay nobody */
    JssTime bought_from;
} JssStock;

typedef struct JssPosting {
    int32_t rank;
    int32_t flow;
    bool is_receipt;
} JssPosting;

typedef struct JssStocks {
    JssHost *host;
    const JssProblem *problem;
    JssStock *items;
    JssPosting *postings; /* in the order in which they were made */
    int posting_count;
    int32_t *issue_numbers; /* by flow: its last one */
} JssStocks;

JssStocks jss_stocks_create(JssHost *host, const JssProblem *problem);

/* Takes back what this rank and the later ones have posted. */
void jss_cut_stocks(JssStocks *stocks, int rank);

/* Posts what op takes. Returns when that is there, or JSS_NEVER. */
JssTime jss_post_takes(JssStocks *stocks, int op, int rank);

void jss_post_gives(JssStocks *stocks, int op, int rank, JssTime end);

/* The first receipt with which there is so much in all; receipt_count if there never is. */
static inline int jss_covering_receipt(const JssStock *stock, int64_t total)
{
    int low = 0;

    for (int count = stock->receipt_count + 1; count > 1; count -= count / 2)
        low += stock->receipts[low + count / 2 - 1].total + stock->promised < total ? count / 2 : 0;
    return low;
}

/* When that is, or so much can be bought. */
static inline JssTime jss_time_covered(const JssStock *stock, int64_t total)
{
    int at = jss_covering_receipt(stock, total);

    return at == stock->receipt_count ? stock->bought_from
                                      : jss_min(stock->receipts[at].time, stock->bought_from);
}

/*
 * First in, first out: some of the operations whose gifts op takes, and of those that take what it
 * has given at `end`. Both return how many they have listed.
 */
int jss_list_givers(const JssStocks *stocks, int op, int32_t givers[JSS_MOST_PEGS]);
int jss_list_takers(const JssStocks *stocks, int op, JssTime end, int32_t takers[JSS_MOST_PEGS]);

#endif
