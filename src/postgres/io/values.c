#include "postgres/io/values.h"

#include <math.h>

#include "funcapi.h"
#include "miscadmin.h"
#include "utils/array.h"
#include "utils/datetime.h"
#include "utils/json.h"
#include "utils/jsonb.h"
#include "utils/lsyscache.h"
#include "utils/numeric.h"
#include "utils/tuplestore.h"

char *jss_amount_text(JssWide amount)
{
    char digits[JSS_AMOUNT_SIZE];

    return pstrdup(jss_spell_amount(amount, digits));
}

Datum jss_read_numeric(const char *text)
{
    return DirectFunctionCall3(numeric_in, CStringGetDatum(text), ObjectIdGetDatum(InvalidOid),
                               Int32GetDatum(-1));
}

Datum jss_amount_datum(JssWide amount)
{
    return jss_read_numeric(jss_amount_text(amount));
}

int64 jss_amount_cell(Datum numeric)
{
    Datum size = DirectFunctionCall1(numeric_abs, numeric);

    if (DatumGetBool(DirectFunctionCall2(
            numeric_gt, size, NumericGetDatum(int64_to_numeric(PG_INT64_MAX / JSS_AMOUNT_SCALE)))))
        return JSS_NULL;

    Datum scaled = DirectFunctionCall2(numeric_mul, numeric,
                                       NumericGetDatum(int64_to_numeric(JSS_AMOUNT_SCALE)));

    if (DatumGetInt32(DirectFunctionCall1(numeric_min_scale, scaled)) > 0)
        return JSS_NULL;
    return DatumGetInt64(DirectFunctionCall1(numeric_int8, scaled));
}

JssArg jss_value_arg(const JssProblem *problem, JssValue value)
{
    if (value == JSS_NO_VALUE)
        return jss_null_arg(NUMERICOID);
    return (JssArg){NUMERICOID, jss_amount_datum(jss_reported_value(problem, value)), false};
}

JssArg jss_gap_arg(const JssProblem *problem, JssValue value, JssValue bound)
{
    return value == JSS_NO_VALUE ? jss_null_arg(NUMERICOID)
                                 : jss_double_arg(jss_gap(problem, value, bound));
}

JssArg jss_double_arg(double number)
{
    return (JssArg){NUMERICOID, DirectFunctionCall1(float8_numeric, Float8GetDatum(number)), false};
}

JssArg jss_array_arg(Oid element_type, const JssArg *elements, int count)
{
    ArrayBuildState *array = initArrayResult(element_type, CurrentMemoryContext, false);

    for (int i = 0; i < count; i++)
        accumArrayResult(array, elements[i].value, elements[i].is_null, element_type,
                         CurrentMemoryContext);
    return (JssArg){get_array_type(element_type), makeArrayResult(array, CurrentMemoryContext),
                    false};
}

JssArg jss_seconds_arg(double seconds)
{
    Interval *interval = palloc0(sizeof *interval);

    interval->time = (TimeOffset)(seconds * USECS_PER_SEC);
    return (JssArg){INTERVALOID, IntervalPGetDatum(interval), false};
}

double jss_interval_seconds(const Interval *interval)
{
    return (double)interval->time / USECS_PER_SEC +
           ((double)interval->month * DAYS_PER_MONTH + interval->day) * SECS_PER_DAY;
}

JssWide jss_interval_microseconds(const Interval *interval)
{
    return ((JssWide)interval->month * DAYS_PER_MONTH + interval->day) * USECS_PER_DAY +
           interval->time;
}

char *jss_timestamp_text(TimestampTz moment)
{
    const int utc = 0;

    return JsonEncodeDateTime(NULL, TimestampTzGetDatum(moment), TIMESTAMPTZOID, &utc);
}

char *jss_interval_text(const Interval *interval)
{
    struct pg_itm fields;
    char text[MAXDATELEN + 1];

    interval2itm(*interval, &fields);
    EncodeInterval(&fields, INTSTYLE_POSTGRES, text);
    return pstrdup(text);
}

