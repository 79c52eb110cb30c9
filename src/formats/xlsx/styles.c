/* Number formats, by which alone a workbook tells a date from a number. */
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "formats/cells/cells.h"
#include "formats/xlsx/worksheet.h"

#define MOST_FORMATS 65536

/* In a mask: a digit that is filled with a zero, and one that is left out, if the number lacks it.
 */
#define FILLED '\1'
#define OPTIONAL '\2'

/* No length of time is meant as so many days, so a date then merely hides its day. */
#define FIRST_HIDDEN_DATE 20000.0

typedef struct Styles {
    JssHost *host;
    JssCellStyles formats;
    uint16_t *indexes; /* of those, by their number */
    JssCellStyles cells;
    bool is_in_formats;
    bool is_in_cells;
} Styles;

/* The formats that have only a number (ECMA-376, part 1, 18.8.30), with those of East Asia. */
static JssShowing built_in(int number)
{
    if (number == 9 || number == 10)
        return JSS_AS_PERCENT;
    if (number == 20)
        return JSS_AS_HOURS_AND_MINUTES;
    if ((number >= 18 && number <= 21) || (number >= 32 && number <= 35) ||
        (number >= 45 && number <= 47))
        return JSS_AS_TIME;
    if ((number >= 14 && number <= 17) || (number >= 27 && number <= 36) ||
        (number >= 50 && number <= 58))
        return JSS_AS_DATE;
    return number == 22 ? JSS_AS_DATE_AND_TIME : JSS_AS_NUMBER;
}

/* One of the parts of a format's code, between semicolons. */
typedef struct Section {
    bool has[128]; /* its letters and signs, but for those that stand for themselves */
    JssNumberFormat format;
    size_t length; /* of the mask, even if that has no room for it */
} Section;

/* What only marks money, or lines numbers up, is left out. */
static void add_to_mask(Section *section, const char *text, size_t length)
{
    for (const char *at = text; at < text + length; at++)
        if (strncmp(at, "\xE2\x82\xAC", 3) == 0 || strncmp(at, "\xC2\xA3", 2) == 0)
            at += *at == '\xE2' ? 2 : 1;
        else if (!strchr("$(),", *at) && section->length++ < sizeof section->format.mask - 1)
            section->format.mask[section->length - 1] = *at;
}

/* Returns what follows it. Colours, conditions and locales say nothing; but [h] does. */
static const char *read_section(const char *at, Section *section)
{
    *section = (Section){0};
    for (; *at != '\0' && *at != ';'; at += *at != '\0') {
        if (*at == '"') {
            add_to_mask(section, at + 1, strcspn(at + 1, "\""));
            at += 1 + strcspn(at + 1, "\"");
        } else if (strchr("\\_*", *at)) {
            add_to_mask(section, at + 1, at[0] == '\\' && at[1] != '\0');
            at++;
        } else if (*at == '[') {
            if (at[1] != ']' && at[1 + strspn(at + 1, "hHmMsS")] == ']')
                section->has[(at[1] | 0x20) == 'h' ? 'h' : 's'] = true;
            at += strcspn(at, "]");
        } else if (strchr("0#?", *at) || strncmp(at, "General", 7) == 0) {
            add_to_mask(section, (char[]){*at == '0' ? FILLED : OPTIONAL, 0, 0},
                        !section->has['.']);
            section->has['0'] = true;
            at += *at == 'G' ? 6 : 0;
        } else {
            add_to_mask(section, at, *at != '.');
            section->has[(unsigned char)*at < 128 ? *at | 0x20 : 0] = true;
        }
    }
    return at + (*at == ';');
}

/* The first section that shows the value counts. Days with hours, and no year, are a length. */
static JssNumberFormat read_code(const char *code)
{
    Section section;
    const bool *has = section.has;

    do
        code = read_section(code, &section);
    while (*code != '\0' && !has['0'] && !has['h'] && !has['s'] && !has['d'] && !has['m']);
    if ((has['h'] || has['s']) && !has['y'])
        return (JssNumberFormat){.showing =
                                     has['s'] || has['d'] ? JSS_AS_TIME : JSS_AS_HOURS_AND_MINUTES};
    if (has['y'] || has['d'] || has['m'])
        return (JssNumberFormat){.showing =
                                     has['h'] || has['s'] ? JSS_AS_DATE_AND_TIME : JSS_AS_DATE};
    if (has['%'] || has['e'] || has['/'] || section.length >= sizeof section.format.mask ||
        !strpbrk(section.format.mask, (char[]){FILLED, OPTIONAL, 0}))
        return (JssNumberFormat){.showing = has['%'] ? JSS_AS_PERCENT : JSS_AS_NUMBER};
    return section.format;
}

static void add_format(Styles *styles, unsigned long number, JssNumberFormat format)
{
    if (number < MOST_FORMATS && styles->formats.count < MOST_FORMATS) {
        styles->indexes[number] = (uint16_t)styles->formats.count;
        JSS_PUSH(styles->host, styles->formats, format);
    }
}

