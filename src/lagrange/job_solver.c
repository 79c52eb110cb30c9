/*
 * Goes forward through the job's steps. For each way it keeps the least cost of having ended it by
 * each cell. A way that holds its machine leaves out the price of its end, and the next step adds
 * the price of its own start instead. Where branches join, their costs add up.
 */
#include "lagrange/job_solver.h"

#include "lagrange/uses.h"

/* A way's least costs by end cell. */
typedef struct Table {
    int32_t *costs;
    int32_t *starts; /* with downtimes: the start that gives the cost at that very end */
    int first;
    int last;
} Table;

struct JssJobSolver {
    JssPrices *prices;
    JssGrid *grid;
    const JssKernels *kernels;
    Table *tables;     /* by way, less the job's first */
    int32_t *memory;   /* for the tables */
    int32_t *arrivals; /* by cell: the least cost of the earlier steps, for a start there */
    int32_t *branch;   /* the same for one of the steps that it follows */
    int32_t *sized;    /* by cell: a station's price sums, times a size */
    int32_t *finishes; /* by cell: what a last step's end costs */
    int32_t *zeros;
    JssBill bill;
    int32_t **job_costs; /* by last way: by end less first start, as integers */
    int scale;           /* of job_costs */
    int first_way;
    JssStay *known; /* by operation: the last solution, or a way of JSS_NONE */
    int32_t *lasts; /* by way, less the job's first: its window's true end */
};

JssJobSolver *jss_job_solver_create(JssPrices *prices, const JssKernels *kernels)
{
    JssGrid *grid = prices->grid;
    JssHost *host = grid->host;
    const JssProblem *problem = grid->problem;
    JssJobSolver *solver = JSS_NEW(host, JssJobSolver, 1);
    int64_t most_memory = 0;
    int64_t most_ways = 0;

    *solver =
        (JssJobSolver){.prices = prices, .grid = grid, .kernels = kernels, .scale = INT32_MAX};
    solver->job_costs = JSS_NEW(host, int32_t *, grid->op_ways[problem->op_count - 1].end);
    for (const JssJob *job = problem->jobs; job < problem->jobs + problem->job_count; job++) {
        JssRange ways = {grid->op_ways[job->first_op].first, grid->op_ways[job->last_op].end};
        int64_t memory = 0;

        for (int w = ways.first; w < ways.end; w++) {
            const JssWay *way = &grid->ways[w];
            int size = jss_way_widest_end(way) - way->first + 1;

            memory += way->ends ? 2 * size : jss_max(0, way->widest_last - way->first + 1);
            if (w >= grid->op_ways[job->last_op].first)
                solver->job_costs[w] = JSS_NEW(host, int32_t, size);
            jss_work(host, 4);
        }
        most_memory = jss_max(most_memory, memory);
        most_ways = jss_max(most_ways, ways.end - ways.first);
    }
    solver->tables = JSS_NEW(host, Table, most_ways);
    solver->lasts = JSS_NEW(host, int32_t, most_ways);
    solver->known = JSS_NEW(host, JssStay, problem->op_count);
    for (int op = 0; op < problem->op_count; op++)
        solver->known[op].way = JSS_NONE;
    solver->memory = JSS_NEW(host, int32_t, most_memory);
    solver->arrivals = JSS_NEW(host, int32_t, grid->span + 1);
    solver->branch = JSS_NEW(host, int32_t, grid->span + 1);
    solver->sized = JSS_NEW(host, int32_t, grid->span + 1);
    solver->finishes = JSS_NEW(host, int32_t, grid->span + 1);
    solver->zeros = JSS_NEW(host, int32_t, grid->span + 1);
    solver->bill = jss_bill_create(grid);
    return solver;
}

