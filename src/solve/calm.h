/*
 * Calm dates: a move of a job's end from where the warm start has it must pay for itself.
 *
 * In a large shop the search knows of that. A later end has a cost there, and a job that could gain
 * nothing does not end much sooner. In any shop, its result has to beat the repaired warm start.
 */
#ifndef JSS_SOLVE_CALM_H
#define JSS_SOLVE_CALM_H

#include "solve/solve.h"

extern const JssOption jss_move_cost_option;

/* The cost of a day's move that a planner would find worth making, in ten-thousandths. */
int64_t jss_usual_move_cost(const JssDocument *document, const JssProblem *problem);

/* Gives the settings that cost, and the usual one for a change of machine. */
void jss_set_usual_costs(const JssDocument *document, const JssProblem *problem,
                         JssSettings *settings);

#define JSS_CALM_CHILL 0.5 /* see JssSettings */

/* A copy of a variant's problem in which the search keeps to the ends of the run that `held` holds.
 */
JssProblem *jss_calm_problem(const JssDocument *held, const JssDocument *variant,
                             const JssProblem *problem, const JssSettings *settings);

/* Of two results of one problem, the second if it gains more than its further moves cost. */
JssResult jss_calmer_result(const JssDocument *held, const JssProblem *problem,
                            const JssSettings *settings, JssResult repaired, JssResult found);

#endif
