/*
 * The relaxation of Narahari and Srigopal (1996, section 4.2): capacity and the order of steps are
 * both priced, so each operation is placed on its own. In each cell, a step not having ended and
 * its successor having begun may not both be true, and that has a price.
 */
#include <stdlib.h>

#include "lagrange/relaxation.h"
#include "papers/methods.h"

#define ROUNDS 10000      /* that the grid is to leave time for */
#define LEAST_FACTOR 1e-4 /* of the step size, at which it ends */

static const JssOption factor_option = {
    .name = "step_factor",
    .type = JSS_OPTION_NUMBER,
    .standard = 0.5,
    .least = 1e-6,
    .most = 2,
    .meaning = "The first factor of both step sizes, lambda.",
};
static const JssOption patience_option = {
    .name = "patience",
    .type = JSS_OPTION_INTEGER,
    .standard = 100,
    .least = 1,
    .most = 1e9,
    .meaning = "Rounds without a better bound after which the factor is halved.",
};

/* The cells in which a step and its successor could get in each other's way. */
typedef struct Joint {
    int first;
    int end;
    int transport; /* at least */
    float *prices;
    double *sums; /* of the prices before each cell, up to end */
} Joint;

typedef struct Relaxed {
    JssSearch *search;
    JssPrices *prices;
    const JssGrid *grid;
    Joint *joints; /* by operation; empty after a last step */
    JssValue *urgencies;
} Relaxed;

static Joint make_joint(const JssGrid *grid, int op)
{
    JssRange ways = grid->op_ways[op];
    JssRange next_ways =
        grid->problem->ops[op].next == JSS_NONE ? (JssRange){0, 0} : grid->op_ways[op + 1];
    Joint joint = {.first = grid->span, .transport = grid->span};

    for (const JssWay *next = &grid->ways[next_ways.first]; next < &grid->ways[next_ways.end];
         next++)
        for (const JssWay *way = &grid->ways[ways.first]; way < &grid->ways[ways.end]; way++) {
            joint.first = (int)jss_min(joint.first, next->first);
            joint.end =
                (int)jss_max(joint.end, way->first <= way->last ? way->last + way->length : 0);
            joint.transport = (int)jss_min(joint.transport, jss_grid_transport(grid, way, next));
            jss_work(grid->host, 2);
        }
    joint.end = jss_range_is_empty(next_ways)
                    ? joint.first
                    : jss_clamp(joint.end + joint.transport, joint.first, INT32_MAX);
    joint.prices = JSS_NEW(grid->host, float, joint.end - joint.first);
    joint.sums = JSS_NEW(grid->host, double, joint.end - joint.first + 1);
    return joint;
}

static inline double sum_before(const Joint *joint, int cell)
{
    return joint->sums[jss_clamp(cell, joint->first, joint->end) - joint->first];
}

/* Places the operation. Returns its cost, less the worth of the joint before it. */
static double place(const Relaxed *relaxed, int op)
{
    const JssGrid *grid = relaxed->grid;
    const JssOp *step = &grid->problem->ops[op];
    const Joint *after = &relaxed->joints[op];
    double unit = ldexp(1, -relaxed->prices->scale);
    double least = INFINITY;

    for (int w = grid->op_ways[op].first; w < grid->op_ways[op].end; w++) {
        const JssWay *way = &grid->ways[w];
        const int32_t *sums = jss_price_sums(relaxed->prices, way->row);
        double setup_cost = (double)jss_grid_setup_cost(grid, way);

        for (int start = way->first; start <= way->last; start++) {
            int end = start + way->length;
            double cost = setup_cost + unit * (sums[end] - sums[start - way->lead]) +
                          (step->next == JSS_NONE ? (double)jss_grid_job_cost(grid, way, end)
                                                  : sum_before(after, end + after->transport)) -
                          (step->previous == JSS_NONE ? 0 : sum_before(after - 1, start));

            if (cost < least) {
                least = cost;
                relaxed->prices->stays[op] = (JssStay){w, start, end, 0};
            }
        }
        jss_work(grid->host, 1 + jss_max(0, way->last - way->first) / 2);
    }
    return least;
}

