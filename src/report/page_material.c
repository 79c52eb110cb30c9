/* The page's data on items: what feeds what, how their stocks move, and who goes without. */
#include "report/page_writer.h"
#include "shop/left_out.h"

static int64_t item_index(const JssDocument *document, int64_t item)
{
    return jss_document_item(document, item) - document->tables[JSS_ITEMS].items;
}

static void add_pegs(JssPageWriter *writer, const char *table, const JssPeg *pegs, int count)
{
    const JssDocument *document = writer->review->document;

    jss_begin_page_table(writer, table);
    for (const JssPeg *peg = pegs; peg < pegs + count; peg++)
        JSS_PAGE_ROW(writer, item_index(document, peg->item), peg->quantity, peg->time, peg->row,
                     peg->kind, peg->source);
}

void jss_add_page_material(JssPageWriter *writer)
{
    const JssReview *review = writer->review;
    const JssDocument *document = review->document;
    const JssRows *items = &document->tables[JSS_ITEMS];
    const JssRows *supplies = &document->tables[JSS_SUPPLIES];
    const JssRows *left_out = &document->tables[JSS_LEFT_OUT];
    JssMovements movements = jss_stock_movements(document, &document->tables[JSS_SCHEDULE]);

    jss_begin_page_table(writer, "items");
    for (const JssItemRow *row = items->items; row < items->items + items->count; row++)
        JSS_PAGE_ROW(writer, jss_page_name(writer, row->item),
                     jss_page_name(writer, row->description), row->lead_time);
    jss_begin_page_table(writer, "supplies");
    for (const JssSupplyRow *row = supplies->supplies; row < supplies->supplies + supplies->count;
         row++)
        JSS_PAGE_ROW(writer, jss_page_name(writer, row->supply),
                     jss_page_name(writer, row->supplier));
    add_pegs(writer, "movements", movements.items, movements.count);
    add_pegs(writer, "pegs", review->pegs.items, review->pegs.count);
    jss_begin_page_table(writer, "leftOut");
    for (const JssLeftOutRow *row = left_out->left_out; row < left_out->left_out + left_out->count;
         row++)
        JSS_PAGE_ROW(writer, jss_page_name(writer, row->job), item_index(document, row->item),
                     row->missing);
}
