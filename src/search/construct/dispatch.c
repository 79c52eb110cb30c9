/* An event-driven run through the shop, with a heap of waiting operations at each machine. */
#include "search/construct/dispatch.h"

#include "base/heap.h"
#include "search/construct/allotment.h"
#include "search/construct/builder.h"
#include "search/construct/mending.h"
#include "search/construct/pegged.h"
#include "search/construct/rules.h"

/* Of a long queue only the head is ranked afresh, so that a pass costs about this much at most. */
#define RANKINGS_PER_PASS 3000000
#define LEAST_RANKINGS_PER_DECISION 16

/* For a schedule that breaks a limit, while there is none that does not, and once there is. */
#define FIRST_MENDING_ROUNDS 12
#define MENDING_ROUNDS 2

#define ALLOTMENT_SHARE 0.04 /* of the budget, before tuning */

/* Tuning multiplies or divides the rule's parameters at random, and keeps what is better. */
#define TUNING_PATIENCE 60 /* tries without a gain */
#define WIDE_SPREAD_CHANCE 0.5
#define WIDE_SPREAD 3 /* the largest factor */
#define NARROW_SPREAD 1.4
#define LEAST_LOOK_AHEAD 0.05

static const JssPriorityRule first_tuned_rule = {.kind = JSS_ATC,
                                                 .machine_thrift = 1,
                                                 .look_ahead = 3,
                                                 .setup_aversion = 4,
                                                 .waiting = 1,
                                                 .later_work = 0.3};

/* Added before the factor and taken off after it, so that a parameter can leave zero. */
static const JssPriorityRule offsets = {
    .machine_thrift = 0.3, .setup_aversion = 0.3, .waiting = 0.3, .later_work = 0.1};

/* In the order of JssRuleKind. */
static const char *const rule_words[] = {"atc", "mwkr", "mod",    "sl",   "s/opn",
                                         "edd", "spt",  "random", "best", NULL};

static const JssOption rule_option = {
    .name = "rule",
    .type = JSS_OPTION_WORD,
    .standard = JSS_RULE_KIND_COUNT,
    .words = rule_words,
    .meaning = "The priority rule: apparent tardiness cost, most work remaining, modified "
               "operation due date, slack, slack per operation, earliest due date, shortest "
               "processing time, random, or the best of them all.",
};

typedef struct Dispatcher {
    JssSearch *search;
    const JssProblem *problem;
    JssBuilder *builder;
    JssLister *lister; /* NULL without limits */
    JssPriorities priorities;
    JssHeap events;  /* by time: a choice's job arrives, or machine (item - choice_count) decides */
    JssHeap *queues; /* by machine: the choices that have arrived */
    bool *will_decide;  /* by machine */
    bool *is_stalled;   /* by machine: all in its queue are forbidden after its last operation */
    bool is_forced;     /* nothing else can go on, so the next decision may take one of those */
    bool *was_declined; /* by choice: left to another machine */
    const int32_t *routing; /* by operation: the only choice to consider; or NULL */
    int rankings_per_decision;
} Dispatcher;

static Dispatcher create_dispatcher(JssSearch *search)
{
    JssHost *host = search->host;
    const JssProblem *problem = search->problem;
    Dispatcher dispatcher = {.search = search, .problem = problem, .builder = search->builder};
    JssHeapEntry *entries = JSS_NEW(host, JssHeapEntry, problem->choice_count);

    dispatcher.priorities = jss_priorities_create(host, problem);
    dispatcher.events.entries =
        JSS_NEW(host, JssHeapEntry, problem->choice_count + problem->machine_count);
    dispatcher.queues = JSS_NEW(host, JssHeap, problem->machine_count);
    dispatcher.will_decide = JSS_NEW(host, bool, problem->machine_count);
    dispatcher.is_stalled = JSS_NEW(host, bool, problem->machine_count);
    dispatcher.was_declined = JSS_NEW(host, bool, problem->choice_count);
    dispatcher.rankings_per_decision = jss_clamp(RANKINGS_PER_PASS / (problem->choice_count + 1),
                                                 LEAST_RANKINGS_PER_DECISION, INT32_MAX);
    for (int m = 0; m < problem->machine_count; m++)
        dispatcher.queues[m].entries = entries + problem->machines[m].users.first;
    if (jss_has(problem, JSS_HAS_LIMITS))
        dispatcher.lister = jss_lister_create(host, problem);
    return dispatcher;
}