static void scale_job_costs(JssJobSolver *solver)
{
    const JssGrid *grid = solver->grid;

    solver->scale = solver->prices->scale;
    for (int w = 0; w < grid->op_ways[grid->problem->op_count - 1].end; w++) {
        const JssWay *way = &grid->ways[w];
        int last = jss_way_widest_end(way);

        if (!solver->job_costs[w])
            continue;
        for (int end = way->first; end <= last; end++)
            solver->job_costs[w][end - way->first] =
                jss_prices_cost(solver->prices, jss_grid_job_cost(grid, way, end));
        jss_work(grid->host, 1 + jss_max(0, last - way->first));
    }
}

static inline const int32_t *held_sums(const JssJobSolver *solver, const JssWay *way)
{
    return way->holds ? jss_price_sums(solver->prices, way->row) : solver->zeros;
}

static inline Table *table_of(const JssJobSolver *solver, int way)
{
    return &solver->tables[way - solver->first_way];
}

static void lower_to_lots(const JssJobSolver *solver, int w, const JssWay *to, int32_t *arrivals)
{
    const Table *table = table_of(solver, w);
    const int32_t *ends = jss_grid_departures(solver->grid, &solver->grid->ways[w], to);

    for (int cell = to->first; cell <= to->last; cell++) {
        int end = (int)jss_min(ends[cell - to->first], table->last);

        if (end >= table->first)
            arrivals[cell] = (int32_t)jss_min(arrivals[cell], table->costs[end - table->first]);
    }
    jss_work(solver->grid->host, 4 + (to->last - to->first) / 4);
}

/* Fills arrivals from `first` to `last` for the way, from the tables of a step before it. */
static void arrive_from(const JssJobSolver *solver, JssRange before, const JssWay *to, int first,
                        int last, int32_t *arrivals)
{
    for (int cell = first; cell <= last; cell++)
        arrivals[cell] = JSS_UNREACHABLE;
    for (int w = before.first; w < before.end; w++) {
        const Table *table = table_of(solver, w);
        const int32_t *held = held_sums(solver, &solver->grid->ways[w]);
        int transport = jss_grid_transport(solver->grid, &solver->grid->ways[w], to);
        int from = (int)jss_max(first, table->first + transport);
        int end = (int)jss_min(last, table->last + transport) + 1;

        if (table->last < table->first)
            continue;
        if (solver->grid->ways[w].departures) {
            lower_to_lots(solver, w, to, arrivals);
            continue;
        }
        if (from < end)
            solver->kernels->lower_to_sum(arrivals + from,
                                          table->costs + from - transport - table->first,
                                          held + from, end - from);

        int32_t final_cost = table->costs[table->last - table->first];

        for (int cell = (int)jss_max(from, end); cell <= last; cell++)
            arrivals[cell] = (int32_t)jss_min(arrivals[cell], final_cost + held[cell]);
        jss_work(solver->grid->host, 4 + (last - first) / 32);
    }
}

/* The same from all the steps before it. */
static const int32_t *find_arrivals(const JssJobSolver *solver, const JssWay *to, int first,
                                    int last)
{
    const JssGrid *grid = solver->grid;
    int op = grid->problem->choices[to->choice].op;
    int32_t *arrivals = solver->arrivals;
    int count = 0;

    for (int at = 0, child; (child = jss_grid_child(grid->problem, op, &at)) != JSS_NONE; count++) {
        arrive_from(solver, grid->op_ways[child], to, first, last,
                    count == 0 ? arrivals : solver->branch);
        for (int cell = first; cell <= last && count > 0; cell++)
            arrivals[cell] =
                (int32_t)jss_min(arrivals[cell] + solver->branch[cell], JSS_UNREACHABLE);
    }
    return count == 0 ? solver->zeros : arrivals;
}

/* What the way pays up to each cell in which it can end. This also readies begins_of(). */
static const int32_t *find_ends(const JssJobSolver *solver, const JssWay *way, int last)
{
    const int32_t *sums = jss_price_sums(solver->prices, way->row);

    if (way->uses) {
        jss_draw_bill(solver->prices, way, last, solver->bill);
        return solver->bill.ends;
    }
    if (way->size <= 1)
        return way->size == 1 && !way->holds ? sums : solver->zeros;
    for (int cell = way->first - way->lead; cell <= last; cell++)
        solver->sized[cell] = way->size * sums[cell];
    return solver->sized;
}

