/*
 * Facts never leave a shop without a plan. A limit that they have broken is dropped. One that they
 * may have broken is exposed, and is dropped if no schedule is found with it; see steering.h.
 */
#ifndef JSS_SOLVE_PREPARE_H
#define JSS_SOLVE_PREPARE_H

#include "model/problem.h"

/*
 * Settles the document, leaves out the orders whose material can never be had, and builds its
 * problem without the limits that are broken already.
 */
JssProblem *jss_prepare_problem(JssDocument *document);

/* That last step alone, for another problem of a settled document. */
void jss_drop_broken_limits(const JssDocument *document, JssProblem *problem);

bool jss_has_exposed_limits(const JssProblem *problem);

/* Drops the exposed limits that the plan's rows miss, or without a plan all of them. */
void jss_drop_exposed(const JssDocument *document, JssProblem *problem, const JssRows *plan);

/* Gives a problem the latest starts of another with the same steps. */
void jss_drop_alike(JssProblem *problem, const JssProblem *other);

#endif
