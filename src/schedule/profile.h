/* How much is taken of something over time, as a step function. */
#ifndef JSS_SCHEDULE_PROFILE_H
#define JSS_SCHEDULE_PROFILE_H

#include "model/calendar.h"

typedef struct JssProfileStep {
    JssTime from;
    int64_t load;
} JssProfileStep;

typedef struct JssProfile {
    JssProfileStep *steps; /* the first begins before every time; neighbours differ in load */
    int count;
} JssProfile;

/* Empty, with room for so many spans. */
JssProfile jss_profile_create(JssHost *host, int span_count);

void jss_profile_clear(JssProfile *profile);

/* A negative amount takes back what was added. */
void jss_profile_add(JssHost *host, JssProfile *profile, JssSpan span, int64_t amount);

/* The first step that meets the span and has more than `most`, whole; empty if there is none. */
JssSpan jss_profile_crowd(JssHost *host, const JssProfile *profile, JssSpan span, int64_t most);

#endif
