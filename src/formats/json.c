#include "formats/json.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* A row may name its problem or its run, as to_jsonb() of a table's row does. That is ignored. */
#define OWNER_COLUMN JSS_MAX_COLUMNS

#define LARGEST_EXPONENT 1000000000000

void jss_json_expect_rows(JssJsonReader *reader, JssTable table)
{
    reader->level = JSS_JSON_IN_DOCUMENT;
    reader->table = table;
}

void jss_json_refuse(const JssJsonReader *reader, const char *complaint, const char *hint)
{
    JssHost *host = reader->document->host;
    JssTextPosition place = reader->locate(reader->parser);

    jss_refuse(host, JSS_ERROR_ARGUMENT,
               reader->table >= JSS_INPUT_TABLE_COUNT ? "the plan" : "the document", complaint,
               jss_format(host, "This is near line %d, column %d.", place.line, place.column),
               hint);
}

static const char *table_key(JssTable table)
{
    return table == JSS_PROBLEMS ? "problem" : jss_tables[table].name;
}

static const char *owner_key(JssTable table)
{
    return table >= JSS_INPUT_TABLE_COUNT ? "run" : "problem";
}

/* Says what belongs where the parser is. */
static _Noreturn void refuse_shape(const JssJsonReader *reader)
{
    static const char *const kinds[] = {
        [JSS_STEP_LIST] = "an array of steps, such as [10, 20]",
        [JSS_COUNT] = "a whole number",
        [JSS_BOOLEAN] = "true or false",
        [JSS_INTEGER] = "a whole number",
        [JSS_TIME] = "a whole number of ticks that fits in a bigint",
        [JSS_DURATION] = "a whole number of ticks that fits in a bigint",
        [JSS_AMOUNT] = "a number below 9e14 with at most four decimals"};
    JssHost *host = reader->document->host;
    const char *key = table_key(reader->table);

    if (reader->level == JSS_JSON_OUTSIDE)
        jss_json_refuse(reader, "is not a JSON object",
                        "jss_export shows what a document looks like.");
    if (reader->level < JSS_JSON_IN_ROW)
        jss_json_refuse(reader, jss_format(host, "has a malformed \"%s\"", key),
                        reader->table == JSS_PROBLEMS ? "Make it an object."
                                                      : "Make it an array of objects.");

    const JssColumn *column = reader->column == OWNER_COLUMN
                                  ? &(JssColumn){.name = owner_key(reader->table), .type = JSS_TEXT}
                                  : &jss_tables[reader->table].columns[reader->column];

    jss_json_refuse(reader, jss_format(host, "has an invalid \"%s\" in \"%s\"", column->name, key),
                    jss_format(host, "Make it %s.",
                               column->type < JSS_STEP_LIST ? "a string" : kinds[column->type]));
}

/* jss_problems has one row, which stands in no array. */
static JssJsonLevel level_of_rows(const JssJsonReader *reader)
{
    return reader->table == JSS_PROBLEMS ? JSS_JSON_IN_DOCUMENT : JSS_JSON_IN_TABLE;
}

static void begin_object(JssJsonReader *reader)
{
    if (reader->level == JSS_JSON_OUTSIDE) {
        reader->level = JSS_JSON_IN_DOCUMENT;
        return;
    }
    if (reader->level != level_of_rows(reader))
        refuse_shape(reader);
    reader->level = JSS_JSON_IN_ROW;
    reader->cells = jss_document_add(reader->document, reader->table);
    reader->seen_columns = 0;
}

static void begin_array(JssJsonReader *reader)
{
    if (reader->level == JSS_JSON_IN_ROW && reader->column != OWNER_COLUMN &&
        jss_tables[reader->table].columns[reader->column].type == JSS_STEP_LIST) {
        if (reader->list.host == NULL)
            reader->list = jss_text_create(reader->document->host);
        reader->list.length = 0;
        reader->level = JSS_JSON_IN_LIST;
        return;
    }
    if (reader->level != JSS_JSON_IN_DOCUMENT || reader->table == JSS_PROBLEMS)
        refuse_shape(reader);
    reader->level = JSS_JSON_IN_TABLE;
}

static const char *key_at(const JssJsonReader *reader, int index)
{
    if (reader->level == JSS_JSON_IN_DOCUMENT)
        return index < JSS_DOCUMENT_TABLE_COUNT ? table_key(index) : NULL;
    return index < jss_tables[reader->table].column_count
               ? jss_tables[reader->table].columns[index].name
               : NULL;
}

static int find_key(const JssJsonReader *reader, const char *name)
{
    JssHost *host = reader->document->host;
    const char *known = "";

    for (int index = 0; key_at(reader, index); index++)
        if (strcmp(key_at(reader, index), name) == 0)
            return index;
    if (strcmp(name, owner_key(reader->table)) == 0)
        return OWNER_COLUMN;
    for (int index = 0; key_at(reader, index); index++)
        known = jss_format(host, "%s%s%s", known, index ? ", " : "", key_at(reader, index));
    jss_json_refuse(reader,
                    reader->level == JSS_JSON_IN_DOCUMENT
                        ? jss_format(host, "has the unknown key \"%s\"", name)
                        : jss_format(host, "has the unknown key \"%s\" in \"%s\"", name,
                                     table_key(reader->table)),
                    jss_format(host, "The keys there are %s.", known));
}

