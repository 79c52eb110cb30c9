/*
 * Replaces the orders of a problem. The file's rows are read into a document that has the names of
 * the problem as it was, and what the file does not speak of is then added from there.
 *
 * If the import makes a new problem, these only note which steps it has given.
 */
#ifndef JSS_FORMATS_IMPORT_REFRESH_H
#define JSS_FORMATS_IMPORT_REFRESH_H

#include "formats/sheets/import.h"

/* Before anything is read. */
void jss_keep_names(JssImport *import);

/* Once the file's own rows of that table are read. */
void jss_keep_table(JssImport *import, JssTable table);

/* At the end: all tables but the problem's row, the machines, the resources and the items. */
void jss_keep_the_rest(JssImport *import);

#endif
