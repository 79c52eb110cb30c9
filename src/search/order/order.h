/* An order is all that a search decides: a list in which each step follows what it waits for. */
#ifndef JSS_SEARCH_ORDER_ORDER_H
#define JSS_SEARCH_ORDER_ORDER_H

#include "schedule/timetable.h"

typedef struct JssDecision {
    JssTeamCode team;
    int32_t choice;
    int32_t joins; /* whether it is in one load with the decision before it */
} JssDecision;

/*
 * Lists a timetable by its starts, and keeps its queues and loads. Returns false if jobs swap
 * blocking machines in it, which no order can express.
 */
JSS_MUST_USE bool jss_order_of(JssHost *host, const JssProblem *problem,
                               const JssTimetable *timetable, JssDecision *order);

#endif
