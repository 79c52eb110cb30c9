#include "schedule/alone.h"

#include "schedule/timing.h"

/* Between more pairs of choices than this, all that depends on the pair is left out. */
#define MAX_PAIRS 4096

static bool weighs_pairs(const JssProblem *problem, JssLink link, int from, int to)
{
    const JssOp *ops = problem->ops;
    int64_t pairs = (int64_t)(ops[from].end_choice - ops[from].first_choice) *
                    (ops[to].end_choice - ops[to].first_choice);

    return link.is_route && pairs <= MAX_PAIRS &&
           (jss_has(problem, JSS_HAS_TRANSPORTS) || problem->terms[from].lots > 1);
}

/* What a link into `to` takes on any choices. */
static JssTime least_lag(const JssProblem *problem, JssLink link, int to)
{
    return link.is_route ? problem->terms[to].wait : link.lag;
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

/* Raises the starts of op's choices to what the link allows. */
static void await_link(JssHost *host, const JssProblem *problem, JssAlone *alone, int op,
                       JssLink link)
{
    const JssOp *before = &problem->ops[link.op];
    bool by_pairs = weighs_pairs(problem, link, link.op, op);
    JssSpan first = first_span(alone, before);
    JssTime ready = (link.is_route && problem->terms[link.op].lots > 1 ? first.start : first.end) +
                    least_lag(problem, link, op);

    jss_work(host, before->end_choice - before->first_choice);
    for (int c = problem->ops[op].first_choice; c < problem->ops[op].end_choice; c++) {
        alone->starts[c] =
            jss_max(alone->starts[c], by_pairs ? first_arrival(problem, alone, before, c) : ready);
        jss_work(host, by_pairs ? before->end_choice - before->first_choice : 1);
    }
}

static void find_starts(JssHost *host, const JssProblem *problem, JssAlone *alone, int op)
{
    const JssOp *step = &problem->ops[op];

    for (int c = step->first_choice; c < step->end_choice; c++)
        alone->starts[c] = JSS_NO_TIME;
    for (int i = 0; i < jss_in_count(problem, op); i++)
        await_link(host, problem, alone, op, jss_link_in(problem, op, i));
    for (int c = step->first_choice; c < step->end_choice; c++) {
        JssSpan span =
            jss_fit(host, problem, c, problem->machines[problem->choices[c].machine].free_from,
                    problem->least_setups[c].duration, alone->starts[c]);

        alone->starts[c] = span.start;
        alone->ends[c] = span.end;
        jss_work(host, 1);
    }
}

/* From the end of op, on choice `from` or on any if that is JSS_NONE, through the link. */
static JssTime tail_from(const JssProblem *problem, const JssAlone *alone, int op, int from,
                         JssLink link)
{
    bool overlaps = link.is_route &&
                    (from == JSS_NONE ? problem->terms[op].lots > 1 : jss_overlaps(problem, from));
    JssTime tail = JSS_NEVER;

    for (int c = problem->ops[link.op].first_choice; c < problem->ops[link.op].end_choice; c++)
        tail = jss_min(
            tail, (from == JSS_NONE ? least_lag(problem, link, link.op)
                                    : jss_route_lag(problem, from, c)) +
                      (overlaps ? jss_lot_work(problem, c, op) : problem->choices[c].duration) +
                      alone->tails[c]);
    return tail;
}

static void find_tails(JssHost *host, const JssProblem *problem, JssAlone *alone, int op)
{
    const JssOp *step = &problem->ops[op];

    for (int i = 0; i < jss_out_count(problem, op); i++) {
        JssLink link = jss_link_out(problem, op, i);
        const JssOp *after = &problem->ops[link.op];

        jss_work(host, 1);
        if (after->job != step->job)
            continue;

        bool by_pairs = weighs_pairs(problem, link, op, link.op);
        JssTime direct = tail_from(problem, alone, op, JSS_NONE, link);

        for (int c = step->first_choice; c < step->end_choice; c++) {
            alone->tails[c] = jss_max(alone->tails[c],
                                      by_pairs ? tail_from(problem, alone, op, c, link) : direct);
            jss_work(host, by_pairs ? after->end_choice - after->first_choice : 2);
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
    for (int i = 0; i < problem->op_count; i++)
        find_starts(host, problem, &alone, problem->order[i]);
    for (int i = problem->op_count - 1; i >= 0; i--)
        find_tails(host, problem, &alone, problem->order[i]);
    for (int j = 0; j < problem->job_count; j++)
        alone.job_ends[j] = first_span(&alone, &problem->ops[problem->jobs[j].last_op]).end;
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

JssTime jss_latest_allowed_start(JssHost *host, const JssProblem *problem, int choice)
{
    const JssTerms *terms = &problem->terms[problem->choices[choice].op];

    if (terms->deadline == JSS_NEVER)
        return terms->latest_start;
    return jss_fit_backward(host, problem, choice, (JssSpan){terms->latest_start, terms->deadline})
        .start;
}

bool jss_alone_is_in_time(JssHost *host, const JssProblem *problem, const JssAlone *alone)
{
    for (int op = 0; op < problem->op_count && jss_has(problem, JSS_HAS_LATEST_TIMES); op++) {
        bool is_in_time = false;

        for (int c = problem->ops[op].first_choice; c < problem->ops[op].end_choice; c++) {
            is_in_time |= alone->starts[c] <= jss_latest_allowed_start(host, problem, c);
            jss_work(host, 2);
        }
        if (!is_in_time)
            return false;
    }
    return true;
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
        ends[j] = jss_min(ends[j], problem->terms[job->last_op].deadline);
        for (int link = links.first; link < links.end; link++) {
            int after = problem->ops[problem->links[link].op].job;

            if (after > j)
                ends[j] = jss_min(ends[j], ends[after] - problem->links[link].lag);
        }
        jss_work(host, 8 + links.end - links.first);
    }
    return limit >= term;
}
