/* Tells the rows of orders from totals, units and repeats of the header. */
#include <string.h>

#include "formats/sheets/header.h"

#define TOTAL_WORDS                                                                                \
    " total totals subtotal sum summe summen gesamt gesamtsumme zwischensumme ergebnis "           \
    "gesamtergebnis teilergebnis "

bool jss_is_row_of_units(const JssOrderSheet *sheet)
{
    bool has_unit = false;

    for (JssField field = 0; field < JSS_FIELD_COUNT; field++) {
        JssWords words = jss_split_words(jss_field_text(sheet, field));
        JssUnit unit = {0};

        if (strspn(words.text, JSS_DIGITS) > 0 ||
            (field <= JSS_STEP_FIELD && strpbrk(words.text, JSS_DIGITS)))
            return false;
        jss_read_unit_words(&words, 0, words.count, &unit);
        has_unit |= words.count > 0 && !unit.has_other_words;
    }
    return has_unit;
}

void jss_rewind_orders(JssOrderSheet *sheet)
{
    sheet->reader.records.next = sheet->reader.body;
    sheet->totals = (JssTally){0};
}

static bool repeats_header(const JssOrderSheet *sheet)
{
    for (JssField field = JSS_JOB_FIELD; field <= JSS_STEP_FIELD; field++) {
        const char *cell = jss_field_text(sheet, field);

        if (strspn(cell, JSS_DIGITS) > 0 || *cell == '\0' ||
            (jss_csv_field(cell) != (int)field &&
             strncmp(cell, sheet->columns[field].heading, strlen(cell)) != 0))
            return false;
    }
    return true;
}

/*
 * A total has no step or no machine, and says that it is one; or it has neither, nor an order. A
 * row with both is work, whatever its order is called.
 */
static bool is_total(const JssOrderSheet *sheet)
{
    const JssRecords *records = &sheet->reader.records;
    const JssSheetColumn *columns = sheet->columns;
    const char *job = jss_field_text(sheet, JSS_JOB_FIELD);
    bool has_step = strpbrk(jss_field_text(sheet, JSS_STEP_FIELD), JSS_DIGITS) != NULL;
    bool has_place =
        jss_is_filled(sheet, JSS_MACHINE_FIELD) || jss_is_filled(sheet, JSS_CENTRE_FIELD);

    if (has_step && has_place)
        return false;
    for (int i = 0; i < records->cells.count; i++) {
        int c = jss_column_at(records, i);
        JssWords words = jss_split_words(jss_record_text(records, c));
        bool is_key = c == 0 || c == columns[JSS_JOB_FIELD].index ||
                      c == columns[JSS_MACHINE_FIELD].index || c == columns[JSS_CENTRE_FIELD].index;

        if (words.count > 0 && (is_key || (!has_step && !has_place)) &&
            (jss_lists_words(TOTAL_WORDS, &words, 0, 1) ||
             jss_lists_words(TOTAL_WORDS, &words, words.count - 1, words.count)))
            return true;
    }
    return !has_step && !has_place && job[strspn(job, "* ")] == '\0';
}

bool jss_next_order_row(JssOrderSheet *sheet)
{
    for (bool follows_header = false; jss_next_filled_row(&sheet->reader);) {
        if (repeats_header(sheet))
            follows_header = true;
        else if (follows_header && jss_is_row_of_units(sheet))
            follows_header = false;
        else if (is_total(sheet))
            jss_tally(&sheet->totals, sheet->reader.records.line);
        else {
            jss_require_whole_row(&sheet->reader);
            return true;
        }
    }
    return false;
}
