/* Starting from an earlier run's schedule, which the problem may have outgrown. */
#ifndef JSS_SEARCH_WARM_H
#define JSS_SEARCH_WARM_H

#include "search/search.h"

/* By operation: what the earlier run did with it. */
typedef struct JssEarlierPlan {
    int32_t *choices; /* JSS_NONE if it is new, or its machine is no longer one of its choices */
    int32_t *seqs;
    JssTime *starts; /* JSS_NULL if it is new */
} JssEarlierPlan;

/* Matches the document's JSS_SCHEDULE rows with the problem's operations. */
JssEarlierPlan *jss_earlier_plan(const JssDocument *document, const JssProblem *problem);

/* Gives the search a schedule that keeps the earlier machines and orders as far as they fit. */
void jss_warm_start(JssSearch *search, const JssEarlierPlan *plan);

#endif
