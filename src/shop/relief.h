/* Handover in a document's rows: who can stand in for whom, and whom its earlier run has when. */
#ifndef JSS_SHOP_RELIEF_H
#define JSS_SHOP_RELIEF_H

#include "shop/listed.h"

/* For two rows of one need. A row stands in for itself if any other could. */
bool jss_stands_in_for(const JssDocument *document, const JssNeedRow *row, const JssNeedRow *other);

/* The rows of the earlier run's jss_assignments for a need of a step, by time. */
static inline JssRange jss_planned_stints(const JssDocument *document, int64_t job, int64_t step,
                                          int64_t need)
{
    return jss_rows_range(jss_earlier_rows(document, JSS_ASSIGNMENTS), JSS_KEY(job, step, need));
}

/* The last of them to have begun by the time, or else the first. NULL if there are none. */
const JssAssignmentRow *jss_stint_at(const JssRows *assignments, JssRange stints, JssTime time);

static inline const JssAssignmentRow *jss_planned_stint(const JssDocument *document,
                                                        JssRange stints, JssTime time)
{
    return jss_stint_at(jss_earlier_rows(document, JSS_ASSIGNMENTS), stints, time);
}

/* One from before 2.0 has no times, and lasts for ever. */
static inline JssSpan jss_span_of_stint(const JssAssignmentRow *stint)
{
    return (JssSpan){jss_within_reach(stint->start_time),
                     jss_within_reach(stint->end_time == JSS_NULL ? INT64_MAX : stint->end_time)};
}

#endif
