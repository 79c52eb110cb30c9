/*
 * The shop as constraints: a start for each operation, and Booleans for machines and orders.
 *
 * A few rules are only approached: forbidden swaps, rings of operations without duration, lots
 * with teams, and the needs and changeovers of loads. So each solution is tried as a real schedule,
 * and ruled out if that is no good.
 */
#ifndef JSS_CP_MODEL_H
#define JSS_CP_MODEL_H

#include "cp/solver.h"

#define JSS_MODEL_FEATURES JSS_FACTORY_BUT(JSS_HAS_HANDOVER | JSS_HAS_STARTERS)

/* Those of a model in which some operations are not free. */
#define JSS_PART_FEATURES JSS_ROUTING_BUT(JSS_HAS_STATIONS)

typedef struct JssModel JssModel;

/* Whether the problem's times and costs fit into literals. */
bool jss_model_has_range(const JssProblem *problem);

static inline bool jss_model_accepts(const JssProblem *problem)
{
    return jss_fits_list(problem, JSS_MODEL_FEATURES) && jss_model_has_range(problem);
}

/* About how many pairs of choices a model would have to relate, which its size follows. */
double jss_model_pairs(const JssSearch *search, const bool *is_free);

/* Whether the memory and the time that are left allow such a model. Building it has no deadline. */
bool jss_model_fits(const JssSearch *search, double pairs);

/*
 * The schedules whose value is at most `limit`. With `is_free`, just some of those in which the
 * other operations keep their machines and their order in the working schedule.
 */
JssModel *jss_model_create(JssSearch *search, JssValue limit, const bool *is_free);

/* Has the search begin near the working schedule. */
void jss_model_guide(JssModel *model);

/* Lowers the limit. */
void jss_model_limit(JssModel *model, JssValue limit);

/*
 * Searches for about this many dead ends. After JSS_SOLVED the schedule is the working one, and has
 * been offered; after any other answer the working schedule is undefined.
 */
JssAnswer jss_model_solve(JssModel *model, int64_t dead_ends);

#endif
