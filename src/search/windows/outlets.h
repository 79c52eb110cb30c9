/*
 * What a slab's outlets cost, and how each knot's delay would reach them.
 *
 * An outlet where a job ends has the job's true cost. Any other has an estimate, which rewards an
 * earlier time a little and makes a delay beyond the slack dear. Each has a lane, in which a
 * knot's tail is the longest path from its start to that outlet. Tails are filled in from the back
 * when they are asked for.
 *
 * Lanes count time on the clock of the busiest machine, which stands still during its downtimes.
 * They only steer a search, and need not be exact.
 */
#ifndef JSS_SEARCH_WINDOWS_OUTLETS_H
#define JSS_SEARCH_WINDOWS_OUTLETS_H

#include "search/moves/effects.h"
#include "search/windows/lanes.h"
#include "search/windows/slab.h"

#define JSS_CLOCK_LENGTH 8192

typedef struct JssOutlet {
    int32_t knot;
    int32_t lane; /* or JSS_NONE */
    JssTime time;
    JssTime free_until; /* up to which it costs nothing */
    double cost;
    const JssJob *job; /* that ends here, or NULL */

    /* Without a job: as in JssLaneCosts, with no end to the run. */
    float due;
    float weight;
    float brink;
    float steep;
} JssOutlet;

typedef struct JssOutlets {
    JssSlab *slab;
    const JssLaneKernels *kernels;
    JssOutlet *items;
    int count;
    JssOutlet **by_knot;
    double cost; /* of all */

    int lane_count;
    JssLaneCosts *costs;
    double unit_cost; /* of what the kernels count */
    int16_t *tails;   /* by knot */
    int stale_count;  /* the ranks whose tails are out of date */

    JssCalendar calendar;
    JssTime origin;
    int shift;        /* a unit of the clock is 2 to this power ticks */
    int16_t *clock;   /* by units since the origin */
    JssTime duration; /* the mean one */
} JssOutlets;

/*
 * The effects are those of the ranks after the slab. `slope` is what a tick costs a typical job.
 * The more `lenience` there is, from about 1, the cheaper it is to delay the rest of the schedule.
 */
JssOutlets *jss_outlets_create(JssSlab *slab, const JssEffects *effects, double slope,
                               double lenience);

/* Follows each timing of the slab. */
void jss_outlets_update(JssOutlets *outlets);

static inline int64_t jss_clock_reading(const JssOutlets *outlets, JssTime time)
{
    int64_t units = jss_max(0, time - outlets->origin) >> outlets->shift;
    int64_t known = jss_min(units, JSS_CLOCK_LENGTH - 1);

    return outlets->clock[known] + units - known;
}

static inline int16_t jss_lane_time(const JssOutlets *outlets, JssTime time)
{
    return (int16_t)jss_min(jss_clock_reading(outlets, time), JSS_LAST_LANE_TIME);
}

static inline double jss_outlet_cost(const JssOutlets *outlets, const JssOutlet *outlet,
                                     JssTime time)
{
    if (outlet->job)
        return (double)jss_job_cost(outlets->slab->problem, outlet->job,
                                    jss_min(time, outlets->slab->problem->horizon));

    float reading = (float)jss_clock_reading(outlets, time);
    float late = reading - outlet->due;
    float over = reading - outlet->brink;

    return outlet->weight * (late > 0 ? late : 0) + outlet->steep * (over > 0 ? over : 0);
}

void jss_renew_tails(JssOutlets *outlets, int rank);

/* If the knot is in the slab's order, the slab must be timed. */
static inline const int16_t *jss_tail(JssOutlets *outlets, int knot)
{
    int rank = outlets->slab->knots.items[knot].rank;

    if ((uint32_t)rank < (uint32_t)outlets->stale_count)
        jss_renew_tails(outlets, rank);
    return outlets->tails + (ptrdiff_t)knot * outlets->lane_count;
}

#endif
