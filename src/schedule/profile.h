/* How much is taken of something over time, as a step function. */
#ifndef JSS_SCHEDULE_PROFILE_H
#define JSS_SCHEDULE_PROFILE_H

#include "shop/calendar.h"

/* Beyond every time, in either direction. */
#define JSS_FAR (INT64_MAX / 4)

typedef struct JssProfileStep {
    JssTime from;
    int64_t load;
} JssProfileStep;

/* The first step begins before every time, and one more after the last. Neighbours differ. */
typedef struct JssProfile {
    JssProfileStep *steps;
    int count;
    int capacity;
} JssProfile;

/* Empty. It grows as needed. */
JssProfile jss_profile_create(JssHost *host);

void jss_profile_clear(JssProfile *profile);
void jss_profile_copy(JssHost *host, JssProfile *to, const JssProfile *from);

/* A negative amount takes back what was added. */
void jss_profile_add(JssHost *host, JssProfile *profile, JssSpan span, int64_t amount);

static inline int jss_profile_step_at(const JssProfile *profile, JssTime time)
{
    int low = 0;

    for (int count = profile->count; count > 1; count -= count / 2)
        low += profile->steps[low + count / 2].from <= time ? count / 2 : 0;
    return low;
}

/* The first step that meets the span and has more than `most`, whole; empty if there is none. */
JssSpan jss_profile_crowd(JssHost *host, const JssProfile *profile, JssSpan span, int64_t most);

#endif
