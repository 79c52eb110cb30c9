/*
 * Schedules as permutations of their operations, and the neighbourhoods of Lange (2019, section
 * 4.7) for blocking shops: a change of the permutation, followed by a repair.
 */
#ifndef JSS_PAPERS_PERMUTATION_H
#define JSS_PAPERS_PERMUTATION_H

#include "search/moves/neighbourhood.h"

typedef struct JssOrdering {
    int32_t before;
    int32_t after;
} JssOrdering;

/* The working schedule's permutation, and changes to it. */
typedef struct JssPermutation {
    JssSearch *search;
    int32_t *ops;     /* in an order that agrees with routes and precedences */
    JssRange changed; /* outside these indexes it is the schedule's order */

    /* The rest is private. */
    int32_t *scratch;
    int64_t *job_marks;
    int64_t *machine_marks;
    int64_t mark;
    JssOrdering *kept;
    struct JssPlacer *placer; /* for the bound */
} JssPermutation;

JssPermutation *jss_permutation_create(JssSearch *search);

/* Takes the working schedule's order, which drops all changes. */
void jss_permutation_reset(JssPermutation *permutation);

/*
 * Each brings `ordering` about for neighbours on a machine, and keeps all other machine orders:
 * `before` goes left with all that it needs, or `after` goes right with all that needs it.
 */
void jss_shift_left(JssPermutation *permutation, JssOrdering ordering);
void jss_shift_right(JssPermutation *permutation, JssOrdering ordering);

/* Moves the operation at one index to a lower one, together with its job's steps on the way. */
void jss_shift_forward(JssPermutation *permutation, int from, int to);

/* The basic repair. Its result stays in the search's builder. */
void jss_repair(JssPermutation *permutation);

/*
 * The advanced repair: the same, but it changes the permutation until the result has `ordering`.
 * Only precedences and fixed operations can make it fail.
 */
bool jss_repair_keeping(JssPermutation *permutation, JssOrdering ordering);

/* A quick lower bound of the result's value, which misses only setup costs and waits in swaps. */
JssValue jss_repaired_bound(const JssPermutation *permutation);

/* Edits the working schedule into the result; the caller retimes. */
void jss_apply_repaired(const JssPermutation *permutation);

typedef enum JssPermutationKind {
    JSS_API,
    JSS_TAPI,
    JSS_TJ
} JssPermutationKind;

extern const JssOption jss_shift_option;
extern const JssOption jss_repair_option;
extern const JssOption jss_tj_share_option;

JssNeighbourhood *jss_permutation_moves(JssSearch *search, JssPermutationKind kind);

/* Chooses between these and the project's own neighbourhoods. */
extern const JssOption jss_neighbourhood_option;

/*
 * As that option says, or by default the best for the problem; an error if there is none. Needs a
 * loaded working schedule.
 */
JssNeighbourhood *jss_choose_neighbourhood(JssSearch *search);

#endif
