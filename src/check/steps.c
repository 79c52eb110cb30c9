/* The checker's rules for one step: its work, its windows, and what it waits for. */
#include "check/internal.h"

/* For a row that keeps to its machine's downtimes, and whose pieces have been listed. */
static void check_absences(JssChecker *checker, int i)
{
    const JssScheduleRow *row = &checker->rows[i];
    const JssStretch *pieces = checker->pieces.items;
    int count = checker->pieces.count;

    if (row->end_time == row->start_time)
        return;
    if (count == 0 || pieces[0].start != row->start_time || pieces[count - 1].end != row->end_time)
        JSS_REPORT(checker, row, JSS_RULE_RESOURCE, "starts or ends while what it needs is absent");
    else if (count > 1 && !jss_checked_operation(checker, i)->may_pause)
        JSS_REPORT(checker, row, JSS_RULE_RESOURCE,
                   "may not pause across the absence from %" PRId64, pieces[0].end);
}

static void check_processing(JssChecker *checker, int i)
{
    const JssScheduleRow *row = &checker->rows[i];
    const JssOperationRow *operation = jss_checked_operation(checker, i);
    int64_t duration = checker->steps[i].work;
    int64_t start = row->start_time;
    int64_t end = row->end_time;
    JssRange near = jss_downtimes_near(checker, row->machine, start,
                                       jss_max(end, jss_saturated((JssWide)start + 1)));
    bool gets_work = jss_checked_work(checker, i, false, start, end) == duration;

    if (!gets_work)
        JSS_REPORT(checker, row, JSS_RULE_DURATION,
                   "does not get its duration of %" PRId64 " between %" PRId64 " and %" PRId64,
                   duration, start, end);
    for (int at = near.first; at < near.end; at++) {
        const JssDowntimeRow *down = &jss_checked_table(checker, JSS_DOWNTIMES)->downtimes[at];
        const char *fault = NULL;

        if (down->start_time <= start && start < down->end_time && duration > 0)
            fault = "starts in";
        else if (down->start_time < end && end <= down->end_time && end > start)
            fault = "ends in";
        else if (jss_max(start, down->start_time) >= jss_min(end, down->end_time))
            continue;
        else if (!down->resumable)
            fault = "is not resumable across";
        else if (!operation->may_pause)
            fault = "may not pause across";
        if (fault) {
            JSS_REPORT(checker, row, JSS_RULE_DOWNTIME,
                       "%s the downtime from %" PRId64 " to %" PRId64, fault, down->start_time,
                       down->end_time);
            return;
        }
    }
    if (gets_work)
        check_absences(checker, i);
}

static void check_limit(JssChecker *checker, const JssScheduleRow *row, JssRule rule, int64_t limit)
{
    bool is_end = rule == JSS_RULE_DEADLINE;
    int64_t time = is_end ? row->end_time : row->start_time;
    int64_t miss = jss_saturated((JssWide)time - limit);

    if (limit != JSS_NULL && miss > 0)
        JSS_REPORT_MISS(checker, row, rule, miss, JSS_NULL,
                        "%s at %" PRId64 ", which is %" PRId64 " after its %s of %" PRId64,
                        is_end ? "ends" : "starts", time, miss, jss_rule_names[rule], limit);
}

static void check_windows(JssChecker *checker, int i)
{
    const JssScheduleRow *row = &checker->rows[i];
    const JssStepRow *terms = checker->steps[i].terms;
    const JssJobRow *job = jss_document_job(checker->document, row->job);
    int64_t earliest = jss_document_settings(checker->document)->earliest_start;
    int64_t release = jss_max(jss_max(earliest, job->release_time), terms->earliest_start);

    if (row->start_time < release)
        JSS_REPORT(checker, row, JSS_RULE_RELEASE, "starts at %" PRId64 ", before %s %" PRId64,
                   row->start_time,
                   release == earliest            ? "earliest_start"
                   : release == job->release_time ? "its job's release_time"
                                                  : "its own earliest_start",
                   release);
    if (terms->machine != JSS_NULL && terms->machine != row->machine)
        JSS_REPORT(checker, row, JSS_RULE_PIN, "is pinned on machine \"%s\"",
                   jss_checked_name(checker, terms->machine));
    check_limit(checker, row, JSS_RULE_LATEST_START, terms->latest_start);
    if (!checker->steps[i].has_open_follower)
        check_limit(checker, row, JSS_RULE_DEADLINE, job->deadline);
}

