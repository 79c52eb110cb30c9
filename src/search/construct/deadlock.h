/*
 * Gets jobs off blocking machines.
 *
 * Where jobs cannot swap machines, by rule or because a setup lies between them, they can wait
 * for each other for ever. A state is safe if the jobs can run on to a buffer one after another.
 */
#ifndef JSS_SEARCH_CONSTRUCT_DEADLOCK_H
#define JSS_SEARCH_CONSTRUCT_DEADLOCK_H

#include "search/run/search.h"

/* A job that stays on a blocking machine until `op` starts. */
typedef struct JssOccupant {
    int32_t op;
    int32_t machine;
    bool is_buried; /* fixed operations of other jobs came after it on that machine */
} JssOccupant;

/* Whether jobs that wait for each other's machines can always swap them. */
static inline bool jss_swaps_always_work(const JssProblem *problem)
{
    return !jss_has(problem, JSS_HAS_BLOCKING) ||
           (problem->allow_swaps && !jss_has(problem, JSS_HAS_BLOCKING_SETUPS));
}

/*
 * The first choice of a way to a buffer over machines that no other job sits on, or JSS_NONE.
 * `occupancy` counts the occupants of each machine.
 */
int jss_way_out(JssHost *host, const JssProblem *problem, const int32_t *occupancy,
                JssOccupant occupant);

/* Whether the state is safe. Shuffles the occupants, and leaves `occupancy` as it was. */
bool jss_is_safe(JssHost *host, const JssProblem *problem, int32_t *occupancy,
                 JssOccupant *occupants, int count);

/*
 * Finds the choices to append first, in order, so that no job left by the fixed operations is
 * buried or at risk of a deadlock. Returns their number, or JSS_NONE if it finds none within the
 * budget; if there is none, it proves the problem infeasible.
 */
int jss_find_opening(JssSearch *search, int32_t *choices);

#endif
