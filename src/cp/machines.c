/*
 * The order on each machine. Of two operations one runs first, and the other waits for the shortest
 * setup between them by any detour. Only where that is too short, or changeovers cost, do Booleans
 * also say which operation comes right before which; and where changeovers take a resource. On a
 * batch machine two may also run together, and only the shortest setups count.
 */
#include "cp/parts.h"

#define EDGE_FINDING_FEATURES JSS_FACTORY_FEATURES

/* "`to` starts at least `lag` after `from`", and the literal that stands for it. */
typedef struct Wait {
    JssPoint from;
    JssTime lag;
    int to;
    int pauses;
    JssLiteral literal;
} Wait;

typedef struct Lane {
    int32_t *choices; /* those in play: free ones, then the others in order, then the initial one */
    int count;        /* without the initial one */
    int free_count;
    JssTime *lags;      /* between them; NULL if they are taken to be the setups */
    JssLiteral *orders; /* between them; NULL without successions */
} Lane;

typedef struct Orderer {
    JssModel *model;
    const JssProblem *problem;
    JssSolver *solver;
    Lane *lanes;
    int32_t *places;      /* by choice: in its lane */
    Wait (*recent)[2];    /* by operation: its last waits for and of another, to use again */
    int32_t *setup_costs; /* by operation: a view */
} Orderer;

static size_t cell(const Lane *lane, int from, int to)
{
    return (size_t)from * (size_t)lane->count + (size_t)to;
}

static void list_lane(const Orderer *orderer, int m, Lane *lane)
{
    const JssModel *model = orderer->model;
    const JssProblem *problem = orderer->problem;
    const JssSchedule *schedule = model->search->schedule;
    JssRange users = problem->machines[m].users;

    lane->choices = JSS_NEW(model->search->host, int32_t, users.end - users.first + 1);
    for (int u = users.first; u < users.end; u++)
        if (jss_model_frees(model, problem->choices[problem->users[u]].op))
            lane->choices[lane->count++] = problem->users[u];
    lane->free_count = lane->count;
    for (int at = 0; model->is_free && at < schedule->queue_lengths[m]; at++)
        if (!model->is_free[jss_queue(schedule, m)[at]])
            lane->choices[lane->count++] = schedule->timetable.choice[jss_queue(schedule, m)[at]];
    lane->choices[lane->count] = problem->machines[m].initial;
    for (int i = 0; i < lane->count; i++)
        orderer->places[lane->choices[i]] = i;
}

static JssTime setup_between(const Orderer *orderer, const Lane *lane, int from, int to)
{
    return jss_has(orderer->problem, JSS_HAS_SETUP_TIMES)
               ? jss_setup(orderer->problem, lane->choices[from], lane->choices[to]).duration
               : 0;
}

static JssTime lag_between(const Orderer *orderer, const Lane *lane, int from, int to)
{
    return lane->lags ? lane->lags[cell(lane, from, to)] : setup_between(orderer, lane, from, to);
}

/* A setup for a job's next step is over before the job counts as having left. */
static bool stays(const JssProblem *problem, int from, int to)
{
    const JssChoice *choice = &problem->choices[from];

    return choice->op != JSS_NONE && jss_holds_machine(problem, choice) &&
           problem->ops[choice->op].next == problem->choices[to].op;
}

/* Finds the shortest detours (Floyd and Warshall). Returns whether any is shorter than a setup. */
static bool find_lags(const Orderer *orderer, Lane *lane)
{
    const JssProblem *problem = orderer->problem;
    JssHost *host = orderer->model->search->host;
    JssTime *lags = JSS_NEW(host, JssTime, cell(lane, lane->count + 1, 0));
    bool has_shortcut = false;

    for (int from = 0; from <= lane->count; from++)
        for (int to = 0; to < lane->count; to++) {
            JssTime setup = setup_between(orderer, lane, from, to);

            lags[cell(lane, from, to)] =
                stays(problem, lane->choices[from], lane->choices[to]) ? 0 : setup;
            has_shortcut |= lags[cell(lane, from, to)] < setup;
            jss_work(host, 2);
        }
    for (int via = 0; via < lane->count; via++)
        for (int from = 0; from <= lane->count; from++) {
            JssTime lead =
                lags[cell(lane, from, via)] + problem->choices[lane->choices[via]].duration;

            for (int to = 0; to < lane->count && from != via; to++)
                if (to != from && lead + lags[cell(lane, via, to)] < lags[cell(lane, from, to)]) {
                    lags[cell(lane, from, to)] = lead + lags[cell(lane, via, to)];
                    has_shortcut = true;
                }
            jss_work(host, 1 + lane->count / 4);
        }
    lane->lags = lags;
    return has_shortcut;
}

