/* A sheet that holds one input table, under the names of its columns. */
#ifndef JSS_FORMATS_TABLES_TABLES_H
#define JSS_FORMATS_TABLES_TABLES_H

#include "formats/sheets/import.h"

/* The input table after which a sheet is named, or JSS_NONE. */
int jss_table_named(const char *name);

/* Adds its rows. The plant has to be indexed, unless these are the machines or the resources. */
void jss_read_table_sheet(JssImport *import, const JssSheet *sheet, JssTable table);

/* Of the sheet "problems". Reading that as a table leaves these out. */
JssClockTexts jss_read_clock_columns(JssImport *import, const JssSheet *sheet);

#endif
