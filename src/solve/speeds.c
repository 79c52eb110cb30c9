/*
 * Machines' speeds. Whatever they are taken to be, a group cannot do more than its speeds add up
 * to, and an operation is at least the least of its durations times speeds. So they need only be
 * guessed well: here as if each operation were so many pieces, and each machine had its pace.
 */
#include <math.h>
#include <string.h>

#include "solve/groups.h"

#define ROUNDS 16
#define LEAST_SPREAD 1.02 /* between two speeds in a group, if they are to matter */

/* Each machine's speed becomes the pieces of what it shares with others, over its time for them. */
static void refine(JssHost *host, const JssProblem *problem, double *speeds, double *sums)
{
    double *pieces = memset(sums, 0, 2 * (size_t)problem->machine_count * sizeof *sums);
    double *ticks = sums + problem->machine_count;

    for (const JssOp *step = problem->ops; step < problem->ops + problem->op_count; step++) {
        const JssChoice *first = problem->choices + step->first_choice;
        int count = step->end_choice - step->first_choice;
        double mean = 0;

        for (const JssChoice *way = first; way < first + count; way++)
            mean += speeds[way->machine] * (double)way->duration / count;
        for (const JssChoice *way = first; way < first + count && count > 1; way++) {
            pieces[way->machine] += mean;
            ticks[way->machine] += (double)way->duration;
        }
        jss_work(host, count);
    }
    for (int m = 0; m < problem->machine_count; m++)
        speeds[m] = ticks[m] > 0 ? pieces[m] / ticks[m] : speeds[m];
}

int32_t *jss_guess_speeds(JssHost *host, const JssProblem *problem, const int32_t *roots, int most)
{
    int count = problem->machine_count;
    int32_t *result = JSS_NEW(host, int32_t, count);
    double *speeds = JSS_NEW(host, double, count);
    double *sums = JSS_NEW(host, double, 2 * count);
    double *totals = JSS_NEW(host, double, count);
    double *places = JSS_NEW(host, double, count);
    bool differ = false;

    for (int m = 0; m < count; m++)
        speeds[m] = 1;
    for (int round = 0; round < ROUNDS; round++)
        refine(host, problem, speeds, sums);
    for (int m = 0; m < count; m++) {
        totals[roots[m]] += speeds[m] * problem->machines[m].capacity;
        places[roots[m]] += problem->machines[m].capacity;
        differ |=
            fmax(speeds[m], speeds[roots[m]]) > LEAST_SPREAD * fmin(speeds[m], speeds[roots[m]]);
    }
    for (int m = 0; m < count; m++)
        result[m] =
            1 + (int32_t)(fmax(0, most - places[roots[m]]) * fmin(1, speeds[m] / totals[roots[m]]));
    return differ ? result : NULL;
}
