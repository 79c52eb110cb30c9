/* The local search that measures best for the problem. */
#ifndef JSS_SEARCH_METHODS_IMPROVE_H
#define JSS_SEARCH_METHODS_IMPROVE_H

#include "search/windows/tour.h"

typedef struct JssLocalSearch {
    const char *name; /* as in jss_bounds */
    bool (*suits)(const JssProblem *problem);

    /* Both go on from the working schedule. The first is for where the second has nothing. */
    void (*run)(JssSearch *search);
    JssWindowSearch (*in_windows)(JssSearch *search);

    int shared_from;     /* operations: from so many on, workers do better to share those */
    bool is_accelerator; /* it pays to drop rare rules for its sake */
} JssLocalSearch;

/* The first in the table that suits the problem; NULL if it has a rule that none knows. */
const JssLocalSearch *jss_choose_local_search(const JssProblem *problem);

/* The same problem without its rare rules (rare_rules.h), if that gets it an accelerator. */
JssSearch *jss_accelerate(JssSearch *search);

/* From the working schedule, whichever of the two searches that anneal suits the problem. */
void jss_anneal_by_size(JssSearch *search);

/* Runs that choice from jss_search_start(), if there is one, for the rest of the budget. */
void jss_run_local_search(JssSearch *search, void *shared);

/* The same for a share of the rest, alone, and with an accelerator if one can be had. */
void jss_improve(JssSearch *search, double share);

#endif
