/* Numbers and lengths of time. */
#include <string.h>

#include "formats/cells.h"

#define DIGITS "0123456789"
#define MOST_DIGITS 19
#define MILLION 1000000

/* The length of a mark that only ever groups thousands: an apostrophe or a space. */
static size_t grouping_at(const char *at)
{
    static const char *const marks[] = {" ", "'", "\xC2\xA0", "\xE2\x80\xAF", "\xE2\x80\x99"};

    for (int i = 0; i < JSS_LENGTH(marks); i++)
        if (strncmp(at, marks[i], strlen(marks[i])) == 0 &&
            strspn(at + strlen(marks[i]), DIGITS) == 3)
            return strlen(marks[i]);
    return 0;
}

static const char *end_of_number(const char *at)
{
    for (at += strspn(at, DIGITS ".,"); grouping_at(at) > 0; at += strspn(at, DIGITS ".,"))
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
    if (last == NULL ||
        (end - last == 4 && last - first >= 1 && last - first <= 3 && *first != '0'))
        return 0;
    return *last;
}

/* Moves *at past the number. */
static JssReadFault scan_number(const char **at, char mark, JssWide *millionths)
{
    const char *end = end_of_number(*at);
    char evident = jss_evident_mark(*at);
    int64_t scale = 0; /* of the next decimal, once past the mark */
    int digit_count = 0;

    mark = (char)(evident ? evident : mark);
    *millionths = 0;
    for (; *at < end; ++*at) {
        char c = **at;

        if (c >= '0' && c <= '9' && scale == 0) {
            *millionths = 10 * *millionths + (JssWide)(c - '0') * MILLION;
            if (++digit_count > MOST_DIGITS)
                return JSS_MALFORMED;
        } else if (c >= '0' && c <= '9') {
            /* The seventh decimal rounds, as a spreadsheet's 0.30000000000000004 should. */
            *millionths += scale > 1 ? (c - '0') * scale / 10 : scale == 1 && c >= '5';
            scale = scale > 1 ? scale / 10 : -1;
            digit_count++;
        } else if ((c == '.' || c == ',') && mark == 0) {
            return JSS_AMBIGUOUS;
        } else if (scale != 0 ||
                   ((c == '.' || c == ',') && c != mark && strspn(*at + 1, DIGITS) != 3)) {
            return JSS_MALFORMED;
        } else if (c == mark) {
            scale = MILLION;
        }
    }
    return digit_count > 0 ? JSS_READ_WELL : JSS_MALFORMED;
}

/* A spreadsheet may write 1.5E+03. */
static bool scan_exponent(const char **at, JssWide *millionths)
{
    if ((**at | 0x20) != 'e')
        return true;

    bool is_negative = (*at)[1] == '-';
    const char *digits = *at + 1 + (is_negative || (*at)[1] == '+');
    size_t count = strspn(digits, DIGITS);
    int exponent = count == 1   ? digits[0] - '0'
                   : count == 2 ? 10 * (digits[0] - '0') + digits[1] - '0'
                                : MOST_DIGITS;

    *at = digits + count;
    for (int i = 0; i < exponent && *millionths < (JssWide)INT64_MAX * MILLION; i++)
        *millionths = is_negative ? *millionths / 10 : *millionths * 10;
    return exponent < MOST_DIGITS;
}

JssReadFault jss_read_number(const char *text, char mark, JssWide *millionths)
{
    size_t minus = text[0] == '-' ? 1 : strncmp(text, "\xE2\x88\x92", 3) == 0 ? 3 : 0;
    const char *at = text + minus + (text[0] == '+');
    JssReadFault fault = scan_number(&at, mark, millionths);

    if (fault == JSS_AMBIGUOUS)
        return *end_of_number(at) == '\0' ? fault : JSS_MALFORMED;
    if (fault != JSS_READ_WELL || !scan_exponent(&at, millionths) || *at != '\0')
        return JSS_MALFORMED;
    *millionths = minus ? -*millionths : *millionths;
    return JSS_READ_WELL;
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
    } units[] = {{" s sec secs second seconds ", 1},
                 {" m min mins minute minutes ", 60},
                 {" h hr hrs hour hours ", 3600},
                 {" d day days ", 86400}};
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
        int64_t unit = is_sixtieth                ? last_unit / 60
                       : named == 0 && *at == ':' ? 3600 * JSS_MICROSECONDS
                                                  : named;

        if (unit < JSS_MICROSECONDS || (last_unit > 0 && unit >= last_unit) ||
            (is_sixtieth && amount >= (JssWide)60 * MILLION) ||
            (is_sixtieth && named != 0 && named != 3600 * JSS_MICROSECONDS))
            return JSS_MALFORMED;
        *microseconds += amount * (unit / MILLION);
        last_unit = unit;
        after_colon = *at == ':';
        at = skip_spaces(at + after_colon + (named ? count_letters(at) : 0));
    }
    return last_unit > 0 && !after_colon ? JSS_READ_WELL : JSS_MALFORMED;
}
