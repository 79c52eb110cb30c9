/* The items that can hold a step up, what is certain to come of each, and the operations' flows. */
#include "base/sort.h"
#include "model/build.h"
#include "model/sequence.h"

typedef struct Stocker {
    const JssBuild *build;
    int32_t *flows; /* the rows of jss_flows, by item */
    int32_t *steps; /* by such a row */
    JSS_ARRAY(JssDelivery) changes;
} Stocker;

static void add_change(Stocker *stocker, const JssItem *item, JssTime time, int64_t quantity)
{
    time = jss_max(time, stocker->build->problem->earliest_start);
    if (quantity != 0 && time < item->bought_from)
        JSS_PUSH(stocker->build->host, stocker->changes, (JssDelivery){time, quantity});
}

/* Lists what supplies and facts do to the item's stock. Returns what the operations take of it. */
static int64_t list_changes(Stocker *stocker, JssItem *item, JssRange flows)
{
    const JssDocument *document = stocker->build->document;
    const JssItemRow *row = &document->tables[JSS_ITEMS].items[item->row];
    const JssRows *supplies = &document->tables[JSS_SUPPLIES];
    JssRange own = jss_rows_range(supplies, JSS_KEY(row->item));
    int64_t demand = 0;

    stocker->changes.count = 0;
    add_change(stocker, item, -JSS_NEVER, row->on_hand);
    for (int i = own.first; i < own.end; i++)
        add_change(stocker, item, supplies->supplies[i].arrival_time,
                   supplies->supplies[i].quantity);
    for (int at = flows.first; at < flows.end; at++) {
        const JssFlowRow *flow = &document->tables[JSS_FLOWS].flows[stocker->flows[at]];
        const JssFact *fact = jss_folded(stocker->build, stocker->steps[stocker->flows[at]]);

        if (fact && fact->start_time >= row->counted_at)
            add_change(stocker, item, fact->start_time, -flow->takes);
        if (fact && fact->end_time >= row->counted_at)
            add_change(stocker, item, fact->end_time, flow->gives);
        demand += fact ? 0 : flow->takes;
        item->taker_count += !fact && flow->takes > 0;
        item->giver_count += !fact && flow->gives > 0;
    }
    jss_work(document->host, 16 + own.end - own.first + flows.end - flows.first);
    return demand;
}

static bool comes_sooner(const void *context, int32_t a, int32_t b)
{
    const JssDelivery *changes = context;

    return changes[a].time != changes[b].time ? changes[a].time < changes[b].time
                                              : changes[a].quantity < changes[b].quantity;
}

/* What a fact takes later is set aside, so the stock only rises. No more than the demand counts. */
static void add_deliveries(const Stocker *stocker, JssItem *item, int64_t demand)
{
    JssHost *host = stocker->build->host;
    JssProblem *problem = stocker->build->problem;
    const JssDelivery *changes = stocker->changes.items;
    int count = stocker->changes.count;
    JssMark mark = jss_mark(host);
    int32_t *order = jss_identity(host, count);
    JssDelivery *levels = JSS_NEW(host, JssDelivery, count + 1); /* once for each time */
    int last = 0;

    jss_sort(host, order, count, comes_sooner, changes);
    levels[0].time = problem->earliest_start;
    for (int at = 0; at < count; at++) {
        JssDelivery level = {changes[order[at]].time,
                             levels[last].quantity + changes[order[at]].quantity};

        levels[last += level.time > levels[last].time] = level;
    }
    for (int at = last; at > 0; at--)
        levels[at - 1].quantity = jss_min(levels[at - 1].quantity, levels[at].quantity);
    item->deficit = jss_max(0, -levels[0].quantity);
    item->deliveries = (JssRange){problem->delivery_count, problem->delivery_count};
    item->balance = -item->deficit;
    for (int at = 0; at <= last && item->balance < demand; item->balance = levels[at++].quantity)
        if (levels[at].quantity > item->balance)
            problem->deliveries[item->deliveries.end++] =
                (JssDelivery){levels[at].time, levels[at].quantity - item->balance};
    if (item->balance >= demand)
        item->bought_from = JSS_NEVER;
    jss_free_since(host, mark);
}

