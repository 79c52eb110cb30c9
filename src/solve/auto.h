/* The portfolio: chooses searches by the problem's structure. */
#ifndef JSS_SOLVE_AUTO_H
#define JSS_SOLVE_AUTO_H

#include "search/run/search.h"

extern const JssMethod jss_auto_method;

#endif
