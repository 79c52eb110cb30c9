/* Ticks, clock times and time zones, where SQL cannot do it exactly or C needs it too. */
#include "postgres/io/values.h"

#include "utils/snapmgr.h"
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

/* A problem's tick, as a snapshot has it. */
typedef struct KnownUnit {
    SnapshotData snapshot;
    Interval unit;
    char problem[FLEXIBLE_ARRAY_MEMBER];
} KnownUnit;

static const Interval *find_unit(FmgrInfo *call, const char *problem)
{
    Snapshot now = GetActiveSnapshot();
    KnownUnit *known = call->fn_extra;

    if (known && strcmp(known->problem, problem) == 0 && known->snapshot.curcid == now->curcid &&
        known->snapshot.xmin == now->xmin && known->snapshot.xmax == now->xmax &&
        known->snapshot.xcnt == now->xcnt)
        return &known->unit;

    const TupleTableSlot *row =
        jss_query_row((JssQuery){"SELECT time_unit FROM @jss_clock($1, false)",
                                 JSS_ARGS(jss_text_arg(problem)), .snapshot = now});

    if (known)
        pfree(known);
    known = call->fn_extra = MemoryContextAlloc(call->fn_mcxt, sizeof *known + strlen(problem) + 1);
    known->snapshot = *now;
    known->unit = *DatumGetIntervalP(row->tts_values[0]);
    memcpy(known->problem, problem, strlen(problem) + 1);
    return &known->unit;
}

static const char *describe(const Interval *length)
{
    return DatumGetCString(DirectFunctionCall1(interval_out, IntervalPGetDatum(length)));
}

static Datum count_ticks(FunctionCallInfo fcinfo, const Interval *length)
{
    const char *problem = text_to_cstring(PG_GETARG_TEXT_PP(0));
    JssWide unit = jss_interval_microseconds(find_unit(fcinfo->flinfo, problem));
    JssWide microseconds = jss_interval_microseconds(length);
    JssWide ticks = microseconds / unit + (microseconds % unit > 0);

    if (length->month != 0)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("\"%s\" has no fixed number of ticks in problem \"%s\"", describe(length),
                       problem),
                errhint("Months and years vary in length. Give it in days or hours."));
    if (ticks > PG_INT64_MAX || ticks < PG_INT64_MIN)
        ereport(ERROR, errcode(ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE), errmsg("bigint out of range"));
    PG_RETURN_INT64((int64)ticks);
}

JSS_SQL_FUNCTION(jss_sql_duration)
{
    return count_ticks(fcinfo, PG_GETARG_INTERVAL_P(1));
}

JSS_SQL_FUNCTION(jss_sql_duration_of_text)
{
    const char *given = text_to_cstring(PG_GETARG_TEXT_PP(1));

    if (given[strspn(given, "0123456789.,+- \t")] == '\0' && strpbrk(given, "123456789"))
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("the duration \"%s\" has no unit", given),
                errhint("Write it like '1.5 hours' or '90 minutes'."));
    return count_ticks(fcinfo, DatumGetIntervalP(DirectFunctionCall3(
                                   interval_in, CStringGetDatum(given),
                                   ObjectIdGetDatum(InvalidOid), Int32GetDatum(-1))));
}
