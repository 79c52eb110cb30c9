/* What a planner must know about a run: its rows of jss_warnings. */
#ifndef JSS_POSTGRES_IO_WARNINGS_H
#define JSS_POSTGRES_IO_WARNINGS_H

#include "postgres/io/query.h"

#include "lib/stringinfo.h"

#include "solve/solve.h"

typedef struct JssWarning {
    const char *kind;
    const char *job;
    int step;
    const char *machine;
    const char *message;
    JssTime ticks;
} JssWarning;

typedef struct JssWarnings {
    JssWarning *items; /* the gravest first */
    int count;
} JssWarnings;

JssWarnings jss_warnings_of(const JssDocument *document, const JssResult *result);

void jss_store_warnings(JssWarnings warnings, int64 run);

/* Sends the first few to the client. `place` says where all of them are. */
void jss_send_warnings(JssWarnings warnings, const char *place);

/* Appends them as an array. */
void jss_write_json_warnings(JssWarnings warnings, StringInfo json);

#endif
