/*
 * The problem as it is solved. Facts must not keep the rest from being planned, so it lacks the
 * limits that they have broken, and running steps that would be stuck do not hold their machines.
 */
#ifndef JSS_SOLVE_PREPARE_H
#define JSS_SOLVE_PREPARE_H

#include "model/problem.h"

/* For a finished document. The same one always gives the same problem. */
JssProblem *jss_prepare_problem(JssDocument *document);

/* Whether it has kept latest starts that may yet prove to be broken by the facts. */
bool jss_has_exposed_limits(const JssProblem *problem);

/* Drops those of them that a whole plan misses. */
void jss_drop_exposed(const JssDocument *document, JssProblem *problem, const JssRows *plan);

/* Gives a problem the latest starts of another that has the same steps. */
void jss_drop_alike(JssProblem *problem, const JssProblem *other);

#endif
