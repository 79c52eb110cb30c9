/*
 * Solves all jobs at the current prices, spread over the run's processes where that pays.
 *
 * The leader posts prices in shared memory, and everyone takes jobs from one counter. It never
 * waits long for a job that a helper took, but solves it itself, so a helper may stall or die.
 */
#ifndef JSS_LAGRANGE_CREW_H
#define JSS_LAGRANGE_CREW_H

#include "lagrange/job_solver.h"

typedef struct JssCrew JssCrew;

/* The shared memory that a run on so many processes needs; 0 if the problem is too small to pay. */
size_t jss_crew_size(const JssProblem *problem, int worker_count);

/* With `is_leader`, the helpers that call jss_crew_serve() join in, if the host has a workshop. */
JssCrew *jss_crew_create(JssPrices *prices, bool is_leader);

/*
 * Rounds the prices and sets all stays. Returns the dual value, which is infinite if some job has
 * no way. The grid's windows must be those of `limit`, or narrower.
 */
double jss_crew_solve(JssCrew *crew, JssValue limit);

/* After jss_crew_solve(): narrows windows to what could keep to the limit. False if nothing can. */
bool jss_crew_probe(JssCrew *crew, JssValue limit);

/* Lets the helpers go. */
void jss_crew_dismiss(JssHost *host);

/* For a helper: solves jobs for the leader until it is dismissed. */
void jss_crew_serve(JssSearch *search);

#endif
