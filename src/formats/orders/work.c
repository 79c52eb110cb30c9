/* The work of a line of orders: its duration, its setup, its days outside and its lots. */
#include <string.h>

#include "formats/orders/orders.h"

#define PIECES " pc pcs piece pieces ea each unit units nos st stk stck stueck kg lb lbs m l "

/* These keep a product of both within 128 bits. */
#define MOST_PIECES (1000000000000 * JSS_ONE)
#define LONGEST_PIECE_TIME ((JssWide)INT64_MAX)

int64_t jss_read_quantity(const JssExportSheet *sheet, JssField field)
{
    const JssSheetReader *reader = &sheet->reader;
    const JssSheetColumn *column = &sheet->columns[field];
    const JssWide least = JSS_ONE / JSS_AMOUNT_SCALE;
    JssWide number = 0;

    if (jss_is_blank(jss_cell_text(reader, column)))
        return JSS_NULL;
    if (!jss_cell_number(reader, column, PIECES, &number))
        jss_refuse_cell(reader, column, "is not a number", "Write it like 25 or 12.5.");
    if (number < 0 || number > MOST_PIECES)
        jss_refuse_cell(reader, column, number < 0 ? "is negative" : "is too large", "Correct it.");
    return (int64_t)((number + least / 2) / least);
}

JssWide jss_read_field_length(const JssExportSheet *sheet, JssField field)
{
    const JssSheetReader *reader = &sheet->reader;
    const JssSheetColumn *column = &sheet->columns[field];
    JssSheetColumn partner = {.index = column->partner, .name = "unit"};

    if (!jss_has_column(&partner))
        return jss_cell_length(reader, column, column->unit.time);

    JssUnit unit = jss_text_unit(jss_cell_text(reader, &partner));

    /* Nothing is nothing in any unit, and is often given without one. */
    if ((unit.time == 0 || unit.has_other_words || jss_is_for_pieces(&unit)) &&
        jss_cell_length(reader, column, JSS_DAY) > 0)
        jss_refuse_cell(reader, &partner, "is no unit of time", "Use s, min, h or d.");
    return jss_cell_length(reader, column, jss_max(unit.time, JSS_MICROSECONDS));
}

static int64_t require_quantity(const JssOrders *orders, int64_t quantity, const char *purpose)
{
    const JssExportSheet *sheet = &orders->sheet;

    if (quantity == JSS_NULL)
        jss_refuse_record(&sheet->reader.records, sheet->reader.records.line,
                          (int)jss_max(0, sheet->columns[JSS_QUANTITY_FIELD].index),
                          jss_format(orders->host, "has no quantity in a row with %s", purpose),
                          "Give it on this row, or on an earlier one of its order.");
    return quantity;
}

static JssWide length_of_pieces(const JssOrders *orders, int64_t quantity)
{
    const JssSheetReader *reader = &orders->sheet.reader;
    const JssSheetColumn *column = &orders->sheet.columns[JSS_PIECE_TIME_FIELD];
    int64_t base = jss_read_quantity(&orders->sheet, JSS_BASE_QUANTITY_FIELD);
    int64_t cycle = jss_read_quantity(&orders->sheet, JSS_CYCLE_QUANTITY_FIELD);
    JssWide rate = 0;

    if (column->unit.is_rate) {
        if (!jss_cell_number(reader, column, NULL, &rate) || rate < 0)
            jss_refuse_cell(reader, column, "is no number of pieces", "Write it like 120.");
        return rate == 0 ? 0
                         : require_quantity(orders, quantity, "a rate") *
                               (JSS_ONE / JSS_AMOUNT_SCALE) * column->unit.time / rate;
    }

    JssWide length = jss_read_field_length(&orders->sheet, JSS_PIECE_TIME_FIELD);

    if (length > LONGEST_PIECE_TIME)
        jss_refuse_cell(reader, column, "is too large", "Correct it.");
    if (cycle > 0 && length > 0)
        return length *
               ((require_quantity(orders, quantity, "a time for each cycle") + cycle - 1) / cycle);
    if (base == JSS_NULL || base == 0)
        base = jss_max(column->unit.per, 1) * JSS_AMOUNT_SCALE;
    return length == 0
               ? 0
               : length * require_quantity(orders, quantity, "a time for each piece") / base;
}

