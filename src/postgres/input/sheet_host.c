#include "postgres/input/sheet_host.h"

#include <math.h>

#include "common/string.h"
#include "common/unicode_norm.h"
#include "mb/pg_wchar.h"
#include "utils/datetime.h"
#include "utils/json.h"
#include "utils/memutils.h"
#include "utils/timestamp.h"

#include "postgres/io/values.h"

#define LONGEST_NAME 4096

/* PostgreSQL's conversions leave memory behind, and a sheet may ask for millions. */
static MemoryContext begin_scratch(void)
{
    static MemoryContext scratch;

    if (scratch == NULL)
        scratch = AllocSetContextCreate(TopMemoryContext, "jss cell", ALLOCSET_SMALL_SIZES);
    MemoryContextReset(scratch);
    return MemoryContextSwitchTo(scratch);
}

static int64_t convert(int64 (*function)(text *zone, int64 time), const char *zone, int64_t time)
{
    MemoryContext outer = begin_scratch();

    time = function(cstring_to_text(zone), time);
    MemoryContextSwitchTo(outer);
    return time;
}

static int64_t to_moment(const char *zone, int64_t local)
{
    return convert(jss_local_to_moment, zone, local);
}

static int64_t to_local(const char *zone, int64_t moment)
{
    return convert(jss_moment_to_local, zone, moment);
}

static bool is_zone(const char *name)
{
    char *small = pstrdup(name);
    int offset = 0;
    pg_tz *zone = NULL;

    if (!pg_is_ascii(name) || strpbrk(name, JSS_DIGITS))
        return false;
    for (char *at = small; *at != '\0'; at++)
        *at = (char)pg_ascii_tolower((unsigned char)*at);
#if PG_VERSION_NUM >= 160000
    int kind = UNKNOWN_FIELD;
    DateTimeErrorExtra extra;

    (void)DecodeTimezoneAbbrev(0, small, &kind, &offset, &zone, &extra);
#else
    int kind = DecodeTimezoneAbbrev(0, small, &offset, &zone);
#endif
    return kind != UNKNOWN_FIELD || pg_tzset(name) != NULL;
}

/*
 * The result lasts until the next call of these. No letter below U+0300 combines. Normalizing
 * cannot be cancelled and may take quadratic time, so what is too long for a name is left as it is.
 */
static const char *compose(const char *utf8)
{
    const char *at = utf8;

    while (*at != '\0' && (unsigned char)*at < 0xCC && strncmp(at, "\xC2\xA0", 2) != 0)
        at++;

    int length = (int)strlen(utf8);

    /* A database in SQL_ASCII passes on any bytes as text. */
    if (*at == '\0' || length > LONGEST_NAME ||
        pg_encoding_verifymbstr(PG_UTF8, utf8, length) < length)
        return utf8;

    MemoryContext outer = begin_scratch();
    pg_wchar *codes = palloc(sizeof(pg_wchar) * (length + 1));

    for (int i = pg_encoding_mb2wchar_with_len(PG_UTF8, utf8, codes, length) - 1; i >= 0; i--)
        codes[i] = codes[i] == 0xA0 || codes[i] == 0x202F ? ' ' : codes[i];

    const pg_wchar *normal = unicode_normalize(UNICODE_NFC, codes);
    int count = (int)pg_wchar_strlen(normal);
    char *composed = palloc(MAX_MULTIBYTE_CHAR_LEN * count + 1);

    pg_encoding_wchar2mb_with_len(PG_UTF8, normal, composed, count);
    MemoryContextSwitchTo(outer);
    return composed;
}

static void tell(bool is_warning, const char *message, const char *hint)
{
    ereport(is_warning ? WARNING : NOTICE, errmsg("%s", message), hint ? errhint("%s", hint) : 0);
}

static int64_t read_tick(JssHost *host, const char *unit)
{
    Datum length = DirectFunctionCall3(interval_in, CStringGetDatum(unit),
                                       ObjectIdGetDatum(InvalidOid), Int32GetDatum(-1));
    double seconds = jss_interval_seconds(DatumGetIntervalP(length));

    if (seconds <= 0 || seconds > 1e12)
        jss_refuse_option(host, "time_unit", "is out of range",
                          "Give a length such as \"1 minute\".");
    return llround(seconds * USECS_PER_SEC);
}

static int64_t read_origin(JssHost *host, const char *text, const char *zone)
{
    TimestampTz origin = text ? jss_read_time(text, zone) : 0;

    if (origin < -JSS_EPOCH_SHIFT * 60 || origin > JSS_EPOCH_SHIFT * 260)
        jss_refuse_option(host, "origin", "is out of range",
                          "Give a time such as \"2027-01-04 06:00\".");
    return text ? origin + JSS_EPOCH_SHIFT : JSS_NULL;
}

static const char *either(const char *first, const char *second)
{
    return first ? first : second;
}

static JssClockTexts clock_of(const JssDocument *document)
{
    const JssProblemRow *row = jss_document_settings(document);

    return (JssClockTexts){
        row->origin == JSS_NULL ? NULL : jss_document_text(document, row->origin),
        jss_document_text(document, row->time_unit), jss_document_text(document, row->time_zone)};
}

