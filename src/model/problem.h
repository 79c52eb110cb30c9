/*
 * The problem as the methods see it: immutable flat arrays, without names.
 *
 * Facts (see facts.h) are folded away. What remains of them is when each machine and job is free,
 * each machine's family, and the holds: jobs that still sit on a blocking machine. So "operation"
 * and "job" here mean those that are left to plan. A job's operations have consecutive numbers,
 * and each follows only lower ones of them.
 *
 * A job ends with its last operation. One that could end with any of several steps gets a closing
 * operation for that, which waits for them, takes no time and has no row in the document.
 */
#ifndef JSS_MODEL_PROBLEM_H
#define JSS_MODEL_PROBLEM_H

#include "model/features.h"
#include "shop/calendar.h"
#include "shop/changeovers.h"
#include "shop/validate.h"

/* Beyond every time in a problem, and small enough to add a few of them up. */
#define JSS_NEVER (8 * JSS_MAX_TIME)

/* A forbidden changeover is one with a prohibitive cost; see jss_is_forbidden(). */
typedef struct JssSetup {
    JssTime duration;
    JssValue cost;
} JssSetup;

/* One way to run an operation: a row of jss_operations. */
typedef struct JssChoice {
    JssTime duration; /* the least, if it depends on the team or the load */
    JssTime earliest; /* by everything that no sequence changes, downtimes aside */
    int32_t op;
    int32_t machine;
    int32_t setup_row;    /* into setups, for the setup that follows this choice; see setups.c */
    int32_t setup_column; /* for the setup into it; negative if that is not the whole setup */
    int32_t family;
    int32_t row; /* in the document; JSS_NONE for a closing operation */
} JssChoice;

/* What few problems say about a choice, apart from it so as not to slow down the others. */
typedef struct JssChoiceTerms {
    JssSetup own;       /* on top of the changeover */
    JssTime lost_setup; /* what is done of its own, and done again if it is not the first there */
    JssTime after_service; /* its changeover then, if the machine has no matrix */
    int32_t size;          /* on a station or in a load; 0 where there is no limit */
    int32_t setup_column;  /* for the changeover; JSS_NONE if the machine has no matrix */
    int32_t need_set;      /* 0 is the empty one */
    int16_t most_work_handovers;
    int16_t most_setup_handovers;
    bool is_unbroken;
    bool is_elastic; /* its team or its load may make it longer than its duration and machine do */
} JssChoiceTerms;

/* One way to meet a need: a row of jss_needs. */
typedef struct JssCandidate {
    JssTime duration; /* in place of the operation's; JSS_NONE if it has none */
    int32_t resource; /* JSS_NONE for nobody, which will do for a setup that takes no time */
    int32_t amount;
    int32_t row;
    JssDuring during;
    int32_t roster; /* or JSS_NONE */
    int32_t place;  /* among its members */
} JssCandidate;

/*
 * Candidates of a need who can stand in for each other: they have one `during`, and no durations.
 * Those who are least in demand come first. Whoever starts a machine is on one, if only alone.
 */
typedef struct JssRoster {
    JssRange members;  /* in candidates, of one of the needs that have it */
    JssRange absences; /* in downtimes: while all are away */
    JssTime stint;     /* about how long one of them stays */
    JssDuring during;
    bool hands_over; /* as some of them leave */
} JssRoster;

/* A team is one candidate for each need of a choice, as a number with a field for each need. */
typedef int64_t JssTeamCode;

#define JSS_ANY_TEAM (-1)

typedef struct JssNeed {
    JssRange candidates; /* the quickest first */
    int32_t name;
    uint8_t shift; /* of its field */
    uint8_t width;
    bool is_for_setup; /* with every candidate, and none of them has a duration */
    bool hands_over;   /* with some */
    bool is_roster;    /* all its candidates are on one */
} JssNeed;

/* The needs of some choices. Those with a single candidate come first, and other rosters last. */
typedef struct JssNeedSet {
    JssRange needs;
    JssTeamCode first_team; /* one that asks for no more of any resource than there is */
    JssTime longest;        /* among its candidates' durations; JSS_NONE if none has one */
} JssNeedSet;

