#include "search/construct/allotment.h"

#include "base/heap.h"
#include "base/sort.h"
#include "model/objective.h"
#include "model/pegging.h"

#define STRETCH 1.3           /* on each duration, for the queues that are not seen */
#define MARGIN 2.0            /* in mean durations: a job's cost counts for that much later too */
#define MOST_SHIFTS 4         /* in one move */
#define MOVES_PER_FLOW 200    /* at most */
#define FIRST_TEMPERATURE 1.0 /* in what a mean job pays for a mean duration */
#define WARM_SHARE 0.8        /* after which only gains are kept */

/* A taker goes from one place in its item's list to another. */
typedef struct Shift {
    int32_t item;
    int32_t from;
    int32_t to;
} Shift;

/* Nodes are the operations, and then the items. */
typedef struct Allotter {
    JssHost *host;
    const JssProblem *problem;
    JssAllotment lists;
    int32_t *ranks; /* by node: each is above those of all that it waits for */
    JssHeap stale;  /* nodes, by rank */
    bool *is_stale;
    JssHeapEntry *receipts; /* scratch */
    JssTime *arrivals;      /* by flow: when what it takes is there */
    int32_t *causes;        /* by operation: the one that it waits for last, or JSS_NONE */
    int32_t *awaited;       /* and the flow, if it is for material */
    int32_t *givers;        /* by flow: the operation whose gift comes last, or JSS_NONE */
    int32_t *quickest;      /* by operation: a choice */
    JssTime *ends;
    JssTime margin;
    double cost;
} Allotter;

static JssAllotment list_flows(JssHost *host, const JssProblem *problem, const int64_t *keys)
{
    JssAllotment lists = {JSS_NEW(host, JssRange, problem->item_count),
                          JSS_NEW(host, JssRange, problem->item_count),
                          JSS_NEW(host, int32_t, 2 * problem->flow_count), NULL};
    int32_t *ops = jss_identity(host, problem->op_count);

    for (int i = 0, at = 0; i < problem->item_count; i++) {
        lists.takers[i] = (JssRange){at, at};
        at += problem->items[i].taker_count;
        lists.givers[i] = (JssRange){at, at};
        at += problem->items[i].giver_count;
    }
    jss_sort_by_key(host, ops, problem->op_count, keys);
    for (const int32_t *op = ops; op < ops + problem->op_count; op++)
        for (int f = problem->first_flows[*op]; f < problem->first_flows[*op + 1]; f++) {
            if (problem->flows[f].takes > 0)
                lists.flows[lists.takers[problem->flows[f].item].end++] = f;
            if (problem->flows[f].gives > 0)
                lists.flows[lists.givers[problem->flows[f].item].end++] = f;
        }
    return lists;
}

/* Lists the operations by rank. False if the nodes wait for each other in a circle. */
static bool rank_nodes(Allotter *allotter)
{
    const JssProblem *problem = allotter->problem;
    int count = problem->op_count + problem->item_count;
    int32_t *waits = JSS_NEW(allotter->host, int32_t, count);
    int32_t *nodes = JSS_NEW(allotter->host, int32_t, count);
    int end = 0;

    for (int f = 0; f < problem->flow_count; f++) {
        waits[problem->flows[f].op] += problem->flows[f].takes > 0;
        waits[problem->op_count + problem->flows[f].item] += problem->flows[f].gives > 0;
    }
    for (int node = 0; node < count; node++)
        if ((waits[node] += node < problem->op_count ? jss_in_count(problem, node) : 0) == 0)
            nodes[end++] = node;
    for (int at = 0, listed = 0; at < end; at++, jss_work(allotter->host, 4)) {
        int node = nodes[at];

        allotter->ranks[node] = at;
        if (node >= problem->op_count) {
            JssRange takers = allotter->lists.takers[node - problem->op_count];

            for (int i = takers.first; i < takers.end; i++)
                if (--waits[problem->flows[allotter->lists.flows[i]].op] == 0)
                    nodes[end++] = problem->flows[allotter->lists.flows[i]].op;
            continue;
        }
        allotter->lists.order[listed++] = node;
        for (int i = 0; i < jss_out_count(problem, node); i++)
            if (--waits[jss_link_out(problem, node, i).op] == 0)
                nodes[end++] = jss_link_out(problem, node, i).op;
        for (int f = problem->first_flows[node]; f < problem->first_flows[node + 1]; f++)
            if (problem->flows[f].gives > 0 &&
                --waits[problem->op_count + problem->flows[f].item] == 0)
                nodes[end++] = problem->op_count + problem->flows[f].item;
    }
    return end == count;
}

static void mark_stale(Allotter *allotter, int node)
{
    if (!allotter->is_stale[node])
        jss_heap_push(&allotter->stale, allotter->ranks[node], node);
    allotter->is_stale[node] = true;
}

