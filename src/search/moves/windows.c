#include "search/moves/windows.h"

#include "search/moves/effects.h"

#define FEATURES JSS_ROUTING_BUT(JSS_HAS_MAXIMUM)

/* A window's size, in operations. */
#define LEAST_SIZE 128
#define STEPS_PER_MACHINE 1.2    /* for each step of a typical job, so that whole jobs fit */
#define MOST_STEPS 20            /* of a job, that count for that */
#define LEAST_WINDOWS 4          /* side by side; a smaller shop is searched whole */
#define CYCLES_PER_ESTIMATE 2500 /* of the budget for each delay cost, which takes a quarter */

/* In mean durations. */
#define MOST_GAIN 3 /* before some other path is likely to be the longest */
#define SPREAD 7    /* the delay that costs as if every later job had it */

struct JssWindows {
    JssSchedule *schedule;
    JssEffects *effects;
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
    JssWindows *windows = JSS_NEW(search->host, JssWindows, 1);

    windows->schedule = search->schedule;
    windows->effects = jss_effects_create(search->schedule);
    windows->delay_costs = JSS_NEW(search->host, JssDelayCost, search->problem->op_count);
    return windows;
}

static void estimate_delay_costs(JssWindows *windows, int timed_count)
{
    const JssSchedule *schedule = windows->schedule;
    const JssProblem *problem = schedule->problem;
    JssEffects *effects = windows->effects;

    jss_estimate_effects(effects, timed_count);
    for (int rank = 0; rank < timed_count; rank++) {
        int op = schedule->order[rank].op;
        int machine = schedule->nodes[op].machine;
        JssEffect effect = effects->by_op[op];

        windows->delay_costs[op] = (JssDelayCost){0};
        if (effect.slack < JSS_NEVER)
            windows->delay_costs[op] = (JssDelayCost){
                .end = jss_working_time(jss_calendar_of(problem, machine), jss_end(schedule, op)),
                .machine = machine,
                .slope = effect.slope,
                .most_gain = MOST_GAIN * effects->mean_duration,
                .slack = (float)effect.slack,
                .curvature = effects->total_slope / (SPREAD * effects->mean_duration)};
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
