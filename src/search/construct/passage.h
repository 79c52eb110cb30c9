/*
 * Gets jobs through blocking machines where branches join behind them.
 *
 * There a job cannot simply be moved on, as its next step waits for more. So the shop goes from one
 * state in which no machine is held to the next: a passage is an operation, with all that has to
 * run until it and whatever it draws in have left their machines. That can never spoil what comes
 * later.
 */
#ifndef JSS_SEARCH_CONSTRUCT_PASSAGE_H
#define JSS_SEARCH_CONSTRUCT_PASSAGE_H

#include "search/construct/placing.h"

typedef struct JssPassage JssPassage;

JssPassage *jss_passage_create(const JssPlacer *placer);

/*
 * Lists the choices to append, in order, and returns their number. The passage is that of `choice`,
 * or with JSS_NONE that of the holds. `preferences` may be NULL. If it finds no way, the list is
 * one that needs a swap, and may deadlock.
 */
int jss_find_passage(JssPassage *passage, int choice, const int32_t *preferences,
                     const int32_t **choices);

#endif