static void take_key(JssJsonReader *reader, const char *name)
{
    bool is_table = reader->level == JSS_JSON_IN_DOCUMENT;
    int index = find_key(reader, name);
    unsigned *seen = is_table ? &reader->seen_tables : &reader->seen_columns;

    if (*seen & (1U << index))
        jss_json_refuse(reader,
                        jss_format(reader->document->host, "has the key \"%s\" twice", name),
                        "Keep one of them.");
    *seen |= 1U << index;
    if (is_table)
        reader->table = index;
    else
        reader->column = index;
}

/* Stops once it is too large for a cell. */
static JssWide shift_left(JssWide size, int64_t places)
{
    for (; places > 0 && size > 0 && size <= INT64_MAX; places--)
        size *= 10;
    return size;
}

/* The number times ten to the `power`; JSS_NULL if that is not whole, or too large for a cell. */
static int64_t read_number(const char *text, int64_t power)
{
    const char *at = text + (*text == '-');
    bool is_fraction = false;
    JssWide size = 0;
    int64_t zeros = 0; /* that follow the digits in `size` */

    for (; *at != '\0' && *at != 'e' && *at != 'E'; at++) {
        power -= is_fraction;
        is_fraction |= *at == '.';
        zeros += *at == '0';
        if (*at >= '1' && *at <= '9') {
            size = shift_left(size, zeros + 1) + (*at - '0');
            zeros = 0;
        }
    }
    if (*at != '\0')
        power += jss_max(-LARGEST_EXPONENT, jss_min(strtoll(at + 1, NULL, 10), LARGEST_EXPONENT));
    size = shift_left(size, power + zeros);
    if (size > INT64_MAX || (size > 0 && power + zeros < 0))
        return JSS_NULL;
    return (int64_t)(*text == '-' ? -size : size);
}

/* Many programs export their numbers in quotes. */
static bool is_number(JssJsonEvent kind, const char *text)
{
    if (kind != JSS_JSON_STRING)
        return kind == JSS_JSON_NUMBER;
    text += *text == '-';

    size_t whole = strspn(text, "0123456789");
    size_t decimals = text[whole] == '.' ? strspn(text + whole + 1, "0123456789") : 0;

    /* In quotes, 1.500 may be a German 1500. */
    return whole > 0 && text[whole + (decimals > 0) + decimals] == '\0' &&
           (decimals != 3 || whole > 3 || *text == '0');
}

/* Jobs, machines and families are often numbered, so a number will do for a name. */
static int64_t read_cell(const JssJsonReader *reader, JssJsonEvent kind, const char *text)
{
    JssColumnType type = jss_tables[reader->table].columns[reader->column].type;
    int64_t cell = JSS_NULL;

    if (type < JSS_STEP_LIST &&
        (kind == JSS_JSON_STRING || (kind == JSS_JSON_NUMBER && type < JSS_TIMESTAMP)))
        cell = jss_document_name(reader->document, text, strlen(text));
    else if (type == JSS_BOOLEAN && (kind == JSS_JSON_TRUE || kind == JSS_JSON_FALSE))
        cell = kind == JSS_JSON_TRUE;
    else if (type > JSS_BOOLEAN && is_number(kind, text))
        cell = read_number(text, type == JSS_AMOUNT ? JSS_AMOUNT_DECIMALS : 0);
    if (cell == JSS_NULL && kind != JSS_JSON_NULL)
        refuse_shape(reader);
    return cell;
}

static void take_listed_step(JssJsonReader *reader, JssJsonEvent kind, const char *text)
{
    int64_t step = is_number(kind, text) ? read_number(text, 0) : JSS_NULL;

    if (step < INT32_MIN || step > INT32_MAX)
        refuse_shape(reader);
    jss_text_add(&reader->list, "%" PRId64 ",", step);
}

static void end(JssJsonReader *reader)
{
    if (reader->level == JSS_JSON_IN_LIST) {
        reader->cells[reader->column] =
            jss_document_name(reader->document, reader->list.data, reader->list.length);
        reader->level = JSS_JSON_IN_ROW;
    } else {
        reader->level =
            reader->level == JSS_JSON_IN_ROW ? level_of_rows(reader) : JSS_JSON_IN_DOCUMENT;
    }
}

static void take_scalar(JssJsonReader *reader, JssJsonEvent kind, const char *text)
{
    if (reader->level == JSS_JSON_IN_DOCUMENT && kind == JSS_JSON_NULL)
        return;
    if (reader->level != JSS_JSON_IN_ROW)
        refuse_shape(reader);
    if (reader->column != OWNER_COLUMN)
        reader->cells[reader->column] = read_cell(reader, kind, text);
}

void jss_json_take(JssJsonReader *reader, JssJsonEvent event, const char *text)
{
    if (event == JSS_JSON_BEGIN_OBJECT)
        begin_object(reader);
    else if (event == JSS_JSON_BEGIN_ARRAY)
        begin_array(reader);
    else if (event == JSS_JSON_END)
        end(reader);
    else if (event == JSS_JSON_KEY)
        take_key(reader, text);
    else if (reader->level == JSS_JSON_IN_LIST)
        take_listed_step(reader, event, text);
    else
        take_scalar(reader, event, text);
}
