/*
 * The problem as a fluid: a relaxation whose cost does not grow with the ticks in the plan.
 *
 * Time is cut into a few hundred cells, each of which may be many operations long. Unlike on the
 * grid no work is rounded away: an operation pays for all of it, at the lowest price of the cells
 * that it can touch. Its state is the cell of its end plus its tail, the least time from there to
 * its job's end. That never falls along a route, and at the last step it tells the job's cost.
 * The last cell has no end and no price, so no horizon cuts off the optimum.
 *
 * Times are those of a clock that stands still while the whole shop does. Jobs are the grid's
 * trees. Of the needs only those count that have no alternative, and only in their work.
 */
#ifndef JSS_LAGRANGE_FLUID_H
#define JSS_LAGRANGE_FLUID_H

#include "lagrange/grid.h"

#define JSS_FLUID_FEATURES JSS_FACTORY_BUT(JSS_HAS_MAXIMUM)

/* Ticks of a pool, times its units, that a choice takes just before its end. */
typedef struct JssFluidUse {
    int32_t pool;
    float work;
} JssFluidUse;

typedef struct JssFluid {
    JssHost *host;
    const JssProblem *problem;
    JssAlone alone;
    int cell_count;
    JssTime *cell_starts; /* in ticks */

    /* By pool, then by cell. */
    double *supplies;
    int32_t *reaches; /* the first cell that an operation touches which is charged in this one */

    int32_t *shifts;      /* by operation: its state less the cell in which it is charged */
    int32_t *first_cells; /* by choice: its earliest state */
    int32_t *first_uses;  /* by choice, and one more */
    JssFluidUse *uses;
} JssFluid;

/* With up to so many cells, of which all but the last end by about `horizon`. */
JssFluid *jss_fluid_create(JssHost *host, const JssProblem *problem, JssTime horizon,
                           int cell_count);

#endif
