/* Exports of parts, stock, bills of material and purchase orders. */
#include <string.h>

#include "base/sort.h"
#include "formats/orders/orders.h"

#define MOST_AMOUNT (INT64_C(900000000000000) * JSS_AMOUNT_SCALE)

JssItemRow *jss_item_row(JssImport *import, int64_t name)
{
    JssRows *items = &import->document->tables[JSS_ITEMS];

    if (jss_named(import, name)->item == 0) {
        *jss_document_add(import->document, JSS_ITEMS) = name;
        jss_named(import, name)->item = items->count;
    }
    return &items->items[jss_named(import, name)->item - 1];
}

static int32_t read_item(const JssExportSheet *sheet, JssField field)
{
    return (int32_t)jss_item_row(sheet->reader.import,
                                 jss_cell_name(&sheet->reader, &sheet->columns[field]))
        ->item;
}

/* A store may be below zero until a receipt is booked. SAP writes that as 5-. */
static int64_t read_stock(const JssExportSheet *sheet)
{
    const JssSheetColumn *column = &sheet->columns[JSS_ON_HAND_FIELD];
    const char *cell = jss_cell_text(&sheet->reader, column);
    JssWide number = 0;

    if (jss_is_blank(cell))
        return 0;
    if (*cell == '-' && jss_cell_number(&sheet->reader, column, NULL, &number))
        return (int64_t)((number < -JSS_ONE * JSS_ONE ? -JSS_ONE * JSS_ONE : number) /
                         (JSS_ONE / JSS_AMOUNT_SCALE));
    return jss_read_quantity(sheet, JSS_ON_HAND_FIELD) * (cell[strlen(cell) - 1] == '-' ? -1 : 1);
}

/* A part has a row for each store. One that a list of stock leaves out has none. */
static void read_items(JssExportSheet *sheet)
{
    JssImport *import = sheet->reader.import;
    const JssRows *items = &import->document->tables[JSS_ITEMS];
    bool has_stock = sheet->listing == JSS_STOCK_LISTING;

    for (int i = 0; i < items->count && has_stock; i++)
        items->items[i].on_hand = 0;
    while (jss_next_export_row(sheet)) {
        JssItemRow *row = jss_item_row(import, read_item(sheet, JSS_PART_FIELD));
        JssWide lead_time = jss_is_filled(sheet, JSS_LEAD_TIME_FIELD)
                                ? jss_read_field_length(sheet, JSS_LEAD_TIME_FIELD)
                                : 0;

        if (jss_is_filled(sheet, JSS_DESCRIPTION_FIELD))
            row->description = jss_optional_name(sheet, JSS_DESCRIPTION_FIELD);

        /* A system has 0 for what is not bought. */
        if (jss_has_field(sheet, JSS_LEAD_TIME_FIELD))
            row->lead_time = lead_time > 0
                                 ? jss_length_ticks(&sheet->reader,
                                                    &sheet->columns[JSS_LEAD_TIME_FIELD], lead_time)
                                 : JSS_NULL;
        row->on_hand =
            jss_max(-MOST_AMOUNT, jss_min(MOST_AMOUNT, row->on_hand + read_stock(sheet)));
        jss_named(import, row->item)->has_new_lead_time |= lead_time > 0;
    }
    for (int i = 0; i < items->count; i++)
        items->items[i].on_hand = jss_max(0, items->items[i].on_hand);
    import->has_stock |= has_stock;
}

static int64_t read_usage(const JssExportSheet *sheet)
{
    int64_t usage = jss_has_field(sheet, JSS_USAGE_FIELD)
                        ? jss_read_quantity(sheet, JSS_USAGE_FIELD)
                        : JSS_AMOUNT_SCALE;

    if (usage == JSS_NULL)
        jss_refuse_cell(&sheet->reader, &sheet->columns[JSS_USAGE_FIELD], "is no number",
                        "Fill it in on every row.");
    return usage;
}

