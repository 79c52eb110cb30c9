/*
 * A few needs, downtimes or limits should not cost a shop the search that suits it without them.
 * That search solves the relaxed problem, and reinsertion then restores the rules.
 */
#ifndef JSS_SEARCH_METHODS_RARE_RULES_H
#define JSS_SEARCH_METHODS_RARE_RULES_H

#include "search/run/search.h"

/* The problem without those kinds of rule; NULL if it has none of them, or cannot lose them. */
const JssProblem *jss_relax_rules(const JssSearch *search);

/*
 * A search of that problem, apart from this one and with a first schedule. NULL unless the rules
 * are rare: they cost that schedule little. All workers come to the same answer.
 */
JssSearch *jss_search_relaxed(JssSearch *search, const JssProblem *relaxed);

/* Has `solve` work on it for most of the budget, and then restores the rules. */
void jss_solve_relaxed(JssSearch *search, JssSearch *relaxed,
                       void (*solve)(JssSearch *search, void *shared), void *workshop);

#endif
