#include "search/windows/boundary.h"

#include <math.h>
#include <string.h>

#include "base/sort.h"
#include "search/windows/tuning.h"

#define TYPICAL_LANE_WEIGHT 24

JssBoundary *jss_boundary_create(JssPass *pass, const JssScale *scale)
{
    JssBoundary *boundary = JSS_NEW(pass->host, JssBoundary, 1);

    boundary->pass = pass;
    boundary->scale = scale;
    boundary->kernels = jss_best_lane_kernels();
    boundary->outlets.items = JSS_NEW(pass->host, JssOutlet, 0);
    boundary->exits = JSS_NEW(pass->host, JssRange, pass->problem->op_count);
    boundary->machines = JSS_NEW(pass->host, JssMachineExit, pass->problem->machine_count);
    return boundary;
}

double jss_limit_cost(const JssScale *scale, int count, JssTime ticks)
{
    return scale->penalty * (count * JSS_LEAST_MISS * scale->duration + (double)ticks);
}

static JssCalendar busiest_hours(const JssPass *pass, JssRange ranks)
{
    JssMark mark = jss_mark(pass->host);
    JssTime *loads = JSS_NEW(pass->host, JssTime, pass->problem->machine_count);
    const JssPassNode *busiest = &pass->nodes[pass->order[ranks.first]];

    for (int rank = ranks.first; rank < ranks.end; rank++) {
        const JssPassNode *node = &pass->nodes[pass->order[rank]];

        loads[node->machine] += node->rules & (JSS_ON_STATION | JSS_IN_LOAD) ? 0 : node->mode.work;
        busiest = loads[node->machine] > loads[busiest->machine] ? node : busiest;
    }
    jss_free_since(pass->host, mark);
    return busiest->mode.demand->hours[JSS_WORK];
}

/* The window takes up to half of the clock's length, with some room before it. */
static void set_clock(JssLaneClock *clock, const JssPass *pass, JssRange ranks)
{
    JssSpan whole = {JSS_NEVER, JSS_NO_TIME};
    JssCalendar hours = clock->calendar = busiest_hours(pass, ranks);

    for (int rank = ranks.first; rank < ranks.end; rank++)
        whole = (JssSpan){jss_min(whole.start, pass->starts[rank]),
                          jss_max(whole.end, pass->nodes[pass->order[rank]].span.end)};
    for (clock->shift = 0; (whole.end - whole.start) >> clock->shift > JSS_CLOCK_LENGTH / 2;)
        clock->shift++;
    clock->origin = whole.start - (whole.end - whole.start) / 4;

    jss_work(pass->host, JSS_CLOCK_LENGTH / 8);
    if (clock->never_stops && hours.count == 0)
        return;
    clock->never_stops = hours.count == 0;

    JssTime zero = jss_working_time(hours, clock->origin);
    int next = jss_next_downtime(hours, clock->origin);

    for (int64_t units = 0; units < JSS_CLOCK_LENGTH; units++) {
        JssTime time = clock->origin + (units << clock->shift);

        while (next < hours.count && hours.downtimes[next].end <= time)
            next++;
        time = next < hours.count ? jss_min(time, hours.downtimes[next].start) : time;
        time -= next > 0 ? hours.downtimes[next - 1].total : 0;
        clock->readings[units] = (int16_t)((time - zero) >> clock->shift);
    }
    for (int units = JSS_CLOCK_LENGTH - 1; units >= 0; units--)
        clock->units[clock->readings[units]] = (int16_t)units;
    clock->pace = clock->readings[JSS_CLOCK_LENGTH - 1] / (JSS_CLOCK_LENGTH - 1.0);
}

static double unit_of(const JssBoundary *boundary)
{
    return (double)((JssTime)1 << boundary->clock.shift);
}

static int16_t lane_weight(const JssBoundary *boundary, double slope)
{
    return (int16_t)fmin(slope / boundary->unit_cost + 0.5, JSS_MOST_LANE_WEIGHT);
}

static int16_t lane_limit(double reading)
{
    return (int16_t)(reading < 0 ? 0 : reading < JSS_LAST_LANE_TIME ? reading : JSS_LAST_LANE_TIME);
}

