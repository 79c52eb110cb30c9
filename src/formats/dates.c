/* Dates and clock times. */
#include <string.h>

#include "formats/cells.h"

#define DIGITS "0123456789"
#define MINUTE (60 * JSS_MICROSECONDS)

typedef struct Date {
    int parts[3];
    int widths[3]; /* 0 for a month's name */
    int count;
    bool has_dots;
} Date;

/* The index of the three letters in the list, or JSS_NONE. */
static int find_name(const char *list, const char *at)
{
    for (int i = 0; at[0] && at[1] && at[2] && list[3 * i]; i++)
        if ((at[0] | 0x20) == list[3 * i] && (at[1] | 0x20) == list[3 * i + 1] &&
            (at[2] | 0x20) == list[3 * i + 2])
            return i;
    return JSS_NONE;
}

static const char *skip_letters(const char *at)
{
    while ((*at | 0x20) >= 'a' && (*at | 0x20) <= 'z')
        at++;
    return at;
}

static int number_at(const char *at, size_t width)
{
    int number = 0;

    for (size_t i = 0; i < width; i++)
        number = 10 * number + at[i] - '0';
    return number;
}

/* Reads up to three parts. Returns what follows them. */
static const char *scan_date(const char *at, Date *date)
{
    *date = (Date){0};
    if (find_name("montuewedthufrisatsun", at) != JSS_NONE)
        at = skip_letters(at) + strspn(skip_letters(at), " ,.");
    while (date->count < 3) {
        size_t width = strspn(at, DIGITS);
        int month = find_name("janfebmaraprmayjunjulaugsepoctnovdec", at);

        if (month == JSS_NONE && (width == 0 || width > 4 || at[width] == ':'))
            break;
        date->parts[date->count] = month != JSS_NONE ? month + 1 : number_at(at, width);
        date->widths[date->count++] = (int)width;
        at = month != JSS_NONE ? skip_letters(at) : at + width;
        if (date->count < 3 && at[0] && at[1] &&
            strstr(" st nd rd th ", (char[]){' ', at[0], at[1], ' ', '\0'}))
            at += 2;
        date->has_dots |= date->count == 1 && *at == '.';
        at += strspn(at, date->count < 3 ? " ,./-" : " ,T");
    }
    return at;
}

static bool is_in_doubt(const Date *date)
{
    return date->count == 3 && date->widths[0] > 0 && date->widths[0] <= 2 && date->widths[1] > 0;
}

JssDateOrder jss_evident_order(const char *text)
{
    Date date;

    scan_date(text, &date);
    if (!is_in_doubt(&date) || (date.parts[0] > 12) == (date.parts[1] > 12))
        return JSS_ANY_ORDER;
    return date.parts[0] > 12 ? JSS_DAY_FIRST : JSS_MONTH_FIRST;
}

