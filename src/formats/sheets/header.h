/* Finds the header of an export, and says which column is what. */
#ifndef JSS_FORMATS_SHEETS_HEADER_H
#define JSS_FORMATS_SHEETS_HEADER_H

#include "formats/sheets/listings.h"
#include "formats/sheets/reader.h"

/* The record near the top, with the delimiter, that is most like a header. */
typedef struct JssHeaderFind {
    JssBookmark at;
    char delimiter;
    int own_count;      /* of the headings job, step, machine and duration */
    JssFields fields;   /* that its headings may name */
    JssListing listing; /* JSS_LISTING_COUNT if they make up none */
    bool heads_table;   /* it has only words, and rows of its width follow */
    int score;
} JssHeaderFind;

JssHeaderFind jss_find_header(JssHost *host, const JssSheet *sheet, const JssKeyValues *mapping);

/* Makes it the current record. */
void jss_go_to_header(JssRecords *records, const JssHeaderFind *find);

static inline bool jss_has_own_headings(const JssHeaderFind *find)
{
    return find->own_count == JSS_REQUIRED_FIELD_COUNT;
}

/* The field for which the option columns maps a heading; JSS_FIELD_COUNT to ignore it; or JSS_NONE.
 */
int jss_mapped_field(const JssKeyValues *mapping, const JssWords *heading, JssUnit *unit);

typedef struct JssExportSheet {
    JssSheetReader reader;
    JssSheetColumn columns[JSS_FIELD_COUNT];
    JssText ignored; /* a list of headings */
    JssListing listing;
    bool has_own_headings;
    JssTally totals; /* rows that were skipped */
} JssExportSheet;

/* Reads the header, and a row of units below it. */
void jss_read_header(JssExportSheet *sheet, const JssHeaderFind *find);

/* Reads the header, and looks over the rows for what they give away about numbers and dates. */
void jss_open_export(JssExportSheet *sheet, JssImport *import, const JssSheet *source,
                     const JssHeaderFind *find);

/* Asks for the unit of a column of lengths. */
void jss_ask_for_unit(const JssExportSheet *sheet, JssField field, const char *complaint);

/* The NOTICE of how each column is read. `priorities` says how those count. */
void jss_tell_columns(const JssExportSheet *sheet, const char *priorities);

/* Whether the current row has a unit, and no number, in the columns that are read. */
bool jss_is_row_of_units(const JssExportSheet *sheet);

void jss_rewind_export(JssExportSheet *sheet);

/* Skips empty rows, totals, and repeats of the header. */
bool jss_next_export_row(JssExportSheet *sheet);

static inline const char *jss_field_text(const JssExportSheet *sheet, JssField field)
{
    return jss_cell_text(&sheet->reader, &sheet->columns[field]);
}

/* Whether the current row has anything for it. */
static inline bool jss_is_filled(const JssExportSheet *sheet, JssField field)
{
    return !jss_is_blank(jss_field_text(sheet, field));
}

static inline bool jss_has_field(const JssExportSheet *sheet, JssField field)
{
    return jss_has_column(&sheet->columns[field]);
}

#endif
