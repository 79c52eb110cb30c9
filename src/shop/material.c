/* What the rows about material must keep to. */
#include "base/graph.h"
#include "shop/validate.h"

/* Of an item, in ten-thousandths: all that is there, comes and goes. Sums of these stay in range.
 */
#define LARGEST_TURNOVER ((JssWide)1000000000000000000)

#define CYCLE_ROWS_SHOWN 12

static void check_flow(const void *context, int index)
{
    const JssRoutes *routes = context;
    const JssFlowRow *row = &routes->document->tables[JSS_FLOWS].flows[index];

    if (jss_find_step(routes, row->job, row->step) == JSS_NONE)
        jss_document_refuse(routes->document, JSS_ERROR_DATA, JSS_FLOWS, row, "step",
                            "names no step of its job",
                            "Add the step to jss_operations, or delete this row.");
    jss_work(routes->document->host, 8);
}

typedef struct Plant {
    const JssRoutes *routes;
    bool *is_place; /* by name: a machine, or a work centre that has one */
} Plant;

/* A step that has nowhere to run would be left out of the job without a word. */
static void check_routing(const void *context, int job)
{
    const Plant *plant = context;
    const JssDocument *document = plant->routes->document;
    const JssJobRow *order = &document->tables[JSS_JOBS].jobs[job];
    const JssRows *rows = &document->tables[JSS_ROUTINGS];
    JssRange own = jss_rows_range(rows, JSS_KEY(order->item));

    for (const JssRoutingRow *row = rows->routings + own.first; row < rows->routings + own.end;
         row++)
        if (!plant->is_place[row->work_centre] &&
            jss_find_step(plant->routes, order->job, row->step) == JSS_NONE) {
            plant->is_place[row->work_centre] = true;
            jss_document_refuse(document, JSS_ERROR_REFERENCE, JSS_ROUTINGS, row, "work_centre",
                                jss_format(document->host,
                                           "names \"%s\", which is no machine and has none",
                                           jss_document_text(document, row->work_centre)),
                                "Correct it, or give it a machine in jss_machines.");
        }
    jss_work(document->host, 16 + own.end - own.first);
}

static void check_routings(const JssRoutes *routes)
{
    const JssDocument *document = routes->document;
    const JssRows *machines = &document->tables[JSS_MACHINES];
    Plant plant = {routes, JSS_NEW(document->host, bool, document->names.count)};

    for (const JssMachineRow *row = machines->machines; row < machines->machines + machines->count;
         row++) {
        plant.is_place[row->machine] = true;
        plant.is_place[row->work_centre == JSS_NULL ? row->machine : row->work_centre] = true;
    }
    jss_examine_each(document, document->tables[JSS_JOBS].count, check_routing, &plant);
}

static void check_component(const void *context, int index)
{
    const JssDocument *document = context;
    const JssRows *routings = &document->tables[JSS_ROUTINGS];
    const JssComponentRow *row = &document->tables[JSS_COMPONENTS].components[index];

    if (row->step != JSS_NULL && jss_rows_find(routings, JSS_KEY(row->item)) != JSS_NONE &&
        jss_rows_find(routings, JSS_KEY(row->item, row->step)) == JSS_NONE)
        jss_document_refuse(document, JSS_ERROR_DATA, JSS_COMPONENTS, row, "step",
                            "names no step of its item's routing",
                            "Correct it, or make it null for the first step.");
    jss_work(document->host, 16);
}

static void check_bills(const JssDocument *document)
{
    JssHost *host = document->host;
    const JssRows *rows = &document->tables[JSS_COMPONENTS];
    JssMark mark = jss_mark(host);
    JssGraph graph = jss_graph_create(host, document->tables[JSS_ITEMS].count);
    int32_t *cycle = JSS_NEW(host, int32_t, graph.node_count);

    for (const JssComponentRow *row = rows->components; row < rows->components + rows->count; row++)
        JSS_PUSH(host, graph.arrows,
                 (JssArrow){document->item_rows[row->item], document->item_rows[row->component]});

    int length = jss_find_cycle(host, &graph, cycle);
    const char *path = "";

    for (int i = 0; i < length && i < CYCLE_ROWS_SHOWN; i++)
        path = jss_format(host, "%s%s takes \"%s\"", path, i > 0 ? ", which" : "",
                          jss_document_text(document, rows->components[cycle[i]].component));
    if (length > 0)
        jss_document_refuse(document, JSS_ERROR_DATA, JSS_COMPONENTS,
                            &rows->components[cycle[length - 1]], "component",
                            jss_format(host, "closes a cycle: \"%s\"%s%s",
                                       jss_document_text(document, rows->components[*cycle].item),
                                       path, length > CYCLE_ROWS_SHOWN ? ", and so on" : ""),
                            "No item can go into itself. Delete one of these rows.");
    jss_free_since(host, mark);
}

static void add_turnover(const JssDocument *document, JssWide *turnovers, int64_t item,
                         JssWide quantity, JssTable table, const void *row)
{
    if ((turnovers[document->item_rows[item]] += quantity) > LARGEST_TURNOVER)
        jss_document_refuse(document, JSS_ERROR_OVERFLOW, table, row, "item",
                            "has quantities that add up to more than 1e14",
                            "Count it in a larger unit. For an item without a limit, set its "
                            "lead_time to 0.");
    jss_work(document->host, 2);
}

static void check_turnovers(const JssDocument *document)
{
    const JssRows *items = &document->tables[JSS_ITEMS];
    const JssRows *supplies = &document->tables[JSS_SUPPLIES];
    const JssRows *flows = &document->tables[JSS_FLOWS];
    JssMark mark = jss_mark(document->host);
    JssWide *turnovers = JSS_NEW(document->host, JssWide, items->count);

    for (const JssItemRow *row = items->items; row < items->items + items->count; row++)
        add_turnover(document, turnovers, row->item, row->on_hand, JSS_ITEMS, row);
    for (const JssSupplyRow *row = supplies->supplies; row < supplies->supplies + supplies->count;
         row++)
        add_turnover(document, turnovers, row->item, row->quantity, JSS_SUPPLIES, row);
    for (const JssFlowRow *row = flows->flows; row < flows->flows + flows->count; row++)
        add_turnover(document, turnovers, row->item, (JssWide)row->takes + row->gives, JSS_FLOWS,
                     row);
    jss_free_since(document->host, mark);
}

void jss_validate_material(const JssRoutes *routes)
{
    const JssDocument *document = routes->document;

    if (document->tables[JSS_ITEMS].count == 0)
        return;
    check_routings(routes);
    jss_examine_each(document, document->tables[JSS_COMPONENTS].count, check_component, document);
    check_bills(document);
    jss_examine_each(document, document->tables[JSS_FLOWS].count, check_flow, routes);
    check_turnovers(document);
}
