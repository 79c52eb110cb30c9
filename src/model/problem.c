/* Builds the problem: its machines, with their downtimes and facts, and the stages. */
#include "floor/settle.h"
#include "model/build.h"

static void build_machines(const JssBuild *build)
{
    JssProblem *problem = build->problem;
    const JssRows *rows = &build->document->tables[JSS_MACHINES];

    for (int m = 0; m < problem->machine_count; m++) {
        JssMachineRow row = m < rows->count
                                ? rows->machines[m]
                                : (JssMachineRow){.available_from = JSS_NULL, .capacity = JSS_NULL};

        problem->machines[m] = (JssMachine){
            .free_from = jss_max(row.available_from, problem->earliest_start),
            .last_holder = JSS_NONE,
            .changeover_left = JSS_NONE,
            .capacity = row.capacity == JSS_NULL ? 1 : (int32_t)row.capacity,
            .kind = row.in_batches             ? JSS_BATCH
                    : row.capacity == JSS_NULL ? JSS_OPEN
                    : row.capacity > 1         ? JSS_STATION
                                               : JSS_SINGLE,
            .blocking = row.blocking != 0,
        };
        jss_work(build->host, 1);
    }
}

static void add_initial_choices(JssProblem *problem, const JssDocument *document)
{
    const JssRows *rows = &document->tables[JSS_MACHINES];

    for (int m = 0; m < problem->machine_count; m++) {
        int64_t family = m < rows->count ? rows->machines[m].initial_family : JSS_NULL;

        problem->machines[m].initial = problem->choice_count + m;
        problem->choices[problem->choice_count + m] =
            (JssChoice){.op = JSS_NONE,
                        .machine = m,
                        .family = family == JSS_NULL ? JSS_NONE : (int32_t)family,
                        .row = JSS_NONE};
        jss_work(document->host, 1);
    }
}

static void take_turn(const JssBuild *build, JssMachine *machine, const JssFact *fact)
{
    JssProblem *problem = build->problem;
    int step = jss_find_step(&build->routes, fact->job, fact->step);
    int follower = build->routes.steps[step].first_follower;

    machine->free_from = jss_max(machine->free_from, fact->end_time);
    machine->last_holder = JSS_NONE;
    if (!jss_stays_until_next(&build->routes, step, fact->machine))
        return;
    if (jss_folded(build, follower)) {
        machine->free_from = jss_max(machine->free_from, jss_folded(build, follower)->start_time);
    } else {
        machine->last_holder = build->op_numbers[follower];
        problem->holds[problem->hold_count++] = machine->last_holder;
        machine->holds.end = problem->hold_count;
    }
}

static bool is_same_load(const JssMachine *machine, const JssFact *a, const JssFact *b)
{
    return machine->kind == JSS_BATCH && a->state == JSS_FIXED && b->state == JSS_FIXED &&
           a->start_time == b->start_time;
}

static void take_turns(const JssBuild *build, JssMachine *machine, const int32_t *queue, int length)
{
    const JssFact *facts = build->routes.facts.items;

    machine->holds = (JssRange){build->problem->hold_count, build->problem->hold_count};
    for (int at = 0; at < length; at++) {
        const JssFact *fact = &facts[queue[at]];

        if ((at == 0 || !is_same_load(machine, &facts[queue[at - 1]], fact)) &&
            (fact->state == JSS_RUNNING ||
             fact->start_time >=
                 jss_document_machine(build->document, fact->machine)->family_since))
            build->problem->choices[machine->initial].family =
                (int32_t)jss_document_family(build->document, fact->operation);
        take_turn(build, machine, fact);
        jss_work(build->host, 32);
    }
}

