/*
 * What operations take of stations, batch machines and resources. Two demands that can never be
 * there together also get Booleans for their order, which say more than any tick can.
 */
#include "base/sort.h"
#include "cp/parts.h"

#define MOST_ORDERED 200 /* demands on a pool; with more, none are */

typedef struct Claim {
    JssDemand demand;
    int32_t pool;
    int32_t choice; /* JSS_NONE for a fixed stay */
    bool is_solid;  /* it never pauses, and is never empty */
} Claim;

/* A Boolean for "the view is at or after the point". */
typedef struct Order {
    JssPoint from;
    int32_t to; /* 0 in an empty slot */
    JssLiteral literal;
} Order;

typedef struct Claimer {
    JssModel *model;
    JSS_ARRAY(Claim) claims;
    Order *orders; /* a hash table */
    size_t order_count;
} Claimer;

static void add_claim(Claimer *claimer, Claim claim, JssTime length)
{
    claim.is_solid = length > 0 && claim.demand.pauses == JSS_NONE;
    if (claim.demand.amount > 0)
        JSS_PUSH(claimer->model->search->host, claimer->claims, claim);
}

static void claim_takes(Claimer *claimer, const JssCpMode *mode, const int pauses[JSS_PHASE_COUNT])
{
    const JssModel *model = claimer->model;
    int op = model->problem->choices[mode->choice].op;
    JssPoint begin = {model->setups[op].start, 0};
    JssTeam team;

    jss_form_mode(&team, model->problem, mode);
    for (const JssTake *take = team.takes; take < team.takes + team.take_count; take++) {
        Claim claim = {.pool = take->pool, .choice = mode->choice};

        claim.demand = (JssDemand){begin, model->ends[op], mode->literal, take->held, JSS_NONE};
        if (team.work > 0 || jss_has_setup_views(model, op))
            add_claim(claimer, claim, team.work + team.own_setup);
        claim.demand = (JssDemand){begin,
                                   {model->setups[op].end, 0},
                                   mode->literal,
                                   take->amounts[JSS_SETUP],
                                   pauses[JSS_SETUP]};
        if (jss_has_setup_views(model, op))
            add_claim(claimer, claim, team.own_setup);
        claim.demand = (JssDemand){{model->starts[op], 0},
                                   model->ends[op],
                                   mode->literal,
                                   take->amounts[JSS_WORK],
                                   pauses[JSS_WORK]};
        if (team.work > 0)
            add_claim(claimer, claim, team.work);
    }
    jss_work(model->search->host, 8);
}

static void claim_for_choice(Claimer *claimer, int choice)
{
    const JssModel *model = claimer->model;
    const JssProblem *problem = model->problem;
    const JssChoice *way = &problem->choices[choice];

    if (problem->machines[way->machine].kind == JSS_STATION && !jss_has(problem, JSS_HAS_TEAMS))
        claim_takes(claimer, &(JssCpMode){model->chosen[choice], JSS_ANY_TEAM, choice},
                    (const int[]){JSS_NONE, JSS_NONE});
    if (jss_is_batched(problem, choice))
        add_claim(claimer,
                  (Claim){{{model->starts[way->op], 0},
                           model->ends[way->op],
                           model->chosen[choice],
                           problem->choice_terms[choice].size,
                           JSS_NONE},
                          way->machine,
                          choice,
                          false},
                  0);
    for (int i = model->modes_of[choice].first; i < model->modes_of[choice].end; i++) {
        const JssCpMode *mode = &model->modes.items[i];

        claim_takes(
            claimer, mode,
            (const int[]){[JSS_WORK] = jss_mode_pauses(model, mode, JSS_PAUSE_TEAM_END),
                          [JSS_SETUP] = jss_mode_pauses(model, mode, JSS_PAUSE_TEAM_SETUP)});
    }
}

static void claim_stays(Claimer *claimer, int pool, JssRange stays)
{
    const JssProblem *problem = claimer->model->problem;

    for (const JssFixedStay *stay = problem->fixed_stays + stays.first;
         stay < problem->fixed_stays + stays.end; stay++) {
        JssSpan span = {jss_max(0, stay->span.start - problem->earliest_start),
                        jss_min(stay->span.end, problem->horizon) - problem->earliest_start};

        if (span.start < span.end)
            add_claim(claimer,
                      (Claim){{{0, span.start}, {0, span.end}, JSS_TRUE, stay->size, JSS_NONE},
                              pool,
                              JSS_NONE,
                              false},
                      0);
    }
}

static Order *find_order(const Claimer *claimer, const Claim *first, const Claim *second)
{
    JssPoint from = first->demand.end;
    int to = second->demand.start.view;

    for (size_t at = jss_mix((uint64_t)from.view << 32 | (uint64_t)to);; at++) {
        Order *order = &claimer->orders[at % claimer->order_count];

        if (order->to == 0 ||
            (order->to == to && order->from.view == from.view && order->from.offset == from.offset))
            return order;
    }
}

