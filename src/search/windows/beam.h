/*
 * A beam search over a segment's steps finds their places. Each place is timed as the pass would
 * time it, and the tails price what it would push, on its machine and in its pools.
 */
#ifndef JSS_SEARCH_WINDOWS_BEAM_H
#define JSS_SEARCH_WINDOWS_BEAM_H

#include "base/random.h"
#include "search/windows/window.h"

typedef struct JssBeam JssBeam;

JssBeam *jss_beam_create(JssWindow *window, JssRandom *random);

/*
 * For each step of a segment that is out. False if there is none, or if the best seems to cost far
 * more than `allowance`.
 */
bool jss_find_places(JssBeam *beam, const JssSegment *segment, double allowance,
                     JssStepPlace *places);

#endif