static void announce(Dispatcher *dispatcher, int op)
{
    const JssOp *step = &dispatcher->problem->ops[op];

    for (int c = step->first_choice; c < step->end_choice; c++) {
        if (dispatcher->routing && dispatcher->routing[op] != c)
            continue;
        dispatcher->was_declined[c] = false;
        jss_heap_push(&dispatcher->events, jss_placed_release(dispatcher->builder->placer, c), c);
        jss_work(dispatcher->search->host, 4);
    }
}

static void announce_ready(Dispatcher *dispatcher)
{
    for (int op; (op = jss_builder_next_ready(dispatcher->builder)) != JSS_NONE;)
        announce(dispatcher, op);
}

/* When the machine can next begin work, so that it sees all that arrives during a downtime. */
static JssTime decision_time(const Dispatcher *dispatcher, int m, JssTime now)
{
    JssCalendar calendar = jss_calendar_of(dispatcher->problem, m);

    now = jss_max(now, dispatcher->builder->placer->free_times[m]);
    if (calendar.count == 0 || now > dispatcher->problem->horizon)
        return now;
    return jss_calendar_advance(dispatcher->search->host, calendar, now, 1) - 1;
}

static void plan_decision(Dispatcher *dispatcher, int machine, JssTime now)
{
    if (dispatcher->will_decide[machine] || dispatcher->is_stalled[machine] ||
        dispatcher->queues[machine].count == 0)
        return;
    dispatcher->will_decide[machine] = true;
    jss_heap_push(&dispatcher->events, decision_time(dispatcher, machine, now),
                  dispatcher->problem->choice_count + machine);
}

/* Maps doubles to integers of the same order. */
static int64_t ordered_bits(double number)
{
    int64_t bits = 0;

    memcpy(&bits, &number, sizeof bits);
    return bits < 0 ? -(bits & INT64_MAX) : bits;
}

static double setup_time_into(const Dispatcher *dispatcher, int choice)
{
    JssSetup setup = jss_appended_setup(dispatcher->builder->placer, choice);

    return (double)setup.duration + dispatcher->priorities.cost_time * (double)setup.cost;
}

static bool joins_load(const Dispatcher *dispatcher, int choice, int mate)
{
    const JssChoice *choices = dispatcher->problem->choices;

    return choices[choice].family == choices[mate].family &&
           jss_appended_place(dispatcher->builder->placer, choice).joins;
}

static bool may_come_next(const Dispatcher *dispatcher, int choice)
{
    return !jss_has(dispatcher->problem, JSS_HAS_FORBIDDEN) || dispatcher->is_forced ||
           !jss_is_forbidden(dispatcher->problem,
                             jss_appended_setup(dispatcher->builder->placer, choice));
}

/*
 * Takes the first-ranked choice from the queue, or returns JSS_NONE if none is left that may come.
 * With a mate, only those count that can join its load.
 */
