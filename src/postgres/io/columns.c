#include "postgres/io/columns.h"

#include "utils/timestamp.h"

#include "postgres/io/values.h"

Oid jss_sql_type(JssColumnType type)
{
    switch (type) {
    case JSS_TIMESTAMP:
        return TIMESTAMPTZOID;
    case JSS_INTERVAL:
        return INTERVALOID;
    case JSS_BOOLEAN:
        return BOOLOID;
    case JSS_STEP_LIST:
        return INT4ARRAYOID;
    case JSS_INTEGER:
    case JSS_COUNT:
        return INT4OID;
    case JSS_TIME:
    case JSS_DURATION:
        return INT8OID;
    case JSS_AMOUNT:
        return NUMERICOID;
    default:
        return TEXTOID;
    }
}

const char *jss_column_list(JssTable table, int count)
{
    StringInfoData list;

    initStringInfo(&list);
    for (int c = 0; c < count; c++)
        appendStringInfo(&list, "%s%s", c ? ", " : "", jss_tables[table].columns[c].name);
    return list.data;
}

Datum jss_cell_datum(const JssDocument *document, JssColumnType type, int64 cell)
{
    switch (type) {
    case JSS_TIMESTAMP:
        return TimestampTzGetDatum(
            jss_read_time(jss_document_text(document, cell),
                          jss_document_text(document, jss_document_settings(document)->time_zone)));
    case JSS_INTERVAL:
        return DirectFunctionCall3(interval_in, CStringGetDatum(jss_document_text(document, cell)),
                                   ObjectIdGetDatum(InvalidOid), Int32GetDatum(-1));
    case JSS_BOOLEAN:
        return BoolGetDatum(cell != 0);
    case JSS_INTEGER:
    case JSS_COUNT:
        return Int32GetDatum((int32)cell);
    case JSS_TIME:
    case JSS_DURATION:
        return Int64GetDatum(cell);
    case JSS_AMOUNT:
        return jss_amount_datum(cell);
    default:
        return jss_text_arg(jss_document_text(document, cell)).value;
    }
}
