#include "search/construct/builder.h"

JssBuilder *jss_builder_create(JssHost *host, const JssProblem *problem)
{
    JssBuilder *builder = JSS_NEW(host, JssBuilder, 1);
    int machine_count = problem->machine_count;

    builder->host = host;
    builder->problem = problem;
    builder->placer = jss_placer_create(host, problem);
    builder->order = JSS_NEW(host, int32_t, problem->op_count);
    builder->holders = jss_alloc_indexes(host, machine_count);
    builder->occupancy = JSS_NEW(host, int32_t, machine_count + 1) + 1;
    builder->opening = JSS_NEW(host, int32_t, problem->hold_count > 0 ? problem->op_count : 0);
    builder->opening_length = JSS_NONE;
    builder->awaited = JSS_NEW(host, int32_t, problem->op_count);
    builder->ready = JSS_NEW(host, int32_t, problem->op_count);
    builder->chain = JSS_NEW(host, int32_t, machine_count + 1);
    builder->chain_index = jss_alloc_indexes(host, problem->op_count);
    builder->blocking_machines = JSS_NEW(host, int32_t, machine_count);
    builder->occupants = JSS_NEW(host, JssOccupant, machine_count + 1);
    for (int m = 0; m < machine_count; m++)
        if (problem->machines[m].blocking)
            builder->blocking_machines[builder->blocking_count++] = m;
    if (jss_has(problem, JSS_HAS_BLOCKED_JOINS))
        builder->passage = jss_passage_create(builder->placer);
    if (jss_has(problem, JSS_HAS_TEAMS))
        builder->lister = jss_lister_create(host, problem);
    return builder;
}

bool jss_builder_open(JssSearch *search)
{
    JssBuilder *builder = search->builder;

    if (!jss_builder_is_open(builder) && jss_fits_list(search->problem, JSS_BUILDER_FEATURES))
        builder->opening_length = builder->passage ? 0 : jss_find_opening(search, builder->opening);
    return jss_builder_is_open(builder);
}

JSS_INLINE void append(JssBuilder *builder, int choice)
{
    const JssProblem *problem = builder->problem;
    const JssChoice *way = &problem->choices[choice];
    JssPlacer *placer = builder->placer;
    int op = way->op;
    int held = jss_held_machine(problem, &placer->timetable, op);

    JSS_ASSERT(!jss_is_placed(placer, op));
    if (builder->preferences == NULL) {
        jss_append(placer, choice);
    } else {
        placer->timetable.choice[op] = choice;
        placer->timetable.position[op] = placer->queue_lengths[way->machine]++;
    }

    /* Without branches, which would be unpredictable here. Machine JSS_NONE has a spare element. */
    int left = builder->holders[held] == op ? JSS_NONE : builder->holders[held];
    int holder = problem->machines[way->machine].blocking ? problem->ops[op].next : JSS_NONE;

    builder->holders[held] = left;
    builder->occupancy[held] = left != JSS_NONE;
    builder->holders[way->machine] = holder;
    builder->occupancy[way->machine] = holder != JSS_NONE;
    builder->order[builder->placed_count++] = op;
}

static void append_passage(JssBuilder *builder, int choice)
{
    const int32_t *choices = NULL;
    int count = jss_find_passage(builder->passage, choice, builder->preferences, &choices);

    for (int i = 0; i < count; i++)
        append(builder, choices[i]);
}

void jss_builder_reset(JssBuilder *builder, const int32_t *preferences)
{
    JSS_ASSERT(jss_builder_is_open(builder));

    const JssProblem *problem = builder->problem;

    builder->preferences = preferences;
    builder->placed_count = 0;
    builder->ready_count = JSS_NONE;
    jss_placer_clear(builder->placer);
    for (int m = 0; m < problem->machine_count; m++) {
        const JssMachine *machine = &problem->machines[m];

        builder->holders[m] = machine->last_holder;
        builder->occupancy[m] = machine->last_holder != JSS_NONE;
    }
    for (int i = 0; i < builder->opening_length; i++)
        append(builder, builder->opening[i]);
    if (builder->passage)
        append_passage(builder, JSS_NONE);
}

