/* The checker's rules for machines: turns, loads, setups, room on a station, and swaps. */
#include "base/sort.h"
#include "check/internal.h"

/* What a machine's queue has left behind so far. */
typedef struct MachineState {
    int64_t free;
    int64_t family;
    bool has_planned;
    int previous; /* row, or JSS_NONE */
} MachineState;

static void check_fixed_turn(JssChecker *checker, const MachineState *state, const int32_t *turn,
                             int count)
{
    const JssScheduleRow *row = &checker->rows[turn[0]];

    if (checker->steps[turn[0]].actual) {
        if (state->has_planned)
            JSS_REPORT(checker, row, JSS_RULE_ACTUAL,
                       "has begun, but is queued behind a planned operation");
        return;
    }
    if (state->has_planned)
        JSS_REPORT(checker, row, JSS_RULE_FIXED, "is fixed, but queued behind a planned operation");
    else if (state->previous != JSS_NONE && checker->fixed[state->previous] != JSS_NONE &&
             row->start_time < checker->rows[state->previous].end_time)
        JSS_REPORT(checker, row, JSS_RULE_FIXED, "is fixed, but queued out of time order");
    for (int at = 1; at < count; at++)
        if (checker->fixed[turn[at]] == JSS_NONE)
            JSS_REPORT(checker, &checker->rows[turn[at]], JSS_RULE_BATCH,
                       "starts with a load that is fixed");
}

/* With a team it matters when the setup begins. Without one, it only has to fit. */
static void check_setup(JssChecker *checker, int i, int64_t from, int64_t length)
{
    const JssScheduleRow *row = &checker->rows[i];
    JssCheckedStep *step = &checker->steps[i];

    step->setup = length;
    if (length > 0 && step->lacks_setter)
        JSS_REPORT(checker, row, JSS_RULE_NEED, "has nobody for its setup");
    if (!jss_range_is_empty(step->taken)) {
        int64_t begin = row->setup_start == JSS_NULL ? row->start_time : row->setup_start;

        if (begin < from)
            JSS_REPORT(checker, row, JSS_RULE_SETUP,
                       "begins its setup at %" PRId64 ", before the machine is free at %" PRId64,
                       begin, from);
        from = begin;
    }
    if ((length > 0 || from > row->start_time) &&
        jss_checked_work(checker, i, true, from, row->start_time) < length)
        JSS_REPORT(checker, row, JSS_RULE_SETUP,
                   "has no room for a setup of %" PRId64 " between %" PRId64 " and %" PRId64,
                   length, from, row->start_time);
}

static void check_start(JssChecker *checker, const MachineState *state, int i, int64_t setup)
{
    const JssScheduleRow *row = &checker->rows[i];
    int previous = state->previous;
    int move = previous == JSS_NONE ? JSS_NONE : checker->steps[previous].follower;
    bool blocks = jss_document_machine(checker->document, row->machine)->blocking;

    if (row->start_time < state->free) {
        bool is_held = blocks && move != JSS_NONE &&
                       state->free == checker->rows[previous].leave_time &&
                       row->start_time >= checker->rows[previous].end_time;

        JSS_REPORT(checker, row, is_held ? JSS_RULE_BLOCKING : JSS_RULE_MACHINE,
                   "starts at %" PRId64 ", before the machine is free at %" PRId64, row->start_time,
                   state->free);
    } else {
        check_setup(checker, i, state->free, setup);
    }
    if (blocks && move != JSS_NONE && move != i && !checker->steps[move].actual &&
        (!checker->steps[previous].actual ||
         checker->rows[previous].leave_time != checker->rows[previous].end_time) &&
        checker->rows[move].start_time == row->start_time)
        checker->waits_for[i] = move;
}

static int64_t family_of(const JssChecker *checker, int i)
{
    return jss_document_family(checker->document, jss_checked_operation(checker, i));
}

/* The changeover that has begun on a machine. Its length is what the own setups leave of the rest.
 */
