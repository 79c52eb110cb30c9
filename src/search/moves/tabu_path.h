/*
 * The neighbourhood of a longest path, estimated from heads and tails without retiming.
 *
 * Within a block, an operation goes to either end or an end goes inside (N7 of Zhang, Li, Guan and
 * Rao, estimated as by Balas and Vazacopoulos). To another machine it goes at its best position
 * (Mastrolilli and Gambardella).
 */
#ifndef JSS_SEARCH_MOVES_TABU_PATH_H
#define JSS_SEARCH_MOVES_TABU_PATH_H

#include "search/moves/tabu_list.h"

/* Whether the value is the length of a longest path whose arcs keep their lengths. */
static inline bool jss_has_longest_path(const JssProblem *problem)
{
    return jss_fits_list(problem, JSS_CLASSIC_BUT(JSS_HAS_SUM | JSS_HAS_BLOCKING |
                                                  JSS_HAS_DOWNTIMES | JSS_HAS_SETUP_COSTS) |
                                      JSS_HAS_BRANCHES | JSS_HAS_STEP_LINKS | JSS_HAS_WAITS |
                                      JSS_HAS_OPEN_STATIONS | JSS_HAS_OWN_SETUPS);
}

typedef struct JssPath JssPath;

JssPath *jss_path_create(JssSearch *search);

/* Must follow any change of the schedule that jss_path_apply() did not make. */
void jss_path_reset(JssPath *path);

/* The best move that is not tabu, or is estimated below `aspiration`; else a random one. */
bool jss_path_choose(JssPath *path, const JssTabuList *list, JssValue aspiration, JssMove *move);

/* Commits the move, unless it deadlocks. */
bool jss_path_apply(JssPath *path, JssMove move);

#endif
