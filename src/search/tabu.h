/*
 * Tabu search: takes the best move even if it is for the worse, and for a while forbids undoing it.
 *
 * Where the value is the length of one longest path, every block move on a critical path is
 * estimated (tabu_path.c). Elsewhere a sample of moves is tried out.
 */
#ifndef JSS_SEARCH_TABU_H
#define JSS_SEARCH_TABU_H

#include "search/moves.h"

extern const JssMethod jss_tabu_method;

typedef struct JssTabu JssTabu;

JssTabu *jss_tabu_create(JssSearch *search);

/*
 * Walks on from the working schedule until `patience` iterations bring nothing better than the
 * walk's best, which it leaves in `best` and offers to the search.
 */
void jss_tabu_walk(JssTabu *tabu, int64_t patience, JssSequence *best);

#endif
