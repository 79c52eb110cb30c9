#include "search/moves/neighbourhood.h"

#define OUTLIER_FACTOR 50

void jss_reset_nothing(JssNeighbourhood *self)
{
    (void)self;
}

void jss_settle_edits(JssNeighbourhood *self, bool keeps)
{
    jss_schedule_settle(self->search->schedule, keeps);
}

/* A few changeovers may stand for a ban by their cost, which says nothing about the others. */
static double typical_setup_cost(const JssSchedule *schedule, double delay_cost)
{
    const JssProblem *problem = schedule->problem;
    double total = (double)schedule->setup_term;
    double most = fmin(OUTLIER_FACTOR * (delay_cost + total / problem->op_count),
                       (double)problem->ban_cost / 2);

    for (int m = 0; m < problem->machine_count && total > most; m++)
        for (int at = 0, from = problem->machines[m].initial; at < schedule->queue_lengths[m];
             at++) {
            int to = schedule->timetable.choice[jss_queue(schedule, m)[at]];
            double cost = (double)jss_setup(problem, from, to).cost;

            total -= cost > most ? cost : 0;
            from = to;
        }
    return fmax(0, total) / problem->op_count;
}

double jss_typical_delay_cost(const JssSchedule *schedule)
{
    const JssProblem *problem = schedule->problem;
    double duration = 0;
    double cost = 0;
    int costly_count = 0;

    for (int op = 0; op < problem->op_count; op++)
        duration +=
            (double)(schedule->nodes[op].duration + schedule->nodes[op].setup) / problem->op_count;
    for (int j = 0; j < problem->job_count; j++) {
        const JssJob *job = &problem->jobs[j];

        if (job->due != JSS_NEVER) {
            cost += jss_delay_cost(problem, job, jss_end(schedule, job->last_op), duration);
            costly_count++;
        }
    }
    cost /= fmax(1, costly_count);
    return fmax(1, cost + typical_setup_cost(schedule, cost));
}