static int64_t price_of_stay(const JssJobSolver *solver, const JssStay *stay, int leave)
{
    const JssWay *way = &solver->grid->ways[stay->way];
    const int32_t *sums = jss_price_sums(solver->prices, way->row);

    return (int64_t)way->size * (sums[leave] - sums[jss_stay_entry(way, stay)]) +
           (way->uses ? jss_price_of_uses(solver->prices, stay) : 0);
}

/* What the way has paid by a start, counted from its first. It holds for the last table filled. */
static const int32_t *begins_of(const JssJobSolver *solver, const JssWay *way)
{
    if (way->uses)
        return solver->bill.begins + way->first;
    return (way->size == 1   ? jss_price_sums(solver->prices, way->row)
            : way->size == 0 ? solver->zeros
                             : solver->sized) +
           way->first - way->lead;
}

/* What the way's end costs, by cell. */
static const int32_t *find_finishes(const JssJobSolver *solver, int w, const int32_t *sums,
                                    int first, int last)
{
    const JssWay *way = &solver->grid->ways[w];
    const int32_t *job_costs = solver->job_costs[w];
    int32_t setup_cost = jss_prices_cost(solver->prices, jss_grid_setup_cost(solver->grid, way));

    if (job_costs == NULL && setup_cost == 0)
        return sums;
    job_costs = job_costs ? job_costs + (first - way->first) : solver->zeros;
    for (int cell = first; cell <= last; cell++)
        solver->finishes[cell] = sums[cell] + job_costs[cell - first] + setup_cost;
    return solver->finishes;
}

/* Between downtimes all starts have one length, and such a run is a case for the kernel. */
static void fill_with_downtimes(const JssJobSolver *solver, const JssWay *way, const Table *table,
                                const int32_t *arrivals, const int32_t *finishes)
{
    const int32_t *begins = begins_of(solver, way);
    int32_t least = JSS_UNREACHABLE;
    int filled = 0;

    for (int start = way->first, rest = 0; start <= way->last; start += rest + 1) {
        int end = way->ends[start - way->first];
        int at = end - table->first;

        rest = (int)jss_min(way->run_rests[start - way->first], way->last - start);
        if (end == JSS_NONE)
            continue;
        for (; filled < at; filled++)
            table->costs[filled] = least;

        /* On a coarse grid an earlier start may have this same end. */
        int32_t cost = arrivals[start] + finishes[end] - begins[start - way->first];

        if (cost < least)
            table->starts[at] = start;
        for (int i = 1; i <= rest; i++)
            table->starts[at + i] = start + i;
        solver->kernels->running_least(least, table->costs + at, arrivals + start, finishes + end,
                                       begins + start - way->first, rest + 1);
        filled = at + rest + 1;
        least = table->costs[filled - 1];
    }
}

/* Returns the memory that follows the table's. */
static int32_t *fill_table(const JssJobSolver *solver, int w, const int32_t *arrivals,
                           int32_t *memory)
{
    const JssWay *way = &solver->grid->ways[w];
    Table *table = table_of(solver, w);

    *table = (Table){memory, NULL, way->ends ? way->first : way->first + way->length,
                     jss_way_end(way, way->last)};

    int size = table->last - table->first + 1;
    const int32_t *finishes =
        find_finishes(solver, w, find_ends(solver, way, table->last), table->first, table->last);

    jss_work(solver->grid->host, 8 + size / (way->ends ? 6 : 12));
    if (way->ends) {
        table->starts = memory + size;
        fill_with_downtimes(solver, way, table, arrivals, finishes);
        return memory + 2 * (size_t)size;
    }
    solver->kernels->running_least(JSS_UNREACHABLE, memory, arrivals + way->first,
                                   finishes + table->first, begins_of(solver, way), size);
    return memory + size;
}

