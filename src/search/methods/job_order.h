/*
 * Annealing over the order of whole jobs, each of which is placed into the gaps that those before
 * it leave. It suits shops in which a step cannot move alone.
 */
#ifndef JSS_SEARCH_METHODS_JOB_ORDER_H
#define JSS_SEARCH_METHODS_JOB_ORDER_H

#include "search/run/search.h"

/* Enough jobs for an order to say much. */
static inline bool jss_can_order_jobs(const JssProblem *problem)
{
    return jss_fits_list(problem, JSS_RESOURCE_FEATURES) && problem->job_count >= 8;
}

/* Begins with the order of the working schedule, and goes on until the budget is used. */
void jss_order_jobs(JssSearch *search);

#endif