static JssSetupRow find_begun(const JssChecker *checker, int64_t machine)
{
    const JssRows *actuals = jss_checked_table(checker, JSS_ACTUALS);
    const JssRows *operations = jss_checked_table(checker, JSS_OPERATIONS);
    JssSetupRow begun = {.to_family = JSS_NULL};
    int64_t own = 0;

    for (const JssActualRow *row = actuals->actuals; row < actuals->actuals + actuals->count;
         row++) {
        int found = row->start_time == JSS_NULL && row->machine == machine && row->remaining >= 0
                        ? jss_rows_find(operations, JSS_KEY(row->job, row->step, machine))
                        : JSS_NONE;

        if (found == JSS_NONE)
            continue;
        begun.to_family = jss_document_family(checker->document, &operations->operations[found]);
        begun.duration = jss_max(begun.duration, row->remaining);
        own = jss_max(own, jss_min(row->remaining, operations->operations[found].setup));
    }
    jss_work(checker->host, actuals->count / 8);
    begun.duration -= own;
    return begun;
}

static JssCheckedChangeover changeover_into(JssChecker *checker, const MachineState *state,
                                            int64_t machine, int64_t family)
{
    JssSetupRow begun =
        state->has_planned ? (JssSetupRow){.to_family = JSS_NULL} : find_begun(checker, machine);
    JssCheckedChangeover changeover = {0};

    if (begun.to_family != family)
        changeover = jss_checked_changeover(
            checker, machine, begun.to_family == JSS_NULL ? state->family : begun.to_family,
            family);
    changeover.duration += begun.duration;
    return changeover;
}

/* What is done of it is lost if another operation comes first, except in an oven. */
static int64_t own_setup(const JssChecker *checker, const MachineState *state, int i)
{
    int64_t whole = jss_checked_operation(checker, i)->setup;
    int64_t left = checker->steps[i].setup_left;
    bool is_kept = !state->has_planned ||
                   jss_document_machine(checker->document, checker->rows[i].machine)->in_batches;

    return left != JSS_NULL && is_kept ? jss_min(whole, left) : whole;
}

/* A turn is one row, or the rows of a load. */
static void check_planned_turn(JssChecker *checker, const MachineState *state, const int32_t *turn,
                               int count)
{
    const JssScheduleRow *first = &checker->rows[turn[0]];
    int64_t capacity = jss_document_machine(checker->document, first->machine)->capacity;
    int64_t family = family_of(checker, turn[0]);
    JssCheckedChangeover changeover = changeover_into(checker, state, first->machine, family);
    int64_t setup = 0;
    int64_t size = 0;

    for (int at = 0; at < count; at++) {
        setup = jss_max(setup, own_setup(checker, state, turn[at]));
        size += jss_checked_operation(checker, turn[at])->size;
    }
    for (int at = 0; at < count; at++) {
        const JssScheduleRow *row = &checker->rows[turn[at]];

        check_start(checker, state, turn[at], jss_saturated((JssWide)setup + changeover.duration));
        if (checker->fixed[turn[at]] != JSS_NONE || row->end_time != first->end_time ||
            family_of(checker, turn[at]) != family)
            JSS_REPORT(checker, row, JSS_RULE_BATCH,
                       "starts with job \"%s\", but cannot be in one load with it",
                       jss_checked_name(checker, first->job));
    }
    if (capacity != JSS_NULL && size > capacity)
        JSS_REPORT(checker, first, JSS_RULE_CAPACITY,
                   "%s a size of %" PRId64 ", and its machine holds %" PRId64,
                   count > 1 ? "is in a load with" : "has", size, capacity);
    if (changeover.is_forbidden)
        JSS_REPORT_MISS(
            checker, first, JSS_RULE_CHANGEOVER, 1, JSS_NULL,
            "changes machine \"%s\" over %s%s%sto \"%s\", which is forbidden",
            jss_checked_name(checker, first->machine), changeover.from == JSS_NULL ? "" : "from \"",
            changeover.from == JSS_NULL ? "" : jss_checked_name(checker, changeover.from),
            changeover.from == JSS_NULL ? "" : "\" ", jss_checked_name(checker, family));
    else
        checker->verdict.setup_cost += changeover.cost;
}

/* Whether a row of the same job follows row i, directly or not. */
static bool leads_to(const JssChecker *checker, int i, int later)
{
    JssMark mark = jss_mark(checker->host);
    bool *is_reached = JSS_NEW(checker->host, bool, later - i + 1);

    is_reached[0] = true;
    for (int row = i + 1; row <= later; row++)
        for (int at = checker->steps[row].follows.first; at < checker->steps[row].follows.end;
             at++) {
            int before = checker->follows.items[at];

            is_reached[row - i] |=
                before >= i && is_reached[before - i] && !checker->steps[row].actual;
            jss_work(checker->host, 1);
        }

    bool leads = is_reached[later - i];

    jss_free_since(checker->host, mark);
    return leads;
}

