/* A program in the CPLEX LP format, which every solver reads. */
#ifndef JSS_MIP_LP_TEXT_H
#define JSS_MIP_LP_TEXT_H

#include "base/text.h"
#include "mip/program.h"

/* A column is named by its letter and number. Costs are multiplied by `scale`. */
void jss_write_lp(JssText *text, const JssProgram *program, double scale);

#endif
