/*
 * The reader of documents and schedules. In a server PostgreSQL parses the text for it. The parser
 * here takes more than JSON, but like that one it sends well-nested events and well-formed numbers.
 */
#include "harness.h"

#include <string.h>

#include "check/check.h"
#include "formats/json.h"
#include "model/problem.h"

#define DIGITS "0123456789"

typedef struct Parser {
    JssJsonReader reader;
    const char *at;
} Parser;

static JssTextPosition locate(const void *parser)
{
    (void)parser;
    return (JssTextPosition){1, 1};
}

static char peek(Parser *parser)
{
    parser->at += strspn(parser->at, " \n,:");
    return *parser->at;
}

static void send_text(Parser *parser, JssJsonEvent event, size_t length)
{
    jss_json_take(&parser->reader, event,
                  jss_format(parser->reader.document->host, "%.*s", (int)length, parser->at));
    parser->at += length;
}

static void send_string(Parser *parser, JssJsonEvent event)
{
    parser->at++;
    send_text(parser, event, strcspn(parser->at, "\""));
    parser->at += *parser->at != '\0';
}

/* Skips a sign, if it is one of `signs`, and digits. Without digits it stays at `none`. */
static const char *skip_digits(const char *at, const char *signs, const char *none)
{
    at += *at != '\0' && strchr(signs, *at);
    return strspn(at, DIGITS) > 0 ? at + strspn(at, DIGITS) : none;
}

static size_t number_length(const char *text)
{
    const char *end = skip_digits(text, "-", text);

    if (end > text && *end == '.')
        end = skip_digits(end + 1, "", end);
    if (end > text && (*end == 'e' || *end == 'E'))
        end = skip_digits(end + 1, "+-", end);
    return (size_t)(end - text);
}

/* The reader refuses a fourth level, so the recursion ends there. */
static void parse_value(Parser *parser)
{
    char first = peek(parser);

    if (first == '{' || first == '[') {
        jss_json_take(&parser->reader, first == '{' ? JSS_JSON_BEGIN_OBJECT : JSS_JSON_BEGIN_ARRAY,
                      NULL);
        for (parser->at++; first == '{' ? peek(parser) == '"' : !strchr("]", peek(parser));) {
            if (first == '{')
                send_string(parser, JSS_JSON_KEY);
            parse_value(parser);
        }
        parser->at += *parser->at != '\0';
        jss_json_take(&parser->reader, JSS_JSON_END, NULL);
    } else if (first == '"') {
        send_string(parser, JSS_JSON_STRING);
    } else if (number_length(parser->at) > 0) {
        send_text(parser, JSS_JSON_NUMBER, number_length(parser->at));
    } else {
        send_text(parser,
                  first == 't'   ? JSS_JSON_TRUE
                  : first == 'f' ? JSS_JSON_FALSE
                                 : JSS_JSON_NULL,
                  first == '\0' ? 0 : 1 + strspn(parser->at + 1, "aelrsu"));
    }
}

/* A document, and perhaps a schedule after it, which the checker then has to bear. */
void fuzz_input(JssDocument *document, const char *input, size_t size)
{
    Parser parser = {{.document = document, .locate = locate}, input};

    (void)size;
    parse_value(&parser);
    if (peek(&parser) != '\0') {
        parser.reader = (JssJsonReader){.document = document, .locate = locate};
        jss_json_expect_rows(&parser.reader, JSS_SCHEDULE);
        parse_value(&parser);
    }
    jss_document_finish(document);
    jss_problem_build(document);
    jss_check_stored(document);
}
