/* The checker's rules for actuals: they are copied, and running steps get what is left of them. */
#include "base/sort.h"
#include "check/internal.h"

static void check_copy(JssChecker *checker, int i)
{
    const JssScheduleRow *row = &checker->rows[i];
    const JssActualRow *actual = checker->steps[i].actual;

    if (actual->machine != row->machine || actual->start_time != row->start_time)
        JSS_REPORT(checker, row, JSS_RULE_ACTUAL, "has begun on machine \"%s\" at %" PRId64,
                   jss_checked_name(checker, actual->machine), actual->start_time);
    else if (actual->end_time != JSS_NULL && actual->end_time != row->end_time)
        JSS_REPORT(checker, row, JSS_RULE_ACTUAL, "has ended at %" PRId64, actual->end_time);
}

/* What a running step has left of a duration, unless it says so itself. */
static int64_t work_left(JssChecker *checker, int i, int64_t duration)
{
    const JssActualRow *actual = checker->steps[i].actual;
    int64_t now = jss_checked_resumption(checker, i);
    int64_t start = checker->rows[i].start_time;

    if (actual->remaining == JSS_NULL)
        return jss_max(1,
                       jss_saturated(duration - jss_checked_work(checker, i, false, start, now)));
    if (actual->reported_at == JSS_NULL || actual->reported_at >= now)
        return actual->remaining;
    return jss_max(0, jss_saturated(actual->remaining -
                                    jss_checked_work(checker, i, false,
                                                     jss_max(start, actual->reported_at), now)));
}

static int64_t pace_of(const JssChecker *checker, int i)
{
    int64_t pace = JSS_NULL;

    for (int at = checker->steps[i].taken.first; at < checker->steps[i].taken.end; at++)
        pace = jss_max(pace, jss_taken_need(checker, at)->duration);
    return pace == JSS_NULL ? jss_checked_operation(checker, i)->duration : pace;
}

/*
 * It can go on at `from`, or later if it may have had to wait for room. A load may take longer. A
 * run of 1.1 has it go at its operation's pace, whoever is on it.
 */
static void check_running(JssChecker *checker, int i, int64_t from, bool may_wait)
{
    const JssScheduleRow *row = &checker->rows[i];
    JssCheckedStep *step = &checker->steps[i];
    JssWide worked =
        jss_checked_work(checker, i, false, row->start_time, jss_checked_resumption(checker, i));
    int64_t left = work_left(checker, i, jss_checked_operation(checker, i)->duration);
    JssWide gets = jss_checked_work(checker, i, false, from, row->end_time);

    if (row->duration - worked != left)
        left = work_left(checker, i, pace_of(checker, i));
    step->work = left;
    if (jss_document_machine(checker->document, row->machine)->in_batches)
        step->work = jss_max(left, jss_saturated(row->duration - worked));
    if (gets < step->work || (gets > left && !may_wait))
        JSS_REPORT(checker, row, JSS_RULE_ACTUAL,
                   "is running, and does not get the %" PRId64 " that are left between %" PRId64
                   " and %" PRId64,
                   left, from, row->end_time);
}

static bool began_earlier(const void *context, int32_t a, int32_t b)
{
    const JssScheduleRow *rows = context;

    return rows[a].machine != rows[b].machine ? rows[a].machine < rows[b].machine
                                              : rows[a].start_time < rows[b].start_time;
}

void jss_check_actuals(JssChecker *checker)
{
    int32_t *running = JSS_NEW(checker->host, int32_t, checker->plan->count);
    int count = 0;

    for (int i = 0; i < checker->plan->count; i++) {
        if (checker->steps[i].actual)
            check_copy(checker, i);
        if (jss_checked_is_running(checker, i) && checker->planned[i] != JSS_NONE)
            running[count++] = i;
    }
    jss_sort(checker->host, running, count, began_earlier, checker->rows);
    for (int at = 0; at < count; at++) {
        const JssScheduleRow *row = &checker->rows[running[at]];
        const JssScheduleRow *before = at > 0 ? &checker->rows[running[at - 1]] : NULL;
        const JssMachineRow *machine = jss_document_machine(checker->document, row->machine);
        bool is_single = machine->capacity == 1 && !machine->in_batches;
        bool is_first = before == NULL || before->machine != row->machine;
        int64_t from =
            jss_max(machine->available_from, jss_checked_resumption(checker, running[at]));

        check_running(checker, running[at],
                      is_single && !is_first ? jss_max(from, before->end_time) : from,
                      machine->in_batches || (!is_single && !is_first));
    }
}
