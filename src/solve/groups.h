/*
 * The bound from one group: machines, or units of a resource, with the tasks that must run on them.
 * Tasks may be interrupted.
 */
#ifndef JSS_SOLVE_GROUPS_H
#define JSS_SOLVE_GROUPS_H

#include "schedule/alone.h"

#define JSS_MOST_PLACES (1 << 20) /* in a group; with more it bounds nothing */

/* Tasks are by operation, each the least over its choices. */
typedef struct JssBounder {
    JssHost *host;
    const JssProblem *problem;
    JssAlone alone;
    JssValue alone_term; /* the job term if every job were alone */
    JssTime *heads;
    JssTime *works;
    JssTime *dues; /* the end of the task after which some job is late */
    int32_t *group_of_job;
    bool is_sized; /* works are multiplied by sizes, so a task may be in several places at once */
    const int32_t *speeds; /* if so, perhaps also by these: the places that a machine counts as */
} JssBounder;

typedef struct JssGroup {
    int32_t *ops;
    int count;
    int place_count;
    int number;           /* no two have the same, as long as group_of_job stays */
    JssCalendar calendar; /* which counts if it has one place */
} JssGroup;

/* Of the job term. */
JssValue jss_bound_group(const JssBounder *bounder, const JssGroup *group);

/* Groups are connected sets. Returns the member that stands for one's own. */
static inline int jss_find_root(int32_t *parents, int member)
{
    while (parents[member] != member)
        member = parents[member] = parents[parents[member]];
    return member;
}

/*
 * speeds.c: by machine, and at least 1. Times the capacities, those with one root add up to about
 * `most`. NULL if no two of those differ much.
 */
int32_t *jss_guess_speeds(JssHost *host, const JssProblem *problem, const int32_t *roots, int most);

/* energy.c: the best bound from the resources. It keeps the dues, and sets the rest. */
JssValue jss_bound_energy(JssBounder *bounder);

#endif
