/* The leader's side of a search: the board, and the helpers that it starts and ends. */
#ifndef JSS_POSTGRES_WORKERS_TEAM_H
#define JSS_POSTGRES_WORKERS_TEAM_H

#include "postgres/workers/board.h"

#include "postgres/io/warnings.h"
#include "postgres/remote/servers.h"
#include "solve/solve.h"

typedef struct JssSearchTask {
    const JssDocument *document;
    const JssProblem *problem;
    const JssSettings *settings;
    JssValue known_bound;        /* to be shown in place of the search's, unless it is JSS_NULL */
    double started;              /* when the run's clock began */
    JssServers *servers;         /* NULL to search here */
    const JssOverseer *overseer; /* NULL within the caller's transaction */
} JssSearchTask;

typedef struct JssOutcome {
    JssResult result;
    JssWarnings warnings;
    JssTrace *trace;
    bool was_stopped; /* by the overseer */
    int workers;      /* that could be started, the leader included */
} JssOutcome;

/* Lets the overseer stop the searches that the leader makes before it has a team. */
void jss_heed_overseer(JssHost *host, JssSearchTask task);

/* jss_solve() on settings->worker_count processes. */
JssOutcome jss_team_solve(JssSearchTask task);

#endif
