/* Solving a problem as a mixed-integer program, and that program as text. */
#ifndef JSS_MIP_MIP_H
#define JSS_MIP_MIP_H

#include "mip/formulation.h"
#include "search/run/search.h"

extern const JssMethod jss_mip_method;

/* The options and the search of every method that solves one program. */
extern const JssOption *const jss_mip_options[];
void jss_solve_program(JssSearch *search, const JssFormulationKind *kind);

/* Fails with the size and the limit if a program of so many coefficients is too large. */
void jss_require_tractable(const JssSearch *search, double size);

/* The program of a method that has a formulation, in the CPLEX LP format. */
const char *jss_export_mip(JssSearch *search, const JssMethod *method, const JssDocument *document);

#endif