/* Days since 1970, or JSS_NULL if there is no such date. */
static int64_t count_days(int year, int month, int day)
{
    static const int lengths[] = {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
    bool is_leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
    int days =
        365 * (year - 1970) + (year - 1) / 4 - (year - 1) / 100 + (year - 1) / 400 - 477 + day - 1;

    if (year < 1 || month < 1 || month > 12 || day < 1 ||
        day > lengths[month - 1] + (month == 2 && is_leap))
        return JSS_NULL;
    for (int m = 1; m < month; m++)
        days += lengths[m - 1] + (m == 2 && is_leap);
    return days;
}

/* Nobody writes the month first with dots. A year of two digits is in this century. */
static JssReadFault resolve_date(const Date *date, JssDateOrder order, int64_t *days)
{
    const int *parts = date->parts;

    if (date->widths[0] == 4) {
        *days = count_days(parts[0], parts[1], parts[2]);
        return *days == JSS_NULL ? JSS_MALFORMED : JSS_READ_WELL;
    }
    if (!is_in_doubt(date))
        order = date->widths[0] == 0 ? JSS_MONTH_FIRST : JSS_DAY_FIRST;
    else if (order == JSS_ANY_ORDER && (date->has_dots || parts[0] == parts[1] || parts[0] > 12))
        order = JSS_DAY_FIRST;
    if (order == JSS_ANY_ORDER)
        return JSS_AMBIGUOUS;
    *days = count_days(parts[2] + (date->widths[2] == 2 ? 2000 : 0), parts[order == JSS_DAY_FIRST],
                       parts[order != JSS_DAY_FIRST]);
    return *days == JSS_NULL || (date->widths[2] != 2 && date->widths[2] != 4) ? JSS_MALFORMED
                                                                               : JSS_READ_WELL;
}

/* Reads 8:30, 08:30:15.5 or 8:30 PM. Returns what follows, or NULL if it is no clock time. */
static const char *scan_clock(const char *at, int64_t *microseconds)
{
    int parts[3] = {0};
    int count = 0;

    for (; count < 3 && (count == 0 || *at == ':'); count++) {
        size_t width = strspn(at += count > 0, DIGITS);

        if (width != 2 && (width != 1 || count > 0))
            return NULL;
        parts[count] = number_at(at, width);
        at += width;
    }
    *microseconds = 0;
    if (count == 3 && *at == '.')
        for (int64_t scale = JSS_MICROSECONDS / 10; *++at >= '0' && *at <= '9'; scale /= 10)
            *microseconds += (*at - '0') * scale;
    at += strncmp(at, "\xE2\x80\xAF", 3) == 0 ? 3 : strspn(at, " ");
    if (((at[0] | 0x20) == 'a' || (at[0] | 0x20) == 'p') && (at[1] | 0x20) == 'm' &&
        parts[0] >= 1 && parts[0] <= 12) {
        parts[0] = parts[0] % 12 + ((at[0] | 0x20) == 'p' ? 12 : 0);
        at += 2 + strspn(at + 2, " ");
    }
    *microseconds += (parts[0] * 60 + parts[1]) * MINUTE + parts[2] * JSS_MICROSECONDS;
    return count > 1 && parts[1] < 60 && parts[2] < 60 && *microseconds <= JSS_DAY ? at : NULL;
}

/* Reads Z, UTC, +01, +0100 or +01:00, and says whether that is all. */
static bool scan_offset(const char *at, int64_t *offset)
{
    *offset = 0;
    if (strcmp(at, "Z") == 0 || strcmp(at, "UTC") == 0)
        return true;
    if ((*at != '+' && *at != '-') || strspn(at + 1, DIGITS) < 2)
        return false;

    const char *minutes = at + 3 + (at[3] == ':');
    size_t width = strspn(minutes, DIGITS);

    if ((width != 0 && width != 2) || minutes[width] != '\0')
        return false;
    *offset =
        (*at == '-' ? -1 : 1) * (number_at(at + 1, 2) * 60 + number_at(minutes, width)) * MINUTE;
    return true;
}

JssReadFault jss_read_time_text(const char *text, JssDateOrder order, JssWrittenTime *time)
{
    Date date;
    const char *at = scan_date(text, &date);
    int64_t days = 0;
    int64_t clock = 0;
    int64_t offset = 0;

    if (date.count != 3 && at != text)
        return JSS_MALFORMED;
    if ((*at != '\0' || date.count == 0) && (at = scan_clock(at, &clock)) == NULL)
        return JSS_MALFORMED;
    if (*at != '\0' && (date.count == 0 || !scan_offset(at, &offset)))
        return JSS_MALFORMED;

    JssReadFault fault = date.count == 3 ? resolve_date(&date, order, &days) : JSS_READ_WELL;

    if (fault == JSS_READ_WELL)
        *time = (JssWrittenTime){date.count == 3, *at != '\0', days * JSS_DAY + clock - offset};
    return fault;
}