/* Actuals may overfill it. */
static void take_room(const JssBuild *build, JssMachine *station, const int32_t *queue, int length)
{
    JssProblem *problem = build->problem;
    JssMark mark = jss_mark(build->host);
    JssStays stays = {.items = JSS_NEW(build->host, JssFixedStay, 0)};

    for (const int32_t *at = queue; at < queue + length; at++) {
        const JssFact *fact = &build->routes.facts.items[*at];
        JssSpan span = {jss_max(fact->start_time, station->free_from), fact->end_time};

        if (span.start < span.end)
            JSS_PUSH(build->host, stays, (JssFixedStay){span, (int32_t)fact->operation->size});
    }
    stays = jss_add_up_stays(build->host, stays, station->capacity);
    station->stays = (JssRange){problem->stay_count, problem->stay_count + stays.count};
    for (int i = 0; i < stays.count; i++)
        problem->fixed_stays[problem->stay_count++] = stays.items[i];
    jss_free_since(build->host, mark);
}

/* What starts with a fixed load would be part of it, even if that takes no time. */
static void follow_fixed_loads(const JssBuild *build)
{
    JssProblem *problem = build->problem;
    const JssFacts *facts = &build->routes.facts;
    JssMark mark = jss_mark(build->host);
    JssTime *floors = JSS_NEW(build->host, JssTime, problem->machine_count);

    for (int m = 0; m < problem->machine_count; m++)
        floors[m] = -JSS_NEVER;
    for (const JssFact *fact = facts->items; fact < facts->items + facts->count; fact++) {
        int m = build->document->machine_rows[fact->machine];

        if (problem->machines[m].kind == JSS_BATCH &&
            fact->start_time == problem->machines[m].free_from)
            floors[m] = fact->start_time + 1;
    }
    for (JssChoice *choice = problem->choices; choice < problem->choices + problem->choice_count;
         choice++)
        choice->earliest = jss_max(choice->earliest, floors[choice->machine]);
    jss_work(build->host, (facts->count + problem->choice_count) / 4);
    jss_free_since(build->host, mark);
}

/* Runs each machine through its facts. */
static void apply_facts(const JssBuild *build)
{
    JssProblem *problem = build->problem;
    const JssFacts *facts = &build->routes.facts;

    problem->holds = JSS_NEW(build->host, int32_t, facts->count);
    problem->fixed_stays = JSS_NEW(build->host, JssFixedStay, 2 * facts->count);
    if (build->keeps_all)
        return;
    for (int first = 0, end = 0; first < facts->count; first = end) {
        int64_t name = facts->items[facts->queues[first]].machine;
        JssMachine *machine = &problem->machines[build->document->machine_rows[name]];

        while (end < facts->count && facts->items[facts->queues[end]].machine == name)
            end++;
        if (jss_takes_turns(machine))
            take_turns(build, machine, facts->queues + first, end - first);
        else if (machine->kind == JSS_STATION)
            take_room(build, machine, facts->queues + first, end - first);
    }
    follow_fixed_loads(build);
}

/* Turns a count, kept in `end`, into an empty range at *next, with that much room behind it. */
static void reserve(JssRange *range, int *next)
{
    int count = range->end;

    *range = (JssRange){*next, *next};
    *next += count;
}

static void index_users(JssHost *host, JssProblem *problem)
{
    int next = 0;

    problem->users = JSS_NEW(host, int32_t, problem->choice_count);
    for (int c = 0; c < problem->choice_count; c++)
        problem->machines[problem->choices[c].machine].users.end++;
    for (int m = 0; m < problem->machine_count; m++)
        reserve(&problem->machines[m].users, &next);
    for (int c = 0; c < problem->choice_count; c++) {
        JssChoice *choice = &problem->choices[c];
        JssMachine *machine = &problem->machines[choice->machine];

        problem->users[machine->users.end++] = c;
        choice->earliest = jss_max(choice->earliest, machine->free_from);
        machine->longest = jss_max(machine->longest, choice->duration);
        machine->longest_setup =
            jss_max(machine->longest_setup, problem->choice_terms[c].own.duration);
        if (jss_holds_machine(problem, choice))
            problem->features |= JSS_HAS_BLOCKING;
        jss_work(host, 2);
    }
}

