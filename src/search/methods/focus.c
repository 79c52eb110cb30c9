#include "search/methods/focus.h"

#include "search/methods/anneal.h"
#include "search/windows/delays.h"
#include "search/windows/tour.h"

#define CYCLES_PER_OP 1.25e5
#define PENALTY_STEPS_PER_WINDOW 24

/* In mean durations. */
#define MOST_GAIN 3 /* before some other path is likely to be the longest */
#define SPREAD 7    /* the delay that costs as if every later job had it */

typedef struct Focuser {
    JssNeighbourhood *neighbourhood;
    double hot;
    int64_t tests;
    JssScale scale;
    JssPass *pass; /* which only mirrors the schedule */
    JssDelays *delays;
    JssDelayCost *delay_costs;
} Focuser;

static void estimate_delay_costs(Focuser *focuser, int timed_count)
{
    const JssSchedule *schedule = focuser->neighbourhood->search->schedule;
    float duration = (float)focuser->scale.duration;

    focuser->scale.penalty = jss_penalty_rate(schedule);
    jss_pass_mirror(focuser->pass, schedule);
    jss_estimate_delays(focuser->delays, timed_count);
    for (int rank = 0; rank < timed_count; rank++, jss_work(schedule->host, 1)) {
        int op = schedule->order[rank].op;
        int machine = schedule->nodes[op].machine;
        JssDelay delay = focuser->delays->by_op[op];

        focuser->delay_costs[op] = (JssDelayCost){0};
        if (delay.slack < JSS_NEVER)
            focuser->delay_costs[op] =
                (JssDelayCost){.end = jss_working_time(jss_calendar_of(schedule->problem, machine),
                                                       jss_end(schedule, op)),
                               .machine = machine,
                               .slope = delay.slope,
                               .most_gain = MOST_GAIN * duration,
                               .slack = (float)delay.slack,
                               .curvature = focuser->delays->total_slope / (SPREAD * duration)};
    }
}

static JssRange improve(void *state, JssRange ranks, double progress, JssDecision *decisions)
{
    Focuser *focuser = state;
    JssSearch *search = focuser->neighbourhood->search;
    JssSchedule *schedule = search->schedule;
    int count = search->problem->op_count;
    int timed_count = jss_clamp(ranks.end + (ranks.end - ranks.first) / 2, 0, count);
    double temperature =
        jss_temperature_after(focuser->neighbourhood, focuser->hot, focuser->tests, progress);

    while (schedule->order[timed_count].ring == JSS_RING_LATER)
        timed_count++;
    estimate_delay_costs(focuser, timed_count);
    jss_schedule_focus(schedule, ranks, timed_count, focuser->delay_costs);
    for (; jss_search_step(search); focuser->tests++)
        jss_annealing_step(focuser->neighbourhood, temperature);
    jss_schedule_unfocus(schedule);
    if (schedule->timetable.excess > 0)
        jss_adapt_penalty(schedule, PENALTY_STEPS_PER_WINDOW);
    jss_schedule_sort(schedule);
    jss_list_schedule(schedule, decisions);
    return (JssRange){0, count};
}

void jss_anneal_in_focus(JssNeighbourhood *neighbourhood, int size)
{
    JssSearch *search = neighbourhood->search;
    JssHost *host = search->host;
    const JssProblem *problem = search->problem;
    Focuser focuser = {.neighbourhood = neighbourhood,
                       .hot = neighbourhood->heat * jss_typical_delay_cost(search->schedule),
                       .scale.duration = jss_mean_duration(search->schedule)};

    focuser.pass = jss_pass_create(host, problem, JSS_NEW(host, double, jss_pool_count(problem)));
    jss_pass_mirror(focuser.pass, search->schedule);
    focuser.delays = jss_delays_create(focuser.pass, &focuser.scale);
    focuser.delay_costs = JSS_NEW(host, JssDelayCost, problem->op_count);
    jss_search_windows(search,
                       (JssWindowSearch){.name = "sa",
                                         .state = &focuser,
                                         .improve = improve,
                                         .size = size,
                                         .cycles_per_op = CYCLES_PER_OP},
                       NULL);
}
