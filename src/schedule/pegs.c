#include "schedule/pegs.h"

#include "base/sort.h"
#include "shop/listed.h"

static bool is_planned(const JssDocument *document, const JssScheduleRow *row)
{
    return row->state == document->state_names[JSS_PLANNED];
}

static void add_movement(JssHost *host, JssMovements *movements, JssPeg movement)
{
    if (movement.quantity != 0)
        JSS_PUSH(host, *movements, movement);
    jss_work(host, 4);
}

static void add_flow(const JssDocument *document, const JssRows *plan, const JssFlowRow *flow,
                     JssMovements *movements)
{
    int i = jss_rows_find(plan, JSS_KEY(flow->job, flow->step));
    const JssScheduleRow *row = &plan->schedule[i];
    JssTime since =
        is_planned(document, row) ? JSS_NULL : jss_document_item(document, flow->item)->counted_at;

    if (row->start_time >= since)
        add_movement(
            document->host, movements,
            (JssPeg){flow->item, -flow->takes, row->start_time, i, JSS_NONE, JSS_FROM_NOWHERE});
    if (row->end_time >= since)
        add_movement(document->host, movements,
                     (JssPeg){flow->item, flow->gives, row->end_time, JSS_NONE, i, JSS_FROM_ORDER});
}

static bool comes_first(const void *context, int32_t a, int32_t b)
{
    const JssPeg *all = context;

    if (all[a].item != all[b].item)
        return all[a].item < all[b].item;
    return all[a].time != all[b].time ? all[a].time < all[b].time : all[a].kind < all[b].kind;
}

JssMovements jss_stock_movements(const JssDocument *document, const JssRows *plan)
{
    JssHost *host = document->host;
    const JssRows *tables = document->tables;
    JssTime now = jss_document_settings(document)->earliest_start;
    JssMovements sorted = {.items = JSS_NEW(host, JssPeg, 0)};
    JssMark mark = jss_mark(host);
    JssMovements all = {.items = JSS_NEW(host, JssPeg, 0)};

    for (int i = 0; i < tables[JSS_ITEMS].count; i++)
        add_movement(host, &all,
                     (JssPeg){tables[JSS_ITEMS].items[i].item, tables[JSS_ITEMS].items[i].on_hand,
                              JSS_NULL, JSS_NONE, JSS_NONE, JSS_FROM_STOCK});
    for (int i = 0; i < tables[JSS_SUPPLIES].count; i++) {
        const JssSupplyRow *row = &tables[JSS_SUPPLIES].supplies[i];

        add_movement(host, &all,
                     (JssPeg){row->item, row->quantity, jss_max(row->arrival_time, now), JSS_NONE,
                              i, JSS_FROM_SUPPLY});
    }
    for (int i = 0; i < tables[JSS_FLOWS].count; i++)
        add_flow(document, plan, &tables[JSS_FLOWS].flows[i], &all);

    int32_t *order = jss_identity(host, all.count);

    jss_sort(host, order, all.count, comes_first, all.items);
    for (int at = 0; at < all.count; at++)
        JSS_PUSH(host, sorted, all.items[order[at]]);
    jss_free_since(host, mark);
    return sorted;
}

/* A fact has had what it took, and so gets the next that comes, whenever that is. */
static void peg_item(const JssDocument *document, JssPeg *first, const JssPeg *end, JssPegs *pegs)
{
    int64_t lead_time = jss_document_item(document, first->item)->lead_time;
    JssTime bought_from = lead_time == JSS_NULL ? INT64_MAX
                                                : jss_document_settings(document)->earliest_start +
                                                      jss_within_reach(lead_time);
    JssPeg *source = first;

    for (const JssPeg *take = first; take < end; take++) {
        int64_t left = take->row == JSS_NONE ? 0 : -take->quantity;
        bool can_buy = take->time >= bought_from;

        for (; left > 0 && source < (can_buy ? take : end); source += source->quantity <= 0) {
            JssPeg peg = *source;

            peg.quantity = jss_min(left, source->quantity);
            peg.row = take->row;
            if (peg.quantity <= 0)
                continue;
            JSS_PUSH(document->host, *pegs, peg);
            source->quantity -= peg.quantity;
            left -= peg.quantity;
        }
        if (left > 0)
            JSS_PUSH(document->host, *pegs,
                     (JssPeg){take->item, left, can_buy ? bought_from : JSS_NULL, take->row,
                              JSS_NONE, can_buy ? JSS_FROM_PURCHASE : JSS_FROM_NOWHERE});
        jss_work(document->host, 4);
    }
}

JssPegs jss_pegs(const JssDocument *document, const JssRows *plan)
{
    JssPegs pegs = {.items = JSS_NEW(document->host, JssPeg, 0)};
    JssMark mark = jss_mark(document->host);
    JssMovements movements = jss_stock_movements(document, plan);
    JssPeg *all = movements.items;

    for (int first = 0, end = 0; first < movements.count; first = end) {
        while (end < movements.count && all[end].item == all[first].item)
            end++;
        peg_item(document, all + first, all + end, &pegs);
    }
    jss_free_since(document->host, mark);
    return pegs;
}

static const char *describe_date(const JssDocument *document, JssTime time)
{
    return document->clock.to_local
               ? jss_clock_text(document->host, document->clock, time, "on %-d %B")
               : jss_format(document->host, "at %s", jss_time_text(document, time));
}

const char *jss_describe_peg(const JssDocument *document, const JssRows *plan, const JssPeg *peg)
{
    JssHost *host = document->host;
    const char *what = jss_format(host, "%s of %s", jss_format_amount(host, peg->quantity),
                                  jss_document_text(document, peg->item));

    if (peg->kind == JSS_FROM_ORDER)
        return jss_format(host, "%s from %s", what,
                          jss_document_text(document, plan->schedule[peg->source].job));
    if (peg->kind == JSS_FROM_PURCHASE)
        return jss_format(host, "%s that nobody has ordered yet, due %s at best", what,
                          describe_date(document, peg->time));
    if (peg->kind != JSS_FROM_SUPPLY)
        return what;

    const JssSupplyRow *supply = &document->tables[JSS_SUPPLIES].supplies[peg->source];

    return jss_format(
        host, "%s from %s%s, due %s", what, jss_document_text(document, supply->supply),
        supply->supplier == JSS_NULL
            ? ""
            : jss_format(host, " (%s)", jss_document_text(document, supply->supplier)),
        describe_date(document, supply->arrival_time));
}
