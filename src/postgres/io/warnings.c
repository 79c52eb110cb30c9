#include "postgres/io/warnings.h"

#include "utils/json.h"
#include "utils/timestamp.h"

#include "base/sort.h"
#include "postgres/io/table_io.h"
#include "postgres/io/values.h"

#define MOST_SENT 3

static const char *length_text(const JssRunClock *clock, JssTime ticks)
{
    JssWide microseconds = ticks * jss_interval_microseconds(clock->unit);

    if (!clock->has_origin || microseconds > PG_INT64_MAX)
        return psprintf(INT64_FORMAT " tick%s", ticks, ticks == 1 ? "" : "s");
    return jss_interval_text(&(Interval){.time = (int64)microseconds % USECS_PER_DAY,
                                         .day = (int32)(microseconds / USECS_PER_DAY)});
}

static const char *time_text(const JssRunClock *clock, JssTime tick)
{
    TimestampTz moment =
        clock->has_origin ? jss_clock_time(clock->origin, clock->unit, tick) : DT_NOEND;

    if (TIMESTAMP_NOT_FINITE(moment))
        return psprintf("tick " INT64_FORMAT, tick);
    return TextDatumGetCString(DirectFunctionCall2(
        timestamp_to_char,
        DirectFunctionCall2(timestamptz_zone, PointerGetDatum(clock->zone),
                            TimestampTzGetDatum(moment)),
        CStringGetTextDatum(moment % USECS_PER_MINUTE == 0 ? "YYYY-MM-DD HH24:MI"
                                                           : "YYYY-MM-DD HH24:MI:SS")));
}

static const char *describe_limit(const JssDocument *document, const JssRunClock *clock,
                                  const JssViolation *limit)
{
    const JssStepRow *terms = jss_document_step(document, limit->job, limit->step);
    const char *miss = length_text(clock, limit->miss);

    if (limit->rule == JSS_RULE_MAX_WAIT)
        return psprintf("waits %s longer than its max_wait of %s", miss,
                        length_text(clock, terms->max_wait));
    if (limit->rule == JSS_RULE_LATEST_START)
        return psprintf("starts %s after its latest_start (%s)", miss,
                        time_text(clock, terms->latest_start));
    return psprintf("ends %s after the job's deadline (%s)", miss,
                    time_text(clock, jss_document_job(document, limit->job)->deadline));
}

static JssWarnings warn_of_fixed_needs(const JssDocument *document)
{
    const JssRows *rows = &document->tables[JSS_FIXED_OPERATIONS];
    JssWarnings warnings = {JSS_NEW(document->host, JssWarning, rows->count), 0};
    JssTime now = jss_document_settings(document)->earliest_start;
    JssRunClock clock = jss_document_clock(document);

    for (const JssFixedRow *row = rows->fixed; row < rows->fixed + rows->count; row++) {
        const char *job = jss_document_text(document, row->job);

        if (row->end_time > now && jss_would_need_any(document, row))
            warnings.items[warnings.count++] =
                (JssWarning){"fixed_needs",
                             job,
                             (int)row->step,
                             jss_document_text(document, row->machine),
                             psprintf("step %d of job \"%s\" is fixed and so takes no resource: "
                                      "until %s, its people and tools may be planned elsewhere",
                                      (int)row->step, job, time_text(&clock, row->end_time)),
                             row->end_time - jss_max(now, row->start_time)};
        jss_work(document->host, 32);
    }
    return warnings;
}

JssWarnings jss_warnings_of(const JssDocument *document, const JssResult *result)
{
    JssHost *host = document->host;
    int count = result->broken_limit_count;
    JssWarnings warnings = {JSS_NEW(host, JssWarning, count), count};

    if (count == 0)
        return result->assignments.count > 0 ? warn_of_fixed_needs(document) : warnings;

    JssRunClock clock = jss_document_clock(document);
    int32_t *order = jss_identity(host, count);
    int64_t *keys = JSS_NEW(host, int64_t, count);

    for (int i = 0; i < count; i++)
        keys[i] = -result->broken_limits[i].miss;
    jss_sort_by_key(host, order, count, keys);
    for (int i = 0; i < count; i++) {
        const JssViolation *limit = &result->broken_limits[order[i]];
        const char *job = jss_document_text(document, limit->job);

        warnings.items[i] =
            (JssWarning){"limit",
                         job,
                         (int)limit->step,
                         jss_document_text(document, limit->machine),
                         psprintf("in the closest schedule, step %d of job \"%s\" %s",
                                  (int)limit->step, job, describe_limit(document, &clock, limit)),
                         limit->miss};
        jss_work(host, 64);
    }
    return warnings;
}

void jss_store_warnings(JssWarnings warnings, int64 run)
{
    int count = warnings.count;

    if (count == 0)
        return;

    JssArg *kinds = palloc(sizeof(JssArg) * 6 * count);
    JssArg *jobs = kinds + count;
    JssArg *steps = jobs + count;
    JssArg *machines = steps + count;
    JssArg *messages = machines + count;
    JssArg *ticks = messages + count;

    for (int i = 0; i < count; i++) {
        const JssWarning *warning = &warnings.items[i];

        kinds[i] = jss_text_arg(warning->kind);
        jobs[i] = jss_text_arg(warning->job);
        steps[i] = jss_integer_arg(warning->step);
        machines[i] = jss_text_arg(warning->machine);
        messages[i] = jss_text_arg(warning->message);
        ticks[i] = jss_bigint_arg(warning->ticks);
    }
    jss_query((JssQuery){
        "INSERT INTO @jss_warnings (run, severity, kind, job, step, machine, message, ticks, seq) "
        "SELECT $1, 'warning', * FROM unnest($2, $3, $4, $5, $6, $7) WITH ORDINALITY",
        JSS_ARGS(jss_bigint_arg(run), jss_array_arg(TEXTOID, kinds, count),
                 jss_array_arg(TEXTOID, jobs, count), jss_array_arg(INT4OID, steps, count),
                 jss_array_arg(TEXTOID, machines, count), jss_array_arg(TEXTOID, messages, count),
                 jss_array_arg(INT8OID, ticks, count)),
        .as_owner = true, .has_sound_references = true});
}

void jss_send_warnings(JssWarnings warnings, const char *place)
{
    for (int i = 0; i < Min(warnings.count, MOST_SENT); i++)
        ereport(WARNING, errmsg("%s", warnings.items[i].message),
                i == MOST_SENT - 1 && warnings.count > MOST_SENT
                    ? errhint("All %d warnings are in %s.", warnings.count, place)
                    : 0);
}

void jss_write_json_warnings(JssWarnings warnings, StringInfo json)
{
    appendStringInfoChar(json, '[');
    for (int i = 0; i < warnings.count; i++) {
        const JssWarning *warning = &warnings.items[i];
        const char *const texts[][2] = {{"kind", warning->kind},
                                        {"job", warning->job},
                                        {"machine", warning->machine},
                                        {"message", warning->message}};

        appendStringInfo(json, "%s{\"severity\":\"warning\",\"step\":%d,\"ticks\":" INT64_FORMAT,
                         i > 0 ? "," : "", warning->step, warning->ticks);
        for (int t = 0; t < JSS_LENGTH(texts); t++) {
            appendStringInfo(json, ",\"%s\":", texts[t][0]);
            escape_json(json, texts[t][1]);
        }
        appendStringInfoChar(json, '}');
    }
    appendStringInfoChar(json, ']');
}
