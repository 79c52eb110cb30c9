/* The rules between the rows of a finished document that SQL constraints cannot state. */
#ifndef JSS_MODEL_VALIDATE_H
#define JSS_MODEL_VALIDATE_H

#include "model/document.h"

/* Times stay within this distance of tick 0, so that they are exact in a double, too. */
#define JSS_MAX_TIME INT64_C(9000000000000000)

/*
 * Refuses a job without operations, a precedence cycle, contradictory fixed operations and times
 * out of range. Returns the rows of jss_jobs in an order that agrees with the precedences.
 */
int32_t *jss_validate(const JssDocument *document);

/* The rows of jss_fixed_operations by machine, and on each in the order of its queue. */
int32_t *jss_fixed_queue_order(const JssDocument *document);

#endif
