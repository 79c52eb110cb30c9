/* The parts of a workbook that hold its cells: shared strings, number formats and worksheets. */
#ifndef JSS_FORMATS_XLSX_WORKSHEET_H
#define JSS_FORMATS_XLSX_WORKSHEET_H

#include "formats/cells/records.h"
#include "formats/xlsx/package.h"

typedef enum JssShowing {
    JSS_AS_NUMBER,
    JSS_AS_PERCENT,
    JSS_AS_DATE,
    JSS_AS_DATE_AND_TIME,
    JSS_AS_TIME,
    JSS_AS_HOURS_AND_MINUTES
} JssShowing;

typedef struct JssNumberFormat {
    uint8_t showing;
    char
        mask[31]; /* a number's digits among its text, as in 0.0 "h"; see styles.c. May be empty. */
} JssNumberFormat;

typedef JSS_ARRAY(JssNumberFormat) JssCellStyles;

/* By a cell's style. None if the part is missing. */
JssCellStyles jss_read_styles(JssHost *host, JssPackage *package, const char *path);

/* Appends a number as its format means it, but in one way: 12.5, 2 h, 50%, 2027-01-15, 36:00:00. */
void jss_write_number(JssText *text, const char *number, const JssNumberFormat *format, int epoch);

/* The same for a date, a time or a length in ISO 8601, as a strict workbook has them. */
void jss_write_iso_time(JssText *text, char *iso, const JssNumberFormat *format, int epoch);

typedef struct JssWorkbook {
    JssHost *host;
    JssPackage *package;
    JssText texts; /* of all cells; it begins with an empty one */
    JSS_ARRAY(uint32_t) shared;
    JssCellStyles styles;
    int epoch;
    bool is_uncalculated; /* its writer has left the formulas to Excel, and may have put 0 for each
                           */
} JssWorkbook;

void jss_read_shared_strings(JssWorkbook *workbook, const char *path);

/* Fills the rows and the cells of a sheet that has its name. */
void jss_read_worksheet(JssWorkbook *workbook, const char *path, JssSheet *sheet);

#endif
