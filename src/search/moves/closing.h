/* Work that is lifted leaves gaps. This closes them, so that no step waits without a cause. */
#ifndef JSS_SEARCH_MOVES_CLOSING_H
#define JSS_SEARCH_MOVES_CLOSING_H

#include "search/construct/placing.h"

/*
 * With teams, under a sum, and with all operations placed: moves each turn to the earliest gap of
 * its machine, if that costs nothing. If there are `floors`, no operation goes before its own,
 * which may be JSS_NULL. It stops at the deadline.
 */
void jss_close_up(JssPlacer *placer, const JssTime *floors, double deadline);

#endif
