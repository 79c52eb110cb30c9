/*
 * Time windows for a large shop, in which nearly every move would shift all that follows it.
 *
 * Moves are drawn from one window and retimed only a little beyond it. What they do to the rest is
 * estimated by delay costs, from effects.h. The rest is retimed when the window moves on.
 */
#ifndef JSS_SEARCH_MOVES_WINDOWS_H
#define JSS_SEARCH_MOVES_WINDOWS_H

#include "search/run/search.h"

typedef struct JssWindows JssWindows;

/* The operations in a window, for the budget; 0 if the problem is better searched whole. */
int jss_window_size(const JssSearch *search);

JssWindows *jss_windows_create(JssSearch *search);

/* Focuses the working schedule on these ranks, as far as they exist. */
void jss_windows_focus(JssWindows *windows, int first, int size);

#endif
