#include "schedule/check.h"

#include <inttypes.h>

#include "base/sort.h"

const char *const jss_rule_names[JSS_RULE_COUNT] = {
    [JSS_RULE_ROUTE] = "route",           [JSS_RULE_RELEASE] = "release",
    [JSS_RULE_STEP_ORDER] = "step_order", [JSS_RULE_PRECEDENCE] = "precedence",
    [JSS_RULE_DURATION] = "duration",     [JSS_RULE_MACHINE] = "machine",
    [JSS_RULE_BLOCKING] = "blocking",     [JSS_RULE_SWAP] = "swap",
    [JSS_RULE_SETUP] = "setup",           [JSS_RULE_DOWNTIME] = "downtime",
    [JSS_RULE_FIXED] = "fixed",
};

typedef struct Checker {
    JssHost *host;
    const JssDocument *document;
    const JssRows *plan;
    const JssScheduleRow *rows;
    int32_t *planned;   /* by row: its row of jss_operations, or JSS_NONE */
    int32_t *fixed;     /* by row: its row of jss_fixed_operations, or JSS_NONE */
    int32_t *waits_for; /* by row: the move that frees its blocking machine at that instant */
    int64_t *reach;     /* by downtime: the latest end among its machine's downtimes up to it */
    JssVerdict verdict;
    int capacity;
} Checker;

#define REPORT(checker, row, rule, ...)                                                            \
    report(checker, (JssViolation){(row)->job, (row)->step, (row)->machine, rule,                  \
                                   jss_format((checker)->host, __VA_ARGS__)})

static void report(Checker *checker, JssViolation violation)
{
    JssVerdict *verdict = &checker->verdict;

    if (verdict->violation_count == checker->capacity) {
        checker->capacity *= 2;
        verdict->violations = jss_resize(checker->host, verdict->violations,
                                         (size_t)checker->capacity, sizeof violation);
    }
    verdict->violations[verdict->violation_count++] = violation;
    jss_work(checker->host, 64);
}

static const char *text(const Checker *checker, int64_t name)
{
    return jss_document_text(checker->document, name);
}

static const JssRows *table(const Checker *checker, JssTable which)
{
    return &checker->document->tables[which];
}

static int64_t saturated_sum(int64_t time, int64_t length)
{
    return time > INT64_MAX - length ? INT64_MAX : time + length;
}

/* The row of the job's next step, or JSS_NONE. */
static int next_step(const Checker *checker, int i)
{
    bool exists = i + 1 < checker->plan->count && checker->rows[i + 1].job == checker->rows[i].job;

    return exists ? i + 1 : JSS_NONE;
}

static void match_routes(Checker *checker)
{
    const JssRows *operations = table(checker, JSS_OPERATIONS);

    for (int i = 0; i < checker->plan->count; i++) {
        const JssScheduleRow *row = &checker->rows[i];

        checker->planned[i] = jss_rows_find(operations, JSS_KEY(row->job, row->step, row->machine));
        checker->fixed[i] =
            jss_rows_find(table(checker, JSS_FIXED_OPERATIONS), JSS_KEY(row->job, row->step));
        if (i > 0 && row[-1].job == row->job && row[-1].step == row->step)
            REPORT(checker, row, JSS_RULE_ROUTE, "is scheduled twice");
        if (checker->planned[i] == JSS_NONE)
            REPORT(checker, row, JSS_RULE_ROUTE, "%s",
                   jss_rows_find(operations, JSS_KEY(row->job, row->step)) == JSS_NONE
                       ? "is not in jss_operations"
                       : "cannot run on this machine");
        jss_work(checker->host, 32);
    }
    for (int i = 0; i < operations->count; i++) {
        const JssOperationRow *row = &operations->operations[i];
        bool is_alternative = i > 0 && row[-1].job == row->job && row[-1].step == row->step;

        if (!is_alternative &&
            jss_rows_find(checker->plan, JSS_KEY(row->job, row->step)) == JSS_NONE)
            report(checker, (JssViolation){row->job, row->step, JSS_NULL, JSS_RULE_ROUTE,
                                           "is not scheduled"});
        jss_work(checker->host, 16);
    }
}

