/*
 * Facts: the steps whose times no search decides. They are the actuals, and the fixed operations
 * that no actual replaces. A running step gets its end and its people here. One that is only being
 * set up is none, as its work is still to be planned.
 */
#ifndef JSS_SHOP_FACTS_H
#define JSS_SHOP_FACTS_H

#include "shop/listed.h"

typedef struct JssFact {
    int64_t job; /* cells */
    int64_t step;
    int64_t machine;
    JssTime start_time;
    JssTime end_time;
    JssState state;
    const void *source; /* its row of jss_fixed_operations or jss_actuals */

    /* On a machine that its route lacks, an actual has its step's shortest, and a fixed step NULL.
     */
    const JssOperationRow *operation;

    JssTime turn;    /* when its turn begins: for a running step, when it can go on */
    JssTime worked;  /* by a running step before that */
    JssTime left;    /* and after it */
    JssTime overrun; /* by which it has outlasted what it was expected to take */
} JssFact;

/* A running step has the resource of a row of jss_needs. */
typedef struct JssFactNeed {
    int32_t fact;
    const JssNeedRow *need;
    JssSpan stint; /* from one handover to the next */
    bool is_short; /* there is not enough of it all the while */
} JssFactNeed;

typedef struct JssFacts {
    JssFact *items; /* by job and step */
    int count;
    int32_t *queues; /* those by machine, and on each in turn */
    JSS_ARRAY(JssFactNeed) needs;
    JssStays *takes;  /* by row of jss_resources: what running steps have of it */
    bool has_guesses; /* somebody else could be on a running step */
} JssFacts;

/* For a finished document, whatever it holds. An actual of a step that does not exist is none. */
JssFacts jss_facts(const JssDocument *document);

/* Its part in running.c, for facts that have their start as their turn. */
void jss_time_running_steps(const JssDocument *document, JssFacts *facts);

/* Sorts an array of facts by machine, and on each by time. */
bool jss_began_earlier(const void *context, int32_t a, int32_t b);

static inline bool jss_is_actual(const JssFact *fact)
{
    return fact && fact->state != JSS_FIXED;
}

#endif
