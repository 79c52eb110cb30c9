/*
 * The methods that follow a published paper. They stay as their papers have them, and learn no new
 * rule. Only sa takes every problem, as by default it hands over to the project's own annealing.
 */
#ifndef JSS_PAPERS_METHODS_H
#define JSS_PAPERS_METHODS_H

#include "search/run/search.h"

extern const JssMethod jss_sa_method;
extern const JssMethod jss_descent_method;
extern const JssMethod jss_vnd_method;
extern const JssMethod jss_lr_surrogate_method;
extern const JssMethod jss_lr_operations_method;
extern const JssMethod jss_lr_relax_and_cut_method;
extern const JssMethod jss_sa_families_method;
extern const JssMethod jss_mip_position_method;
extern const JssMethod jss_mip_time_indexed_method;
extern const JssMethod jss_mip_vns_method;

#endif