static void index_downtimes(Checker *checker)
{
    const JssRows *rows = table(checker, JSS_DOWNTIMES);

    for (int i = 0; i < rows->count; i++) {
        checker->reach[i] = rows->downtimes[i].end_time;
        if (i > 0 && rows->downtimes[i - 1].machine == rows->downtimes[i].machine)
            checker->reach[i] = jss_max(checker->reach[i], checker->reach[i - 1]);
    }
}

/* Rows of jss_downtimes that include all of the machine's that overlap [from, to). */
static JssRange downtimes_near(const Checker *checker, int64_t machine, int64_t from, int64_t to)
{
    const JssRows *rows = table(checker, JSS_DOWNTIMES);
    JssRange range = {jss_rows_range(rows, JSS_KEY(machine)).first,
                      jss_rows_range(rows, JSS_KEY(machine, to)).first};

    for (int high = range.end; range.first < high;) {
        int middle = range.first + (high - range.first) / 2;

        if (checker->reach[middle] <= from)
            range.first = middle + 1;
        else
            high = middle;
    }
    jss_work(checker->host, 16 + range.end - range.first);
    return range;
}

static JssWide working_time(const Checker *checker, int64_t machine, int64_t from, int64_t to)
{
    JssRange near = downtimes_near(checker, machine, from, to);
    JssWide total = (JssWide)to - from;

    for (int i = near.first; i < near.end; i++) {
        const JssDowntimeRow *downtime = &table(checker, JSS_DOWNTIMES)->downtimes[i];
        int64_t low = jss_max(from, downtime->start_time);
        int64_t high = jss_min(to, downtime->end_time);

        if (low < high) {
            total -= (JssWide)high - low;
            from = high;
        }
    }
    return total;
}

static void check_processing(Checker *checker, const JssScheduleRow *row, int64_t duration)
{
    int64_t start = row->start_time;
    int64_t end = row->end_time;
    JssRange near =
        downtimes_near(checker, row->machine, start, jss_max(end, saturated_sum(start, 1)));

    if (end < start || working_time(checker, row->machine, start, end) != duration)
        REPORT(checker, row, JSS_RULE_DURATION,
               "does not get its duration of %" PRId64 " between %" PRId64 " and %" PRId64,
               duration, start, end);
    for (int i = near.first; i < near.end; i++) {
        const JssDowntimeRow *down = &table(checker, JSS_DOWNTIMES)->downtimes[i];
        const char *fault = NULL;

        if (down->start_time <= start && start < down->end_time && duration > 0)
            fault = "starts in";
        else if (down->start_time < end && end <= down->end_time && end > start)
            fault = "ends in";
        else if (jss_max(start, down->start_time) < jss_min(end, down->end_time) &&
                 !down->resumable)
            fault = "is not resumable across";
        if (fault) {
            REPORT(checker, row, JSS_RULE_DOWNTIME, "%s the downtime from %" PRId64 " to %" PRId64,
                   fault, down->start_time, down->end_time);
            break;
        }
    }
}

static void check_job_is_ready(Checker *checker, int i)
{
    const JssScheduleRow *row = &checker->rows[i];
    const JssRows *transports = table(checker, JSS_TRANSPORTS);
    int64_t earliest = jss_document_settings(checker->document)->earliest_start;
    int64_t release = jss_document_job(checker->document, row->job)->release_time;

    if (row->start_time < jss_max(earliest, release))
        REPORT(checker, row, JSS_RULE_RELEASE, "starts at %" PRId64 ", before %s %" PRId64,
               row->start_time, release > earliest ? "its job's release_time" : "earliest_start",
               jss_max(earliest, release));
    if (i > 0 && row[-1].job == row->job) {
        int transport = jss_rows_find(transports, JSS_KEY(row[-1].machine, row->machine));
        int64_t arrival =
            saturated_sum(row[-1].end_time,
                          transport == JSS_NONE ? 0 : transports->transports[transport].duration);

        if (row->start_time < arrival)
            REPORT(checker, row, JSS_RULE_STEP_ORDER,
                   "starts at %" PRId64 ", before the job arrives from step %" PRId64
                   " at %" PRId64,
                   row->start_time, row[-1].step, arrival);
    }
}

