#include "lagrange/grid.h"

#include <math.h>

#include "lagrange/uses.h"

#define MOST_CELLS_PER_DURATION 64 /* in a mean one; a finer grid would add little to the bound */

/* So many ways before a way take as long as its own cell, if their arrivals differ for it. */
#define WAYS_PER_CELL 8

/*
 * The time before the start that is the way's alone. Before a machine's first operation nothing
 * runs, so that may be charged like any other. A job that stays holds the machine through its
 * setup.
 */
static JssTime lead_of(const JssGrid *grid, const JssWay *way)
{
    int op = grid->problem->choices[way->choice].op;

    for (int at = 0, child; (child = jss_grid_child(grid->problem, op, &at)) != JSS_NONE;)
        for (int w = grid->op_ways[child].first; w < grid->op_ways[child].end; w++)
            if (grid->ways[w].holds && grid->ways[w].row == way->row)
                return 0;
    return jss_takes_setup(way) ? grid->problem->least_setups[way->choice].duration
                                : grid->problem->later_setups[way->choice];
}

/* Whether the way chooses the time of its setup, from when its machine is free. */
static bool has_own_setup_time(const JssGrid *grid, const JssWay *way)
{
    return jss_takes_setup(way) && lead_of(grid, way) > 0;
}

static JssTime first_tick_of(const JssGrid *grid, const JssWay *way)
{
    return has_own_setup_time(grid, way) ? grid->problem->machines[way->machine].free_from
                                         : grid->alone.starts[way->choice] - lead_of(grid, way);
}

/* When a setup is done that begins at the horizon. */
static JssTime free_start_of(const JssGrid *grid, const JssWay *way)
{
    JssTeam team;

    if (!has_own_setup_time(grid, way))
        return grid->plan.horizon + lead_of(grid, way);
    jss_form_way(&team, grid, way);
    return jss_team_advance(grid->host, &team, JSS_SETUP,
                            jss_max(grid->plan.horizon, first_tick_of(grid, way)),
                            lead_of(grid, way));
}

static bool find_latest_ends(JssGrid *grid, JssValue limit)
{
    return jss_latest_ends(grid->host, grid->problem, &grid->alone, limit - grid->least_setup_term,
                           grid->latest_ends);
}

static JssTime latest_start(const JssGrid *grid, const JssWay *way)
{
    const JssChoice *choice = &grid->problem->choices[way->choice];

    return jss_min(grid->latest_ends[grid->problem->ops[choice->op].job] -
                       grid->alone.tails[way->choice] - choice->duration,
                   jss_latest_allowed_start(grid->host, grid->problem, way->choice));
}

static JssSpan fit_from(const JssGrid *grid, const JssWay *way, JssTime time)
{
    JssSpan span = {jss_max(time, grid->alone.starts[way->choice]), JSS_FAR};
    JssTeam team;

    if (!jss_is_elastic(grid->problem, way->choice))
        return jss_fit_from(grid->host, grid->problem, way->choice, span.start);
    jss_form_way(&team, grid, way);
    jss_team_fit(grid->host, &team, NULL, JSS_WORK, span, team.work, &span);
    return span;
}

static bool may_pause(const JssGrid *grid, const JssWay *way)
{
    JssTeam team;

    jss_form_way(&team, grid, way);
    return jss_team_pauses(&team, JSS_WORK);
}

/* When the job is sure to be ready for the way, given each earlier operation's last end. */
static JssTime last_arrival(const JssGrid *grid, const JssWay *way, const JssTime *last_ends)
{
    const JssProblem *problem = grid->problem;
    int op = problem->choices[way->choice].op;
    JssTime time = JSS_NO_TIME;

    for (int at = 0, child; (child = jss_grid_child(problem, op, &at)) != JSS_NONE;) {
        JssRange ways = grid->op_ways[child];

        for (int from = ways.first; from < ways.end; from++)
            time = jss_max(time, last_ends[child] +
                                     jss_route_lag(problem, grid->ways[from].choice, way->choice));
        jss_work(grid->host, ways.end - ways.first);
    }
    return time;
}

/* By way, in ticks: the latest start that is of use. Returns the latest end of all. */
static JssTime find_last_starts(const JssGrid *grid, JssTime *lasts)
{
    const JssProblem *problem = grid->problem;
    JssTime *last_ends = JSS_NEW(grid->host, JssTime, problem->op_count);
    JssTime latest = grid->origin;

    for (int op = 0; op < problem->op_count; op++) {
        last_ends[op] = JSS_NO_TIME;
        for (int w = grid->op_ways[op].first; w < grid->op_ways[op].end; w++) {
            const JssWay *way = &grid->ways[w];
            JssTime time = jss_max(free_start_of(grid, way), last_arrival(grid, way, last_ends));

            lasts[w] = jss_min(fit_from(grid, way, jss_min(time, 3 * JSS_MAX_TIME)).start,
                               latest_start(grid, way));
            last_ends[op] = jss_max(last_ends[op], fit_from(grid, way, lasts[w]).end);
            jss_work(grid->host, 8);
        }
        latest = jss_max(latest, last_ends[op]);
    }
    return latest;
}

