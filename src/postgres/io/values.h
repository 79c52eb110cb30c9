/* Conversions between SQL values and the core's numbers. */
#ifndef JSS_POSTGRES_IO_VALUES_H
#define JSS_POSTGRES_IO_VALUES_H

#include "postgres/io/query.h"

#include "datatype/timestamp.h"

#include "model/objective.h"

/* Ten-thousandths as the shortest decimal, and as a numeric. */
char *jss_amount_text(JssWide amount);
Datum jss_amount_datum(JssWide amount);

Datum jss_read_numeric(const char *text);

/* The numeric in ten-thousandths, or JSS_NULL if that is not whole or too large for a cell. */
int64 jss_amount_cell(Datum numeric);

/* Numerics. The first two are null for JSS_NO_VALUE. */
JssArg jss_value_arg(const JssProblem *problem, JssValue value);
JssArg jss_gap_arg(const JssProblem *problem, JssValue value, JssValue bound);
JssArg jss_double_arg(double number);

JssArg jss_array_arg(Oid element_type, const JssArg *elements, int count);

JssArg jss_seconds_arg(double seconds);
double jss_interval_seconds(const Interval *interval);
JssWide jss_interval_microseconds(const Interval *interval);

/* Texts that any session reads back alike, whatever its DateStyle or IntervalStyle. */
char *jss_timestamp_text(TimestampTz moment);
char *jss_interval_text(const Interval *interval);

/* Reads a timestamp in the given zone, unless it names its own. */
TimestampTz jss_read_time(const char *given, const char *zone);

/* Infinite if it is out of range. */
TimestampTz jss_clock_time(TimestampTz origin, const Interval *unit, int64 tick);

/* The core counts microseconds from 1970, and PostgreSQL from 2000. */
#define JSS_EPOCH_SHIFT ((POSTGRES_EPOCH_JDATE - UNIX_EPOCH_JDATE) * USECS_PER_DAY)

/* Both in the core's count. */
int64 jss_local_to_moment(text *zone, int64 local);
int64 jss_moment_to_local(text *zone, int64 moment);

/* An error if the function's argument is null. */
void jss_require_arg(FunctionCallInfo fcinfo, int index, const char *name);

/* For a function that has `options` in order to grow, and takes none yet. */
void jss_require_no_options(FunctionCallInfo fcinfo, int index);

/* Adds a row to the result of a function that has called InitMaterializedSRF(). */
void jss_return_row(FunctionCallInfo fcinfo, const JssArg *columns);

/* Makes the row, or no row if that is NULL, the whole result of a set-returning function. */
void jss_return_only_row(FunctionCallInfo fcinfo, const TupleTableSlot *row);

#endif
