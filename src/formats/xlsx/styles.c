/* Number formats, by which alone a workbook tells a date from a number. */
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "formats/cells/cells.h"
#include "formats/xlsx/worksheet.h"

#define MOST_FORMATS 65536
#define MOST_ZEROS 20

/* No length of time is meant as so many days, so a date then merely hides its day. */
#define FIRST_HIDDEN_DATE 20000.0

typedef struct Styles {
    JssHost *host;
    JssNumberFormat *formats; /* by their number */
    JssCellStyles cells;
    bool is_in_formats;
    bool is_in_cells;
} Styles;

/* The formats that have only a number (ECMA-376, part 1, 18.8.30), with those of East Asia. */
static JssShowing built_in(int number)
{
    if (number == 9 || number == 10)
        return JSS_AS_PERCENT;
    if ((number >= 18 && number <= 21) || (number >= 32 && number <= 35) ||
        (number >= 45 && number <= 47))
        return JSS_AS_TIME;
    if ((number >= 14 && number <= 17) || (number >= 27 && number <= 36) ||
        (number >= 50 && number <= 58))
        return JSS_AS_DATE;
    return number == 22 ? JSS_AS_DATE_AND_TIME : JSS_AS_NUMBER;
}

/* Text in quotes, escaped letters, colours and locales say nothing; but [h] does. */
static JssNumberFormat read_code(const char *code)
{
    bool has[128] = {false};
    size_t zeros = strspn(code, "0");

    for (const char *at = code; *at != '\0' && *at != ';'; at += *at != '\0') {
        if (*at == '"') {
            at += 1 + strcspn(at + 1, "\"");
        } else if (strchr("\\_*", *at)) {
            at++;
        } else if (*at == '[') {
            has['h'] |= at[1] != ']' && at[1 + strspn(at + 1, "hHmMsS")] == ']';
            at += strcspn(at, "]");
        } else if ((unsigned char)*at < 128) {
            has[*at | 0x20] = true;
        }
    }

    bool has_time = has['h'] || has['s'];

    if (has['y'] || has['d'] || (has['m'] && !has_time))
        return (JssNumberFormat){.showing = has_time ? JSS_AS_DATE_AND_TIME : JSS_AS_DATE};
    if (has_time || has['%'])
        return (JssNumberFormat){.showing = has_time ? JSS_AS_TIME : JSS_AS_PERCENT};
    return (JssNumberFormat){JSS_AS_NUMBER,
                             (uint8_t)(code[zeros] == '\0' && zeros <= MOST_ZEROS ? zeros : 0)};
}

static void begin_element(void *state, const char *name, const char **attributes)
{
    Styles *styles = state;
    unsigned long number = strtoul(jss_attribute(attributes, "numFmtId"), NULL, 10);

    styles->is_in_formats |= strcmp(name, "numFmts") == 0;
    styles->is_in_cells |= strcmp(name, "cellXfs") == 0;
    if (styles->is_in_formats && strcmp(name, "numFmt") == 0 && number < MOST_FORMATS)
        styles->formats[number] = read_code(jss_attribute(attributes, "formatCode"));
    if (styles->is_in_cells && strcmp(name, "xf") == 0)
        JSS_PUSH(styles->host, styles->cells, styles->formats[number < MOST_FORMATS ? number : 0]);
}

static void end_element(void *state, const char *name)
{
    Styles *styles = state;

    styles->is_in_formats &= strcmp(name, "numFmts") != 0;
    styles->is_in_cells &= strcmp(name, "cellXfs") != 0;
}

JssCellStyles jss_read_styles(JssHost *host, JssPackage *package, const char *path)
{
    Styles styles = {host, JSS_NEW(host, JssNumberFormat, MOST_FORMATS),
                     .cells = {.items = JSS_NEW(host, JssNumberFormat, 0)}};

    for (int number = 0; number < 64; number++)
        styles.formats[number].showing = (uint8_t)built_in(number);
    jss_read_part(package, path, (JssXmlReader){begin_element, end_element, NULL, &styles});
    return styles.cells;
}

static void write_time(JssText *text, double days)
{
    int64_t milliseconds = llround(days * 86400000);

    jss_text_add(text, "%" PRId64 ":%02d:%02d", milliseconds / 3600000,
                 (int)(milliseconds / 60000 % 60), (int)(milliseconds / 1000 % 60));
    if (milliseconds % 1000 != 0)
        jss_text_add(text, ".%03d", (int)(milliseconds % 1000));
}

/* The system of 1900 counts a 29 February that never was, so its first dates are a day later. */
static void write_date(JssText *text, double serial, bool shows_time, int epoch)
{
    int64_t local = llround(serial * 86400) * JSS_MICROSECONDS +
                    (epoch + (epoch == JSS_EPOCH_1900 && serial >= 1 && serial < 60)) * JSS_DAY;
    JssDateText date = jss_date_text(local);

    jss_text_append(text, date.text,
                    shows_time || local != jss_midnight_of(local) ? strlen(date.text) : 10);
}

void jss_write_number(JssText *text, const char *number, JssNumberFormat format, int epoch)
{
    size_t length = strlen(number);
    char *end = NULL;

    if (format.showing == JSS_AS_NUMBER && strspn(number, JSS_DIGITS) == length) {
        jss_text_append(text, "00000000000000000000",
                        (size_t)jss_max(0, format.digits - (int64_t)length));
        jss_text_append(text, number, length);
        return;
    }

    double value = strtod(number, &end);
    bool is_date = format.showing >= JSS_AS_DATE && value + epoch >= JSS_FIRST_DAY &&
                   value + epoch < JSS_LAST_DAY + 1;

    if (*end != '\0' || !isfinite(value))
        jss_text_append(text, number, length);
    else if (is_date && value >= 0 &&
             value < (format.showing == JSS_AS_TIME ? FIRST_HIDDEN_DATE : 0))
        write_time(text, value);
    else if (is_date && (format.showing != JSS_AS_TIME || value > 0))
        write_date(text, value, format.showing != JSS_AS_DATE, epoch);
    else if (format.showing == JSS_AS_PERCENT)
        jss_text_add(text, "%.15g%%", 100 * value);
    else
        jss_text_add(text, "%.15g", value);
}
