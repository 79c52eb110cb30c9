#include "postgres/io/document_json.h"

#include "utils/json.h"

#include "postgres/io/values.h"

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
static void write_row(const JssDocument *document, StringInfo text, const JssRows *rows, int row)
{
    const JssTableShape *shape = &jss_tables[rows->table];
    const int64 *cells = jss_row(rows, row);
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

static void write_rows(const JssDocument *document, const JssRows *rows, StringInfo text,
                       JssTextSink sink, void *state)
{
    appendStringInfoChar(text, '[');
    for (int row = 0; row < rows->count; row++) {
        appendStringInfoString(text, row > 0 ? ",\n" : "\n");
        write_row(document, text, rows, row);
        if (sink && text->len >= PART_SIZE)
            sink(state, text);
    }
    appendStringInfoChar(text, ']');
}

void jss_write_json_rows(const JssDocument *document, const JssRows *rows, StringInfo text)
{
    write_rows(document, rows, text, NULL, NULL);
}

void jss_write_json(const JssDocument *document, StringInfo text, JssTextSink sink, void *state)
{
    appendStringInfoString(text, "{\"problem\":");
    write_row(document, text, &document->tables[JSS_PROBLEMS], 0);
    for (JssTable table = JSS_MACHINES; table < JSS_INPUT_TABLE_COUNT; table++) {
        appendStringInfo(text, ",\n\"%s\":", jss_tables[table].name);
        write_rows(document, &document->tables[table], text, sink, state);
    }
    appendStringInfoChar(text, '}');
    if (sink)
        sink(state, text);
}
