/*
 * The order that workers pass windows to and from.
 *
 * Each worker claims a range of it, and hands that back changed. A claim only keeps the others from
 * wasting their time; what keeps the order sound is that a worker has loaded every version that it
 * stores. So nobody waits for a worker that is slow, or gone.
 */
#ifndef JSS_SEARCH_WINDOWS_RELAY_H
#define JSS_SEARCH_WINDOWS_RELAY_H

#include "search/order/order.h"
#include "search/run/search.h"

typedef struct JssRelay JssRelay;

/* Times an order and offers it. Returns its excess, or JSS_NEVER if it is impossible. */
typedef struct JssOrderLoader {
    JssTime (*load)(void *state, const JssDecision *order);
    void *state;
} JssOrderLoader;

/* Of the shared memory for it. */
size_t jss_relay_size(const JssProblem *problem, int worker_count);

/*
 * Without such memory the relay is the worker's own. It begins with this order, which must be
 * possible, unless another worker has begun it.
 */
JssRelay *jss_relay_create(JssSearch *search, void *shared, const JssDecision *order,
                           JssOrderLoader loader);

/* The progress of the budget at which that was. */
double jss_relay_begun(const JssRelay *relay);

/* Claims the longest part of the ranks that nobody else has, for so many seconds. It is loaded. */
JssRange jss_relay_claim(JssRelay *relay, JssRange ranks, double seconds);

/*
 * Replaces ranks within the claim, unless they have changed since, the order would be impossible,
 * or it `keeps_limits` and would break them by more.
 */
void jss_relay_hand_in(JssRelay *relay, JssRange ranks, const JssDecision *decisions,
                       bool keeps_limits);

#endif
