/*
 * What each placed operation adds to a sum and to the excess, so that a change of a few is priced
 * without a look at the rest.
 */
#ifndef JSS_SEARCH_MOVES_LEDGER_H
#define JSS_SEARCH_MOVES_LEDGER_H

#include "schedule/op_set.h"
#include "search/construct/placing.h"

typedef struct JssEntry {
    JssValue cost; /* of its setup and its choice, and of its job if it ends that */
    JssTime excess;
} JssEntry;

typedef struct JssLedger {
    const JssPlacer *placer;
    JssEntry *entries; /* by operation */

    /* The rest is private. */
    JssOpSet touched;
    JssEntry *drafts; /* by place in that */
} JssLedger;

JssLedger *jss_ledger_create(const JssPlacer *placer);

/* For an operation that has just been placed, or is about to be lifted. */
void jss_ledger_touch(JssLedger *ledger, int op);

/*
 * `lifted` operations have left these places, and the first `placed` of them have new ones. That is
 * kept if it `is_wanted` and raises neither cost nor excess, and otherwise undone. Returns which.
 */
bool jss_keep_if_harmless(JssLedger *ledger, JssPlacer *placer, bool is_wanted,
                          const JssPlacement *places, int lifted, int placed);

#endif
