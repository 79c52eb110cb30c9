/* The machines and tools that a sheet of steps names, and its plant lacks. */
#include "document/tools.h"
#include "formats/orders/orders.h"

typedef struct Additions {
    JssOrders *orders;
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

/* A machine or a work centre whose name differs only in case or punctuation is the likelier answer.
 */
static void ask_of_machine(JssImport *import, int32_t name)
{
    const JssDocument *document = import->document;
    const JssRows *machines = &document->tables[JSS_MACHINES];

    if (!jss_may_ask(import, "machines", jss_document_text(document, name)))
        return;

    const char *own = jss_format(document->host, "%s", jss_document_text(document, name));
    const char *other = NULL;

    for (int i = 0; i < 2 * machines->count && other == NULL; i++, jss_work(document->host, 16)) {
        int64_t known =
            i % 2 ? machines->machines[i / 2].work_centre : machines->machines[i / 2].machine;

        if (known != JSS_NULL && jss_have_same_words(own, jss_document_text(document, known)))
            other = jss_format(document->host, "%s", jss_document_text(document, known));
    }
    jss_ask(import,
            (JssImportQuestion){jss_format(document->host,
                                           "The plant has no machine or work centre \"%s\". Name "
                                           "the one that is meant, or itself to add it.",
                                           own),
                                "machines",
                                own,
                                {other ? other : own, other ? own : NULL}});
}

static void add_inside(Additions *additions, int32_t name, int32_t centre)
{
    JssImport *import = additions->orders->import;

    if (is_known(import, name))
        return;
    if (additions->has_plant && jss_named(import, name)->alias != name + 1)
        ask_of_machine(import, name);
    add_machine(import, name)->work_centre = centre == JSS_NONE ? JSS_NULL : centre;
    if (centre != JSS_NONE && centre != name)
        jss_named(import, centre)->first_member = name + 1;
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

static void rename_if_unknown(JssImport *import, int32_t *name)
{
    if (*name != JSS_NONE && !is_known(import, *name) && jss_named(import, *name)->alias > 0)
        *name = jss_named(import, *name)->alias - 1;
}

/* The first pair for a name counts. What it is taken for may be new. */
static void apply_aliases(JssOrders *orders)
{
    JssImport *import = orders->import;
    const JssKeyValues *aliases = &import->options.machines;

    for (int i = aliases->count - 1; i >= 0; i--) {
        int32_t meant = jss_text_name(&orders->sheet.reader, aliases->items[i].value);
        int32_t written = jss_text_name(&orders->sheet.reader, aliases->items[i].key);

        jss_named(import, meant)->alias = meant + 1;
        jss_named(import, written)->alias = meant + 1;
    }
    for (int i = 0; i < orders->lines.count && aliases->count > 0; i++, jss_work(orders->host, 2))
        rename_if_unknown(import, &orders->lines.items[i].place.name);
    for (int i = 0; i < orders->reports.count && aliases->count > 0; i++)
        rename_if_unknown(import, &orders->reports.items[i].machine);
}

void jss_add_machines(JssOrders *orders)
{
    JssImport *import = orders->import;
    JssOrderLine *lines = orders->lines.items;
    JssOrderLine *end = lines + orders->lines.count;
    Additions additions = {orders, import->document->tables[JSS_MACHINES].count > 0};
    JssText name = jss_text_create(orders->host);
    JssTally moved = {0};

    apply_aliases(orders);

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
}

int64_t jss_add_tools(JssImport *import, int32_t cell)
{
    size_t at = 0;

    if (cell == JSS_NONE || jss_lists_text(" none no kein keins keines keine ohne ",
                                           jss_document_text(import->document, cell)))
        return JSS_NULL;
    for (int64_t tool; (tool = jss_next_tool(import->document, cell, &at)) != JSS_NULL;
         jss_named(import, tool)->is_resource = true)
        if (!jss_named(import, tool)->is_resource)
            *jss_document_add(import->document, JSS_RESOURCES) = tool;
    return cell;
}
