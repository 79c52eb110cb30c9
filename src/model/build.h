/* The stages of jss_problem_build(), in the order they run. Only src/model includes this. */
#ifndef JSS_MODEL_BUILD_H
#define JSS_MODEL_BUILD_H

#include "model/problem.h"

void jss_build_transports(JssProblem *problem, const JssDocument *document);

/* Sets the horizon, or refuses a problem that could run past JSS_MAX_TIME. */
void jss_build_horizon(JssProblem *problem, const JssDocument *document);

/*
 * Sets due times, weights and the value unit, or refuses a problem whose values could overflow.
 * job_numbers maps the rows of jss_jobs to jobs; a finished job has JSS_NONE.
 */
void jss_build_objective(JssProblem *problem, const JssDocument *document,
                         const int32_t *job_numbers);

void jss_build_setups(JssProblem *problem, const JssDocument *document);

/* The fixed row of the job's last fixed step, or NULL. */
const JssFixedRow *jss_last_fixed_step(const JssDocument *document, int64_t job);

#endif