static int take_first(Dispatcher *dispatcher, JssHeap *queue, JssTime now, int mate)
{
    int best = JSS_NONE;
    double best_priority = INFINITY;

    for (int at = 0; at < queue->count && (at < dispatcher->rankings_per_decision ||
                                           (best == JSS_NONE && mate == JSS_NONE));) {
        int choice = queue->entries[at].item;

        jss_work(dispatcher->search->host, 1);
        if (jss_builder_has_placed(dispatcher->builder, dispatcher->problem->choices[choice].op)) {
            jss_heap_remove(queue, at);
            continue;
        }

        double priority =
            jss_priority(&dispatcher->priorities, choice, now, setup_time_into(dispatcher, choice));

        if (priority < best_priority && (mate == JSS_NONE ? may_come_next(dispatcher, choice)
                                                          : joins_load(dispatcher, choice, mate))) {
            best_priority = priority;
            best = choice;
        }
        at++;
    }
    for (int at = 0; best != JSS_NONE; at++)
        if (queue->entries[at].item == best)
            return jss_heap_remove(queue, at).item;
    return JSS_NONE;
}

static int find_best_machine(const Dispatcher *dispatcher, int offered)
{
    const JssProblem *problem = dispatcher->problem;
    const JssOp *step = &problem->ops[problem->choices[offered].op];
    int best = offered;
    double best_score = INFINITY;

    for (int c = step->first_choice;
         c < step->end_choice && step->end_choice > step->first_choice + 1; c++) {
        double machine_time = (double)problem->choices[c].duration + setup_time_into(dispatcher, c);
        double score = (double)jss_appended_span(dispatcher->builder->placer, c).end +
                       dispatcher->priorities.rule.machine_thrift * machine_time;

        jss_work(dispatcher->search->host, 2);
        if (score < best_score || (score == best_score && c == offered)) {
            best_score = score;
            best = c;
        }
    }
    return best;
}

static void fill_load(Dispatcher *dispatcher, int mate, JssTime now)
{
    JssHeap *queue = &dispatcher->queues[dispatcher->problem->choices[mate].machine];

    for (int choice; (choice = take_first(dispatcher, queue, now, mate)) != JSS_NONE;)
        jss_builder_place(dispatcher->builder, choice);
}

/* An operation that would be better off on another machine is left to that machine's decision. */
static void decide(Dispatcher *dispatcher, int machine, JssTime now)
{
    int offered = take_first(dispatcher, &dispatcher->queues[machine], now, JSS_NONE);

    dispatcher->is_stalled[machine] = offered == JSS_NONE;
    dispatcher->is_forced = false;
    if (offered == JSS_NONE)
        return;

    int best = dispatcher->routing ? offered : find_best_machine(dispatcher, offered);

    dispatcher->was_declined[offered] = true;
    if (dispatcher->was_declined[best]) {
        jss_builder_place(dispatcher->builder, best);
        if (jss_is_batched(dispatcher->problem, best))
            fill_load(dispatcher, best, now);
        announce_ready(dispatcher);
    }
}

/* Has a stalled machine decide after all. False if there is none. */
static bool force_decision(Dispatcher *dispatcher)
{
    for (int m = 0; m < dispatcher->problem->machine_count; m++)
        if (dispatcher->queues[m].count > 0) {
            dispatcher->is_stalled[m] = false;
            dispatcher->is_forced = true;
            plan_decision(dispatcher, m, JSS_NO_TIME);
            return true;
        }
    return false;
}

static void run_events(Dispatcher *dispatcher)
{
    const JssProblem *problem = dispatcher->problem;

    while (dispatcher->events.count > 0 || force_decision(dispatcher)) {
        JssHeapEntry event = jss_heap_remove(&dispatcher->events, 0);
        int machine = event.item - problem->choice_count;

        if (machine < 0) {
            machine = problem->choices[event.item].machine;
            dispatcher->is_stalled[machine] = false;
            jss_heap_push(&dispatcher->queues[machine],
                          ordered_bits(jss_standing_priority(&dispatcher->priorities, event.item)),
                          event.item);
        } else {
            dispatcher->will_decide[machine] = false;
            if (dispatcher->builder->placer->free_times[machine] <= event.key)
                decide(dispatcher, machine, event.key);
        }
        plan_decision(dispatcher, machine, event.key);
        jss_work(dispatcher->search->host, 8);
    }
}

