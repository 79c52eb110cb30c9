/* A run from end to end: bounds, a method, the tidy-up and the checker. */
#ifndef JSS_SOLVE_SOLVE_H
#define JSS_SOLVE_SOLVE_H

#include "check/check.h"
#include "search/run/search.h"

typedef enum JssStatus {
    JSS_OPTIMAL,
    JSS_FEASIBLE,
    JSS_INFEASIBLE,
    JSS_UNKNOWN
} JssStatus;

typedef struct JssResult {
    JssStatus status;
    JssValue value; /* JSS_NO_VALUE without a schedule */
    JssValue bound; /* JSS_NO_VALUE if there can be none */
    int64_t iterations;
    const JssPriceRun *prices;
    int price_count;

    /* The checker has accepted these, and found `value` for them. */
    JssRows plan;
    JssRows assignments;
    JssRows job_results;
    JssWide setup_cost; /* in ten-thousandths, as the next is */
    JssWide operation_cost;
    JssValue move_cost; /* the part of the value that is not the document's; see calm.h */

    /* Without a schedule: the limits that the closest timetable broke. */
    const JssViolation *broken_limits;
    int broken_limit_count;
} JssResult;

/* Refuses a problem that the method does not accept. */
void jss_require_accepted(JssHost *host, const JssProblem *problem, const JssSettings *settings);

/* Sets the deadlines so that jss_solve() returns by `end`. */
void jss_set_deadlines(JssHost *host, const JssProblem *problem, JssSettings *settings, double end);

/* A search with all that a method needs. */
JssSearch *jss_begin_search(JssHost *host, const JssProblem *problem, const JssSettings *settings);

/*
 * Solves within the deadlines, though it always tries for a first schedule. If the document has
 * JSS_SCHEDULE rows, they are the warm start.
 */
JssResult jss_solve(const JssDocument *document, const JssProblem *problem,
                    const JssSettings *settings);

/* The same without a search: the warm start, as far as it fits. There may be no schedule. */
JssResult jss_mend_warm_start(const JssDocument *document, const JssProblem *problem,
                              const JssSettings *settings);

/* Has the checker accept a result's plan, and sets all that follows from that and its bound. */
void jss_appraise(const JssDocument *document, const JssProblem *problem, JssResult *result);

/* Another process's share of that search, whose finds go to the host. */
void jss_help_solve(JssHost *host, const JssProblem *problem, const JssSettings *settings,
                    bool is_warm);

#endif
