/* Decides what each sheet of an import is. */
#ifndef JSS_FORMATS_IMPORT_SORTING_H
#define JSS_FORMATS_IMPORT_SORTING_H

#include "formats/sheets/header.h"

/* A sheet is NULL if there is none. */
typedef struct JssSortedSheets {
    const JssSheet *tables[JSS_INPUT_TABLE_COUNT];
    const JssSheet *exports[JSS_LISTING_COUNT];
    JssHeaderFind headers[JSS_LISTING_COUNT];
    bool has_tables;
} JssSortedSheets;

/* The sheet "problems", or NULL. */
const JssSheet *jss_find_problem_sheet(const JssImport *import);

/* Tells of the sheets that are not read. It refuses a file of which nothing is. */
JssSortedSheets jss_sort_sheets(const JssImport *import);

#endif
