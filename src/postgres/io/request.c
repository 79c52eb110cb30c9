#include "postgres/io/request.h"

#include "utils/timestamp.h"

#include "postgres/backend_host.h"
#include "postgres/io/values.h"
#include "solve/methods.h"

/* Keeps every elapsed time within an interval, even if 'infinity' was given. */
#define LONGEST_TIME_LIMIT 1e10

static void apply_caps(JssRequest *request, bool asked_for_workers)
{
    if (request->workers > jss_max_workers && asked_for_workers)
        ereport(NOTICE, errmsg("jss.max_workers caps the run at %d of %d workers", jss_max_workers,
                               request->workers));
    request->workers = Min(request->workers, jss_max_workers);
    if (jss_max_time_limit > 0 && request->time_limit > jss_max_time_limit) {
        ereport(NOTICE, errmsg("jss.max_time_limit caps the run at %d s", jss_max_time_limit));
        request->time_limit = jss_max_time_limit;
    }
    request->time_limit = Min(request->time_limit, LONGEST_TIME_LIMIT);
}

static bool is_given(FunctionCallInfo fcinfo, int position)
{
    return position > 0 && !PG_ARGISNULL(position - 1);
}

JssRequest jss_request_from_call(FunctionCallInfo fcinfo, JssCallShape shape)
{
    const struct {
        int position;
        const char *name;
    } required[] = {{shape.problem, "problem"},
                    {shape.publish, "publish"},
                    {shape.method, "method"},
                    {shape.time_limit, "time_limit"},
                    {shape.seed, "seed"}};

    for (int i = 0; i < JSS_LENGTH(required); i++)
        if (required[i].position > 0)
            jss_require_arg(fcinfo, required[i].position - 1, required[i].name);

    JssRequest request = {
        .problem =
            shape.problem ? text_to_cstring(PG_GETARG_TEXT_PP(shape.problem - 1)) : "unnamed",
        .method = shape.method ? text_to_cstring(PG_GETARG_TEXT_PP(shape.method - 1)) : "auto",
        .time_limit = jss_interval_seconds(PG_GETARG_INTERVAL_P(shape.time_limit - 1)),
        .workers = is_given(fcinfo, shape.workers) ? PG_GETARG_INT32(shape.workers - 1)
                   : shape.workers                 ? jss_default_workers
                                                   : 1,
        .seed = shape.seed ? PG_GETARG_INT32(shape.seed - 1) : 1,
        .has_warm_start = is_given(fcinfo, shape.warm_start),
        .warm_start =
            is_given(fcinfo, shape.warm_start) ? PG_GETARG_INT64(shape.warm_start - 1) : 0,
        .publish = shape.publish && PG_GETARG_BOOL(shape.publish - 1),
        .options = is_given(fcinfo, shape.options)
                       ? PG_GETARG_JSONB_P(shape.options - 1)
                       : DatumGetJsonbP(DirectFunctionCall1(jsonb_in, CStringGetDatum("{}"))),
        .max_memory = jss_memory_limit(),
    };

    if (request.time_limit <= 0)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("time_limit for problem \"%s\" must be positive", request.problem),
                errhint("Give an interval such as '10 s'."));
    if (request.workers < 1)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("workers for problem \"%s\" must be at least 1", request.problem),
                errhint("The calling process counts as one."));
    apply_caps(&request, is_given(fcinfo, shape.workers));
    return request;
}

static bool is_array_of_strings(JsonbContainer *container)
{
    if (!JsonContainerIsArray(container))
        return false;
    for (uint32 i = 0; i < JsonContainerSize(container); i++)
        if (getIthJsonbValueFromContainer(container, i)->type != jbvString)
            return false;
    return true;
}

static JssOptionValue option_value(const JsonbValue *value)
{
    switch (value->type) {
    case jbvBool:
        return (JssOptionValue){JSS_OPTION_BOOLEAN, value->val.boolean, NULL};
    case jbvNumeric:
        return (JssOptionValue){
            JSS_OPTION_NUMBER,
            DatumGetFloat8(DirectFunctionCall1(numeric_float8_no_overflow,
                                               NumericGetDatum(value->val.numeric))),
            NULL};
    case jbvString:
        return (JssOptionValue){JSS_OPTION_WORD, 0,
                                pnstrdup(value->val.string.val, value->val.string.len)};
    default:
        if (value->type == jbvBinary && is_array_of_strings(value->val.binary.data))
            return (JssOptionValue){JSS_OPTION_NAMES, JsonContainerSize(value->val.binary.data),
                                    NULL};
        return (JssOptionValue){JSS_OPTION_WORD, 0, NULL};
    }
}

/* A text without a unit would be read as seconds, and so is left to be refused. */
static JssOptionValue in_ticks(JssOptionValue value, int64 tick)
{
    if (value.word == NULL || value.word[strspn(value.word, "0123456789.+- ")] == '\0')
        return value;

    Datum length = DirectFunctionCall3(interval_in, CStringGetDatum(value.word),
                                       ObjectIdGetDatum(InvalidOid), Int32GetDatum(-1));

    return (JssOptionValue){
        JSS_OPTION_NUMBER,
        (double)jss_interval_microseconds(DatumGetIntervalP(length)) / (double)tick, NULL};
}

JssSettings jss_request_settings(JssHost *host, const JssRequest *request, int64 tick)
{
    JssSettings settings = {.method = jss_find_method(host, request->method),
                            .seed = request->seed,
                            .worker_count = request->workers};
    JsonbIterator *iterator = JsonbIteratorInit(&request->options->root);
    JsonbValue value;
    const char *name = NULL;

    if (!JB_ROOT_IS_OBJECT(request->options))
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("options for problem \"%s\" must be a JSON object", request->problem),
                errhint("Write them as '{\"max_iterations\": 1000}'."));
    for (JsonbIteratorToken token;
         (token = JsonbIteratorNext(&iterator, &value, true)) != WJB_DONE;) {
        if (token == WJB_KEY)
            name = pnstrdup(value.val.string.val, value.val.string.len);
        else if (token == WJB_VALUE)
            jss_set_option(host, &settings, name,
                           jss_is_length_option(name) ? in_ticks(option_value(&value), tick)
                                                      : option_value(&value));
    }
    return settings;
}

List *jss_request_servers(const JssRequest *request)
{
    const char *key = jss_servers_option.name;
    const JsonbValue *array =
        getKeyJsonValueFromContainer(&request->options->root, key, (int)strlen(key), NULL);
    List *names = NIL;

    for (uint32 i = 0; array && i < JsonContainerSize(array->val.binary.data); i++) {
        const JsonbValue *name = getIthJsonbValueFromContainer(array->val.binary.data, i);

        names = lappend(names, pnstrdup(name->val.string.val, name->val.string.len));
    }
    return names;
}
