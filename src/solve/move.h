/* A planner's move of one step in a run. Nothing else goes sooner, and only what must goes later.
 */
#ifndef JSS_SOLVE_MOVE_H
#define JSS_SOLVE_MOVE_H

#include "solve/steering.h"

/* Names are cells of the document. */
typedef struct JssStepName {
    int64_t job;
    int64_t step;
} JssStepName;

/* What is not asked for is JSS_NULL. */
typedef struct JssStepMove {
    JssStepName moved;
    int64_t machine;
    JssStepName before;
    JssTime time;
    bool is_exact; /* it starts at that time, and not just as soon as it can from then on */
} JssStepMove;

/* Of the run that the document holds. If the move breaks a rule, the error says which. */
JssResult jss_move_step(const JssDocument *document, JssProblem *problem, JssStepMove move);

/* A copy that starts from the result, and in which these steps are pinned where that has them. */
JssVariant jss_pin_steps(const JssDocument *document, JssProblem *problem, const JssResult *result,
                         const JssStepName *steps, int count);

#endif