static int64_t one_lot(const JssChecker *checker, int i, int64_t lots)
{
    int64_t duration = checker->steps[i].work;

    return duration / lots + (duration % lots != 0);
}

/*
 * The first lot has to have arrived at the start, and the last one in time to be worked on. The
 * hours of an actual's people are not known, so after one only what holds for any is checked.
 */
static void check_lots(JssChecker *checker, int before, int i, JssWide gap)
{
    const JssScheduleRow *row = &checker->rows[i];
    const JssScheduleRow *earlier = &checker->rows[before];
    int64_t lots = checker->steps[before].terms->lots;
    int64_t last_arrival = jss_saturated(earlier->end_time + gap);
    bool is_actual = checker->steps[before].actual;

    if (jss_checked_work(checker, before, false, earlier->start_time,
                         jss_saturated(row->start_time - gap)) <
        (is_actual ? 0 : one_lot(checker, before, lots)))
        JSS_REPORT(checker, row, JSS_RULE_LOTS,
                   "starts at %" PRId64 ", before the first lot arrives from step %" PRId64,
                   row->start_time, earlier->step);
    else if (!(is_actual && jss_checked_table(checker, JSS_NEEDS)->count > 0) &&
             jss_checked_work(checker, i, false, jss_max(last_arrival, row->start_time),
                              row->end_time) < one_lot(checker, i, lots))
        JSS_REPORT(checker, row, JSS_RULE_LOTS,
                   "ends at %" PRId64
                   ", too soon for the last lot, which arrives from step %" PRId64 " at %" PRId64,
                   row->end_time, earlier->step, last_arrival);
}

static void check_handover(JssChecker *checker, int before, int i)
{
    const JssScheduleRow *row = &checker->rows[i];
    const JssScheduleRow *earlier = &checker->rows[before];
    const JssStepRow *terms = checker->steps[i].terms;
    const JssMachineRow *sender = jss_document_machine(checker->document, earlier->machine);
    const JssRows *transports = jss_checked_table(checker, JSS_TRANSPORTS);
    int transport = jss_rows_find(transports, JSS_KEY(earlier->machine, row->machine));
    JssWide gap = (JssWide)terms->wait +
                  (transport == JSS_NONE ? 0 : transports->transports[transport].duration);
    int64_t waited = jss_saturated((JssWide)row->start_time - earlier->end_time);

    if (checker->steps[before].terms->lots > 1 && checker->planned[before] != JSS_NONE &&
        checker->fixed[before] == JSS_NONE && !sender->blocking && !sender->in_batches &&
        !jss_document_machine(checker->document, row->machine)->in_batches)
        check_lots(checker, before, i, gap);
    else if (waited < gap)
        JSS_REPORT(checker, row, JSS_RULE_STEP_ORDER,
                   "starts at %" PRId64 ", before the job arrives from step %" PRId64
                   " at %" PRId64,
                   row->start_time, earlier->step, jss_saturated(earlier->end_time + gap));
    if (row->start_time < checker->steps[before].behind)
        JSS_REPORT(checker, row, JSS_RULE_STEP_ORDER,
                   "starts at %" PRId64 ", before all that step %" PRId64
                   " follows has ended at %" PRId64,
                   row->start_time, earlier->step, checker->steps[before].behind);
    if (terms->max_wait != JSS_NULL && waited > terms->max_wait)
        JSS_REPORT_MISS(checker, row, JSS_RULE_MAX_WAIT, waited - terms->max_wait, earlier->step,
                        "waits %" PRId64 " after step %" PRId64 ", which is %" PRId64
                        " more than its max_wait of %" PRId64,
                        waited, earlier->step, waited - terms->max_wait, terms->max_wait);
    jss_work(checker->host, 16);
}

