/* When a step that is out of the order would find its material. */
#ifndef JSS_SEARCH_WINDOWS_TAKES_H
#define JSS_SEARCH_WINDOWS_TAKES_H

#include "search/order/pass.h"

/*
 * For op, which could start at `from` but for its material: when that is there, if op goes before
 * the rank that suits its start. The ranks, whose end is included, lose those before its givers'.
 * JSS_NEVER if none is left.
 */
JssTime jss_await_material(const JssPass *pass, int op, JssTime from, JssRange *ranks);

/* The first issue of the stock at this rank or a later one. */
static inline int jss_first_issue_from(const JssPass *pass, const JssStock *stock, int rank)
{
    int low = 0;

    for (int count = stock->issue_count; count > 1; count -= count / 2)
        low += pass->nodes[stock->issues[low + count / 2].op].rank < rank ? count / 2 : 0;
    return low + 1;
}

#endif