static Wait wait_between(const Orderer *orderer, int from, int to, JssTime lag)
{
    const JssProblem *problem = orderer->problem;
    int opener = jss_opener(problem, from, problem->choices[to].op);
    JssPoint leave = orderer->model->ends[problem->choices[from].op];

    if (opener != JSS_NONE)
        leave = (JssPoint){orderer->model->starts[opener], 0};
    return (Wait){leave, lag, problem->choices[to].op,
                  lag > 0 ? jss_pauses(problem, to, JSS_PAUSE_SETUP) : JSS_NONE, JSS_FALSE};
}

static void impose(const Orderer *orderer, JssLiteral guard, Wait wait)
{
    jss_model_wait(orderer->model, guard, wait.from, wait.lag, wait.to, wait.pauses);
    if (jss_has_setup_views(orderer->model, wait.to))
        jss_solver_edge(orderer->solver, guard, wait.from.view,
                        orderer->model->setups[wait.to].start, wait.from.offset, JSS_NONE);
}

static bool can_hold(const Orderer *orderer, Wait wait)
{
    return jss_solver_least(orderer->solver, wait.from.view) + wait.from.offset + wait.lag <=
           jss_solver_most(orderer->solver, orderer->model->starts[wait.to]);
}

static bool is_certain(const Orderer *orderer, Wait wait)
{
    return wait.pauses == JSS_NONE &&
           jss_solver_most(orderer->solver, wait.from.view) + wait.from.offset + wait.lag <
               jss_solver_least(orderer->solver, orderer->model->setups[wait.to].start);
}

/* Two operations with several machines in common share the literal if the wait is the same. */
static JssLiteral literal_for(const Orderer *orderer, Wait wait, Wait *recent)
{
    if (recent->literal != JSS_TRUE && recent->to == wait.to && recent->lag == wait.lag &&
        recent->from.view == wait.from.view && recent->from.offset == wait.from.offset &&
        recent->pauses == wait.pauses && !jss_has(orderer->problem, JSS_HAS_ZERO_DURATIONS))
        return recent->literal;
    wait.literal = jss_solver_boolean(orderer->solver);
    impose(orderer, wait.literal, wait);
    *recent = wait;
    return wait.literal;
}

/* That two choices are in one load. */
static JssLiteral share_load(const Orderer *orderer, int a, int b)
{
    const JssProblem *problem = orderer->problem;
    JssModel *model = orderer->model;
    int ops[] = {problem->choices[a].op, problem->choices[b].op};

    if (!jss_is_batched(problem, a) || problem->choices[a].family != problem->choices[b].family ||
        (int64_t)problem->choice_terms[a].size + problem->choice_terms[b].size >
            problem->machines[problem->choices[a].machine].capacity)
        return JSS_FALSE;

    JssLiteral together = jss_solver_boolean(orderer->solver);

    jss_model_note(model, (JssModelFact){together, a, b, JSS_RUN_TOGETHER});
    for (int side = 0; side < 2; side++) {
        JssPoint end = model->ends[ops[side]];
        JssPoint other_end = model->ends[ops[1 - side]];

        jss_model_wait(model, together, (JssPoint){model->starts[ops[side]], 0}, 0, ops[1 - side],
                       JSS_NONE);
        jss_solver_edge(orderer->solver, together, end.view, other_end.view,
                        end.offset - other_end.offset, JSS_NONE);
    }
    return together;
}