/* Capacities and amounts are in parts; see jss_parts_of(). */
typedef struct JssResource {
    int32_t capacity;
    JssRange absences;  /* in downtimes: while all of it is away */
    JssRange shortages; /* in fixed_stays: while a part is, or running steps have it */
} JssResource;

/* Quantities are in ten-thousandths. */
typedef struct JssDelivery {
    JssTime time;
    int64_t quantity;
} JssDelivery;

/* Its stock, its supplies and what facts take and give are folded into deliveries. */
typedef struct JssItem {
    JssRange deliveries; /* by time, from earliest_start on */
    int64_t deficit;     /* what facts have taken beyond the stock, which has to be made up first */
    int64_t balance;     /* the deliveries less that */
    JssTime bought_from; /* when any amount can be had, or JSS_NEVER */
    int32_t taker_count;
    int32_t giver_count;
    int32_t row;
} JssItem;

typedef struct JssFlow {
    int64_t takes;
    int64_t gives;
    int32_t item;
    int32_t op;
} JssFlow;

/* What few problems say about an operation. A limit that it lacks is JSS_NEVER. */
typedef struct JssTerms {
    JssTime wait;
    JssTime max_wait;
    JssTime latest_start;
    JssTime deadline; /* its job's, if no step follows it */
    int32_t lots;
    bool leads;      /* it is held, and others have to keep behind it; see solve/steering.h */
    bool is_exposed; /* its latest_start is to give way if the facts leave no schedule with it */
    bool has_dropped_start; /* a latest_start, or a max_wait after a fact; see solve/prepare.h */
    bool has_dropped_deadline;
} JssTerms;

typedef struct JssOp {
    int32_t job;
    int32_t previous; /* the last step that it follows, or JSS_NONE; links have the others */
    int32_t next;     /* likewise the first that follows it */
    int32_t first_choice;
    int32_t end_choice;
    int32_t held_machine;      /* one on which a fixed step sits until this starts, or JSS_NONE */
    int32_t first_predecessor; /* in links; see jss_predecessors() */
    int32_t first_successor;
} JssOp;

typedef struct JssJob {
    JssTime due; /* JSS_NEVER if the job cannot cost anything */
    JssValue weight;
    int32_t first_op;
    int32_t last_op;

    /* See solve/calm.h. Each tick by which it ends after settled_end costs this much more. */
    double move_rate;
    JssTime settled_end;
} JssJob;

/* One end of an arc between operations, beside those from a step to the next. */
typedef struct JssLink {
    JssTime lag;
    int32_t op;    /* at the other end */
    bool is_route; /* one step follows the other, with transport, wait and lots but no lag */
} JssLink;

typedef enum JssMachineKind {
    JSS_SINGLE,  /* takes one operation at a time */
    JSS_STATION, /* holds as many as fit */
    JSS_OPEN,    /* a station that can never be full */
    JSS_BATCH    /* takes one load at a time */
} JssMachineKind;

typedef struct JssMachine {
    JssTime free_from;
    JssRange users;      /* in users: the choices that name this machine */
    JssRange downtimes;  /* see jss_calendar_of() */
    JssRange holds;      /* in holds: operations that must start before the machine is free */
    int32_t last_holder; /* the one among them whose job was last on the machine, or JSS_NONE */
    int32_t initial;     /* a choice past choice_count that stands for the machine's first family */
    JssTime longest;     /* duration among its choices */
    JssTime longest_setup;   /* of their own */
    JssTime changeover_left; /* of one into its first family that has begun; else JSS_NONE */
    JssRange stays;          /* in fixed_stays */
    int32_t capacity;
    int32_t name; /* its cell, for the changeovers */
    uint8_t kind; /* a JssMachineKind */
    bool blocking;
} JssMachine;

typedef enum JssCostShape {
    JSS_COST_LINEAR,
    JSS_COST_SQUARED,
    JSS_COST_STEP
} JssCostShape;