static void time_item(Allotter *allotter, int i)
{
    const JssProblem *problem = allotter->problem;
    const JssItem *item = &problem->items[i];
    const JssAllotment *lists = &allotter->lists;
    JssHeap receipts = {allotter->receipts, 0};
    JssHeapEntry last = {-JSS_NEVER, JSS_NONE};
    int64_t stock = -item->deficit;

    for (int d = item->deliveries.first; d < item->deliveries.end; d++)
        jss_heap_push(&receipts, problem->deliveries[d].time, -1 - d);
    for (int at = lists->givers[i].first; at < lists->givers[i].end; at++)
        jss_heap_push(&receipts, allotter->ends[problem->flows[lists->flows[at]].op],
                      lists->flows[at]);
    jss_work(allotter->host, 2 * receipts.count + item->taker_count);
    for (int at = lists->takers[i].first; at < lists->takers[i].end; at++) {
        int f = lists->flows[at];

        for (stock -= problem->flows[f].takes; stock < 0 && receipts.count > 0;) {
            last = jss_heap_remove(&receipts, 0);
            stock += last.item < 0 ? problem->deliveries[-1 - last.item].quantity
                                   : problem->flows[last.item].gives;
        }

        JssTime arrival = stock < 0 ? item->bought_from : jss_min(last.key, item->bought_from);

        allotter->givers[f] =
            arrival == last.key && last.item >= 0 ? problem->flows[last.item].op : JSS_NONE;
        if (arrival != allotter->arrivals[f])
            mark_stale(allotter, problem->flows[f].op);
        allotter->arrivals[f] = arrival;
    }
}

static double cost_of(const Allotter *allotter, int op)
{
    const JssProblem *problem = allotter->problem;
    const JssJob *job = &problem->jobs[problem->ops[op].job];
    double late = (double)(allotter->ends[op] - job->due);

    return job->last_op != op
               ? 0
               : (double)job->weight *
                     (jss_rough_cost(problem, (float)late) +
                      jss_rough_cost(problem, (float)(late + (double)allotter->margin)));
}

static JssTime find_start(Allotter *allotter, int op)
{
    const JssProblem *problem = allotter->problem;
    JssTime start = problem->choices[allotter->quickest[op]].earliest;

    allotter->causes[op] = allotter->awaited[op] = JSS_NONE;
    for (int i = 0; i < jss_in_count(problem, op); i++) {
        JssLink link = jss_link_in(problem, op, i);
        JssTime ready =
            allotter->ends[link.op] + (link.is_route ? problem->terms[op].wait : link.lag);

        allotter->causes[op] = ready > start ? link.op : allotter->causes[op];
        start = jss_max(start, ready);
    }
    for (int f = problem->first_flows[op]; f < problem->first_flows[op + 1]; f++)
        if (problem->flows[f].takes > 0 && allotter->arrivals[f] > start) {
            start = allotter->arrivals[f];
            allotter->awaited[op] = f;
        }
    return start;
}

static void time_op(Allotter *allotter, int op)
{
    const JssProblem *problem = allotter->problem;
    const JssChoice *choice = &problem->choices[allotter->quickest[op]];
    double stretch = problem->machines[choice->machine].kind == JSS_OPEN ? 1 : STRETCH;
    JssTime end =
        jss_min(problem->horizon,
                jss_calendar_advance(allotter->host, jss_calendar_of(problem, choice->machine),
                                     jss_min(problem->horizon, find_start(allotter, op)),
                                     (JssTime)(stretch * (double)choice->duration)));

    jss_work(allotter->host, 8);
    if (end == allotter->ends[op])
        return;
    allotter->cost -= cost_of(allotter, op);
    allotter->ends[op] = end;
    allotter->cost += cost_of(allotter, op);
    for (int i = 0; i < jss_out_count(problem, op); i++)
        mark_stale(allotter, jss_link_out(problem, op, i).op);
    for (int f = problem->first_flows[op]; f < problem->first_flows[op + 1]; f++)
        if (problem->flows[f].gives > 0)
            mark_stale(allotter, problem->op_count + problem->flows[f].item);
}

static void retime(Allotter *allotter)
{
    while (allotter->stale.count > 0) {
        int node = jss_heap_remove(&allotter->stale, 0).item;

        allotter->is_stale[node] = false;
        if (node < allotter->problem->op_count)
            time_op(allotter, node);
        else
            time_item(allotter, node - allotter->problem->op_count);
    }
}

static void make_shift(Allotter *allotter, Shift shift)
{
    int32_t *flows = allotter->lists.flows;
    int32_t flow = flows[shift.from];
    int step = shift.from < shift.to ? 1 : -1;

    for (int at = shift.from; at != shift.to; at += step)
        flows[at] = flows[at + step];
    flows[shift.to] = flow;
    mark_stale(allotter, allotter->problem->op_count + shift.item);
}

/* One of the waits for material on the way to the operation's end, or JSS_NONE. */
static int draw_wait(const Allotter *allotter, JssRandom *random, int op)
{
    int drawn = JSS_NONE;

    for (int count = 0; op != JSS_NONE; jss_work(allotter->host, 1)) {
        int f = allotter->awaited[op];

        if (f != JSS_NONE && jss_random_below(random, ++count) == 0)
            drawn = f;
        op = f == JSS_NONE ? allotter->causes[op] : allotter->givers[f];
    }
    return drawn;
}

