/* Runs the readers of sheets in a server process, which gives them its zones and their clock. */
#ifndef JSS_POSTGRES_INPUT_SHEET_HOST_H
#define JSS_POSTGRES_INPUT_SHEET_HOST_H

#include "postgres/io/import_options.h"

/* `before` is as in JssImport. Fills a new document, its clock too, and returns the format. */
JssFormat jss_import_sheets(JssDocument *document, const JssDocument *before, JssSheets sheets,
                            const JssImportOptions *options);

#endif
