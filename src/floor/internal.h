/* What the files behind settle.h share. */
#ifndef JSS_FLOOR_INTERNAL_H
#define JSS_FLOOR_INTERNAL_H

#include "shop/changeovers.h"
#include "shop/routes.h"

typedef struct JssFloor {
    JssHost *host;
    JssDocument *document;
    JssRoutes routes; /* as they were before, with the facts of that time */
    JssTime now;
    JssActualRow *actuals;  /* by step; see jss_is_known() */
    JssCalendar *downtimes; /* by machine */
    JssCalendar *absences;  /* by resource */
    JssChangeovers changeovers;
    const bool *is_family; /* by name */
} JssFloor;

static inline bool jss_is_known(const JssActualRow *actual)
{
    return actual->machine != JSS_NULL;
}

static inline bool jss_is_running(const JssActualRow *actual)
{
    return jss_is_known(actual) && actual->start_time != JSS_NULL && actual->end_time == JSS_NULL;
}

static inline bool jss_is_setting_up(const JssActualRow *actual)
{
    return jss_is_known(actual) && actual->start_time == JSS_NULL;
}

static inline const JssOperationRow *jss_operation_under(const JssFloor *floor,
                                                         const JssActualRow *actual)
{
    return jss_listed_operation(floor->document, actual->job, actual->step, actual->machine, true);
}

/* The index of a step that may be gone with its job, or JSS_NONE. */
static inline int jss_find_any_step(const JssFloor *floor, int64_t job, int64_t step)
{
    return floor->document->job_rows[job] == JSS_NONE ? JSS_NONE
                                                      : jss_find_step(&floor->routes, job, step);
}

/* A step's setup or its work, with those who are known to be on it. */
typedef struct JssEffort {
    JssCalendar hours;
    JssTime work; /* the least that it can take with them */
} JssEffort;

/* effort.c. With `as_planned`, those of the earlier run are known too. */
JssEffort jss_effort_of(const JssFloor *floor, const JssActualRow *actual, bool is_setup,
                        bool as_planned);

/* The same file: adds the people of assumed steps, and needs for people who meet none. */
void jss_name_people(const JssFloor *floor);

/* pieces.c */
void jss_count_pieces(const JssFloor *floor);

/* setups.c: the first comes before anything is assumed, and the second after. */
void jss_find_hidden_setups(const JssFloor *floor);
void jss_settle_setups(const JssFloor *floor);

/* assumptions.c: takes over those of an earlier run, and lists those of this one. */
void jss_inherit_assumptions(const JssFloor *floor);
void jss_list_assumptions(const JssFloor *floor);

/* Has a machine remember a step that is assumed to have begun on it, and is gone from the input. */
void jss_remember_step(const JssFloor *floor, JssAssumptionRow row);

/* by_plan.c: ends what is assumed to go on and is due to, and begins what the plan has. */
void jss_go_by_plan(const JssFloor *floor);

#endif
