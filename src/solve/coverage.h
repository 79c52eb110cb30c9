/*
 * A pattern of shifts never ends, but a problem's calendars do, and from then on all is open. That
 * only relaxes it, so its bounds hold. Its schedule holds if it ends within them.
 */
#ifndef JSS_SOLVE_COVERAGE_H
#define JSS_SOLVE_COVERAGE_H

#include "model/problem.h"

/*
 * Lengthens the calendars to what the problem is likely to need, or takes out the operations that
 * fit no shift. Returns whether it has, and the problem has to be built again. A step that is left
 * with no machine is refused.
 */
bool jss_cover_problem(JssDocument *document, const JssProblem *problem);

/*
 * Lengthens them if the plan goes past their end, and says whether it does. Work that would do so
 * for ever is refused.
 */
bool jss_cover_plan(JssDocument *document, const JssRows *plan, const JssRows *assignments);

#endif
