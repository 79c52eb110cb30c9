/* What a caller asked of a function that solves. */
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

/* Where a function has these arguments, counted from 1. It lacks those that are 0. */
typedef struct JssCallShape {
    int problem, method, time_limit, workers, seed, warm_start, publish, options;
} JssCallShape;

/* Within the administrator's caps. */
JssRequest jss_request_from_call(FunctionCallInfo fcinfo, JssCallShape shape);

/*
 * Looks up the method and checks the options, whose intervals become ticks of so many microseconds.
 * The deadline is left to the caller.
 */
JssSettings jss_request_settings(JssHost *host, const JssRequest *request, int64 tick);

/* The names in the option `servers`, once the options have been checked. */
List *jss_request_servers(const JssRequest *request);

#endif