static void check_row(Checker *checker, int i)
{
    const JssScheduleRow *row = &checker->rows[i];
    bool holds = next_step(checker, i) != JSS_NONE &&
                 jss_document_machine(checker->document, row->machine)->blocking;
    int64_t leave = holds ? row[1].start_time : row->end_time;

    if (row->leave_time != leave)
        REPORT(checker, row, JSS_RULE_BLOCKING, "leaves at %" PRId64 ", not when %s at %" PRId64,
               row->leave_time, holds ? "its next step starts" : "it ends", leave);
    if (checker->fixed[i] != JSS_NONE) {
        const JssFixedRow *fixed = &table(checker, JSS_FIXED_OPERATIONS)->fixed[checker->fixed[i]];

        if (fixed->machine != row->machine || fixed->start_time != row->start_time ||
            fixed->end_time != row->end_time)
            REPORT(checker, row, JSS_RULE_FIXED,
                   "is fixed on machine \"%s\" from %" PRId64 " to %" PRId64,
                   text(checker, fixed->machine), fixed->start_time, fixed->end_time);
        return;
    }
    check_job_is_ready(checker, i);
    check_processing(checker, row,
                     table(checker, JSS_OPERATIONS)->operations[checker->planned[i]].duration);
}

static void check_precedences(Checker *checker)
{
    const JssRows *precedences = table(checker, JSS_PRECEDENCES);

    for (int i = 0; i < precedences->count; i++) {
        const JssPrecedenceRow *link = &precedences->precedences[i];
        JssRange before = jss_rows_range(checker->plan, JSS_KEY(link->before_job));
        int first = jss_rows_find(checker->plan, JSS_KEY(link->after_job));

        jss_work(checker->host, 32);
        if (before.first == before.end || first == JSS_NONE || checker->fixed[first] != JSS_NONE)
            continue;

        int64_t ready = saturated_sum(checker->rows[before.end - 1].end_time, link->lag);

        if (checker->rows[first].start_time < ready)
            REPORT(checker, &checker->rows[first], JSS_RULE_PRECEDENCE,
                   "starts at %" PRId64 ", before job \"%s\" allows at %" PRId64,
                   checker->rows[first].start_time, text(checker, link->before_job), ready);
    }
}

static const JssSetupRow *find_setup(const Checker *checker, int64_t machine, int64_t from,
                                     int64_t to)
{
    const JssRows *setups = table(checker, JSS_SETUPS);
    int row = jss_rows_find(setups, JSS_KEY(machine, from, to));

    if (row == JSS_NONE)
        row = jss_rows_find(setups, JSS_KEY(JSS_NULL, from, to));
    if (row == JSS_NONE && from != to)
        row = jss_rows_find(setups, JSS_KEY(machine, JSS_NULL, to));
    if (row == JSS_NONE && from != to)
        row = jss_rows_find(setups, JSS_KEY(JSS_NULL, JSS_NULL, to));
    return row == JSS_NONE ? NULL : &setups->setups[row];
}

/* What a machine's queue has left behind so far. */
typedef struct MachineState {
    int64_t free;
    int64_t family;
    bool has_planned;
    int previous; /* row, or JSS_NONE */
} MachineState;

