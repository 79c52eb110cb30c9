/* The core's tables and cells as SQL has them. */
#ifndef JSS_POSTGRES_IO_COLUMNS_H
#define JSS_POSTGRES_IO_COLUMNS_H

#include "postgres/io/query.h"

#include "document/document.h"

Oid jss_sql_type(JssColumnType type);

/* The first so many, with commas between. */
const char *jss_column_list(JssTable table, int count);

/* The cell is not null. A list of steps becomes its text. */
Datum jss_cell_datum(const JssDocument *document, JssColumnType type, int64 cell);

#endif
