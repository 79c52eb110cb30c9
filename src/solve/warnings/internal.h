/* What the files behind warnings.h share. */
#ifndef JSS_SOLVE_WARNINGS_INTERNAL_H
#define JSS_SOLVE_WARNINGS_INTERNAL_H

#include "schedule/alone.h"
#include "solve/warnings/warnings.h"

typedef struct JssWarner {
    JssHost *host;
    const JssDocument *document;
    const JssProblem *problem;
    JssAftermath aftermath;
    JssRoutes routes;
    const JssRows *plan; /* NULL without a schedule; its rows are the routes' steps */
    JssAlone alone;      /* only without one */
    JssWarnings warnings;
} JssWarner;

/* What a warning is about. Each may be JSS_NULL. */
typedef struct JssTopic {
    int64_t job;
    int64_t step;
    int64_t machine;
    JssTime ticks;
} JssTopic;

#define JSS_NO_TOPIC ((JssTopic){JSS_NULL, JSS_NULL, JSS_NULL, JSS_NULL})

#define JSS_WARN(warner, kind, topic, ...)                                                         \
    jss_warn(warner, kind, topic, jss_format((warner)->host, __VA_ARGS__))

static inline void jss_warn(JssWarner *warner, const char *kind, JssTopic topic,
                            const char *message)
{
    JSS_PUSH(warner->host, warner->warnings,
             (JssFinding){kind, topic.job, topic.step, topic.machine, message, topic.ticks, false});
    jss_work(warner->host, 256);
}

/* An open step's row of the plan. Without one, it is the earliest end that the step has alone. */
JssScheduleRow jss_expected_row(const JssWarner *warner, int step);

/* calendar_warnings.c */
void jss_warn_of_calendars(JssWarner *warner);

/* material_warnings.c */
void jss_warn_of_left_out(JssWarner *warner);
void jss_warn_of_material(JssWarner *warner);

/* changeover_warnings.c */
void jss_warn_of_changeovers(JssWarner *warner);

/* fact_warnings.c */
void jss_warn_of_facts(JssWarner *warner);

#endif
