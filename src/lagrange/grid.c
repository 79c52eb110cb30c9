#include "lagrange/grid.h"

#include <math.h>

#define MOST_CELLS_PER_DURATION 64 /* in a mean one; a finer grid would add little to the bound */
#define MOST_UNITS 8               /* into which the largest size on a station is cut */

static bool is_same_use(const JssProblem *problem, int a, int b)
{
    const JssChoice *x = &problem->choices[a];
    const JssChoice *y = &problem->choices[b];

    return x->op == y->op && x->duration == y->duration && x->earliest == y->earliest &&
           problem->later_setups[a] == problem->later_setups[b] &&
           problem->least_setups[a].duration == problem->least_setups[b].duration &&
           problem->least_setups[a].cost == problem->least_setups[b].cost;
}

static bool are_identical(const JssProblem *problem, const JssMachine *a, const JssMachine *b)
{
    int count = a->users.end - a->users.first;

    if (count != b->users.end - b->users.first || a->blocking != b->blocking ||
        a->kind != JSS_SINGLE || b->kind != JSS_SINGLE || a->free_from != b->free_from ||
        !jss_range_is_empty(a->downtimes) || !jss_range_is_empty(b->downtimes))
        return false;
    for (int i = 0; i < count; i++)
        if (!is_same_use(problem, problem->users[a->users.first + i],
                         problem->users[b->users.first + i]))
            return false;
    return true;
}

/* Identical machines are alternatives of one operation. Returns each row's first machine. */
static int32_t *group_machines(JssGrid *grid)
{
    const JssProblem *problem = grid->problem;
    int32_t *leaders = JSS_NEW(grid->host, int32_t, problem->machine_count);

    grid->rows = jss_alloc_indexes(grid->host, problem->machine_count);
    grid->capacities = JSS_NEW(grid->host, int32_t, problem->machine_count);
    for (int m = 0; m < problem->machine_count; m++) {
        const JssMachine *machine = &problem->machines[m];

        if (jss_range_is_empty(machine->users))
            continue;

        int own = problem->users[machine->users.first];

        for (int c = problem->ops[problem->choices[own].op].first_choice;
             c < own && grid->rows[m] == JSS_NONE && grid->plan.pools_machines &&
             !jss_has(problem, JSS_HAS_TRANSPORTS);
             c++) {
            if (are_identical(problem, machine, &problem->machines[problem->choices[c].machine]))
                grid->rows[m] = grid->rows[problem->choices[c].machine];
            jss_work(grid->host, 4);
        }
        if (grid->rows[m] == JSS_NONE) {
            leaders[grid->row_count] = m;
            grid->rows[m] = grid->row_count++;
        }
        grid->capacities[grid->rows[m]]++;
        jss_work(grid->host, machine->users.end - machine->users.first);
    }
    return leaders;
}

/* Sizes and capacity are both rounded down, so that what fits still does. Returns the unit. */
static int64_t measure_station(JssGrid *grid, int m)
{
    const JssProblem *problem = grid->problem;
    const JssMachine *machine = &problem->machines[m];
    int64_t divisor = 0;
    int64_t largest = 0;

    for (int u = machine->users.first; u < machine->users.end; u++) {
        divisor = jss_common_divisor(problem->choice_terms[problem->users[u]].size, divisor);
        largest = jss_max(largest, problem->choice_terms[problem->users[u]].size);
        jss_work(grid->host, 4);
    }

    int64_t unit = jss_max(jss_max(1, divisor), (largest + MOST_UNITS - 1) / MOST_UNITS);

    grid->capacities[grid->rows[m]] =
        machine->kind == JSS_OPEN ? 0 : (int32_t)(machine->capacity / unit);
    return unit;
}

/* The steps of a chain without lots take turns. Others may all be in one cell. */
static void find_most_load(JssGrid *grid)
{
    const JssProblem *problem = grid->problem;
    bool takes_turns = !jss_has(problem, JSS_HAS_BRANCHES | JSS_HAS_LOTS);
    int64_t load = 0;

    grid->most_load = 1;
    for (int op = 0; op < problem->op_count; op++) {
        int64_t size = 0;

        for (int w = grid->op_ways[op].first; w < grid->op_ways[op].end; w++)
            size = jss_max(size, grid->ways[w].size);
        load =
            takes_turns || op == problem->jobs[problem->ops[op].job].first_op ? size : load + size;
        grid->most_load = jss_max(grid->most_load, load);
        jss_work(grid->host, grid->op_ways[op].end - grid->op_ways[op].first);
    }
}

