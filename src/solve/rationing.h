/* Which orders go without, if an item can never cover its demand. */
#ifndef JSS_SOLVE_RATIONING_H
#define JSS_SOLVE_RATIONING_H

#include "model/problem.h"

/*
 * For a starved problem: adds the least urgent jobs that need such an item to JSS_LEFT_OUT, and
 * those that need them. Most urgent is a job that has begun; then the due time counts, and then the
 * weight. A component is as urgent as what it goes into.
 */
void jss_ration(JssDocument *document, const JssProblem *problem);

#endif
