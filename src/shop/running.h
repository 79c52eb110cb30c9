/* What the timing of running steps (running.c) and their handover (successors.c) share. */
#ifndef JSS_SHOP_RUNNING_H
#define JSS_SHOP_RUNNING_H

#include "shop/facts.h"

static const JssSpan jss_all_along = {-4 * JSS_MAX_TIME, 4 * JSS_MAX_TIME};

/* What is known of a resource once a running step could use it. */
typedef struct JssCandidacy {
    JssStays absences;
    JssCalendar calendar;
    double demand;   /* from all running steps; one with several candidates counts in part */
    int skill_count; /* its rows of jss_needs */
    double work;     /* that operations have for it; one with several candidates counts in part */
} JssCandidacy;

typedef struct JssTimer {
    JssHost *host;
    const JssDocument *document;
    JssFacts *facts;
    JssTime now;
    JssCandidacy *candidacies; /* by row of jss_resources */
    bool has_weighed_work;

    /* Of the machine in hand. */
    const JssMachineRow *machine;
    JssCalendar downtimes;
} JssTimer;

/* A running step while its team is chosen. */
typedef struct JssManning {
    JssFact fact;
    JssCalendar hours;
    int64_t pace;           /* the longest duration that its team has, or JSS_NULL */
    int64_t least_duration; /* without one: its own, or the least that a dropped guess might have */
    int first_need;
} JssManning;

static inline JssCandidacy *jss_candidacy_of(const JssTimer *timer, const JssNeedRow *need)
{
    return &timer->candidacies[timer->document->resource_rows[need->resource]];
}

static inline JssStays *jss_takes_of(const JssTimer *timer, const JssNeedRow *need)
{
    return &timer->facts->takes[timer->document->resource_rows[need->resource]];
}

/* Sets all that follows from its turn, for the hours in which it works and its team's pace. */
void jss_time_step(const JssTimer *timer, JssFact *fact, JssCalendar hours, int64_t pace);

/* Whether the step would ever have more of the resource than the others leave it. */
bool jss_is_short(const JssTimer *timer, const JssFact *fact, JssCalendar hours,
                  const JssNeedRow *need, JssSpan stint);

/* In the run that the document holds. */
bool jss_had_it(const JssDocument *document, const JssFact *fact, const JssNeedRow *need);

/* Whether the step's earlier needs leave enough of the resource for this one. */
bool jss_is_left(const JssTimer *timer, const JssManning *staffing, const JssNeedRow *need);

bool jss_can_hand_over(const JssTimer *timer, JssRange rows, const JssNeedRow *holder);

/*
 * Adds the stints of a need to the facts, and returns the step's hours with them. If the floor has
 * said who it is, the chosen one has the step now, even if no past can be told that fits.
 */
JssCalendar jss_find_stints(JssTimer *timer, const JssManning *staffing, int number, JssRange rows,
                            const JssNeedRow *chosen, bool is_known);

#endif
