/* Findings as rows of jss_warnings and jss_validate, as messages and as JSON. */
#ifndef JSS_POSTGRES_IO_WARNINGS_H
#define JSS_POSTGRES_IO_WARNINGS_H

#include "postgres/io/query.h"

#include "lib/stringinfo.h"

#include "solve/warnings/warnings.h"

/* The columns kind, job, step, machine, message and ticks. */
#define JSS_FINDING_COLUMNS 6

void jss_finding_args(const JssDocument *document, const JssFinding *finding, JssArg *columns);

void jss_store_warnings(const JssDocument *document, JssWarnings warnings, int64 run);

/* Sends a few to the client, of different kinds if there are such. */
void jss_send_warnings(JssWarnings warnings);

/* Appends them as an array. */
void jss_write_json_warnings(const JssDocument *document, JssWarnings warnings, StringInfo json);

/* Whether the run has said that it breaks the limit by just that much, having dropped it. */
bool jss_has_warned_of_limit(const JssDocument *document, const JssViolation *limit, int64 run,
                             Snapshot snapshot);

#endif
