/* The machines that a sheet of orders names, and its plant lacks. */
#include "formats/orders/orders.h"

typedef struct Additions {
    JssOrders *orders;
    JssText names; /* in the host's encoding */
    bool has_plant;
} Additions;

static bool is_known(JssImport *import, int32_t name)
{
    return jss_named(import, name)->machine > 0 || jss_named(import, name)->first_member > 0;
}

static JssMachineRow *add_machine(JssImport *import, int32_t name)
{
    JssMachineRow *row = (JssMachineRow *)jss_document_add(import->document, JSS_MACHINES);

    row->machine = name;
    jss_named(import, name)->machine = import->document->tables[JSS_MACHINES].count;
    return row;
}

static void add_inside(Additions *additions, int32_t name, int32_t centre)
{
    JssImport *import = additions->orders->import;

    if (is_known(import, name))
        return;
    add_machine(import, name)->work_centre = centre == JSS_NONE ? JSS_NULL : centre;
    if (centre != JSS_NONE && centre != name)
        jss_named(import, centre)->first_member = name + 1;
    if (additions->has_plant)
        jss_list_name(&additions->names, jss_document_text(import->document, name));
}

static bool takes_turns(JssImport *import, JssPlaceName place)
{
    const JssMachineRow *machines = import->document->tables[JSS_MACHINES].machines;

    if (!is_known(import, place.name))
        return jss_named(import, place.name)->works_inside;
    for (int32_t m = jss_first_machine(import, place); m != JSS_NONE;
         m = jss_next_machine(import, place, m))
        if (machines[jss_named(import, m)->machine - 1].capacity == 1)
            return true;
    return false;
}

/* On a machine that takes one order at a time, each would wait for the days of all the others. */
static void place_outside(JssOrders *orders, JssOrderLine *line, JssTally *moved, JssText *name)
{
    JssImport *import = orders->import;

    if (takes_turns(import, line->place)) {
        name->length = 0;
        jss_text_add(name, "%s (outside)", jss_document_text(import->document, line->place.name));
        line->place = (JssPlaceName){
            (int32_t)jss_document_name(import->document, name->data, name->length), false};
        jss_tally(moved, line->line);
    }
    if (!is_known(import, line->place.name))
        add_machine(import, line->place.name)->capacity = JSS_NULL;
}

void jss_add_machines(JssOrders *orders)
{
    JssImport *import = orders->import;
    JssOrderLine *lines = orders->lines.items;
    JssOrderLine *end = lines + orders->lines.count;
    Additions additions = {orders, jss_text_create(orders->host),
                           import->document->tables[JSS_MACHINES].count > 0};
    JssText name = jss_text_create(orders->host);
    JssTally moved = {0};

    /* A line that names a machine and its work centre tells what the others mean by that centre. */
    for (const JssOrderLine *line = lines; line < end; line++, jss_work(orders->host, 2)) {
        jss_named(import, line->place.name)->works_inside |=
            !line->is_outside && line->duration > 0;
        if (line->centre != JSS_NONE && !line->is_outside)
            add_inside(&additions, line->place.name, line->centre);
    }
    jss_index_plant(import);
    for (JssOrderLine *line = lines; line < end; line++, jss_work(orders->host, 2))
        if (line->is_outside)
            place_outside(orders, line, &moved, &name);
    for (const JssOrderLine *line = lines; line < end; line++, jss_work(orders->host, 2))
        add_inside(&additions, line->place.name, JSS_NONE);
    for (int i = 0; i < orders->reports.count; i++)
        if (orders->reports.items[i].machine != JSS_NONE)
            add_inside(&additions, orders->reports.items[i].machine, JSS_NONE);
    jss_tell_tally(import, &orders->sheet.reader.records, moved, false,
                   "days outside are on a machine that takes one order at a time, and go to a "
                   "station of its name and \"(outside)\" instead",
                   NULL);
    if (additions.names.length > 0)
        import->services->tell(
            true,
            jss_format(orders->host,
                       "the plant has no machine or work centre %s; each is "
                       "added as a machine",
                       additions.names.data),
            "Check the spelling. It keeps the hours of its work centre, or else of the plant.");
}
