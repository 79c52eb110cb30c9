/*
 * Placing that always goes on: it appends operations, in an order that avoids deadlocks.
 *
 * An operation that finds its machine held first has the holder's next step appended, and so on
 * down the chain; jobs that wait for each other swap. This is the basic repair of Lange (2019,
 * section 4.5). Where swaps may not work, a job enters a blocking machine only if the shop stays
 * safe from deadlock, and other jobs move on until it does. Where branches join behind a blocking
 * machine it goes by passages (passage.h), and only those can end in a deadlock.
 */
#ifndef JSS_SEARCH_CONSTRUCT_BUILDER_H
#define JSS_SEARCH_CONSTRUCT_BUILDER_H

#include "search/construct/deadlock.h"
#include "search/construct/listing.h"
#include "search/construct/passage.h"

#define JSS_BUILDER_FEATURES (JSS_FACTORY_FEATURES & JSS_PLACING_FEATURES)

typedef struct JssBuilder {
    JssHost *host;
    const JssProblem *problem;
    JssPlacer *placer; /* has the timetable; with preferences, only its choices and positions */
    int32_t *order;    /* the operations as they were placed */
    int placed_count;
    int32_t *holders; /* by machine: the operation that must start to free it */

    /* The rest is private. */
    const int32_t *preferences;
    JssPassage *passage; /* NULL without blocked joins */
    JssLister *lister;   /* NULL without teams */
    int32_t *occupancy;
    int32_t *opening;
    int opening_length; /* JSS_NONE until one is found */
    int32_t *chain;     /* choices that wait, each for the next */
    int32_t *chain_index;
    int32_t *blocking_machines;
    int blocking_count;
    JssOccupant *occupants;
    int32_t *awaited; /* by operation: its predecessors that are not placed yet */
    int32_t *ready;
    int ready_count; /* JSS_NONE until the first is asked for */
    int announced_count;
} JssBuilder;

JssBuilder *jss_builder_create(JssHost *host, const JssProblem *problem);

/* Whether it can work. An unlisted feature prevents that, as do fixed operations in a deadlock. */
bool jss_builder_open(JssSearch *search);

static inline bool jss_builder_is_open(const JssBuilder *builder)
{
    return builder->opening_length != JSS_NONE;
}

/*
 * Starts a timetable; some operations may be placed at once. `preferences` gives the choice for an
 * operation that has to make way. Without it, that is the one that ends first.
 */
void jss_builder_reset(JssBuilder *builder, const int32_t *preferences);

/* Whether any point in a feasible schedule's order, outside a ring, is safe to go on from. */
static inline bool jss_builder_can_resume(const JssProblem *problem)
{
    return jss_swaps_always_work(problem) &&
           jss_fits_list(problem, JSS_CLASSIC_BUT(JSS_HAS_HOLDS | JSS_HAS_ZERO_DURATIONS));
}

/* Starts with the first `count` operations of the schedule's order, and prefers its choices. */
void jss_builder_resume(JssBuilder *builder, const JssSchedule *schedule, int count);

static inline bool jss_builder_has_placed(const JssBuilder *builder, int op)
{
    return jss_is_placed(builder->placer, op);
}

/*
 * Places the choice's operation, unless it is placed already. Its job's earlier steps and
 * preceding jobs must be. To avoid a deadlock it may get another machine.
 */
void jss_builder_place(JssBuilder *builder, int choice);

/* An operation that has become ready to be placed, each one once; JSS_NONE if there is none now. */
int jss_builder_next_ready(JssBuilder *builder);

/* The choice that op would get if it had to make way. */
int jss_builder_choose(const JssBuilder *builder, int op);

/* Places the operations in the given order, on the given choices. */
void jss_builder_repair(JssBuilder *builder, const int32_t *order, const int32_t *choices);

/*
 * Loads the finished timetable into the working schedule. False if it has deadlocked, which only
 * passages can, and teams on blocking machines.
 */
bool jss_builder_load(JssSearch *search);

#endif
