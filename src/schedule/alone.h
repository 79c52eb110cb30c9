/* What each job could do with the shop to itself, which no schedule can beat. */
#ifndef JSS_SCHEDULE_ALONE_H
#define JSS_SCHEDULE_ALONE_H

#include "model/objective.h"

#define JSS_ALONE_FEATURES JSS_FACTORY_FEATURES

typedef struct JssAlone {
    JssTime *starts; /* by choice: its earliest start, and the end that goes with it */
    JssTime *ends;
    JssTime *tails;    /* by choice: the least time from its end to its job's end */
    JssTime *job_ends; /* by job */
} JssAlone;

JssAlone jss_alone(JssHost *host, const JssProblem *problem);

/* The job term if every job ended as it would alone. */
JssValue jss_alone_term(const JssProblem *problem, const JssAlone *alone);

/* By the choice's latest_start and deadline; JSS_NEVER if it has neither. */
JssTime jss_latest_allowed_start(JssHost *host, const JssProblem *problem, int choice);

/* Whether every operation can keep to those. If not, the problem has no schedule. */
bool jss_alone_is_in_time(JssHost *host, const JssProblem *problem, const JssAlone *alone);

/* By job: when it must end if the job term is to be at most `limit`. False if it cannot be. */
bool jss_latest_ends(JssHost *host, const JssProblem *problem, const JssAlone *alone,
                     JssValue limit, JssTime *ends);

#endif
