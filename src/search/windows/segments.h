/* Draws what a move takes out of a window: a few jobs that compete, or that feed one another. */
#ifndef JSS_SEARCH_WINDOWS_SEGMENTS_H
#define JSS_SEARCH_WINDOWS_SEGMENTS_H

#include "base/random.h"
#include "search/windows/window.h"

/* Begins with op. Returns their number, and writes them in the order in which they go back. */
int jss_draw_segments(const JssWindow *window, JssRandom *random, int op, JssSegment *segments);

#endif