static JssRange window_of(const JssGrid *grid, JssRange ways)
{
    JssRange window = {grid->span, 0};

    for (const JssWay *way = &grid->ways[ways.first]; way < &grid->ways[ways.end]; way++)
        if (way->first <= way->last)
            window = (JssRange){(int)jss_min(window.first, way->first),
                                (int)jss_max(window.end, way->last + 1)};
    return window;
}

/* With `most` below JSS_UNREACHABLE, the last step's windows lose the late cells that cost more. */
static void go_forward(JssJobSolver *solver, const JssJob *job, int64_t most)
{
    JssGrid *grid = solver->grid;
    bool ways_differ = jss_has(grid->problem, JSS_HAS_TRANSPORTS | JSS_HAS_LOTS);
    int32_t *memory = solver->memory;

    for (int op = job->first_op; op <= job->last_op; op++) {
        JssRange ways = grid->op_ways[op];
        JssRange window = window_of(grid, ways);
        const int32_t *arrivals = ways_differ ? solver->zeros
                                              : find_arrivals(solver, &grid->ways[ways.first],
                                                              window.first, window.end - 1);

        for (int w = ways.first; w < ways.end; w++) {
            JssWay *way = &grid->ways[w];

            *table_of(solver, w) = (Table){.first = 0, .last = JSS_NONE};
            if (way->last < way->first)
                continue;
            if (ways_differ)
                arrivals = find_arrivals(solver, way, way->first, way->last);
            memory = fill_table(solver, w, arrivals, memory);

            /* Filling the table has just left this way's finishes behind. */
            for (; op == job->last_op && most < JSS_UNREACHABLE && way->last >= way->first;
                 way->last--) {
                int end = jss_way_end(way, way->last);

                if (end != JSS_NONE && arrivals[way->last] + solver->finishes[end] -
                                               begins_of(solver, way)[way->last - way->first] <=
                                           most)
                    break;
            }
        }
    }
}

/* The cheapest of the ways to be followed by `to` starting at a cell, or to end the job. */
static int32_t trace_step(const JssJobSolver *solver, JssRange ways, const JssWay *to,
                          int next_start, JssStay *stay)
{
    int32_t least = JSS_UNREACHABLE;

    for (int w = ways.first; w < ways.end; w++) {
        const JssWay *way = &solver->grid->ways[w];
        const Table *table = table_of(solver, w);
        int end = (int)jss_min(
            table->last, to ? jss_grid_departure(solver->grid, way, to, next_start) : next_start);

        if (end < table->first ||
            table->costs[end - table->first] + held_sums(solver, way)[next_start] >= least)
            continue;

        /* Costs never rise, so the earliest end that has this one is found by halving. */
        int32_t cost = table->costs[end - table->first];

        for (int low = table->first; low < end;) {
            int middle = (low + end) / 2;

            if (table->costs[middle - table->first] > cost)
                low = middle + 1;
            else
                end = middle;
        }
        least = cost + held_sums(solver, way)[next_start];
        *stay =
            (JssStay){.way = w,
                      .start = way->ends ? table->starts[end - table->first] : end - way->length,
                      .end = end};
    }
    jss_work(solver->grid->host, 8 * (int64_t)(ways.end - ways.first));
    return least;
}

static void begin_job(JssJobSolver *solver, const JssJob *job)
{
    if (solver->scale != solver->prices->scale)
        scale_job_costs(solver);
    solver->first_way = solver->grid->op_ways[job->first_op].first;
}

