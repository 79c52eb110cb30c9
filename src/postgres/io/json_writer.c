#include "postgres/io/document_json.h"

#include "utils/json.h"

#include "postgres/io/values.h"

#define PART_SIZE (1024 * 1024)

static void write_cell(const JssDocument *document, StringInfo text, JssColumnType type, int64 cell)
{
    char digits[MAXINT8LEN + 1];

    if (cell == JSS_NULL) {
        appendStringInfoString(text, "null");
    } else if (type == JSS_STEP_LIST) {
        const char *list = jss_document_text(document, cell);

        appendStringInfo(text, "[%.*s]", Max((int)strlen(list) - 1, 0), list);
    } else if (jss_is_text(type)) {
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

/* A null that is the default is left out, and so is the default of a rare column of the input. */
static bool is_left_out(const JssDocument *document, JssTable table, int c, int64 cell)
{
    const JssColumn *column = &jss_tables[table].columns[c];

    if (c < jss_tables[table].usual_column_count || table >= JSS_INPUT_TABLE_COUNT)
        return cell == JSS_NULL;
    return column->default_text
               ? strcmp(jss_document_text(document, cell), column->default_text) == 0
               : cell == jss_default_cell(column);
}

static void write_row(const JssDocument *document, StringInfo text, const JssRows *rows, int row)
{
    const JssTableShape *shape = &jss_tables[rows->table];
    const int64 *cells = jss_row(rows, row);
    const char *opening = "{\"";

    for (int c = 0; c < shape->column_count; c++) {
        if (is_left_out(document, rows->table, c, cells[c]))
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

void jss_write_json_rows(const JssDocument *document, const JssRows *rows, StringInfo text,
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

void jss_write_json(const JssDocument *document, StringInfo text, JssTextSink sink, void *state)
{
    appendStringInfoString(text, "{\"problem\":");
    write_row(document, text, &document->tables[JSS_PROBLEMS], 0);
    for (JssTable table = JSS_MACHINES; table < JSS_INPUT_TABLE_COUNT; table++) {
        if (jss_tables[table].usual_column_count == 0 && document->tables[table].count == 0)
            continue;
        appendStringInfo(text, ",\n\"%s\":", jss_tables[table].name);
        jss_write_json_rows(document, &document->tables[table], text, sink, state);
    }
    appendStringInfoChar(text, '}');
    if (sink)
        sink(state, text);
}
