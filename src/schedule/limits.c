/*
 * Floors and the excess.
 *
 * A max_wait leads backward, so it is met in rounds: the step before is held back, all is retimed,
 * and that may stretch other waits. If the order allows no such times, the rounds would never end.
 * Then their floors are taken back, and the waits that are too long count as excess.
 */
#include <math.h>

#include "schedule/internal.h"

#define ROUNDS 8
#define NEW_ROUNDS 40 /* for queues that have just been loaded */
#define ATTEMPTS 4    /* each without one more wait, if there is an excess anyway */

/* Of operations, were each round of all attempts to retime them all. */
#define MOST_TIMINGS 300000

/* The penalty of a tick, next to what one costs the heaviest job. */
#define FIRST_RATE 8
#define LEAST_RATE 0.25
#define MOST_RATES 1e4 /* least ones, plus the whole value */
#define RATE_GROWTH 1.03
#define LARGEST_PENALTY 0x1p60

JssLimits *jss_limits_create(JssHost *host, const JssProblem *problem)
{
    JssLimits *limits = JSS_NEW(host, JssLimits, 1);
    JssOpSet *sets[] = {&limits->changed, &limits->seen, &limits->woken, &limits->raised,
                        &limits->given_up};
    double weight = 1;

    limits->states = JSS_NEW(host, JssLimitState, problem->op_count);
    limits->saved_states = JSS_NEW(host, JssLimitState, problem->op_count);
    limits->old_floors = JSS_NEW(host, JssTime, problem->op_count);
    for (int i = 0; i < JSS_LENGTH(sets); i++)
        *sets[i] = jss_op_set_create(host, problem->op_count);
    for (int j = 0; j < problem->job_count; j++)
        weight = fmax(weight, (double)problem->jobs[j].weight);
    limits->penalty_rate = FIRST_RATE * weight;
    limits->least_rate = LEAST_RATE * weight;
    return limits;
}

JssValue jss_penalty(const JssSchedule *schedule, JssTime excess)
{
    return (JssValue)ceil(fmin(LARGEST_PENALTY, jss_penalty_rate(schedule) * (double)excess));
}

void jss_set_value(JssSchedule *schedule)
{
    JssTimetable *timetable = &schedule->timetable;

    timetable->value = schedule->job_term + schedule->setup_term;
    if (JSS_UNLIKELY(timetable->excess > 0))
        timetable->value += jss_penalty(schedule, timetable->excess);
}

void jss_adapt_penalty(JssSchedule *schedule, int steps)
{
    JssLimits *limits = schedule->limits;

    if (limits == NULL)
        return;
    limits->penalty_rate *= pow(RATE_GROWTH, schedule->timetable.excess > 0 ? steps : -steps);
    limits->penalty_rate =
        fmax(limits->least_rate,
             fmin(limits->penalty_rate, MOST_RATES * limits->least_rate +
                                            (double)(schedule->job_term + schedule->setup_term)));
    jss_set_value(schedule);
}

double jss_penalty_rate(const JssSchedule *schedule)
{
    return schedule->limits ? schedule->limits->penalty_rate : 0;
}

int jss_next_broken_op(const JssSchedule *schedule, int from)
{
    int op = from;

    JSS_ASSERT(schedule->timetable.excess > 0);
    while (schedule->limits->states[op].excess == 0)
        op = op + 1 == schedule->problem->op_count ? 0 : op + 1;
    jss_work(schedule->host, (op < from ? schedule->problem->op_count : op - from) / 8);
    return op;
}

JssTime jss_schedule_floor(const JssSchedule *schedule, int op)
{
    return schedule->limits ? schedule->limits->states[op].floor : JSS_NO_TIME;
}

/* With setups, an earlier start on a station can be in the way of another operation. */
bool jss_may_have_floor(const JssProblem *problem, int op)
{
    if (!jss_has_floors(problem))
        return false;
    for (int c = problem->ops[op].first_choice; c < problem->ops[op].end_choice; c++) {
        const JssMachine *machine = &problem->machines[problem->choices[c].machine];

        if (machine->kind == JSS_STATION && machine->longest_setup > 0)
            return true;
    }
    for (int i = 0; i < jss_out_count(problem, op); i++) {
        JssLink link = jss_link_out(problem, op, i);

        if (link.is_route && problem->terms[link.op].max_wait != JSS_NEVER)
            return true;
    }
    return false;
}

