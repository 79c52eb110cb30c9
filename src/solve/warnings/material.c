/* Warnings of orders that are left out, of what has to be bought, and of doubtful stock. */
#include "schedule/pegs.h"
#include "shop/left_out.h"
#include "solve/warnings/internal.h"

void jss_warn_of_left_out(JssWarner *warner)
{
    const JssRows *rows = &warner->document->tables[JSS_LEFT_OUT];

    for (const JssLeftOutRow *row = rows->left_out; row < rows->left_out + rows->count; row++)
        JSS_WARN(warner, "left_out", ((JssTopic){row->job, JSS_NULL, JSS_NULL, JSS_NULL}),
                 "job \"%s\" is left out of the plan, and has no date: %s",
                 jss_document_text(warner->document, row->job),
                 jss_left_out_text(warner->document, row));
}

static void warn_of_overdue(JssWarner *warner)
{
    const JssDocument *document = warner->document;
    const JssRows *rows = &document->tables[JSS_SUPPLIES];
    JssTime now = warner->problem->earliest_start;

    for (const JssSupplyRow *row = rows->supplies; row < rows->supplies + rows->count; row++)
        if (row->arrival_time < now && row->quantity > 0)
            JSS_WARN(
                warner, "overdue",
                ((JssTopic){JSS_NULL, JSS_NULL, JSS_NULL, now - row->arrival_time}),
                "supply \"%s\" of \"%s\" was due at %s, and is taken to be there: give it a new "
                "arrival_time, or delete it once it is counted in on_hand",
                jss_document_text(document, row->supply), jss_document_text(document, row->item),
                jss_time_text(document, row->arrival_time));
}

/* Whether a fact has taken it before it was there. */
static bool is_overdrawn(const JssWarner *warner, const JssPeg *peg)
{
    return peg->kind == JSS_FROM_NOWHERE ||
           peg->time > jss_max(warner->problem->earliest_start,
                               warner->plan->schedule[peg->row].start_time);
}

static void warn_of_item(JssWarner *warner, const JssPeg *first, const JssPeg *end)
{
    const JssDocument *document = warner->document;
    const char *item = jss_document_text(document, first->item);
    const JssScheduleRow *buyer = NULL;
    const JssScheduleRow *debtor = NULL;
    int64_t bought = 0;
    int64_t overdrawn = 0;

    for (const JssPeg *peg = end - 1; peg >= first; peg--)
        if (peg->kind == JSS_FROM_PURCHASE) {
            bought += peg->quantity;
            buyer = &warner->plan->schedule[peg->row];
        } else if (is_overdrawn(warner, peg)) {
            overdrawn += peg->quantity;
            debtor = &warner->plan->schedule[peg->row];
        }
    if (buyer)
        JSS_WARN(warner, "shortage", ((JssTopic){buyer->job, buyer->step, JSS_NULL, JSS_NULL}),
                 "the plan counts on %s of \"%s\" that nobody has ordered yet: order by %s",
                 jss_format_amount(warner->host, bought), item,
                 jss_time_text(document, buyer->start_time -
                                             jss_document_item(document, first->item)->lead_time));
    if (debtor)
        JSS_WARN(warner, "overdrawn", ((JssTopic){debtor->job, debtor->step, JSS_NULL, JSS_NULL}),
                 "steps that have begun or are fixed take %s more of \"%s\" than is there, from %s "
                 "on: check its on_hand and its counted_at",
                 jss_format_amount(warner->host, overdrawn), item,
                 jss_step_text(document, debtor->job, debtor->step));
}

void jss_warn_of_material(JssWarner *warner)
{
    JssPegs pegs = warner->plan ? jss_pegs(warner->document, warner->plan) : (JssPegs){0};

    for (int first = 0, end = 0; first < pegs.count; first = end) {
        while (end < pegs.count && pegs.items[end].item == pegs.items[first].item)
            end++;
        warn_of_item(warner, pegs.items + first, pegs.items + end);
    }
    warn_of_overdue(warner);
}
