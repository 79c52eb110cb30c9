#include "search/moves/windows.h"

#define FEATURES JSS_ROUTING_BUT(JSS_HAS_MAXIMUM)

/* A window's size, in operations. */
#define LEAST_SIZE 128
#define STEPS_PER_MACHINE 1.2    /* for each step of a typical job, so that whole jobs fit */
#define MOST_STEPS 20            /* of a job, that count for that */
#define LEAST_WINDOWS 4          /* side by side; a smaller shop is searched whole */
#define CYCLES_PER_ESTIMATE 2500 /* of the budget for each delay cost, which takes a quarter */

/* In mean durations. */
#define BLUR 0.2              /* the slack that makes an arc e times less critical */
#define MOST_SLACK (8 * BLUR) /* at which it is not critical at all */
#define MOST_GAIN 3           /* before some other path is likely to be the longest */
#define LONG_DELAY 2          /* after which the jobs' slopes are added up */
#define SPREAD 7              /* the delay that costs as if every later job had it */

/* What a delay of an operation does to those after it. */
typedef struct Effect {
    float slope;   /* the cost of a tick, as things stand */
    JssTime slack; /* before any job costs more; JSS_NEVER if nothing waits for it */
} Effect;

struct JssWindows {
    JssSchedule *schedule;
    float mean_duration;
    float *stretches; /* by machine: the ticks that pass for each tick of working time */
    Effect *effects;  /* by operation */
    JssDelayCost *delay_costs;
};

int jss_window_size(const JssSearch *search)
{
    const JssProblem *problem = search->problem;
    double count = problem->op_count;
    double steps = fmin(MOST_STEPS, count / problem->job_count);
    double size = fmax(fmax(LEAST_SIZE, STEPS_PER_MACHINE * steps * problem->machine_count),
                       2 * count * count / (jss_search_cycles(search) / CYCLES_PER_ESTIMATE + 1));

    return !jss_fits_list(problem, FEATURES) || LEAST_WINDOWS * size > count ? 0 : (int)size;
}

JssWindows *jss_windows_create(JssSearch *search)
{
    const JssProblem *problem = search->problem;
    JssSchedule *schedule = search->schedule;
    JssWindows *windows = JSS_NEW(search->host, JssWindows, 1);
    double total = 0;

    windows->schedule = schedule;
    windows->stretches = JSS_NEW(search->host, float, problem->machine_count);
    windows->effects = JSS_NEW(search->host, Effect, problem->op_count);
    windows->delay_costs = JSS_NEW(search->host, JssDelayCost, problem->op_count);
    for (int op = 0; op < problem->op_count; op++)
        total += (double)schedule->nodes[op].duration;
    windows->mean_duration = (float)fmax(1, total / problem->op_count);
    for (int m = 0; m < problem->machine_count; m++) {
        JssTime from = problem->machines[m].free_from;
        JssTime to = jss_end(schedule, jss_queue_at(schedule, m, schedule->queue_lengths[m] - 1));
        JssTime work = jss_working_time_between(jss_calendar_of(problem, m), from, to);

        windows->stretches[m] = work > 0 ? (float)(to - from) / (float)work : 1;
        jss_work(search->host, 4);
    }
    return windows;
}

/* What a tick of delay costs a job that ends at about this time. */
static float slope_at(const JssWindows *windows, const JssJob *job, JssTime end)
{
    const JssProblem *problem = windows->schedule->problem;
    JssTime reach = (JssTime)(2 * BLUR * windows->mean_duration) + 1;

    return (float)(jss_job_cost(problem, job, jss_min(end + reach, problem->horizon)) -
                   jss_job_cost(problem, job, jss_min(end - reach, problem->horizon))) /
           (float)(2 * reach) * windows->stretches[windows->schedule->nodes[job->last_op].machine];
}

static void add_effect(Effect *effect, float slope, JssTime slack)
{
    effect->slope += slope;
    effect->slack = jss_min(effect->slack, slack);
}

/* Returns the job's slope after a long delay. */
static float add_job(JssWindows *windows, const JssJob *job)
{
    const JssProblem *problem = windows->schedule->problem;
    int machine = windows->schedule->nodes[job->last_op].machine;
    JssTime end = jss_end(windows->schedule, job->last_op);
    JssTime due = jss_max(end, jss_min(job->due, problem->horizon));

    add_effect(&windows->effects[job->last_op], slope_at(windows, job, end),
               jss_working_time_between(jss_calendar_of(problem, machine), end, due));
    return slope_at(
        windows, job,
        jss_costs_are_convex(problem) ? end + (JssTime)(LONG_DELAY * windows->mean_duration) : due);
}

