/* Tells the rows of an export from totals, units and repeats of the header. */
#include <string.h>
#include <strings.h>

#include "formats/sheets/header.h"

#define TOTAL_WORDS                                                                                \
    " total totals subtotal sum summe summen gesamt gesamtsumme zwischensumme ergebnis "           \
    "gesamtergebnis teilergebnis "

bool jss_is_row_of_units(const JssExportSheet *sheet)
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

void jss_rewind_export(JssExportSheet *sheet)
{
    sheet->reader.records.next = sheet->reader.body;
    sheet->totals = (JssTally){0};
}

/* By the first two columns that are read. */
static bool repeats_header(const JssExportSheet *sheet)
{
    int count = 0;

    for (JssField field = 0; field < JSS_FIELD_COUNT && count < 2; field++) {
        const char *cell = jss_field_text(sheet, field);

        if (jss_has_field(sheet, field) &&
            (strspn(cell, JSS_DIGITS) > 0 || *cell == '\0' ||
             strncasecmp(cell, sheet->columns[field].heading, strlen(cell)) != 0))
            return false;
        count += jss_has_field(sheet, field);
    }
    return true;
}

/*
 * A total has no step or no machine, and says that it is one; or it has neither, nor an order. A
 * row with both is work, whatever its order is called.
 */
static bool is_total(const JssExportSheet *sheet)
{
    const JssRecords *records = &sheet->reader.records;
    const JssSheetColumn *columns = sheet->columns;
    JssField key = jss_listings[sheet->listing].key;
    const char *job = jss_field_text(sheet, key);
    bool has_step = strpbrk(jss_field_text(sheet, JSS_STEP_FIELD), JSS_DIGITS) != NULL;
    bool has_place =
        jss_is_filled(sheet, JSS_MACHINE_FIELD) || jss_is_filled(sheet, JSS_CENTRE_FIELD);

    if (has_place && (has_step || (!jss_has_field(sheet, JSS_STEP_FIELD) && *job != '\0')))
        return false;
    for (int i = 0; i < records->cells.count; i++) {
        int c = jss_column_at(records, i);
        JssWords words = jss_split_words(jss_record_text(records, c));
        bool is_key = c == 0 || c == columns[key].index || c == columns[JSS_MACHINE_FIELD].index ||
                      c == columns[JSS_CENTRE_FIELD].index;

        if (words.count > 0 && (is_key || (!has_step && !has_place)) &&
            (jss_lists_words(TOTAL_WORDS, &words, 0, 1) ||
             jss_lists_words(TOTAL_WORDS, &words, words.count - 1, words.count)))
            return true;
    }
    return !has_step && !has_place && job[strspn(job, "* ")] == '\0';
}

/* In a list, a part may well be called SUM-100. A bill's parent may have a row of its own. */
static bool is_total_of_list(const JssExportSheet *sheet)
{
    JssWords words = jss_split_words(jss_field_text(sheet, jss_listings[sheet->listing].key));

    if (words.text[strspn(words.text, "* ")] == '\0')
        return !jss_is_filled(sheet, JSS_PART_FIELD) && !jss_is_filled(sheet, JSS_PARENT_FIELD);
    return words.count > 0 && (words.count == 1 || strchr(words.text, ' ')) &&
           jss_lists_words(TOTAL_WORDS, &words, words.count - 1, words.count);
}

bool jss_next_export_row(JssExportSheet *sheet)
{
    for (bool follows_header = false; jss_next_filled_row(&sheet->reader);) {
        if (repeats_header(sheet))
            follows_header = true;
        else if (follows_header && jss_lists_steps(sheet->listing) && jss_is_row_of_units(sheet))
            follows_header = false;
        else if (jss_lists_steps(sheet->listing) ? is_total(sheet) : is_total_of_list(sheet))
            jss_tally(&sheet->totals, sheet->reader.records.line);
        else {
            jss_require_whole_row(&sheet->reader);
            return true;
        }
    }
    return false;
}

static void weigh_cells(JssExportSheet *sheet)
{
    for (jss_rewind_export(sheet); jss_next_export_row(sheet);)
        for (JssField field = JSS_DURATION_FIELD; field < JSS_FIELD_COUNT; field++) {
            JssFieldKind kind =
                jss_has_field(sheet, field) ? jss_fields[field].kind : JSS_NAME_KIND;

            if (kind == JSS_MOMENT_KIND)
                jss_weigh_moment(&sheet->reader, &sheet->columns[field]);
            else if (kind >= JSS_NUMBER_KIND)
                jss_weigh_number(&sheet->reader, &sheet->columns[field]);
        }
    jss_settle_marks(&sheet->reader);
}

void jss_open_export(JssExportSheet *sheet, JssImport *import, const JssSheet *source,
                     const JssHeaderFind *find)
{
    *sheet = (JssExportSheet){.reader = jss_reader_create(import, source)};
    jss_go_to_header(&sheet->reader.records, find);
    jss_read_header(sheet, find);
    weigh_cells(sheet);
    for (jss_rewind_export(sheet); jss_next_export_row(sheet);)
        for (JssField field = 0; field < JSS_FIELD_COUNT; field++)
            if (jss_has_field(sheet, field) && jss_fields[field].kind == JSS_MOMENT_KIND)
                jss_survey_moment(&sheet->reader, &sheet->columns[field]);
    for (JssField field = 0; field < JSS_FIELD_COUNT; field++) {
        const JssSheetColumn *column = &sheet->columns[field];

        if (jss_has_column(column) && column->has_guessed_unit && column->partner == JSS_NONE &&
            column->has_decimals[sheet->reader.decimal_mark == ','])
            jss_ask_for_unit(sheet, field, "has decimals, and names no unit");
    }
    jss_rewind_export(sheet);
}