void jss_set_floors(JssSchedule *schedule, const JssTimetable *timetable)
{
    const JssProblem *problem = schedule->problem;
    JssLimits *limits = schedule->limits;

    for (int op = 0; op < problem->op_count; op++) {
        limits->states[op] = (JssLimitState){JSS_NO_TIME, 0};
        if (timetable && jss_may_have_floor(problem, op))
            limits->states[op].floor =
                jss_min(jss_span(timetable, op).start, problem->latest_floor);
        jss_op_set_add(&limits->changed, op);
        jss_work(schedule->host, 1);
    }
    schedule->timetable.excess = 0;
}

static void set_floor(JssSchedule *schedule, int op, JssTime floor)
{
    JssLimits *limits = schedule->limits;

    limits->states[op].floor = floor;
    jss_op_set_add(&limits->changed, op);
    jss_op_set_add(&limits->woken, op);
}

void jss_drop_touched_floors(JssSchedule *schedule)
{
    for (int i = 0; i < schedule->touched.count; i++)
        if (jss_schedule_floor(schedule, schedule->touched.ops[i]) != JSS_NO_TIME)
            set_floor(schedule, schedule->touched.ops[i], JSS_NO_TIME);
    jss_op_set_clear(&schedule->limits->woken);
}

/* Returns whether there was anything to do. */
static bool time_woken(JssSchedule *schedule)
{
    JssOpSet *woken = &schedule->limits->woken;
    bool has_any = woken->count > 0;

    jss_time_ops(schedule, woken);
    jss_op_set_clear(woken);
    return has_any;
}

/* Whether something but `before` itself keeps op so late that `before` needs its floor. */
static bool needs_floor(const JssSchedule *schedule, int before, int op)
{
    const JssProblem *problem = schedule->problem;
    const JssTimetable *timetable = &schedule->timetable;
    JssTime arrival = jss_arrival(problem, timetable->choice[before], jss_span(timetable, before),
                                  timetable->choice[op]);

    return !schedule->limits->woken.has[op] &&
           jss_start(schedule, op) >
               jss_fit_from(schedule->host, problem, timetable->choice[op], arrival).start &&
           jss_schedule_floor(schedule, before) <=
               jss_start_for_end(problem, timetable->choice[before],
                                 jss_start(schedule, op) - problem->terms[op].max_wait);
}

static void drop_needless_floors(JssSchedule *schedule)
{
    const JssProblem *problem = schedule->problem;
    JssOpSet *seen = &schedule->limits->seen;

    for (int s = 0; s < seen->count; s++) {
        int op = seen->ops[s];

        for (int i = 0; problem->terms[op].max_wait != JSS_NEVER && i < jss_in_count(problem, op);
             i++) {
            JssLink link = jss_link_in(problem, op, i);

            if (link.is_route && jss_schedule_floor(schedule, link.op) != JSS_NO_TIME &&
                !needs_floor(schedule, link.op, op)) {
                set_floor(schedule, link.op, JSS_NO_TIME);
                jss_op_set_add(seen, link.op);
            }
        }
        jss_work(schedule->host, 2);
    }
}

/* Holds back the steps that op follows, if it is to start at `start`. Returns whether any was. */
static bool hold_back(JssSchedule *schedule, int op, JssTime start)
{
    const JssProblem *problem = schedule->problem;
    JssLimits *limits = schedule->limits;
    JssTime end = start - problem->terms[op].max_wait;
    bool has_raised = false;

    if (problem->terms[op].max_wait == JSS_NEVER || limits->given_up.has[op])
        return false;
    for (int i = 0; i < jss_in_count(problem, op); i++) {
        JssLink link = jss_link_in(problem, op, i);

        jss_work(schedule->host, 2);
        if (!link.is_route || jss_end(schedule, link.op) >= end)
            continue;

        JssTime floor = jss_start_for_end(problem, schedule->timetable.choice[link.op], end);

        if (floor <= jss_schedule_floor(schedule, link.op) || floor > problem->latest_floor)
            continue;
        if (!limits->raised.has[link.op])
            limits->old_floors[link.op] = jss_schedule_floor(schedule, link.op);
        jss_op_set_add(&limits->raised, link.op);
        set_floor(schedule, link.op, floor);
        has_raised = true;
    }
    return has_raised;
}