/* PostgreSQL would take 05.01.2027 for the first of May, unless DateStyle puts the day first. */
static const char *with_year_first(const char *text)
{
    char day[3];
    char month[3];
    char year[5];
    char marks[2];
    int length = 0;

    if (sscanf(text, " %2[0-9]%c%2[0-9]%c%4[0-9]%n", day, &marks[0], month, &marks[1], year,
               &length) != 5 ||
        marks[0] != marks[1] || strchr("./-", marks[0]) == NULL)
        return text;

    int first = pg_strtoint32(day);
    int second = pg_strtoint32(month);

    if (marks[0] == '.')
        return psprintf("%s%s-%02d-%02d%s", strlen(year) == 2 ? "20" : "", year, second, first,
                        text + length);
    if (DateOrder == DATEORDER_MDY && first != second && Max(first, second) <= MONTHS_PER_YEAR)
        ereport(ERROR, errcode(ERRCODE_INVALID_DATETIME_FORMAT),
                errmsg("\"%s\" could have its day or its month first", text),
                errhint("Write the year first, as in 2027-01-05."));
    return text;
}

TimestampTz jss_read_time(const char *given, const char *zone)
{
    const char *text = with_year_first(given);
    Datum nothing = ObjectIdGetDatum(InvalidOid);
    Datum moment =
        DirectFunctionCall3(timestamptz_in, CStringGetDatum(text), nothing, Int32GetDatum(-1));
    Datum local =
        DirectFunctionCall3(timestamp_in, CStringGetDatum(text), nothing, Int32GetDatum(-1));
    pg_tz *session_zone = session_timezone;
    TimestampTz elsewhere = 0;

    /* A text that names its zone means the same moment in every session, however odd its zone. */
    session_timezone = pg_tzset_offset(12345);
    PG_TRY();
    {
        elsewhere = DatumGetTimestampTz(
            DirectFunctionCall3(timestamptz_in, CStringGetDatum(text), nothing, Int32GetDatum(-1)));
    }
    PG_FINALLY();
    {
        session_timezone = session_zone;
    }
    PG_END_TRY();
    if (elsewhere == DatumGetTimestampTz(moment))
        return elsewhere;
    return DatumGetTimestampTz(
        DirectFunctionCall2(timestamp_zone, CStringGetTextDatum(zone), local));
}

void jss_require_arg(FunctionCallInfo fcinfo, int index, const char *name)
{
    if (PG_ARGISNULL(index))
        ereport(ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED),
                errmsg("%s must not be null", name));
}

void jss_require_no_options(FunctionCallInfo fcinfo, int index)
{
    if (PG_ARGISNULL(index))
        return;

    Jsonb *options = PG_GETARG_JSONB_P(index);

    if (!JB_ROOT_IS_OBJECT(options) || JB_ROOT_COUNT(options) > 0)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("unknown options %s", JsonbToCString(NULL, &options->root, 0)),
                errhint("This function takes none."));
}

JSS_SQL_FUNCTION(jss_sql_no_options)
{
    jss_require_no_options(fcinfo, 0);
    PG_RETURN_VOID();
}

void jss_return_row(FunctionCallInfo fcinfo, const JssArg *columns)
{
    const ReturnSetInfo *result = (ReturnSetInfo *)fcinfo->resultinfo;
    int count = result->setDesc->natts;
    Datum *values = palloc(sizeof(Datum) * count);
    bool *nulls = palloc(sizeof(bool) * count);

    for (int c = 0; c < count; c++) {
        values[c] = columns[c].value;
        nulls[c] = columns[c].is_null;
    }
    tuplestore_putvalues(result->setResult, result->setDesc, values, nulls);
    pfree(values);
    pfree(nulls);
}

void jss_return_only_row(FunctionCallInfo fcinfo, const TupleTableSlot *row)
{
    const ReturnSetInfo *result = (ReturnSetInfo *)fcinfo->resultinfo;

    InitMaterializedSRF(fcinfo, 0);
    if (row)
        tuplestore_putvalues(result->setResult, result->setDesc, row->tts_values, row->tts_isnull);
}
