/* The parts of the tick functions that SQL cannot do exactly. */
#include "postgres/values.h"

#include "utils/timestamp.h"

JSS_SQL_FUNCTION(jss_sql_clock_time)
{
    TimestampTz origin = PG_GETARG_TIMESTAMPTZ(0);
    const Interval *unit = PG_GETARG_INTERVAL_P(1);
    double estimate = jss_interval_seconds(unit) * (double)PG_GETARG_INT64(2);

    if (TIMESTAMP_NOT_FINITE(origin))
        PG_RETURN_TIMESTAMPTZ(origin);
    if (estimate > 1e14 || estimate < -1e14)
        PG_RETURN_TIMESTAMPTZ(estimate > 0 ? DT_NOEND : DT_NOBEGIN);

    JssWide days = (JssWide)unit->month * DAYS_PER_MONTH + unit->day;
    JssWide moment = origin + (days * USECS_PER_DAY + unit->time) * PG_GETARG_INT64(2);

    if (!IS_VALID_TIMESTAMP(moment))
        PG_RETURN_TIMESTAMPTZ(moment > 0 ? DT_NOEND : DT_NOBEGIN);
    PG_RETURN_TIMESTAMPTZ((TimestampTz)moment);
}

JSS_SQL_FUNCTION(jss_sql_read_time)
{
    PG_RETURN_TIMESTAMPTZ(jss_read_time(text_to_cstring(PG_GETARG_TEXT_PP(0)),
                                        text_to_cstring(PG_GETARG_TEXT_PP(1))));
}