/* One that can hold all its operations at once is open. */
static void classify_station(JssHost *host, JssProblem *problem, JssMachine *machine)
{
    int64_t total = 0;
    int64_t fullest = 0;

    for (int u = machine->users.first; u < machine->users.end; u++)
        total += problem->choice_terms[problem->users[u]].size;
    for (int i = machine->stays.first; i < machine->stays.end && total > 0; i++)
        fullest = jss_max(fullest, problem->fixed_stays[i].size);
    if (machine->kind == JSS_OPEN || total + fullest <= machine->capacity) {
        machine->kind = JSS_OPEN;
        machine->capacity = 1;
        machine->stays.end = machine->stays.first;
        for (int u = machine->users.first; u < machine->users.end; u++)
            problem->choice_terms[problem->users[u]].size = 0;
    }
    jss_work(host, 1 + machine->users.end - machine->users.first);
}

static void build_calendars(JssProblem *problem, const JssDocument *document)
{
    const JssRows *rows = &document->tables[JSS_DOWNTIMES];

    problem->downtimes = JSS_NEW(document->host, JssDowntime, rows->count);
    for (int i = 0; i < rows->count; i++) {
        const JssDowntimeRow *row = &rows->downtimes[i];
        JssMachine *machine = &problem->machines[document->machine_rows[row->machine]];
        JssRange *range = &machine->downtimes;
        JssSpan span = {jss_within_reach(row->start_time), jss_within_reach(row->end_time)};

        jss_work(document->host, 2);
        if (span.end <= machine->free_from || jss_range_is_empty(machine->users))
            continue;
        if (jss_range_is_empty(*range))
            *range = (JssRange){problem->downtime_count, problem->downtime_count};
        problem->downtime_count = range->end =
            range->first + jss_add_downtime(problem->downtimes + range->first,
                                            range->end - range->first, span, row->resumable != 0);
    }
}

static JssFeatures features_of_choice(const JssProblem *problem, int c)
{
    const JssChoice *choice = &problem->choices[c];
    const JssMachine *machine = &problem->machines[choice->machine];
    JssFeatures features = 0;

    if (machine->kind == JSS_STATION)
        features |= JSS_HAS_STATIONS;
    if (machine->kind == JSS_BATCH)
        features |= JSS_HAS_BATCHES;
    if (machine->kind == JSS_OPEN && choice->row != JSS_NONE)
        features |= JSS_HAS_OPEN_STATIONS;
    if (machine->kind != JSS_OPEN && choice->duration == 0)
        features |= JSS_HAS_ZERO_DURATIONS;
    if (problem->choice_terms[c].own.duration > 0)
        features |= JSS_HAS_OWN_SETUPS;
    if (problem->choice_terms[c].is_unbroken && !jss_range_is_empty(machine->downtimes))
        features |= JSS_HAS_UNBROKEN_WORK;
    if (jss_holds_machine(problem, choice) &&
        jss_in_count(problem, problem->ops[choice->op].next) > 1)
        features |= JSS_HAS_BLOCKED_JOINS;
    return features;
}

static void note_holds(JssHost *host, JssProblem *problem)
{
    JssMark mark = jss_mark(host);
    bool *is_hold = JSS_NEW(host, bool, problem->op_count);

    for (int i = 0; i < problem->hold_count; i++) {
        int op = problem->holds[i];

        problem->features |= JSS_HAS_HOLDS | JSS_HAS_BLOCKING;
        if (is_hold[op] || jss_in_count(problem, op) > 0)
            problem->features |= JSS_HAS_BLOCKED_JOINS;
        is_hold[op] = true;
    }
    jss_free_since(host, mark);
}

void jss_note_features(JssHost *host, JssProblem *problem)
{
    if (problem->op_count > problem->job_count)
        problem->features |= JSS_HAS_ROUTES;
    if (problem->choice_count > problem->op_count)
        problem->features |= JSS_HAS_ALTERNATIVES;
    if (problem->link_count > 0)
        problem->features |= JSS_HAS_PRECEDENCES;
    if (problem->downtime_count > 0)
        problem->features |= JSS_HAS_DOWNTIMES;
    for (int c = 0; c < problem->choice_count; c++) {
        problem->features |= features_of_choice(problem, c);
        jss_work(host, 1);
    }
    note_holds(host, problem);
}