typedef struct JssProblem {
    int job_count;
    int op_count;
    int choice_count;
    int machine_count;  /* the last is in no document if there are closing operations */
    int resource_count; /* numbered as the rows of jss_resources are; 0 if nothing needs any */
    int need_set_count;
    int need_count;
    int candidate_count;
    int roster_count;
    int item_count; /* of those that can keep a step waiting */
    int delivery_count;
    int flow_count;
    int step_count; /* facts included */
    int link_count;
    int hold_count;
    int stay_count;
    int downtime_count;
    int setup_count;
    int transport_count; /* machine_count squared, or 0 if transport_rules are searched */

    JssJob *jobs;
    JssOp *ops; /* and one more, where the last one's links end */
    JssChoice *choices;
    JssTerms *terms;              /* by operation */
    JssChoiceTerms *choice_terms; /* by choice */
    JssTime *stated_durations;    /* by choice, with own paces: that of its row */
    int32_t *order; /* the operations, each after all that it waits for; see sequence.h */
    JssMachine *machines;
    JssResource *resources;
    JssNeedSet *need_sets;
    JssNeed *needs;
    JssCandidate *candidates;
    JssRoster *rosters;
    int32_t
        *first_handovers; /* by operation, and one more: its room in a timetable. With handover. */
    JssItem *items;
    JssDelivery *deliveries;
    JssFlow *flows;
    int32_t *first_flows; /* by operation, and one more; only with material */
    JssFixedStay *fixed_stays;
    int32_t *users;
    JssLink *links;
    int32_t *holds;
    JssDowntime *downtimes;
    JssSetup *setups;       /* a matrix for each machine whose rules are dense enough */
    JssSetup *least_setups; /* by choice: no setup into it is shorter, and none is cheaper */
    JssTime *later_setups;  /* by choice: no setup into it from another choice is shorter */
    JssTime *transports;
    const int32_t *step_ops; /* by step of the routes; JSS_NONE for a fact. It is not packed. */

    JssChangeovers changeovers;
    JssSetup dearest_changeover; /* no other is longer, and none but a forbidden one costs more */
    JssSetup changeover_grain;   /* of which each one's duration and cost are multiples */
    JssValue ban_cost; /* of a forbidden one; as a rule more than any schedule's whole value */
    JssRows transport_rules; /* the document's rows, with machine numbers for names */

    JssFeatures features;
    bool allow_swaps;
    bool has_guesses; /* of who is on a running step; then its bounds are none of the shop */
    bool is_starved;  /* no order of the operations is known in which all find their material */
    JssTime earliest_start;
    JssTime horizon;      /* no schedule that starts everything as early as it can ends later */
    JssTime latest_floor; /* no operation need be held back to a later start; see schedule.h */

    /* See objective.h. */
    JssObjective objective;
    JssCostShape cost_shape;
    JssTime longest_move;    /* that a job pays for; 0 unless any has a move_rate */
    JssValue least_job_term; /* what finished jobs contribute to a maximum */
    JssValue base_value;     /* added to a value to give the objective as the user defines it */
    int64_t value_unit;      /* in ten-thousandths */
} JssProblem;

/* Validates the finished document, and refuses it if any schedule's value could overflow. */
JssProblem *jss_problem_build(const JssDocument *document);

/*
 * Finishes the document and tries to build its problem. What is refused is reported and taken out,
 * so that the later checks see the rest. Returns whether a problem can be built of what is left.
 */
bool jss_examine_document(JssDocument *document);

/*
 * For timing a stored run: every step is an operation and every row a choice, fixed or not. It has
 * no objective or setups.
 */
JssProblem *jss_problem_of_routes(const JssDocument *document);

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

/* The links into op, and out of it. */
static inline JssRange jss_predecessors(const JssProblem *problem, int op)
{
    return (JssRange){problem->ops[op].first_predecessor, problem->ops[op].first_successor};
}

static inline JssRange jss_successors(const JssProblem *problem, int op)
{
    return (JssRange){problem->ops[op].first_successor, problem->ops[op + 1].first_predecessor};
}

/* The same with the arcs from `previous` and to `next`, which come last. */
static inline int jss_in_count(const JssProblem *problem, int op)
{
    JssRange links = jss_predecessors(problem, op);

    return links.end - links.first + (problem->ops[op].previous != JSS_NONE);
}

