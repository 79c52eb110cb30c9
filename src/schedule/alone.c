#include "schedule/alone.h"

#include "base/sort.h"
#include "schedule/timing.h"

/* Between more pairs of choices than this, all that depends on the pair is left out. */
#define MAX_PAIRS 4096

#define MOST_LEVELS 8 /* of components, through which a late delivery is followed */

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

static void find_starts(JssHost *host, const JssProblem *problem, JssAlone *alone, int op,
                        JssTime floor)
{
    const JssOp *step = &problem->ops[op];

    for (int c = step->first_choice; c < step->end_choice; c++)
        alone->starts[c] = floor;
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

/* What comes of the items, if each operation gives as early as it can. */
typedef struct Arrivals {
    JssRange *ranges; /* by item */
    JssDelivery *all;
    int32_t *order;  /* by time, within each range */
    int64_t *totals; /* in that order */
} Arrivals;

static bool comes_sooner(const void *context, int32_t a, int32_t b)
{
    return ((const JssDelivery *)context)[a].time < ((const JssDelivery *)context)[b].time;
}

static Arrivals list_arrivals(JssHost *host, const JssProblem *problem, const JssAlone *alone)
{
    int count = problem->delivery_count + problem->flow_count;
    Arrivals arrivals = {JSS_NEW(host, JssRange, problem->item_count),
                         JSS_NEW(host, JssDelivery, count), jss_identity(host, count),
                         JSS_NEW(host, int64_t, count)};

    for (int i = 0, next = 0; i < problem->item_count; next += problem->items[i++].giver_count) {
        arrivals.ranges[i].first = next;
        for (int d = problem->items[i].deliveries.first; d < problem->items[i].deliveries.end; d++)
            arrivals.all[next++] = problem->deliveries[d];
        arrivals.ranges[i].end = next;
    }
    for (const JssFlow *flow = problem->flows; flow < problem->flows + problem->flow_count; flow++)
        if (flow->gives > 0)
            arrivals.all[arrivals.ranges[flow->item].end++] =
                (JssDelivery){first_span(alone, &problem->ops[flow->op]).end, flow->gives};
    for (int i = 0; i < problem->item_count; i++) {
        JssRange own = arrivals.ranges[i];
        int64_t total = -problem->items[i].deficit;

        jss_sort(host, arrivals.order + own.first, own.end - own.first, comes_sooner, arrivals.all);
        for (int at = own.first; at < own.end; at++)
            arrivals.totals[at] = total += arrivals.all[arrivals.order[at]].quantity;
    }
    jss_work(host, count);
    return arrivals;
}

/* Each operation has all the material to itself. Returns whether any has to start later. */
static bool await_material(JssHost *host, const JssProblem *problem, const JssAlone *alone,
                           JssTime *floors)
{
    JssMark mark = jss_mark(host);
    Arrivals arrivals = list_arrivals(host, problem, alone);
    bool has_risen = false;

    for (const JssFlow *flow = problem->flows; flow < problem->flows + problem->flow_count;
         flow++) {
        JssRange own = arrivals.ranges[flow->item];
        int at = own.first +
                 jss_first_at_least(arrivals.totals + own.first, own.end - own.first, flow->takes);
        JssTime time = jss_min(problem->items[flow->item].bought_from,
                               at < own.end ? arrivals.all[arrivals.order[at]].time : JSS_NEVER);

        if (flow->takes > 0 && time > floors[flow->op] && time <= problem->latest_floor) {
            floors[flow->op] = time;
            has_risen |= time > first_span(alone, &problem->ops[flow->op]).start;
        }
        jss_work(host, 2);
    }
    jss_free_since(host, mark);
    return has_risen;
}

static void find_all_starts(JssHost *host, const JssProblem *problem, JssAlone *alone)
{
    JssMark mark = jss_mark(host);
    JssTime *floors = JSS_NEW(host, JssTime, problem->op_count);
    int level = 0;

    for (int op = 0; op < problem->op_count; op++)
        floors[op] = JSS_NO_TIME;
    do
        for (int i = 0; i < problem->op_count; i++)
            find_starts(host, problem, alone, problem->order[i], floors[problem->order[i]]);
    while (jss_has(problem, JSS_HAS_MATERIAL) && !problem->is_starved && level++ < MOST_LEVELS &&
           await_material(host, problem, alone, floors));
    jss_free_since(host, mark);
}

JssAlone jss_alone(JssHost *host, const JssProblem *problem)
{
    JssAlone alone;

    alone.starts = JSS_NEW(host, JssTime, problem->choice_count);
    alone.ends = JSS_NEW(host, JssTime, problem->choice_count);
    alone.tails = JSS_NEW(host, JssTime, problem->choice_count);
    alone.job_ends = JSS_NEW(host, JssTime, problem->job_count);
    find_all_starts(host, problem, &alone);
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
