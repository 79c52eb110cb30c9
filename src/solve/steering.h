/*
 * Steering: the search gets a variant of the problem, in which held steps have one machine and an
 * order, and a change of machine has a cost. So every method obeys without knowing of it. Its
 * schedule is then valued as one of the problem itself, whose bound is proved apart.
 */
#ifndef JSS_SOLVE_STEERING_H
#define JSS_SOLVE_STEERING_H

#include "solve/solve.h"

extern const JssOption jss_hold_option;
extern const JssOption jss_change_cost_option;

/* What held steps keep. They keep less if no schedule is found otherwise. */
typedef enum JssGrip {
    JSS_HOLDS_NOTHING,
    JSS_HOLDS_MACHINES,
    JSS_HOLDS_ORDER
} JssGrip;

typedef struct JssVariant {
    JssDocument *document; /* it shares its names, and most tables, with the problem's */
    JssProblem *problem;
    JssGrip grip;
    bool has_dropped_limits; /* that were exposed */
} JssVariant;

/* Whether the settings ask for steering. */
bool jss_steers(const JssSettings *settings);

/* Refuses a method that could not obey. */
void jss_require_steerable(JssHost *host, const JssSettings *settings);

/* The cost of a change that a planner would find worth making, in ten-thousandths. */
int64_t jss_usual_change_cost(const JssProblem *problem);

/* A copy to be edited. It has jobs of its own, without the deadlines that have been dropped. */
JssDocument *jss_vary_document(const JssDocument *document, const JssProblem *problem);

/* The problem of such a copy. */
JssProblem *jss_vary_problem(const JssDocument *variant, const JssProblem *problem);

/*
 * Steers towards the run that the document holds, if the settings ask for it. Where nothing is to
 * be held or paid for, the variant's problem is the one that was given. Both lose the exposed
 * limits (see prepare.h) with which no schedule is found.
 */
JssVariant jss_steer(const JssDocument *document, JssProblem *problem, const JssSettings *settings);

/* The same, with a warm start that has more steps than the run which is held to. */
JssVariant jss_steer_towards(const JssDocument *held, const JssDocument *document,
                             JssProblem *problem, const JssSettings *settings);

/* A bound of the problem itself, whoever is on its running steps, in a small share of the time. */
JssValue jss_prove_apart(const JssDocument *document, const JssProblem *problem,
                         const JssSettings *settings);

/* Turns a variant's result into one of the problem, which has that bound. */
void jss_restate(const JssDocument *document, const JssProblem *problem, JssValue bound,
                 JssResult *result);

#endif
