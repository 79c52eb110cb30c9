/*
 * The checker: judges rows of jss_schedule against a document.
 *
 * It reads nothing but the document's rows and shares no code with the problem or the timing, so
 * a fault in those cannot hide from it. The rows may hold any numbers at all.
 */
#ifndef JSS_SCHEDULE_CHECK_H
#define JSS_SCHEDULE_CHECK_H

#include "model/document.h"

typedef enum JssRule {
    JSS_RULE_ROUTE,
    JSS_RULE_RELEASE,
    JSS_RULE_STEP_ORDER,
    JSS_RULE_PRECEDENCE,
    JSS_RULE_DURATION,
    JSS_RULE_MACHINE,
    JSS_RULE_BLOCKING,
    JSS_RULE_SWAP,
    JSS_RULE_SETUP,
    JSS_RULE_DOWNTIME,
    JSS_RULE_FIXED,
    JSS_RULE_COUNT
} JssRule;

extern const char *const jss_rule_names[JSS_RULE_COUNT];

typedef struct JssViolation {
    int64_t job; /* cells of the document; machine may be JSS_NULL */
    int64_t step;
    int64_t machine;
    JssRule rule;
    const char *detail;
} JssViolation;

typedef struct JssVerdict {
    JssViolation *violations;
    int violation_count;
    JssWide setup_cost; /* in ten-thousandths */
} JssVerdict;

/* `plan` is sorted by job and step, and its names are the document's. */
JssVerdict jss_check(const JssDocument *document, const JssRows *plan);

/* As a sentence that names the job and the step. */
const char *jss_describe_violation(const JssDocument *document, const JssViolation *violation);

/* For jss_sort() on an array of JssScheduleRow: by machine and seq. */
bool jss_is_queued_earlier(const void *context, int32_t a, int32_t b);

/* The job term of the objective, in ten-thousandths, for a problem known not to overflow. */
JssWide jss_job_term(const JssDocument *document, const JssRows *job_results);

#endif
