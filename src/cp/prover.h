/*
 * Raises the bound by refuting ever higher values, until one has a schedule or the best is reached.
 * The work that a value takes rises steeply, so the stride is set to about triple it each time.
 */
#ifndef JSS_CP_PROVER_H
#define JSS_CP_PROVER_H

#include "search/run/turns.h"

/*
 * Its share is 0 if the model does not accept the problem, or is too large for the budget. It keeps
 * its model between turns, so whatever else is allocated after this call must be freed before its
 * next turn.
 */
JssTechnique jss_prover(JssSearch *search);

#endif
