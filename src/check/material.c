/* No planned step takes what is not there, or what is set aside for a fixed one. */
#include "base/sort.h"
#include "check/internal.h"

/* In their order within a tick. */
typedef enum Kind {
    COMES,
    IS_TAKEN_BY_FACT,
    IS_TAKEN
} Kind;

typedef struct Movement {
    int64_t item;
    int64_t time;
    int64_t change;
    JssWide certain; /* the least stock from here on, by supplies and facts alone */
    int32_t row;     /* of the plan, if it is a planned step's; else JSS_NONE */
    Kind kind;
} Movement;

typedef JSS_ARRAY(Movement) Movements;

/* From its lead time on, nothing about an item matters. */
static void add_movement(const JssChecker *checker, Movements *movements, Movement movement)
{
    const JssItemRow *item = jss_document_item(checker->document, movement.item);
    JssWide now = jss_document_settings(checker->document)->earliest_start;

    if (movement.change != 0 &&
        (item->lead_time == JSS_NULL || movement.time < now + item->lead_time))
        JSS_PUSH(checker->host, *movements, movement);
    jss_work(checker->host, 8);
}

static void add_flow(const JssChecker *checker, Movements *movements, const JssFlowRow *flow)
{
    int i = jss_rows_find(checker->plan, JSS_KEY(flow->job, flow->step));

    if (i == JSS_NONE)
        return;

    const JssScheduleRow *row = &checker->rows[i];
    bool is_fact = jss_checked_is_fact(checker, i);
    int64_t since =
        is_fact ? jss_document_item(checker->document, flow->item)->counted_at : INT64_MIN;

    if (row->start_time >= since)
        add_movement(checker, movements,
                     (Movement){flow->item, row->start_time, -flow->takes, 0,
                                is_fact ? JSS_NONE : i, is_fact ? IS_TAKEN_BY_FACT : IS_TAKEN});
    if (row->end_time >= since)
        add_movement(
            checker, movements,
            (Movement){flow->item, row->end_time, flow->gives, 0, is_fact ? JSS_NONE : i, COMES});
}

static bool comes_first(const void *context, int32_t a, int32_t b)
{
    const Movement *all = context;

    if (all[a].item != all[b].item)
        return all[a].item < all[b].item;
    return all[a].time != all[b].time ? all[a].time < all[b].time : all[a].kind < all[b].kind;
}

static void check_item(JssChecker *checker, Movement *all, const int32_t *order, int count)
{
    JssWide certain = jss_document_item(checker->document, all[*order].item)->on_hand;
    JssWide planned = 0;

    for (int at = 0; at < count; at++)
        all[order[at]].certain = certain +=
            all[order[at]].row == JSS_NONE ? all[order[at]].change : 0;
    for (int at = count - 1; at > 0; at--)
        if (all[order[at]].certain < all[order[at - 1]].certain)
            all[order[at - 1]].certain = all[order[at]].certain;
    for (int at = 0; at < count; at++, jss_work(checker->host, 2)) {
        const Movement *movement = &all[order[at]];

        planned += movement->row == JSS_NONE ? 0 : movement->change;
        if (movement->kind == IS_TAKEN && movement->certain + planned < 0)
            JSS_REPORT(checker, &checker->rows[movement->row], JSS_RULE_MATERIAL,
                       "takes %s of \"%s\" at %" PRId64 ", when the stock is %s short",
                       jss_format_amount(checker->host, -movement->change),
                       jss_checked_name(checker, movement->item), movement->time,
                       jss_format_amount(checker->host, -(movement->certain + planned)));
    }
}

void jss_check_material(JssChecker *checker)
{
    const JssRows *supplies = jss_checked_table(checker, JSS_SUPPLIES);
    const JssRows *flows = jss_checked_table(checker, JSS_FLOWS);
    Movements movements = {.items = JSS_NEW(checker->host, Movement, 0)};

    for (const JssSupplyRow *row = supplies->supplies; row < supplies->supplies + supplies->count;
         row++)
        add_movement(checker, &movements,
                     (Movement){row->item, row->arrival_time, row->quantity, 0, JSS_NONE, COMES});
    for (int i = 0; i < flows->count; i++)
        add_flow(checker, &movements, &flows->flows[i]);

    int32_t *order = jss_identity(checker->host, movements.count);

    jss_sort(checker->host, order, movements.count, comes_first, movements.items);
    for (int first = 0, end = 0; first < movements.count; first = end) {
        while (end < movements.count &&
               movements.items[order[end]].item == movements.items[order[first]].item)
            end++;
        check_item(checker, movements.items, order + first, end - first);
    }
}
