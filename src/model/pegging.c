#include "model/pegging.h"

#include "base/heap.h"
#include "model/build.h"
#include "model/sequence.h"

/* Sources are numbered: the deliveries, and then the flows. */
typedef struct Store {
    JssHeap sources; /* by time: those that have something left */
    int64_t total;   /* of that, less a deficit that is not made up yet */
    JssRange debts;  /* the sources that have made it up, for which every taker waits */
} Store;

typedef struct Pegger {
    JssHost *host;
    JssProblem *problem; /* the pegged one */
    JssMark mark;        /* after that was made */
    Store *stores;       /* by item */
    int64_t *left;       /* by source */
    JSS_ARRAY(JssHeapEntry) drawn;
    JssArcs arcs;
    JssTime *ends; /* by operation that has been served */
} Pegger;

static void add_source(const Pegger *pegger, int item, int source, JssDelivery delivery)
{
    pegger->left[source] = delivery.quantity;
    pegger->stores[item].total += delivery.quantity;
    jss_heap_push(&pegger->stores[item].sources, delivery.time, source);
    jss_work(pegger->host, 4);
}

static void open_stores(Pegger *pegger)
{
    const JssProblem *problem = pegger->problem;
    int count = problem->delivery_count + problem->flow_count;
    JssHeapEntry *entries = JSS_NEW(pegger->host, JssHeapEntry, count);

    pegger->stores = JSS_NEW(pegger->host, Store, problem->item_count);
    pegger->left = JSS_NEW(pegger->host, int64_t, count);
    for (int i = 0; i < problem->item_count; i++) {
        const JssItem *item = &problem->items[i];

        pegger->stores[i] = (Store){{entries, 0}, -item->deficit, {0, 0}};
        entries += item->deliveries.end - item->deliveries.first + item->giver_count;
        for (int d = item->deliveries.first; d < item->deliveries.end; d++)
            add_source(pegger, i, d, problem->deliveries[d]);
    }
}

/* Appends the first sources that have so much to `drawn`, unless buying is sooner. */
static bool draw(Pegger *pegger, Store *store, int64_t quantity, JssTime bought_from)
{
    int first = pegger->drawn.count;

    for (; quantity > 0; jss_work(pegger->host, 4)) {
        JSS_PUSH(pegger->host, pegger->drawn, jss_heap_remove(&store->sources, 0));
        quantity -= pegger->left[pegger->drawn.items[pegger->drawn.count - 1].item];
    }

    JssHeapEntry last = pegger->drawn.items[pegger->drawn.count - 1];

    if (last.key > bought_from) {
        for (; pegger->drawn.count > first; jss_work(pegger->host, 4)) {
            last = pegger->drawn.items[--pegger->drawn.count];
            jss_heap_push(&store->sources, last.key, last.item);
        }
        return false;
    }
    if ((pegger->left[last.item] = -quantity) > 0)
        jss_heap_push(&store->sources, last.key, last.item);
    return true;
}

/* Returns when they have all come. */
static JssTime await_sources(Pegger *pegger, int op, JssRange drawn)
{
    JssProblem *problem = pegger->problem;
    JssTime time = -JSS_NEVER;

    for (int at = drawn.first; at < drawn.end; at++, jss_work(pegger->host, 1)) {
        JssHeapEntry source = pegger->drawn.items[at];
        int flow = source.item - problem->delivery_count;

        if (flow < 0)
            jss_delay_op(problem, op, source.key);
        else
            JSS_PUSH(pegger->host, pegger->arcs, (JssOpArc){problem->flows[flow].op, op, 0, false});
        time = jss_max(time, source.key);
    }
    return time;
}

/* Returns when the flow has what it takes. */
static JssTime serve(Pegger *pegger, const JssFlow *flow)
{
    const JssItem *item = &pegger->problem->items[flow->item];
    Store *store = &pegger->stores[flow->item];
    JssRange debts = store->debts;
    int64_t owed = jss_range_is_empty(debts) ? item->deficit : 0;
    JssRange own = {pegger->drawn.count, 0};

    if (store->total < flow->takes || !draw(pegger, store, owed + flow->takes, item->bought_from)) {
        jss_delay_op(pegger->problem, flow->op, item->bought_from);
        return item->bought_from;
    }
    own.end = pegger->drawn.count;
    store->total -= flow->takes;
    store->debts = owed > 0 ? own : debts;
    return jss_max(await_sources(pegger, flow->op, debts), await_sources(pegger, flow->op, own));
}

