/* Moves of single operations, which every local search shares, and a way to draw promising ones. */
#ifndef JSS_SEARCH_MOVES_MOVES_H
#define JSS_SEARCH_MOVES_MOVES_H

#include "search/run/search.h"

typedef struct JssMove {
    int32_t op;
    int32_t choice;
    int32_t position; /* in the queue without op */

    /* If not JSS_NONE, the operation at `position` takes op's place, on this choice. */
    int32_t partner_choice;
} JssMove;

/* Edits the schedule; the caller retimes it. */
void jss_move_apply(JssSchedule *schedule, JssMove move);

/* Applies and retimes. Returns the value, or JSS_NO_VALUE for a deadlock. */
JssValue jss_move_try(JssSchedule *schedule, JssMove move);

/* The choice that runs op on the machine, or JSS_NONE. */
int jss_choice_on(const JssProblem *problem, int op, int machine);

/* The positions in the machine's queue, as it is, at which op overtakes no step of its own job. */
JssRange jss_open_positions(const JssSchedule *schedule, int op, int machine);

/* A random job whose earlier end would lower the value, or any job if there is none. */
int jss_draw_costly_job(const JssSchedule *schedule, JssRandom *random);

/*
 * The operation that sets op's start, or JSS_NONE; ties fall at random. *is_on_machine says
 * whether op waits for its machine.
 */
int jss_critical_cause(const JssSchedule *schedule, JssRandom *random, int op, bool *is_on_machine);

typedef struct JssMoves {
    JssSchedule *schedule;
    JssRandom *random;
    int32_t *path; /* a costly job's critical path, or just what can move on it */
    int path_length;
    int draws_left; /* from this path */
} JssMoves;

JssMoves jss_moves_create(JssSearch *search);

/* Fills path, from a costly job's end backward, and returns its length. */
int jss_trace_path(JssMoves *moves, bool is_whole);

/* A random move, mostly one that shortens a critical path. May fail, and may deadlock. */
bool jss_moves_draw(JssMoves *moves, JssMove *move);

#endif