static void begin_element(void *state, const char *name, const char **attributes)
{
    Styles *styles = state;
    unsigned long number = strtoul(jss_attribute(attributes, "numFmtId"), NULL, 10);

    styles->is_in_formats |= strcmp(name, "numFmts") == 0;
    styles->is_in_cells |= strcmp(name, "cellXfs") == 0;
    if (styles->is_in_formats && strcmp(name, "numFmt") == 0)
        add_format(styles, number, read_code(jss_attribute(attributes, "formatCode")));
    if (styles->is_in_cells && strcmp(name, "xf") == 0)
        JSS_PUSH(styles->host, styles->cells,
                 styles->formats.items[number < MOST_FORMATS ? styles->indexes[number] : 0]);
}

static void end_element(void *state, const char *name)
{
    Styles *styles = state;

    styles->is_in_formats &= strcmp(name, "numFmts") != 0;
    styles->is_in_cells &= strcmp(name, "cellXfs") != 0;
}

JssCellStyles jss_read_styles(JssHost *host, JssPackage *package, const char *path)
{
    Styles styles = {host,
                     {.items = JSS_NEW(host, JssNumberFormat, 0)},
                     JSS_NEW(host, uint16_t, MOST_FORMATS),
                     .cells = {.items = JSS_NEW(host, JssNumberFormat, 0)}};

    for (int number = 0; number < 64; number++)
        add_format(&styles, (unsigned long)number,
                   (JssNumberFormat){.showing = (uint8_t)built_in(number)});
    jss_read_part(package, path, (JssXmlReader){begin_element, end_element, NULL, &styles});
    return styles.cells;
}

static void write_time(JssText *text, double days, bool shows_seconds)
{
    int64_t milliseconds = llround(days * 86400000);

    jss_text_add(text, "%" PRId64 ":%02d", milliseconds / 3600000,
                 (int)(milliseconds / 60000 % 60));
    if (shows_seconds || milliseconds % 60000 != 0)
        jss_text_add(text, ":%02d", (int)(milliseconds / 1000 % 60));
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

/* The first place takes all the digits that the others leave, and the last one the decimals. */
static void write_masked(JssText *text, const char *number, const char *mask)
{
    int places = 0;

    jss_text_append(text, "-", *number == '-');
    number += *number == '-';
    for (const char *at = mask; *at != '\0'; at++)
        places += *at == FILLED || *at == OPTIONAL;
    for (; *mask != '\0'; mask++) {
        if (*mask != FILLED && *mask != OPTIONAL) {
            jss_text_append(text, mask, 1);
            continue;
        }

        int64_t own =
            --places == 0 ? (int64_t)strlen(number) : (int64_t)strspn(number, JSS_DIGITS) - places;

        jss_text_append(text, own > 0 ? number : "0", own > 0 ? (size_t)own : *mask == FILLED);
        number += jss_max(own, 0);
    }
}

/* A spreadsheet keeps 15 digits, so a longer number gets an exponent, which no name may have. */
static void write_value(JssText *text, double value, const JssNumberFormat *format, int epoch)
{
    bool is_date = format->showing >= JSS_AS_DATE && value + epoch >= JSS_FIRST_DAY &&
                   value + epoch < JSS_LAST_DAY + 1;
    char number[32];

    if (is_date && format->showing >= JSS_AS_TIME && value >= 0 && value < FIRST_HIDDEN_DATE) {
        write_time(text, value, format->showing == JSS_AS_TIME);
    } else if (is_date && (format->showing < JSS_AS_TIME || value > 0)) {
        write_date(text, value, format->showing != JSS_AS_DATE, epoch);
    } else if (format->showing == JSS_AS_PERCENT) {
        jss_text_add(text, "%.15G%%", 100 * value);
    } else {
        (void)snprintf(number, sizeof number, "%.15G", value);
        write_masked(text, number, *format->mask ? format->mask : (char[]){OPTIONAL, 0});
    }
}

void jss_write_number(JssText *text, const char *number, const JssNumberFormat *format, int epoch)
{
    size_t length = strlen(number);
    bool is_plain = format->showing == JSS_AS_NUMBER && *format->mask == '\0' && length <= 15 &&
                    strspn(number, JSS_DIGITS) == length;
    char *end = NULL;
    double value = is_plain ? 0 : strtod(number, &end);

    if (is_plain || *end != '\0' || !isfinite(value))
        jss_text_append(text, number, length);
    else
        write_value(text, value, format, epoch);
}

void jss_write_iso_time(JssText *text, char *iso, const JssNumberFormat *format, int epoch)
{
    JssWrittenTime time = {0};
    JssWide length = 0;

    if (*iso == 'P' && strchr(iso, 'T'))
        *strchr(iso, 'T') = ' ';
    if (*iso == 'P' && jss_read_length(iso + 1 + (iso[1] == ' '), '.', &length) == JSS_READ_WELL &&
        length < INT64_MAX)
        time.microseconds = (int64_t)length;
    else if (jss_read_time_text(iso + (*iso == 'T'), JSS_ANY_ORDER, &time) != JSS_READ_WELL)
        time.microseconds = JSS_NULL;
    if (time.microseconds == JSS_NULL)
        jss_text_append(text, iso, strlen(iso));
    else
        write_value(text, (double)time.microseconds / JSS_DAY - (time.has_date ? epoch : 0),
                    format->showing >= (time.has_date ? JSS_AS_DATE : JSS_AS_TIME)
                        ? format
                        : &(JssNumberFormat){.showing = time.has_date ? JSS_AS_DATE : JSS_AS_TIME},
                    epoch);
}