/* A true cost rises steadily from when it begins or from now, and leaps at the next downtime. */
static void describe_true_cost(const JssBoundary *boundary, const JssOutlet *outlet,
                               JssLaneCosts *costs, int i)
{
    const JssLaneClock *clock = &boundary->clock;
    JssTime from =
        jss_max(outlet->time, jss_min(outlet->free_until, boundary->pass->problem->horizon));
    JssTime reach = (JssTime)boundary->scale->duration;

    costs->due[i] = jss_lane_time(clock, from);
    if (outlet->job && jss_has(boundary->pass->problem, JSS_HAS_STEP_COSTS)) {
        double run = fmax(1, JSS_NIGHTFALL * (double)(reach >> clock->shift));

        costs->brink[i] = costs->due[i];
        costs->run[i] = lane_limit(run);
        costs->steep[i] = lane_weight(boundary, ((double)outlet->job->weight - outlet->cost) / run);
        return;
    }
    if (costs->weight[i] == 0 || boundary->pass->problem->cost_shape != JSS_COST_LINEAR ||
        boundary->pass->problem->longest_move > 0)
        costs->weight[i] = lane_weight(
            boundary, JSS_SLOPE_MARGIN * unit_of(boundary) / (double)reach *
                          (jss_outlet_cost(boundary, outlet, from + reach) - outlet->cost));
    if (clock->calendar.count == 0)
        return;

    int next = jss_next_downtime(clock->calendar, from);

    costs->steep[i] = 0;
    if (next == clock->calendar.count)
        return;

    const JssDowntime *night = &clock->calendar.downtimes[next];
    double run = fmax(1, JSS_NIGHTFALL * (double)(reach >> clock->shift));

    costs->brink[i] = jss_lane_time(clock, night->start);
    costs->run[i] = lane_limit(run);
    costs->steep[i] =
        lane_weight(boundary, JSS_LEAP_MARGIN / run *
                                  (jss_outlet_cost(boundary, outlet, night->end) -
                                   jss_outlet_cost(boundary, outlet, jss_max(from, night->start))));
}

static void set_time(JssBoundary *boundary, JssOutlet *outlet, JssTime time)
{
    bool stays_free = jss_max(time, outlet->time) <= outlet->free_until;

    outlet->time = time;
    if (stays_free)
        return;
    outlet->cost = jss_outlet_cost(boundary, outlet, time);
    if (outlet->lane == JSS_NONE)
        return;

    JssLaneCosts *costs = &boundary->costs[(unsigned)outlet->lane / JSS_LANE_BLOCK];
    int i = (int)((unsigned)outlet->lane % JSS_LANE_BLOCK);

    if (outlet->kind != JSS_ESTIMATED_OUTLET) {
        describe_true_cost(boundary, outlet, costs, i);
        return;
    }

    int16_t now = jss_lane_time(&boundary->clock, time);

    costs->due[i] = (int16_t)jss_max(now, lane_limit(outlet->due));
    costs->brink[i] = (int16_t)jss_max(now, lane_limit(outlet->brink));
}

/* For the last node of the window on that machine. */
static void update_exit(const JssPass *pass, JssMachineExit *exit, int last)
{
    const JssPassNode *node = &pass->nodes[last];

    if (node->mode.choice != exit->setup_from) {
        exit->setup_from = node->mode.choice;
        exit->setup = jss_node_setup(pass, node->mode.choice, pass->nodes[exit->later].mode.choice);
    }
    exit->free = node->rules & JSS_MAY_BE_BLOCKED
                     ? jss_blocked_release(pass, last, exit->later, 0).time
                     : node->span.end;
}

void jss_update_boundary(JssBoundary *boundary)
{
    const JssPass *pass = boundary->pass;
    JssOutlet *outlets = boundary->outlets.items;
    double cost = 0;

    for (int m = 0; m < pass->problem->machine_count; m++)
        if (boundary->machines[m].later != JSS_NONE) {
            update_exit(pass, &boundary->machines[m], pass->lasts[m]);
            cost += (double)boundary->machines[m].setup.cost;
        }
    for (JssOutlet *outlet = outlets; outlet < outlets + boundary->outlets.count; outlet++) {
        JssTime time = *outlet->event + *outlet->lag;

        if (time != outlet->time)
            set_time(boundary, outlet, time);
        cost += outlet->cost;
    }
    boundary->cost = cost;
    jss_work(pass->host, (boundary->outlets.count + pass->problem->machine_count) / 2);
}

typedef struct Surveyor {
    JssBoundary *boundary;
    const JssDelays *delays;
    JssRange ranks;
    double lenience;
    double grace;
} Surveyor;

static JssOutlet *add_outlet(JssBoundary *boundary, JssOutlet outlet)
{
    outlet.lane = JSS_NONE;
    outlet.time = JSS_NEVER;
    JSS_PUSH(boundary->pass->host, boundary->outlets, outlet);
    jss_work(boundary->pass->host, 8);
    return &boundary->outlets.items[boundary->outlets.count - 1];
}

