/* Reads a document with PostgreSQL's event-driven JSON parser, so that no tree is built. */
#include "postgres/document_json.h"

#include "common/jsonapi.h"
#include "mb/pg_wchar.h"
#include "utils/jsonfuncs.h"

#include "postgres/values.h"

#if PG_VERSION_NUM >= 160000
#define ACTION JsonParseErrorType
#define DONE JSON_SUCCESS
#else
#define ACTION void
#define DONE
#endif

/* A row may repeat the problem's name, as to_jsonb() of a table's row does. It is ignored. */
#define PROBLEM_COLUMN JSS_MAX_COLUMNS

typedef enum Place {
    OUTSIDE,
    IN_DOCUMENT,
    IN_TABLE,
    IN_ROW
} Place;

typedef struct Reader {
    JssDocument *document;
    JsonLexContext *lexer;
    Place place;
    JssTable table;
    int column;
    int64 *cells;
    unsigned seen_tables;
    unsigned seen_columns;
} Reader;

static _Noreturn void refuse(const Reader *reader, const char *complaint, const char *hint)
{
    JssHost *host = reader->document->host;
    const JsonLexContext *lexer = reader->lexer;
    const char *token = lexer->token_start ? lexer->token_start : lexer->token_terminator;

    jss_refuse(
        host, JSS_ERROR_ARGUMENT, "the document", complaint,
        jss_format(host, "This is near line %d, column %d.", lexer->line_number,
                   1 + pg_mbstrlen_with_len(lexer->line_start, (int)(token - lexer->line_start))),
        hint);
}

static const char *table_key(JssTable table)
{
    return table == JSS_PROBLEMS ? "problem" : jss_tables[table].name;
}

/* Says what belongs where the parser is. */
static _Noreturn void refuse_shape(const Reader *reader)
{
    static const char *const kinds[] = {
        [JSS_BOOLEAN] = "true or false",
        [JSS_INTEGER] = "a whole number",
        [JSS_TIME] = "a whole number of ticks that fits in a bigint",
        [JSS_DURATION] = "a whole number of ticks that fits in a bigint",
        [JSS_AMOUNT] = "a number below 9e14 with at most four decimals"};
    const char *key = table_key(reader->table);

    if (reader->place == OUTSIDE)
        refuse(reader, "is not a JSON object", "jss_export shows what a document looks like.");
    if (reader->place != IN_ROW)
        refuse(reader, psprintf("has a malformed \"%s\"", key),
               reader->table == JSS_PROBLEMS ? "Make it an object."
                                             : "Make it an array of objects.");

    const JssColumn *column = reader->column == PROBLEM_COLUMN
                                  ? &(JssColumn){.name = "problem", .type = JSS_TEXT}
                                  : &jss_tables[reader->table].columns[reader->column];

    refuse(reader, psprintf("has an invalid \"%s\" in \"%s\"", column->name, key),
           psprintf("Make it %s.", jss_is_text(column->type) ? "a string" : kinds[column->type]));
}

static ACTION begin_object(void *state)
{
    Reader *reader = state;

    if (reader->place == OUTSIDE) {
        reader->place = IN_DOCUMENT;
        return DONE;
    }
    if (reader->place != (reader->table == JSS_PROBLEMS ? IN_DOCUMENT : IN_TABLE))
        refuse_shape(reader);
    reader->place = IN_ROW;
    reader->cells = jss_document_add(reader->document, reader->table);
    reader->seen_columns = 0;
    return DONE;
}

static ACTION end_object(void *state)
{
    Reader *reader = state;

    reader->place = reader->table == JSS_PROBLEMS ? IN_DOCUMENT : IN_TABLE;
    return DONE;
}

static ACTION begin_array(void *state)
{
    Reader *reader = state;

    if (reader->place != IN_DOCUMENT || reader->table == JSS_PROBLEMS)
        refuse_shape(reader);
    reader->place = IN_TABLE;
    return DONE;
}

static ACTION end_array(void *state)
{
    ((Reader *)state)->place = IN_DOCUMENT;
    return DONE;
}

static const char *key_at(const Reader *reader, int index)
{
    if (reader->place == IN_DOCUMENT)
        return index < JSS_INPUT_TABLE_COUNT ? table_key(index) : NULL;
    return index < jss_tables[reader->table].column_count
               ? jss_tables[reader->table].columns[index].name
               : NULL;
}

