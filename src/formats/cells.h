/* Numbers, lengths of time and dates, as people write them in a sheet. */
#ifndef JSS_FORMATS_CELLS_H
#define JSS_FORMATS_CELLS_H

#include "formats/formats.h"

#define JSS_MICROSECONDS INT64_C(1000000)
#define JSS_DAY (86400 * JSS_MICROSECONDS)

typedef enum JssReadFault {
    JSS_READ_WELL,
    JSS_MALFORMED,
    JSS_AMBIGUOUS /* the mark in 1.234, or the order in 03/04/2027 */
} JssReadFault;

/* A decimal number in millionths. `mark` is the decimal mark, or 0 if unknown. */
JssReadFault jss_read_number(const char *text, char mark, JssWide *millionths);

/* The decimal mark that the text's first number gives away, or 0. */
char jss_evident_mark(const char *text);

/* The microseconds of the unit that the text begins with, such as "min"; 0 if it is none. */
int64_t jss_read_unit(const char *text);

/* "1:30" (hours and minutes), "1,5 h" or "1 h 30 min", in microseconds. */
JssReadFault jss_read_length(const char *text, char mark, JssWide *microseconds);

typedef struct JssWrittenTime {
    bool has_date;
    bool has_offset;
    int64_t microseconds; /* since 1970, or since midnight without a date; local unless it has an
                             offset */
} JssWrittenTime;

/* A date, a clock time or both. */
JssReadFault jss_read_time_text(const char *text, JssDateOrder order, JssWrittenTime *time);

/* The order that the text's date gives away, if any. */
JssDateOrder jss_evident_order(const char *text);

#endif
