/* Finds the header of a sheet of orders, and says which column is what. */
#ifndef JSS_FORMATS_SHEETS_HEADER_H
#define JSS_FORMATS_SHEETS_HEADER_H

#include "formats/sheets/headings.h"
#include "formats/sheets/reader.h"

/* The record near the top, with the delimiter, that is most like a header. */
typedef struct JssHeaderFind {
    JssBookmark at;
    char delimiter;
    int csv_count;   /* of the four headings of release 1.0 */
    unsigned fields; /* a bit for each that it names */
    bool is_complete;
    bool heads_table; /* it has only words, and rows of its width follow */
    int score;
} JssHeaderFind;

JssHeaderFind jss_find_header(JssHost *host, const JssSheet *sheet, const JssKeyValues *mapping);

/* Makes it the current record. */
void jss_go_to_header(JssRecords *records, const JssHeaderFind *find);

/* Whether it has machines and their work centres, but no orders. */
bool jss_lists_machines(const JssHeaderFind *find);

/* The field for which the option columns maps a heading; JSS_FIELD_COUNT to ignore it; or JSS_NONE.
 */
int jss_mapped_field(const JssKeyValues *mapping, const JssWords *heading, JssUnit *unit);

typedef struct JssOrderSheet {
    JssSheetReader reader;
    JssSheetColumn columns[JSS_FIELD_COUNT];
    JssText ignored;    /* a list of headings */
    JssText overlooked; /* those of them that the format orders would read */
    JssTally totals;    /* rows that were skipped */
} JssOrderSheet;

/* Reads the header, and a row of units below it. The reader has its format. */
void jss_read_header(JssOrderSheet *sheet, const JssHeaderFind *find);

/* The NOTICE of how each column is read. `priorities` says how those count. */
void jss_tell_columns(const JssOrderSheet *sheet, const char *priorities);

/* Whether the current row has a unit, and no number, in the columns that are read. */
bool jss_is_row_of_units(const JssOrderSheet *sheet);

void jss_rewind_orders(JssOrderSheet *sheet);

/* Skips empty rows, totals, and repeats of the header. */
bool jss_next_order_row(JssOrderSheet *sheet);

static inline const char *jss_field_text(const JssOrderSheet *sheet, JssField field)
{
    return jss_cell_text(&sheet->reader, &sheet->columns[field]);
}

/* Whether the current row has anything for it. */
static inline bool jss_is_filled(const JssOrderSheet *sheet, JssField field)
{
    return !jss_is_blank(jss_field_text(sheet, field));
}

static inline bool jss_has_field(const JssOrderSheet *sheet, JssField field)
{
    return jss_has_column(&sheet->columns[field]);
}

#endif
