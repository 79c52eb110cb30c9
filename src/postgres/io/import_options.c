#include "postgres/io/import_options.h"

#include "mb/pg_wchar.h"

void jss_refuse_option(JssHost *host, const char *name, const char *complaint, const char *hint)
{
    jss_refuse(host, JSS_ERROR_ARGUMENT, psprintf("option \"%s\"", name), complaint, NULL, hint);
}

typedef struct Option {
    JssHost *host;
    const char *name;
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

static void read_pairs(const Option *option, JssKeyValues *pairs, bool has_statuses)
{
    JssHost *host = option->host;
    const char *hint = has_statuses
                           ? "Map each to open, running, done or cancelled: {\"C\": \"done\"}."
                           : "Write it like {\"Ticket\": \"job\", \"Weight\": null}.";
    JsonbValue key;
    JsonbValue value;

    if (option->value.type != jbvBinary || !JsonContainerIsObject(option->value.val.binary.data))
        jss_refuse_option(host, option->name, "is not an object", hint);

    JsonbIterator *iterator = JsonbIteratorInit(option->value.val.binary.data);

    for (JsonbIteratorNext(&iterator, &key, true);
         JsonbIteratorNext(&iterator, &key, true) == WJB_KEY;) {
        JsonbIteratorNext(&iterator, &value, true);

        JssKeyValue pair = {to_utf8(host, text_of(&key)),
                            value.type == jbvString ? to_utf8(host, text_of(&value)) : NULL};

        if (has_statuses ? !is_status(pair.value)
                         : value.type != jbvString && value.type != jbvNull)
            jss_refuse_option(host, option->name,
                              psprintf("has an invalid value for \"%s\"", text_of(&key)), hint);
        JSS_PUSH(host, *pairs, pair);
    }
}

/* Those that only sheets take. */
static void read_sheet_option(const Option *option, JssImportOptions *options)
{
    JssSheetOptions *sheets = &options->sheets;

    options->for_sheets = option->name;
    if (strcmp(option->name, "columns") == 0) {
        read_pairs(option, &sheets->columns, false);
    } else if (strcmp(option->name, "statuses") == 0) {
        read_pairs(option, &sheets->statuses, true);
    } else if (strcmp(option->name, "sheet") == 0) {
        sheets->sheet = to_utf8(option->host, read_text(option));
    } else if (strcmp(option->name, "most_urgent") == 0) {
        sheets->is_highest_most_urgent = choose(option, "lowest", "highest");
    } else if (strcmp(option->name, "confirm_deletes") == 0) {
        sheets->may_delete_many = read_flag(option);
    } else if (strcmp(option->name, "same_step") == 0) {
        sheets->is_same_step_given = true;
        sheets->means_both = choose(option, "alternatives", "both");
    } else {
        jss_refuse_option(
            option->host, option->name, "is unknown",
            "jss_import takes replace, confirm_deletes, columns, statuses, same_step, most_urgent, "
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

JssImportOptions jss_read_import_options(JssHost *host, Jsonb *options)
{
    JssImportOptions read = {.sheets = {.columns = {JSS_NEW(host, JssKeyValue, 0)},
                                        .statuses = {JSS_NEW(host, JssKeyValue, 0)}}};
    JsonbValue key;

    if (options == NULL)
        return read;
    if (!JB_ROOT_IS_OBJECT(options))
        jss_refuse(host, JSS_ERROR_ARGUMENT, "the options", "are not a JSON object", NULL,
                   "Write them as '{\"date_order\": \"dmy\"}'.");

    JsonbIterator *iterator = JsonbIteratorInit(&options->root);

    for (JsonbIteratorNext(&iterator, &key, true);
         JsonbIteratorNext(&iterator, &key, true) == WJB_KEY;) {
        Option option = {host, text_of(&key)};

        JsonbIteratorNext(&iterator, &option.value, true);
        read_option(&option, &read);
    }
    read.sheets.is_objective_given = read.objective != NULL;
    return read;
}
