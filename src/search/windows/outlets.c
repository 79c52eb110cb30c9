#include "search/windows/outlets.h"

#include <math.h>

#include "base/sort.h"

/* In mean durations. */
#define MOST_GAIN 1.5 /* before some other path is likely to be the longest */
#define GRACE 0.12    /* between the end of the slack and the brink */
#define NIGHTFALL 0.3 /* over which a lane spreads the cost of ending after a downtime */
#define FAR_SLACK 7   /* beyond which an outlet gets no lane */

#define STEEP_TOTAL 1 /* past the brink: of the slope of all later jobs together */

/* What a job's lane makes of its slope and of its leap at a downtime, as tails come out short. */
#define SLOPE_MARGIN 1.2
#define LEAP_MARGIN 1.8

#define GAIN_SHARE 0.8 /* of an effect's slope, that an outlet gets */
#define TYPICAL_LANE_WEIGHT 24

static int busiest_machine(const JssSlab *slab)
{
    JssTime *loads = JSS_NEW(slab->host, JssTime, slab->problem->machine_count);
    int busiest = slab->knots.items[JSS_FIRST_KNOT].machine;

    for (int knot = JSS_FIRST_KNOT; jss_is_in_slab(slab, knot); knot++) {
        const JssKnot *own = &slab->knots.items[knot];

        loads[own->machine] += own->next == JSS_NO_KNOT ? 0 : own->duration;
        busiest = loads[own->machine] > loads[busiest] ? own->machine : busiest;
    }
    return busiest;
}

/* The slab takes up to half of the clock's length, with some room before it. */
static void set_clock(JssOutlets *outlets)
{
    const JssSlab *slab = outlets->slab;
    JssSpan whole = {JSS_NEVER, JSS_NO_TIME};

    for (int knot = JSS_FIRST_KNOT; jss_is_in_slab(slab, knot); knot++)
        whole = (JssSpan){jss_min(whole.start, jss_knot_span(slab, knot).start),
                          jss_max(whole.end, jss_knot_span(slab, knot).end)};
    while ((whole.end - whole.start) >> outlets->shift > JSS_CLOCK_LENGTH / 2)
        outlets->shift++;
    outlets->origin = whole.start - (whole.end - whole.start) / 4;
    outlets->calendar = jss_calendar_of(slab->problem, busiest_machine(slab));
    outlets->clock = JSS_NEW(slab->host, int16_t, JSS_CLOCK_LENGTH);

    JssTime zero = jss_working_time(outlets->calendar, outlets->origin);

    for (int64_t units = 0; units < JSS_CLOCK_LENGTH; units++)
        outlets->clock[units] =
            (int16_t)((jss_working_time(outlets->calendar,
                                        outlets->origin + (units << outlets->shift)) -
                       zero) >>
                      outlets->shift);
    jss_work(slab->host, JSS_CLOCK_LENGTH);
}

static int16_t lane_weight(const JssOutlets *outlets, double slope)
{
    double weight = slope / outlets->unit_cost + 0.5;

    return (int16_t)(weight < JSS_MOST_LANE_WEIGHT ? weight : JSS_MOST_LANE_WEIGHT);
}

static int16_t lane_limit(double reading)
{
    return (int16_t)(reading < 0 ? 0 : reading < JSS_LAST_LANE_TIME ? reading : JSS_LAST_LANE_TIME);
}

/* Its job's cost rises steadily from the due time or its end, and leaps at the next downtime. */
static void describe_job(const JssOutlets *outlets, const JssOutlet *outlet, JssLaneCosts *costs,
                         int i)
{
    JssTime from =
        jss_max(outlet->time, jss_min(outlet->job->due, outlets->slab->problem->horizon));
    JssTime reach = outlets->duration;
    double slope = (jss_outlet_cost(outlets, outlet, from + reach) - outlet->cost) *
                   (double)((JssTime)1 << outlets->shift) / (double)reach;

    costs->due[i] = jss_lane_time(outlets, from);
    costs->weight[i] = lane_weight(outlets, SLOPE_MARGIN * slope);
    if (outlets->calendar.count == 0)
        return;

    int next = jss_next_downtime(outlets->calendar, from);

    costs->steep[i] = 0;
    if (next == outlets->calendar.count)
        return;

    const JssDowntime *night = &outlets->calendar.downtimes[next];
    double run = fmax(1, NIGHTFALL * (double)(reach >> outlets->shift));

    costs->brink[i] = jss_lane_time(outlets, night->start);
    costs->run[i] = lane_limit(run);
    costs->steep[i] =
        lane_weight(outlets, LEAP_MARGIN *
                                 (jss_outlet_cost(outlets, outlet, night->end) -
                                  jss_outlet_cost(outlets, outlet, jss_max(from, night->start))) /
                                 run);
}

