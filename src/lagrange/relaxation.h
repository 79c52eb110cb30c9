/* What the Lagrangian methods share: their options, their start, and the repair. */
#ifndef JSS_LAGRANGE_RELAXATION_H
#define JSS_LAGRANGE_RELAXATION_H

#include "lagrange/prices.h"

/* Of the budget: for dispatching, whose schedule sets the first limit. */
#define JSS_RELAXATION_START_SHARE 0.05

extern const JssOption jss_horizon_option;
extern const JssOption jss_resolution_option;

/*
 * A grid for schedules better than the search's best, fine enough for about `rounds` passes in the
 * budget. NULL if there is no such schedule, which it then proves, if there is no best, or if the
 * problem has a feature that the grid lacks.
 */
JssPrices *jss_relax(JssSearch *search, double rounds, bool pools_machines);

/* A published variant from end to end: dispatches, relaxes, climbs, and publishes the prices. */
void jss_run_variant(JssSearch *search, double rounds, bool pools_machines,
                     void (*climb)(JssSearch *search, JssPrices *prices));

/*
 * List scheduling: places operations in the order of their relaxed starts, and offers the result.
 * `urgencies` break ties by job, highest first, and may be NULL.
 */
void jss_repair_stays(JssSearch *search, const JssPrices *prices, const JssValue *urgencies);

/*
 * The step factor of the subgradient method: halved after `patience` rounds without a better value.
 */
typedef struct JssHalving {
    double factor;
    int patience;
    int failures;
    double best;
} JssHalving;

/* Returns whether the value is the best so far. */
static inline bool jss_halving_note(JssHalving *halving, double value)
{
    bool is_best = value > halving->best;

    halving->best = fmax(halving->best, value);
    halving->failures = is_best ? 0 : halving->failures + 1;
    if (halving->failures >= halving->patience) {
        halving->factor /= 2;
        halving->failures = 0;
    }
    return is_best;
}

#endif
