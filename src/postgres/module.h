/* The extension's settings, and what differs between versions of PostgreSQL. */
#ifndef JSS_POSTGRES_MODULE_H
#define JSS_POSTGRES_MODULE_H

#include "postgres.h"

#include "fmgr.h"
#if PG_VERSION_NUM >= 160000
#include "varatt.h"
#endif

#define JSS_SCHEMA_VERSION "2.0"
#define JSS_VERSION JSS_SCHEMA_VERSION ".0"

#define JSS_MAX_WORKERS 256
#define JSS_MAX_RUNNING 64

extern int jss_default_workers;
extern int jss_max_workers;
extern int jss_max_time_limit; /* seconds; 0 for none */
extern int jss_max_memory;     /* kilobytes */
extern int jss_max_running;

/* Declares and begins a function that SQL calls. */
#define JSS_SQL_FUNCTION(name)                                                                     \
    PGDLLEXPORT Datum name(PG_FUNCTION_ARGS);                                                      \
    PG_FUNCTION_INFO_V1(name);                                                                     \
    Datum name(PG_FUNCTION_ARGS)

#endif