static void set_time(JssOutlets *outlets, JssOutlet *outlet, JssTime time)
{
    bool stays_free = jss_max(time, outlet->time) <= outlet->free_until;

    outlet->time = time;
    if (stays_free)
        return;
    outlet->cost = jss_outlet_cost(outlets, outlet, time);
    if (outlet->lane == JSS_NONE)
        return;

    JssLaneCosts *costs = &outlets->costs[(unsigned)outlet->lane / JSS_LANE_BLOCK];
    int i = (int)((unsigned)outlet->lane % JSS_LANE_BLOCK);

    if (outlet->job) {
        describe_job(outlets, outlet, costs, i);
        return;
    }

    int16_t now = jss_lane_time(outlets, time);

    costs->due[i] = (int16_t)jss_max(now, lane_limit(outlet->due));
    costs->brink[i] = (int16_t)jss_max(now, lane_limit(outlet->brink));
}

void jss_outlets_update(JssOutlets *outlets)
{
    double cost = 0;

    for (JssOutlet *outlet = outlets->items; outlet < outlets->items + outlets->count; outlet++) {
        JssTime time = jss_outlet_time(outlets->slab, outlet->knot);

        if (time != outlet->time)
            set_time(outlets, outlet, time);
        cost += outlet->cost;
    }
    outlets->cost = cost;
    jss_work(outlets->slab->host, outlets->count);
}

/* Returns the slack, or JSS_NEVER if the outlet cannot cost anything. */
static JssTime estimate(const JssOutlets *outlets, JssOutlet *outlet, const JssEffects *effects,
                        double slope, double lenience)
{
    const JssSlab *slab = outlets->slab;
    const JssKnot *knot = &slab->knots.items[outlet->knot];
    JssTime time = jss_outlet_time(slab, outlet->knot);

    if (knot->op == JSS_NONE) {
        if (knot->before == JSS_NO_KNOT)
            return JSS_NEVER;
        outlet->job =
            &slab->problem->jobs[slab->problem->ops[slab->knots.items[knot->before].op].job];
        outlet->free_until = outlet->job->due;
        return outlet->job->due == JSS_NEVER ? JSS_NEVER : 0;
    }
    if (time < JSS_NO_TIME / 2)
        return JSS_NEVER;

    JssEffect effect = jss_arc_effect(effects, knot->op, jss_max(time, outlets->origin));
    double unit = (double)((JssTime)1 << outlets->shift);
    double now = (double)jss_clock_reading(outlets, time);

    outlet->due = (float)(now - MOST_GAIN * effects->mean_duration / unit);
    outlet->weight = (float)(GAIN_SHARE * effect.slope * unit);
    outlet->brink =
        (float)(now + ((double)effect.slack + lenience * GRACE * effects->mean_duration) / unit);
    outlet->steep = (float)(unit * (effects->by_op[knot->op].slope +
                                    STEEP_TOTAL / lenience * effects->total_slope + slope));
    return effect.slack;
}

/* The outlets with the least slack get one. */
static void assign_lanes(JssOutlets *outlets, const int64_t *slacks, double slope)
{
    JssHost *host = outlets->slab->host;
    int32_t *by_slack = jss_identity(host, outlets->count);
    int count = 0;

    outlets->unit_cost = slope * (double)((JssTime)1 << outlets->shift) / TYPICAL_LANE_WEIGHT;
    jss_sort_by_key(host, by_slack, outlets->count, slacks);
    for (; count < outlets->count && count < JSS_MOST_LANES &&
           (count % JSS_LANE_BLOCK > 0 ||
            (double)slacks[by_slack[count]] <= FAR_SLACK * (double)outlets->duration);
         count++) {
        JssOutlet *outlet = &outlets->items[by_slack[count]];

        outlet->lane = count;
        outlets->unit_cost = fmax(outlets->unit_cost, outlet->weight / JSS_MOST_LANE_WEIGHT);
    }
    outlets->lane_count = (count + JSS_LANE_BLOCK - 1) / JSS_LANE_BLOCK * JSS_LANE_BLOCK;
    outlets->costs = JSS_NEW(host, JssLaneCosts, outlets->lane_count / JSS_LANE_BLOCK);

    size_t size = (size_t)outlets->slab->knots.count * (size_t)outlets->lane_count;

    outlets->tails = JSS_NEW(host, int16_t, size + 32);
    outlets->tails += -(uintptr_t)outlets->tails % 64 / sizeof(int16_t);
    for (size_t i = 0; i < size; i++)
        outlets->tails[i] = JSS_NO_LANE_TIME;
    for (int lane = 0; lane < count; lane++) {
        const JssOutlet *outlet = &outlets->items[by_slack[lane]];
        JssLaneCosts *costs = &outlets->costs[lane / JSS_LANE_BLOCK];

        outlets->tails[(ptrdiff_t)outlet->knot * outlets->lane_count + lane] = 0;
        costs->weight[lane % JSS_LANE_BLOCK] = lane_weight(outlets, outlet->weight);
        costs->steep[lane % JSS_LANE_BLOCK] = lane_weight(outlets, outlet->steep);
        costs->run[lane % JSS_LANE_BLOCK] = JSS_LAST_LANE_TIME;
    }
}

