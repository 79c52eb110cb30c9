#include "schedule/alone.h"

#include "model/calendar.h"

/* Transports between more pairs of choices than this are left out, which keeps the result true. */
#define MAX_PAIRS 4096

static bool weighs_transports(const JssProblem *problem, const JssOp *from, const JssOp *to)
{
    int64_t pairs =
        (int64_t)(from->end_choice - from->first_choice) * (to->end_choice - to->first_choice);

    return jss_has(problem, JSS_HAS_TRANSPORTS) && pairs <= MAX_PAIRS;
}

static JssTime arrival(const JssProblem *problem, const JssAlone *alone, const JssOp *from,
                       int machine)
{
    JssTime time = JSS_NEVER;

    for (int c = from->first_choice; c < from->end_choice; c++)
        time = jss_min(time, alone->ends[c] +
                                 jss_transport(problem, problem->choices[c].machine, machine));
    return time;
}

static void find_starts(JssHost *host, const JssProblem *problem, JssAlone *alone, int j)
{
    const JssJob *job = &problem->jobs[j];
    JssTime ready = -JSS_NEVER;

    for (int link = job->predecessors.first; link < job->predecessors.end; link++)
        ready =
            jss_max(ready, alone->job_ends[problem->links[link].job] + problem->links[link].lag);
    for (int op = job->first_op; op <= job->last_op; op++) {
        const JssOp *step = &problem->ops[op];
        bool travels = op > job->first_op && weighs_transports(problem, step - 1, step);
        JssTime first_end = JSS_NEVER;

        for (int c = step->first_choice; c < step->end_choice; c++) {
            int machine = problem->choices[c].machine;
            JssSpan span = jss_fit(host, problem, c, problem->machines[machine].free_from,
                                   problem->least_setups[c].duration,
                                   travels ? arrival(problem, alone, step - 1, machine) : ready);

            alone->starts[c] = span.start;
            alone->ends[c] = span.end;
            first_end = jss_min(first_end, span.end);
            jss_work(host, travels ? step->first_choice - step[-1].first_choice : 2);
        }
        ready = first_end;
    }
    alone->job_ends[j] = ready;
}

static JssTime tail_from(const JssProblem *problem, const JssAlone *alone, int machine,
                         const JssOp *to)
{
    JssTime tail = JSS_NEVER;

    for (int c = to->first_choice; c < to->end_choice; c++) {
        const JssChoice *choice = &problem->choices[c];
        JssTime transport =
            machine == JSS_NONE ? 0 : jss_transport(problem, machine, choice->machine);

        tail = jss_min(tail, transport + choice->duration + alone->tails[c]);
    }
    return tail;
}

static void find_tails(JssHost *host, const JssProblem *problem, JssAlone *alone, const JssJob *job)
{
    for (int op = job->last_op - 1; op >= job->first_op; op--) {
        const JssOp *step = &problem->ops[op];
        bool travels = weighs_transports(problem, step, step + 1);
        JssTime direct = tail_from(problem, alone, JSS_NONE, step + 1);

        for (int c = step->first_choice; c < step->end_choice; c++) {
            alone->tails[c] =
                travels ? tail_from(problem, alone, problem->choices[c].machine, step + 1) : direct;
            jss_work(host, travels ? step[1].end_choice - step[1].first_choice : 2);
        }
    }
}

JssAlone jss_alone(JssHost *host, const JssProblem *problem)
{
    JssAlone alone;

    alone.starts = JSS_NEW(host, JssTime, problem->choice_count);
    alone.ends = JSS_NEW(host, JssTime, problem->choice_count);
    alone.tails = JSS_NEW(host, JssTime, problem->choice_count);
    alone.job_ends = JSS_NEW(host, JssTime, problem->job_count);
    for (int j = 0; j < problem->job_count; j++) {
        find_starts(host, problem, &alone, j);
        find_tails(host, problem, &alone, &problem->jobs[j]);
    }
    return alone;
}

JssValue jss_alone_term(const JssProblem *problem, const JssAlone *alone)
{
    JssValue term = problem->least_job_term;

    for (int j = 0; j < problem->job_count; j++)
        term = jss_combine_costs(problem, term,
                                 jss_job_cost(problem, &problem->jobs[j], alone->job_ends[j]));
    return term;
}

/* Each job may cost what the limit leaves if all the others were alone. */
bool jss_latest_ends(JssHost *host, const JssProblem *problem, const JssAlone *alone,
                     JssValue limit, JssTime *ends)
{
    JssValue term = jss_alone_term(problem, alone);

    for (int j = problem->job_count - 1; j >= 0 && limit >= term; j--) {
        const JssJob *job = &problem->jobs[j];
        JssValue budget =
            jss_job_budget(problem, limit, term, jss_job_cost(problem, job, alone->job_ends[j]));

        ends[j] = job->due == JSS_NEVER ? JSS_NEVER
                                        : jss_curve_latest_end(jss_job_curve(problem, job), budget);
        for (int link = job->successors.first; link < job->successors.end; link++)
            ends[j] = jss_min(ends[j], ends[problem->links[link].job] - problem->links[link].lag);
        jss_work(host, 8 + job->successors.end - job->successors.first);
    }
    return limit >= term;
}
