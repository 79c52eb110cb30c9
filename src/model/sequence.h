/*
 * A sequence lists the operations so that each follows what it waits for, and finds what it takes
 * once all deliveries have come. What can be bought is always there in the end.
 */
#ifndef JSS_MODEL_SEQUENCE_H
#define JSS_MODEL_SEQUENCE_H

#include "model/problem.h"

/*
 * Lists the operations by their keys, as far as that allows, and returns how many. It leaves out
 * the jobs that `is_gone` marks, if that is not NULL; no other may wait for those.
 */
int jss_sequence_by_keys(JssHost *host, const JssProblem *problem, const int64_t *keys,
                         const bool *is_gone, int32_t *sequence);

/*
 * Looks for a whole sequence, and writes it only if it finds one. It is sure to, if there is enough
 * in all and no item is needed for its own making. Else the question is hard, and it tries many.
 */
bool jss_find_sequence(JssHost *host, const JssProblem *problem, const bool *is_gone,
                       int32_t *sequence);

/* By item: what is left when all jobs but those have taken and given. */
int64_t *jss_final_stocks(JssHost *host, const JssProblem *problem, const bool *is_gone);

#endif
