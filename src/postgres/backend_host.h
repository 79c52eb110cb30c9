/* The core's host in a PostgreSQL process: a memory context, ereport() and interrupts. */
#ifndef JSS_POSTGRES_BACKEND_HOST_H
#define JSS_POSTGRES_BACKEND_HOST_H

#include "postgres/module.h"

#include "base/host.h"

typedef struct JssBackendHost {
    JssHost host;
    MemoryContext context;
    MemoryContextCallback on_reset;
    struct JssSeat *seat; /* while it searches */
} JssBackendHost;

/* Lives in a child of the current memory context, so an error frees it like anything else. */
JssHost *jss_host_create(const char *problem, size_t memory_limit);
void jss_host_destroy(JssHost *host);

/* jss.max_memory, in bytes. */
size_t jss_memory_limit(void);

/* Seconds on a steady clock that all processes share. */
double jss_now(void);

/* CHECK_FOR_INTERRUPTS(), and ends the process if the postmaster is gone. */
void jss_check_for_interrupts(void);

#endif
