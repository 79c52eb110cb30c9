/*
 * Searches a large shop one window after another, from its start to its end and then again. A
 * window is some consecutive ranks of the schedule's order. Workers that share a relay work on
 * different windows of one schedule.
 */
#ifndef JSS_SEARCH_WINDOWS_TOUR_H
#define JSS_SEARCH_WINDOWS_TOUR_H

#include "search/run/search.h"

typedef struct JssWindowSearch {
    const char *name; /* for jss_bounds */

    /*
     * Works on these ranks of the working schedule until the budget is used, and writes their
     * choices in a new order. They have no ring, and end no hold. `progress` is that of the
     * cooling, from 0 to 1. What it allocates is freed afterwards.
     */
    void (*improve)(void *state, JssRange ranks, double progress, int32_t *choices);
    void *state;
    double size;          /* of a window, in operations */
    double cycles_per_op; /* for one window, if the budget is ample */

    /* The share of the cooling by which the schedule's start is done before its end; below 1. */
    double lead;
} JssWindowSearch;

#define JSS_FREEZING_SHARE 0.4 /* of a cooling, in which its temperature is brought down to 0 */

static inline double jss_cooled(double first, double last, double progress)
{
    return jss_on_the_way(first, last, progress) * fmin(1, (1 - progress) / JSS_FREEZING_SHARE);
}

/*
 * Begins with the working schedule, and goes on until the budget is used. Workers that share a
 * workshop (see relay.h) must have budgets that begin and end at about the same times.
 */
void jss_search_windows(JssSearch *search, JssWindowSearch method, void *workshop);

#endif
