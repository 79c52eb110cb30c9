/*
 * What stands in for the plan after a window: its outlets, and what each costs when it is late.
 *
 * An outlet where a job ends has the job's true cost, and one of a limit the penalty. An arc that
 * leaves the window has an estimate, which rewards an earlier time a little and makes a delay
 * beyond the slack dear. Under a maximum all but limits have such an estimate.
 *
 * Most outlets have a lane (lanes.h). Lanes count time on the clock of the busiest machine, which
 * stands still during its downtimes. They only steer a search, and need not be exact.
 */
#ifndef JSS_SEARCH_WINDOWS_BOUNDARY_H
#define JSS_SEARCH_WINDOWS_BOUNDARY_H

#include "search/windows/delays.h"
#include "search/windows/lanes.h"

#define JSS_CLOCK_LENGTH 8192

typedef struct JssLaneClock {
    JssCalendar calendar;
    JssTime origin;
    int shift;                          /* a unit is 2 to this power ticks */
    bool never_stops;                   /* so the next two are the same for every window */
    int16_t readings[JSS_CLOCK_LENGTH]; /* by units since the origin */
    int16_t units[JSS_CLOCK_LENGTH];    /* the other way round: the first with that reading */
    double pace;                        /* the share of the time in which it runs */
} JssLaneClock;

typedef enum JssOutletKind {
    JSS_JOB_OUTLET,
    JSS_LIMIT_OUTLET,
    JSS_ESTIMATED_OUTLET
} JssOutletKind;

typedef struct JssOutlet {
    const JssTime *event; /* its time is these two together */
    const JssTime *lag;
    JssTime time;
    JssTime free_until; /* up to which it costs nothing */
    double cost;
    JssOutletKind kind;
    int32_t lane;     /* or JSS_NONE */
    bool is_at_start; /* of its operation, and not at the end */
    const JssJob *job;
    JssTime own_lag;
    JssTime slack; /* when the window was opened */

    /* Of an estimate: as in JssLaneCosts, with no end to the run. */
    float due;
    float weight;
    float brink;
    float steep;
} JssOutlet;

/* Where a machine's queue leaves the window. */
typedef struct JssMachineExit {
    int32_t later;  /* the first operation after the window, or JSS_NONE */
    int32_t outlet; /* or JSS_NONE */
    int32_t setup_from;
    JssSetup setup;
    JssTime free;
} JssMachineExit;

typedef struct JssBoundary {
    JssPass *pass;
    const JssScale *scale;
    const JssLaneKernels *kernels;
    JSS_ARRAY(JssOutlet) outlets;
    JssRange *exits;          /* by operation in the window: its outlets */
    JssMachineExit *machines; /* by machine */
    double cost;              /* of all outlets */
    int lane_count;
    JssLaneCosts costs[JSS_MOST_LANES / JSS_LANE_BLOCK];
    double unit_cost; /* of what the kernels count */
    JssLaneClock clock;
} JssBoundary;

JssBoundary *jss_boundary_create(JssPass *pass, const JssScale *scale);

/*
 * Draws it around some ranks of a whole pass. The delays are those of the ranks after them. The
 * more `lenience` there is, from about 1, the cheaper it is to delay the rest of the plan.
 */
void jss_draw_boundary(JssBoundary *boundary, JssRange ranks, const JssDelays *delays,
                       double lenience);

/* Follows each pass. */
void jss_update_boundary(JssBoundary *boundary);

static inline int64_t jss_clock_reading(const JssLaneClock *clock, JssTime time)
{
    int64_t units = jss_max(0, time - clock->origin) >> clock->shift;
    int64_t known = jss_min(units, JSS_CLOCK_LENGTH - 1);

    return clock->readings[known] + units - known;
}

static inline int16_t jss_lane_time(const JssLaneClock *clock, JssTime time)
{
    return (int16_t)jss_min(jss_clock_reading(clock, time), JSS_LAST_LANE_TIME);
}

/* About when so many ticks of its working time after a time are over. */
static inline JssTime jss_clock_advance(const JssLaneClock *clock, JssTime time, JssTime ticks)
{
    if (clock->calendar.count == 0 || ticks <= 0)
        return time + ticks;

    int64_t reading = jss_clock_reading(clock, time) + (ticks >> clock->shift);
    int64_t known = jss_min(reading, clock->readings[JSS_CLOCK_LENGTH - 1]);

    return jss_max(time, clock->origin + ((clock->units[known] + reading - known) << clock->shift));
}

/* What it costs to break so many limits by so many ticks in all. */
double jss_limit_cost(const JssScale *scale, int count, JssTime ticks);

static inline double jss_outlet_cost(const JssBoundary *boundary, const JssOutlet *outlet,
                                     JssTime time)
{
    const JssProblem *problem = boundary->pass->problem;

    if (time <= outlet->free_until)
        return 0;
    if (outlet->kind == JSS_JOB_OUTLET)
        return (double)jss_job_cost(problem, outlet->job, jss_min(time, problem->horizon));
    if (outlet->kind == JSS_LIMIT_OUTLET)
        return jss_limit_cost(boundary->scale, 1, time - outlet->free_until);

    float reading = (float)jss_clock_reading(&boundary->clock, time);
    float late = reading - outlet->due;
    float over = reading - outlet->brink;

    return outlet->weight * (late > 0 ? late : 0) + outlet->steep * (over > 0 ? over : 0);
}

#endif
