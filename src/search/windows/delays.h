/*
 * What a delay of each operation would cost. Each late job's weight flows back along the arcs that
 * hold it up, and is shared among those that nearly do.
 */
#ifndef JSS_SEARCH_WINDOWS_DELAYS_H
#define JSS_SEARCH_WINDOWS_DELAYS_H

#include "search/order/pass.h"

/* What is typical of a shop. A search's constants are in these units. */
typedef struct JssScale {
    double duration;
    double slope;   /* the cost of a tick of a late job */
    double penalty; /* that of a tick by which a limit is broken */
    double leisure; /* from 0 where time is short for the shop's size, to 1 where it is ample */
} JssScale;

static inline double jss_by_leisure(const JssScale *scale, double hurried, double leisurely)
{
    return hurried + scale->leisure * (leisurely - hurried);
}

/* In working time. */
typedef struct JssDelay {
    float slope;   /* the cost of a tick, as things stand */
    float rivals;  /* how many of its arcs are critical, and at least 1 */
    JssTime slack; /* before anything costs more; JSS_NEVER or more if nothing waits for it */
} JssDelay;

/* An arc into a turn, and the working time by which it could be later without delaying that. */
typedef struct JssSlackArc {
    int32_t source;
    JssTime slack;
} JssSlackArc;

typedef struct JssDelays {
    const JssPass *pass;
    const JssScale *scale;
    float *stretches;  /* by machine: the ticks that pass for each tick of working time */
    JssDelay *by_op;   /* on the ranks that were estimated */
    float total_slope; /* of the jobs that end there, after a long delay */
    int first_rank;
    JssValue job_term;
    JSS_ARRAY(JssSlackArc) arcs;
} JssDelays;

/* Both need a whole pass. The second is for the ranks from this one on. */
JssDelays *jss_delays_create(const JssPass *pass, const JssScale *scale);
void jss_estimate_delays(JssDelays *delays, int first_rank);

/* Goes on to earlier ranks. */
void jss_extend_delays(JssDelays *delays, int first_rank);

/* The working time of op from one time to a later; else 0. */
JssTime jss_idle_time(const JssPass *pass, int op, JssTime from, JssTime to);

/* That by which the claim could be given its unit later without delaying its operation. */
JssTime jss_claim_slack(const JssPass *pass, const JssClaim *claim);

/* Of an arc into one of the estimated operations. */
JssDelay jss_arc_delay(const JssDelays *delays, int op, JssTime slack);

/* The latest end at which the job adds nothing to the value. */
JssTime jss_harmless_end(const JssDelays *delays, const JssJob *job);

#endif
