/*
 * Placing by a list: each operation in turn goes into its earliest gap.
 *
 * Steps that a max_wait or a blocking machine ties together stand together in the list, and go in
 * as one: if a step comes too late for the one before, that is taken out and tried later. Pinned
 * steps go first, and then those that are tied to pinned or fixed ones. A limit that cannot be kept
 * is broken.
 */
#ifndef JSS_SEARCH_CONSTRUCT_LISTING_H
#define JSS_SEARCH_CONSTRUCT_LISTING_H

#include "search/construct/placing.h"
#include "search/run/search.h"

typedef struct JssLister {
    JssPlacer *placer;
    int64_t *keys;      /* by operation: the list is in their order, as far as the links allow */
    int32_t *choices;   /* by operation: the one to take, or JSS_NONE for the best */
    JssTeamCode *teams; /* by operation that has a choice: likewise, or JSS_ANY_TEAM */
    int32_t *loads;     /* by operation: those with one number try to share a load; or JSS_NONE */

    int64_t patience; /* the placements that are left before it gives up; at first no end of them */

    /* If not NULL, no work or setup begins sooner than it does there. */
    const JssTimetable *floors;

    /* Pinned steps do not go first then, and tied ones do not stand together. */
    bool keeps_to_keys;

    /* The rest is private. */
    int32_t *list;
    double cost_time; /* ticks that a unit of cost is worth */
    int32_t *placed;  /* the operations as they were placed */
    int placed_count;
    struct JssListed *listed; /* by operation */
    int64_t *sort_keys;
} JssLister;

JssLister *jss_lister_create(JssHost *host, const JssProblem *problem);

/*
 * Sets the keys to the timetable's starts, and keeps its choices, teams and loads. It reads no
 * positions, and a choice may be JSS_NONE.
 */
void jss_list_like(JssLister *lister, const JssTimetable *timetable);

/*
 * Places the operations by their keys, and returns the timetable. What the list has in common with
 * the last one stays, so after a change of `floors` it must be cleared. It is NULL if a
 * job could not leave a blocking machine in time, or the patience has run out.
 */
const JssTimetable *jss_place_list(JssLister *lister);

void jss_lister_clear(JssLister *lister);

#endif