/* Each job's rows in the queues walked so far, latest first. */
typedef struct Visits {
    int32_t *lasts;    /* by job */
    int32_t *earliers; /* by row */
} Visits;

/*
 * Where the times agree with the queue, only a step that starts at the same instant can be ahead.
 */
static bool is_behind_later_step(const JssChecker *checker, const Visits *visits, int i)
{
    const JssScheduleRow *rows = checker->rows;

    for (int other = visits->earliers[i];
         other != JSS_NONE && rows[other].machine == rows[i].machine;
         other = visits->earliers[other]) {
        if (other > i && checker->steps[other].load != checker->steps[i].load &&
            leads_to(checker, i, other))
            return true;
        if (rows[other].start_time != rows[i].start_time)
            break;
        jss_work(checker->host, 1);
    }
    return false;
}

static int64_t first_free(const JssChecker *checker, const JssMachineRow *machine)
{
    return jss_max(jss_document_settings(checker->document)->earliest_start,
                   machine->available_from);
}

static void check_seq(JssChecker *checker, const int32_t *queue, int at, const Visits *visits)
{
    int i = queue[at];
    const JssScheduleRow *row = &checker->rows[i];
    int32_t *last = &visits->lasts[checker->document->job_rows[row->job]];

    visits->earliers[i] = *last;
    *last = i;
    if (!checker->steps[i].actual && is_behind_later_step(checker, visits, i))
        JSS_REPORT(checker, row, JSS_RULE_MACHINE, "is queued behind a later step of its job");
    if (at > 0 && checker->rows[queue[at - 1]].seq == row->seq)
        JSS_REPORT(checker, row, JSS_RULE_MACHINE, "shares seq %" PRId64 " with another operation",
                   row->seq);
}

static void check_queue(JssChecker *checker, const int32_t *queue, int length, const Visits *visits)
{
    const JssMachineRow *machine =
        jss_document_machine(checker->document, checker->rows[queue[0]].machine);
    MachineState state = {.free = first_free(checker, machine),
                          .family = machine->initial_family,
                          .previous = JSS_NONE};

    for (int at = 0, end = 0; at < length; at = end) {
        int i = queue[at];
        int64_t free = state.free;

        for (; end < length && checker->steps[queue[end]].load == checker->steps[i].load; end++) {
            const JssScheduleRow *row = &checker->rows[queue[end]];
            bool stays = end + 1 < length && queue[end + 1] == checker->steps[queue[end]].follower;

            check_seq(checker, queue, end, visits);
            free = jss_max(free, stays ? row->end_time : row->leave_time);
            jss_work(checker->host, 32);
        }
        (jss_checked_is_fact(checker, i) ? check_fixed_turn : check_planned_turn)(
            checker, &state, queue + at, end - at);

        int last = checker->steps[i].actual ? queue[end - 1] : i;
        bool is_forgotten = jss_checked_is_fact(checker, i) &&
                            !jss_checked_is_running(checker, i) &&
                            checker->rows[i].start_time < machine->family_since;

        state = (MachineState){free, is_forgotten ? state.family : family_of(checker, last),
                               state.has_planned || !jss_checked_is_fact(checker, i), i};
    }
}

/* From when the row takes room on its station. */
static int64_t check_stay(JssChecker *checker, int i, int64_t free)
{
    const JssScheduleRow *row = &checker->rows[i];
    int64_t setup = checker->steps[i].setup_left == JSS_NULL
                        ? jss_checked_operation(checker, i)->setup
                        : checker->steps[i].setup_left;
    int64_t begin = row->setup_start != JSS_NULL ? row->setup_start
                                                 : jss_saturated((JssWide)row->start_time - setup);

    if (jss_checked_is_fact(checker, i))
        return jss_max(free, row->start_time);
    if (row->start_time < free)
        JSS_REPORT(checker, row, JSS_RULE_MACHINE,
                   "starts at %" PRId64 ", before the machine is free at %" PRId64, row->start_time,
                   free);
    else
        check_setup(checker, i, jss_max(free, begin), setup);
    return jss_max(free, begin);
}

