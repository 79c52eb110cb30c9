/* The dynamic program: one job's cheapest way through the grid at given prices, exactly. */
#ifndef JSS_LAGRANGE_JOB_SOLVER_H
#define JSS_LAGRANGE_JOB_SOLVER_H

#include "lagrange/kernels.h"
#include "lagrange/prices.h"

typedef struct JssJobSolver JssJobSolver;

JssJobSolver *jss_job_solver_create(JssPrices *prices, const JssKernels *kernels);

/* Sets the job's stays and returns its integer cost, which is JSS_UNREACHABLE if it has no way. */
int32_t jss_solve_job(JssJobSolver *solver, int job);

/* Closes the late cells in which the job would cost more than `most`. False if none is left. */
bool jss_probe_job(JssJobSolver *solver, int job, int64_t most);

#endif
