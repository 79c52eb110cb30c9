/*
 * The sums of paths.h through a whole schedule, from which a window takes those at its edges. Under
 * a sum over jobs, each job's cost is made linear in the sum of the paths to its end.
 */
#ifndef JSS_SEARCH_WINDOWS_PATH_SUMS_H
#define JSS_SEARCH_WINDOWS_PATH_SUMS_H

#include "schedule/schedule.h"
#include "search/windows/paths.h"

typedef struct JssPathSums {
    const JssSchedule *schedule;
    double duration; /* the mean one */
    int line_count;
    double blur; /* of the last window */

    /* The rest is private. */
    int32_t *first_lines;   /* by machine, and one more */
    int32_t *lines;         /* by operation */
    int32_t *neighbours[2]; /* on its line, by side */
    double *logs[2];        /* of its sums */
    double first_log;       /* the least from the early side, in the last window */
    double most_flow;       /* the logarithm of the largest sum through one of its operations */
} JssPathSums;

/* Whether every station has few places, of which each operation takes one. */
bool jss_can_make_lines(const JssProblem *problem);

/* The schedule must be loaded. */
JssPathSums *jss_path_sums_create(const JssSchedule *schedule);

/*
 * The window of these ranks, without `random`, `noise` and its operations' sums. It takes a larger
 * blur if it is too long for this one.
 */
JssPaths jss_paths_of(JssPathSums *sums, JssRange ranks, double blur);

/* Under a sum, renews the weight of the last window's node with which a job ends at this time. */
void jss_weigh_job(const JssPathSums *sums, JssPathNode *node, const JssJob *job, JssTime end);

#endif
