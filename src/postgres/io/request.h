/* What a caller asked of jss_solve, jss_submit or jss_solve_document. */
#ifndef JSS_POSTGRES_IO_REQUEST_H
#define JSS_POSTGRES_IO_REQUEST_H

#include "postgres/module.h"

#include "nodes/pg_list.h"
#include "utils/jsonb.h"

#include "search/run/options.h"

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

/* From the arguments of jss_solve or jss_submit, within the administrator's caps. */
JssRequest jss_request_from_call(FunctionCallInfo fcinfo);

/* The same for jss_solve_document. Its document and warm start are left to the caller. */
JssRequest jss_request_from_document_call(FunctionCallInfo fcinfo);

/* Looks up the method and checks the options. The deadline is left to the caller. */
JssSettings jss_request_settings(JssHost *host, const JssRequest *request);

/* The names in the option `servers`, once the options have been checked. */
List *jss_request_servers(const JssRequest *request);

#endif