/* `own_slope` is that of the operation which the arc leads to. */
static void add_estimate(const Surveyor *surveyor, JssOutlet outlet, JssDelay delay,
                         double own_slope)
{
    JssBoundary *boundary = surveyor->boundary;
    const JssScale *scale = boundary->scale;
    double unit = unit_of(boundary);
    double duration = scale->duration / unit;
    double now = (double)jss_clock_reading(
        &boundary->clock, *outlet.event + (outlet.lag ? *outlet.lag : outlet.own_lag));
    double brink = now + (double)delay.slack / unit;

    if (delay.slack >= JSS_NEVER)
        return;
    outlet.kind = JSS_ESTIMATED_OUTLET;
    outlet.free_until = 2 * JSS_NO_TIME;
    outlet.slack = delay.slack;
    if (jss_has(boundary->pass->problem, JSS_HAS_MAXIMUM)) {
        outlet.due = (float)(brink - JSS_NEARLY_LONGEST * duration);
        outlet.weight = (float)(unit * scale->slope);
        outlet.brink = (float)(brink - JSS_LONGEST * duration);
        outlet.steep = (float)(unit * scale->slope * JSS_LONGEST_SLOPE);
    } else {
        outlet.due = (float)(now - JSS_MOST_GAIN * duration);
        outlet.weight = (float)(JSS_GAIN_SHARE * delay.slope * unit);
        outlet.brink = (float)(brink + surveyor->grace * duration);
        outlet.steep =
            (float)(unit * (own_slope + scale->slope +
                            surveyor->delays->total_slope * JSS_STEEP_SHARE / surveyor->lenience));
    }
    add_outlet(boundary, outlet);
}

static void add_arc(const Surveyor *surveyor, JssOutlet outlet, int later, JssTime slack)
{
    add_estimate(surveyor, outlet, jss_arc_delay(surveyor->delays, later, slack),
                 surveyor->delays->by_op[later].slope);
}

static void add_limit(JssBoundary *boundary, const JssTime *event, JssTime limit, bool is_at_start)
{
    if (limit < boundary->pass->problem->horizon)
        add_outlet(boundary, (JssOutlet){.event = event,
                                         .free_until = limit,
                                         .kind = JSS_LIMIT_OUTLET,
                                         .is_at_start = is_at_start});
}

static void add_job(const Surveyor *surveyor, const JssJob *job)
{
    const JssPass *pass = surveyor->boundary->pass;
    const JssTime *end = &pass->nodes[job->last_op].span.end;
    JssTime slack =
        jss_idle_time(pass, job->last_op, *end, jss_harmless_end(surveyor->delays, job));

    if (jss_free_end(job) == JSS_NEVER)
        return;
    if (jss_has(pass->problem, JSS_HAS_SUM))
        add_outlet(surveyor->boundary, (JssOutlet){.event = end,
                                                   .free_until = jss_free_end(job),
                                                   .job = job,
                                                   .slack = slack / 2});
    else
        add_estimate(surveyor, (JssOutlet){.event = end}, (JssDelay){.slack = slack}, 0);
}

static void add_takers(const Surveyor *surveyor, int op)
{
    const JssPass *pass = surveyor->boundary->pass;
    const JssTime *end = &pass->nodes[op].span.end;
    int32_t takers[JSS_MOST_PEGS];

    for (int i = 0, count = jss_list_takers(&pass->stocks, op, *end, takers); i < count; i++)
        if (pass->nodes[takers[i]].rank >= surveyor->ranks.end)
            add_arc(surveyor, (JssOutlet){.event = end}, takers[i],
                    jss_idle_time(pass, takers[i], *end, pass->nodes[takers[i]].span.start));
}

static void add_exits(const Surveyor *surveyor, int op)
{
    JssBoundary *boundary = surveyor->boundary;
    const JssPass *pass = boundary->pass;
    const JssProblem *problem = pass->problem;
    const JssPassNode *node = &pass->nodes[op];
    int first = boundary->outlets.count;

    if (jss_ends_job(problem, op))
        add_job(surveyor, &problem->jobs[problem->ops[op].job]);
    add_limit(boundary, &node->span.start, problem->terms[op].latest_start, true);
    add_limit(boundary, &node->span.end, problem->terms[op].deadline, false);
    for (int i = 0; i < jss_out_count(problem, op); i++, jss_work(pass->host, 1)) {
        JssLink link = jss_link_out(problem, op, i);
        const JssPassNode *later = &pass->nodes[link.op];

        if (later->rank < surveyor->ranks.end)
            continue;

        JssTime ready = jss_link_ready(pass, (JssLink){link.lag, op, link.is_route}, &later->mode);
        bool has_plain_lag =
            link.is_route && link.op == node->after && problem->terms[op].lots <= 1;

        add_arc(surveyor,
                (JssOutlet){.event = &node->span.end,
                            .lag = has_plain_lag ? &later->lag : NULL,
                            .own_lag = ready - node->span.end},
                link.op, jss_idle_time(pass, link.op, ready, later->span.start));
    }
    for (int c = node->claims.first; c < node->claims.end; c++) {
        const JssClaim *claims = pass->claims.made.items;
        int heir = jss_heir(&pass->claims, c);

        if (heir != JSS_NONE && claims[c].ends_with_turn &&
            pass->nodes[claims[heir].op].rank >= surveyor->ranks.end)
            add_arc(surveyor, (JssOutlet){.event = &node->span.end}, claims[heir].op,
                    jss_claim_slack(pass, &claims[heir]));
    }
    if (node->rules & JSS_GIVES_STOCK)
        add_takers(surveyor, op);
    boundary->exits[op] = (JssRange){first, boundary->outlets.count};
}

