/*
 * Searches a shop one window after another, from its start to its end and then again. A window is
 * some consecutive ranks of an order. Workers that share a relay work on different windows of one
 * order.
 */
#ifndef JSS_SEARCH_WINDOWS_TOUR_H
#define JSS_SEARCH_WINDOWS_TOUR_H

#include "search/windows/relay.h"

typedef struct JssWindowSearch {
    const char *name; /* for jss_bounds */
    void *state;

    /* The order to begin with, and its loader. If NULL, the search is on the working schedule. */
    const JssDecision *order;
    JssTime (*load)(void *state, const JssDecision *order);

    /*
     * Works on these ranks of the loaded order until the budget is used. `progress` is that of the
     * cooling, from 0 to 1. Returns those of them that it has written anew.
     */
    JssRange (*improve)(void *state, JssRange ranks, double progress, JssDecision *decisions);

    /* A rank of the loaded order at which a limit is broken, or JSS_NONE. May be NULL. */
    int (*find_breach)(void *state);

    double size;          /* of a window, in operations */
    double cycles_per_op; /* for one window, if the budget is ample */

    /* The share of the cooling by which the order's start is done before its end; below 1. */
    double lead;
} JssWindowSearch;

/* A temperature that falls from `first` towards `last`, and in the last share of the way to 0. */
static inline double jss_cooled(double first, double last, double freezing, double progress)
{
    return jss_on_the_way(first, last, progress) * fmin(1, (1 - progress) / freezing);
}

/*
 * Goes on until the budget is used. Workers that share a relay's memory must have budgets that
 * begin and end at about the same times.
 */
void jss_search_windows(JssSearch *search, JssWindowSearch method, void *shared);

#endif
