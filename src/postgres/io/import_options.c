#include "postgres/io/import_options.h"

#include "mb/pg_wchar.h"

#include "postgres/io/values.h"

void jss_refuse_option(JssHost *host, const char *name, const char *complaint, const char *hint)
{
    jss_refuse(host, JSS_ERROR_ARGUMENT, psprintf("option \"%s\"", name), complaint, NULL, hint);
}

typedef struct Option {
    JssHost *host;
    const char *name;
    bool is_remembered;
    JsonbValue value;
} Option;

static const char *text_of(const JsonbValue *value)
{
    return pnstrdup(value->val.string.val, value->val.string.len);
}

static const char *read_text(const Option *option)
{
    if (option->value.type != jbvString)
        jss_refuse_option(option->host, option->name, "is not a string", NULL);
    return text_of(&option->value);
}

static bool read_flag(const Option *option)
{
    if (option->value.type != jbvBool)
        jss_refuse_option(option->host, option->name, "is not true or false", NULL);
    return option->value.val.boolean;
}

static const char *to_utf8(JssHost *host, const char *text)
{
    return host->from_utf8 ? pg_server_to_any(text, (int)strlen(text), PG_UTF8) : text;
}

/* Whether it is the second. */
static bool choose(const Option *option, const char *first, const char *second)
{
    const char *given = read_text(option);

    if (pg_strcasecmp(given, first) != 0 && pg_strcasecmp(given, second) != 0)
        jss_refuse_option(option->host, option->name, "has an invalid value",
                          psprintf("Use \"%s\" or \"%s\".", first, second));
    return pg_strcasecmp(given, second) == 0;
}

static bool is_status(const char *word)
{
    static const char *const words[] = {"open", "running", "done", "cancelled"};

    for (int i = 0; i < JSS_LENGTH(words) && word; i++)
        if (strcmp(word, words[i]) == 0)
            return true;
    return false;
}

static void read_pairs(const Option *option, JssKeyValues *pairs, const char *hint)
{
    JssHost *host = option->host;
    bool has_statuses = strcmp(option->name, "statuses") == 0;
    bool may_be_null = strcmp(option->name, "columns") == 0;
    JsonbValue key;
    JsonbValue value;

    if (option->value.type != jbvBinary || !JsonContainerIsObject(option->value.val.binary.data))
        jss_refuse_option(host, option->name, "is not an object", hint);

    JsonbIterator *iterator = JsonbIteratorInit(option->value.val.binary.data);

    for (JsonbIteratorNext(&iterator, &key, true);
         JsonbIteratorNext(&iterator, &key, true) == WJB_KEY;) {
        JsonbIteratorNext(&iterator, &value, true);

        JssKeyValue pair = {to_utf8(host, text_of(&key)),
                            value.type == jbvString ? to_utf8(host, text_of(&value)) : NULL,
                            option->is_remembered};

        if (has_statuses ? !is_status(pair.value)
                         : value.type != jbvString && (value.type != jbvNull || !may_be_null))
            jss_refuse_option(host, option->name,
                              psprintf("has an invalid value for \"%s\"", text_of(&key)), hint);
        JSS_PUSH(host, *pairs, pair);
    }
}

/* Those that only sheets take. */
static void read_sheet_option(const Option *option, JssImportOptions *options)
{
    JssSheetOptions *sheets = &options->sheets;

    options->for_sheets = option->is_remembered ? options->for_sheets : option->name;
    if (strcmp(option->name, "columns") == 0) {
        read_pairs(option, &sheets->columns,
                   "Write it like {\"Ticket\": \"job\", \"Weight\": null}.");
    } else if (strcmp(option->name, "statuses") == 0) {
        read_pairs(option, &sheets->statuses,
                   "Map each to open, running, done or cancelled: {\"C\": \"done\"}.");
    } else if (strcmp(option->name, "machines") == 0) {
        read_pairs(option, &sheets->machines, "Write it like {\"Saw 1\": \"SAW-1\"}.");
    } else if (strcmp(option->name, "sheet") == 0) {
        sheets->sheet = to_utf8(option->host, read_text(option));
        sheets->is_sheet_remembered = option->is_remembered;
    } else if (strcmp(option->name, "most_urgent") == 0) {
        sheets->is_highest_most_urgent = choose(option, "lowest", "highest");
    } else if (strcmp(option->name, "confirm_deletes") == 0) {
        sheets->may_delete_many = read_flag(option);
    } else if (strcmp(option->name, "same_step") == 0) {
        sheets->is_same_step_given = true;
        sheets->means_both = choose(option, "alternatives", "both");
    } else {
        jss_refuse_option(option->host, option->name, "is unknown",
                          "jss_import takes replace, confirm_deletes, columns, statuses, machines, "
                          "same_step, most_urgent, "
                          "sheet, encoding, objective, origin, time_unit, time_zone, "
                          "decimal and date_order.");
    }
}

