#include "search/construct/rules.h"

#define NEARLY_NOTHING 0.01 /* keeps a duration or a weight of 0 out of a logarithm */

JssPriorityRule jss_standard_rule(JssRuleKind kind)
{
    return (JssPriorityRule){.kind = kind, .look_ahead = 3, .setup_aversion = 4};
}

/* The longest way to the job's end. */
static double work_after(const JssPriorities *priorities, int op)
{
    const JssProblem *problem = priorities->problem;
    double work = 0;

    for (int i = 0; i < jss_out_count(problem, op); i++) {
        JssLink link = jss_link_out(problem, op, i);

        if (link.is_route)
            work = fmax(work, priorities->later[link.op] +
                                  (double)jss_shortest_duration(problem, link.op) +
                                  (double)problem->terms[link.op].wait);
    }
    return work;
}

/* A limit counts as a due time, of a job as heavy as any. */
static void answer_for_limits(JssPriorities *priorities, int op, double heaviest)
{
    const JssProblem *problem = priorities->problem;
    const JssTerms *terms = &problem->terms[op];
    int job = problem->ops[op].job;
    double due = fmin((double)terms->deadline, (double)terms->latest_start +
                                                   (double)jss_shortest_duration(problem, op) +
                                                   priorities->later[op]);

    if (jss_min(terms->deadline, terms->latest_start) == JSS_NEVER)
        return;
    priorities->dues[job] = fmin(priorities->dues[job], due);
    priorities->weights[job] = heaviest;
}

/* A job is due in time for those that wait for it, and gets a share of their weight. */
static void answer_for_successors(JssHost *host, JssPriorities *priorities, int op)
{
    const JssProblem *problem = priorities->problem;
    JssRange links = jss_successors(problem, op);
    int job = problem->ops[op].job;

    for (int link = links.first; link < links.end; link++) {
        int successor = problem->links[link].op;
        int after = problem->ops[successor].job;

        if (after == job)
            continue;

        JssRange rivals = jss_predecessors(problem, successor);
        double lead = (double)problem->links[link].lag + priorities->later[successor] +
                      (double)jss_shortest_duration(problem, successor) - priorities->later[op];

        priorities->dues[job] = fmin(priorities->dues[job], priorities->dues[after] - lead);
        if (priorities->adds_costs)
            priorities->weights[job] += priorities->weights[after] / (rivals.end - rivals.first);
        jss_work(host, 4);
    }
}

JssPriorities jss_priorities_create(JssHost *host, const JssProblem *problem)
{
    JssPriorities priorities = {.problem = problem, .adds_costs = jss_has(problem, JSS_HAS_SUM)};
    double total_work = 0;
    double total_weight = 0;
    double heaviest = 1;

    priorities.dues = JSS_NEW(host, double, problem->job_count);
    priorities.weights = JSS_NEW(host, double, problem->job_count);
    priorities.later = JSS_NEW(host, double, problem->op_count);
    priorities.fixed = JSS_NEW(host, double, problem->choice_count);
    for (int j = 0; j < problem->job_count; j++) {
        const JssJob *job = &problem->jobs[j];

        total_weight += (double)job->weight;
        heaviest = fmax(heaviest, (double)job->weight);
        priorities.dues[j] = (double)jss_min(job->due, problem->horizon);
        priorities.weights[j] = job->due == JSS_NEVER ? 0 : (double)job->weight;
    }
    for (int op = problem->op_count - 1; op >= 0; op--) {
        priorities.later[op] = work_after(&priorities, op);
        total_work += (double)jss_shortest_duration(problem, op);
        jss_work(host, problem->ops[op].end_choice - problem->ops[op].first_choice);
    }
    for (int at = problem->op_count - 1; at >= 0; at--) {
        answer_for_limits(&priorities, problem->order[at], heaviest);
        answer_for_successors(host, &priorities, problem->order[at]);
    }
    priorities.mean_duration = fmax(1, total_work / fmax(1, problem->op_count));
    priorities.cost_time = problem->job_count / fmax(1, total_weight);
    return priorities;
}

/* The job's time from release to due, split evenly among its operations. */
static double operation_due(const JssPriorities *priorities, int op)
{
    const JssProblem *problem = priorities->problem;
    const JssJob *job = &problem->jobs[problem->ops[op].job];
    double release = (double)problem->choices[problem->ops[job->first_op].first_choice].earliest;
    double share = (double)(op - job->first_op + 1) / (job->last_op - job->first_op + 1);

    return release + share * (priorities->dues[problem->ops[op].job] - release);
}

static double fixed_part(const JssPriorities *priorities, const JssChoice *choice,
                         JssRandom *random)
{
    int job = priorities->problem->ops[choice->op].job;
    double duration = (double)choice->duration;
    double later = priorities->later[choice->op];

    switch (priorities->rule.kind) {
    case JSS_ATC:
        return log((duration + priorities->rule.later_work * later + NEARLY_NOTHING) /
                   (priorities->weights[job] + NEARLY_NOTHING));
    case JSS_MWKR:
        return -later - duration;
    case JSS_MOD:
        return operation_due(priorities, choice->op);
    case JSS_SLACK:
    case JSS_SLACK_PER_OPERATION:
        return priorities->dues[job] - later;
    case JSS_EDD:
        return priorities->dues[job];
    case JSS_SPT:
        return duration;
    default:
        return jss_random_share(random);
    }
}

void jss_priorities_use(JssHost *host, JssPriorities *priorities, JssPriorityRule rule,
                        JssRandom *random)
{
    const JssProblem *problem = priorities->problem;

    priorities->rule = rule;
    for (int c = 0; c < problem->choice_count; c++) {
        priorities->fixed[c] = fixed_part(priorities, &problem->choices[c], random);
        jss_work(host, 2);
    }
}

/* When the operation should start if its job is to be on time. */
static double latest_start(const JssPriorities *priorities, const JssChoice *choice)
{
    return priorities->dues[priorities->problem->ops[choice->op].job] - (double)choice->duration -
           (1 + priorities->rule.waiting) * priorities->later[choice->op];
}

double jss_priority(const JssPriorities *priorities, int choice, JssTime now, double setup)
{
    const JssProblem *problem = priorities->problem;
    const JssChoice *way = &problem->choices[choice];
    const JssPriorityRule *rule = &priorities->rule;
    double fixed = priorities->fixed[choice];

    switch (rule->kind) {
    case JSS_ATC: {
        double slack = latest_start(priorities, way) - (double)now;

        /* Under a maximum, a job that is late already can still become the latest. */
        if (slack < 0 && priorities->adds_costs)
            slack = 0;
        return fixed + (slack / rule->look_ahead + rule->setup_aversion * setup) /
                           priorities->mean_duration;
    }
    case JSS_MOD:
        return fmax(fixed, (double)(now + way->duration) + setup);
    case JSS_SLACK_PER_OPERATION:
        return (fixed - (double)now) /
               fmax(1, problem->jobs[problem->ops[way->op].job].last_op - way->op);
    case JSS_SPT:
        return fixed + setup;
    default:
        return fixed;
    }
}

double jss_standing_priority(const JssPriorities *priorities, int choice)
{
    const JssProblem *problem = priorities->problem;

    if (priorities->rule.kind != JSS_ATC)
        return priorities->fixed[choice];
    return jss_priority(priorities, choice, problem->choices[choice].earliest, 0);
}