/* Waits are seldom kept by chance, so with a max_wait the queues are only the second try. */
static bool load_and_offer(const Dispatcher *dispatcher)
{
    JssSearch *search = dispatcher->search;
    const JssTimetable *built = &dispatcher->builder->placer->timetable;
    int rounds = jss_search_has_schedule(search) ? MENDING_ROUNDS : FIRST_MENDING_ROUNDS;
    bool has_max_waits = jss_has(search->problem, JSS_HAS_MAX_WAITS);

    if (has_max_waits && jss_mend(search, dispatcher->lister, built, rounds))
        return true;
    if (!jss_builder_load(search))
        return false;
    jss_search_offer(search, &search->schedule->timetable);
    if (search->schedule->timetable.excess > 0 && !has_max_waits)
        jss_mend(search, dispatcher->lister, &search->schedule->timetable, rounds);
    return true;
}

/*
 * Builds, loads and offers the rule's schedule. Returns its value, or JSS_NO_VALUE if it deadlocks.
 */
static JssValue dispatch(Dispatcher *dispatcher, JssPriorityRule rule)
{
    JssSearch *search = dispatcher->search;

    jss_priorities_use(search->host, &dispatcher->priorities, rule, &search->random);
    jss_builder_reset(dispatcher->builder, NULL);
    announce_ready(dispatcher);
    run_events(dispatcher);
    return load_and_offer(dispatcher) ? jss_schedule_value(search->schedule) : JSS_NO_VALUE;
}

void jss_dispatch_once(JssSearch *search, JssRuleKind kind, const int32_t *routing)
{
    JssMark mark = jss_mark(search->host);
    Dispatcher dispatcher = create_dispatcher(search);

    dispatcher.routing = routing;
    if (dispatch(&dispatcher, jss_standard_rule(kind)) == JSS_NO_VALUE)
        jss_search_load(search, jss_search_start(search));
    jss_free_since(search->host, mark);
}

/* Who has to start first is served first, unless a share of the budget finds a better order. */
static JssSearch *peg_by_due_times(JssSearch *search, double share)
{
    const JssProblem *problem = search->problem;
    JssPriorities priorities = jss_priorities_create(search->host, problem);
    int64_t *keys = JSS_NEW(search->host, int64_t, problem->op_count);

    for (int op = 0; op < problem->op_count; op++)
        keys[op] = (int64_t)(priorities.dues[problem->ops[op].job] - priorities.later[op]) -
                   jss_shortest_duration(problem, op);

    const JssProblem *pegged = share > 0 ? jss_peg_by_allotment(search, keys, share) : NULL;

    return jss_search_pegged(search, pegged ? pegged : jss_peg_somehow(search, keys, NULL));
}

/* Tries the rules from `first` up to `end`, beginning with the likeliest that is free. */
static void try_rules(JssSearch *search, int first, int end, double share)
{
    if (!jss_builder_open(search))
        return;

    const char *source = search->source;
    JssMark mark = jss_mark(search->host);
    Dispatcher dispatcher = create_dispatcher(search);
    JssBudget budget = jss_search_narrow(search, share);
    int shift = search->settings->worker +
                (search->problem->objective == JSS_MAKESPAN ? JSS_MWKR : JSS_ATC);

    search->source = "dispatch";
    for (int i = 0; i < end - first; i++) {
        if (!jss_search_step(search) && jss_search_start(search))
            break;
        dispatch(&dispatcher,
                 jss_standard_rule((JssRuleKind)(first + (i + shift) % (end - first))));
    }
    search->source = source;
    jss_search_widen(search, budget);
    jss_free_since(search->host, mark);
}

