#include "postgres/reading/scope.h"

#include <math.h>

#include "utils/numeric.h"
#include "utils/snapmgr.h"

#include "postgres/io/import_options.h"
#include "postgres/io/table_io.h"
#include "postgres/io/values.h"
#include "postgres/reading/reviews.h"

/* Columns of the query in jss_read_scope(). */
enum {
    PREVIOUS_PLAN,
    WARM_START,
    HOLD
};

typedef struct OtherReader {
    const JssReview *review;
    const JssRunClock *clock;
    JssOtherRun *other;
} OtherReader;

static int64 find_name(const JssDocument *document, const char *text, const int32_t *rows)
{
    int name = jss_names_find(&document->names, text);

    return name == JSS_NONE || rows[name] == JSS_NONE ? JSS_NULL : name;
}

static JssTime read_tick(const OtherReader *reader, const TupleTableSlot *row, int column)
{
    return jss_within_reach(jss_convert_tick(DatumGetInt64(row->tts_values[column]), reader->clock,
                                             reader->review->document->clock.state));
}

static void read_other_step(void *state, TupleTableSlot *row)
{
    const OtherReader *reader = state;
    const JssDocument *document = reader->review->document;
    int64 job = find_name(document, jss_column_text(row, 0), document->job_rows);
    int i = job == JSS_NULL
                ? JSS_NONE
                : jss_find_step(&reader->review->routes, job, DatumGetInt32(row->tts_values[1]));

    if (i != JSS_NONE)
        reader->other->steps[i] =
            (JssOtherStep){true,
                           find_name(document, jss_column_text(row, 2), document->machine_rows),
                           {read_tick(reader, row, 3), read_tick(reader, row, 4)}};
}

static void read_other_job(void *state, TupleTableSlot *row)
{
    const OtherReader *reader = state;
    const JssDocument *document = reader->review->document;
    int64 job = find_name(document, jss_column_text(row, 0), document->job_rows);

    if (job == JSS_NULL)
        reader->other->gone_count++;
    else
        reader->other->jobs[document->job_rows[job]] =
            (JssOtherJob){true, DatumGetBool(row->tts_values[1]), read_tick(reader, row, 2)};
}

static const JssOtherRun *read_other_run(const JssReview *review, int64 run, Snapshot snapshot)
{
    JssHost *host = review->host;
    OtherReader reader = {review, &jss_require_schedule(run, snapshot)->clock,
                          JSS_NEW(host, JssOtherRun, 1)};

    *reader.other =
        (JssOtherRun){.run = run,
                      .steps = JSS_NEW(host, JssOtherStep, review->row_count),
                      .jobs = JSS_NEW(host, JssOtherJob, review->document->tables[JSS_JOBS].count)};
    jss_query((JssQuery){
        "SELECT job, step, machine, start_time, end_time FROM @jss_schedule WHERE run = $1",
        JSS_ARGS(jss_bigint_arg(run)), .snapshot = snapshot, .read_row = read_other_step,
        .state = &reader});
    jss_query((JssQuery){
        "SELECT job, tardiness > 0, completion_time FROM @jss_job_results WHERE run = $1",
        JSS_ARGS(jss_bigint_arg(run)), .snapshot = snapshot, .read_row = read_other_job,
        .state = &reader});
    return reader.other;
}

static char *text_of(const JsonbValue *value)
{
    return pnstrdup(value->val.string.val, value->val.string.len);
}

/* JSS_NULL if it is anything else, or too large for a tick. */
static int64 whole_number(const JsonbValue *value)
{
    double number = value->type != jbvNumeric
                        ? NAN
                        : DatumGetFloat8(DirectFunctionCall1(numeric_float8_no_overflow,
                                                             NumericGetDatum(value->val.numeric)));

    return number == floor(number) && fabs(number) <= (double)JSS_MAX_TIME ? (int64)number
                                                                           : JSS_NULL;
}

/* A date that ends the view is in it. */
static JssTime read_time(const JssReview *review, const char *name, const JsonbValue *value)
{
    static const char *const hint = "Give a tick, a date such as \"2027-01-11\", or a time such "
                                    "as \"2027-01-11 14:00\".";
    const JssRunClock *clock = review->document->clock.state;

    if (value->type != jbvString && whole_number(value) != JSS_NULL)
        return whole_number(value);
    if (value->type != jbvString)
        jss_refuse_option(review->host, name, "is neither a tick nor a time", hint);
    if (!clock->has_origin)
        jss_refuse_option(review->host, name, "is a time, but the run has no origin",
                          "Give a tick, as a number.");

    const char *given = text_of(value);
    const TupleTableSlot *row = jss_query_row((JssQuery){
        "SELECT timezone($2, moment), $1 !~* ':|\\dT\\d|now|allballs'"
        "       AND timezone($2, moment)::time = '00:00' "
        "FROM @jss_read_time($1, $2) moment WHERE moment BETWEEN '0200-01-01' AND '9000-01-01'",
        JSS_ARGS(jss_text_arg(given), (JssArg){TEXTOID, PointerGetDatum(clock->zone), false})});

    if (row == NULL)
        jss_refuse_option(review->host, name, "is out of range", hint);

    bool ends_a_day = strcmp(name, "to") == 0 && DatumGetBool(row->tts_values[1]);

    return jss_within_reach(jss_tick_from_local(
        review, DatumGetInt64(row->tts_values[0]) + JSS_EPOCH_SHIFT + ends_a_day * USECS_PER_DAY));
}

