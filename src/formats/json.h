/* Fills a document from the events of a JSON parser, which the host supplies. */
#ifndef JSS_FORMATS_JSON_H
#define JSS_FORMATS_JSON_H

#include "base/text.h"
#include "formats/formats.h"

typedef enum JssJsonEvent {
    JSS_JSON_BEGIN_OBJECT,
    JSS_JSON_BEGIN_ARRAY,
    JSS_JSON_END, /* of either */
    JSS_JSON_KEY,
    JSS_JSON_STRING,
    JSS_JSON_NUMBER,
    JSS_JSON_TRUE,
    JSS_JSON_FALSE,
    JSS_JSON_NULL
} JssJsonEvent;

typedef enum JssJsonLevel {
    JSS_JSON_OUTSIDE,
    JSS_JSON_IN_DOCUMENT,
    JSS_JSON_IN_TABLE,
    JSS_JSON_IN_ROW,
    JSS_JSON_IN_LIST
} JssJsonLevel;

typedef struct JssJsonReader {
    JssDocument *document;
    JssTextPosition (*locate)(const void *parser);
    const void *parser;

    /* The rest is private, and starts at zero. */
    JssJsonLevel level;
    JssTable table;
    int column;
    int64_t *cells;
    JssText list; /* the steps of the list that it is in */
    unsigned seen_tables;
    unsigned seen_columns;
} JssJsonReader;

/* Makes a new reader take an array of rows of a result table instead of a whole document. */
void jss_json_expect_rows(JssJsonReader *reader, JssTable table);

/* The events are those of well-formed JSON. `text` is that of a key, a string or a number. */
void jss_json_take(JssJsonReader *reader, JssJsonEvent event, const char *text);

_Noreturn void jss_json_refuse(const JssJsonReader *reader, const char *complaint,
                               const char *hint);

#endif
