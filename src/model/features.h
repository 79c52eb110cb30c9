/*
 * What a problem has in it. Every method, bound and fast path lists the features that it handles,
 * and is not used on a problem with any other. A new rule is thus off everywhere until somebody
 * has thought about it there: one that relaxes a problem would make an unaware bound false.
 */
#ifndef JSS_MODEL_FEATURES_H
#define JSS_MODEL_FEATURES_H

#include <stdint.h>

typedef uint64_t JssFeatures;

#define JSS_FEATURE(bit) ((JssFeatures)1 << (bit))

#define JSS_HAS_ROUTES JSS_FEATURE(0) /* a job of more than one step */
#define JSS_HAS_ALTERNATIVES JSS_FEATURE(1)
#define JSS_HAS_SETUP_TIMES JSS_FEATURE(2)
#define JSS_HAS_SETUP_COSTS JSS_FEATURE(3)
#define JSS_HAS_TRANSPORTS JSS_FEATURE(4)
#define JSS_HAS_BLOCKING JSS_FEATURE(5)
#define JSS_HAS_DOWNTIMES JSS_FEATURE(6)
#define JSS_HAS_PRECEDENCES JSS_FEATURE(7) /* by itself, only from last steps to first ones */
#define JSS_HAS_HOLDS JSS_FEATURE(8)       /* implies JSS_HAS_BLOCKING */
#define JSS_HAS_ZERO_DURATIONS JSS_FEATURE(9)
#define JSS_HAS_BLOCKING_SETUPS JSS_FEATURE(10) /* setup times on a blocking machine */

/* The objective has one of the first two. Without the others, its costs are linear. */
#define JSS_HAS_SUM JSS_FEATURE(11)
#define JSS_HAS_MAXIMUM JSS_FEATURE(12)
#define JSS_HAS_SQUARED_COSTS JSS_FEATURE(13)
#define JSS_HAS_STEP_COSTS JSS_FEATURE(14)

/* Routings. */
#define JSS_HAS_BRANCHES JSS_FEATURE(15)      /* a job whose steps are not one chain */
#define JSS_HAS_STEP_LINKS JSS_FEATURE(16)    /* within routes, or against the jobs' order */
#define JSS_HAS_BLOCKED_JOINS JSS_FEATURE(17) /* a step ends a blocking and waits for more */
#define JSS_HAS_WAITS JSS_FEATURE(18)
#define JSS_HAS_LOTS JSS_FEATURE(19)
#define JSS_HAS_MAX_WAITS JSS_FEATURE(20)
#define JSS_HAS_LATEST_TIMES JSS_FEATURE(21) /* latest starts, or deadlines */
#define JSS_HAS_STATIONS JSS_FEATURE(22)     /* that can be full */
#define JSS_HAS_OPEN_STATIONS JSS_FEATURE(23)
#define JSS_HAS_OWN_SETUPS JSS_FEATURE(24) /* implies JSS_HAS_SETUP_TIMES */
#define JSS_HAS_OWN_COSTS JSS_FEATURE(25)
#define JSS_HAS_UNBROKEN_WORK JSS_FEATURE(26) /* that may not pause across a resumable downtime */

/* People, tools and ovens. The three after the first imply it. */
#define JSS_HAS_NEEDS JSS_FEATURE(27)
#define JSS_HAS_CREWS JSS_FEATURE(28) /* a resource of more than one */
#define JSS_HAS_ABSENCES JSS_FEATURE(29)
#define JSS_HAS_OWN_PACES JSS_FEATURE(30) /* a duration that depends on who does the work */
#define JSS_HAS_BATCHES JSS_FEATURE(31)

/* An item that can keep a step waiting. */
#define JSS_HAS_MATERIAL JSS_FEATURE(32)

#define JSS_HAS_FORBIDDEN JSS_FEATURE(33) /* changeovers; implies JSS_HAS_SETUP_COSTS */

/* Both imply JSS_HAS_NEEDS. Handover relaxes a problem, so no bound may keep a step with one
 * person. */
#define JSS_HAS_HANDOVER JSS_FEATURE(34)
#define JSS_HAS_STARTERS JSS_FEATURE(35) /* needs during the start */

#define JSS_HAS_SETUPS (JSS_HAS_SETUP_TIMES | JSS_HAS_SETUP_COSTS)

/* Whether jss_setup() can be anything but nothing. */
#define JSS_HAS_SETUPS_OR_COSTS (JSS_HAS_SETUPS | JSS_HAS_OWN_COSTS)

/* The rules that a schedule can break by being late. */
#define JSS_HAS_LIMITS (JSS_HAS_MAX_WAITS | JSS_HAS_LATEST_TIMES)

/* With these a search may have timetables, and yet no schedule. */
#define JSS_HAS_HARD_LIMITS (JSS_HAS_LIMITS | JSS_HAS_FORBIDDEN)

/* With these the queues do not settle the times, and a timetable has teams and setup starts. */
#define JSS_HAS_TEAMS (JSS_HAS_NEEDS | JSS_HAS_BATCHES)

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

/* People, tools and ovens, which is closed as well. */
#define JSS_RESOURCE_FEATURES                                                                      \
    (JSS_ROUTING_FEATURES | JSS_HAS_TEAMS | JSS_HAS_CREWS | JSS_HAS_ABSENCES | JSS_HAS_OWN_PACES)

#define JSS_RESOURCE_BUT(features) (JSS_RESOURCE_FEATURES & ~(JssFeatures)(features))

/* And so is material. It only holds steps back, so a bound that ignores it is true. */
#define JSS_MATERIAL_FEATURES (JSS_RESOURCE_FEATURES | JSS_HAS_MATERIAL)

/* And so are the rules of a whole factory. */
#define JSS_FACTORY_FEATURES                                                                       \
    (JSS_MATERIAL_FEATURES | JSS_HAS_FORBIDDEN | JSS_HAS_HANDOVER | JSS_HAS_STARTERS)

#define JSS_FACTORY_BUT(features) (JSS_FACTORY_FEATURES & ~(JssFeatures)(features))

/* All that have a name. This is for tests, and is no list to opt in with. */
JssFeatures jss_named_features(void);

/* For "a problem which has ...": one of the features. NULL only if there is none. */
const char *jss_feature_name(JssFeatures features);

#endif
