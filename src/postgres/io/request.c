#include "postgres/io/request.h"

#include "utils/timestamp.h"

#include "postgres/backend_host.h"
#include "postgres/io/values.h"
#include "solve/methods.h"

/* Keeps every elapsed time within an interval, even if 'infinity' was given. */
#define LONGEST_TIME_LIMIT 1e10

enum {
    PROBLEM_ARG,
    METHOD_ARG,
    TIME_LIMIT_ARG,
    WORKERS_ARG,
    SEED_ARG,
    WARM_START_ARG,
    PUBLISH_ARG,
    OPTIONS_ARG,
    DOCUMENT_OPTIONS_ARG = PUBLISH_ARG /* jss_solve_document has nothing to publish */
};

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

static JssRequest read_search(FunctionCallInfo fcinfo, const char *problem, int options_arg)
{
    jss_require_arg(fcinfo, METHOD_ARG, "method");
    jss_require_arg(fcinfo, TIME_LIMIT_ARG, "time_limit");
    jss_require_arg(fcinfo, SEED_ARG, "seed");

    JssRequest request = {
        .problem = problem,
        .method = text_to_cstring(PG_GETARG_TEXT_PP(METHOD_ARG)),
        .time_limit = jss_interval_seconds(PG_GETARG_INTERVAL_P(TIME_LIMIT_ARG)),
        .workers = PG_ARGISNULL(WORKERS_ARG) ? jss_default_workers : PG_GETARG_INT32(WORKERS_ARG),
        .seed = PG_GETARG_INT32(SEED_ARG),
        .options = PG_ARGISNULL(options_arg)
                       ? DatumGetJsonbP(DirectFunctionCall1(jsonb_in, CStringGetDatum("{}")))
                       : PG_GETARG_JSONB_P(options_arg),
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
    apply_caps(&request, !PG_ARGISNULL(WORKERS_ARG));
    return request;
}

JssRequest jss_request_from_call(FunctionCallInfo fcinfo)
{
    jss_require_arg(fcinfo, PROBLEM_ARG, "problem");
    jss_require_arg(fcinfo, PUBLISH_ARG, "publish");

    JssRequest request =
        read_search(fcinfo, text_to_cstring(PG_GETARG_TEXT_PP(PROBLEM_ARG)), OPTIONS_ARG);

    request.has_warm_start = !PG_ARGISNULL(WARM_START_ARG);
    request.warm_start = request.has_warm_start ? PG_GETARG_INT64(WARM_START_ARG) : 0;
    request.publish = PG_GETARG_BOOL(PUBLISH_ARG);
    return request;
}

JssRequest jss_request_from_document_call(FunctionCallInfo fcinfo)
{
    return read_search(fcinfo, "unnamed", DOCUMENT_OPTIONS_ARG);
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

JssSettings jss_request_settings(JssHost *host, const JssRequest *request)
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
            jss_set_option(host, &settings, name, option_value(&value));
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
