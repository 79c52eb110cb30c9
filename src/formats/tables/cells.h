/* A cell of a table's sheet, as its column's type asks. */
#ifndef JSS_FORMATS_TABLES_CELLS_H
#define JSS_FORMATS_TABLES_CELLS_H

#include "formats/sheets/reader.h"

/* The cell is not blank. `scratch` is any text. */
int64_t jss_read_table_cell(const JssSheetReader *reader, JssSheetColumn *column,
                            const JssColumn *shape, JssText *scratch);

/* A timestamp, an interval or a zone, in the host's encoding and as it reads them. */
const char *jss_read_clock_cell(const JssSheetReader *reader, const JssSheetColumn *column,
                                const JssColumn *shape);

#endif
