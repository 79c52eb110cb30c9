#include "postgres/request.h"

#include "utils/timestamp.h"

#include "postgres/backend_host.h"
#include "postgres/values.h"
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
    OPTIONS_ARG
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

JssRequest jss_request_from_call(FunctionCallInfo fcinfo)
{
    jss_require_arg(fcinfo, PROBLEM_ARG, "problem");
    jss_require_arg(fcinfo, METHOD_ARG, "method");
    jss_require_arg(fcinfo, TIME_LIMIT_ARG, "time_limit");
    jss_require_arg(fcinfo, SEED_ARG, "seed");
    jss_require_arg(fcinfo, PUBLISH_ARG, "publish");

    JssRequest request = {
        .problem = text_to_cstring(PG_GETARG_TEXT_PP(PROBLEM_ARG)),
        .method = text_to_cstring(PG_GETARG_TEXT_PP(METHOD_ARG)),
        .time_limit = jss_interval_seconds(PG_GETARG_INTERVAL_P(TIME_LIMIT_ARG)),
        .workers = PG_ARGISNULL(WORKERS_ARG) ? jss_default_workers : PG_GETARG_INT32(WORKERS_ARG),
        .seed = PG_GETARG_INT32(SEED_ARG),
        .has_warm_start = !PG_ARGISNULL(WARM_START_ARG),
        .warm_start = PG_ARGISNULL(WARM_START_ARG) ? 0 : PG_GETARG_INT64(WARM_START_ARG),
        .publish = PG_GETARG_BOOL(PUBLISH_ARG),
        .options = PG_ARGISNULL(OPTIONS_ARG)
                       ? DatumGetJsonbP(DirectFunctionCall1(jsonb_in, CStringGetDatum("{}")))
                       : PG_GETARG_JSONB_P(OPTIONS_ARG),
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