static int find_key(const Reader *reader, const char *name)
{
    StringInfoData known;

    for (int index = 0; key_at(reader, index); index++)
        if (strcmp(key_at(reader, index), name) == 0)
            return index;
    if (strcmp(name, "problem") == 0)
        return PROBLEM_COLUMN;
    initStringInfo(&known);
    for (int index = 0; key_at(reader, index); index++)
        appendStringInfo(&known, "%s%s", index ? ", " : "", key_at(reader, index));
    refuse(reader,
           reader->place == IN_DOCUMENT
               ? psprintf("has the unknown key \"%s\"", name)
               : psprintf("has the unknown key \"%s\" in \"%s\"", name, table_key(reader->table)),
           psprintf("The keys there are %s.", known.data));
}

static ACTION begin_field(void *state, char *name, bool is_null)
{
    Reader *reader = state;
    int index = find_key(reader, name);
    unsigned *seen = reader->place == IN_DOCUMENT ? &reader->seen_tables : &reader->seen_columns;

    (void)is_null;
    if (*seen & (1U << index))
        refuse(reader, psprintf("has the key \"%s\" twice", name), "Keep one of them.");
    *seen |= 1U << index;
    if (reader->place == IN_DOCUMENT)
        reader->table = index;
    else
        reader->column = index;
    return DONE;
}

static ACTION end_field(void *state, char *name, bool is_null)
{
    (void)state;
    (void)is_null;
    pfree(name);
    return DONE;
}

/* JSS_NULL if a cell cannot hold it. */
static int64 read_number(const char *token, int64 scale)
{
    size_t length = strlen(token);

    if (length <= 14 && strspn(token, "-0123456789") == length)
        return strtoi64(token, NULL, 10) * scale;
    return jss_scaled_numeric(DirectFunctionCall3(numeric_in, CStringGetDatum(token),
                                                  ObjectIdGetDatum(InvalidOid), Int32GetDatum(-1)),
                              scale);
}

/* Jobs, machines and families are often numbered, so a number will do for a name. */
static int64 read_cell(const Reader *reader, const char *token, JsonTokenType kind)
{
    JssColumnType type = jss_tables[reader->table].columns[reader->column].type;

    if (jss_is_text(type) &&
        (kind == JSON_TOKEN_STRING || (kind == JSON_TOKEN_NUMBER && type < JSS_TIMESTAMP)))
        return jss_document_name(reader->document, token, strlen(token));
    if (type == JSS_BOOLEAN && (kind == JSON_TOKEN_TRUE || kind == JSON_TOKEN_FALSE))
        return kind == JSON_TOKEN_TRUE;

    int64 cell = JSS_NULL;

    if (type > JSS_BOOLEAN && kind == JSON_TOKEN_NUMBER)
        cell = read_number(token, type == JSS_AMOUNT ? JSS_AMOUNT_SCALE : 1);
    if (cell == JSS_NULL)
        refuse_shape(reader);
    return cell;
}

static ACTION read_scalar(void *state, char *token, JsonTokenType kind)
{
    Reader *reader = state;

    if (reader->place != IN_ROW && !(reader->place == IN_DOCUMENT && kind == JSON_TOKEN_NULL))
        refuse_shape(reader);
    if (reader->place == IN_ROW && reader->column != PROBLEM_COLUMN)
        reader->cells[reader->column] =
            kind == JSON_TOKEN_NULL ? JSS_NULL : read_cell(reader, token, kind);
    if (token)
        pfree(token);
    return DONE;
}

JssDocument *jss_read_json(JssHost *host, const char *text, size_t length)
{
    Reader reader = {.document = jss_document_create(host)};
    JsonSemAction actions = {.semstate = &reader,
                             .object_start = begin_object,
                             .object_end = end_object,
                             .array_start = begin_array,
                             .array_end = end_array,
                             .object_field_start = begin_field,
                             .object_field_end = end_field,
                             .scalar = read_scalar};

#if PG_VERSION_NUM >= 170000
    reader.lexer = makeJsonLexContextCstringLen(NULL, text, length, GetDatabaseEncoding(), true);
#else
    reader.lexer =
        makeJsonLexContextCstringLen((char *)text, (int)length, GetDatabaseEncoding(), true);
#endif

    JsonParseErrorType error = pg_parse_json(reader.lexer, &actions);

    if (error != JSON_SUCCESS)
        refuse(&reader, "is not valid JSON", json_errdetail(error, reader.lexer));
    return reader.document;
}
