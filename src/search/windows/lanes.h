/*
 * Vectors of times with a lane for each of the things that cost something when they are late.
 * They are integers, so every version of the kernels agrees exactly.
 */
#ifndef JSS_SEARCH_WINDOWS_LANES_H
#define JSS_SEARCH_WINDOWS_LANES_H

#include <stdint.h>

#define JSS_LANE_BLOCK 16 /* a vector has a multiple of this many lanes */
#define JSS_MOST_LANES 512
#define JSS_NO_LANE_TIME INT16_MIN

/* With times from 0 to the first and weights up to the second, no price overflows. */
#define JSS_LAST_LANE_TIME 16383
#define JSS_MOST_LANE_WEIGHT 1000

/* A lane costs `weight` for each unit past `due`, and `steep` more for up to `run` past `brink`. */
typedef struct JssLaneCosts {
    int16_t due[JSS_LANE_BLOCK];
    int16_t weight[JSS_LANE_BLOCK];
    int16_t brink[JSS_LANE_BLOCK];
    int16_t run[JSS_LANE_BLOCK];
    int16_t steep[JSS_LANE_BLOCK];
} JssLaneCosts;

/* A vector with a time added to each lane. Sums saturate. */
typedef struct JssLaneSum {
    const int16_t *lanes;
    int16_t time;
} JssLaneSum;

typedef struct JssLaneKernels {
    /* Writes the later of the two in each lane. `to` may be one of them. */
    void (*join)(int16_t *to, JssLaneSum a, JssLaneSum b, int count);

    /* What the later of the two costs, over all lanes. */
    int64_t (*price)(const JssLaneCosts *costs, const int16_t *a, JssLaneSum b, int count);
} JssLaneKernels;

extern const JssLaneKernels jss_portable_lane_kernels;

/* The fastest that this processor can run. */
const JssLaneKernels *jss_best_lane_kernels(void);

#endif
