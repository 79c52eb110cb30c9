/* Feeds the core's reader from PostgreSQL's event-driven JSON parser, so that no tree is built. */
#include "postgres/io/document_json.h"

#include "common/jsonapi.h"
#include "mb/pg_wchar.h"
#include "utils/jsonfuncs.h"

#include "formats/json.h"

#if PG_VERSION_NUM >= 160000
#define ACTION JsonParseErrorType
#define DONE JSON_SUCCESS
#else
#define ACTION void
#define DONE
#endif

static JssTextPosition locate(const void *parser)
{
    const JsonLexContext *lexer = parser;
    const char *token = lexer->token_start ? lexer->token_start : lexer->token_terminator;

    return (JssTextPosition){
        lexer->line_number,
        1 + pg_mbstrlen_with_len(lexer->line_start, (int)(token - lexer->line_start))};
}

static ACTION begin_object(void *reader)
{
    jss_json_take(reader, JSS_JSON_BEGIN_OBJECT, NULL);
    return DONE;
}

static ACTION begin_array(void *reader)
{
    jss_json_take(reader, JSS_JSON_BEGIN_ARRAY, NULL);
    return DONE;
}

static ACTION end(void *reader)
{
    jss_json_take(reader, JSS_JSON_END, NULL);
    return DONE;
}

static ACTION begin_field(void *reader, char *name, bool is_null)
{
    jss_json_take(reader, JSS_JSON_KEY, name);
    return DONE;
}

static ACTION end_field(void *reader, char *name, bool is_null)
{
    pfree(name);
    return DONE;
}

static ACTION take_scalar(void *reader, char *token, JsonTokenType kind)
{
    static const JssJsonEvent events[] = {[JSON_TOKEN_STRING] = JSS_JSON_STRING,
                                          [JSON_TOKEN_NUMBER] = JSS_JSON_NUMBER,
                                          [JSON_TOKEN_TRUE] = JSS_JSON_TRUE,
                                          [JSON_TOKEN_FALSE] = JSS_JSON_FALSE,
                                          [JSON_TOKEN_NULL] = JSS_JSON_NULL};

    jss_json_take(reader, events[kind], token);
    if (token)
        pfree(token);
    return DONE;
}

static void parse(JssJsonReader *reader, const char *text, size_t length)
{
    JsonSemAction actions = {.semstate = reader,
                             .object_start = begin_object,
                             .object_end = end,
                             .array_start = begin_array,
                             .array_end = end,
                             .object_field_start = begin_field,
                             .object_field_end = end_field,
                             .scalar = take_scalar};
#if PG_VERSION_NUM >= 170000
    JsonLexContext *lexer =
        makeJsonLexContextCstringLen(NULL, text, length, GetDatabaseEncoding(), true);
#else
    JsonLexContext *lexer =
        makeJsonLexContextCstringLen((char *)text, (int)length, GetDatabaseEncoding(), true);
#endif

    reader->locate = locate;
    reader->parser = lexer;

    JsonParseErrorType error = pg_parse_json(lexer, &actions);

    if (error != JSON_SUCCESS)
        jss_json_refuse(reader, "is not valid JSON", json_errdetail(error, lexer));
}

JssDocument *jss_read_json(JssHost *host, const char *text, size_t length)
{
    JssJsonReader reader = {.document = jss_document_create(host)};

    parse(&reader, text, length);
    return reader.document;
}

void jss_read_json_rows(JssDocument *document, JssTable table, const char *text)
{
    JssJsonReader reader = {.document = document};

    jss_json_expect_rows(&reader, table);
    parse(&reader, text, strlen(text));
}