void jss_builder_resume(JssBuilder *builder, const JssSchedule *schedule, int count)
{
    const JssProblem *problem = builder->problem;

    builder->preferences = schedule->timetable.choice;
    builder->placed_count = count;
    jss_timetable_copy_queues(problem, &builder->placer->timetable, &schedule->timetable);
    memcpy(builder->placer->queue_lengths, schedule->queue_lengths,
           (size_t)problem->machine_count * sizeof(int32_t));
    for (int rank = 0; rank < count; rank++)
        builder->order[rank] = schedule->order[rank].op;
    for (int rank = count; rank < problem->op_count; rank++) {
        builder->placer->timetable.position[schedule->order[rank].op] = JSS_NONE;
        builder->placer->queue_lengths[schedule->nodes[schedule->order[rank].op].machine]--;
    }
    for (int m = 0; m < problem->machine_count; m++) {
        int last = jss_queue_at(schedule, m, builder->placer->queue_lengths[m] - 1);
        int next = last == JSS_NONE
                       ? JSS_NONE
                       : jss_opener(problem, schedule->timetable.choice[last], JSS_NONE);

        builder->holders[m] = schedule->rank[next] >= count ? next : JSS_NONE;
        builder->occupancy[m] = builder->holders[m] != JSS_NONE;
    }
    jss_work(builder->host, problem->machine_count + problem->op_count / 2);
}

static void find_first_ready(JssBuilder *builder)
{
    const JssProblem *problem = builder->problem;

    builder->ready_count = builder->announced_count = 0;
    for (int op = problem->op_count - 1; op >= 0; op--) {
        builder->awaited[op] = jss_in_count(problem, op);
        if (builder->awaited[op] == 0)
            builder->ready[builder->ready_count++] = op;
    }
    jss_work(builder->host, problem->op_count / 4);
}

static void end_one_wait(JssBuilder *builder, int op)
{
    if (op != JSS_NONE && --builder->awaited[op] == 0)
        builder->ready[builder->ready_count++] = op;
}

int jss_builder_next_ready(JssBuilder *builder)
{
    const JssProblem *problem = builder->problem;

    if (builder->ready_count == JSS_NONE)
        find_first_ready(builder);
    while (builder->ready_count > 0 || builder->announced_count < builder->placed_count) {
        if (builder->ready_count > 0) {
            int op = builder->ready[--builder->ready_count];

            if (!jss_builder_has_placed(builder, op))
                return op;
            continue;
        }

        int placed = builder->order[builder->announced_count++];
        JssRange links = jss_successors(problem, placed);

        end_one_wait(builder, problem->ops[placed].next);
        for (int link = links.first; link < links.end; link++)
            end_one_wait(builder, problem->links[link].op);
    }
    return JSS_NONE;
}

/* The operation that has to start before the choice can, or JSS_NONE. */
static inline int blocker_of(const JssBuilder *builder, int choice)
{
    const JssChoice *way = &builder->problem->choices[choice];
    int holder = builder->holders[way->machine];

    return holder == way->op ? JSS_NONE : holder;
}

static int choose_by_end(const JssBuilder *builder, int op)
{
    const JssOp *step = &builder->problem->ops[op];
    int best = JSS_NONE;
    JssTime best_end = INT64_MAX;

    for (int c = step->first_choice; c < step->end_choice; c++) {
        JssTime end = jss_appended_span(builder->placer, c).end;

        jss_work(builder->host, 2);
        if (blocker_of(builder, c) != JSS_NONE)
            end += JSS_NEVER;
        if (end < best_end) {
            best_end = end;
            best = c;
        }
    }
    return best;
}

int jss_builder_choose(const JssBuilder *builder, int op)
{
    return builder->preferences ? builder->preferences[op] : choose_by_end(builder, op);
}

static void place_with_swaps(JssBuilder *builder, int choice)
{
    const JssChoice *choices = builder->problem->choices;
    int length = 1;

    builder->chain[0] = choice;
    builder->chain_index[choices[choice].op] = 0;
    while (length > 0) {
        int blocker = blocker_of(builder, builder->chain[length - 1]);
        int first = blocker == JSS_NONE ? length - 1 : builder->chain_index[blocker];

        if (first == JSS_NONE) {
            builder->chain_index[blocker] = length;
            builder->chain[length++] = jss_builder_choose(builder, blocker);
            continue;
        }
        while (length > first) {
            builder->chain_index[choices[builder->chain[--length]].op] = JSS_NONE;
            append(builder, builder->chain[length]);
        }
        jss_work(builder->host, 2);
    }
}

/* Lists the jobs on blocking machines but the one that waits for `except`. */
static int list_occupants(const JssBuilder *builder, int except)
{
    int count = 0;

    for (int i = 0; i < builder->blocking_count; i++) {
        int machine = builder->blocking_machines[i];
        int holder = builder->holders[machine];

        if (holder != JSS_NONE && holder != except)
            builder->occupants[count++] = (JssOccupant){holder, machine, false};
    }
    jss_work(builder->host, builder->blocking_count);
    return count;
}