/* Sets the literals for "a runs before b" and the reverse. Returns false if they need no facts. */
static bool order_pair(const Orderer *orderer, const Lane *lane, int a, int b, JssLiteral orders[2])
{
    const JssProblem *problem = orderer->problem;
    const JssLiteral *chosen = orderer->model->chosen;
    int ops[] = {problem->choices[a].op, problem->choices[b].op};
    int places[] = {orderer->places[a], orderer->places[b]};
    Wait waits[] = {wait_between(orderer, a, b, lag_between(orderer, lane, places[0], places[1])),
                    wait_between(orderer, b, a, lag_between(orderer, lane, places[1], places[0]))};
    bool is_open[2];

    for (int side = 0; side < 2; side++) {
        orders[side] = JSS_TRUE;
        orders[1 - side] = JSS_FALSE;
        if (is_certain(orderer, waits[side]))
            return false;
        is_open[side] =
            can_hold(orderer, waits[side]) &&
            !jss_leads_to(orderer->model->search->host, problem, ops[1 - side], ops[side]);
    }

    JssLiteral together = share_load(orderer, a, b);
    bool is_sure = chosen[a] == JSS_TRUE && chosen[b] == JSS_TRUE && together == JSS_FALSE;

    for (int side = 0; side < 2; side++) {
        if (!is_open[side]) {
            orders[side] = JSS_FALSE;
        } else if (!is_sure) {
            orders[side] = literal_for(orderer, waits[side], &orderer->recent[ops[1]][side]);
        } else {
            orders[side] = !is_open[1 - side] ? JSS_TRUE
                           : side == 0        ? jss_solver_boolean(orderer->solver)
                                              : jss_not(orders[0]);
            impose(orderer, orders[side], waits[side]);
        }
    }
    if (!is_sure || !(is_open[0] && is_open[1]))
        JSS_CLAUSE(orderer->solver, jss_not(chosen[a]), jss_not(chosen[b]), orders[0], orders[1],
                   together);
    return true;
}

/* Orders a free choice with those after it in its lane. */
static void order_choice(const Orderer *orderer, int a)
{
    const JssProblem *problem = orderer->problem;
    const Lane *lane = &orderer->lanes[problem->choices[a].machine];
    int place = orderer->places[a];

    for (int other = place + 1; other < lane->count; other++) {
        int b = lane->choices[other];
        JssLiteral orders[2];

        if (order_pair(orderer, lane, a, b, orders)) {
            jss_model_note(orderer->model, (JssModelFact){orders[0], a, b, JSS_RUNS_BEFORE});
            jss_model_note(orderer->model, (JssModelFact){orders[1], b, a, JSS_RUNS_BEFORE});
        }
        if (lane->orders) {
            lane->orders[cell(lane, place, other)] = orders[0];
            lane->orders[cell(lane, other, place)] = orders[1];
        }
        jss_work(orderer->model->search->host, 8);
    }
}

/* If `guard` holds, the choice waits for a setup from its machine's initial state. */
static void wait_for_machine(const Orderer *orderer, JssLiteral guard, int choice, JssTime setup)
{
    const JssProblem *problem = orderer->problem;
    const JssChoice *way = &problem->choices[choice];
    JssPoint start = {orderer->model->starts[way->op], 0};
    JssTime ready = jss_setup_end(orderer->model->search->host, problem, way->machine,
                                  problem->machines[way->machine].free_from, setup);

    JSS_CLAUSE(orderer->solver, jss_not(guard), jss_not(jss_model_by(problem, start, ready - 1)));
}

/* If `guard` holds, the choice is its machine's first, and is set up once the holds have left. */
static void wait_for_holds(const Orderer *orderer, JssLiteral guard, int choice, JssTime setup)
{
    const JssProblem *problem = orderer->problem;
    const JssMachine *machine = &problem->machines[problem->choices[choice].machine];
    int op = problem->choices[choice].op;

    for (int i = machine->holds.first; i < machine->holds.end && setup > 0; i++) {
        if (!jss_waits_for_hold(problem, machine, i, op, setup))
            continue;
        if (problem->holds[i] == op)
            JSS_CLAUSE(orderer->solver, jss_not(guard));
        else
            jss_model_wait(orderer->model, guard,
                           (JssPoint){orderer->model->starts[problem->holds[i]], 0}, setup, op,
                           jss_pauses(problem, choice, JSS_PAUSE_SETUP));
    }
}

static void start_station(const Orderer *orderer, JssRange users)
{
    for (int u = users.first; u < users.end; u++) {
        int choice = orderer->problem->users[u];

        wait_for_machine(orderer, orderer->model->chosen[choice], choice,
                         orderer->problem->choice_terms[choice].own.duration);
    }
}

