/* Ticks, clock times and time zones, where SQL cannot do it exactly or C needs it too. */
#include "postgres/io/values.h"

#include "utils/timestamp.h"

TimestampTz jss_clock_time(TimestampTz origin, const Interval *unit, int64 tick)
{
    double estimate = jss_interval_seconds(unit) * (double)tick;

    if (TIMESTAMP_NOT_FINITE(origin))
        return origin;
    if (estimate > 1e14 || estimate < -1e14)
        return estimate > 0 ? DT_NOEND : DT_NOBEGIN;

    JssWide moment = origin + jss_interval_microseconds(unit) * tick;

    if (!IS_VALID_TIMESTAMP(moment))
        return moment > 0 ? DT_NOEND : DT_NOBEGIN;
    return (TimestampTz)moment;
}

int64 jss_local_to_moment(text *zone, int64 local)
{
    return DatumGetTimestampTz(DirectFunctionCall2(timestamp_zone, PointerGetDatum(zone),
                                                   TimestampGetDatum(local - JSS_EPOCH_SHIFT))) +
           JSS_EPOCH_SHIFT;
}

int64 jss_moment_to_local(text *zone, int64 moment)
{
    return DatumGetTimestamp(DirectFunctionCall2(timestamptz_zone, PointerGetDatum(zone),
                                                 TimestampTzGetDatum(moment - JSS_EPOCH_SHIFT))) +
           JSS_EPOCH_SHIFT;
}

JSS_SQL_FUNCTION(jss_sql_clock_time)
{
    PG_RETURN_TIMESTAMPTZ(
        jss_clock_time(PG_GETARG_TIMESTAMPTZ(0), PG_GETARG_INTERVAL_P(1), PG_GETARG_INT64(2)));
}

JSS_SQL_FUNCTION(jss_sql_read_time)
{
    PG_RETURN_TIMESTAMPTZ(jss_read_time(text_to_cstring(PG_GETARG_TEXT_PP(0)),
                                        text_to_cstring(PG_GETARG_TEXT_PP(1))));
}