static void read_option(const Option *option, JssImportOptions *options)
{
    static const struct {
        const char *name;
        size_t offset;
    } texts[] = {{"encoding", offsetof(JssImportOptions, encoding)},
                 {"objective", offsetof(JssImportOptions, objective)},
                 {"origin", offsetof(JssImportOptions, clock.origin)},
                 {"time_unit", offsetof(JssImportOptions, clock.time_unit)},
                 {"time_zone", offsetof(JssImportOptions, clock.time_zone)}};

    for (int i = 0; i < JSS_LENGTH(texts); i++)
        if (strcmp(option->name, texts[i].name) == 0) {
            *(const char **)((char *)options + texts[i].offset) = read_text(option);
            return;
        }
    if (strcmp(option->name, "decimal") == 0)
        options->sheets.decimal_mark = choose(option, ".", ",") ? ',' : '.';
    else if (strcmp(option->name, "date_order") == 0)
        options->sheets.date_order = choose(option, "dmy", "mdy") ? JSS_MONTH_FIRST : JSS_DAY_FIRST;
    else if (strcmp(option->name, "replace") != 0)
        read_sheet_option(option, options);
    else
        options->replaces = read_flag(option);
}

static void read_options(JssHost *host, Jsonb *options, bool are_remembered, JssImportOptions *read)
{
    JsonbIterator *iterator = JsonbIteratorInit(&options->root);
    JsonbValue key;

    for (JsonbIteratorNext(&iterator, &key, true);
         JsonbIteratorNext(&iterator, &key, true) == WJB_KEY;) {
        Option option = {host, text_of(&key), are_remembered};

        JsonbIteratorNext(&iterator, &option.value, true);
        read_option(&option, read);
    }
}

JssImportOptions jss_read_import_options(JssHost *host, Jsonb *options)
{
    JssImportOptions read = {.sheets = {.columns = {JSS_NEW(host, JssKeyValue, 0)},
                                        .statuses = {JSS_NEW(host, JssKeyValue, 0)},
                                        .machines = {JSS_NEW(host, JssKeyValue, 0)}}};

    if (!JB_ROOT_IS_OBJECT(options))
        jss_refuse(host, JSS_ERROR_ARGUMENT, "the options", "are not a JSON object", NULL,
                   "Write them as '{\"date_order\": \"dmy\"}'.");
    read_options(host, options, false, &read);
    read.sheets.is_objective_given = read.objective != NULL;
    return read;
}

#define REMEMBERED                                                                                 \
    "'{columns, statuses, machines, same_step, most_urgent, sheet, date_order, decimal, "          \
    "encoding}'"

/* The pairs that are given come first, and so count. */
void jss_recall_import_options(JssHost *host, JssImportOptions *options, Jsonb *given)
{
    TupleTableSlot *row = jss_query_row((JssQuery){
        "SELECT coalesce(jsonb_object_agg(key, value), '{}')::text FROM @jss_problems, "
        "jsonb_each(import_options)"
        " WHERE problem = $1 AND key = ANY (" REMEMBERED
        ") AND (jsonb_typeof(value) = 'object' OR NOT $2 ? key)",
        JSS_ARGS(jss_text_arg(host->subject), (JssArg){JSONBOID, JsonbPGetDatum(given), false})});

    options->is_encoding_remembered = options->encoding == NULL;
    read_options(
        host,
        DatumGetJsonbP(DirectFunctionCall1(jsonb_in, CStringGetDatum(jss_column_text(row, 0)))),
        true, options);
}

void jss_remember_import_options(JssHost *host, Jsonb *given)
{
    jss_query((JssQuery){
        "UPDATE @jss_problems p SET import_options = import_options || ("
        " SELECT jsonb_object_agg(key, CASE WHEN jsonb_typeof(value) = 'object' THEN "
        "coalesce(p.import_options -> key, '{}') || value ELSE value END)"
        " FROM jsonb_each($2) WHERE key = ANY (" REMEMBERED
        ")) WHERE problem = $1 AND $2 ?| " REMEMBERED,
        JSS_ARGS(jss_text_arg(host->subject), (JssArg){JSONBOID, JsonbPGetDatum(given), false})});
}
