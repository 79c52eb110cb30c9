/* What a caller asked of jss_solve or jss_submit. */
#ifndef JSS_POSTGRES_REQUEST_H
#define JSS_POSTGRES_REQUEST_H

#include "postgres/module.h"

#include "utils/jsonb.h"

#include "search/options.h"

typedef struct JssRequest {
    const char *problem;
    const char *method;
    double time_limit; /* seconds */
    int workers;
    int seed;
    bool has_warm_start;
    int64 warm_start;
    bool publish;
    Jsonb *options;
    size_t max_memory;
} JssRequest;

/* From the arguments of either function, within the administrator's caps. */
JssRequest jss_request_from_call(FunctionCallInfo fcinfo);

/* Looks up the method and checks the options. The deadline is left to the caller. */
JssSettings jss_request_settings(JssHost *host, const JssRequest *request);

#endif
