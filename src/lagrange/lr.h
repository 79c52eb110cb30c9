/* Lagrangian relaxation of machine capacity. */
#ifndef JSS_LAGRANGE_LR_H
#define JSS_LAGRANGE_LR_H

#include "search/run/search.h"

extern const JssMethod jss_lr_method;

/* Raises the bound for up to a share of the budget that is left. It needs a schedule. */
void jss_lr_bound(JssSearch *search, double share);

#endif