/* `literal` is the one to use, or JSS_TRUE for a new Boolean, unless the order has one. */
static JssLiteral order_of(const Claimer *claimer, const Claim *first, const Claim *second,
                           JssLiteral literal)
{
    JssModel *model = claimer->model;
    const JssChoice *choices = model->problem->choices;
    Order *order = find_order(claimer, first, second);

    if (order->to != 0)
        return order->literal;
    *order = (Order){first->demand.end, second->demand.start.view,
                     literal == JSS_TRUE ? jss_solver_boolean(model->solver) : literal};
    jss_solver_edge(model->solver, order->literal, order->from.view, order->to, order->from.offset,
                    JSS_NONE);
    JSS_PUSH(model->search->host, model->priorities,
             (JssPriority){order->literal, choices[first->choice].op, choices[second->choice].op});
    return order->literal;
}

/* Whether the two exclude each other, and neither their routes nor their machine say so. */
static bool are_rivals(const JssModel *model, const Claim *a, const Claim *b, int64_t capacity)
{
    if (!a->is_solid || !b->is_solid || a->demand.amount + b->demand.amount <= capacity)
        return false;

    const JssProblem *problem = model->problem;
    const JssChoice *first = &problem->choices[a->choice];
    const JssChoice *second = &problem->choices[b->choice];

    return first->op != second->op &&
           (first->machine != second->machine || jss_is_on_station(problem, a->choice)) &&
           !jss_leads_to(model->search->host, problem, first->op, second->op);
}

/* Orders the rivals, or without a table just counts them. */
static size_t order_rivals(const Claimer *claimer, const int32_t *numbers, int count,
                           int64_t capacity)
{
    JssModel *model = claimer->model;
    size_t pair_count = 0;

    for (int i = 0; i < count && count <= MOST_ORDERED; i++)
        for (int j = i + 1; j < count; j++) {
            const Claim *a = &claimer->claims.items[numbers[i]];
            const Claim *b = &claimer->claims.items[numbers[j]];

            jss_work(model->search->host, 2);
            if (!are_rivals(model, a, b, capacity))
                continue;
            pair_count++;
            if (claimer->orders == NULL)
                continue;

            bool is_sure = a->demand.present == JSS_TRUE && b->demand.present == JSS_TRUE;
            JssLiteral before = order_of(claimer, a, b, JSS_TRUE);
            JssLiteral after = order_of(claimer, b, a, is_sure ? jss_not(before) : JSS_TRUE);

            if (after != jss_not(before))
                JSS_CLAUSE(model->solver, jss_not(a->demand.present), jss_not(b->demand.present),
                           before, after);
        }
    return pair_count;
}

static void add_pool(const Claimer *claimer, const int32_t *numbers, int count, int64_t capacity)
{
    JssDemand *demands = JSS_NEW(claimer->model->search->host, JssDemand, count);

    for (int i = 0; i < count; i++)
        demands[i] = claimer->claims.items[numbers[i]].demand;
    jss_solver_cumulative(claimer->model->solver, demands, count, capacity);
}

static void add_pools(Claimer *claimer)
{
    JssHost *host = claimer->model->search->host;
    const JssProblem *problem = claimer->model->problem;
    int count = claimer->claims.count;
    int32_t *numbers = jss_identity(host, count);
    int64_t *pools = JSS_NEW(host, int64_t, count);
    size_t pair_count = 0;

    for (int i = 0; i < count; i++)
        pools[i] = claimer->claims.items[i].pool;
    jss_sort_by_key(host, numbers, count, pools);
    for (int pass = 0; pass < 2; pass++) {
        for (int first = 0, end = 0; first < count; first = end) {
            int pool = (int)pools[numbers[first]];
            int64_t capacity = jss_pool_capacity(problem, pool);

            while (end < count && pools[numbers[end]] == pool)
                end++;
            pair_count += order_rivals(claimer, numbers + first, end - first, capacity);
            if (pass == 0)
                add_pool(claimer, numbers + first, end - first, capacity);
        }
        claimer->order_count = 3 * pair_count + 1;
        claimer->orders = pass == 0 ? JSS_NEW(host, Order, claimer->order_count) : NULL;
    }
}

void jss_model_demands(JssModel *model)
{
    JssHost *host = model->search->host;
    const JssProblem *problem = model->problem;
    JssMark mark = jss_mark(host);
    Claimer claimer = {.model = model, .claims.items = JSS_NEW(host, Claim, 0)};

    for (int c = 0; c < problem->choice_count; c++)
        claim_for_choice(&claimer, c);
    for (int m = 0; m < problem->machine_count; m++)
        if (problem->machines[m].kind == JSS_STATION)
            claim_stays(&claimer, m, problem->machines[m].stays);
    for (int r = 0; r < problem->resource_count; r++)
        claim_stays(&claimer, jss_pool_of(problem, r), problem->resources[r].shortages);
    add_pools(&claimer);
    jss_free_since(host, mark);
}