static void start_lane(const Orderer *orderer, int m, const Lane *lane)
{
    JssModel *model = orderer->model;
    const JssProblem *problem = orderer->problem;
    JssRange holds = problem->machines[m].holds;

    for (int i = 0; i < lane->count; i++) {
        int choice = lane->choices[i];
        int op = problem->choices[choice].op;

        if (i > lane->free_count) {
            impose(orderer, JSS_TRUE,
                   wait_between(orderer, lane->choices[i - 1], choice,
                                setup_between(orderer, lane, i - 1, i)));
            continue;
        }
        wait_for_machine(orderer, model->chosen[choice], choice,
                         lag_between(orderer, lane, lane->count, i));
        for (int hold = holds.first; hold < holds.end; hold++)
            if (problem->holds[hold] != op)
                impose(
                    orderer, model->chosen[choice],
                    (Wait){{model->starts[problem->holds[hold]], 0}, 0, op, JSS_NONE, JSS_FALSE});
    }
}

static JssLiteral add_succession(const Orderer *orderer, const Lane *lane, int from, int to)
{
    JssModel *model = orderer->model;
    int a = lane->choices[from];
    int b = lane->choices[to];
    JssSetup setup = jss_setup(orderer->problem, a, b);
    JssValue cost = setup.cost - orderer->problem->choice_terms[b].own.cost;
    JssLiteral follows = jss_solver_boolean(orderer->solver);

    jss_model_note(model, (JssModelFact){follows, a, b, JSS_RUNS_RIGHT_BEFORE});
    JSS_CLAUSE(orderer->solver, jss_not(follows), model->chosen[b]);
    if (setup.duration > orderer->problem->choice_terms[b].own.duration)
        jss_model_setup(model, follows, b, setup.duration);
    if (cost > 0)
        JSS_CLAUSE(orderer->solver, jss_not(follows),
                   jss_at_least(orderer->setup_costs[orderer->problem->choices[b].op], cost));
    if (from == lane->count) {
        wait_for_machine(orderer, follows, b, setup.duration);
        wait_for_holds(orderer, follows, b, setup.duration);
        return follows;
    }
    JSS_CLAUSE(orderer->solver, jss_not(follows), model->chosen[a]);
    JSS_CLAUSE(orderer->solver, jss_not(follows), lane->orders[cell(lane, from, to)]);
    if (setup.duration > lag_between(orderer, lane, from, to))
        impose(orderer, follows, wait_between(orderer, a, b, setup.duration));
    return follows;
}

static bool may_succeed(const Orderer *orderer, const Lane *lane, int from, int to)
{
    const JssProblem *problem = orderer->problem;
    int b = lane->choices[to];
    int a = from == lane->count ? problem->machines[problem->choices[b].machine].initial
                                : lane->choices[from];

    return (from == lane->count ||
            (from != to && lane->orders[cell(lane, from, to)] != JSS_FALSE)) &&
           !jss_is_forbidden(problem, jss_setup(problem, a, b));
}

/* Each operation follows one that runs before it, or the initial state, and no two follow one. */
static void add_successions(const Orderer *orderer, const Lane *lane)
{
    JssModel *model = orderer->model;
    JssLiteral *clause = JSS_NEW(model->search->host, JssLiteral, lane->count + 2);
    int32_t *followers = JSS_NEW(model->search->host, int32_t, lane->count + 1);

    for (int from = 0; from <= lane->count; from++)
        followers[from] = jss_solver_integer(orderer->solver, 0, lane->count);
    for (int to = 0; to < lane->count; to++) {
        int count = 0;

        for (int from = 0; from <= lane->count; from++)
            if (may_succeed(orderer, lane, from, to)) {
                clause[count] = add_succession(orderer, lane, from, to);
                jss_model_select(model, clause[count++], followers[from], to);
            }
        clause[count++] = jss_not(model->chosen[lane->choices[to]]);
        jss_solver_clause(orderer->solver, clause, count);
    }
}

