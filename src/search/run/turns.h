/*
 * Shares one process's time among techniques, and moves it to those that pay.
 *
 * They take turns that grow longer, so an easy problem ends early however long the time limit is.
 * Each turn starts from the best schedule of any process. A turn that raises the bound, or lowers
 * the value about as quickly as any technique lately did, doubles the share; any other halves it.
 */
#ifndef JSS_SEARCH_RUN_TURNS_H
#define JSS_SEARCH_RUN_TURNS_H

#include "search/run/search.h"

typedef struct JssTechnique {
    void (*take_turn)(JssSearch *search, void *state); /* may return before the budget is used */
    void *state;
    double share; /* relative to the others; at 0 it gets no turn */
    double least_share;
    double most_share;
    double cycles; /* of its next turn */
    double growth; /* of that from turn to turn */
    double yield;  /* by how much its last turn lowered the value, for each cycle */
    double debt;   /* cycles so far, each divided by the share at the time */
} JssTechnique;

/* A technique with these shares and turns. Without a function it gets none. */
static inline JssTechnique
jss_technique(JssTechnique turns, void (*take_turn)(JssSearch *search, void *state), void *state)
{
    turns.take_turn = take_turn;
    turns.state = state;
    turns.share = take_turn ? turns.share : 0;
    return turns;
}

/* Goes on until the budget is used. It may be called again with the same techniques. */
void jss_take_turns(JssSearch *search, JssTechnique *techniques, int count);

#endif
