/*
 * The problem on a grid of time cells, as the relaxations see it.
 *
 * Rounding every time down to its cell turns a schedule into a grid schedule that costs no more,
 * and whose operations use each machine's cell at most once. So a bound for the grid is a bound,
 * however coarse it is. An operation also takes up the setup that it cannot avoid, and under
 * blocking the time until its next step. Precedences only set earliest times, and so do all of a
 * step's followers but the first, which leaves each job a tree. A max_wait is left out.
 *
 * A resource has a row as a machine has; see uses.h. A batch machine counts as a station, and what
 * its loads need is left out.
 *
 * Cells past a horizon are free. Any schedule can be changed, at no cost, so that nothing waits
 * there; each operation's window has room for that, so no horizon can cut off the optimum.
 */
#ifndef JSS_LAGRANGE_GRID_H
#define JSS_LAGRANGE_GRID_H

#include "schedule/alone.h"
#include "schedule/team.h"

#define JSS_GRID_FEATURES (JSS_FACTORY_FEATURES & JSS_ALONE_FEATURES)

/* Rows times the span stay below this. */
#define JSS_MOST_PRICES 1000000

/* A choice on the grid, with one of its teams. It stands for that on all identical machines. */
typedef struct JssWay {
    JssTeamCode team;
    JssTime work;
    int32_t need_count; /* that the team is for */
    int32_t choice;
    int32_t machine;
    int32_t row;   /* of prices */
    int32_t first; /* the cells in which it may start; none if last < first */
    int32_t last;
    int32_t widest_last; /* before any limit */
    int32_t length;
    int32_t lead; /* cells of setup before the start */
    int32_t rest; /* cells from the start to the job's end, at least */
    int32_t size; /* the units of the row's capacity that it takes */
    bool holds;
    const int32_t *ends;      /* with downtimes: by start less first, its end or JSS_NONE */
    const int32_t *run_rests; /* likewise: how many starts after it are just like it */

    /* With lots: by way of the parent, then by that way's start less its first, the latest end. */
    const int32_t **departures;
    struct JssUses *uses; /* NULL if it takes no resource */
} JssWay;

/* What fixes a grid, so that two processes can build the same. */
typedef struct JssGridPlan {
    JssValue limit;  /* only schedules of this value or less matter */
    JssTime horizon; /* in ticks */
    JssTime step;    /* ticks in a cell; 0 for the finest that keeps to most_cells */
    int64_t most_cells;
    bool pools_machines; /* lets identical ones share a row */
} JssGridPlan;

typedef struct JssGrid {
    JssHost *host;
    const JssProblem *problem;
    JssGridPlan plan;
    JssAlone alone;
    bool has_costs; /* a maximum does not split into jobs, so under one there are only windows */
    JssTime origin; /* the tick at which cell 0 begins */
    int priced;     /* cells before the horizon */
    int span;       /* no operation ends after this cell */
    int64_t cell_count;

    int row_count;
    int32_t *rows;       /* by pool, or JSS_NONE; identical machines share one */
    int64_t *units;      /* by pool: the size or the amount that counts as 1 */
    int32_t *capacities; /* by row; 0 for an open station */
    int32_t **supplies;  /* by row, then priced cell: what is left of that; NULL if it all is */
    int64_t most_load;   /* the units of one cell that one job can take */
    JssWay *ways;
    JssRange *op_ways;
    JssValue least_setup_term;

    /* The rest is private. */
    JssTime *latest_ends; /* by job */
} JssGrid;

/* NULL if no schedule can keep to the plan's limit. */
JssGrid *jss_grid_create(JssHost *host, const JssProblem *problem, JssGridPlan plan);

/* Sets the windows for another limit, at most the plan's. False if no schedule can keep to it. */
bool jss_grid_limit(JssGrid *grid, JssValue limit);

/* Narrows a job's windows to what its last step's allow. False if one of them closes. */
bool jss_grid_narrow_job(JssGrid *grid, int job);

static inline int jss_grid_supply(const JssGrid *grid, int row, int cell)
{
    return grid->supplies[row] ? grid->supplies[row][cell] : grid->capacities[row];
}

/* -1 before the origin, and at most the span. */
static inline int jss_grid_cell(const JssGrid *grid, JssTime time)
{
    return time < grid->origin ? -1
                               : (int)jss_min((time - grid->origin) / grid->plan.step, grid->span);
}

static inline void jss_form_way(JssTeam *team, const JssGrid *grid, const JssWay *way)
{
    jss_form_team(team, grid->problem, way->choice, way->team, way->need_count);
}

/* ways.c, for jss_grid_create(): makes the rows and the ways, as yet without cells. */
int jss_make_ways(JssGrid *grid);

/* JSS_NONE if a downtime rules out that start. */
static inline int jss_way_end(const JssWay *way, int start)
{
    return way->ends ? way->ends[start - way->first] : start + way->length;
}

/* The last cell in which it can end under any limit; its first if it has no start. */
static inline int jss_way_widest_end(const JssWay *way)
{
    int last = way->widest_last;

    while (last >= way->first && jss_way_end(way, last) == JSS_NONE)
        last--;
    return last < way->first ? way->first : jss_way_end(way, last);
}

static inline int jss_grid_transport(const JssGrid *grid, const JssWay *from, const JssWay *to)
{
    return (int)jss_min(jss_route_lag(grid->problem, from->choice, to->choice) / grid->plan.step,
                        grid->span);
}

/* The operation that waits for op in the tree; JSS_NONE for a job's last. */
static inline int jss_grid_parent(const JssProblem *problem, int op)
{
    const JssOp *step = &problem->ops[op];
    int last = problem->jobs[step->job].last_op;

    return step->next != JSS_NONE ? step->next : op == last ? JSS_NONE : last;
}

/* The next operation whose parent is op, or JSS_NONE. *at begins at 0. */
static inline int jss_grid_child(const JssProblem *problem, int op, int *at)
{
    if (!jss_has(problem, JSS_HAS_BRANCHES))
        return (*at)++ == 0 ? problem->ops[op].previous : JSS_NONE;
    while (*at < jss_in_count(problem, op)) {
        JssLink link = jss_link_in(problem, op, (*at)++);

        if ((link.is_route || jss_is_closing(problem, op)) &&
            jss_grid_parent(problem, link.op) == op)
            return link.op;
    }
    return JSS_NONE;
}

static inline const int32_t *jss_grid_departures(const JssGrid *grid, const JssWay *from,
                                                 const JssWay *to)
{
    return from
        ->departures[to - grid->ways - grid->op_ways[grid->problem->choices[to->choice].op].first];
}

/* The last cell in which a way may end, if one of its parent's starts at `start`. */
static inline int jss_grid_departure(const JssGrid *grid, const JssWay *from, const JssWay *to,
                                     int start)
{
    return from->departures ? jss_grid_departures(grid, from, to)[start - to->first]
                            : start - jss_grid_transport(grid, from, to);
}

/* The least that a job costs if its last step ends in the cell. 0 under a maximum. */
JssValue jss_grid_job_cost(const JssGrid *grid, const JssWay *way, int end);

/* The setup cost that the way cannot avoid. 0 under a maximum. */
static inline JssValue jss_grid_setup_cost(const JssGrid *grid, const JssWay *way)
{
    return grid->has_costs ? grid->problem->least_setups[way->choice].cost : 0;
}

#endif