/* A latest start or a deadline is like the due time of a job that weighs as much as the penalty. */
static void add_limit(JssWindows *windows, int op)
{
    const JssSchedule *schedule = windows->schedule;
    JssTime slack = -jss_window_miss(schedule->problem, op, jss_span(&schedule->timetable, op));

    if (slack < schedule->problem->horizon - jss_end(schedule, op))
        add_effect(&windows->effects[op],
                   (float)slack < (float)BLUR * windows->mean_duration
                       ? (float)jss_penalty_rate(schedule)
                       : 0,
                   jss_max(0, slack));
}

/* The working time by which the arc's event could be later without delaying op. */
static JssTime slack_of(const JssSchedule *schedule, int op, JssArc arc)
{
    JssCalendar calendar = jss_calendar_of(schedule->problem, schedule->nodes[op].machine);
    JssTime gap =
        jss_working_time_between(calendar, schedule->times[arc.event], jss_start(schedule, op));

    return jss_max(0, gap - arc.lag);
}

/* How nearly an arc with this slack holds up its operation, from 1 down to 0. */
static float criticality(const JssWindows *windows, JssTime slack)
{
    float blurs = (float)slack / ((float)BLUR * windows->mean_duration);

    return blurs > MOST_SLACK / BLUR ? 0 : expf(-blurs);
}

static void pass_back(JssWindows *windows, int op)
{
    const JssSchedule *schedule = windows->schedule;
    Effect effect = windows->effects[op];
    int count = jss_arc_count(schedule, op);
    float total = criticality(windows, jss_start(schedule, op) - schedule->nodes[op].earliest);

    for (int pass = 0; pass < 2; pass++)
        for (int index = 0; index < count; index++) {
            JssArc arc = jss_arc(schedule, op, index);
            int source = JSS_EVENT_OP(arc.event);

            if (source == JSS_NONE)
                continue;

            JssTime slack = slack_of(schedule, op, arc);

            if (pass == 0)
                total += criticality(windows, slack);
            else
                add_effect(&windows->effects[source],
                           effect.slope * criticality(windows, slack) / fmaxf(1, total),
                           effect.slack + slack);
        }
    jss_work(schedule->host, 8 * (int64_t)count);
}

static void estimate_delay_costs(JssWindows *windows, int timed_count)
{
    const JssSchedule *schedule = windows->schedule;
    const JssProblem *problem = schedule->problem;
    float total = 1;

    for (int op = 0; op < problem->op_count; op++)
        windows->effects[op] = (Effect){0, JSS_NEVER};
    for (int rank = problem->op_count - 1; rank >= timed_count; rank--) {
        const JssOp *step = &problem->ops[schedule->order[rank].op];

        if (schedule->limits)
            add_limit(windows, schedule->order[rank].op);
        if (jss_ends_job(problem, schedule->order[rank].op))
            total += add_job(windows, &problem->jobs[step->job]);
        pass_back(windows, schedule->order[rank].op);
    }
    for (int rank = 0; rank < timed_count; rank++) {
        int op = schedule->order[rank].op;
        int machine = schedule->nodes[op].machine;
        Effect effect = windows->effects[op];

        windows->delay_costs[op] = (JssDelayCost){0};
        if (effect.slack < JSS_NEVER)
            windows->delay_costs[op] = (JssDelayCost){
                .end = jss_working_time(jss_calendar_of(problem, machine), jss_end(schedule, op)),
                .machine = machine,
                .slope = effect.slope,
                .most_gain = MOST_GAIN * windows->mean_duration,
                .slack = (float)effect.slack,
                .curvature = total / (SPREAD * windows->mean_duration)};
        jss_work(schedule->host, 1);
    }
}

void jss_windows_focus(JssWindows *windows, int first, int size)
{
    JSS_ASSERT(jss_fits_list(windows->schedule->problem, FEATURES));

    JssSchedule *schedule = windows->schedule;
    int count = schedule->problem->op_count;
    JssRange focus = {jss_clamp(first, 0, count - 1), jss_clamp(first + size, 1, count)};
    int timed_count = jss_clamp(focus.end + size / 2, 0, count);

    jss_schedule_sort(schedule);
    while (schedule->order[timed_count].ring == JSS_RING_LATER)
        timed_count++;
    estimate_delay_costs(windows, timed_count);
    jss_schedule_focus(schedule, focus, timed_count, windows->delay_costs);
}
