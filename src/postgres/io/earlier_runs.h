/* Earlier runs, read into today's document: by its names and on its clock. It is not finished yet.
 */
#ifndef JSS_POSTGRES_IO_EARLIER_RUNS_H
#define JSS_POSTGRES_IO_EARLIER_RUNS_H

#include "postgres/io/table_io.h"

/* The schedule, the assignments and the limits that it missed. False if the run is gone. */
bool jss_read_warm_start(JssDocument *document, int64 run);

/* What the published run has assumed; and whom it had on each step, unless there is a warm start.
 */
void jss_read_published(JssDocument *document);

/* For jss_check: a run's schedule and assumptions, at its own ticks. */
void jss_read_checked_run(JssDocument *document, int64 run, Snapshot snapshot);

#endif
