/* What a planner must know about a problem or a run, although it is no error. */
#ifndef JSS_SOLVE_WARNINGS_WARNINGS_H
#define JSS_SOLVE_WARNINGS_WARNINGS_H

#include "solve/steering.h"

/* The gravest first. */
typedef JSS_ARRAY(JssFinding) JssWarnings;

/* What has come of a problem. */
typedef struct JssAftermath {
    const JssResult *result; /* NULL before it is solved */
    JssTime present;         /* the tick that the host's clock is at, or JSS_NULL */
    bool is_replan;          /* the document holds a run that the floor has been working to */
    JssGrip grip;
    int outdated_count; /* see JssQuote */
} JssAftermath;

JssWarnings jss_warnings(const JssDocument *document, const JssProblem *problem,
                         JssAftermath aftermath);

#endif
