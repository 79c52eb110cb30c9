#include "search/moves/neighbourhood.h"

void jss_reset_nothing(JssNeighbourhood *self)
{
    (void)self;
}

void jss_settle_edits(JssNeighbourhood *self, bool keeps)
{
    jss_schedule_settle(self->search->schedule, keeps);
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
    return fmax(1, cost / fmax(1, costly_count) + (double)schedule->setup_term / problem->op_count);
}