/* Returns the item's number, or JSS_NONE if it can hold nothing up. */
static int add_item(Stocker *stocker, int row, JssRange flows)
{
    JssProblem *problem = stocker->build->problem;
    int64_t lead_time = stocker->build->document->tables[JSS_ITEMS].items[row].lead_time;
    JssItem item = {.row = row,
                    .bought_from =
                        lead_time == JSS_NULL ? JSS_NEVER : problem->earliest_start + lead_time};
    int64_t demand = list_changes(stocker, &item, flows);

    if (demand == 0 || lead_time == 0)
        return JSS_NONE;
    add_deliveries(stocker, &item, demand);
    if (item.balance >= demand &&
        problem->deliveries[item.deliveries.end - 1].time == problem->earliest_start)
        return JSS_NONE;
    problem->delivery_count = item.deliveries.end;
    problem->items[problem->item_count] = item;
    return problem->item_count++;
}

/* `numbers` are by row of jss_items. */
static void add_flows(const Stocker *stocker, const int32_t *numbers)
{
    const JssDocument *document = stocker->build->document;
    const JssRows *rows = &document->tables[JSS_FLOWS];
    JssProblem *problem = stocker->build->problem;

    for (int pass = 0; pass < 2; pass++) {
        for (int r = rows->count - 1; r >= 0; r--, jss_work(document->host, 1)) {
            const JssFlowRow *row = &rows->flows[r];
            JssFlow flow = {row->takes, row->gives, numbers[document->item_rows[row->item]],
                            stocker->build->op_numbers[stocker->steps[r]]};

            if (flow.item == JSS_NONE || flow.op == JSS_NONE || flow.takes + flow.gives == 0)
                continue;
            if (pass == 0)
                problem->first_flows[flow.op]++;
            else
                problem->flows[--problem->first_flows[flow.op]] = flow;
        }
        for (int op = 0; op <= problem->op_count && pass == 0; op++)
            problem->first_flows[op] = problem->flow_count += problem->first_flows[op];
    }
}

void jss_build_stock(const JssBuild *build)
{
    JssHost *host = build->host;
    JssProblem *problem = build->problem;
    const JssRows *tables = build->document->tables;
    const JssRows *rows = &tables[JSS_FLOWS];

    problem->items = JSS_NEW(host, JssItem, tables[JSS_ITEMS].count);
    problem->deliveries = JSS_NEW(
        host, JssDelivery, tables[JSS_ITEMS].count + tables[JSS_SUPPLIES].count + rows->count);
    problem->flows = JSS_NEW(host, JssFlow, rows->count);
    problem->first_flows = JSS_NEW(host, int32_t, rows->count > 0 ? problem->op_count + 1 : 0);
    if (rows->count == 0)
        return;

    JssMark mark = jss_mark(host);
    Stocker stocker = {build,
                       jss_identity(host, rows->count),
                       JSS_NEW(host, int32_t, rows->count),
                       {.items = JSS_NEW(host, JssDelivery, 0)}};
    int64_t *items = JSS_NEW(host, int64_t, rows->count);
    int32_t *numbers = jss_alloc_indexes(host, tables[JSS_ITEMS].count);

    for (int r = 0; r < rows->count; r++, jss_work(host, 8)) {
        items[r] = build->document->item_rows[rows->flows[r].item];
        stocker.steps[r] = jss_find_step(&build->routes, rows->flows[r].job, rows->flows[r].step);
    }
    jss_sort_by_key(host, stocker.flows, rows->count, items);
    for (JssRange own = {0, 0}; own.end < rows->count; own.first = own.end) {
        int row = (int)items[stocker.flows[own.first]];

        while (own.end < rows->count && items[stocker.flows[own.end]] == row)
            own.end++;
        numbers[row] = add_item(&stocker, row, own);
    }
    add_flows(&stocker, numbers);
    jss_free_since(host, mark);
    if (problem->item_count > 0) {
        problem->features |= JSS_HAS_MATERIAL;
        problem->is_starved = !jss_find_sequence(host, problem, NULL, problem->order);
    }
}

/* The flows of an operation are in the order of their items. */
bool jss_feeds(const JssProblem *problem, int giver, int taker)
{
    JssRange gifts = jss_flows_of(problem, giver);
    JssRange takes = jss_flows_of(problem, taker);

    while (!jss_range_is_empty(gifts) && !jss_range_is_empty(takes)) {
        const JssFlow *gift = &problem->flows[gifts.first];
        const JssFlow *take = &problem->flows[takes.first];

        if (gift->item == take->item && gift->gives > 0 && take->takes > 0)
            return true;
        gifts.first += gift->item <= take->item;
        takes.first += take->item <= gift->item;
    }
    return false;
}