JssOutlets *jss_outlets_create(JssSlab *slab, const JssEffects *effects, double slope,
                               double lenience)
{
    JssHost *host = slab->host;
    JssOutlets *outlets = JSS_NEW(host, JssOutlets, 1);
    int64_t *slacks = JSS_NEW(host, int64_t, slab->outlets.count);

    *outlets = (JssOutlets){.slab = slab,
                            .kernels = jss_best_lane_kernels(),
                            .stale_count = slab->op_count,
                            .duration = (JssTime)effects->mean_duration};
    outlets->items = JSS_NEW(host, JssOutlet, slab->outlets.count);
    outlets->by_knot = JSS_NEW(host, JssOutlet *, slab->knots.count);
    set_clock(outlets);
    for (int i = 0; i < slab->outlets.count; i++, jss_work(host, 8)) {
        JssOutlet *outlet = &outlets->items[outlets->count];

        *outlet = (JssOutlet){.knot = slab->outlets.items[i],
                              .lane = JSS_NONE,
                              .time = JSS_NEVER,
                              .free_until = 2 * JSS_NO_TIME};
        slacks[outlets->count] = estimate(outlets, outlet, effects, slope, lenience);
        if (slacks[outlets->count] < JSS_NEVER) {
            outlets->by_knot[outlet->knot] = outlet;
            outlets->count++;
        }
    }
    assign_lanes(outlets, slacks, slope);
    jss_outlets_update(outlets);
    return outlets;
}

/* The path along an arc to the knot, which takes so many ticks of working time. */
JSS_INLINE JssLaneSum path_to(const JssOutlets *outlets, int knot, JssTime ticks)
{
    JssTime units = (ticks + ((JssTime)1 << outlets->shift) / 2) >> outlets->shift;

    return (JssLaneSum){outlets->tails + (ptrdiff_t)knot * outlets->lane_count,
                        (int16_t)jss_min(units, JSS_LAST_LANE_TIME)};
}

static void add_other_arcs(const JssOutlets *outlets, int knot, int16_t *tail)
{
    const JssSlab *slab = outlets->slab;
    const JssKnot *knots = slab->knots.items;
    const JssKnot *own = &knots[knot];
    JssSpan span = jss_knot_span(slab, knot);
    int held = knots[own->before].opener == knot ? knots[own->before].next : JSS_NO_KNOT;

    if (held != JSS_NO_KNOT && held != knot)
        outlets->kernels->join(tail, (JssLaneSum){tail, 0},
                               path_to(outlets, held, knots[held].setup), outlets->lane_count);
    for (int i = own->links_out.first; i < own->links_out.end; i++) {
        JssLink link = slab->links.items[i];

        if (knots[link.op].rank >= 0)
            outlets->kernels->join(tail, (JssLaneSum){tail, 0},
                                   path_to(outlets, link.op,
                                           own->duration - span.end +
                                               jss_link_arrival(slab->problem, link, own->choice,
                                                                span, knots[link.op].choice)),
                                   outlets->lane_count);
    }
    jss_work(slab->host, own->links_out.end - own->links_out.first);
}

void jss_renew_tails(JssOutlets *outlets, int rank)
{
    const JssSlab *slab = outlets->slab;
    const JssKnot *knots = slab->knots.items;

    jss_work(slab->host, outlets->stale_count - rank);
    for (int at = outlets->stale_count - 1; at >= rank; at--) {
        int knot = slab->order[at];
        const JssKnot *own = &knots[knot];
        int16_t *tail = outlets->tails + (ptrdiff_t)knot * outlets->lane_count;
        int after = knots[own->after].rank < 0 ? JSS_NO_KNOT : own->after;

        outlets->kernels->join(tail, path_to(outlets, after, own->duration + knots[after].lag),
                               path_to(outlets, own->next, own->duration + knots[own->next].setup),
                               outlets->lane_count);
        if (JSS_UNLIKELY((knots[own->before].opener == knot) |
                         (own->links_out.first < own->links_out.end)))
            add_other_arcs(outlets, knot, tail);
    }
    outlets->stale_count = rank;
}