static inline JssLink jss_link_in(const JssProblem *problem, int op, int index)
{
    JssRange links = jss_predecessors(problem, op);

    return links.first + index < links.end ? problem->links[links.first + index]
                                           : (JssLink){0, problem->ops[op].previous, true};
}

static inline int jss_out_count(const JssProblem *problem, int op)
{
    JssRange links = jss_successors(problem, op);

    return links.end - links.first + (problem->ops[op].next != JSS_NONE);
}

static inline JssLink jss_link_out(const JssProblem *problem, int op, int index)
{
    JssRange links = jss_successors(problem, op);

    return links.first + index < links.end ? problem->links[links.first + index]
                                           : (JssLink){0, problem->ops[op].next, true};
}

/* Whether one operation comes after another in the route of their job, directly or not. */
bool jss_leads_to(JssHost *host, const JssProblem *problem, int op, int later);

/* A new array with the problem's order. */
int32_t *jss_copy_order(JssHost *host, const JssProblem *problem);

/* Whether the order on the machines may be too little to tell the times of a valid schedule. */
static inline bool jss_has_floors(const JssProblem *problem)
{
    return jss_has(problem, JSS_HAS_MAX_WAITS) ||
           (jss_has(problem, JSS_HAS_STATIONS) && jss_has(problem, JSS_HAS_OWN_SETUPS));
}

static inline bool jss_ends_job(const JssProblem *problem, int op)
{
    return problem->ops[op].next == JSS_NONE && problem->jobs[problem->ops[op].job].last_op == op;
}

/* Whether it is no station: its operations or its loads follow one another, with changeovers. */
static inline bool jss_takes_turns(const JssMachine *machine)
{
    return machine->kind == JSS_SINGLE || machine->kind == JSS_BATCH;
}

/* Open or not. */
static inline bool jss_is_on_station(const JssProblem *problem, int choice)
{
    return jss_has(problem, JSS_HAS_STATIONS | JSS_HAS_OPEN_STATIONS | JSS_HAS_BRANCHES) &&
           !jss_takes_turns(&problem->machines[problem->choices[choice].machine]);
}

static inline bool jss_is_batched(const JssProblem *problem, int choice)
{
    return jss_has(problem, JSS_HAS_BATCHES) &&
           problem->machines[problem->choices[choice].machine].kind == JSS_BATCH;
}

static inline bool jss_is_elastic(const JssProblem *problem, int choice)
{
    return jss_has(problem, JSS_HAS_TEAMS) && problem->choice_terms[choice].is_elastic;
}

static inline const JssNeedSet *jss_need_set(const JssProblem *problem, int choice)
{
    return &problem->need_sets[problem->choice_terms[choice].need_set];
}

/* The number of the candidate that a team has for the need. */
static inline int jss_pick(const JssNeed *need, JssTeamCode team)
{
    return need->candidates.first + (int)(team >> need->shift & (((int64_t)1 << need->width) - 1));
}

static inline JssTeamCode jss_with_pick(const JssNeed *need, JssTeamCode team, int candidate)
{
    return team + (candidate - jss_pick(need, team)) * ((int64_t)1 << need->shift);
}

/* NULL if the candidate is on none. */
static inline const JssRoster *jss_roster_of(const JssProblem *problem, int candidate)
{
    int roster = problem->candidates[candidate].roster;

    return roster == JSS_NONE ? NULL : &problem->rosters[roster];
}

/* Whether a team's pick is too little to say what is taken of the roster when. */
static inline bool jss_binds(const JssRoster *roster)
{
    return roster->hands_over || roster->during == JSS_IN_START;
}

/* NULL if the resource is no member. */
static inline const JssCandidate *jss_find_member(const JssProblem *problem,
                                                  const JssRoster *roster, int resource)
{
    for (int i = roster->members.first; i < roster->members.end; i++)
        if (problem->candidates[i].resource == resource)
            return &problem->candidates[i];
    return NULL;
}

