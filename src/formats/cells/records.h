/* A sheet, from a text or from a workbook, and a cursor over its records. */
#ifndef JSS_FORMATS_CELLS_RECORDS_H
#define JSS_FORMATS_CELLS_RECORDS_H

#include "base/array.h"
#include "base/text.h"
#include "formats/formats.h"

typedef enum JssCellKind {
    JSS_WRITTEN,   /* as somebody typed it */
    JSS_TYPED,     /* a workbook's number or date, with a decimal point and the year first */
    JSS_UNCOMPUTED /* a formula whose result the workbook does not hold */
} JssCellKind;

typedef struct JssCell {
    uint32_t offset; /* of its text, which is trimmed */
    uint16_t column; /* in a workbook; from 0 */
    uint8_t kind;
} JssCell;

typedef struct JssSheetRow {
    int line;
    int end; /* of its cells */
} JssSheetRow;

typedef struct JssSheet {
    const char *name; /* NULL if it is no workbook's */
    const char *text; /* the whole file; or a workbook's texts, beginning with an empty one */
    int epoch;        /* of serial dates */
    bool is_hidden;

    /* A workbook's rows and cells, without the empty ones. */
    JSS_ARRAY(JssSheetRow) rows;
    JSS_ARRAY(JssCell) cells;
} JssSheet;

typedef struct JssBookmark {
    size_t at; /* a byte of the text, or a row */
    int line;
} JssBookmark;

typedef struct JssRecords {
    JssHost *host;
    const JssSheet *sheet;
    char delimiter; /* 0 for a workbook */
    JssBookmark next;

    /* The current record. */
    int line;
    JSS_ARRAY(JssCell) cells;
    JssText unquoted;
    bool has_open_quote;
} JssRecords;

JssRecords jss_records_create(JssHost *host, const JssSheet *sheet);

/* Reads the next record. False at the end of the sheet. */
bool jss_read_record(JssRecords *records);

/* Empty if the record has no such cell. */
static inline const char *jss_record_text(const JssRecords *records, int column)
{
    if (column < 0 || column >= records->cells.count)
        return "";
    return (records->sheet->name ? records->sheet->text : records->unquoted.data) +
           records->cells.items[column].offset;
}

static inline JssCellKind jss_record_kind(const JssRecords *records, int column)
{
    return column >= 0 && column < records->cells.count ? records->cells.items[column].kind
                                                        : JSS_WRITTEN;
}

/* Ends the cell that `text` has from `first` on, less the blanks around it. Returns its offset. */
uint32_t jss_end_cell(JssText *text, size_t first);

/* For messages: line 3, or row 3 of the sheet "Orders". */
const char *jss_line_text(const JssRecords *records, int line);

/* The complaint and the hint may quote the file. The column counts from 0. */
_Noreturn void jss_refuse_record(const JssRecords *records, int line, int column,
                                 const char *complaint, const char *hint);

typedef JSS_ARRAY(JssSheet) JssSheets;

/* The text is in UTF-8. */
JssSheets jss_open_text(JssHost *host, const char *text);

#endif