static bool is_safe_to_append(JssBuilder *builder, int choice)
{
    const JssProblem *problem = builder->problem;
    const JssChoice *way = &problem->choices[choice];

    if (blocker_of(builder, choice) != JSS_NONE)
        return false;
    if (!jss_holds_machine(problem, way))
        return true;

    JssOccupant occupant = {problem->ops[way->op].next, way->machine, false};
    int held = jss_held_machine(problem, &builder->placer->timetable, way->op);

    if (held != JSS_NONE)
        builder->occupancy[held]--;
    builder->occupancy[way->machine]++;

    /* The state was safe, so it still is if this job can get out of the way again. */
    bool is_safe = jss_way_out(builder->host, problem, builder->occupancy, occupant) != JSS_NONE;

    if (!is_safe) {
        int count = list_occupants(builder, way->op);

        builder->occupants[count] = occupant;
        is_safe =
            jss_is_safe(builder->host, problem, builder->occupancy, builder->occupants, count + 1);
    }
    builder->occupancy[way->machine]--;
    if (held != JSS_NONE)
        builder->occupancy[held]++;
    return is_safe;
}

/* A step toward a buffer for some job, of which a safe state with occupants always has one. */
static int find_safe_step(JssBuilder *builder)
{
    int count = list_occupants(builder, JSS_NONE);

    for (int i = 0; i < count; i++) {
        JssOccupant occupant = builder->occupants[i];
        int choice = jss_way_out(builder->host, builder->problem, builder->occupancy, occupant);

        if (choice != JSS_NONE) {
            int wanted = jss_builder_choose(builder, occupant.op);

            return wanted == choice || is_safe_to_append(builder, wanted) ? wanted : choice;
        }
    }
    jss_fail(builder->host, JSS_ERROR_INTERNAL, "a safe shop has deadlocked", NULL, NULL);
}

__attribute__((noinline)) static void place_safely(JssBuilder *builder, int choice)
{
    while (!jss_builder_has_placed(builder, builder->problem->choices[choice].op)) {
        int next = choice;

        /* The chain of holders ends at a free machine, or is longer than a ring could be. */
        for (int i = 0; i < builder->blocking_count && blocker_of(builder, next) != JSS_NONE; i++)
            next = jss_builder_choose(builder, blocker_of(builder, next));
        append(builder, is_safe_to_append(builder, next) ? next : find_safe_step(builder));
        jss_work(builder->host, 4);
    }
}

void jss_builder_place(JssBuilder *builder, int choice)
{
    if (jss_builder_has_placed(builder, builder->problem->choices[choice].op))
        return;
    if (builder->passage)
        append_passage(builder, choice);
    else if (!jss_swaps_always_work(builder->problem))
        place_safely(builder, choice);
    else if (blocker_of(builder, choice) != JSS_NONE)
        place_with_swaps(builder, choice);
    else
        append(builder, choice);
    jss_work(builder->host, 2);
}

void jss_builder_repair(JssBuilder *builder, const int32_t *order, const int32_t *choices)
{
    jss_builder_reset(builder, choices);
    for (int i = 0; i < builder->problem->op_count; i++)
        jss_builder_place(builder, choices[order[i]]);
}

/* Appending finds the true times, unless it has to guess at a blocked machine or a floor. */
static bool has_foreseen_times(const JssSearch *search)
{
    const JssProblem *problem = search->problem;

    for (int op = 0; op < problem->op_count && !jss_has_floors(problem); op++) {
        JssTime error =
            jss_end(search->schedule, op) - jss_span(&search->builder->placer->timetable, op).end;

        if (error < 0 || (error > 0 && !jss_has(problem, JSS_HAS_BLOCKING)))
            return false;
    }
    return true;
}

/* No queues can time teams, so what appending has not timed truly is placed again in its order. */
static const JssTimetable *time_teams(const JssBuilder *builder)
{
    JssLister *lister = builder->lister;
    const JssTimetable *built = &builder->placer->timetable;

    if (builder->preferences == NULL && !jss_has(builder->problem, JSS_HAS_BLOCKING))
        return jss_placer_finish(builder->placer);
    if (builder->preferences == NULL)
        jss_list_like(lister, built);
    for (int at = 0; at < builder->placed_count; at++) {
        int op = builder->order[at];

        lister->keys[op] = at;
        lister->choices[op] = built->choice[op];
        lister->teams[op] = JSS_ANY_TEAM;
        lister->loads[op] = builder->preferences ? JSS_NONE : lister->loads[op];
    }
    return jss_place_list(lister);
}

bool jss_builder_load(JssSearch *search)
{
    const JssBuilder *builder = search->builder;
    const JssTimetable *built = &builder->placer->timetable;

    JSS_ASSERT(builder->placed_count == search->problem->op_count);
    if (builder->lister) {
        built = time_teams(builder);
        return built && jss_schedule_load(search->schedule, built, NULL);
    }
    if (builder->passage)
        return jss_schedule_load(search->schedule, built, builder->order);
    jss_schedule_reload(search->schedule, built, builder->order);

    JSS_ASSERT(builder->preferences || has_foreseen_times(search));
    return true;
}
