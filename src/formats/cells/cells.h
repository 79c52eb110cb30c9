/* Numbers, lengths of time and dates, as people write them in a sheet. */
#ifndef JSS_FORMATS_CELLS_CELLS_H
#define JSS_FORMATS_CELLS_CELLS_H

#include "formats/formats.h"

#define JSS_DIGITS "0123456789"
#define JSS_MICROSECONDS INT64_C(1000000)
#define JSS_MINUTE (60 * JSS_MICROSECONDS)
#define JSS_HOUR (60 * JSS_MINUTE)
#define JSS_DAY (24 * JSS_HOUR)

/* Numbers have twelve decimals, as hours for one piece are multiplied by thousands of pieces. */
#define JSS_ONE ((JssWide)INT64_C(1000000000000))

/* 0001-01-01 and 9999-12-31, in days since 1970. */
#define JSS_FIRST_DAY (-719162)
#define JSS_LAST_DAY 2932896

/* The days since 1970 at which the serial dates of a spreadsheet begin. */
#define JSS_EPOCH_1900 (-25569)
#define JSS_EPOCH_1904 (-24107)

typedef enum JssDateOrder {
    JSS_ANY_ORDER,
    JSS_DAY_FIRST,
    JSS_MONTH_FIRST
} JssDateOrder;

typedef enum JssReadFault {
    JSS_READ_WELL,
    JSS_MALFORMED,
    JSS_AMBIGUOUS /* the mark in 1.234, or the order in 03/04/2027 */
} JssReadFault;

/* A decimal number times JSS_ONE. `mark` is the decimal mark, or 0 if unknown. */
JssReadFault jss_read_number(const char *text, char mark, JssWide *number);

/* That many of a unit of whole seconds, to the nearest microsecond. */
JssWide jss_times_unit(JssWide number, int64_t unit);

/* The decimal mark that the text's first number gives away, or 0. */
char jss_evident_mark(const char *text);

/* The microseconds of the unit that the text begins with, such as "min"; 0 if it is none. */
int64_t jss_read_unit(const char *text);

/* "1:30" (hours and minutes), "1,5 h" or "1 h 30 min", in microseconds. */
JssReadFault jss_read_length(const char *text, char mark, JssWide *microseconds);

typedef struct JssWrittenTime {
    bool has_date;
    bool has_clock;
    bool has_seconds;
    bool has_offset;
    int64_t microseconds; /* since 1970, or since midnight without a date; local unless it has an
                             offset */
} JssWrittenTime;

/* A date, a clock time or both. */
JssReadFault jss_read_time_text(const char *text, JssDateOrder order, JssWrittenTime *time);

/* A date as a spreadsheet's serial number (46402.5) or in digits alone (20270115, 202701151200). */
bool jss_read_date_number(JssWide number, int epoch, JssWrittenTime *time);

/* Whether it is what an ERP system writes for no date, such as 1900-01-01 or 9999-12-31. */
bool jss_is_null_date(const JssWrittenTime *time);

/* Reads Z, UTC, +1, +01, +0100 or +01:00, and says whether that is all of the text. */
bool jss_read_offset(const char *text, int64_t *offset);

/* From 1 for Monday, if the text begins with the name of a day; else 0. */
int jss_read_weekday(const char *text);

static inline int64_t jss_midnight_of(int64_t local)
{
    return local - ((local % JSS_DAY) + JSS_DAY) % JSS_DAY;
}

typedef struct JssDateText {
    char text[80];
} JssDateText;

/* As in "2027-01-15 06:00:00", of which the date is the first ten bytes. */
JssDateText jss_date_text(int64_t local);

/* The order that the text's date gives away, if any. */
JssDateOrder jss_evident_order(const char *text);

#endif
