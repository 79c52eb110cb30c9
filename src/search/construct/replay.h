/* The way from a model's solution to a timetable with teams, which no queues can time. */
#ifndef JSS_SEARCH_CONSTRUCT_REPLAY_H
#define JSS_SEARCH_CONSTRUCT_REPLAY_H

#include "search/construct/placing.h"

/*
 * Places each operation in the order of its queue, where the sketch has its start or later. A team
 * may be JSS_ANY_TEAM, and a setup's start JSS_NO_TIME. NULL if one finds no place.
 */
const JssTimetable *jss_replay(JssPlacer *placer, const JssTimetable *sketch);

#endif