/* What the last solution costs now, or JSS_UNREACHABLE if its windows have closed. */
static int64_t price_known(const JssJobSolver *solver, const JssJob *job)
{
    int64_t cost = 0;

    for (int op = job->first_op; op <= job->last_op; op++) {
        const JssStay *stay = &solver->known[op];

        if (stay->way == JSS_NONE || stay->start > solver->grid->ways[stay->way].last)
            return JSS_UNREACHABLE;

        const JssWay *way = &solver->grid->ways[stay->way];

        cost += price_of_stay(solver, stay, jss_stay_leave(solver->grid, solver->known, op)) +
                jss_prices_cost(solver->prices, jss_grid_setup_cost(solver->grid, way));
        if (solver->job_costs[stay->way])
            cost += solver->job_costs[stay->way][stay->end - way->first];
    }
    return cost;
}

/* The last cell in which the job can end for `most` or less, even if all machines were free. */
static int latest_end_for(const JssJobSolver *solver, const JssJob *job, int64_t most)
{
    JssRange ways = solver->grid->op_ways[job->last_op];
    int latest = 0;

    for (int w = ways.first; w < ways.end; w++) {
        const JssWay *way = &solver->grid->ways[w];
        int low = way->first;

        for (int high = way->last < way->first ? low : jss_way_end(way, way->last); low < high;) {
            int middle = (low + high + 1) / 2;

            if (solver->job_costs[w][middle - way->first] <= most)
                low = middle;
            else
                high = middle - 1;
        }
        latest = (int)jss_max(latest, low);
    }
    return latest;
}

/* For one solution, ends the windows where lateness alone costs more than the last solution. */
static void shorten_windows(const JssJobSolver *solver, const JssJob *job)
{
    const JssGrid *grid = solver->grid;
    int64_t known_cost = price_known(solver, job);
    int latest_end =
        known_cost < JSS_UNREACHABLE / 4 ? latest_end_for(solver, job, known_cost) : JSS_NONE;

    for (int op = job->first_op; op <= job->last_op; op++)
        for (int w = grid->op_ways[op].first; w < grid->op_ways[op].end; w++) {
            JssWay *way = &grid->ways[w];

            solver->lasts[w - solver->first_way] = way->last;
            if (latest_end == JSS_NONE)
                continue;
            way->last = (int32_t)jss_min(way->last,
                                         jss_max(latest_end - way->rest, solver->known[op].start));
            while (way->last >= way->first && jss_way_end(way, way->last) == JSS_NONE)
                way->last--;
        }
}

int32_t jss_solve_job(JssJobSolver *solver, int job)
{
    const JssGrid *grid = solver->grid;
    const JssJob *row = &grid->problem->jobs[job];
    JssStay *stays = solver->known;

    begin_job(solver, row);
    shorten_windows(solver, row);
    go_forward(solver, row, JSS_UNREACHABLE);
    for (int w = solver->first_way; w < grid->op_ways[row->last_op].end; w++)
        grid->ways[w].last = solver->lasts[w - solver->first_way];

    int32_t cost =
        trace_step(solver, grid->op_ways[row->last_op], NULL, grid->span, &stays[row->last_op]);

    for (int op = row->last_op - 1; op >= row->first_op && cost < JSS_UNREACHABLE; op--) {
        const JssStay *parent = &stays[jss_grid_parent(grid->problem, op)];

        trace_step(solver, grid->op_ways[op], &grid->ways[parent->way], parent->start, &stays[op]);
    }
    for (JssStay *stay = stays + row->first_op;
         stay <= stays + row->last_op && cost < JSS_UNREACHABLE; stay++)
        if (grid->ways[stay->way].uses) {
            jss_draw_bill(solver->prices, &grid->ways[stay->way], stay->start, solver->bill);
            stay->setup = solver->bill.setups[stay->start];
        }
    JSS_ASSERT(cost >= JSS_UNREACHABLE / 4 || cost == price_known(solver, row));
    jss_copy_stays(row, solver->prices->stays, stays);
    return cost;
}

bool jss_probe_job(JssJobSolver *solver, int job, int64_t most)
{
    begin_job(solver, &solver->grid->problem->jobs[job]);
    go_forward(solver, &solver->grid->problem->jobs[job], most);
    return jss_grid_narrow_job(solver->grid, job);
}