/* The dual value, lowered by more than rounding could have raised it. */
static double solve(const Relaxed *relaxed)
{
    const JssProblem *problem = relaxed->grid->problem;

    jss_prices_round(relaxed->prices);

    double value = jss_dual_value(relaxed->prices, 0);
    double size = -value;

    for (int op = 0; op < problem->op_count; op++) {
        const Joint *joint = &relaxed->joints[op];

        for (int i = 0; i < joint->end - joint->first; i++)
            joint->sums[i + 1] = joint->sums[i] + joint->prices[i];

        double cost = place(relaxed, op);

        value += cost;
        size += fabs(cost) + 2 * sum_before(joint, joint->end);
    }
    return isinf(value) ? value : value - 1e-9 * size;
}

/* Moves the joints' prices by `step`, and returns their subgradient's squared length. */
static double move_joints(const Relaxed *relaxed, double step)
{
    const JssStay *stays = relaxed->prices->stays;
    double length = 0;

    for (int op = 0; op + 1 < relaxed->grid->problem->op_count; op++) {
        const Joint *joint = &relaxed->joints[op];
        int ready =
            jss_clamp(stays[op].end + joint->transport, joint->first, joint->end) - joint->first;
        int next_start = jss_clamp(stays[op + 1].start, joint->first, joint->end) - joint->first;

        for (int i = next_start; i < ready; i++)
            joint->prices[i] += (float)step;
        length += (double)jss_max(0, ready - next_start);
        for (int i = ready; i < next_start; i++) {
            length += joint->prices[i] > 0;
            joint->prices[i] = fmaxf(0, joint->prices[i] - (float)step);
        }
        jss_work(relaxed->grid->host, 2 + abs(ready - next_start) / 4);
    }
    return length;
}

/* Of operations that want one start, the job goes first that one more tick would cost most. */
static void repair(const Relaxed *relaxed)
{
    const JssProblem *problem = relaxed->grid->problem;

    for (int j = 0; j < problem->job_count; j++) {
        const JssStay *stay = &relaxed->prices->stays[problem->jobs[j].last_op];
        const JssWay *way = &relaxed->grid->ways[stay->way];

        relaxed->urgencies[j] = jss_grid_job_cost(relaxed->grid, way, stay->end + 1) -
                                jss_grid_job_cost(relaxed->grid, way, stay->end);
    }
    jss_repair_stays(relaxed->search, relaxed->prices, relaxed->urgencies);
}

static void climb(JssSearch *search, JssPrices *prices)
{
    const JssProblem *problem = search->problem;
    Relaxed relaxed = {search, prices, prices->grid,
                       JSS_NEW(search->host, Joint, problem->op_count), NULL};
    JssHalving halving = {jss_option(search->settings, &factor_option),
                          (int)jss_option(search->settings, &patience_option), 0, -INFINITY};

    relaxed.urgencies = JSS_NEW(search->host, JssValue, problem->job_count);
    for (int op = 0; op < problem->op_count; op++)
        relaxed.joints[op] = make_joint(prices->grid, op);
    while (halving.factor > LEAST_FACTOR && jss_search_step(search)) {
        double value = solve(&relaxed);

        jss_prove_dual_value(search, prices->grid->plan.limit, value, "lr_operations");
        if (isinf(value))
            return;
        if (jss_halving_note(&halving, value))
            jss_prices_keep(prices);
        repair(&relaxed);
        jss_prices_measure(prices);

        double reach = halving.factor * ((double)jss_search_best_value(search) - value);

        jss_prices_move(prices, prices->values, prices->excess,
                        reach / fmax(1, jss_prices_length(prices, prices->values, prices->excess)));
        move_joints(&relaxed, reach / fmax(1, move_joints(&relaxed, 0)));
    }
}

static void run(JssSearch *search)
{
    jss_run_variant(search, ROUNDS, true, climb);
}

const JssMethod jss_lr_operations_method = {
    .name = "lr_operations",
    .summary =
        "Lagrangian relaxation of capacity and of the order of steps, an operation at a time.",
    .accepts = "sums over jobs, without real routings, needs, batches, blocking or downtimes",
    .options = (const JssOption *const[]){&factor_option, &patience_option, &jss_horizon_option,
                                          &jss_resolution_option, NULL},
    .features = JSS_CLASSIC_BUT(JSS_HAS_MAXIMUM | JSS_HAS_BLOCKING | JSS_HAS_DOWNTIMES),
    .has_prices = true,
    .run = run,
};