/* A running step is let off its machine if it would be stuck there. */
static bool holds_machine(const JssChecker *checker, int i)
{
    const JssScheduleRow *row = &checker->rows[i];
    const JssCheckedStep *step = &checker->steps[i];

    if (step->follower == JSS_NONE || checker->steps[step->follower].actual ||
        !jss_document_machine(checker->document, row->machine)->blocking)
        return false;
    return step->actual == NULL ||
           (jss_checked_is_running(checker, i) && row->leave_time != row->end_time);
}

static void check_row(JssChecker *checker, int i)
{
    const JssScheduleRow *row = &checker->rows[i];
    const JssCheckedStep *step = &checker->steps[i];
    bool holds = holds_machine(checker, i);
    int64_t leave = holds ? checker->rows[step->follower].start_time : row->end_time;

    if (holds && step->last_follower != step->follower)
        JSS_REPORT(checker, row, JSS_RULE_BLOCKING,
                   "has several followers, and its machine blocks");
    else if (row->leave_time != leave)
        JSS_REPORT(checker, row, JSS_RULE_BLOCKING,
                   "leaves at %" PRId64 ", not when %s at %" PRId64, row->leave_time,
                   holds ? "its next step starts" : "it ends", leave);
    if (checker->fixed[i] != JSS_NONE) {
        const JssFixedRow *fixed =
            &jss_checked_table(checker, JSS_FIXED_OPERATIONS)->fixed[checker->fixed[i]];

        if (fixed->machine != row->machine || fixed->start_time != row->start_time ||
            fixed->end_time != row->end_time)
            JSS_REPORT(checker, row, JSS_RULE_FIXED,
                       "is fixed on machine \"%s\" from %" PRId64 " to %" PRId64,
                       jss_checked_name(checker, fixed->machine), fixed->start_time,
                       fixed->end_time);
    }
    if (jss_checked_is_fact(checker, i))
        return;
    check_windows(checker, i);
    for (int at = step->follows.first; at < step->follows.end; at++)
        check_handover(checker, checker->follows.items[at], i);
    check_processing(checker, i);
    checker->verdict.operation_cost += jss_checked_operation(checker, i)->cost;
}

/* The rows of the job, or of its step if that is not null. */
static JssRange rows_of(const JssChecker *checker, int64_t job, int64_t step)
{
    return step == JSS_NULL ? jss_rows_range(checker->plan, JSS_KEY(job))
                            : jss_rows_range(checker->plan, JSS_KEY(job, step));
}

static void check_precedence(JssChecker *checker, const JssPrecedenceRow *link)
{
    JssRange before = rows_of(checker, link->before_job, link->before_step);
    JssRange after = rows_of(checker, link->after_job, link->after_step);
    int64_t ready = INT64_MIN;

    for (int i = before.first; i < before.end; i++)
        ready = jss_max(ready, jss_saturated((JssWide)checker->rows[i].end_time + link->lag));
    for (int i = after.first; i < after.end; i++)
        if ((link->after_step != JSS_NULL || jss_range_is_empty(checker->steps[i].follows)) &&
            !jss_checked_is_fact(checker, i) && checker->rows[i].start_time < ready)
            JSS_REPORT(checker, &checker->rows[i], JSS_RULE_PRECEDENCE,
                       "starts at %" PRId64 ", before job \"%s\" allows at %" PRId64,
                       checker->rows[i].start_time, jss_checked_name(checker, link->before_job),
                       ready);
    jss_work(checker->host, 32 + before.end - before.first + after.end - after.first);
}

void jss_check_steps(JssChecker *checker)
{
    const JssRows *precedences = jss_checked_table(checker, JSS_PRECEDENCES);

    for (int i = 0; i < checker->plan->count; i++)
        if (checker->planned[i] != JSS_NONE)
            check_row(checker, i);
    for (int i = 0; i < precedences->count; i++)
        check_precedence(checker, &precedences->precedences[i]);
}
