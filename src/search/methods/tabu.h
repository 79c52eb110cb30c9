/*
 * Tabu search: takes the best move even if it is for the worse, and for a while forbids undoing it.
 *
 * Where the value is the length of one longest path, every block move on a critical path is
 * estimated (tabu_path.c). Elsewhere a sample of moves is tried out.
 */
#ifndef JSS_SEARCH_METHODS_TABU_H
#define JSS_SEARCH_METHODS_TABU_H

#include "search/moves/moves.h"

extern const JssMethod jss_tabu_method;

/* Searches from the working schedule until the budget is used. */
void jss_tabu_search(JssSearch *search);

#endif
