/* The leader's side of a search: the board, and the helpers that it starts and ends. */
#ifndef JSS_POSTGRES_TEAM_H
#define JSS_POSTGRES_TEAM_H

#include "postgres/board.h"

#include "solve/solve.h"

/* Called many times a second while the search runs. Returns whether to stop it. */
typedef bool (*JssWatcher)(void *state, const JssProblem *problem, JssNews news, int workers);

typedef struct JssOutcome {
    JssResult result;
    JssTrace *trace;
    bool was_stopped; /* by the watcher */
    int workers;      /* that could be started, the leader included */
} JssOutcome;

/* jss_solve() on settings->worker_count processes. `started` is when the run's clock began. */
JssOutcome jss_team_solve(const JssDocument *document, const JssProblem *problem,
                          const JssSettings *settings, double started, JssWatcher watch,
                          void *watch_state);

#endif
