/*
 * Times a chain of instructions that each take one cycle and wait for the last. Unlike a sample of
 * real work, that comes out the same whatever else the core is doing.
 */
#include "base/speed.h"

#include <math.h>

#define TRIALS 4 /* the quickest counts, as the process may be interrupted */
#define ROUNDS 4096
#define CYCLES_PER_ROUND 4

/* Outside these, it is the clock that is wrong. */
#define SLOWEST 2e8
#define FASTEST 6e9

/* A modest processor, so that a real one is done within the time. */
#define WORK_PER_SECOND 3e7
#define CYCLES_PER_SECOND 1e9

static double time_by_work(JssHost *host)
{
    return (double)host->work / WORK_PER_SECOND;
}

JssRealClock jss_clock_work(JssHost *host)
{
    JssRealClock real = {host->now, host->speed};

    host->now = time_by_work;
    host->speed = CYCLES_PER_SECOND;
    host->work = host->next_poll = 0;
    return real;
}

static double time_chain(JssHost *host)
{
    volatile uint64_t kept = 1;
    double begin = host->now(host);
    uint64_t bits = kept;

    for (int round = 0; round < ROUNDS; round++) {
        bits += bits << 13;
        bits ^= bits >> 7;
    }
    kept = bits;
    return host->now(host) - begin;
}

double jss_cycles_per_second(JssHost *host)
{
    if (host->speed == 0) {
        double least = ROUNDS * CYCLES_PER_ROUND / SLOWEST;

        for (int trial = 0; trial < TRIALS; trial++)
            least = fmin(least, time_chain(host));
        host->speed = least > 0 ? fmin(FASTEST, ROUNDS * CYCLES_PER_ROUND / least) : FASTEST;
    }
    return host->speed;
}
