/* The methods that solve mixed-integer programs, and those programs as text. */
#ifndef JSS_MIP_MIP_H
#define JSS_MIP_MIP_H

#include "search/run/search.h"

extern const JssMethod jss_mip_method;
extern const JssMethod jss_mip_position_method;
extern const JssMethod jss_mip_time_indexed_method;
extern const JssMethod jss_mip_vns_method;

/* Fails with the size and the limit if a program of so many coefficients is too large. */
void jss_require_tractable(const JssSearch *search, double size);

/* The program of one of the first three methods, in the CPLEX LP format. */
const char *jss_export_mip(JssSearch *search, const JssMethod *method, const JssDocument *document);

#endif
