/* How sure a plan's dates are: it is replayed many times, with its machines' orders kept. */
#ifndef JSS_RISK_RISK_H
#define JSS_RISK_RISK_H

#include "review/explain.h"
#include "risk/variation.h"

#define JSS_USUAL_REPLAYS 1000
#define JSS_SAFE_CHANCE 0.9

typedef struct JssJobRisk {
    double on_time; /* a chance; 1 without a due time */
    JssTime likely_time;
    JssTime safe_time;
} JssJobRisk;

/* By row of the review's jobs. One seed gives one result. */
const JssJobRisk *jss_risks(const JssTracer *tracer, const JssVariation *variation,
                            int replay_count, int seed);

/* For a picture or a quote: with what the run has to learn from, and fewer replays if it is large.
 */
const JssJobRisk *jss_usual_risks(const JssTracer *tracer);

#endif
