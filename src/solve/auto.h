/* The portfolio: chooses searches by the problem's structure. */
#ifndef JSS_SOLVE_AUTO_H
#define JSS_SOLVE_AUTO_H

#include "search/run/search.h"

extern const JssMethod jss_auto_method;

/* Whether the method is this one, and is to look for bounds. */
bool jss_seeks_bounds(const JssSettings *settings);

/* Has it spend no time on them, as they would be of no use. */
void jss_forgo_bounds(JssSettings *settings);

#endif
