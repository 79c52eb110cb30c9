/*
 * The checker: judges rows of jss_schedule and jss_assignments against a document.
 *
 * It reads nothing but the document's rows and shares no code with the problem or the timing, so
 * a fault in those cannot hide from it. The rows may hold any numbers at all.
 */
#ifndef JSS_CHECK_CHECK_H
#define JSS_CHECK_CHECK_H

#include "document/document.h"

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
    JSS_RULE_LOTS,
    JSS_RULE_CAPACITY,
    JSS_RULE_PIN,
    JSS_RULE_NEED,
    JSS_RULE_RESOURCE,
    JSS_RULE_BATCH,
    JSS_RULE_ACTUAL,
    JSS_RULE_MATERIAL,

    /* The hard limits. */
    JSS_RULE_CHANGEOVER,
    JSS_RULE_MAX_WAIT,
    JSS_RULE_LATEST_START,
    JSS_RULE_DEADLINE,
    JSS_RULE_COUNT
} JssRule;

extern const char *const jss_rule_names[JSS_RULE_COUNT];

typedef struct JssViolation {
    int64_t job; /* cells of the document; machine may be JSS_NULL */
    int64_t step;
    int64_t machine;
    JssRule rule;
    const char *detail;
    JssTime miss;    /* by how much a limit is broken, 1 for a changeover; 0 for any other rule */
    int64_t awaited; /* the step after which a max_wait is broken */
} JssViolation;

typedef struct JssStretch {
    int64_t start;
    int64_t end;
} JssStretch;

/* Some of a resource is taken for a while: by a row of the plan, or with JSS_NONE by an absence. */
typedef struct JssUse {
    int64_t resource;
    int64_t need;
    JssStretch stretch;
    int64_t amount; /* in parts; see jss_parts_of() */
    int32_t row;
    int32_t load; /* the first row of its load */
    bool is_setup;
} JssUse;

typedef struct JssVerdict {
    JssViolation *violations;
    int violation_count;
    JssWide setup_cost; /* in ten-thousandths, as the next is */
    JssWide operation_cost;
    JssUse *uses; /* by resource; what a load takes is there once */
    int use_count;
} JssVerdict;

/* Both are sorted by their keys, and their names are the document's. */
JssVerdict jss_check(const JssDocument *document, const JssRows *plan, const JssRows *assignments);

/* The same for the run that the document holds. */
static inline JssVerdict jss_check_stored(const JssDocument *document)
{
    return jss_check(document, &document->tables[JSS_SCHEDULE], &document->tables[JSS_ASSIGNMENTS]);
}

/* The first violation that is not of a limit, or NULL. */
const JssViolation *jss_first_fault(const JssVerdict *verdict);

/* As a sentence that names the job and the step. */
const char *jss_describe_violation(const JssDocument *document, const JssViolation *violation);

/* For jss_sort() on an array of JssScheduleRow: by machine and seq. */
bool jss_is_queued_earlier(const void *context, int32_t a, int32_t b);

/* The job term of the objective, in ten-thousandths, for a problem known not to overflow. */
JssWide jss_job_term(const JssDocument *document, const JssRows *job_results);

#endif