static const bool *read_names(const JssReview *review, const JsonbValue *value)
{
    static const char *const hint =
        "Name machines, work centres or resources: [\"saw\", \"mill\"].";
    const JssDocument *document = review->document;
    const JssRows *machines = &document->tables[JSS_MACHINES];
    bool *is_centre = JSS_NEW(review->host, bool, document->names.count);
    bool *names = JSS_NEW(review->host, bool, document->names.count);

    if (value->type != jbvBinary || !JsonContainerIsArray(value->val.binary.data) ||
        JsonContainerSize(value->val.binary.data) == 0)
        jss_refuse_option(review->host, "machines", "is no array of names", hint);
    for (int m = 0; m < machines->count; m++)
        if (machines->machines[m].work_centre != JSS_NULL)
            is_centre[machines->machines[m].work_centre] = true;
    for (uint32 i = 0; i < JsonContainerSize(value->val.binary.data); i++) {
        const JsonbValue *item = getIthJsonbValueFromContainer(value->val.binary.data, i);

        if (item->type != jbvString)
            jss_refuse_option(review->host, "machines", "is no array of names", hint);

        int name = jss_names_find(&document->names, text_of(item));

        if (name == JSS_NONE || (document->machine_rows[name] == JSS_NONE && !is_centre[name] &&
                                 document->resource_rows[name] == JSS_NONE))
            jss_refuse_option(review->host, "machines",
                              psprintf("names \"%s\", which the run lacks", text_of(item)), hint);
        names[name] = true;
        jss_work(review->host, 32);
    }
    return names;
}

static const JssOtherRun *read_compared(const JssReview *review, const JsonbValue *value)
{
    int64 run = whole_number(value);

    if (run == JSS_NULL)
        jss_refuse_option(review->host, "compare", "is no run's number",
                          "Give a run, true for the plan published before, or false for none.");

    Snapshot snapshot = jss_snapshot_of_run(run);
    const JssOtherRun *other = read_other_run(review, run, snapshot);

    UnregisterSnapshot(snapshot);
    return other;
}

/* A null is no option, so that jsonb_build_object() can pass what may be missing. */
static void read_options(const JssReview *review, JssPictureCall *call, JssScope *scope)
{
    JsonbValue key;
    JsonbValue value;

    if (!JB_ROOT_IS_OBJECT(call->options))
        jss_refuse(review->host, JSS_ERROR_ARGUMENT, "the options", "are not a JSON object", NULL,
                   "Write them as '{\"from\": \"2027-01-11\"}'.");

    JsonbIterator *iterator = JsonbIteratorInit(&call->options->root);

    for (JsonbIteratorNext(&iterator, &key, true);
         JsonbIteratorNext(&iterator, &key, true) == WJB_KEY;) {
        const char *name = text_of(&key);
        bool is_time = strcmp(name, "from") == 0 || strcmp(name, "to") == 0;

        JsonbIteratorNext(&iterator, &value, true);
        if (!is_time && strcmp(name, "machines") != 0 && strcmp(name, "compare") != 0)
            jss_refuse_option(review->host, name, "is unknown",
                              "The options are from, to, machines and compare.");
        if (value.type == jbvNull)
            continue;
        scope->asks_to_compare |= strcmp(name, "compare") == 0;
        if (is_time)
            *(strcmp(name, "to") == 0 ? &scope->to : &scope->from) =
                read_time(review, name, &value);
        else if (strcmp(name, "machines") == 0)
            scope->names = read_names(review, &value);
        else if (value.type == jbvBool)
            call->compares_by_default = value.val.boolean;
        else
            scope->compared = read_compared(review, &value);
    }
    if (scope->from != JSS_NULL && scope->to != JSS_NULL && scope->to <= scope->from)
        jss_refuse_option(review->host, "to", "is not after from", NULL);
}

JssScope jss_read_scope(const JssReview *review, JssPictureCall call)
{
    JssScope scope = {.from = JSS_NULL, .to = JSS_NULL};

    if (call.options)
        read_options(review, &call, &scope);

    const TupleTableSlot *row = jss_query_row((JssQuery){
        "SELECT (SELECT run FROM @jss_runs WHERE problem = r.problem"
        "          AND coalesce(publish_order < r.publish_order, published_at <= r.finished_at)"
        "        ORDER BY publish_order DESC, published_at DESC LIMIT 1),"
        "       (SELECT run FROM @jss_runs WHERE run = r.warm_start AND objective_value IS NOT "
        "NULL),"
        "       least(CASE jsonb_typeof(options -> 'hold') WHEN 'number' THEN (options -> "
        "'hold')::numeric"
        "             WHEN 'string' THEN extract(epoch FROM (options ->> 'hold')::interval)"
        "                                / extract(epoch FROM time_unit) ELSE 0 END, 1e15)::float8 "
        "FROM @jss_runs r WHERE run = $1",
        JSS_ARGS(jss_bigint_arg(call.run)), .snapshot = call.snapshot});

    if (scope.compared == NULL && call.compares_by_default && !row->tts_isnull[PREVIOUS_PLAN])
        scope.compared =
            read_other_run(review, DatumGetInt64(row->tts_values[PREVIOUS_PLAN]), call.snapshot);
    scope.hold = (JssTime)ceil(DatumGetFloat8(row->tts_values[HOLD]));
    if (scope.hold > 0 && !row->tts_isnull[WARM_START]) {
        int64 start = DatumGetInt64(row->tts_values[WARM_START]);

        scope.warm_start = scope.compared && scope.compared->run == start
                               ? scope.compared
                               : read_other_run(review, start, call.snapshot);
    }
    return scope;
}