/*
 * Two positions with one component add up. A bill with levels has a subassembly's rows again
 * wherever that is used.
 */
static void join_components(const JssExportSheet *sheet, JssRows *rows)
{
    jss_rows_sort(sheet->reader.host, rows);
    for (const JssComponentRow *row = rows->components; row < rows->components + rows->count;
         row++) {
        JssRows *all = &sheet->reader.import->document->tables[JSS_COMPONENTS];

        if (row == rows->components || memcmp(row, row - 1, 3 * sizeof(int64_t)) != 0)
            *(JssComponentRow *)jss_document_add(sheet->reader.import->document, JSS_COMPONENTS) =
                *row;
        else if (!jss_has_field(sheet, JSS_LEVEL_FIELD) || row->quantity != row[-1].quantity)
            all->components[all->count - 1].quantity =
                jss_min(MOST_AMOUNT, all->components[all->count - 1].quantity + row->quantity);
    }
}

/* A row without a parent goes on with the one above. */
static void read_bills(JssExportSheet *sheet)
{
    JssImport *import = sheet->reader.import;
    JssRows rows = jss_rows_create(sheet->reader.host, JSS_COMPONENTS, 0);
    int32_t parent = JSS_NONE;
    int64_t base = JSS_NULL;

    while (jss_next_export_row(sheet)) {
        int32_t above = parent;

        if (parent == JSS_NONE || jss_is_filled(sheet, JSS_PARENT_FIELD))
            parent = read_item(sheet, JSS_PARENT_FIELD);
        if (parent != above || jss_is_filled(sheet, JSS_BASE_QUANTITY_FIELD))
            base = jss_read_quantity(sheet, JSS_BASE_QUANTITY_FIELD);
        jss_named(import, parent)->has_new_bill = true;
        if (!jss_is_filled(sheet, JSS_COMPONENT_FIELD))
            continue;

        int32_t step = jss_is_filled(sheet, JSS_STEP_FIELD) ? jss_read_step(sheet) : 0;
        int64_t pieces = base > 0 ? base : JSS_AMOUNT_SCALE;
        JssWide usage =
            ((JssWide)read_usage(sheet) * (JSS_AMOUNT_SCALE + jss_read_scrap_share(sheet))) /
            pieces;

        jss_rows_append(sheet->reader.host, &rows,
                        &(JssComponentRow){parent, read_item(sheet, JSS_COMPONENT_FIELD),
                                           step == 0 ? JSS_NULL : step,
                                           usage < MOST_AMOUNT ? (int64_t)usage : MOST_AMOUNT});
    }
    join_components(sheet, &rows);
    import->given[JSS_COMPONENTS] = ~0U;
}

static int64_t read_open_quantity(const JssExportSheet *sheet)
{
    JssField field =
        jss_is_filled(sheet, JSS_OPEN_QUANTITY_FIELD) || !jss_has_field(sheet, JSS_QUANTITY_FIELD)
            ? JSS_OPEN_QUANTITY_FIELD
            : JSS_QUANTITY_FIELD;
    int64_t quantity = jss_read_quantity(sheet, field);

    if (jss_max(jss_read_status(sheet, JSS_STATUS_FIELD),
                jss_read_status(sheet, JSS_ORDER_STATUS_FIELD)) >= JSS_FINISHED)
        return 0;
    if (quantity == JSS_NULL)
        jss_refuse_cell(&sheet->reader, &sheet->columns[field], "is no number",
                        "Fill it in on every row.");
    return field == JSS_QUANTITY_FIELD
               ? quantity - jss_max(0, jss_read_quantity(sheet, JSS_RECEIVED_FIELD))
               : quantity;
}

static bool comes_sooner(const void *context, int32_t a, int32_t b)
{
    const JssSupplyRow *rows = context;

    return rows[a].item != rows[b].item       ? rows[a].item < rows[b].item
           : rows[a].supply != rows[b].supply ? rows[a].supply < rows[b].supply
                                              : rows[a].arrival_time < rows[b].arrival_time;
}

