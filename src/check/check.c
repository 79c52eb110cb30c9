/* The checker from end to end, and what its parts look up. */
#include "check/internal.h"

const char *const jss_rule_names[JSS_RULE_COUNT] = {
    [JSS_RULE_ROUTE] = "route",
    [JSS_RULE_RELEASE] = "release",
    [JSS_RULE_STEP_ORDER] = "step_order",
    [JSS_RULE_PRECEDENCE] = "precedence",
    [JSS_RULE_DURATION] = "duration",
    [JSS_RULE_MACHINE] = "machine",
    [JSS_RULE_BLOCKING] = "blocking",
    [JSS_RULE_SWAP] = "swap",
    [JSS_RULE_SETUP] = "setup",
    [JSS_RULE_DOWNTIME] = "downtime",
    [JSS_RULE_FIXED] = "fixed",
    [JSS_RULE_LOTS] = "lots",
    [JSS_RULE_CAPACITY] = "capacity",
    [JSS_RULE_PIN] = "pin",
    [JSS_RULE_NEED] = "need",
    [JSS_RULE_RESOURCE] = "resource",
    [JSS_RULE_BATCH] = "batch",
    [JSS_RULE_ACTUAL] = "actual",
    [JSS_RULE_MATERIAL] = "material",
    [JSS_RULE_CHANGEOVER] = "changeover",
    [JSS_RULE_MAX_WAIT] = "max_wait",
    [JSS_RULE_LATEST_START] = "latest_start",
    [JSS_RULE_DEADLINE] = "deadline",
};

void jss_report_violation(JssChecker *checker, JssViolation violation)
{
    JssVerdict *verdict = &checker->verdict;

    if (verdict->violation_count == checker->capacity) {
        checker->capacity *= 2;
        verdict->violations = jss_resize(checker->host, verdict->violations,
                                         (size_t)checker->capacity, sizeof violation);
    }
    verdict->violations[verdict->violation_count++] = violation;
    jss_work(checker->host, 64);
}

/* On a machine that its route lacks, an actual counts as the shortest of its step's rows. */
static void match_actual(JssChecker *checker, int i)
{
    const JssScheduleRow *row = &checker->rows[i];
    const JssRows *actuals = jss_checked_table(checker, JSS_ACTUALS);
    const JssRows *operations = jss_checked_table(checker, JSS_OPERATIONS);
    int found = jss_rows_find(actuals, JSS_KEY(row->job, row->step));

    checker->steps[i].setup_left = JSS_NULL;
    if (found == JSS_NONE)
        return;
    if (actuals->actuals[found].start_time == JSS_NULL) {
        if (actuals->actuals[found].machine == row->machine)
            checker->steps[i].setup_left = actuals->actuals[found].remaining;
        return;
    }
    checker->steps[i].actual = &actuals->actuals[found];
    checker->fixed[i] = JSS_NONE;
    if (checker->planned[i] != JSS_NONE || actuals->actuals[found].machine != row->machine)
        return;

    JssRange own = jss_rows_range(operations, JSS_KEY(row->job, row->step));

    for (int r = own.first; r < own.end; r++)
        if (r == own.first ||
            operations->operations[r].duration < jss_checked_operation(checker, i)->duration)
            checker->planned[i] = r;
}

static void match_routes(JssChecker *checker)
{
    const JssRows *operations = jss_checked_table(checker, JSS_OPERATIONS);

    for (int i = 0; i < checker->plan->count; i++) {
        const JssScheduleRow *row = &checker->rows[i];

        checker->planned[i] = jss_rows_find(operations, JSS_KEY(row->job, row->step, row->machine));
        checker->fixed[i] = jss_rows_find(jss_checked_table(checker, JSS_FIXED_OPERATIONS),
                                          JSS_KEY(row->job, row->step));
        match_actual(checker, i);
        if (i > 0 && row[-1].job == row->job && row[-1].step == row->step)
            JSS_REPORT(checker, row, JSS_RULE_ROUTE, "is scheduled twice");
        if (checker->planned[i] == JSS_NONE)
            JSS_REPORT(checker, row, JSS_RULE_ROUTE, "%s",
                       jss_rows_find(operations, JSS_KEY(row->job, row->step)) == JSS_NONE
                           ? "is not in jss_operations"
                           : "cannot run on this machine");
        jss_work(checker->host, 32);
    }
    for (int i = 0; i < operations->count; i++) {
        const JssOperationRow *row = &operations->operations[i];
        bool is_alternative = i > 0 && row[-1].job == row->job && row[-1].step == row->step;

        if (!is_alternative &&
            jss_rows_find(checker->plan, JSS_KEY(row->job, row->step)) == JSS_NONE)
            jss_report_violation(checker,
                                 (JssViolation){row->job, row->step, JSS_NULL, JSS_RULE_ROUTE,
                                                "is not scheduled", 0, JSS_NULL});
        jss_work(checker->host, 16);
    }
}

