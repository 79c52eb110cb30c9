/*
 * The problem as the methods see it: immutable flat arrays, without names.
 *
 * Fixed operations are folded away. What remains of them is when each machine and job is free,
 * each machine's family, and the holds: jobs that still sit on a blocking machine. So "operation"
 * and "job" here mean those that are left to plan. A job's operations have consecutive numbers,
 * and every link leads to a higher number.
 */
#ifndef JSS_MODEL_PROBLEM_H
#define JSS_MODEL_PROBLEM_H

#include "model/calendar.h"
#include "model/features.h"
#include "model/validate.h"

/* Beyond every time in a problem, and small enough to add a few of them up. */
#define JSS_NEVER (8 * JSS_MAX_TIME)

/* One way to run an operation: a row of jss_operations. */
typedef struct JssChoice {
    JssTime duration;
    JssTime earliest; /* by everything that no sequence changes, downtimes aside */
    int32_t op;
    int32_t machine;
    int32_t setup_row;    /* into setups, for the setup that follows this choice */
    int32_t setup_column; /* for the setup into it; JSS_NONE if the machine has no matrix */
    int32_t family;
    int32_t row; /* in the document */
} JssChoice;

typedef struct JssOp {
    int32_t job;
    int32_t previous; /* step of the job, or JSS_NONE */
    int32_t next;
    int32_t first_choice;
    int32_t end_choice;
    int32_t held_machine;      /* on which a fixed step sits until this one starts, or JSS_NONE */
    int32_t first_predecessor; /* in links; see jss_predecessors() */
    int32_t first_successor;
} JssOp;

typedef struct JssJob {
    JssTime due; /* JSS_NEVER if the job cannot cost anything */
    JssValue weight;
    int32_t first_op;
    int32_t last_op;
} JssJob;

/* One end of an arc between operations, beside those from a step to the next. */
typedef struct JssLink {
    JssTime lag;
    int32_t op; /* at the other end */
} JssLink;

typedef struct JssMachine {
    JssTime free_from;
    JssRange users;      /* in users: the choices that name this machine */
    JssRange downtimes;  /* see jss_calendar_of() */
    JssRange holds;      /* in holds: operations that must start before the machine is free */
    int32_t last_holder; /* the one among them whose job was last on the machine, or JSS_NONE */
    int32_t initial;     /* a choice past choice_count that stands for the machine's first family */
    bool blocking;
} JssMachine;

typedef struct JssSetup {
    JssTime duration;
    JssValue cost;
} JssSetup;

typedef enum JssCostShape {
    JSS_COST_LINEAR,
    JSS_COST_SQUARED,
    JSS_COST_STEP
} JssCostShape;

typedef struct JssProblem {
    int job_count;
    int op_count;
    int choice_count;
    int machine_count;
    int link_count;
    int hold_count;
    int downtime_count;
    int setup_count;
    int transport_count; /* machine_count squared, or 0 if transport_rules are searched */

    JssJob *jobs;
    JssOp *ops; /* and one more, where the last one's links end */
    JssChoice *choices;
    JssMachine *machines;
    int32_t *users;
    JssLink *links;
    int32_t *holds;
    JssDowntime *downtimes;
    JssSetup *setups;       /* a matrix for each machine whose rules are dense enough */
    JssSetup *least_setups; /* by choice: no setup into it is shorter, and none is cheaper */
    JssTime *later_setups;  /* by choice: no setup into it from another choice is shorter */
    JssTime *transports;

    /* The document's rows, with machine numbers for names and costs in value units. */
    JssRows setup_rules;
    JssRows transport_rules;

    JssFeatures features;
    bool allow_swaps;
    JssTime earliest_start;
    JssTime horizon; /* no schedule that starts everything as early as it can ends later */

    /* See objective.h. */
    JssObjective objective;
    JssCostShape cost_shape;
    JssValue least_job_term; /* what finished jobs contribute to a maximum */
    JssValue base_value;     /* added to a value to give the objective as the user defines it */
    int64_t value_unit;      /* in ten-thousandths */
} JssProblem;

/* Validates the finished document, and refuses it if any schedule's value could overflow. */
JssProblem *jss_problem_build(const JssDocument *document);

/*
 * For timing a stored run: every step is an operation, fixed or not. It has no objective or setups.
 */
JssProblem *jss_problem_of_routes(const JssDocument *document);

typedef struct JssPrecedence {
    int32_t before; /* operations */
    int32_t after;
    JssTime lag;
} JssPrecedence;

/* Fills the links of a problem that has room for twice `count` of them. */
void jss_problem_link(JssHost *host, JssProblem *problem, const JssPrecedence *arcs, int count);

/* A copy in one piece, for shared memory. The unpacked problem points into the piece. */
size_t jss_problem_packed_size(const JssProblem *problem);
void jss_problem_pack(JssHost *host, const JssProblem *problem, void *memory);
JssProblem jss_problem_unpack(void *memory);

/* Whether the problem has any of the features. */
static inline bool jss_has(const JssProblem *problem, JssFeatures features)
{
    return (problem->features & features) != 0;
}

/* Whether the list covers all that the problem has. */
static inline bool jss_fits_list(const JssProblem *problem, JssFeatures list)
{
    return !jss_has(problem, ~list);
}

static inline bool jss_range_is_empty(JssRange range)
{
    return range.first == range.end;
}

/* The links into op, and out of it. */
static inline JssRange jss_predecessors(const JssProblem *problem, int op)
{
    return (JssRange){problem->ops[op].first_predecessor, problem->ops[op].first_successor};
}

static inline JssRange jss_successors(const JssProblem *problem, int op)
{
    return (JssRange){problem->ops[op].first_successor, problem->ops[op + 1].first_predecessor};
}

static inline JssCalendar jss_calendar_of(const JssProblem *problem, int machine)
{
    JssRange range = problem->machines[machine].downtimes;

    return (JssCalendar){problem->downtimes + range.first, range.end - range.first};
}

/* Whether the job keeps the choice's machine until its next step starts. */
static inline bool jss_holds_machine(const JssProblem *problem, const JssChoice *choice)
{
    return problem->machines[choice->machine].blocking && problem->ops[choice->op].next != JSS_NONE;
}

/* The longest duration and the highest cost among the setup rules. */
JssSetup jss_dearest_setup(const JssProblem *problem);

JssSetup jss_search_setup_rules(const JssProblem *problem, const JssChoice *from,
                                const JssChoice *to);

/* The setup between two choices of one machine; from may be the machine's `initial`. */
static inline JssSetup jss_setup(const JssProblem *problem, int from, int to)
{
    const JssChoice *choices = problem->choices;

    JSS_ASSERT(choices[from].machine == choices[to].machine && to < problem->choice_count);
    if (JSS_UNLIKELY(choices[to].setup_column == JSS_NONE))
        return jss_search_setup_rules(problem, &choices[from], &choices[to]);
    return problem->setups[choices[from].setup_row + choices[to].setup_column];
}

JssTime jss_search_transport_rules(const JssProblem *problem, int from_machine, int to_machine);

static inline JssTime jss_transport(const JssProblem *problem, int from_machine, int to_machine)
{
    if (!jss_has(problem, JSS_HAS_TRANSPORTS))
        return 0;
    if (problem->transport_count == 0)
        return jss_search_transport_rules(problem, from_machine, to_machine);
    return problem->transports[from_machine * problem->machine_count + to_machine];
}

#endif
