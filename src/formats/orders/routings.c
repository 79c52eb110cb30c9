/* The lines of a sheet of routings become rows of jss_routings. */
#include "formats/orders/orders.h"

static void note_given(const JssOrders *routings)
{
    unsigned *given = &routings->import->given[JSS_ROUTINGS];
    JssFields fields = routings->fields;

    *given |= JSS_COLUMN_BIT(JssRoutingRow, duration) | JSS_COLUMN_BIT(JssRoutingRow, pieces) |
              JSS_COLUMN_BIT(JssRoutingRow, in_cycles);
    *given |= fields & JSS_FIELD(SETUP) ? JSS_COLUMN_BIT(JssRoutingRow, setup) : 0;
    *given |= fields & JSS_FIELD(SCRAP) ? JSS_COLUMN_BIT(JssRoutingRow, scrap) : 0;
    *given |= fields & JSS_FIELD(FAMILY) ? JSS_COLUMN_BIT(JssRoutingRow, family) : 0;
    *given |= fields & JSS_FIELD(TOOL) ? JSS_COLUMN_BIT(JssRoutingRow, tools) : 0;
    *given |= fields & JSS_FIELD(STEP_DESCRIPTION) || routings->describes_steps
                  ? JSS_COLUMN_BIT(JssRoutingRow, description)
                  : 0;
}

/* A routing has no branches, so steps that are both done follow one another. */
void jss_add_routings(JssOrders *routings)
{
    JssImport *import = routings->import;
    int64_t step = 0;

    jss_add_machines(routings);
    jss_sort_lines(routings);
    for (const JssOrderLine *line = routings->lines.items;
         line < routings->lines.items + routings->lines.count; line++) {
        int64_t item = routings->orders.items[line->order].row.job;
        bool is_first = line == routings->lines.items || line[-1].order != line->order;

        step = is_first ? line->step : jss_max(line->step, step + import->options.means_both);

        JssRoutingRow row = {
            item,
            step,
            line->place.name,
            line->setup,
            line->duration,
            line->quantity,
            line->is_in_cycles,
            line->scrap,
            JSS_NULL,
            jss_cell_of(line->family),
            jss_cell_of(routings->describes_steps ? line->description : line->step_description),
            jss_add_tools(import, line->tools)};

        *(JssRoutingRow *)jss_document_add(import->document, JSS_ROUTINGS) = row;
        jss_item_row(import, item);
        jss_named(import, item)->is_routed = jss_named(import, item)->has_new_routing = true;
    }
    for (int i = 0; i < routings->orders.count; i++)
        jss_named(import, routings->orders.items[i].row.job)->order = 0;
    note_given(routings);
}