/* The flow passes some of those before it, or one of those falls behind it. */
static Shift draw_shift(const Allotter *allotter, JssRandom *random, int f)
{
    int item = allotter->problem->flows[f].item;
    int first = allotter->lists.takers[item].first;
    int at = first;

    while (allotter->lists.flows[at] != f)
        at++;

    int reach = (int)jss_min(at - first, (int64_t)2 << jss_min(20, jss_random_tosses(random)));
    int other = reach == 0 ? at : at - 1 - jss_random_below(random, reach);

    return jss_random_coin(random) ? (Shift){item, at, other} : (Shift){item, other, at};
}

/* The last operation of the job that a shift has put behind. */
static int find_loser(const Allotter *allotter, Shift shift)
{
    const JssProblem *problem = allotter->problem;
    int f = allotter->lists.flows[shift.from < shift.to ? shift.to : shift.from];

    return problem->jobs[problem->ops[problem->flows[f].op].job].last_op;
}

/* Helps the job, and then it or those at whose cost that was, until the cost is below the limit. */
static void try_move(Allotter *allotter, JssRandom *random, int last_op, double limit)
{
    Shift shifts[MOST_SHIFTS];
    int count = 0;

    for (int f; count < MOST_SHIFTS && (f = draw_wait(allotter, random, last_op)) != JSS_NONE;) {
        make_shift(allotter, shifts[count] = draw_shift(allotter, random, f));
        retime(allotter);
        if (allotter->cost < limit)
            return;
        last_op = jss_random_coin(random) ? last_op : find_loser(allotter, shifts[count]);
        count++;
    }
    while (count-- > 0)
        make_shift(allotter, (Shift){shifts[count].item, shifts[count].to, shifts[count].from});
    retime(allotter);
}

static Allotter create_allotter(JssHost *host, const JssProblem *problem, const int64_t *keys)
{
    int count = problem->op_count + problem->item_count;
    Allotter allotter = {
        .host = host,
        .problem = problem,
        .lists = list_flows(host, problem, keys),
        .ranks = JSS_NEW(host, int32_t, count),
        .stale.entries = JSS_NEW(host, JssHeapEntry, count),
        .is_stale = JSS_NEW(host, bool, count),
        .receipts = JSS_NEW(host, JssHeapEntry, problem->delivery_count + problem->flow_count),
        .arrivals = JSS_NEW(host, JssTime, problem->flow_count),
        .causes = JSS_NEW(host, int32_t, problem->op_count),
        .awaited = JSS_NEW(host, int32_t, problem->op_count),
        .givers = JSS_NEW(host, int32_t, problem->flow_count),
        .quickest = JSS_NEW(host, int32_t, problem->op_count),
        .ends = JSS_NEW(host, JssTime, problem->op_count)};
    double work = 0;

    allotter.lists.order = JSS_NEW(host, int32_t, problem->op_count);
    for (int op = 0; op < problem->op_count; op++, jss_work(host, 4)) {
        JssTime shortest = jss_shortest_duration(problem, op);
        int c = problem->ops[op].first_choice;

        while (problem->choices[c].duration > shortest)
            c++;
        allotter.quickest[op] = c;
        allotter.ends[op] = -JSS_NEVER;
        work += (double)shortest;
    }
    allotter.margin = (JssTime)(MARGIN * work / problem->op_count);
    return allotter;
}

static void anneal(Allotter *allotter, JssSearch *search, double share)
{
    const JssProblem *problem = allotter->problem;
    JssBudget budget = jss_search_narrow(search, share);
    double most = (double)MOVES_PER_FLOW * problem->flow_count;
    double heat = 0;

    for (const JssJob *job = problem->jobs; job < problem->jobs + problem->job_count; job++)
        heat += FIRST_TEMPERATURE * (double)job->weight *
                jss_rough_cost(problem, (float)((double)allotter->margin / MARGIN)) /
                problem->job_count;
    for (int64_t move = 0; (double)move < most && jss_search_goes_on(search); move++) {
        int last_op = problem->jobs[jss_random_below(&search->random, problem->job_count)].last_op;
        double left =
            fmax(0, 1 - fmax((double)move / most, jss_search_progress(search)) / WARM_SHARE);

        if (cost_of(allotter, last_op) > 0)
            try_move(allotter, &search->random, last_op,
                     allotter->cost * (1 - 1e-6) -
                         heat * left * left * log(1 - jss_random_share(&search->random)));
        jss_work(search->host, 4);
    }
    jss_search_widen(search, budget);
}

const JssProblem *jss_peg_by_allotment(JssSearch *search, const int64_t *keys, double share)
{
    const JssProblem *problem = search->problem;
    Allotter allotter = create_allotter(search->host, problem, keys);

    if (problem->is_starved || !rank_nodes(&allotter))
        return NULL;
    for (int node = 0; node < problem->op_count + problem->item_count; node++)
        mark_stale(&allotter, node);
    retime(&allotter);

    anneal(&allotter, search, share);
    return jss_peg_as_allotted(search->host, problem, &allotter.lists, allotter.ends);
}