static void add_machine_exits(const Surveyor *surveyor)
{
    JssBoundary *boundary = surveyor->boundary;
    const JssPass *pass = boundary->pass;

    for (int m = 0; m < pass->problem->machine_count; m++)
        boundary->machines[m] = (JssMachineExit){JSS_NONE, JSS_NONE, JSS_NONE, {0, 0}, 0};
    for (int rank = surveyor->ranks.end; rank < pass->problem->op_count; rank++) {
        int op = pass->order[rank];
        const JssPassNode *node = &pass->nodes[op];
        JssMachineExit *exit = &boundary->machines[node->machine];
        int count = boundary->outlets.count;

        if (exit->later != JSS_NONE || (node->rules & JSS_ON_STATION))
            continue;
        exit->later = op;
        update_exit(pass, exit, node->previous);
        add_arc(surveyor, (JssOutlet){.event = &exit->free, .lag = &exit->setup.duration}, op,
                jss_max(0, jss_idle_time(pass, op, exit->free, node->span.start) - node->setup));
        exit->outlet = boundary->outlets.count > count ? count : JSS_NONE;
    }
    jss_work(pass->host, (pass->problem->op_count - surveyor->ranks.end) / 4);
}

static bool has_less_slack(const void *context, int32_t a, int32_t b)
{
    const JssOutlet *outlets = context;

    return outlets[a].slack < outlets[b].slack;
}

/* The outlets with the least slack get one. */
static void assign_lanes(JssBoundary *boundary)
{
    JssHost *host = boundary->pass->host;
    JssOutlet *outlets = boundary->outlets.items;
    JssMark mark = jss_mark(host);
    int32_t *by_slack = jss_identity(host, boundary->outlets.count);
    int count = 0;

    boundary->unit_cost = boundary->scale->slope * unit_of(boundary) / TYPICAL_LANE_WEIGHT;
    jss_sort(host, by_slack, boundary->outlets.count, has_less_slack, outlets);
    for (; count < boundary->outlets.count && count < JSS_MOST_LANES &&
           (count % JSS_LANE_BLOCK > 0 ||
            (double)outlets[by_slack[count]].slack <= JSS_FAR_SLACK * boundary->scale->duration);
         count++) {
        outlets[by_slack[count]].lane = count;
        boundary->unit_cost =
            fmax(boundary->unit_cost, outlets[by_slack[count]].weight / JSS_MOST_LANE_WEIGHT);
    }
    boundary->lane_count = (count + JSS_LANE_BLOCK - 1) / JSS_LANE_BLOCK * JSS_LANE_BLOCK;
    memset(boundary->costs, 0, sizeof boundary->costs);
    for (int lane = 0; lane < count; lane++) {
        const JssOutlet *outlet = &outlets[by_slack[lane]];
        JssLaneCosts *costs = &boundary->costs[lane / JSS_LANE_BLOCK];

        costs->weight[lane % JSS_LANE_BLOCK] = lane_weight(boundary, outlet->weight);
        costs->steep[lane % JSS_LANE_BLOCK] = lane_weight(boundary, outlet->steep);
        costs->run[lane % JSS_LANE_BLOCK] = JSS_LAST_LANE_TIME;
    }
    jss_free_since(host, mark);
}

void jss_draw_boundary(JssBoundary *boundary, JssRange ranks, const JssDelays *delays,
                       double lenience)
{
    double late_jobs = delays->total_slope / boundary->scale->slope;
    Surveyor surveyor = {boundary, delays, ranks, lenience,
                         lenience * JSS_GRACE / sqrt(fmax(1, late_jobs / JSS_GRACIOUS_JOBS))};

    set_clock(&boundary->clock, boundary->pass, ranks);
    boundary->outlets.count = 0;
    for (int rank = ranks.first; rank < ranks.end; rank++)
        add_exits(&surveyor, boundary->pass->order[rank]);
    add_machine_exits(&surveyor);
    for (JssOutlet *outlet = boundary->outlets.items;
         outlet < boundary->outlets.items + boundary->outlets.count; outlet++)
        outlet->lag = outlet->lag ? outlet->lag : &outlet->own_lag;
    assign_lanes(boundary);
}
