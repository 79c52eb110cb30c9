/* Constraint programming: schedules, bounds and proofs from the model of model.h. */
#ifndef JSS_CP_CP_H
#define JSS_CP_CP_H

#include "search/run/search.h"

extern const JssMethod jss_cp_method;

#endif