static void check_fixed_turn(Checker *checker, const MachineState *state, int i)
{
    const JssScheduleRow *row = &checker->rows[i];

    if (state->has_planned)
        REPORT(checker, row, JSS_RULE_FIXED, "is fixed, but queued behind a planned operation");
    else if (state->previous != JSS_NONE &&
             row->start_time < checker->rows[state->previous].end_time)
        REPORT(checker, row, JSS_RULE_FIXED, "is fixed, but queued out of time order");
}

static void check_planned_turn(Checker *checker, const MachineState *state, int i, int64_t family)
{
    const JssScheduleRow *row = &checker->rows[i];
    const JssSetupRow *setup = find_setup(checker, row->machine, state->family, family);
    int previous = state->previous;
    int move = previous == JSS_NONE ? JSS_NONE : next_step(checker, previous);
    bool blocks = jss_document_machine(checker->document, row->machine)->blocking;

    if (row->start_time < state->free) {
        bool is_held = blocks && move != JSS_NONE &&
                       state->free == checker->rows[previous].leave_time &&
                       row->start_time >= checker->rows[previous].end_time;

        REPORT(checker, row, is_held ? JSS_RULE_BLOCKING : JSS_RULE_MACHINE,
               "starts at %" PRId64 ", before the machine is free at %" PRId64, row->start_time,
               state->free);
    } else if (setup && working_time(checker, row->machine, state->free, row->start_time) <
                            setup->duration) {
        REPORT(checker, row, JSS_RULE_SETUP,
               "has no room for a setup of %" PRId64 " between %" PRId64 " and %" PRId64,
               setup->duration, state->free, row->start_time);
    }
    if (setup)
        checker->verdict.setup_cost += setup->cost;
    if (blocks && move != JSS_NONE && move != i &&
        checker->rows[move].start_time == row->start_time)
        checker->waits_for[i] = move;
}

/* last_rows: by job, its latest row in the queues walked so far. */
static void check_queue(Checker *checker, const int32_t *queue, int length, int32_t *last_rows)
{
    const JssDocument *document = checker->document;
    const JssMachineRow *machine = jss_document_machine(document, checker->rows[queue[0]].machine);
    MachineState state = {
        .free = jss_max(jss_document_settings(document)->earliest_start, machine->available_from),
        .family = machine->initial_family,
        .previous = JSS_NONE};

    for (int at = 0; at < length; at++) {
        int i = queue[at];
        const JssScheduleRow *row = &checker->rows[i];
        int32_t *last = &last_rows[document->job_rows[row->job]];
        int64_t family = jss_document_family(
            document, &table(checker, JSS_OPERATIONS)->operations[checker->planned[i]]);
        bool stays = at + 1 < length && queue[at + 1] == next_step(checker, i);

        if (*last > i && checker->rows[*last].machine == row->machine)
            REPORT(checker, row, JSS_RULE_MACHINE, "is queued behind a later step of its job");
        if (at > 0 && checker->rows[state.previous].seq == row->seq)
            REPORT(checker, row, JSS_RULE_MACHINE, "shares seq %" PRId64 " with another operation",
                   row->seq);
        if (checker->fixed[i] != JSS_NONE)
            check_fixed_turn(checker, &state, i);
        else
            check_planned_turn(checker, &state, i, family);
        *last = i;
        state = (MachineState){jss_max(state.free, stays ? row->end_time : row->leave_time), family,
                               state.has_planned || checker->fixed[i] == JSS_NONE, i};
        jss_work(checker->host, 32);
    }
}

bool jss_is_queued_earlier(const void *context, int32_t a, int32_t b)
{
    const JssScheduleRow *rows = context;

    if (rows[a].machine != rows[b].machine)
        return rows[a].machine < rows[b].machine;
    return rows[a].seq < rows[b].seq;
}

