/* Starting from an earlier run's schedule, which the problem may have outgrown. */
#ifndef JSS_SEARCH_CONSTRUCT_WARM_H
#define JSS_SEARCH_CONSTRUCT_WARM_H

#include "search/run/search.h"

/* By operation: what the earlier run did with it. */
typedef struct JssEarlierPlan {
    int32_t *choices; /* JSS_NONE if it is new, or its machine is no longer one of its choices */
    int32_t *seqs;
    JssTime *starts; /* JSS_NULL if it is new */
} JssEarlierPlan;

/* Matches sorted rows of jss_schedule, whose names are the document's, with the operations. */
JssEarlierPlan *jss_earlier_plan(const JssDocument *document, const JssProblem *problem,
                                 const JssRows *rows);

/* Offers the plan's machines and orders. Returns their value, or JSS_NO_VALUE if they deadlock. */
JssValue jss_offer_plan(JssSearch *search, const JssEarlierPlan *plan);

/* Gives the search a schedule that keeps the earlier machines and orders as far as they fit. */
void jss_warm_start(JssSearch *search, const JssEarlierPlan *plan);

#endif
