#include "schedule/alone.h"

#include "schedule/timing.h"

/* Transports between more pairs of choices than this are left out, which keeps the result true. */
#define MAX_PAIRS 4096

static bool weighs_transports(const JssProblem *problem, const JssOp *from, const JssOp *to)
{
    int64_t pairs =
        (int64_t)(from->end_choice - from->first_choice) * (to->end_choice - to->first_choice);

    return jss_has(problem, JSS_HAS_TRANSPORTS) && pairs <= MAX_PAIRS;
}

static JssSpan span_of(const JssAlone *alone, int choice)
{
    return (JssSpan){alone->starts[choice], alone->ends[choice]};
}

/* The earliest start and the earliest end among op's choices. */
static JssSpan first_span(const JssAlone *alone, const JssOp *op)
{
    JssSpan span = {JSS_NEVER, JSS_NEVER};

    for (int c = op->first_choice; c < op->end_choice; c++)
        span = (JssSpan){jss_min(span.start, alone->starts[c]), jss_min(span.end, alone->ends[c])};
    return span;
}

static JssTime first_arrival(const JssProblem *problem, const JssAlone *alone, const JssOp *from,
                             int choice)
{
    JssTime time = JSS_NEVER;

    for (int c = from->first_choice; c < from->end_choice; c++)
        time = jss_min(time, jss_arrival(problem, c, span_of(alone, c), choice));
    return time;
}

static void find_starts(JssHost *host, const JssProblem *problem, JssAlone *alone, int op)
{
    const JssOp *step = &problem->ops[op];
    const JssOp *before = step->previous == JSS_NONE ? NULL : &problem->ops[step->previous];
    bool travels = before && weighs_transports(problem, before, step);
    JssTime ready = before ? first_span(alone, before).end : JSS_NO_TIME;
    JssRange links = jss_predecessors(problem, op);

    for (int i = links.first; i < links.end; i++) {
        const JssOp *other = &problem->ops[problem->links[i].op];

        ready = jss_max(ready, jss_link_arrival(&problem->links[i], first_span(alone, other)));
        jss_work(host, other->end_choice - other->first_choice);
    }
    for (int c = step->first_choice; c < step->end_choice; c++) {
        JssSpan span =
            jss_fit(host, problem, c, problem->machines[problem->choices[c].machine].free_from,
                    problem->least_setups[c].duration,
                    travels ? jss_max(ready, first_arrival(problem, alone, before, c)) : ready);

        alone->starts[c] = span.start;
        alone->ends[c] = span.end;
        jss_work(host, travels ? before->end_choice - before->first_choice : 2);
    }
}

/* From the end of choice `from`, or of any if that is JSS_NONE, through `to` to the job's end. */
static JssTime tail_from(const JssProblem *problem, const JssAlone *alone, int from,
                         const JssOp *to)
{
    JssTime tail = JSS_NEVER;

    for (int c = to->first_choice; c < to->end_choice; c++)
        tail = jss_min(tail, (from == JSS_NONE ? 0 : jss_route_lag(problem, from, c)) +
                                 problem->choices[c].duration + alone->tails[c]);
    return tail;
}

static void find_tails(JssHost *host, const JssProblem *problem, JssAlone *alone, const JssJob *job)
{
    for (int op = job->last_op - 1; op >= job->first_op; op--) {
        const JssOp *step = &problem->ops[op];
        bool travels = weighs_transports(problem, step, step + 1);
        JssTime direct = tail_from(problem, alone, JSS_NONE, step + 1);

        for (int c = step->first_choice; c < step->end_choice; c++) {
            alone->tails[c] = travels ? tail_from(problem, alone, c, step + 1) : direct;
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
    for (int op = 0; op < problem->op_count; op++)
        find_starts(host, problem, &alone, op);
    for (int j = 0; j < problem->job_count; j++) {
        alone.job_ends[j] = first_span(&alone, &problem->ops[problem->jobs[j].last_op]).end;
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
        JssRange links = jss_successors(problem, job->last_op);
        JssValue budget =
            jss_job_budget(problem, limit, term, jss_job_cost(problem, job, alone->job_ends[j]));

        ends[j] = job->due == JSS_NEVER ? JSS_NEVER
                                        : jss_curve_latest_end(jss_job_curve(problem, job), budget);
        for (int link = links.first; link < links.end; link++)
            ends[j] = jss_min(ends[j], ends[problem->ops[problem->links[link].op].job] -
                                           problem->links[link].lag);
        jss_work(host, 8 + links.end - links.first);
    }
    return limit >= term;
}
