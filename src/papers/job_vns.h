/*
 * One job's way through the grid at given prices, by the variable neighbourhood search of Hämmerle
 * and Weichhart (2017, section 4.2). For grids without blocking or downtimes.
 */
#ifndef JSS_PAPERS_JOB_VNS_H
#define JSS_PAPERS_JOB_VNS_H

#include "lagrange/prices.h"

extern const JssOption jss_vns_rounds_option;
extern const JssOption jss_descent_rounds_option;
extern const JssOption jss_most_changes_option;
extern const JssOption jss_jump_option;
extern const JssOption jss_slack_option;

typedef struct JssJobVns JssJobVns;

JssJobVns *jss_job_vns_create(JssSearch *search, JssPrices *prices);

/* Starts from the job's stays, so they never get dearer: the surrogate method needs just that. */
void jss_job_vns_improve(JssJobVns *vns, int job);

#endif
