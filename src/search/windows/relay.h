/*
 * The schedule that workers pass windows to and from: a list of choices in topological order.
 *
 * Each worker claims a range of the list, and hands it back in another order. A claim only keeps
 * the others from wasting their time; what keeps the list sound is that a worker has loaded every
 * version that it stores. So nobody waits for a worker that is slow, or gone.
 */
#ifndef JSS_SEARCH_WINDOWS_RELAY_H
#define JSS_SEARCH_WINDOWS_RELAY_H

#include "search/run/search.h"

typedef struct JssRelay JssRelay;

/* Of a workshop for it. */
size_t jss_relay_size(const JssProblem *problem, int worker_count);

/*
 * Without a workshop the relay is the worker's own. It begins as the working schedule, unless
 * another worker has begun it.
 */
JssRelay *jss_relay_create(JssSearch *search, void *workshop);

/* The progress of the budget at which that was. */
double jss_relay_begun(const JssRelay *relay);

/*
 * Claims the longest part of the ranks that nobody else has, for so many seconds. It loads the
 * working schedule, whose order is then the list's.
 */
JssRange jss_relay_claim(JssRelay *relay, JssRange ranks, double seconds);

/*
 * Replaces ranks within the claim, unless they have changed since or that would deadlock, and
 * offers the schedule.
 */
void jss_relay_hand_in(JssRelay *relay, JssRange ranks, const int32_t *choices);

#endif