/* Event i is the end of the queue's row i, and event length + i its beginning. */
static void check_station(JssChecker *checker, const int32_t *queue, int length)
{
    const JssMachineRow *station =
        jss_document_machine(checker->document, checker->rows[queue[0]].machine);
    int32_t *events = jss_identity(checker->host, 2 * length);
    int64_t *times = JSS_NEW(checker->host, int64_t, 2 * length);
    int64_t load = 0;
    int planned_count = 0; /* among those that it holds; actuals alone may overfill it */

    for (int at = 0; at < length; at++) {
        const JssScheduleRow *row = &checker->rows[queue[at]];

        if (at > 0 && (checker->rows[queue[at - 1]].seq == row->seq ||
                       checker->rows[queue[at - 1]].start_time > row->start_time))
            JSS_REPORT(checker, row, JSS_RULE_MACHINE, "has a seq that does not follow the starts");
        times[at] = row->end_time;
        times[length + at] = check_stay(checker, queue[at], first_free(checker, station));
        jss_work(checker->host, 16);
    }
    jss_sort_by_key(checker->host, events, 2 * length, times);
    for (int e = 0; e < 2 * length && station->capacity != JSS_NULL; e++) {
        int at = events[e] % length;

        if (times[length + at] >= times[at])
            continue;
        load += (events[e] < length ? -1 : 1) * jss_checked_operation(checker, queue[at])->size;
        planned_count += (events[e] < length ? -1 : 1) * !jss_checked_is_fact(checker, queue[at]);
        if (events[e] >= length && load > station->capacity &&
            (planned_count > 0 || jss_checked_table(checker, JSS_ACTUALS)->count == 0))
            JSS_REPORT(checker, &checker->rows[queue[at]], JSS_RULE_CAPACITY,
                       "fills its machine to %" PRId64 " at %" PRId64 ", and that holds %" PRId64,
                       load, times[events[e]], station->capacity);
        jss_work(checker->host, 2);
    }
}

bool jss_is_queued_earlier(const void *context, int32_t a, int32_t b)
{
    const JssScheduleRow *rows = context;

    if (rows[a].machine != rows[b].machine)
        return rows[a].machine < rows[b].machine;
    return rows[a].seq < rows[b].seq;
}

static void check_queues(JssChecker *checker)
{
    int32_t *order = JSS_NEW(checker->host, int32_t, checker->plan->count);
    Visits visits = {jss_alloc_indexes(checker->host, jss_checked_table(checker, JSS_JOBS)->count),
                     jss_alloc_indexes(checker->host, checker->plan->count)};
    int count = 0;

    for (int i = 0; i < checker->plan->count; i++)
        if (checker->planned[i] != JSS_NONE)
            order[count++] = i;
    jss_sort(checker->host, order, count, jss_is_queued_earlier, checker->rows);
    for (int first = 0, end = 0; first < count; first = end) {
        while (end < count &&
               checker->rows[order[end]].machine == checker->rows[order[first]].machine)
            end++;
        if (!jss_is_station(
                jss_document_machine(checker->document, checker->rows[order[first]].machine)))
            check_queue(checker, order + first, end - first, &visits);
        else
            check_station(checker, order + first, end - first);
    }
}

/* A swap is a cycle in waits_for. Each walk marks the rows it passes with where it began. */
static void check_swaps(JssChecker *checker)
{
    int32_t *walks = jss_alloc_indexes(checker->host, checker->plan->count);

    for (int first = 0; first < checker->plan->count; first++) {
        int i = first;

        for (; i != JSS_NONE && walks[i] == JSS_NONE; i = checker->waits_for[i])
            walks[i] = first;
        for (; i != JSS_NONE && walks[i] == first; i = checker->waits_for[i]) {
            const JssScheduleRow *other = &checker->rows[checker->waits_for[i]];

            JSS_REPORT(checker, &checker->rows[i], JSS_RULE_SWAP,
                       "takes the machine from job \"%s\" in a swap at %" PRId64,
                       jss_checked_name(checker, other->job), other->start_time);
            walks[i] = INT32_MAX;
        }
        jss_work(checker->host, 2);
    }
}

void jss_check_machines(JssChecker *checker)
{
    check_queues(checker);
    if (!jss_document_settings(checker->document)->allow_swaps)
        check_swaps(checker);
}