static void add_setup_costs(const Orderer *orderer)
{
    const JssProblem *problem = orderer->problem;
    JssValue most = problem->dearest_changeover.cost;

    for (int op = 0; op < problem->op_count; op++) {
        JssValue least = most;

        for (int c = problem->ops[op].first_choice; c < problem->ops[op].end_choice; c++)
            least =
                jss_min(least, problem->least_setups[c].cost - problem->choice_terms[c].own.cost);
        orderer->setup_costs[op] = jss_solver_integer(orderer->solver, least, most);
        jss_solver_cost(orderer->solver, orderer->setup_costs[op], jss_linear_curve(0, 1));
    }
}

static void add_resource(const Orderer *orderer, const Lane *lane)
{
    JssModel *model = orderer->model;
    JssTask *tasks = JSS_NEW(model->search->host, JssTask, lane->count);
    int count = 0;

    for (int i = 0; i < lane->count; i++) {
        const JssChoice *choice = &orderer->problem->choices[lane->choices[i]];

        if (model->chosen[lane->choices[i]] == JSS_TRUE && choice->duration > 0)
            tasks[count++] = (JssTask){model->starts[choice->op], choice->duration};
    }
    jss_solver_exclusive(orderer->solver, tasks, count);
}

static bool has_staffed_changeover(const Orderer *orderer, const Lane *lane)
{
    const JssProblem *problem = orderer->problem;

    for (int to = 0; to < lane->count; to++)
        for (int from = 0;
             from <= lane->count &&
             jss_has_setup_views(orderer->model, problem->choices[lane->choices[to]].op);
             from++) {
            jss_work(orderer->model->search->host, 2);
            if (from != to && setup_between(orderer, lane, from, to) >
                                  problem->choice_terms[lane->choices[to]].own.duration)
                return true;
        }
    return false;
}

/* Finds the lags, and says whether orders alone are too little. */
static bool needs_successions(const Orderer *orderer, const JssMachine *machine, Lane *lane)
{
    const JssProblem *problem = orderer->problem;

    return ((jss_has(problem, JSS_HAS_SETUP_TIMES) &&
             (find_lags(orderer, lane) || !jss_range_is_empty(machine->holds) ||
              has_staffed_changeover(orderer, lane))) ||
            jss_has(problem, JSS_HAS_SETUP_COSTS)) &&
           machine->kind == JSS_SINGLE;
}

void jss_model_machines(JssModel *model)
{
    JssHost *host = model->search->host;
    const JssProblem *problem = model->problem;
    JssMark mark = jss_mark(host);
    Orderer orderer = {.model = model, .problem = problem, .solver = model->solver};

    orderer.lanes = JSS_NEW(host, Lane, problem->machine_count);
    orderer.places = JSS_NEW(host, int32_t, problem->choice_count);
    orderer.recent = jss_alloc(host, (size_t)problem->op_count, sizeof *orderer.recent);
    orderer.setup_costs = JSS_NEW(host, int32_t, problem->op_count);
    if (model->is_free == NULL && jss_has(problem, JSS_HAS_SETUP_COSTS))
        add_setup_costs(&orderer);
    for (int m = 0; m < problem->machine_count; m++) {
        Lane *lane = &orderer.lanes[m];

        if (!jss_takes_turns(&problem->machines[m])) {
            start_station(&orderer, problem->machines[m].users);
            continue;
        }
        list_lane(&orderer, m, lane);
        if (model->is_free == NULL && needs_successions(&orderer, &problem->machines[m], lane))
            lane->orders = JSS_NEW(host, JssLiteral, cell(lane, lane->count, 0));
        start_lane(&orderer, m, lane);
        if (model->is_free == NULL && jss_fits_list(problem, EDGE_FINDING_FEATURES) &&
            problem->machines[m].kind == JSS_SINGLE)
            add_resource(&orderer, lane);
    }

    /* The windows that follow from all this spare many pairs their Booleans. */
    if (jss_solver_settle(model->solver)) {
        for (int c = 0; c < problem->choice_count; c++)
            if (jss_model_frees(model, problem->choices[c].op) && !jss_is_on_station(problem, c))
                order_choice(&orderer, c);
        for (int m = 0; m < problem->machine_count; m++)
            if (orderer.lanes[m].orders)
                add_successions(&orderer, &orderer.lanes[m]);
    }
    jss_free_since(host, mark);
}