/* Lists the rows that row i follows. A step that the plan lacks has been reported already. */
static void list_follows(JssChecker *checker, int i)
{
    const JssScheduleRow *row = &checker->rows[i];
    int64_t follows = checker->steps[i].terms->follows;
    const char *list = follows == JSS_NULL ? "" : jss_checked_name(checker, follows);

    if (follows == JSS_NULL && i > 0 && row[-1].job == row->job)
        JSS_PUSH(checker->host, checker->follows, i - 1);
    for (int64_t step = 0; jss_next_listed_step(&list, &step);) {
        int before = jss_rows_find(checker->plan, JSS_KEY(row->job, step));

        if (before != JSS_NONE && before < i)
            JSS_PUSH(checker->host, checker->follows, before);
        jss_work(checker->host, 16);
    }
}

static void link_steps(JssChecker *checker)
{
    for (int i = 0; i < checker->plan->count; i++) {
        JssCheckedStep *step = &checker->steps[i];

        step->terms =
            jss_document_step(checker->document, checker->rows[i].job, checker->rows[i].step);
        step->follower = step->last_follower = JSS_NONE;
        step->behind = JSS_NULL;
        step->follows.first = checker->follows.count;
        list_follows(checker, i);
        step->follows.end = checker->follows.count;
        for (int at = step->follows.first; at < step->follows.end; at++) {
            JssCheckedStep *before = &checker->steps[checker->follows.items[at]];

            before->follower = before->follower == JSS_NONE ? i : before->follower;
            before->last_follower = i;
            before->has_open_follower |= !jss_checked_is_fact(checker, i);
            if (step->actual)
                step->behind = jss_max(step->behind, before->behind);
            if (step->actual && !(before->actual && before->terms->lots > 1))
                step->behind =
                    jss_max(step->behind, checker->rows[checker->follows.items[at]].end_time);
        }
        jss_work(checker->host, 8);
    }
}

JssVerdict jss_check(const JssDocument *document, const JssRows *plan, const JssRows *assignments)
{
    JssHost *host = document->host;
    JssChecker checker = {.host = host,
                          .document = document,
                          .plan = plan,
                          .rows = plan->schedule,
                          .assignments = assignments,
                          .capacity = 8};

    checker.verdict.violations = JSS_NEW(host, JssViolation, checker.capacity);
    checker.planned = jss_alloc_indexes(host, plan->count);
    checker.fixed = jss_alloc_indexes(host, plan->count);
    checker.waits_for = jss_alloc_indexes(host, plan->count);
    checker.steps = JSS_NEW(host, JssCheckedStep, plan->count);
    checker.follows.items = JSS_NEW(host, int32_t, 0);
    checker.taken.items = JSS_NEW(host, JssTaken, 0);

    jss_index_times_off(&checker);
    jss_index_families(&checker);
    match_routes(&checker);
    link_steps(&checker);
    jss_check_needs(&checker);
    jss_check_actuals(&checker);
    jss_check_steps(&checker);
    jss_check_machines(&checker);
    jss_check_resources(&checker);
    jss_check_material(&checker);
    return checker.verdict;
}

const JssViolation *jss_first_fault(const JssVerdict *verdict)
{
    for (int i = 0; i < verdict->violation_count; i++)
        if (verdict->violations[i].miss == 0)
            return &verdict->violations[i];
    return NULL;
}

const char *jss_describe_violation(const JssDocument *document, const JssViolation *violation)
{
    return jss_format(document->host, "Step %" PRId64 " of job \"%s\" %s.", violation->step,
                      jss_document_text(document, violation->job), violation->detail);
}

static JssWide job_cost(const JssDocument *document, const JssJobResultRow *job)
{
    JssWide weight = job->weight;

    switch (document->objective) {
    case JSS_MAKESPAN:
        return (JssWide)JSS_AMOUNT_SCALE * job->completion_time;
    case JSS_WEIGHTED_TARDINESS:
        return weight * job->tardiness;
    case JSS_WEIGHTED_SQUARED_TARDINESS:
        return weight * job->tardiness * job->tardiness;
    case JSS_WEIGHTED_TARDY_JOBS:
        return weight * (job->tardiness > 0);
    case JSS_WEIGHTED_FLOW_TIME:
        return weight * (job->completion_time - jss_document_job(document, job->job)->release_time);
    default:
        return (JssWide)JSS_AMOUNT_SCALE * job->tardiness;
    }
}

JssWide jss_job_term(const JssDocument *document, const JssRows *job_results)
{
    bool takes_maximum =
        document->objective == JSS_MAKESPAN || document->objective == JSS_MAX_TARDINESS;
    JssWide total = 0;

    for (int i = 0; i < job_results->count; i++) {
        JssWide cost = job_cost(document, &job_results->job_results[i]);

        if (!takes_maximum)
            total += cost;
        else if (i == 0 || cost > total)
            total = cost;
    }
    return total;
}
