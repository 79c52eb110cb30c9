/* What a hold means for the rows of a problem. Only steering.c includes this. */
#ifndef JSS_SOLVE_HOLDING_H
#define JSS_SOLVE_HOLDING_H

#include "search/construct/earlier.h"

/* By operation: whether the plan begins it within the hold, on a machine that is not down. */
bool *jss_find_held(const JssDocument *document, const JssProblem *problem,
                    const JssEarlierPlan *plan, JssTime hold);

/* The document's precedences, and after them those that keep the order of the held operations. */
JssRows jss_order_held(const JssDocument *document, const JssProblem *problem,
                       const JssEarlierPlan *plan, JssTime hold, const bool *is_held);

#endif
