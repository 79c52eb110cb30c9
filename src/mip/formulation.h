/*
 * A problem as a mixed-integer program. All formulations share the times, the choices of
 * machines and the objective, and differ in how they order each machine's operations.
 *
 * Every big M comes from time windows, and those from a limit on the value. An optimal schedule
 * starts each operation at a sum of the problem's own times, so the program counts in their
 * greatest common divisor, and a value can only be a multiple of `grain`.
 */
#ifndef JSS_MIP_FORMULATION_H
#define JSS_MIP_FORMULATION_H

#include "base/array.h"
#include "mip/program.h"
#include "schedule/alone.h"
#include "schedule/schedule.h"
#include "schedule/team.h"

/*
 * For precedence variables: what may differ from a schedule. Operations outside its queues stay
 * out.
 */
typedef struct JssFreedom {
    const JssSchedule *base;
    const bool *is_free;  /* by operation: may take any machine and place */
    const bool *is_loose; /* may change order with others that are loose */
    int radius;       /* others may change order with those less than this many positions away */
    int kept_machine; /* on which the radius is 0, or JSS_NONE */
} JssFreedom;

/* A column plus a constant. */
typedef struct JssMoment {
    int32_t column;
    double offset;
} JssMoment;

/* A precedence variable: `literal` says that choice `first` runs before choice `second`. */
typedef struct JssPair {
    int32_t first;
    int32_t second;
    JssBinary literal;
} JssPair;

/* A choice with one of its teams. */
typedef struct JssStaffing {
    JssTeamCode team;
    int32_t choice;
    JssBinary literal;
} JssStaffing;

/* The columns of a setup that takes a resource; all 0 for any other. */
typedef struct JssSetupColumns {
    int32_t start;
    int32_t end;
    JssBinary takes_time;
} JssSetupColumns;

typedef struct JssFormulation {
    JssProgram *program;
    const JssProblem *problem;
    const JssFreedom *freedom; /* or NULL */
    JssAlone alone;
    JssTime origin; /* the tick at which a time column is 0 */
    JssTime step;   /* divides all times */
    double tick;    /* ticks in a time column's unit */
    JssValue grain; /* divides all values */
    double worth;   /* the value of the objective's unit */
    double margin;  /* by which GLPK's tolerances could overstate the objective */

    JssTime *latest_starts; /* by choice */
    JssBinary *uses;        /* by choice */
    JssMoment *starts;      /* by operation */
    JssMoment *ends;
    int32_t *turns;      /* by operation: a column that orders steps of no duration, or 0 */
    int32_t *swap_ranks; /* by operation: a column that rises along every chain of blocking, or 0 */
    int32_t *job_costs;  /* by job: a column */
    JssSetupColumns *setups;          /* by operation */
    JSS_ARRAY(JssStaffing) staffings; /* an operation's stand together; none without needs */
    JssPair *pairs;
    int pair_count;
    int pair_capacity;
} JssFormulation;

/* How a formulation keeps the operations of a machine apart. It gets the machine's open choices. */
typedef struct JssFormulationKind {
    void (*begin)(JssFormulation *formulation); /* before any machine; may be NULL */
    void (*order)(JssFormulation *formulation, int machine, const int32_t *choices, int count);

    /* Its coefficients, given those that precedence variables would have. */
    double (*size)(const JssFormulation *formulation, const int32_t *choices, int count,
                   double by_precedence);
} JssFormulationKind;

extern const JssFormulationKind jss_precedence_variables;

#define JSS_FORMULATION_FEATURES                                                                   \
    (JSS_RESOURCE_BUT(JSS_HAS_CREWS | JSS_HAS_ABSENCES | JSS_HAS_BATCHES) | JSS_HAS_FORBIDDEN)

/* What else about the problem's needs no program can have, or NULL. */
const char *jss_needs_obstacle(const JssProblem *problem);

/* The largest unit that measures every value of a schedule. */
JssValue jss_value_grain(JssHost *host, const JssProblem *problem);

/* At most how many coefficients the program would have, without building it. */
double jss_formulation_size(JssHost *host, const JssProblem *problem,
                            const JssFormulationKind *kind, JssValue limit,
                            const JssFreedom *freedom);

/* A program that has an optimal schedule as a solution, if its value is at most `limit`. */
JssFormulation *jss_formulate(JssHost *host, const JssProblem *problem,
                              const JssFormulationKind *kind, JssValue limit,
                              const JssFreedom *freedom);

/* Adds a row that cuts off every solution above the limit. */
void jss_cut_off(JssFormulation *formulation, JssValue limit);

/* The value that a bound on the program's objective proves, allowing for the tolerances. */
JssValue jss_proved_value(const JssFormulation *formulation, double bound);

/*
 * Takes the machines and orders from a solution, which the caller retimes in integers. Where those
 * may be too little, it has times too, and a value that makes jss_schedule_load() heed them.
 * With teams it is a sketch for jss_replay().
 */
void jss_decode(const JssFormulation *formulation, const double *values, JssTimetable *timetable);

#endif
