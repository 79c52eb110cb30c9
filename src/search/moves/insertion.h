/*
 * Takes a job out of the queues and puts it back where it does least harm, while all other
 * operations keep their order.
 *
 * It is a branch and bound over the positions of the job's steps. Longest paths in the schedule
 * without the job tell which positions deadlock and how far each pushes the others (the setting
 * of Gröflin and Klinkert). That is exact in a plain or blocking shop, and an estimate in any
 * other.
 */
#ifndef JSS_SEARCH_MOVES_INSERTION_H
#define JSS_SEARCH_MOVES_INSERTION_H

#include "search/run/search.h"

#define JSS_INSERTION_FEATURES (JSS_ROUTING_BUT(JSS_HAS_BLOCKED_JOINS) | JSS_HAS_FORBIDDEN)
#define JSS_MAX_INSERTED_STEPS 64

typedef struct JssInserter JssInserter;

typedef struct JssInsertion {
    int job;
    JssValue limit; /* a place that leads above this value is of no use */
    /* If not all positions can be tried, those nearest to these times, one for each step. */
    const JssTime *near;

    /* If banned_choice is not JSS_NONE, it may not be placed right after banned_predecessor. */
    int banned_choice;
    int banned_predecessor;
} JssInsertion;

JssInserter *jss_inserter_create(JssSearch *search);

/* Not one that still sits on a machine of its fixed steps, or has hundreds of choices. */
bool jss_can_reinsert(const JssProblem *problem, int job);

/* An edit; the caller retimes. */
void jss_remove_job(JssSchedule *schedule, int job);

/* Inserts a job that is out of the retimed schedule, and retimes. After false the caller undoes. */
JSS_MUST_USE bool jss_insert_job(JssInserter *inserter, JssInsertion insertion);

#endif
