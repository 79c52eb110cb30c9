/* One interface to every kind of move, for annealing, descent and variable neighbourhood search. */
#ifndef JSS_SEARCH_MOVES_NEIGHBOURHOOD_H
#define JSS_SEARCH_MOVES_NEIGHBOURHOOD_H

#include "search/run/search.h"

/* In place of an index: any neighbour, drawn as the neighbourhood sees fit. */
#define JSS_ANY_NEIGHBOUR (-1)

typedef struct JssNeighbourhood JssNeighbourhood;

/* The neighbours of the search's working schedule. */
struct JssNeighbourhood {
    JssSearch *search;

    /* Must follow any change of the schedule that settle() did not make. */
    void (*reset)(JssNeighbourhood *self);

    /* Numbers the neighbours and returns how many there are. It holds until one is kept. */
    int64_t (*list)(JssNeighbourhood *self);

    /* The neighbour's value. JSS_NO_VALUE if there is none, and perhaps if it is above `limit`. */
    JssValue (*test)(JssNeighbourhood *self, int64_t index, JssValue limit);

    /* Follows each test: makes that neighbour the working schedule, or drops it. */
    void (*settle)(JssNeighbourhood *self, bool keeps);

    double heat;   /* annealing's first temperature, in delays of one job by one operation */
    double stride; /* how much one test achieves, next to one of a single operation */
};

/* reset() and settle() for a neighbourhood that keeps nothing but its edits of the schedule. */
void jss_reset_nothing(JssNeighbourhood *self);
void jss_settle_edits(JssNeighbourhood *self, bool keeps);

/* Moves to the neighbour if its value is at most `limit`, and offers it to the search. */
static inline bool jss_try_neighbour(JssNeighbourhood *neighbourhood, int64_t index, JssValue limit)
{
    JssValue value = neighbourhood->test(neighbourhood, index, limit);
    bool keeps = value <= limit && value != JSS_NO_VALUE;

    neighbourhood->settle(neighbourhood, keeps);
    JSS_ASSERT(!keeps || value == jss_schedule_value(neighbourhood->search->schedule));
    if (keeps)
        jss_search_offer(neighbourhood->search, &neighbourhood->search->schedule->timetable);
    return keeps;
}

typedef enum JssMoveKinds {
    JSS_INSERTIONS = 1,
    JSS_EXCHANGES = 2
} JssMoveKinds;

/* Each of these is NULL if the problem has a feature that it does not handle. */

/* op_moves.c: single operations. `listed` restricts what list() numbers, on one critical path. */
JssNeighbourhood *jss_op_moves(JssSearch *search, unsigned listed);

/* job_moves.c: jobs are taken out and put back in the best way, while the rest keeps its order. */
JssNeighbourhood *jss_job_moves(JssSearch *search);

/* block_moves.c: in one stage, runs of jobs move or change places, priced without retiming. */
bool jss_allows_block_moves(const JssProblem *problem);
JssNeighbourhood *jss_block_moves(JssSearch *search);

/* Makes improving block moves until there is none. It starts where jss_block_moves() last moved. */
void jss_block_descent(JssNeighbourhood *block_moves);

/* What it costs to delay a typical late job by a typical operation, under any objective. */
double jss_typical_delay_cost(const JssSchedule *schedule);

#endif
