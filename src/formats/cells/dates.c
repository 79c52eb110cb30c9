/* Dates and clock times. */
#include <stdio.h>
#include <string.h>
#include <time.h>

#include "formats/cells/cells.h"

/* Other numbers are more likely something else than a date. All are days since 1970. */
#define FIRST_SERIAL_DAY 7305 /* 1990 */
#define LAST_SERIAL_DAY 47482 /* 2100 */

#define FIRST_REAL_DAY (-23741) /* 1905 */
#define LAST_REAL_DAY 375835    /* 2999 */

typedef struct Date {
    int parts[3];
    int widths[3]; /* 0 for a month's name */
    int count;
    bool has_dots;
} Date;

/* The list has names of three small letters. Returns the index, or JSS_NONE. */
static int find_name(const char *list, const char *at)
{
    const int width = 3;

    for (const char *name = list; *name != '\0'; name += width) {
        int same = 0;

        while (same < width && (char)(at[same] | 0x20) == name[same])
            same++;
        if (same == width)
            return (int)(name - list) / width;
    }
    return JSS_NONE;
}

/* In English or German. The umlaut in March is written as find_name() sees its bytes. */
static int find_month(const char *at)
{
    int month = find_name("janfebmaraprmayjunjulaugsepoctnovdec", at);

    if (find_name("m\xE3\xA4", at) == 0)
        return 2;
    return month != JSS_NONE ? month : find_name("janfebmrzaprmaijunjulaugsepoktnovdez", at);
}

static const char *skip_letters(const char *at)
{
    while (((*at | 0x20) >= 'a' && (*at | 0x20) <= 'z') || (unsigned char)*at > 127)
        at++;
    return at;
}

