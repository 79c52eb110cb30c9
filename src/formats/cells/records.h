/* A sheet, from a text or from a workbook, and a cursor over its records. */
#ifndef JSS_FORMATS_CELLS_RECORDS_H
#define JSS_FORMATS_CELLS_RECORDS_H

#include "base/array.h"
#include "base/text.h"
#include "formats/formats.h"

#define JSS_MOST_COLUMNS 16384 /* of a workbook */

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
    const char *name; /* in its workbook; of a text, that of its file without the ending, or NULL */
    const char *file; /* NULL if that has no name */
    const char *text; /* the whole file; or a workbook's texts, beginning with an empty one */
    int epoch;        /* of serial dates */
    bool is_in_workbook;
    bool is_hidden;
    bool is_whole_file;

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
    int width;
    JSS_ARRAY(JssCell) cells; /* of a workbook, only those that are filled */
    uint16_t *places;         /* by a workbook's column: its index among those, if it has a cell */
    JssText unquoted;
    bool has_open_quote;
    bool has_line_end;
} JssRecords;

JssRecords jss_records_create(JssHost *host, const JssSheet *sheet);

/* Reads the next record. False at the end of the sheet. */
bool jss_read_record(JssRecords *records);

/* Of the record's cell with this index. */
static inline int jss_column_at(const JssRecords *records, int index)
{
    return records->places ? records->cells.items[index].column : index;
}

/* NULL if the record has no such cell. */
static inline const JssCell *jss_record_cell(const JssRecords *records, int column)
{
    if (column < 0 || column >= records->width)
        return NULL;

    int index = records->places ? records->places[column] : column;

    return index < records->cells.count && jss_column_at(records, index) == column
               ? &records->cells.items[index]
               : NULL;
}

static inline const char *jss_record_text(const JssRecords *records, int column)
{
    const JssCell *cell = jss_record_cell(records, column);

    return cell ? (records->places ? records->sheet->text : records->unquoted.data) + cell->offset
                : "";
}

static inline JssCellKind jss_record_kind(const JssRecords *records, int column)
{
    return jss_record_cell(records, column) ? jss_record_cell(records, column)->kind : JSS_WRITTEN;
}

/* Ends the cell that `text` has from `first` on, less the blanks around it. Returns its offset. */
uint32_t jss_end_cell(JssText *text, size_t first);

/* For messages: the sheet "Orders", or the file "orders.csv". NULL for a text without a name. */
const char *jss_sheet_text(JssHost *host, const JssSheet *sheet);

/* For messages: line 3, or row 3 of the sheet "Orders". */
const char *jss_line_text(const JssRecords *records, int line);

/* The complaint and the hint may quote the file. The column counts from 0. */
_Noreturn void jss_refuse_record(const JssRecords *records, int line, int column,
                                 const char *complaint, const char *hint);

typedef JSS_ARRAY(JssSheet) JssSheets;

/* The text is in UTF-8. */
JssSheets jss_open_text(JssHost *host, const char *text);

/* Adds the sheets of one more file. Its name is in UTF-8, and may be NULL. */
void jss_add_file(JssHost *host, JssSheets *sheets, JssSheets more, const char *file);

#endif
