/* What the files behind model.h share. */
#ifndef JSS_CP_PARTS_H
#define JSS_CP_PARTS_H

#include "base/array.h"
#include "cp/model.h"

/* A time: a view plus an offset, counted from earliest_start. */
typedef struct JssPoint {
    int view;
    JssTime offset;
} JssPoint;

typedef enum JssFactKind {
    JSS_BOTH_RUN, /* both choices are taken; they may be the same */
    JSS_RUNS_BEFORE,
    JSS_RUNS_RIGHT_BEFORE /* `first` may be a machine's initial choice */
} JssFactKind;

/* A literal is true if one of its facts holds. */
typedef struct JssFact {
    JssLiteral literal;
    int32_t first;
    int32_t second;
    JssFactKind kind;
} JssFact;

struct JssModel {
    JssSearch *search;
    const JssProblem *problem;
    JssSolver *solver;
    const bool *is_free; /* NULL if all are */
    JssValue limit;
    JssValue constant; /* the part of the value that the solver does not know of */

    int32_t *starts;    /* by operation: a view */
    JssPoint *ends;     /* by operation */
    JssLiteral *chosen; /* by choice */
    JSS_ARRAY(JssFact) facts;
    JssTimetable found;
    int64_t ruled_out; /* literals in the clauses that rule out solutions */
    int64_t most_ruled_out;
};

/*
 * An edge's `pauses` stand for a choice, and for what of it pauses across its machine's downtimes.
 */
typedef enum JssPauseKind {
    JSS_PAUSE_START,
    JSS_PAUSE_END,
    JSS_PAUSE_SETUP,
    JSS_PAUSE_KIND_COUNT
} JssPauseKind;

/* JSS_NONE if the choice's machine has no downtimes. */
static inline int jss_pauses(const JssProblem *problem, int choice, JssPauseKind kind)
{
    const JssMachine *machine = &problem->machines[problem->choices[choice].machine];

    return jss_range_is_empty(machine->downtimes) ? JSS_NONE
                                                  : choice * JSS_PAUSE_KIND_COUNT + (int)kind;
}

static inline bool jss_model_frees(const JssModel *model, int op)
{
    return model->is_free == NULL || model->is_free[op];
}

/* If `guard` holds, op starts no sooner than `lag` after the point. */
static inline void jss_model_wait(JssModel *model, JssLiteral guard, JssPoint point, JssTime lag,
                                  int op, int pauses)
{
    jss_solver_edge(model->solver, guard, point.view, model->starts[op], point.offset + lag,
                    pauses);
}

static inline void jss_model_note(JssModel *model, JssFact fact)
{
    JSS_PUSH(model->search->host, model->facts, fact);
}

/* If the literal holds, the view has this value. So at most one literal of a view can. */
static inline void jss_model_select(JssModel *model, JssLiteral literal, int view, int value)
{
    JSS_CLAUSE(model->solver, jss_not(literal), jss_at_least(view, value));
    JSS_CLAUSE(model->solver, jss_not(literal), jss_at_most(view, value));
}

/* routes.c: the variables, each job's own rules, and the jobs' costs. */
void jss_model_routes(JssModel *model);

/* machines.c: the order on each machine, and setups. */
void jss_model_machines(JssModel *model);

#endif