/* The deliveries of one purchase order and part are PO-1, PO-1/2 and so on, by their dates. */
static void add_supplies(JssImport *import, JssRows *rows)
{
    JssDocument *document = import->document;
    int32_t *order = jss_identity(document->host, rows->count);

    jss_sort(document->host, order, rows->count, comes_sooner, rows->supplies);
    for (int i = 0, first = 0; i < rows->count; i++) {
        JssSupplyRow row = rows->supplies[order[i]];

        first = memcmp(&row, &rows->supplies[order[first]], 2 * sizeof(int64_t)) == 0 ? first : i;
        if (first < i) {
            import->scratch.length = 0;
            jss_text_add(&import->scratch, "%s/%d", jss_document_text(document, row.supply),
                         i - first + 1);
            row.supply = jss_document_name(document, import->scratch.data, import->scratch.length);
        }
        *(JssSupplyRow *)jss_document_add(document, JSS_SUPPLIES) = row;
    }
}

/* A row without a number belongs to the purchase order above. */
static void read_purchases(JssExportSheet *sheet)
{
    JssImport *import = sheet->reader.import;
    JssRows rows = jss_rows_create(sheet->reader.host, JSS_SUPPLIES, 0);
    JssSupplyRow row = {.supply = jss_text_name(&sheet->reader, "purchase"), .supplier = JSS_NULL};

    while (jss_next_export_row(sheet)) {
        if (jss_is_filled(sheet, JSS_SUPPLY_FIELD))
            row.supply = jss_optional_name(sheet, JSS_SUPPLY_FIELD);
        if (jss_is_filled(sheet, JSS_SUPPLY_FIELD) || jss_is_filled(sheet, JSS_SUPPLIER_FIELD))
            row.supplier = jss_cell_of(jss_optional_name(sheet, JSS_SUPPLIER_FIELD));
        row.item = read_item(sheet, JSS_PART_FIELD);
        row.quantity = read_open_quantity(sheet);
        row.arrival_time = jss_cell_moment(&sheet->reader, &sheet->columns[JSS_CONFIRMED_FIELD]);
        if (row.arrival_time == JSS_NULL)
            row.arrival_time = jss_cell_moment(&sheet->reader, &sheet->columns[JSS_DUE_FIELD]);
        if (row.arrival_time == JSS_NULL && row.quantity > 0)
            jss_refuse_cell(
                &sheet->reader,
                &sheet->columns[jss_has_field(sheet, JSS_DUE_FIELD) ? JSS_DUE_FIELD
                                                                    : JSS_CONFIRMED_FIELD],
                "stands for no date", "Give each open purchase order a date.");
        if (row.quantity > 0)
            jss_rows_append(sheet->reader.host, &rows, &row);
    }
    add_supplies(import, &rows);
    import->given[JSS_SUPPLIES] = ~0U;
    import->has_purchases = true;
}

void jss_read_material(JssImport *import, const JssSheet *source, const JssHeaderFind *find)
{
    JssExportSheet sheet;

    jss_open_export(&sheet, import, source, find);
    jss_require_origin(import);

    /* An export that has failed must not empty the stores. There may well be nothing on order. */
    if (sheet.listing != JSS_PURCHASE_LISTING && !jss_next_export_row(&sheet))
        jss_refuse_record(&sheet.reader.records, sheet.reader.header_line + 1, 0,
                          "has no rows below its header", "Check that the export is complete.");
    jss_rewind_export(&sheet);
    if (sheet.listing == JSS_BILL_LISTING)
        read_bills(&sheet);
    else if (sheet.listing == JSS_PURCHASE_LISTING)
        read_purchases(&sheet);
    else
        read_items(&sheet);
    jss_tell_columns(&sheet, "");
}
