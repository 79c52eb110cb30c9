/* Finds the header of a table's sheet, and says which column is what. */
#ifndef JSS_FORMATS_TABLES_HEADER_H
#define JSS_FORMATS_TABLES_HEADER_H

#include "formats/sheets/reader.h"

typedef struct JssTableSheet {
    JssSheetReader reader;
    JssTable table;
    const JssTableShape *shape;
    JssSheetColumn columns[JSS_MAX_COLUMNS];
    JssText ignored;
    JssText scratch;

    /* By row: how many of its machines stand for several. The row with the fewest counts. */
    JSS_ARRAY(int32_t) breadths;
} JssTableSheet;

/* The reader is then at the first row below the header. */
JssTableSheet jss_open_table(JssImport *import, const JssSheet *sheet, JssTable which);

/* `is_list` if it is a list of machines, and not named after its table. */
void jss_tell_table_columns(const JssTableSheet *table, bool is_list);

#endif
