/*
 * Solves a program with GLPK, which no other file calls.
 *
 * GLPK's errors become the host's, its memory counts against the host's limit, it prints nothing,
 * and the search's budget and a cancel hold in every phase. Nothing of it outlives a call.
 */
#ifndef JSS_MIP_ENGINE_H
#define JSS_MIP_ENGINE_H

#include "mip/program.h"
#include "search/run/search.h"

typedef struct JssEngineCall {
    const JssProgram *program;
    bool is_relaxed; /* solves the LP only, and hands its solution to take_solution() */

    /* Gets a value for each column, within GLPK's tolerances. Returns whether to go on. */
    bool (*take_solution)(void *state, const double *values);

    /*
     * Gets the least that the objective can be; infinite if the program has no solution. May be
     * NULL.
     */
    void (*take_bound)(void *state, double bound, bool is_of_lp);

    void *state;
} JssEngineCall;

/* Each node of the branch and bound is an iteration of the search. */
void jss_run_engine(JssSearch *search, JssEngineCall call);

#endif
