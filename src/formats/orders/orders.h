/* A sheet of orders: first its lines as they stand, and then the rows that they make. */
#ifndef JSS_FORMATS_ORDERS_ORDERS_H
#define JSS_FORMATS_ORDERS_ORDERS_H

#include "formats/sheets/header.h"

typedef enum JssStepStatus {
    JSS_OPEN,
    JSS_BEGUN,
    JSS_FINISHED,
    JSS_CANCELLED
} JssStepStatus;

/* Names are the document's, or JSS_NONE. A routing's line has an item for its order. */
typedef struct JssOrderLine {
    int32_t order;
    int32_t line;
    int32_t step;
    JssPlaceName place;
    int32_t centre; /* of the machine, if the line names both */
    int32_t family;
    int32_t tools; /* the whole cell */
    int32_t description;
    int32_t step_description;
    int32_t lots;
    int32_t report; /* its index, or JSS_NONE */
    JssTime
        duration; /* in a routing, ten-thousandths of a tick for `quantity` pieces, or for all */
    JssTime setup;
    int64_t quantity; /* these three may be JSS_NULL */
    int64_t good;
    int64_t scrap; /* in a routing, a share */
    bool is_in_cycles;
    bool is_outside;
    bool is_said_to_run; /* these two by its status */
    bool is_said_to_go_on;
    uint8_t progress;
} JssOrderLine;

/* What the floor has said of a line. Each time may be JSS_NULL. */
typedef struct JssReport {
    JssTime start;
    JssTime end;
    JssTime worked;
    JssTime left;
    JssTime whole; /* the work for `pieces`, which are those that reach the step */
    int64_t pieces;
    int32_t machine;
} JssReport;

typedef struct JssOrder {
    JssJobRow row; /* the release and the weight may be JSS_NULL */
    JssWide priority;
    int64_t good; /* by a row of its own; may be JSS_NULL */
    int32_t part;
    int32_t parent; /* the name of the order whose subassembly it is, or JSS_NONE */
    int32_t line;   /* its first */
    int32_t last_step;
    int32_t line_count;
    uint8_t progress; /* by a row of its own */
    bool has_priority;
    bool is_priority_weight; /* it was a word */
} JssOrder;

/* An actual that may still have to be given one machine of a work centre. */
typedef struct JssPlacedActual {
    JssActualRow row;
    JssPlaceName place;
    int32_t line;
} JssPlacedActual;

typedef struct JssOrders {
    JssExportSheet sheet;
    JssFields fields; /* of all its sheets */
    JssImport *import;
    JssHost *host;
    JSS_ARRAY(JssOrderLine) lines;
    JSS_ARRAY(JssOrder) orders;
    JSS_ARRAY(JssReport) reports;
    JSS_ARRAY(JssPlacedActual) actuals;

    /* Later lines of an order that have another one, less those that do not. */
    int differing_descriptions;
    int differing_parts;
    bool has_active_orders; /* its statuses are those of the orders, which need not be running */
    bool describes_steps;   /* the one column of descriptions mostly differs within an order */

    JssTally differing_dates, without_work, left_out, shared_steps, repeats, renumbered,
        assumed_starts;
} JssOrders;

static inline int64_t jss_cell_of(int32_t name)
{
    return name == JSS_NONE ? JSS_NULL : name;
}

/* JSS_NONE if the cell is empty. */
static inline int32_t jss_optional_name(const JssExportSheet *sheet, JssField field)
{
    return jss_is_filled(sheet, field) ? jss_cell_name(&sheet->reader, &sheet->columns[field])
                                       : JSS_NONE;
}

JssOrders jss_orders_create(JssImport *import);

/* Of steps, of routings, or of orders alone. Those come before their steps, and overrule them. */
void jss_read_lines(JssOrders *orders, const JssSheet *sheet, const JssHeaderFind *find);

/* Adds all that follows from the sheets that have been read. */
void jss_add_orders(JssOrders *orders);
void jss_add_routings(JssOrders *routings);

/* Adds the item if it is new. The row stays put until the next one is added. */
JssItemRow *jss_item_row(JssImport *import, int64_t name);

/* Reads a sheet of parts, stock, bills of material or purchase orders. */
void jss_read_material(JssImport *import, const JssSheet *sheet, const JssHeaderFind *find);

/* 0 if the sheet has no such column. */
int32_t jss_read_step(const JssExportSheet *sheet);

/* In ten-thousandths, below 1. */
int64_t jss_read_scrap_share(const JssExportSheet *sheet);

/* Adds the tools in a cell that are new. Returns the cell, or JSS_NULL if it names none. */
int64_t jss_add_tools(JssImport *import, int32_t cell);

/* Reads the current row's work: its lengths and its lots. */
void jss_read_work(JssOrders *orders, JssOrderLine *line, int64_t quantity);

/* The same for a routing's, which has no lots. */
void jss_read_routed_work(JssOrders *orders, JssOrderLine *line);

/* In ten-thousandths, or JSS_NULL. */
int64_t jss_read_quantity(const JssExportSheet *sheet, JssField field);

/* In microseconds. The cell is filled. */
JssWide jss_read_field_length(const JssExportSheet *sheet, JssField field);

/* Open if the cell is empty. It asks about a word that is unknown. */
JssStepStatus jss_read_status(const JssExportSheet *sheet, JssField field);

/* Reads its status and its actual times, after its work. */
void jss_read_progress(JssOrders *orders, JssOrderLine *line, int64_t quantity);

/* Adds the machines that the plant lacks. A line of work outside may get another place. */
void jss_add_machines(JssOrders *orders);

static inline bool jss_repeats_work(const JssOrderLine *line, const JssOrderLine *other)
{
    return line->place.name == other->place.name && line->duration == other->duration &&
           line->setup == other->setup;
}

/* Sorts the lines by order and step, and makes one of those that repeat a step. */
void jss_sort_lines(JssOrders *orders);

/* Adds the jobs, and all that belongs to their steps. */
void jss_add_routes(JssOrders *orders);

/*
 * Applies the pieces and the hours that are done or lost to an order's sorted lines. It may lower
 * the order's quantity.
 */
void jss_count_pieces_of(JssOrders *orders, JssOrderLine *lines, int count, JssJobRow *job);

/* Whether a step is gone: cancelled, or finished at no known time. */
bool jss_is_left_out(const JssOrders *orders, const JssOrderLine *line, int64_t step);

/* Notes the actual of a step, if its line has one. */
void jss_note_actual(JssOrders *orders, const JssOrderLine *line, int64_t step);

/* Adds those actuals. */
void jss_add_actuals(JssOrders *orders);

#endif