/* Blocking machines may deadlock under one pegging, and not under another. */
static void peg_and_try_rules(JssSearch *search, int first, int end, double share)
{
    if (!jss_has(search->problem, JSS_HAS_MATERIAL)) {
        try_rules(search, first, end, share);
        return;
    }
    for (int attempt = 0; attempt < (jss_search_start(search) ? 1 : 2); attempt++) {
        JssMark mark = jss_mark(search->host);
        JssSearch *pegged = attempt == 0
                                ? peg_by_due_times(search, 0)
                                : jss_search_pegged(search, jss_peg_somehow(search, NULL, NULL));

        if (pegged) {
            try_rules(pegged, first, end, share);
            jss_hand_back(search, pegged, "dispatch");
        }
        jss_free_since(search->host, mark);
    }
}

bool jss_dispatch_start(JssSearch *search, double share)
{
    if (search->is_warm)
        jss_builder_open(search);
    else
        peg_and_try_rules(search, 0, JSS_RULE_KIND_COUNT, share);
    if (jss_search_start(search))
        jss_search_load(search, jss_search_start(search));
    return jss_search_start(search) != NULL;
}

static double vary(JssRandom *random, double value, double offset, double spread)
{
    return fmax(0, (value + offset) * pow(spread, 2 * jss_random_share(random) - 1) - offset);
}

static void tune(JssSearch *search, double share, const JssTime *ends)
{
    if (!jss_builder_open(search))
        return;

    const char *source = search->source;
    JssRandom *random = &search->random;
    JssMark mark = jss_mark(search->host);
    Dispatcher dispatcher = create_dispatcher(search);
    JssBudget budget = jss_search_narrow(search, share);
    JssPriorityRule best = first_tuned_rule;
    JssValue best_value = JSS_NO_VALUE;

    search->source = "dispatch";
    for (int j = 0; ends && j < search->problem->job_count; j++)
        dispatcher.priorities.dues[j] = fmax(dispatcher.priorities.dues[j], (double)ends[j]);
    for (int failures = 0; failures < TUNING_PATIENCE && jss_search_step(search); failures++) {
        double spread = jss_random_chance(random, WIDE_SPREAD_CHANCE) ? WIDE_SPREAD : NARROW_SPREAD;
        JssPriorityRule rule = {.kind = JSS_ATC};

        rule.machine_thrift = vary(random, best.machine_thrift, offsets.machine_thrift, spread);
        rule.look_ahead =
            fmax(LEAST_LOOK_AHEAD, vary(random, best.look_ahead, offsets.look_ahead, spread));
        rule.setup_aversion = vary(random, best.setup_aversion, offsets.setup_aversion, spread);
        rule.waiting = vary(random, best.waiting, offsets.waiting, spread);
        rule.later_work = vary(random, best.later_work, offsets.later_work, spread);

        JssValue value = dispatch(&dispatcher, rule);

        if (value < best_value) {
            best = rule;
            best_value = value;
            failures = 0;
        }
    }
    search->source = source;
    jss_search_widen(search, budget);
    jss_free_since(search->host, mark);
}

void jss_dispatch_tune(JssSearch *search, double share, const JssTime *ends)
{
    JssMark mark = jss_mark(search->host);
    JssSearch *own = jss_has(search->problem, JSS_HAS_MATERIAL)
                         ? peg_by_due_times(search, ALLOTMENT_SHARE)
                         : search;

    if (own)
        tune(own, share, ends);
    if (own && own != search)
        jss_hand_back(search, own, "dispatch");
    jss_free_since(search->host, mark);
}

static void run(JssSearch *search)
{
    int rule = (int)jss_option(search->settings, &rule_option);

    if (rule == JSS_RULE_KIND_COUNT)
        peg_and_try_rules(search, 0, JSS_RULE_KIND_COUNT, 1);
    else
        peg_and_try_rules(search, rule, rule + 1, 1);
}

const JssMethod jss_dispatch_method = {
    .name = "dispatch",
    .summary = "Priority rules: one pass through the shop for each, and no search.",
    .options = (const JssOption *const[]){&rule_option, NULL},
    .features = JSS_FACTORY_FEATURES,
    .run = run,
};