static JssBuild begin_build(const JssDocument *document, bool keeps_all)
{
    JssHost *host = document->host;
    JssBuild build = {
        .host = host, .document = document, .routes = jss_routes(document), .keeps_all = keeps_all};
    int job_count = document->tables[JSS_JOBS].count;
    int closing_count = 0;

    if (!document->is_variant)
        jss_validate(&build.routes);
    for (int j = 0; j < job_count; j++)
        closing_count += jss_needs_closing(&build, j);

    JssProblem *problem = build.problem = JSS_NEW(host, JssProblem, 1);
    int op_count = build.routes.step_count + closing_count;
    int choice_count = document->tables[JSS_OPERATIONS].count + closing_count;

    build.job_numbers = JSS_NEW(host, int32_t, job_count);
    build.op_numbers = jss_alloc_indexes(host, build.routes.step_count);
    problem->step_ops = build.op_numbers;
    problem->step_count = build.routes.step_count;
    problem->allow_swaps = jss_document_settings(document)->allow_swaps != 0;
    problem->has_guesses = build.routes.facts.has_guesses;
    problem->ban_cost = JSS_NO_VALUE;
    problem->earliest_start = jss_document_settings(document)->earliest_start;
    problem->machine_count = document->tables[JSS_MACHINES].count + (closing_count > 0);
    problem->machines = JSS_NEW(host, JssMachine, problem->machine_count);
    problem->jobs = JSS_NEW(host, JssJob, job_count);
    problem->ops = JSS_NEW(host, JssOp, op_count + 1);
    problem->terms = JSS_NEW(host, JssTerms, op_count);
    problem->choices = JSS_NEW(host, JssChoice, choice_count + problem->machine_count);
    problem->choice_terms = JSS_NEW(host, JssChoiceTerms, choice_count);
    return build;
}

static JssBuild build_routes(const JssDocument *document, bool keeps_all)
{
    JssBuild build = begin_build(document, keeps_all);
    JssProblem *problem = build.problem;

    build_machines(&build);
    jss_build_transports(problem, document);
    jss_build_jobs(&build);
    jss_build_needs(&build);
    add_initial_choices(problem, document);
    apply_facts(&build);
    jss_credit_setups(&build);
    jss_build_links(&build);
    index_users(build.host, problem);
    for (int m = 0; m < problem->machine_count; m++)
        if (!jss_takes_turns(&problem->machines[m]))
            classify_station(build.host, problem, &problem->machines[m]);
    build_calendars(problem, document);
    jss_reserve_for_setups(&build);
    jss_note_features(build.host, problem);
    jss_build_resources(&build);
    return build;
}

JssProblem *jss_problem_of_routes(const JssDocument *document)
{
    return build_routes(document, true).problem;
}

JssProblem *jss_problem_build(const JssDocument *document)
{
    JssBuild build = build_routes(document, false);

    jss_staff_needs(&build);
    jss_build_stock(&build);
    jss_build_horizon(&build);
    jss_build_objective(&build);
    jss_build_setups(build.problem, document);
    jss_make_room_for_handovers(build.host, build.problem);

    /* They are older than the problem, so no mark could free them. */
    (void)jss_resize(build.host, build.routes.steps, 0, sizeof(JssRouteStep));
    return build.problem;
}

/* The build relies on what has been validated. */
static void try_to_build(const void *context, int index)
{
    const JssDocument *document = context;
    JssRoutes routes = jss_routes(document);

    (void)index;
    jss_validate(&routes);
    if (document->examiner->culprits.count == 0)
        jss_problem_build(document);
}

static void settle(const void *context, int index)
{
    (void)index;
    jss_settle_document(*(JssDocument *const *)context, JSS_NULL);
}

bool jss_examine_document(JssDocument *document)
{
    /* Rows that were refused while they were read have been mended. */
    document->examiner->culprits.count = 0;
    jss_document_finish(document);
    while (jss_drop_culprits(document)) {
        JssMark mark = jss_mark(document->host);

        jss_examine(document, settle, &document, 0);
        if (document->examiner->culprits.count == 0)
            jss_examine(document, try_to_build, document, 0);
        jss_free_since(document->host, mark);
        if (document->examiner->culprits.count == 0)
            return true;
    }
    return false;
}