/* What a cell of op's costs. Each way that hands the job on in lots has a table for it. */
static double weigh_cell(const JssGrid *grid, int op)
{
    const JssProblem *problem = grid->problem;
    double weight = 1;

    for (int at = 0, child; (child = jss_grid_child(problem, op, &at)) != JSS_NONE;) {
        double count = grid->op_ways[child].end - grid->op_ways[child].first;

        if (problem->terms[child].lots > 1)
            weight += count;
        else if (jss_has(problem, JSS_HAS_NEEDS) &&
                 jss_has(problem, JSS_HAS_TRANSPORTS | JSS_HAS_LOTS))
            weight += count / WAYS_PER_CELL;
    }
    return weight;
}

/*
 * A multiple of what divides all durations and transports, so that a plan in seconds loses nothing.
 */
static JssTime choose_step(const JssGrid *grid, int way_count, const JssTime *lasts, JssTime end)
{
    const JssProblem *problem = grid->problem;
    JssTime unit = 0;
    double ticks = 0;
    double work = 0;

    for (int w = 0; w < way_count; w++) {
        int c = grid->ways[w].choice;

        unit = jss_common_divisor(jss_common_divisor(grid->ways[w].work, unit),
                                  problem->later_setups[c]);
        unit = jss_common_divisor(problem->terms[problem->choices[c].op].wait, unit);
        ticks += (double)jss_max(0, lasts[w] - grid->alone.starts[c]) *
                 weigh_cell(grid, problem->choices[c].op);
        if (has_own_setup_time(grid, &grid->ways[w]))
            ticks += (double)jss_max(0, lasts[w] - first_tick_of(grid, &grid->ways[w]));
        work += (double)grid->ways[w].work;
        jss_work(grid->host, 8);
    }
    for (int i = 0; i < problem->transport_count; i++)
        unit = jss_common_divisor(problem->transports[i], unit);
    unit = jss_max(1, unit);

    double room = fmax(ticks / (double)grid->plan.most_cells,
                       (double)(end - grid->origin) * grid->row_count / JSS_MOST_PRICES);
    double wanted = grid->plan.step > 0 ? (double)grid->plan.step
                                        : floor(work / way_count / MOST_CELLS_PER_DURATION);

    if (grid->plan.step > 0)
        return (JssTime)fmax(wanted, ceil(room));
    return unit * (JssTime)fmax(1, fmax(floor(wanted / (double)unit), ceil(room / (double)unit)));
}

static void tabulate_ends(const JssGrid *grid, JssWay *way)
{
    int count = jss_clamp(way->last - way->first + 1, 0, INT32_MAX);
    int32_t *ends = JSS_NEW(grid->host, int32_t, 2 * count);
    int32_t *rests = ends + count;

    for (int i = count - 1; i >= 0; i--) {
        JssSpan span = fit_from(grid, way, grid->origin + (way->first + i) * grid->plan.step);

        ends[i] = jss_grid_cell(grid, span.start) == way->first + i ? jss_grid_cell(grid, span.end)
                                                                    : JSS_NONE;
        if (i + 1 < count && ends[i + 1] == (ends[i] == JSS_NONE ? JSS_NONE : ends[i] + 1))
            rests[i] = rests[i + 1] + 1;
    }
    way->ends = ends;
    way->run_rests = rests;
}

/* The latest start in a cell leaves the step before the most time. */
static void tabulate_departures(const JssGrid *grid, JssWay *way)
{
    const JssProblem *problem = grid->problem;
    JssRange ways = grid->op_ways[problem->ops[problem->choices[way->choice].op].next];

    way->departures = JSS_NEW(grid->host, const int32_t *, ways.end - ways.first);
    for (int w = ways.first; w < ways.end; w++) {
        const JssWay *to = &grid->ways[w];
        int32_t *ends = JSS_NEW(grid->host, int32_t, jss_max(0, to->last - to->first + 1));

        for (int start = to->first; start <= to->last; start++) {
            JssSpan latest = {grid->origin + (start + 1) * grid->plan.step - 1, JSS_NEVER};

            ends[start - to->first] = jss_grid_cell(
                grid, jss_lot_departure(problem, way->choice, to->choice,
                                        jss_fit_backward(grid->host, problem, to->choice, latest)));
            jss_work(grid->host, 8);
        }
        way->departures[w - ways.first] = ends;
    }
}

