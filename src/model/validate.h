/* The rules between the rows of a finished document that SQL constraints cannot state. */
#ifndef JSS_MODEL_VALIDATE_H
#define JSS_MODEL_VALIDATE_H

#include "model/routes.h"

/* Times stay within this distance of tick 0, so that they are exact in a double, too. */
#define JSS_MAX_TIME INT64_C(9000000000000000)

/* Refuses times out of range, and rows that contradict each other. */
void jss_validate(const JssRoutes *routes);

/* Its parts in fixed.c and precedences.c. */
void jss_validate_fixed(const JssRoutes *routes);
void jss_validate_precedences(const JssRoutes *routes);

/* The rows of jss_fixed_operations by machine, and on each in the order of its queue. */
int32_t *jss_fixed_queue_order(const JssDocument *document);

/* The rows of jss_jobs in an order that agrees with the precedences, as far as one does. */
int32_t *jss_job_order(const JssDocument *document);

#endif
