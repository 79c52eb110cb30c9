/*
 * A constraint solver that learns a clause from each dead end (lazy clause generation).
 *
 * It knows five constraints: clauses over bounds; edges "y >= x + lag" that hold if a literal does;
 * tasks that cannot overlap; cumulative constraints; and one limit on a sum of costs. It branches
 * on Booleans and on the starts of demands. In a solution every other variable stands at its lower
 * bound.
 */
#ifndef JSS_CP_SOLVER_H
#define JSS_CP_SOLVER_H

#include "cp/literal.h"
#include "search/run/search.h"

typedef struct JssSolver JssSolver;

typedef enum JssAnswer {
    JSS_SOLVED,
    JSS_REFUTED,
    JSS_UNDECIDED
} JssAnswer;

/*
 * Where an edge leads from `time` if its lag can pause. At least time + lag, and rising with time.
 */
typedef int64_t (*JssAddPauses)(const void *context, int pauses, int64_t time, int64_t lag);

/* The first stretch from `time` on in which a demand does not pause. */
typedef JssSpan (*JssNextShift)(const void *context, int pauses, int64_t time);

JssSolver *jss_solver_create(JssSearch *search, JssAddPauses add_pauses, JssNextShift next_shift,
                             const void *context);

/* Returns the view x. Bounds stay within JSS_LARGEST_BOUND, and views below JSS_MOST_VIEWS. */
int jss_solver_integer(JssSolver *solver, int64_t least, int64_t most);
JssLiteral jss_solver_boolean(JssSolver *solver);

/* The literals must be of different views. They may be reordered. */
void jss_solver_clause(JssSolver *solver, JssLiteral *literals, int count);
#define JSS_CLAUSE(solver, ...)                                                                    \
    jss_solver_clause(solver, (JssLiteral[]){__VA_ARGS__},                                         \
                      JSS_LENGTH(((JssLiteral[]){__VA_ARGS__})))

/* If the Boolean `guard` holds, to >= from + lag. JssAddPauses gets `pauses` unless JSS_NONE. */
void jss_solver_edge(JssSolver *solver, JssLiteral guard, int from, int to, int64_t lag,
                     int pauses);

/* Tasks of which no two overlap. Edges must say so too; this only finds out sooner. */
typedef struct JssTask {
    int start; /* a view */
    int64_t length;
} JssTask;
void jss_solver_exclusive(JssSolver *solver, const JssTask *tasks, int count);

/* A time: a view plus an offset. */
typedef struct JssPoint {
    int view;
    JssTime offset;
} JssPoint;

/* If it is present, it takes its amount from its start to its end, but for its pauses. */
typedef struct JssDemand {
    JssPoint start;
    JssPoint end;
    JssLiteral present;
    int64_t amount;
    int pauses; /* for JssNextShift, unless JSS_NONE */
} JssDemand;

/* At no tick do the demands take more than the capacity. */
void jss_solver_cumulative(JssSolver *solver, const JssDemand *demands, int count,
                           int64_t capacity);

/* Adds the curve's cost at the view to the limited sum. */
void jss_solver_cost(JssSolver *solver, int view, JssCurve curve);

/* The limit can only fall. */
void jss_solver_limit(JssSolver *solver, JssValue limit);

/* Draws the conclusions from all that was added. Returns false if there is no solution. */
bool jss_solver_settle(JssSolver *solver);

/* The search tries this literal of a Boolean before its opposite. */
void jss_solver_prefer(JssSolver *solver, JssLiteral literal);

/* The same for a value of the view, if that is the start of a demand. */
void jss_solver_aim(JssSolver *solver, int view, int64_t value);

/* Goes on for about this many dead ends, each an iteration of the search. */
JssAnswer jss_solver_run(JssSolver *solver, int64_t dead_ends);

/* The solution after JSS_SOLVED, until something is added; otherwise what is known for certain. */
int64_t jss_solver_least(const JssSolver *solver, int view);

static inline int64_t jss_solver_most(const JssSolver *solver, int view)
{
    return -jss_solver_least(solver, view ^ 1);
}

static inline bool jss_solver_holds(const JssSolver *solver, JssLiteral literal)
{
    return jss_solver_least(solver, jss_view_of(literal)) >= jss_value_of(literal);
}

#endif
