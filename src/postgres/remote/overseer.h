/* What a runner needs to know of a search that it makes outside any transaction. */
#ifndef JSS_POSTGRES_REMOTE_OVERSEER_H
#define JSS_POSTGRES_REMOTE_OVERSEER_H

#include "model/problem.h"

typedef struct JssOverseer {
    /* Called many times a second. Returns whether to stop the search. */
    bool (*watch)(void *state, const JssProblem *problem, JssNews news, int workers);

    /* These begin and end a transaction in the name of the run's submitter. */
    void (*enter)(void *state);
    void (*leave)(void *state);

    void *state;
} JssOverseer;

#endif