int jss_read_weekday(const char *text)
{
    static const char *const names[] = {
        " monday montag",  " tuesday dienstag", " wednesday weds mittwoch", " thursday donnerstag",
        " friday freitag", " saturday samstag", " sunday sonntag"};
    char word[16] = " ";
    size_t length = (size_t)(skip_letters(text) - text);

    if (length < 2 || length > sizeof word - 2)
        return 0;
    for (size_t i = 0; i < length; i++)
        word[i + 1] = (char)(text[i] | 0x20);
    for (int day = 1; day <= JSS_LENGTH(names); day++)
        if (strstr(names[day - 1], word))
            return day;
    return 0;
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
    if (jss_read_weekday(at) > 0)
        at = skip_letters(at) + strspn(skip_letters(at), " ,.");
    while (date->count < 3) {
        size_t width = strspn(at, JSS_DIGITS);
        int month = find_month(at);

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

/* Two digits are a year from 1969 on, but 12/31/99 is a short way to write never. */
static int year_of(const Date *date)
{
    const int *parts = date->parts;

    if (date->widths[2] != 2)
        return parts[2];
    return parts[2] == 99 && parts[0] + parts[1] == 12 + 31
               ? 9999
               : parts[2] + (parts[2] < 69 ? 2000 : 1900);
}

/* Nobody writes the month first with dots. A spreadsheet shows the number 0 as 1/0/1900. */
static JssReadFault resolve_date(const Date *date, JssDateOrder order, int64_t *days)
{
    const int *parts = date->parts;

    if ((int64_t)parts[0] * parts[1] * parts[2] == 0 &&
        (parts[0] + parts[1] + parts[2]) % 1900 == 1) {
        *days = JSS_EPOCH_1900;
        return JSS_READ_WELL;
    }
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
    *days = count_days(year_of(date), parts[order == JSS_DAY_FIRST], parts[order != JSS_DAY_FIRST]);
    return *days == JSS_NULL || (date->widths[2] != 2 && date->widths[2] != 4) ? JSS_MALFORMED
                                                                               : JSS_READ_WELL;
}

/* Reads 8:30, 08:30:15.5 or 8:30 PM. Returns what follows, or NULL if it is no clock time. */
static const char *scan_clock(const char *at, int64_t *microseconds, bool *has_seconds)
{
    int parts[3] = {0};
    int count = 0;

    for (; count < 3 && (count == 0 || *at == ':'); count++) {
        size_t width = strspn(at += count > 0, JSS_DIGITS);

        if (width != 2 && (width != 1 || count > 0))
            return NULL;
        parts[count] = number_at(at, width);
        at += width;
    }
    *microseconds = 0;
    *has_seconds = count == 3;
    if (count == 3 && *at == '.')
        for (int64_t scale = JSS_MICROSECONDS / 10; *++at >= '0' && *at <= '9'; scale /= 10)
            *microseconds += (*at - '0') * scale;
    at += strncmp(at, "\xE2\x80\xAF", 3) == 0 ? 3 : strspn(at, " ");
    if (((at[0] | 0x20) == 'a' || (at[0] | 0x20) == 'p') && (at[1] | 0x20) == 'm' &&
        parts[0] >= 1 && parts[0] <= 12) {
        parts[0] = parts[0] % 12 + ((at[0] | 0x20) == 'p' ? 12 : 0);
        at += 2 + strspn(at + 2, " ");
    }
    *microseconds += (parts[0] * 60 + parts[1]) * JSS_MINUTE + parts[2] * JSS_MICROSECONDS;
    return count > 1 && parts[1] < 60 && parts[2] < 60 && *microseconds <= JSS_DAY ? at : NULL;
}

bool jss_read_offset(const char *text, int64_t *offset)
{
    *offset = 0;
    if (strcmp(text, "Z") == 0 || strcmp(text, "UTC") == 0)
        return true;
    if (*text != '+' && *text != '-')
        return false;

    size_t hours = (size_t)jss_min((int64_t)strspn(text + 1, JSS_DIGITS), 2);
    const char *minutes = text + 1 + hours + (text[1 + hours] == ':');
    size_t width = strspn(minutes, JSS_DIGITS);

    if (hours == 0 || (width != 0 && width != 2) || minutes[width] != '\0')
        return false;
    *offset = (*text == '-' ? -1 : 1) *
              (number_at(text + 1, hours) * 60 + number_at(minutes, width)) * JSS_MINUTE;
    return true;
}

JssReadFault jss_read_time_text(const char *text, JssDateOrder order, JssWrittenTime *time)
{
    Date date;
    const char *at = scan_date(text, &date);
    JssWrittenTime read = {.has_date = date.count == 3, .has_clock = *at != '\0'};
    int64_t days = 0;
    int64_t clock = 0;
    int64_t offset = 0;

    if (date.count != 3 && (at != text || *at == '\0'))
        return JSS_MALFORMED;
    if (read.has_clock && (at = scan_clock(at, &clock, &read.has_seconds)) == NULL)
        return JSS_MALFORMED;
    read.has_offset = *at != '\0';
    if (read.has_offset && (!read.has_date || !jss_read_offset(at, &offset)))
        return JSS_MALFORMED;

    JssReadFault fault = read.has_date ? resolve_date(&date, order, &days) : JSS_READ_WELL;

    if (fault != JSS_READ_WELL)
        return fault;
    *time = read;
    time->microseconds = days * JSS_DAY + clock - offset;
    return JSS_READ_WELL;
}

/* Digits of the date, and perhaps those of the hour, the minute and the second. */
static bool read_digits(int64_t digits, JssWrittenTime *time)
{
    int64_t clock = 0;

    *time = (JssWrittenTime){
        .has_date = true, .has_clock = digits > 99999999, .has_seconds = digits > 999999999999};
    if (time->has_clock) {
        digits *= time->has_seconds ? 1 : 100;
        clock = digits / 10000 % 100 * JSS_HOUR + digits / 100 % 100 * JSS_MINUTE +
                digits % 100 * JSS_MICROSECONDS;
        digits /= 1000000;
    }

    int64_t days = digits == 99999999 ? JSS_LAST_DAY
                                      : count_days((int)(digits / 10000), (int)(digits / 100 % 100),
                                                   (int)(digits % 100));

    if (digits < 17000000 || days == JSS_NULL || clock > JSS_DAY)
        return false;
    time->microseconds = days * JSS_DAY + clock;
    return true;
}

bool jss_read_date_number(JssWide number, int epoch, JssWrittenTime *time)
{
    JssWide whole = number / JSS_ONE;
    JssWide days = whole + epoch;

    if (days != JSS_LAST_DAY && (days < FIRST_SERIAL_DAY || days >= LAST_SERIAL_DAY))
        return number % JSS_ONE == 0 && whole > 0 && whole < 100000000000000 &&
               read_digits((int64_t)whole, time);

    /* A time of day is meant to the minute, and seldom has enough decimals for more. */
    int64_t minutes = (int64_t)((number % JSS_ONE * 1440 + JSS_ONE / 2) / JSS_ONE);

    *time = (JssWrittenTime){.has_date = true,
                             .has_clock = number % JSS_ONE != 0,
                             .microseconds = (int64_t)days * JSS_DAY + minutes * JSS_MINUTE};
    return true;
}

bool jss_is_null_date(const JssWrittenTime *time)
{
    int64_t day = jss_midnight_of(time->microseconds) / JSS_DAY;

    return time->has_date && (day < FIRST_REAL_DAY || day == 0 || day >= LAST_REAL_DAY);
}

JssDateText jss_date_text(int64_t local)
{
    int64_t midnight = jss_midnight_of(local);
    time_t seconds = midnight / JSS_MICROSECONDS + (local - midnight) / JSS_MICROSECONDS;
    struct tm parts = {0};
    JssDateText date;

    (void)gmtime_r(&seconds, &parts);
    (void)snprintf(date.text, sizeof date.text, "%04d-%02d-%02d %02d:%02d:%02d",
                   parts.tm_year + 1900, parts.tm_mon + 1, parts.tm_mday, parts.tm_hour,
                   parts.tm_min, parts.tm_sec);
    return date;
}
