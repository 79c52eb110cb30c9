/* How much durations, machines and supplies vary. */
#ifndef JSS_RISK_VARIATION_H
#define JSS_RISK_VARIATION_H

#include "review/review.h"

typedef struct JssVariation {
    double duration_factor; /* the mean of a step's true duration, for 1 of its planned one */
    double duration_spread; /* the standard deviation of that factor's logarithm */
    double breakdown_share; /* the time of repairs, for 1 of work */
    double repair_time;     /* the mean, in ticks of open hours */
    double late_supplies;   /* the chance of each */
    double supply_delay;    /* the mean of a late one, in ticks */

    int step_count; /* from which the first two were learned, or 0 */
    int breakdown_count;
    bool knows_breakdowns; /* the next two were learned, from so many */
} JssVariation;

/* From the finished steps and past downtimes of the run's input, as far as there are enough. */
JssVariation jss_learn_variation(const JssReview *review);

#endif
