/* Priority rules for dispatching (Lange 2019, section 4.6, and two more). */
#ifndef JSS_SEARCH_CONSTRUCT_RULES_H
#define JSS_SEARCH_CONSTRUCT_RULES_H

#include "search/run/search.h"

typedef enum JssRuleKind {
    JSS_ATC,
    JSS_MWKR,
    JSS_MOD,
    JSS_SLACK,
    JSS_SLACK_PER_OPERATION,
    JSS_EDD,
    JSS_SPT,
    JSS_RANDOM,
    JSS_RULE_KIND_COUNT
} JssRuleKind;

typedef struct JssPriorityRule {
    JssRuleKind kind;
    double machine_thrift; /* ticks of later end that a tick less of machine time is worth */

    /* For JSS_ATC. */
    double look_ahead;     /* slack, in mean durations, that divides the priority by e */
    double setup_aversion; /* a setup of one mean duration divides it by e to this power */
    double waiting;        /* expected waiting per tick of later work */
    double later_work;     /* the share of later work that counts as the operation's own */
} JssPriorityRule;

JssPriorityRule jss_standard_rule(JssRuleKind kind);

/* What the rules know about each operation. */
typedef struct JssPriorities {
    const JssProblem *problem;
    JssPriorityRule rule;
    double mean_duration;
    bool adds_costs;  /* the objective is a sum */
    double *dues;     /* by job: brought forward for the jobs that wait for it */
    double *weights;  /* by job: with a share of theirs */
    double *later;    /* by operation: the least work in the job after it */
    double *fixed;    /* by choice: the part of its priority that time does not change */
    double cost_time; /* ticks that a unit of setup cost is worth */
} JssPriorities;

JssPriorities jss_priorities_create(JssHost *host, const JssProblem *problem);
void jss_priorities_use(JssHost *host, JssPriorities *priorities, JssPriorityRule rule,
                        JssRandom *random);

/* Lower goes first. `setup` is in ticks. */
double jss_priority(const JssPriorities *priorities, int choice, JssTime now, double setup);

/* A stand-in for the priority that does not change, to keep long queues in order. */
double jss_standing_priority(const JssPriorities *priorities, int choice);

#endif
