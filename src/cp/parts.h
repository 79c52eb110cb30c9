/* What the files behind model.h share. Times are counted from earliest_start. */
#ifndef JSS_CP_PARTS_H
#define JSS_CP_PARTS_H

#include "base/array.h"
#include "cp/model.h"
#include "search/construct/placing.h"

typedef enum JssModelFactKind {
    JSS_BOTH_RUN, /* both choices are taken; they may be the same */
    JSS_RUN_TOGETHER,
    JSS_RUNS_BEFORE,
    JSS_RUNS_RIGHT_BEFORE /* `first` may be a machine's initial choice */
} JssModelFactKind;

/* A literal is true if one of its facts holds. */
typedef struct JssModelFact {
    JssLiteral literal;
    int32_t first;
    int32_t second;
    JssModelFactKind kind;
} JssModelFact;

/* The choices of two steps, of which the first hands the job on in lots. */
typedef struct JssHandover {
    int32_t from;
    int32_t to;
} JssHandover;

/* A choice with one of its teams. */
typedef struct JssCpMode {
    JssLiteral literal;
    JssTeamCode team; /* JSS_ANY_TEAM if the choice's needs are left out */
    int32_t choice;
} JssCpMode;

/* A Boolean that has a demand of one operation end before one of another starts. */
typedef struct JssPriority {
    JssLiteral literal;
    int32_t first;
    int32_t second;
} JssPriority;

/* The views of a setup that takes something; otherwise both are that of the operation's start. */
typedef struct JssSetupViews {
    int32_t start;
    int32_t end;
} JssSetupViews;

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
    JSS_ARRAY(JssModelFact) facts;
    JSS_ARRAY(JssHandover) handovers;
    JssSetupViews *setups; /* by operation */
    JSS_ARRAY(JssCpMode) modes;
    JssRange *modes_of; /* by choice; empty without teams */
    JSS_ARRAY(JssPriority) priorities;
    JssPlacer *placer; /* NULL without teams */
    JssTimetable found;
    bool is_complete;  /* nothing has been ruled out that may be a schedule */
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
    JSS_PAUSE_BACK,     /* from its end to its start */
    JSS_PAUSE_HANDOVER, /* from start to start; the choice is an index into `handovers` */

    /* The same as the first four for a team, and the choice is an index into `modes`. */
    JSS_PAUSE_TEAM_START,
    JSS_PAUSE_TEAM_END,
    JSS_PAUSE_TEAM_SETUP,
    JSS_PAUSE_TEAM_BACK,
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

static inline void jss_model_note(JssModel *model, JssModelFact fact)
{
    JSS_PUSH(model->search->host, model->facts, fact);
}

/* If the literal holds, the view has this value. So at most one literal of a view can. */
static inline void jss_model_select(JssModel *model, JssLiteral literal, int view, int value)
{
    JSS_CLAUSE(model->solver, jss_not(literal), jss_at_least(view, value));
    JSS_CLAUSE(model->solver, jss_not(literal), jss_at_most(view, value));
}

static inline bool jss_model_plays(const JssModel *model, int choice)
{
    int op = model->problem->choices[choice].op;

    return jss_model_frees(model, op) || model->search->schedule->timetable.choice[op] == choice;
}

/* The last time that a view can stand for. */
static inline JssTime jss_model_span(const JssProblem *problem)
{
    return problem->horizon - problem->earliest_start;
}

/* That the point is no later than a time of the problem. */
static inline JssLiteral jss_model_by(const JssProblem *problem, JssPoint point, JssTime time)
{
    return jss_at_most(point.view,
                       jss_max(-1, jss_min(time - problem->earliest_start - point.offset,
                                           jss_model_span(problem))));
}

/* routes.c: the variables, each operation's own rules, and the costs of jobs and choices. */
void jss_model_routes(JssModel *model);

/* arrivals.c: what op waits for in its job and in others, and for how long it may. */
void jss_model_arrival(JssModel *model, int op);

/* teams.c: op's modes with their times, and the views of its setup. */
void jss_model_teams(JssModel *model, int op);

/* How many modes a choice gets. */
int jss_count_modes(const JssProblem *problem, int choice);

void jss_form_mode(JssTeam *team, const JssProblem *problem, const JssCpMode *mode);

/* For an edge or a demand; JSS_NONE if that phase of the mode never pauses. */
int jss_mode_pauses(const JssModel *model, const JssCpMode *mode, JssPauseKind kind);

/* If `guard` holds, the choice is taken and its setup is this long at least. */
void jss_model_setup(JssModel *model, JssLiteral guard, int choice, JssTime length);

/* demands.c: the room on stations and in loads, and the resources. */
void jss_model_demands(JssModel *model);

/* stocks.c */
void jss_model_stocks(JssModel *model);

static inline bool jss_has_setup_views(const JssModel *model, int op)
{
    return model->setups[op].start != model->starts[op];
}

/* machines.c: the order on each machine, and setups. */
void jss_model_machines(JssModel *model);

#endif