/* Whether no more of it can be bought. */
static inline bool jss_is_scarce(const JssProblem *problem, int item)
{
    return problem->items[item].bought_from == JSS_NEVER;
}

static inline JssRange jss_flows_of(const JssProblem *problem, int op)
{
    return jss_has(problem, JSS_HAS_MATERIAL)
               ? (JssRange){problem->first_flows[op], problem->first_flows[op + 1]}
               : (JssRange){0, 0};
}

/* Whether one operation gives an item that another takes. */
bool jss_feeds(const JssProblem *problem, int giver, int taker);

static inline JssTime jss_shortest_duration(const JssProblem *problem, int op)
{
    JssTime shortest = JSS_NEVER;

    for (int c = problem->ops[op].first_choice; c < problem->ops[op].end_choice; c++)
        shortest = jss_min(shortest, problem->choices[c].duration);
    return shortest;
}

/* Its row of jss_operations, unless it is a closing operation's. */
static inline const JssOperationRow *jss_choice_row(const JssDocument *document,
                                                    const JssProblem *problem, int choice)
{
    return &document->tables[JSS_OPERATIONS].operations[problem->choices[choice].row];
}

/* A row of jss_operations that has the job and the step of an operation, unless it is closing. */
static inline const JssOperationRow *jss_op_row(const JssDocument *document,
                                                const JssProblem *problem, int op)
{
    return jss_choice_row(document, problem, problem->ops[op].first_choice);
}

static inline bool jss_is_closing(const JssProblem *problem, int op)
{
    return problem->choices[problem->ops[op].first_choice].row == JSS_NONE;
}

/* Whether the operation can be too late. */
static inline bool jss_has_limit(const JssProblem *problem, int op)
{
    const JssTerms *terms = &problem->terms[op];

    return jss_min(terms->max_wait, jss_min(terms->latest_start, terms->deadline)) < JSS_NEVER;
}

static inline JssCalendar jss_calendar_of(const JssProblem *problem, int machine)
{
    JssRange range = problem->machines[machine].downtimes;

    return (JssCalendar){problem->downtimes + range.first, range.end - range.first, false};
}

/* The times at which what needs the resource pauses. */
static inline JssCalendar jss_absences_of(const JssProblem *problem, int resource)
{
    JssRange range = problem->resources[resource].absences;

    return (JssCalendar){problem->downtimes + range.first, range.end - range.first, false};
}

static inline JssCalendar jss_roster_absences(const JssProblem *problem, const JssRoster *roster)
{
    return (JssCalendar){problem->downtimes + roster->absences.first,
                         roster->absences.end - roster->absences.first, false};
}

/* The calendar for the choice's work. */
static inline JssCalendar jss_work_calendar(const JssProblem *problem, int choice)
{
    JssCalendar calendar = jss_calendar_of(problem, problem->choices[choice].machine);

    calendar.is_strict =
        jss_has(problem, JSS_HAS_UNBROKEN_WORK) && problem->choice_terms[choice].is_unbroken;
    return calendar;
}

/* Whether the job keeps the choice's machine until its next step starts. */
static inline bool jss_holds_machine(const JssProblem *problem, const JssChoice *choice)
{
    return problem->machines[choice->machine].blocking && problem->ops[choice->op].next != JSS_NONE;
}

static inline bool jss_has_changeover_rules(const JssProblem *problem)
{
    return problem->changeovers.setups.count + problem->changeovers.rules.count > 0;
}

static inline bool jss_is_forbidden(const JssProblem *problem, JssSetup setup)
{
    return setup.cost >= problem->ban_cost;
}

JssSetup jss_unusual_setup(const JssProblem *problem, int from, int to);

/*
 * The setup between two choices of one machine; from may be the machine's `initial`. It is the
 * changeover plus the own setup and cost of `to`.
 */
static inline JssSetup jss_setup(const JssProblem *problem, int from, int to)
{
    const JssChoice *choices = problem->choices;

    JSS_ASSERT(choices[from].machine == choices[to].machine && to < problem->choice_count);
    if (JSS_UNLIKELY(choices[to].setup_column < 0))
        return jss_unusual_setup(problem, from, to);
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