/* A problem that has no more than its machines and resources has no times yet. */
static bool uses_clock(const JssDocument *document)
{
    const JssRows *machines = &document->tables[JSS_MACHINES];
    bool has_times = false;

    for (JssTable table = JSS_JOBS; table < JSS_INPUT_TABLE_COUNT; table++)
        has_times |= table != JSS_RESOURCES && document->tables[table].count > 0;
    for (int m = 0; m < machines->count; m++)
        has_times |= machines->machines[m].available_from != 0;
    return has_times;
}

static void require_same(JssHost *host, bool is_same, const char *column, const char *own)
{
    if (!is_same)
        jss_refuse(host, JSS_ERROR_ARGUMENT, column, "cannot be changed by replacing its orders",
                   psprintf("It is %s.", own),
                   "Leave it out, or import the file as a new problem.");
}

/* Returns the texts for the problem's row. For a clock that stays, the option origin is a start. */
static JssClockTexts settle_clock(JssImport *import, JssClockTexts options)
{
    JssHost *host = import->document->host;
    JssSheetClock *clock = &import->clock;
    JssClockTexts file = jss_read_clock_texts(import);
    JssClockTexts old =
        import->before ? clock_of(import->before) : (JssClockTexts){NULL, "1 minute", "UTC"};
    JssClockTexts texts = {either(options.origin, either(file.origin, old.origin)),
                           either(options.time_unit, either(file.time_unit, old.time_unit)),
                           either(options.time_zone, either(file.time_zone, old.time_zone))};

    *clock = (JssSheetClock){read_tick(host, texts.time_unit), texts.time_zone,
                             GetCurrentTimestamp() + JSS_EPOCH_SHIFT,
                             read_origin(host, texts.origin, texts.time_zone),
                             .is_start_given = options.origin || file.origin};
    (void)to_local(clock->zone, clock->now);
    if (import->before == NULL || (clock->is_start_given && !uses_clock(import->before)))
        return texts;
    clock->start = jss_document_settings(import->before)->earliest_start;
    if (uses_clock(import->before))
        require_same(host, clock->tick == read_tick(host, old.time_unit), "the time_unit",
                     old.time_unit);
    if (!uses_clock(import->before) || old.origin == NULL)
        return texts;
    require_same(host, pg_strcasecmp(texts.time_zone, old.time_zone) == 0, "the time_zone",
                 old.time_zone);

    int64_t origin = read_origin(host, old.origin, old.time_zone);
    int64_t since = clock->origin - origin;

    require_same(host,
                 file.origin == NULL || read_origin(host, file.origin, old.time_zone) == origin,
                 "the origin", old.origin);
    clock->origin = origin;
    clock->is_start_given = options.origin != NULL;
    if (options.origin)
        clock->start = since / clock->tick + (since % clock->tick > 0);
    return old;
}

static void add_answer(StringInfo json, const JssImportQuestion *question, bool is_first)
{
    appendStringInfoString(json, json->len == 0 ? "{" : ", ");
    if (is_first)
        appendStringInfo(json, "\"%s\": %s", question->option, question->key ? "{" : "");
    if (question->key) {
        escape_json(json, question->key);
        appendStringInfoString(json, ": ");
    }
    escape_json(json, question->answers[0]);
}

/* A line for each question, and the likeliest answers as options to paste. */
static _Noreturn void refuse_with_questions(const JssImport *import)
{
    static const char *const options[] = {"date_order", "decimal",   "columns",
                                          "statuses",   "same_step", "machines"};
    const JssImportQuestion *questions = import->questions.items;
    StringInfo lines = makeStringInfo();
    StringInfo json = makeStringInfo();

    for (int i = 0; i < JSS_LENGTH(options); i++) {
        const JssImportQuestion *last = NULL;

        for (const JssImportQuestion *question = questions;
             question < questions + import->questions.count; question++) {
            if (strcmp(question->option, options[i]) != 0)
                continue;
            appendStringInfo(lines, "%s%s The option %s takes ", lines->len > 0 ? "\n" : "",
                             question->text, question->option);
            for (const char *const *answer = question->answers; *answer; answer++) {
                appendStringInfoString(lines, answer == question->answers ? ""
                                              : answer[1]                 ? ", "
                                                                          : " or ");
                escape_json(lines, *answer);
            }
            appendStringInfoChar(lines, '.');
            add_answer(json, question, last == NULL);
            last = question;
        }
        appendStringInfoString(json, last && last->key ? "}" : "");
    }
    jss_refuse(import->document->host, JSS_ERROR_ARGUMENT, "the import",
               import->questions.count > 1 ? psprintf("has %d questions", import->questions.count)
                                           : "has a question",
               lines->data,
               psprintf("Check these answers, and give them once as options: %s}", json->data));
}

JssFormat jss_import_sheets(JssDocument *document, const JssDocument *before, JssSheets sheets,
                            const JssImportOptions *options)
{
    static const JssSheetHost services = {to_moment, to_local, is_zone, compose, tell};
    JssImport import = {document, before, sheets, options->sheets, &services};
    JssClockTexts texts = settle_clock(&import, options->clock);
    JssFormat format = jss_read_sheets(&import);

    if (import.questions.count > 0)
        refuse_with_questions(&import);
    if (import.clock.origin != JSS_NULL)
        jss_document_set(document, offsetof(JssProblemRow, origin),
                         jss_timestamp_text(import.clock.origin - JSS_EPOCH_SHIFT));
    jss_document_set(document, offsetof(JssProblemRow, time_unit), texts.time_unit);
    jss_document_set(document, offsetof(JssProblemRow, time_zone), texts.time_zone);
    return format;
}
