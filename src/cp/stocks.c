/*
 * An item's stock is a cumulative constraint on what is not there: a delivery or a gift counts
 * until it comes, and a take from its start on. The capacity is all that ever comes.
 */
#include "cp/parts.h"

typedef struct Shelf {
    JssDemand *demands;
    int count;
    int64_t capacity;
    int64_t taken;
} Shelf;

static void add_arrival(Shelf *shelf, JssPoint time, int64_t quantity)
{
    shelf->capacity += quantity;
    if (time.view != 0 || time.offset > 0)
        shelf->demands[shelf->count++] = (JssDemand){{0, 0}, time, JSS_TRUE, quantity, JSS_NONE};
}

static void add_take(const JssModel *model, Shelf *shelf, int start, int64_t quantity)
{
    shelf->taken += quantity;
    shelf->demands[shelf->count++] = (JssDemand){
        {start, 0}, {0, jss_model_span(model->problem) + 1}, JSS_TRUE, quantity, JSS_NONE};
}

/* It has to be made up before the first take, and so is taken at some time by then. */
static void add_deficit(JssModel *model, Shelf *shelf, int64_t deficit)
{
    int start = jss_solver_integer(model->solver, 0, jss_model_span(model->problem));

    for (int i = 0; i < shelf->count; i++)
        if (shelf->demands[i].start.view != 0)
            jss_solver_edge(model->solver, JSS_TRUE, start, shelf->demands[i].start.view, 0,
                            JSS_NONE);
    add_take(model, shelf, start, deficit);
}

static void add_item(JssModel *model, const JssItem *item, Shelf *shelf)
{
    const JssProblem *problem = model->problem;

    for (const JssDelivery *delivery = problem->deliveries + item->deliveries.first;
         delivery < problem->deliveries + item->deliveries.end; delivery++)
        add_arrival(shelf, (JssPoint){0, delivery->time - problem->earliest_start},
                    delivery->quantity);
    if (item->deficit > 0)
        add_deficit(model, shelf, item->deficit);
    if (item->bought_from != JSS_NEVER)
        add_arrival(shelf, (JssPoint){0, item->bought_from - problem->earliest_start},
                    shelf->taken);
    jss_solver_cumulative(model->solver, shelf->demands, shelf->count, shelf->capacity);
}

void jss_model_stocks(JssModel *model)
{
    JssHost *host = model->search->host;
    const JssProblem *problem = model->problem;
    JssMark mark = jss_mark(host);
    Shelf *shelves = JSS_NEW(host, Shelf, problem->item_count);
    JssDemand *room = JSS_NEW(
        host, JssDemand, 2 * (problem->item_count + problem->flow_count) + problem->delivery_count);

    for (int i = 0; i < problem->item_count; i++) {
        const JssItem *item = &problem->items[i];

        shelves[i].demands = room;
        room += 2 + item->taker_count + item->giver_count + item->deliveries.end -
                item->deliveries.first;
    }
    for (const JssFlow *flow = problem->flows; flow < problem->flows + problem->flow_count;
         flow++) {
        if (flow->takes > 0)
            add_take(model, &shelves[flow->item], model->starts[flow->op], flow->takes);
        if (flow->gives > 0)
            add_arrival(&shelves[flow->item], model->ends[flow->op], flow->gives);
    }
    for (int i = 0; i < problem->item_count; i++)
        add_item(model, &problem->items[i], &shelves[i]);
    jss_free_since(host, mark);
}