/* One round. Returns the first operation in the order that waited too long, or JSS_NONE. */
static int raise_floors(JssSchedule *schedule)
{
    const JssOpSet *seen = &schedule->limits->seen;
    int first = JSS_NONE;

    for (int s = seen->count - 1; s >= 0; s--) {
        int op = seen->ops[s];

        if (!hold_back(schedule, op, jss_start(schedule, op)))
            continue;
        if (first == JSS_NONE || schedule->rank[op] < schedule->rank[first])
            first = op;
        do
            op = schedule->problem->ops[op].previous;
        while (hold_back(schedule, op, jss_schedule_floor(schedule, op)));
    }
    return first;
}

/* Returns JSS_NONE, or a wait that could not be met; the floors are then as they were. */
static int meet_waits(JssSchedule *schedule, int rounds)
{
    JssLimits *limits = schedule->limits;
    int culprit = raise_floors(schedule);

    for (; culprit != JSS_NONE && rounds > 0; rounds--) {
        time_woken(schedule);
        culprit = raise_floors(schedule);
    }
    for (int i = 0; i < limits->raised.count && culprit != JSS_NONE; i++)
        set_floor(schedule, limits->raised.ops[i], limits->old_floors[limits->raised.ops[i]]);
    time_woken(schedule);
    jss_op_set_clear(&limits->raised);
    return culprit;
}

static void measure_excess(JssSchedule *schedule)
{
    JssLimits *limits = schedule->limits;
    JssTimetable *timetable = &schedule->timetable;

    for (int s = 0; s < limits->seen.count; s++) {
        int op = limits->seen.ops[s];
        JssTime excess = jss_excess(schedule->problem, timetable, op, jss_span(timetable, op));

        if (excess != limits->states[op].excess)
            jss_op_set_add(&limits->changed, op);
        timetable->excess += excess - limits->states[op].excess;
        limits->states[op].excess = excess;
        jss_work(schedule->host, 2);
    }
    jss_op_set_clear(&limits->seen);
}

void jss_heed_limits(JssSchedule *schedule, bool is_new)
{
    JssLimits *limits = schedule->limits;

    if (jss_has(schedule->problem, JSS_HAS_MAX_WAITS)) {
        int affordable = 1 + MOST_TIMINGS / (1 + schedule->problem->op_count);
        int rounds = is_new ? jss_clamp(affordable, 1, NEW_ROUNDS) : ROUNDS;
        int attempts = is_new || schedule->timetable.excess > 0
                           ? jss_clamp(affordable / rounds, 1, ATTEMPTS)
                           : 1;

        for (bool has_dropped = !is_new; has_dropped; has_dropped = time_woken(schedule))
            drop_needless_floors(schedule);
        for (int culprit = 0; attempts > 0 && culprit != JSS_NONE; attempts--) {
            culprit = meet_waits(schedule, rounds);
            jss_op_set_add(&limits->given_up, culprit);
        }
        jss_op_set_clear(&limits->given_up);
    }
    measure_excess(schedule);
}

void jss_settle_limits(JssSchedule *schedule, bool keeps)
{
    JssLimits *limits = schedule->limits;

    for (int i = 0; i < limits->changed.count; i++) {
        int op = limits->changed.ops[i];

        if (keeps)
            limits->saved_states[op] = limits->states[op];
        else
            limits->states[op] = limits->saved_states[op];
    }
    jss_op_set_clear(&limits->changed);
    if (keeps)
        limits->saved_excess = schedule->timetable.excess;
    else
        schedule->timetable.excess = limits->saved_excess;
}
