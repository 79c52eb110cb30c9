#include "search/order/order.h"

#include "base/array.h"
#include "schedule/team.h"

typedef enum State {
    UNSEEN,
    WAITING,
    LISTED
} State;

typedef struct Orderer {
    JssHost *host;
    const JssProblem *problem;
    const JssTimetable *timetable;
    int32_t *queues;
    int32_t *lengths;
    int32_t *leaders; /* by operation: the first of its turn */
    uint8_t *states;  /* by leader */
    JSS_ARRAY(int32_t) stack;
} Orderer;

/* Returns false on a cycle. */
static bool await(Orderer *orderer, int op)
{
    if (op == JSS_NONE)
        return true;
    if (orderer->states[orderer->leaders[op]] == UNSEEN)
        JSS_PUSH(orderer->host, orderer->stack, orderer->leaders[op]);
    jss_work(orderer->host, 1);
    return orderer->states[orderer->leaders[op]] != WAITING;
}

/* `previous` is the last operation of the turn before op's, or JSS_NONE. */
static bool await_causes(Orderer *orderer, int op, int previous)
{
    const JssProblem *problem = orderer->problem;
    const JssTimetable *timetable = orderer->timetable;
    const JssMachine *machine = &problem->machines[problem->choices[timetable->choice[op]].machine];
    bool is_acyclic = true;

    for (int i = 0; i < jss_in_count(problem, op); i++)
        is_acyclic &= await(orderer, jss_link_in(problem, op, i).op);
    if (!jss_takes_turns(machine))
        return is_acyclic;
    if (previous != JSS_NONE)
        return is_acyclic && await(orderer, previous) &&
               await(orderer, jss_opener(problem, timetable->choice[previous], op));
    for (int i = machine->holds.first; i < machine->holds.end; i++)
        is_acyclic &= problem->holds[i] == op || await(orderer, problem->holds[i]);
    return is_acyclic;
}

/* A turn is seen once before all that it waits for is listed, and once after. */
static bool visit(Orderer *orderer, JssDecision **next)
{
    const JssTimetable *timetable = orderer->timetable;
    int leader = orderer->stack.items[orderer->stack.count - 1];
    int machine = orderer->problem->choices[timetable->choice[leader]].machine;
    const int32_t *queue = orderer->queues + orderer->problem->machines[machine].users.first;
    int first = timetable->position[leader];
    State state = orderer->states[leader];

    orderer->states[leader] = state == UNSEEN ? WAITING : LISTED;
    orderer->stack.count -= state != UNSEEN;
    for (int at = first;
         state != LISTED && at < orderer->lengths[machine] && orderer->leaders[queue[at]] == leader;
         at++) {
        int op = queue[at];

        if (state == WAITING)
            *(*next)++ = (JssDecision){
                timetable->teams
                    ? timetable->teams[op]
                    : jss_need_set(orderer->problem, timetable->choice[op])->first_team,
                timetable->choice[op], at > first};
        else if (!await_causes(orderer, op, first > 0 ? queue[first - 1] : JSS_NONE))
            return false;
    }
    return true;
}

/* A step that gives in no time has to be listed before those that take it in that tick. */
static const JssProblem *with_pegs(JssHost *host, const JssProblem *problem,
                                   const JssTimetable *timetable)
{
    for (const JssFlow *flow = problem->flows; flow < problem->flows + problem->flow_count; flow++)
        if (flow->gives > 0 &&
            jss_span(timetable, flow->op).start == jss_span(timetable, flow->op).end) {
            const JssProblem *pegged = jss_peg_as_timed(host, problem, timetable);

            return pegged ? pegged : problem;
        }
    return problem;
}

bool jss_order_of(JssHost *host, const JssProblem *problem, const JssTimetable *timetable,
                  JssDecision *order)
{
    JssMark mark = jss_mark(host);

    problem = with_pegs(host, problem, timetable);

    Orderer orderer = {.host = host, .problem = problem, .timetable = timetable};
    const int32_t *ops = jss_ops_by_start(host, problem, timetable);
    bool is_acyclic = true;

    orderer.queues = JSS_NEW(host, int32_t, problem->choice_count);
    orderer.lengths = JSS_NEW(host, int32_t, problem->machine_count);
    orderer.leaders = JSS_NEW(host, int32_t, problem->op_count);
    orderer.states = JSS_NEW(host, uint8_t, problem->op_count);
    orderer.stack.items = JSS_NEW(host, int32_t, 0);
    jss_list_queues(host, problem, timetable, orderer.queues, orderer.lengths);
    for (int m = 0; m < problem->machine_count; m++) {
        const int32_t *queue = orderer.queues + problem->machines[m].users.first;

        for (int at = 0; at < orderer.lengths[m]; at++, jss_work(host, 1)) {
            int op = queue[at];

            orderer.leaders[op] =
                at > 0 && problem->machines[m].kind == JSS_BATCH &&
                        jss_span(timetable, queue[at - 1]).start == jss_span(timetable, op).start
                    ? orderer.leaders[queue[at - 1]]
                    : op;
        }
    }
    for (int at = 0; at < problem->op_count && is_acyclic; at++)
        for (await(&orderer, ops[at]); orderer.stack.count > 0 && is_acyclic;)
            is_acyclic = visit(&orderer, &order);
    jss_free_since(host, mark);
    return is_acyclic;
}
