/*
 * With teams, under a sum: a job and some that are in its way are lifted from a placed timetable,
 * and go back into the earliest gaps between the rest. Nothing else moves, so its time depends
 * little on the size of the shop.
 */
#ifndef JSS_SEARCH_MOVES_RUINS_H
#define JSS_SEARCH_MOVES_RUINS_H

#include "search/construct/listing.h"
#include "search/moves/ledger.h"

#define JSS_MOST_LIFTED 256

typedef struct JssRuins {
    JssRandom *random;
    JssLister *lister;
    JssPlacer *placer;
    JssLedger *ledger;
    double duration; /* the mean one */

    /* The rest is private. */
    int64_t *ranks;   /* by operation, in the problem's order */
    int64_t *keys;    /* by operation */
    double *job_keys; /* by job */
    int count;
    int32_t lifted[JSS_MOST_LIFTED];
    JssPlacement places[JSS_MOST_LIFTED]; /* that they had */
    int32_t list[JSS_MOST_LIFTED];
    bool is_rebuilt;
} JssRuins;

/* With the operations that are in the timetable's queues. The working schedule must be loaded. */
JssRuins *jss_ruins_create(JssSearch *search, const JssTimetable *timetable);

/* Makes a move in favour of a placed operation's job. False if it has failed. */
bool jss_ruin_and_rebuild(JssRuins *ruins, int op, JssEntry *change);

/* Follows each move. One that has failed cannot be kept. */
void jss_ruins_settle(JssRuins *ruins, bool keeps);

/* Places further operations in this order, and says whether it could. */
bool jss_ruins_add(JssRuins *ruins, const int32_t *ops, int count);

#endif
