/* What the files behind solver.h share. */
#ifndef JSS_CP_INTERNAL_H
#define JSS_CP_INTERNAL_H

#include "base/array.h"
#include "cp/solver.h"
#include "schedule/profile.h"

typedef enum JssReasonKind {
    JSS_BY_PAIR,   /* the two literals in `because` */
    JSS_BY_EDGE,   /* likewise, and a weaker first literal gives a result that much weaker */
    JSS_BY_CLAUSE, /* `source` is the clause */
    JSS_BY_LIST,   /* `source` is where in `lists` they begin; JSS_TRUE ends them */
    JSS_BY_COSTS,  /* `source` is the cost that was limited, or JSS_NONE */
    JSS_BY_CHOICE
} JssReasonKind;

/* A bound was raised. */
typedef struct JssEvent {
    JssLiteral literal;
    JssLiteral because[2];
    JssReasonKind kind;
    int32_t source; /* by an edge: the view at which this chain of edges began */
    JssLiteral old;
    int32_t previous; /* event of the view, or JSS_NONE */
    int32_t level;
    int32_t chain; /* how many edges in a row led here */
} JssEvent;

typedef struct JssLevel {
    int32_t first_event;
    int32_t first_list;
    int32_t last_seen; /* the dead end whose clause last had a literal of it */
} JssLevel;

typedef struct JssEdge {
    JssLiteral guard;
    int64_t step; /* added to a literal of `from`, it gives the one that follows */
    int32_t from;
    int32_t pauses;
} JssEdge;

typedef struct JssWatch {
    JssLiteral trigger; /* makes the watched literal false */
    JssLiteral blocker; /* another of the clause; in a clause of two, the other */
    int32_t clause;     /* JSS_NONE for a clause of two */
} JssWatch;

typedef struct JssClause {
    int32_t first; /* in `literals`; the first two are watched */
    int32_t count;
    int32_t levels; /* that it spanned when learned; 0 if it is to be kept */
    int32_t last_use;
} JssClause;

typedef struct JssCost {
    int view;
    JssCurve curve;
} JssCost;

typedef struct JssViewState {
    JssLiteral root;   /* the bound before any choice */
    JssLiteral needed; /* by the clause in the making, if needed_event is not JSS_NONE */
    int32_t needed_event;
    int32_t last_event;
    JssRange edges; /* in `links`: those that it starts or guards */
    JssRange watches;
    int32_t watch_limit;  /* where its room in `watches` ends */
    int32_t resource;     /* of whose tasks it is a start, or JSS_NONE */
    uint32_t cumulatives; /* a bit for each that it matters to, by their numbers modulo 32 */
    bool is_priced;
    bool is_listed; /* in the finished clause */
} JssViewState;

typedef struct JssVariableState {
    double activity;
    JssLiteral preferred; /* JSS_TRUE for a variable that is not branched on */
    int32_t place;        /* in `agenda`, or JSS_NONE */
    bool is_start;        /* of a demand, and no Boolean */
} JssVariableState;

typedef struct JssExclusion {
    JssRange tasks;
    bool is_due; /* a task's window has changed */
} JssExclusion;

typedef struct JssCumulative {
    JssRange demands;
    int64_t capacity;
} JssCumulative;

/* A stretch in which a demand is sure to take its amount. */
typedef struct JssSurePart {
    JssSpan span;
    const JssDemand *demand;
} JssSurePart;

struct JssSolver {
    JssHost *host;
    JssSearch *search;
    JssAddPauses add_pauses;
    JssNextShift next_shift;
    const void *pause_context;
    bool is_refuted;
    bool is_settled;
    bool is_stuck; /* bounds crept on without end before any choice */

    JSS_ARRAY(JssLiteral) bounds; /* by view */
    JSS_ARRAY(JssViewState) views;
    JSS_ARRAY(JssEvent) events;
    JSS_ARRAY(JssLevel) levels;
    JSS_ARRAY(JssLiteral) lists;
    int next_event;    /* to be propagated */
    JssEvent dead_end; /* the event that could not be */

