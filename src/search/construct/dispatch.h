/*
 * Dispatching: whenever a machine is free, it takes the waiting operation that a rule ranks first.
 */
#ifndef JSS_SEARCH_CONSTRUCT_DISPATCH_H
#define JSS_SEARCH_CONSTRUCT_DISPATCH_H

#include "search/construct/rules.h"

extern const JssMethod jss_dispatch_method;

/* Of the budget: what a local search usually spends on its start. */
#define JSS_DISPATCH_SHARE 0.1

/*
 * Gives the search a first schedule, even if its time is up, and spends up to `share` of the budget
 * on other rules. Loads jss_search_start(). Returns false if blocking leaves it without one.
 */
bool jss_dispatch_start(JssSearch *search, double share);

/*
 * Loads and offers one rule's schedule; `routing` may fix the choices. The builder must be open.
 * Where it can deadlock the search needs a start, which then stands in.
 */
void jss_dispatch_once(JssSearch *search, JssRuleKind kind, const int32_t *routing);

/*
 * Spends up to `share` of the budget on finding good parameters for the rule `atc`. If there are
 * `ends`, by job, none counts as due before its own.
 */
void jss_dispatch_tune(JssSearch *search, double share, const JssTime *ends);

#endif
