/* The rows of a run: stored when it is asked for, and completed in one go when it ends. */
#ifndef JSS_POSTGRES_WORKERS_RUNS_H
#define JSS_POSTGRES_WORKERS_RUNS_H

#include "postgres/io/request.h"
#include "postgres/io/run_rows.h"
#include "postgres/workers/team.h"
#include "solve/move.h"

#define JSS_SUMMARY_COLUMNS "run, status, objective_value, lower_bound, gap, elapsed"
#define JSS_SUMMARY_COUNT 6

typedef struct JssMoveRequest {
    JssStepMove move;
    JSS_ARRAY(JssStepName) kept; /* if there are any, a search follows that leaves them in place */
} JssMoveRequest;

/* A request on its way to a result. */
typedef struct JssRun {
    int64 number;
    JssRequest request;
    double started;
    JssHost *host;
    JssSettings settings;
    JssServers *servers; /* NULL to search here */
    JssDocument *document;
    JssProblem *problem;
    const char *quoted_job;     /* or NULL */
    const JssMoveRequest *move; /* or NULL. The run then has its warm start's input. */
    const char *message;
    bool is_quiet;             /* one of many trials, which sends no warning and no notification */
    bool has_longer_calendars; /* than its stored input */
} JssRun;

/* Starts the run's clock and checks its method, options and servers. */
JssRun jss_run_begin(JssRequest request);

/* Finishes the document, and builds the problem or refuses it. */
void jss_run_prepare(JssRun *run, JssDocument *document);

/* Stores the run and its input, which gives it its number. */
void jss_run_insert(JssRun *run, bool is_queued);

/* With an overseer it needs no transaction. Leaves time for jss_run_store(). */
JssOutcome jss_run_search(JssRun *run, const JssOverseer *overseer);

/* The values of jss_runs.status and jss_runs.message. */
const char *jss_outcome_status(const JssOutcome *outcome);
const char *jss_outcome_message(const JssRun *run, const JssOutcome *outcome);

/*
 * Locks the run and stores its result's rows. False if it is no longer there or no longer running.
 */
bool jss_run_store(JssRun *run, const JssOutcome *outcome);

/* Follows that: ends the run, publishes it if it should, and returns its summary. */
TupleTableSlot *jss_run_end(const JssRun *run, const JssOutcome *outcome);

/* The summary of a run as it stands now, followed by further columns. It has to exist. */
TupleTableSlot *jss_look_at_run(int64 run, const char *columns);

/* Whether the summary is that of a queued or running run. */
bool jss_is_live(const TupleTableSlot *summary);

/* Tells the listeners on channel jss, when the transaction commits. */
void jss_run_announce(int64 run);

/* The run's stored document, as JSON text. It is an error if there is no such run. */
StringInfo jss_run_input(int64 run, Snapshot snapshot);

/* The same, read. It is not finished yet, and has its row of jss_problems. */
JssDocument *jss_read_run_document(JssHost *host, int64 run, Snapshot snapshot);

#endif
