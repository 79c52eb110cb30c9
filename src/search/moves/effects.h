/*
 * What a delay of an operation would cost, under a sum. Each late job's weight flows back along the
 * arcs that hold it up, and is shared among those that nearly do.
 */
#ifndef JSS_SEARCH_MOVES_EFFECTS_H
#define JSS_SEARCH_MOVES_EFFECTS_H

#include "schedule/schedule.h"

/* In working time. */
typedef struct JssEffect {
    float slope;   /* the cost of a tick, as things stand */
    JssTime slack; /* before any job costs more; JSS_NEVER or more if nothing waits for it */
} JssEffect;

typedef struct JssEffects {
    const JssSchedule *schedule;
    float mean_duration;
    float *stretches;  /* by machine: the ticks that pass for each tick of working time */
    JssEffect *by_op;  /* on the ranks that were estimated */
    float total_slope; /* of the jobs that end there, after a long delay */
    float *rivals;     /* by operation there: how many of its arcs are critical, and at least 1 */
} JssEffects;

/* The schedule must be loaded. */
JssEffects *jss_effects_create(const JssSchedule *schedule);

/* For the ranks from this one on. */
void jss_estimate_effects(JssEffects *effects, int first_rank);

/* Of an arc into one of those operations, which is through at `ready`. */
JssEffect jss_arc_effect(const JssEffects *effects, int op, JssTime ready);

/* What it costs to delay a typical late job by a typical operation, under any objective. */
double jss_typical_delay_cost(const JssSchedule *schedule);

#endif