static void serve_op(Pegger *pegger, int op, const JssTime *ends)
{
    const JssProblem *problem = pegger->problem;
    const JssFlow *flows = problem->flows + problem->first_flows[op];
    const JssFlow *end = problem->flows + problem->first_flows[op + 1];
    JssTime start = problem->choices[problem->ops[op].first_choice].earliest;

    for (int i = 0; i < jss_in_count(problem, op); i++, jss_work(pegger->host, 1))
        start = jss_max(start, pegger->ends[jss_link_in(problem, op, i).op]);
    for (const JssFlow *flow = flows; flow < end; flow++)
        if (flow->takes > 0)
            start = jss_max(start, serve(pegger, flow));
    pegger->ends[op] = ends ? ends[op] : start + jss_shortest_duration(problem, op);
    for (const JssFlow *flow = flows; flow < end; flow++)
        if (flow->gives > 0)
            add_source(pegger, flow->item, problem->delivery_count + (int)(flow - problem->flows),
                       (JssDelivery){pegger->ends[op], flow->gives});
}

static JssProblem *copy_for_pegs(JssHost *host, const JssProblem *problem, int32_t *order)
{
    JssProblem *pegged = jss_copy_of(host, problem, 1, sizeof *problem);

    pegged->order = order;
    pegged->ops = jss_copy_of(host, problem->ops, problem->op_count + 1, sizeof(JssOp));
    pegged->choices = jss_copy_of(
        host, problem->choices, problem->choice_count + problem->machine_count, sizeof(JssChoice));
    pegged->links = jss_copy_of(host, problem->links, problem->link_count, sizeof(JssLink));
    return pegged;
}

static Pegger begin_pegging(JssHost *host, JssProblem *pegged)
{
    JssMark mark = jss_mark(host);
    Pegger pegger = {.host = host,
                     .problem = pegged,
                     .mark = mark,
                     .drawn.items = JSS_NEW(host, JssHeapEntry, 0),
                     .arcs.items = JSS_NEW(host, JssOpArc, 0),
                     .ends = JSS_NEW(host, JssTime, pegged->op_count)};

    open_stores(&pegger);
    return pegger;
}

static JssProblem *end_pegging(Pegger *pegger)
{
    JssProblem *pegged = pegger->problem;

    jss_add_links(pegger->host, pegged, &pegger->arcs);
    pegged->features &= ~JSS_HAS_MATERIAL;
    pegged->item_count = pegged->flow_count = 0;
    jss_note_features(pegger->host, pegged);
    jss_free_since(pegger->host, pegger->mark);
    return pegged;
}

JssProblem *jss_peg(JssHost *host, const JssProblem *problem, const int64_t *keys,
                    const JssTime *ends)
{
    int32_t *order = JSS_NEW(host, int32_t, problem->op_count);

    if (jss_sequence_by_keys(host, problem, keys, NULL, order) < problem->op_count)
        return NULL;

    Pegger pegger = begin_pegging(host, copy_for_pegs(host, problem, order));

    for (int at = 0; at < problem->op_count; at++)
        serve_op(&pegger, order[at], ends);
    return end_pegging(&pegger);
}

JssProblem *jss_peg_as_allotted(JssHost *host, const JssProblem *problem,
                                const JssAllotment *allotment, const JssTime *ends)
{
    Pegger pegger = begin_pegging(host, copy_for_pegs(host, problem, allotment->order));

    for (int i = 0; i < problem->item_count; i++) {
        for (int at = allotment->givers[i].first; at < allotment->givers[i].end; at++) {
            const JssFlow *flow = &problem->flows[allotment->flows[at]];

            add_source(&pegger, i, problem->delivery_count + allotment->flows[at],
                       (JssDelivery){ends[flow->op], flow->gives});
        }
        for (int at = allotment->takers[i].first; at < allotment->takers[i].end; at++)
            serve(&pegger, &problem->flows[allotment->flows[at]]);
    }
    return end_pegging(&pegger);
}

int64_t jss_pegging_key(const JssProblem *problem, int op, JssSpan span)
{
    bool lowers = false;

    for (int f = problem->first_flows[op]; f < problem->first_flows[op + 1]; f++)
        lowers |= problem->flows[f].takes > problem->flows[f].gives;
    return 4 * span.start + (span.end > span.start ? 2 : lowers);
}
