/* The teams with which reinsertion tries a step on a machine. */
#ifndef JSS_SEARCH_WINDOWS_STAFFING_H
#define JSS_SEARCH_WINDOWS_STAFFING_H

#include "base/random.h"
#include "search/order/modes.h"

/*
 * Writes all of the choice's modes or, if they are more than JSS_TEAMS_TRIED, some that are near
 * the step's old one. A roster counts as one, as the pass finds the member. Returns how many.
 */
int jss_list_modes(JssModes *all, JssRandom *random, const JssMode *old, int choice,
                   JssMode *modes);

#endif
