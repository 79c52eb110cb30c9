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

/* So many microseconds for so many ten-thousandths of a piece. */
typedef struct Pace {
    JssWide length;
    JssWide pieces;
    bool is_in_cycles;
} Pace;

static Pace read_pace(const JssExportSheet *sheet)
{
    const JssWide least = JSS_ONE / JSS_AMOUNT_SCALE;
    const JssSheetColumn *column = &sheet->columns[JSS_PIECE_TIME_FIELD];
    int64_t base = jss_read_quantity(sheet, JSS_BASE_QUANTITY_FIELD);
    int64_t cycle = jss_read_quantity(sheet, JSS_CYCLE_QUANTITY_FIELD);
    JssWide rate = 0;

    if (!jss_is_filled(sheet, JSS_PIECE_TIME_FIELD))
        return (Pace){.pieces = 1};
    if (column->unit.is_rate) {
        if (!jss_cell_number(&sheet->reader, column, NULL, &rate) || rate < 0 ||
            rate > MOST_PIECES / JSS_AMOUNT_SCALE)
            jss_refuse_cell(&sheet->reader, column, "is no number of pieces", "Write it like 120.");

        int64_t scale = rate % least == 0 ? 1 : JSS_AMOUNT_SCALE;

        return rate * scale < least ? (Pace){.pieces = 1}
                                    : (Pace){(JssWide)column->unit.time * scale,
                                             (rate * scale + least / 2) / least, false};
    }

    JssWide length = jss_read_field_length(sheet, JSS_PIECE_TIME_FIELD);

    if (length > LONGEST_PIECE_TIME)
        jss_refuse_cell(&sheet->reader, column, "is too large", "Correct it.");
    return (Pace){length,
                  cycle > 0  ? cycle
                  : base > 0 ? base
                             : jss_max(column->unit.per, 1) * JSS_AMOUNT_SCALE,
                  cycle > 0};
}

static JssWide length_of_pieces(const JssOrders *orders, int64_t quantity)
{
    Pace pace = read_pace(&orders->sheet);

    if (pace.length == 0)
        return 0;
    require_quantity(orders, quantity, "a time for pieces");
    return pace.is_in_cycles ? pace.length * ((quantity + pace.pieces - 1) / pace.pieces)
                             : pace.length * quantity / pace.pieces;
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

/* The one to blame. */
static const JssSheetColumn *length_column(const JssExportSheet *sheet)
{
    return &sheet->columns[jss_is_filled(sheet, JSS_PIECE_TIME_FIELD) ||
                                   !jss_has_field(sheet, JSS_DURATION_FIELD)
                               ? JSS_PIECE_TIME_FIELD
                               : JSS_DURATION_FIELD];
}

/* Reads the setup. Returns the length that is for the whole order, beside what its pieces take. */
static JssWide read_rest(JssOrders *orders, JssOrderLine *line, bool has_piece_time)
{
    const JssExportSheet *sheet = &orders->sheet;
    JssWide outside = jss_is_filled(sheet, JSS_OUTSIDE_FIELD)
                          ? jss_read_field_length(sheet, JSS_OUTSIDE_FIELD)
                          : 0;

    line->is_outside = outside > 0;
    if (jss_is_filled(sheet, JSS_SETUP_FIELD))
        line->setup = jss_length_ticks(&sheet->reader, &sheet->columns[JSS_SETUP_FIELD],
                                       jss_read_field_length(sheet, JSS_SETUP_FIELD));
    if (!has_piece_time && jss_is_filled(sheet, JSS_DURATION_FIELD))
        return outside + jss_read_field_length(sheet, JSS_DURATION_FIELD);
    if (!jss_is_filled(sheet, JSS_PIECE_TIME_FIELD) && outside == 0) {
        if (line->setup == 0)
            jss_refuse_cell(&sheet->reader, length_column(sheet), "is no length of time",
                            "Fill it in on every row.");
        jss_tally(&orders->without_work, line->line);
    }
    return outside;
}

void jss_read_work(JssOrders *orders, JssOrderLine *line, int64_t quantity)
{
    JssWide work = length_of_pieces(orders, quantity);

    line->duration = jss_length_ticks(&orders->sheet.reader, length_column(&orders->sheet),
                                      work + read_rest(orders, line, work > 0));
    line->lots = read_lots(orders, quantity);
}

/* A second is no number of minutes with four decimals, so it is kept as a minute for 60 pieces. */
void jss_read_routed_work(JssOrders *orders, JssOrderLine *line)
{
    const JssExportSheet *sheet = &orders->sheet;
    int64_t tick = orders->import->clock.tick;
    Pace pace = read_pace(sheet);
    JssWide rest = read_rest(orders, line, pace.length > 0);

    if (pace.length == 0 || line->is_outside)
        pace = (Pace){(JssWide)jss_length_ticks(&sheet->reader, length_column(sheet), rest) * tick,
                      JSS_NULL, false};
    for (int i = 0; i < 2 && pace.length * JSS_AMOUNT_SCALE % tick != 0 && !pace.is_in_cycles &&
                    pace.pieces < INT32_MAX;
         i++)
        pace = (Pace){60 * pace.length, 60 * pace.pieces, false};
    if (pace.length / tick > 100000000000000)
        jss_refuse_cell(&sheet->reader, length_column(sheet), "is too large", "Correct it.");
    line->duration = (int64_t)(pace.length * JSS_AMOUNT_SCALE / tick);
    line->quantity = (int64_t)pace.pieces;
    line->is_in_cycles = pace.is_in_cycles;
    line->scrap = jss_read_scrap_share(sheet);
    line->report = JSS_NONE;
}

int64_t jss_read_scrap_share(const JssExportSheet *sheet)
{
    const JssSheetColumn *column = &sheet->columns[JSS_SCRAP_FIELD];
    JssWide share = 0;

    if (!jss_is_filled(sheet, JSS_SCRAP_FIELD))
        return 0;

    bool is_number = jss_cell_number(&sheet->reader, column, " percent ", &share);
    bool is_percent =
        column->unit.is_percent || strchr(jss_field_text(sheet, JSS_SCRAP_FIELD), '%');

    if (is_number && share > 0 && !is_percent && column->unit.per == 0) {
        jss_ask_of_cell(&sheet->reader, column, "could be a percentage, a share of 1, or pieces",
                        (JssImportQuestion){.option = "columns",
                                            .key = column->heading,
                                            .answers = {"scrap (%)", "scrap (per 1)", "ignore"}});
        return 0;
    }
    share = share / (is_percent ? 100 : 1) / (JSS_ONE / JSS_AMOUNT_SCALE);
    if (!is_number || share < 0 || share >= JSS_AMOUNT_SCALE)
        jss_refuse_cell(&sheet->reader, column, "is no share below 100%", "Write it like 2.5%.");
    return (int64_t)share;
}