/* Lots are equal, so each is at least what has to be sent ahead. */
static int32_t count_lots(JssWide whole, JssWide part)
{
    return part <= 0 || whole < part  ? 1
           : whole / part > INT32_MAX ? INT32_MAX
                                      : (int32_t)(whole / part);
}

static int32_t read_overlap(JssOrders *orders, int64_t quantity)
{
    const JssSheetReader *reader = &orders->sheet.reader;
    const JssSheetColumn *column = &orders->sheet.columns[JSS_OVERLAP_FIELD];
    const char *cell = jss_cell_text(reader, column);
    JssWide percent = 100 * JSS_ONE;

    if (jss_lists_text(JSS_NO_WORDS, cell))
        return 1;
    if (column->unit.is_pieces)
        return count_lots(require_quantity(orders, quantity, "an overlap"),
                          jss_read_quantity(&orders->sheet, JSS_OVERLAP_FIELD));
    if (!jss_lists_text(JSS_YES_WORDS, cell)) {
        if (!jss_cell_number(reader, column, " percent ", &percent) || percent < 0 ||
            percent > 100 * JSS_ONE)
            jss_refuse_cell(reader, column, "is no percentage, yes or no",
                            "If it counts pieces, map the column to send_ahead.");
        if (percent > 0 && !column->unit.is_percent && strchr(cell, '%') == NULL)
            jss_ask_of_cell(reader, column, "could be a percentage or pieces",
                            (JssImportQuestion){.option = "columns",
                                                .key = column->heading,
                                                .answers = {"overlap (%)", "send_ahead"}});
    }
    if (percent == 100 * JSS_ONE)
        return count_lots(require_quantity(orders, quantity, "a full overlap"), JSS_AMOUNT_SCALE);

    int32_t lots = count_lots(100 * JSS_ONE, 100 * JSS_ONE - percent);

    return quantity == JSS_NULL ? lots
                                : (int32_t)jss_min(lots, count_lots(quantity, JSS_AMOUNT_SCALE));
}

static int32_t read_lots(JssOrders *orders, int64_t quantity)
{
    const JssExportSheet *sheet = &orders->sheet;
    int64_t ahead = jss_read_quantity(&orders->sheet, JSS_SEND_AHEAD_FIELD);

    if (jss_is_filled(sheet, JSS_LOTS_FIELD))
        return (int32_t)jss_max(1, jss_cell_scaled(&sheet->reader, &sheet->columns[JSS_LOTS_FIELD],
                                                   1, 0, INT32_MAX, "Write it like 4."));
    if (ahead > 0)
        return count_lots(require_quantity(orders, quantity, "pieces to send ahead"), ahead);
    return jss_is_filled(sheet, JSS_OVERLAP_FIELD) ? read_overlap(orders, quantity) : 1;
}

void jss_read_work(JssOrders *orders, JssOrderLine *line, int64_t quantity)
{
    const JssExportSheet *sheet = &orders->sheet;
    const JssSheetReader *reader = &sheet->reader;
    const JssSheetColumn *column =
        &sheet->columns[jss_has_field(sheet, JSS_PIECE_TIME_FIELD) ? JSS_PIECE_TIME_FIELD
                                                                   : JSS_DURATION_FIELD];
    JssWide outside = jss_is_filled(sheet, JSS_OUTSIDE_FIELD)
                          ? jss_read_field_length(&orders->sheet, JSS_OUTSIDE_FIELD)
                          : 0;
    JssWide work =
        jss_is_filled(sheet, JSS_PIECE_TIME_FIELD) ? length_of_pieces(orders, quantity) : 0;

    if (jss_is_filled(sheet, JSS_SETUP_FIELD))
        line->setup = jss_length_ticks(reader, &sheet->columns[JSS_SETUP_FIELD],
                                       jss_read_field_length(&orders->sheet, JSS_SETUP_FIELD));
    if (work == 0 && jss_is_filled(sheet, JSS_DURATION_FIELD)) {
        column = &sheet->columns[JSS_DURATION_FIELD];
        work = jss_read_field_length(&orders->sheet, JSS_DURATION_FIELD);
    } else if (!jss_is_filled(sheet, JSS_PIECE_TIME_FIELD) && outside == 0) {
        if (line->setup == 0)
            jss_refuse_cell(reader, column, "is no length of time", "Fill it in on every row.");
        jss_tally(&orders->without_work, line->line);
    }
    line->is_outside = outside > 0;
    line->duration = jss_length_ticks(reader, column, work + outside);
    line->lots = read_lots(orders, quantity);
}
