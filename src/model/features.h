/*
 * What a problem has in it. Every method, bound and fast path lists the features that it handles,
 * and is not used on a problem with any other. A new rule is thus off everywhere until somebody
 * has thought about it there: one that relaxes a problem would make an unaware bound false.
 */
#ifndef JSS_MODEL_FEATURES_H
#define JSS_MODEL_FEATURES_H

#include <stdint.h>

typedef uint32_t JssFeatures;

enum {
    JSS_HAS_ROUTES = 1 << 0, /* a job of more than one step */
    JSS_HAS_ALTERNATIVES = 1 << 1,
    JSS_HAS_SETUP_TIMES = 1 << 2,
    JSS_HAS_SETUP_COSTS = 1 << 3,
    JSS_HAS_TRANSPORTS = 1 << 4,
    JSS_HAS_BLOCKING = 1 << 5,
    JSS_HAS_DOWNTIMES = 1 << 6,
    JSS_HAS_PRECEDENCES = 1 << 7, /* links; by itself, only from last steps to first ones */
    JSS_HAS_HOLDS = 1 << 8,       /* implies JSS_HAS_BLOCKING */
    JSS_HAS_ZERO_DURATIONS = 1 << 9,
    JSS_HAS_BLOCKING_SETUPS = 1 << 10, /* setup times on a blocking machine */

    /* The objective has one of the first two. Without the others, its costs are linear. */
    JSS_HAS_SUM = 1 << 11,
    JSS_HAS_MAXIMUM = 1 << 12,
    JSS_HAS_SQUARED_COSTS = 1 << 13,
    JSS_HAS_STEP_COSTS = 1 << 14,

    /* Routings. */
    JSS_HAS_BRANCHES = 1 << 15,      /* a job whose steps are not one chain */
    JSS_HAS_STEP_LINKS = 1 << 16,    /* precedences within routes, or against the jobs' order */
    JSS_HAS_BLOCKED_JOINS = 1 << 17, /* a step that ends a blocking and waits for more than that */
    JSS_HAS_WAITS = 1 << 18,
    JSS_HAS_LOTS = 1 << 19,
    JSS_HAS_MAX_WAITS = 1 << 20,
    JSS_HAS_LATEST_TIMES = 1 << 21, /* latest starts, or deadlines */
    JSS_HAS_STATIONS = 1 << 22,     /* that can be full */
    JSS_HAS_OPEN_STATIONS = 1 << 23,
    JSS_HAS_OWN_SETUPS = 1 << 24, /* implies JSS_HAS_SETUP_TIMES */
    JSS_HAS_OWN_COSTS = 1 << 25,
    JSS_HAS_UNBROKEN_WORK = 1 << 26 /* that may not pause across a resumable downtime */
};

#define JSS_HAS_SETUPS (JSS_HAS_SETUP_TIMES | JSS_HAS_SETUP_COSTS)

/* Whether jss_setup() can be anything but nothing. */
#define JSS_HAS_SETUPS_OR_COSTS (JSS_HAS_SETUPS | JSS_HAS_OWN_COSTS)

/* The rules that a schedule can break by being late. */
#define JSS_HAS_LIMITS (JSS_HAS_MAX_WAITS | JSS_HAS_LATEST_TIMES)

/* The shop of the papers, from which the lists start. No feature is ever added to it. */
#define JSS_CLASSIC_FEATURES                                                                       \
    (JSS_HAS_ROUTES | JSS_HAS_ALTERNATIVES | JSS_HAS_SETUPS | JSS_HAS_TRANSPORTS |                 \
     JSS_HAS_BLOCKING | JSS_HAS_DOWNTIMES | JSS_HAS_PRECEDENCES | JSS_HAS_HOLDS |                  \
     JSS_HAS_ZERO_DURATIONS | JSS_HAS_BLOCKING_SETUPS | JSS_HAS_SUM | JSS_HAS_MAXIMUM |            \
     JSS_HAS_SQUARED_COSTS | JSS_HAS_STEP_COSTS)

#define JSS_CLASSIC_BUT(features) (JSS_CLASSIC_FEATURES & ~(JssFeatures)(features))

/* Real routings. No feature is ever added to this either. */
#define JSS_ROUTING_FEATURES                                                                       \
    (JSS_CLASSIC_FEATURES | JSS_HAS_BRANCHES | JSS_HAS_STEP_LINKS | JSS_HAS_BLOCKED_JOINS |        \
     JSS_HAS_WAITS | JSS_HAS_LOTS | JSS_HAS_LIMITS | JSS_HAS_STATIONS | JSS_HAS_OPEN_STATIONS |    \
     JSS_HAS_OWN_SETUPS | JSS_HAS_OWN_COSTS | JSS_HAS_UNBROKEN_WORK)

#define JSS_ROUTING_BUT(features) (JSS_ROUTING_FEATURES & ~(JssFeatures)(features))

/* All that have a name. This is for tests, and is no list to opt in with. */
JssFeatures jss_named_features(void);

/* For "a problem which has ...": one of the features. NULL only if there is none. */
const char *jss_feature_name(JssFeatures features);

#endif