JssGrid *jss_grid_create(JssHost *host, const JssProblem *problem, JssGridPlan plan)
{
    JssGrid *grid = JSS_NEW(host, JssGrid, 1);

    *grid = (JssGrid){.host = host,
                      .problem = problem,
                      .plan = plan,
                      .alone = jss_alone(host, problem),
                      .has_costs = jss_has(problem, JSS_HAS_SUM),
                      .origin = JSS_NEVER};
    grid->latest_ends = JSS_NEW(host, JssTime, problem->job_count);

    int way_count = jss_make_ways(grid);
    JssTime *lasts = JSS_NEW(host, JssTime, way_count);

    for (int w = 0; w < way_count; w++)
        grid->origin = jss_min(grid->origin, first_tick_of(grid, &grid->ways[w]));
    if (!find_latest_ends(grid, plan.limit))
        return NULL;

    JssTime end = find_last_starts(grid, lasts);

    grid->plan.step = choose_step(grid, way_count, lasts, end);
    grid->span = (int)((end - grid->origin) / grid->plan.step);
    grid->priced = jss_clamp(jss_grid_cell(grid, plan.horizon), 0, grid->span);
    for (int w = 0; w < way_count; w++) {
        JssWay *way = &grid->ways[w];

        way->first = jss_grid_cell(grid, grid->alone.starts[way->choice]);
        way->last = way->widest_last = lasts[w] < grid->alone.starts[way->choice]
                                           ? way->first - 1
                                           : jss_grid_cell(grid, lasts[w]);
        way->length = (int)(way->work / grid->plan.step);
        way->rest =
            (int)jss_min((problem->choices[way->choice].duration + grid->alone.tails[way->choice]) /
                             grid->plan.step,
                         grid->span);
        /* Rounding can put the last step's end one cell early. */
        way->rest -= grid->plan.step > 1;
        way->lead = (int)(lead_of(grid, way) / grid->plan.step);
        if (may_pause(grid, way))
            tabulate_ends(grid, way);
        if (way->uses)
            jss_tabulate_uses(grid, way, has_own_setup_time(grid, way) ? lead_of(grid, way) : 0);
        grid->cell_count += way->last - way->first + 1;
        jss_work(host, 16);
    }
    for (int w = 0; w < way_count; w++)
        if (jss_overlaps(problem, grid->ways[w].choice))
            tabulate_departures(grid, &grid->ways[w]);
    jss_tabulate_supplies(grid);
    return jss_grid_limit(grid, plan.limit) ? grid : NULL;
}

/* The last cell in which the way may end, for any way of its parent. */
static int latest_end_of(const JssGrid *grid, const JssWay *way, int parent, int parent_start)
{
    int end = way->departures ? JSS_NONE : parent_start;

    for (int w = 0; way->departures && grid->op_ways[parent].first + w < grid->op_ways[parent].end;
         w++) {
        const JssWay *to = &grid->ways[grid->op_ways[parent].first + w];

        if (to->last >= to->first)
            end = (int)jss_max(end, jss_grid_departure(grid, way, to, to->last));
    }
    return end;
}

/* JSS_NONE if all its windows are closed. */
static int last_start_of(const JssGrid *grid, int op)
{
    int start = JSS_NONE;

    for (int w = grid->op_ways[op].first; w < grid->op_ways[op].end; w++)
        if (grid->ways[w].last >= grid->ways[w].first)
            start = (int)jss_max(start, grid->ways[w].last);
    return start;
}

bool jss_grid_narrow_job(JssGrid *grid, int job)
{
    const JssJob *row = &grid->problem->jobs[job];

    for (int op = row->last_op; op >= row->first_op; op--) {
        int parent = jss_grid_parent(grid->problem, op);
        int parent_start = parent == JSS_NONE ? grid->span : last_start_of(grid, parent);

        for (JssWay *way = &grid->ways[grid->op_ways[op].first];
             way < &grid->ways[grid->op_ways[op].end]; way++) {
            int latest_end = latest_end_of(grid, way, parent, parent_start);

            way->last = (int32_t)jss_min(way->last, latest_end - way->length);
            while (way->last >= way->first &&
                   (uint32_t)jss_way_end(way, way->last) > (uint32_t)latest_end)
                way->last--;
            jss_work(grid->host, way->ends ? 64 : 2);
        }
        if (last_start_of(grid, op) == JSS_NONE)
            return false;
    }
    return true;
}

bool jss_grid_limit(JssGrid *grid, JssValue limit)
{
    const JssProblem *problem = grid->problem;

    if (!find_latest_ends(grid, limit))
        return false;
    for (JssWay *way = grid->ways; way < &grid->ways[grid->op_ways[problem->op_count - 1].end];
         way++) {
        JssTime last = latest_start(grid, way);

        way->last = last < grid->alone.starts[way->choice]
                        ? way->first - 1
                        : (int32_t)jss_min(way->widest_last, jss_grid_cell(grid, last));
        jss_work(grid->host, 4);
    }
    for (int job = 0; job < problem->job_count; job++)
        if (!jss_grid_narrow_job(grid, job))
            return false;
    return true;
}

JssValue jss_grid_job_cost(const JssGrid *grid, const JssWay *way, int end)
{
    const JssProblem *problem = grid->problem;
    const JssChoice *choice = &problem->choices[way->choice];
    JssTime time =
        grid->origin + end * grid->plan.step + (way->ends ? 0 : way->work % grid->plan.step);

    if (!grid->has_costs)
        return 0;

    /* No schedule of interest ends after the problem's horizon, and costs there could overflow. */
    time = jss_min(jss_max(time, grid->alone.ends[way->choice]), problem->horizon);
    return jss_job_cost(problem, &problem->jobs[problem->ops[choice->op].job], time);
}
