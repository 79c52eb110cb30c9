#include "postgres/document_json.h"

#include "utils/json.h"

#include "postgres/values.h"

#define PART_SIZE (1024 * 1024)

static void write_cell(const JssDocument *document, StringInfo text, JssColumnType type, int64 cell)
{
    char digits[MAXINT8LEN + 1];

    if (jss_is_text(type)) {
        escape_json(text, jss_document_text(document, cell));
    } else if (type == JSS_BOOLEAN) {
        appendStringInfoString(text, cell ? "true" : "false");
    } else if (type == JSS_AMOUNT && cell % JSS_AMOUNT_SCALE != 0) {
        char *amount = jss_amount_text(cell);

        appendStringInfoString(text, amount);
        pfree(amount);
    } else {
        appendBinaryStringInfo(
            text, digits, pg_lltoa(type == JSS_AMOUNT ? cell / JSS_AMOUNT_SCALE : cell, digits));
    }
}

/* Nulls are left out, as null is the default of every column that can have it. */
static void write_row(const JssDocument *document, StringInfo text, JssTable table, int row)
{
    const JssTableShape *shape = &jss_tables[table];
    const int64 *cells = jss_row(&document->tables[table], row);
    const char *opening = "{\"";

    for (int c = 0; c < shape->column_count; c++) {
        if (cells[c] == JSS_NULL)
            continue;
        appendBinaryStringInfo(text, opening, 2);
        appendStringInfoString(text, shape->columns[c].name);
        appendBinaryStringInfo(text, "\":", 2);
        write_cell(document, text, shape->columns[c].type, cells[c]);
        opening = ",\"";
    }
    appendStringInfoChar(text, '}');
    jss_work(document->host, 32);
}

void jss_write_json(const JssDocument *document, StringInfo text, JssTextSink sink, void *state)
{
    appendStringInfoString(text, "{\"problem\":");
    write_row(document, text, JSS_PROBLEMS, 0);
    for (JssTable table = JSS_MACHINES; table < JSS_INPUT_TABLE_COUNT; table++) {
        appendStringInfo(text, ",\n\"%s\":[", jss_tables[table].name);
        for (int row = 0; row < document->tables[table].count; row++) {
            appendStringInfoString(text, row > 0 ? ",\n" : "\n");
            write_row(document, text, table, row);
            if (sink && text->len >= PART_SIZE)
                sink(state, text);
        }
        appendStringInfoChar(text, ']');
    }
    appendStringInfoChar(text, '}');
    if (sink)
        sink(state, text);
}