static void check_queues(Checker *checker)
{
    int32_t *order = JSS_NEW(checker->host, int32_t, checker->plan->count);
    int32_t *last_rows = jss_alloc_indexes(checker->host, table(checker, JSS_JOBS)->count);
    int count = 0;

    for (int i = 0; i < checker->plan->count; i++)
        if (checker->planned[i] != JSS_NONE)
            order[count++] = i;
    jss_sort(checker->host, order, count, jss_is_queued_earlier, checker->rows);
    for (int first = 0, end = 0; first < count; first = end) {
        while (end < count &&
               checker->rows[order[end]].machine == checker->rows[order[first]].machine)
            end++;
        check_queue(checker, order + first, end - first, last_rows);
    }
}

/* A swap is a cycle in waits_for. Each walk marks the rows it passes with where it began. */
static void check_swaps(Checker *checker)
{
    int32_t *walks = jss_alloc_indexes(checker->host, checker->plan->count);

    for (int first = 0; first < checker->plan->count; first++) {
        int i = first;

        for (; i != JSS_NONE && walks[i] == JSS_NONE; i = checker->waits_for[i])
            walks[i] = first;
        for (; i != JSS_NONE && walks[i] == first; i = checker->waits_for[i]) {
            const JssScheduleRow *other = &checker->rows[checker->waits_for[i]];

            REPORT(checker, &checker->rows[i], JSS_RULE_SWAP,
                   "takes the machine from job \"%s\" in a swap at %" PRId64,
                   text(checker, other->job), other->start_time);
            walks[i] = INT32_MAX;
        }
        jss_work(checker->host, 2);
    }
}

JssVerdict jss_check(const JssDocument *document, const JssRows *plan)
{
    JssHost *host = document->host;
    Checker checker = {
        .host = host, .document = document, .plan = plan, .rows = plan->schedule, .capacity = 8};

    checker.verdict.violations = JSS_NEW(host, JssViolation, checker.capacity);
    checker.planned = jss_alloc_indexes(host, plan->count);
    checker.fixed = jss_alloc_indexes(host, plan->count);
    checker.waits_for = jss_alloc_indexes(host, plan->count);
    checker.reach = JSS_NEW(host, int64_t, document->tables[JSS_DOWNTIMES].count);

    index_downtimes(&checker);
    match_routes(&checker);
    for (int i = 0; i < plan->count; i++)
        if (checker.planned[i] != JSS_NONE)
            check_row(&checker, i);
    check_precedences(&checker);
    check_queues(&checker);
    if (!jss_document_settings(document)->allow_swaps)
        check_swaps(&checker);
    return checker.verdict;
}

const char *jss_describe_violation(const JssDocument *document, const JssViolation *violation)
{
    return jss_format(document->host, "Step %" PRId64 " of job \"%s\" %s.", violation->step,
                      jss_document_text(document, violation->job), violation->detail);
}

static JssWide job_cost(const JssDocument *document, const JssJobResultRow *job)
{
    JssWide weight = job->weight;

    switch (document->objective) {
    case JSS_MAKESPAN:
        return (JssWide)JSS_AMOUNT_SCALE * job->completion_time;
    case JSS_WEIGHTED_TARDINESS:
        return weight * job->tardiness;
    case JSS_WEIGHTED_SQUARED_TARDINESS:
        return weight * job->tardiness * job->tardiness;
    case JSS_WEIGHTED_TARDY_JOBS:
        return weight * (job->tardiness > 0);
    case JSS_WEIGHTED_FLOW_TIME:
        return weight * (job->completion_time - jss_document_job(document, job->job)->release_time);
    default:
        return (JssWide)JSS_AMOUNT_SCALE * job->tardiness;
    }
}

JssWide jss_job_term(const JssDocument *document, const JssRows *job_results)
{
    bool takes_maximum =
        document->objective == JSS_MAKESPAN || document->objective == JSS_MAX_TARDINESS;
    JssWide total = 0;

    for (int i = 0; i < job_results->count; i++) {
        JssWide cost = job_cost(document, &job_results->job_results[i]);

        if (!takes_maximum)
            total += cost;
        else if (i == 0 || cost > total)
            total = cost;
    }
    return total;
}
