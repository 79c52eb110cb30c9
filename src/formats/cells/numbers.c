/* Numbers and lengths of time. */
#include <string.h>

#include "formats/cells/cells.h"

#define MOST_DIGITS 19

/* The length of a mark that only ever groups thousands: an apostrophe or a space. */
static size_t grouping_at(const char *at)
{
    static const char *const marks[] = {" ", "'", "\xC2\xA0", "\xE2\x80\xAF", "\xE2\x80\x99"};

    for (int i = 0; i < JSS_LENGTH(marks); i++)
        if (strncmp(at, marks[i], strlen(marks[i])) == 0 &&
            strspn(at + strlen(marks[i]), JSS_DIGITS) == 3)
            return strlen(marks[i]);
    return 0;
}

static const char *end_of_number(const char *at)
{
    for (at += strspn(at, JSS_DIGITS ".,"); grouping_at(at) > 0; at += strspn(at, JSS_DIGITS ".,"))
        at += grouping_at(at);
    return at;
}

/* Of two kinds of mark the last is decimal, and one that comes twice is not. */
char jss_evident_mark(const char *text)
{
    const char *first = text + strspn(text, "+-");
    const char *end = end_of_number(first);
    const char *last = NULL;

    for (const char *at = first; at < end; at++) {
        if (*at != '.' && *at != ',')
            continue;
        if (last)
            return (char)((*at == *last) == (*at == '.') ? ',' : '.');
        last = at;
    }
    if (last == NULL || (end - last == 4 && last - first >= 1 && last - first <= 3 &&
                         *first != '0' && (*end | 0x20) != 'e'))
        return 0;
    return *last;
}

/* Moves *at past the number. */
static JssReadFault scan_number(const char **at, char mark, JssWide *number)
{
    const char *end = end_of_number(*at);
    char evident = jss_evident_mark(*at);
    JssWide scale = 0; /* of the next decimal, once past the mark */
    int digit_count = 0;

    mark = (char)(evident ? evident : mark);
    *number = 0;
    for (; *at < end; ++*at) {
        char c = **at;

        if (c >= '0' && c <= '9' && scale == 0) {
            *number = 10 * *number + (c - '0') * JSS_ONE;
            if (++digit_count > MOST_DIGITS)
                return JSS_MALFORMED;
        } else if (c >= '0' && c <= '9') {
            /* The first decimal too many rounds, as in a spreadsheet's 0.29999999999999999. */
            *number += scale > 1 ? (c - '0') * scale / 10 : scale == 1 && c >= '5';
            scale = scale > 1 ? scale / 10 : -1;
            digit_count++;
        } else if ((c == '.' || c == ',') && mark == 0) {
            return JSS_AMBIGUOUS;
        } else if (scale != 0 ||
                   ((c == '.' || c == ',') && c != mark && strspn(*at + 1, JSS_DIGITS) != 3)) {
            return JSS_MALFORMED;
        } else if (c == mark) {
            scale = JSS_ONE;
        }
    }
    return digit_count > 0 ? JSS_READ_WELL : JSS_MALFORMED;
}

/* A spreadsheet may write 1.5E+03. */
static bool scan_exponent(const char **at, JssWide *number)
{
    if ((**at | 0x20) != 'e')
        return true;

    bool is_negative = (*at)[1] == '-';
    const char *digits = *at + 1 + (is_negative || (*at)[1] == '+');
    size_t count = strspn(digits, JSS_DIGITS);
    int exponent = count == 1   ? digits[0] - '0'
                   : count == 2 ? 10 * (digits[0] - '0') + digits[1] - '0'
                                : MOST_DIGITS;

    *at = digits + count;
    for (int i = 0; i < exponent && *number < INT64_MAX * JSS_ONE; i++)
        *number = is_negative ? *number / 10 : *number * 10;
    return count == 1 || (count == 2 && (is_negative || exponent < MOST_DIGITS));
}

JssReadFault jss_read_number(const char *text, char mark, JssWide *number)
{
    size_t minus = text[0] == '-' ? 1 : strncmp(text, "\xE2\x88\x92", 3) == 0 ? 3 : 0;
    const char *at = text + minus + (text[0] == '+');
    JssReadFault fault = scan_number(&at, mark, number);

    if (fault == JSS_AMBIGUOUS)
        return *end_of_number(at) == '\0' ? fault : JSS_MALFORMED;
    if (fault != JSS_READ_WELL || !scan_exponent(&at, number) || *at != '\0')
        return JSS_MALFORMED;
    *number = minus ? -*number : *number;
    return JSS_READ_WELL;
}

JssWide jss_times_unit(JssWide number, int64_t unit)
{
    const JssWide microsecond = JSS_ONE / JSS_MICROSECONDS;

    return (number * (unit / JSS_MICROSECONDS) + (number < 0 ? -microsecond : microsecond) / 2) /
           microsecond;
}

static size_t count_letters(const char *text)
{
    size_t count = 0;

    while ((text[count] | 0x20) >= 'a' && (text[count] | 0x20) <= 'z')
        count++;
    return count;
}

int64_t jss_read_unit(const char *text)
{
    static const struct {
        const char *names;
        int64_t seconds;
    } units[] = {{" s sec secs second seconds sek sekunde sekunden ", 1},
                 {" m min mins minute minutes minuten ", 60},
                 {" h hr hrs hour hours std stunde stunden ", 3600},
                 {" d day days tag tage tagen ", 86400}};
    char word[12] = " ";
    size_t count = count_letters(text);

    if (count == 0 || count > sizeof word - 3)
        return 0;
    for (size_t i = 0; i < count; i++)
        word[i + 1] = (char)(text[i] | 0x20);
    word[count + 1] = ' ';
    for (int i = 0; i < JSS_LENGTH(units); i++)
        if (strstr(units[i].names, word))
            return units[i].seconds * JSS_MICROSECONDS;
    return 0;
}

static const char *skip_spaces(const char *at)
{
    while (*at == ' ' || strncmp(at, "\xC2\xA0", 2) == 0)
        at += *at == ' ' ? 1 : 2;
    return at;
}

JssReadFault jss_read_length(const char *text, char mark, JssWide *microseconds)
{
    int64_t last_unit = 0;
    bool after_colon = false;

    *microseconds = 0;
    for (const char *at = text; *at != '\0';) {
        JssWide amount = 0;
        JssReadFault fault = scan_number(&at, mark, &amount);

        if (fault != JSS_READ_WELL)
            return fault;
        at = skip_spaces(at);

        /* Without a name of its own, a part is in hours before a colon, and in sixtieths after. */
        int64_t named = jss_read_unit(at);
        bool is_sixtieth = after_colon || (named == 0 && last_unit > 0 && last_unit < JSS_DAY);
        int64_t unit = is_sixtieth ? last_unit / 60 : named == 0 && *at == ':' ? JSS_HOUR : named;

        if (unit < JSS_MICROSECONDS || (last_unit > 0 && unit >= last_unit) ||
            (is_sixtieth && amount >= 60 * JSS_ONE) ||
            (is_sixtieth && named != 0 && named != JSS_HOUR))
            return JSS_MALFORMED;
        *microseconds += jss_times_unit(amount, unit);
        last_unit = unit;
        after_colon = *at == ':';
        at += after_colon + (named ? count_letters(at) : 0);
        at = skip_spaces(at + (named && *at == '.'));
    }
    return last_unit > 0 && !after_colon ? JSS_READ_WELL : JSS_MALFORMED;
}