    JSS_ARRAY(JssEdge) edges;
    JSS_ARRAY(JssEdge) links;
    JSS_ARRAY(JssClause) clauses;
    JSS_ARRAY(JssLiteral) literals;
    JSS_ARRAY(JssWatch) watches;
    JSS_ARRAY(JssTask) tasks;
    JSS_ARRAY(JssExclusion) resources;
    JSS_ARRAY(JssDemand) demands;
    JSS_ARRAY(JssCumulative) cumulatives;
    JSS_ARRAY(JssSurePart) parts; /* of the constraint that is being propagated, and their sum */
    JssProfile profile;
    uint32_t due_cumulatives;
    int cumulative_turn;
    JSS_ARRAY(JssCost) costs;
    JssValue limit;
    bool costs_are_due;

    JSS_ARRAY(JssVariableState) variables;
    JSS_ARRAY(int32_t) agenda; /* a heap of variables, the most active first */
    double bump;

    JSS_ARRAY(JssLiteral) reasons; /* a stack for the analysis of a dead end */
    JSS_ARRAY(JssLiteral) learned;
    int32_t dead_end_count;
    int learned_count;
    int learned_literals;
    int most_learned;
    int most_items;
    int restart_count;
};

static inline bool jss_is_true(const JssLiteral *bounds, JssLiteral literal)
{
    return bounds[jss_view_of(literal)] >= literal;
}

static inline bool jss_is_false(const JssLiteral *bounds, JssLiteral literal)
{
    return bounds[jss_view_of(literal) ^ 1] + literal >= JSS_LITERAL_UNIT;
}

/* Raises a bound to a literal that is not true yet. Returns false at a dead end. */
JSS_INLINE bool jss_deduce(JssSolver *solver, JssEvent event)
{
    int view = jss_view_of(event.literal);

    JSS_ASSERT(!jss_is_true(solver->bounds.items, event.literal));
    if (jss_is_false(solver->bounds.items, event.literal)) {
        solver->dead_end = event;
        return false;
    }
    event.old = solver->bounds.items[view];
    event.previous = solver->views.items[view].last_event;
    event.level = solver->levels.count;
    solver->bounds.items[view] = event.literal;
    solver->views.items[view].last_event = solver->events.count;
    JSS_PUSH(solver->host, solver->events, event);
    return true;
}

/* The event that made a true literal true, or JSS_NONE if it was so before any choice. */
static inline int jss_event_of(const JssSolver *solver, JssLiteral literal)
{
    const JssViewState *view = &solver->views.items[jss_view_of(literal)];
    int event = view->last_event;

    JSS_ASSERT(jss_is_true(solver->bounds.items, literal));
    if (literal <= view->root)
        return JSS_NONE;
    while (solver->events.items[event].old >= literal)
        event = solver->events.items[event].previous;
    return event;
}

/* solver.c */
void jss_undo_event(JssSolver *solver); /* the last */
void jss_backtrack(JssSolver *solver, int level);

/* The propagators. Each returns false at a dead end. */
bool jss_propagate_clauses(JssSolver *solver, int view);
bool jss_propagate_edges(JssSolver *solver, int view);
bool jss_propagate_costs(JssSolver *solver);
bool jss_propagate_resource(JssSolver *solver, const JssExclusion *resource);
bool jss_propagate_cumulative(JssSolver *solver, const JssCumulative *cumulative);

/* clauses.c: stores and watches a clause of two or more, and returns its number. */
int jss_attach_clause(JssSolver *solver, const JssLiteral *literals, int count, int levels);

/* Drops the clauses that are satisfied for good, and the less useful half of the learned ones. */
void jss_forget_clauses(JssSolver *solver);

/* edges.c: lists each view's edges anew. */
void jss_link_edges(JssSolver *solver);

/* costs.c: pushes on `reasons` why `literal` held before event number `before`. */
void jss_explain_costs(JssSolver *solver, int cost, JssLiteral literal, int before);

/* learn.c: learns from the dead end and steps back. Returns false if there is no way back. */
bool jss_learn(JssSolver *solver);

/* agenda.c */
void jss_agenda_add(JssSolver *solver, int variable);
void jss_agenda_bump(JssSolver *solver, int variable);
void jss_agenda_age(JssSolver *solver);

/* A literal of the most active open variable, or JSS_TRUE if there is none. */
JssLiteral jss_agenda_next(JssSolver *solver);

#endif