static int make_ways(JssGrid *grid, const int32_t *leaders)
{
    const JssProblem *problem = grid->problem;
    int64_t *units = JSS_NEW(grid->host, int64_t, problem->machine_count);
    int count = 0;

    for (int m = 0; m < problem->machine_count; m++)
        if (problem->machines[m].kind != JSS_SINGLE && grid->rows[m] != JSS_NONE)
            units[m] = measure_station(grid, m);
    grid->ways = JSS_NEW(grid->host, JssWay, problem->choice_count);
    grid->op_ways = JSS_NEW(grid->host, JssRange, problem->op_count);
    for (int op = 0; op < problem->op_count; op++) {
        JssValue least_cost = JSS_NO_VALUE;

        grid->op_ways[op].first = count;
        for (int c = problem->ops[op].first_choice; c < problem->ops[op].end_choice; c++) {
            int machine = problem->choices[c].machine;

            least_cost = jss_min(least_cost, problem->least_setups[c].cost);
            if (leaders[grid->rows[machine]] == machine)
                grid->ways[count++] = (JssWay){
                    .choice = c,
                    .machine = machine,
                    .row = grid->rows[machine],
                    .size = units[machine] == 0
                                ? 1
                                : (int32_t)(problem->choice_terms[c].size / units[machine]),
                    .holds = jss_holds_machine(problem, &problem->choices[c])};
            jss_work(grid->host, 2);
        }
        grid->op_ways[op].end = count;
        grid->least_setup_term += least_cost;
    }
    find_most_load(grid);
    return count;
}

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
    return grid->problem->later_setups[way->choice];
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
    return jss_fit_from(grid->host, grid->problem, way->choice,
                        jss_max(time, grid->alone.starts[way->choice]));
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
            JssTime time = jss_max(grid->plan.horizon + lead_of(grid, way),
                                   last_arrival(grid, way, last_ends));

            lasts[w] = jss_min(fit_from(grid, way, jss_min(time, 3 * JSS_MAX_TIME)).start,
                               latest_start(grid, way));
            last_ends[op] = jss_max(last_ends[op], fit_from(grid, way, lasts[w]).end);
            jss_work(grid->host, 8);
        }
        latest = jss_max(latest, last_ends[op]);
    }
    return latest;
}

/* The ways that hand the job on to op in lots, each of which has a table for each of op's. */
static int count_senders(const JssGrid *grid, int op)
{
    int count = 0;

    for (int at = 0, child; (child = jss_grid_child(grid->problem, op, &at)) != JSS_NONE;)
        if (grid->problem->terms[child].lots > 1)
            count += grid->op_ways[child].end - grid->op_ways[child].first;
    return count;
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

        unit = jss_common_divisor(jss_common_divisor(problem->choices[c].duration, unit),
                                  problem->later_setups[c]);
        unit = jss_common_divisor(problem->terms[problem->choices[c].op].wait, unit);
        ticks += (double)jss_max(0, lasts[w] - grid->alone.starts[c]) *
                 (1 + count_senders(grid, problem->choices[c].op));
        work += (double)problem->choices[c].duration;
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

static int cell_of(const JssGrid *grid, JssTime time)
{
    return time < grid->origin ? -1
                               : (int)jss_min((time - grid->origin) / grid->plan.step, grid->span);
}

static void tabulate_ends(const JssGrid *grid, JssWay *way)
{
    int count = jss_clamp(way->last - way->first + 1, 0, INT32_MAX);
    int32_t *ends = JSS_NEW(grid->host, int32_t, 2 * count);
    int32_t *rests = ends + count;

    for (int i = count - 1; i >= 0; i--) {
        JssSpan span = fit_from(grid, way, grid->origin + (way->first + i) * grid->plan.step);

        ends[i] = cell_of(grid, span.start) == way->first + i ? cell_of(grid, span.end) : JSS_NONE;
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

            ends[start - to->first] = cell_of(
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

    int way_count = make_ways(grid, group_machines(grid));
    JssTime *lasts = JSS_NEW(host, JssTime, way_count);

    for (int w = 0; w < way_count; w++)
        grid->origin = jss_min(grid->origin, grid->alone.starts[grid->ways[w].choice] -
                                                 lead_of(grid, &grid->ways[w]));
    if (!find_latest_ends(grid, plan.limit))
        return NULL;

    JssTime end = find_last_starts(grid, lasts);

    grid->plan.step = choose_step(grid, way_count, lasts, end);
    grid->span = (int)((end - grid->origin) / grid->plan.step);
    grid->priced = jss_clamp(cell_of(grid, plan.horizon), 0, grid->span);
    for (int w = 0; w < way_count; w++) {
        JssWay *way = &grid->ways[w];

        way->first = cell_of(grid, grid->alone.starts[way->choice]);
        way->last = way->widest_last =
            lasts[w] < grid->alone.starts[way->choice] ? way->first - 1 : cell_of(grid, lasts[w]);
        way->length = (int)(problem->choices[way->choice].duration / grid->plan.step);
        way->rest =
            (int)jss_min((problem->choices[way->choice].duration + grid->alone.tails[way->choice]) /
                             grid->plan.step,
                         grid->span);
        /* Rounding can put the last step's end one cell early. */
        way->rest -= grid->plan.step > 1;
        way->lead = (int)(lead_of(grid, way) / grid->plan.step);
        if (!jss_range_is_empty(problem->machines[way->machine].downtimes))
            tabulate_ends(grid, way);
        grid->cell_count += way->last - way->first + 1;
        jss_work(host, 16);
    }
    for (int w = 0; w < way_count; w++)
        if (jss_overlaps(problem, grid->ways[w].choice))
            tabulate_departures(grid, &grid->ways[w]);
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
                        : (int32_t)jss_min(way->widest_last, cell_of(grid, last));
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
        grid->origin + end * grid->plan.step + (way->ends ? 0 : choice->duration % grid->plan.step);

    if (!grid->has_costs)
        return 0;

    /* No schedule of interest ends after the problem's horizon, and costs there could overflow. */
    time = jss_min(jss_max(time, grid->alone.ends[way->choice]), problem->horizon);
    return jss_job_cost(problem, &problem->jobs[problem->ops[choice->op].job], time);
}
