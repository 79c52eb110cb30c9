/*
 * Pegging decides who gets what. A pegged problem has no material: a step waits for its deliveries
 * by its `earliest`, and for the steps that give to it by links. Its operations and choices are the
 * same, so any schedule of it is one of the problem, and what builds schedules needs no new rule.
 */
#ifndef JSS_MODEL_PEGGING_H
#define JSS_MODEL_PEGGING_H

#include "model/problem.h"

/*
 * Serves the operations in the order of their keys, each from what comes first. `ends` say when
 * each gives; without them that is estimated. NULL if that order leaves some step waiting for ever.
 */
JssProblem *jss_peg(JssHost *host, const JssProblem *problem, const int64_t *keys,
                    const JssTime *ends);

/* Each item's flows. Its takers are served in the order in which they are listed. */
typedef struct JssAllotment {
    JssRange *takers; /* by item, in flows */
    JssRange *givers;
    int32_t *flows;
    int32_t *order; /* of the operations, with all of an item's givers before its takers */
} JssAllotment;

JssProblem *jss_peg_as_allotted(JssHost *host, const JssProblem *problem,
                                const JssAllotment *allotment, const JssTime *ends);

/* Keys for a step that runs then. Within a tick, those go first that can help the others. */
int64_t jss_pegging_key(const JssProblem *problem, int op, JssSpan span);

#endif
