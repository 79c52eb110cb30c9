/*
 * A window with every path in it counted, each by e to the power of its length over a `blur`.
 *
 * The logarithm of such a sum is a smooth stand-in for the longest path: it also falls when a path
 * that is only nearly critical gets shorter. And unlike a maximum a sum can be taken apart again.
 * A sweep goes through the operations in order, with the sums behind it new and those ahead of it
 * still true, so what a move at its front changes is known exactly from a few products. The next
 * sweep goes the other way.
 *
 * Operations are nodes on lines. A line is a machine, or one place of a station.
 */
#ifndef JSS_SEARCH_WINDOWS_PATHS_H
#define JSS_SEARCH_WINDOWS_PATHS_H

#include "base/host.h"
#include "base/random.h"
#include "document/document.h"

#define JSS_NO_PATH_NODE 0 /* the operations follow, and then both ends of each line */
#define JSS_NOISE_LENGTH 16384

typedef enum JssSide {
    JSS_EARLY,
    JSS_LATE
} JssSide;

/* In one cache line. Arrays are by side. */
typedef struct JssPathNode {
    double sums[2];  /* of the paths that come from that side, its own duration included */
    double extra[2]; /* what comes to it from there by no arc within the window */
    double factor;   /* of its duration */
    int32_t job[2];  /* its neighbours */
    int32_t line[2];
    int32_t way;
    int32_t sweep; /* the last that has passed it */
} JssPathNode;

/* A choice, on one line. */
typedef struct JssPathWay {
    double factor;
    JssTime duration;
    int32_t line;
    int32_t choice;
    JssRange all; /* of its operation */
} JssPathWay;

typedef struct JssPaths {
    JssHost *host;
    JssRandom *random;
    const float *noise; /* draws from the exponential distribution */
    int count;          /* of operations */
    int line_count;
    int way_count;
    JssPathNode *nodes;
    JssPathWay *ways;
    JssTime *releases; /* by node; for the early end of a line, when that is free */
    int32_t *order;    /* in which every arc leads forward */
    int32_t *spare_order;
    int32_t *fronts; /* by line: the last node that the sweep has passed */
    int32_t sweep;
} JssPaths;

static inline int jss_line_end(const JssPaths *paths, int line, int side)
{
    return 1 + paths->count + 2 * line + side;
}

/*
 * Sweeps from one side, and makes the best move of each operation that passes this test: it adds
 * less to the sum than a random multiple of `heat` times the sum through that operation. The sums
 * from the other side must be true.
 */
void jss_sweep_paths(JssPaths *paths, JssSide from, double heat);

#endif
