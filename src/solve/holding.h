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

/* Of a step that is still to be planned: whether its setup has begun on this row's machine. */
static inline bool jss_is_being_set_up(const JssDocument *document, const JssOperationRow *row)
{
    return jss_rows_find(&document->tables[JSS_ACTUALS],
                         JSS_KEY(row->job, row->step, row->machine)) != JSS_NONE;
}

#endif
