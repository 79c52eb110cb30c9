/*
 * The processor's speed. What a technique costs is stated in cycles, so that its tuning holds on a
 * slower or faster machine, and only this turns them into seconds.
 */
#ifndef JSS_BASE_SPEED_H
#define JSS_BASE_SPEED_H

#include "base/host.h"

/* Measured on a host's first call, which takes some 30 microseconds. */
double jss_cycles_per_second(JssHost *host);

static inline double jss_seconds_for(JssHost *host, double cycles)
{
    return cycles / jss_cycles_per_second(host);
}

/* What jss_clock_work() has replaced. */
typedef struct JssRealClock {
    double (*now)(JssHost *host);
    double speed;
} JssRealClock;

/* Has the host's clock count work from 0, so that a search goes the same way on any machine. */
JssRealClock jss_clock_work(JssHost *host);

static inline void jss_clock_time_again(JssHost *host, JssRealClock real)
{
    host->now = real.now;
    host->speed = real.speed;
}

#endif
