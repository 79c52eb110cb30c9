/* Large neighbourhood search: frees a part of the best schedule, and has the solver redo it. */
#ifndef JSS_CP_LNS_H
#define JSS_CP_LNS_H

#include "search/run/turns.h"

/* Its share is 0 if the model does not accept the problem. */
JssTechnique jss_lns(JssSearch *search);

#endif
