#include "check/check.h"
#include "schedule/rows.h"
#include "support/trial.h"

/* Times that still rise after this many rounds are those of a deadlock, or of a wait too long. */
#define MAX_ROUNDS 40
#define MAX_ROUNDS_WITH_MAX_WAITS 120

#define MAX_TRIES_WITH_TEAMS 3000
#define MAX_TRIES_WITH_MATERIAL 12000
#define LAST_TICK_WITH_MATERIAL 150 /* by which all has come that ever does */

static void judge(Trial *trial);

/* By row: the phase for which it has some of a station or a resource at a tick, or JSS_NONE. */
typedef struct Crowd {
    int64_t time;
    int phases[MAX_ROWS];
} Crowd;

static bool crowds_station(const Trial *trial, const JssMachineRow *station, Crowd *crowd)
{
    const JssScheduleRow *rows = trial->plan.schedule;
    int64_t load = 0;

    for (int i = 0; i < trial->plan.count; i++) {
        bool is_there = rows[i].machine == station->machine && rows[i].setup_start <= crowd->time &&
                        crowd->time < rows[i].end_time;

        crowd->phases[i] = is_there ? SETUP : JSS_NONE;
        load += is_there ? trial->operations[i]->size : 0;
    }
    return jss_is_station(station) && station->capacity > 1 && load > station->capacity;
}

/* What the rows before row `end` in a load take of a need's resource, for that need. */
static int64_t taken_by_load(const Trial *trial, int end, const JssNeedRow *need, int64_t time)
{
    int64_t amount = 0;

    for (int i = 0; i < end; i++)
        for (const JssNeedRow *const *other = trial->taken[i]; *other; other++)
            if (trial->loads[i] == trial->loads[end] && (*other)->need == need->need &&
                (*other)->resource == need->resource &&
                phase_that_takes(trial, i, *other, time) != JSS_NONE)
                amount = jss_max(amount, (*other)->amount);
    return amount;
}

static bool crowds_resource(const Trial *trial, int64_t resource, Crowd *crowd)
{
    int64_t present = present_at(trial, resource, crowd->time);
    int64_t load = 0;

    for (int i = 0; i < trial->plan.count; i++) {
        crowd->phases[i] = JSS_NONE;
        for (const JssNeedRow *const *need = trial->taken[i]; *need; need++) {
            int phase = (*need)->resource == resource
                            ? phase_that_takes(trial, i, *need, crowd->time)
                            : JSS_NONE;

            crowd->phases[i] = (int)jss_max(crowd->phases[i], phase);
            if (phase != JSS_NONE)
                load += jss_max(0, (*need)->amount - taken_by_load(trial, i, *need, crowd->time));
        }
    }
    return present > 0 && load > present;
}

static bool find_crowd(const Trial *trial, Crowd *crowd)
{
    const JssRows *resources = &trial->document->tables[JSS_RESOURCES];

    for (int i = 0; i < trial->plan.count; i++) {
        const JssScheduleRow *row = &trial->plan.schedule[i];

        crowd->time = jss_max(row->setup_start, first_free(trial, machine_of(trial, i)));
        if (crowds_station(trial, machine_of(trial, i), crowd))
            return true;
        for (; crowd->time < row->end_time && trial->taken[i][0]; crowd->time++)
            for (int r = 0; r < resources->count; r++)
                if (crowds_resource(trial, resources->resources[r].resource, crowd))
                    return true;
    }
    return false;
}

/* Of a crowd on a station, one must wait until another is gone. */
static void try_turns(Trial *trial, const Crowd *crowd)
{
    for (int i = 0; i < trial->plan.count; i++)
        for (int other = 0;
             other < trial->plan.count && crowd->phases[i] != JSS_NONE && !trial->fixed[i]; other++)
            if (crowd->phases[other] != JSS_NONE && other != i) {
                trial->awaits[i][other] = true;
                judge(trial);
                trial->awaits[i][other] = false;
            }
}

/*
 * Teams with different hours can take turns tick by tick, so all that can be said of a crowd is
 * that one of it comes later. This tries each as the first that does, from row `end` downward.
 */
static void try_delays(Trial *trial, const Crowd *crowd, int end)
{
    int i = end - 1;

    while (i >= 0 && (crowd->phases[i] == JSS_NONE || trial->fixed[i]))
        i--;
    if (i < 0)
        return;

    JssSpan *beginning = &trial->beginnings[i][crowd->phases[i]];
    JssSpan old = *beginning;

    beginning->start = crowd->time + 1;
    judge(trial);
    *beginning = (JssSpan){old.start, jss_min(old.end, crowd->time)};
    try_delays(trial, crowd, i);
    *beginning = old;
}

/* Of the planned steps that have taken the item by the time that it runs short, one comes later. */
static bool find_shortage(const Trial *trial, const JssViolation *violation, Crowd *crowd)
{
    const JssRows *flows = &trial->document->tables[JSS_FLOWS];
    const JssScheduleRow *rows = trial->plan.schedule;
    int short_row = jss_rows_find(&trial->plan, JSS_KEY(violation->job, violation->step));

    crowd->time = rows[short_row].start_time;
    for (int i = 0; i < trial->plan.count; i++) {
        JssRange own = jss_rows_range(flows, JSS_KEY(rows[i].job, rows[i].step));

        crowd->phases[i] = JSS_NONE;
        for (const JssFlowRow *flow = flows->flows + own.first; flow < flows->flows + own.end;
             flow++)
            if (flow->takes > 0 && rows[i].start_time <= crowd->time &&
                strstr(violation->detail, jss_document_text(trial->document, flow->item)))
                crowd->phases[i] = WORK;
    }
    return crowd->time < LAST_TICK_WITH_MATERIAL;
}

static void list_assignments(Trial *trial)
{
    trial->assignments.count = 0;
    for (int i = 0; i < trial->plan.count; i++)
        for (const JssNeedRow *const *need = trial->taken[i]; *need; need++)
            trial->assignments.assignments[trial->assignments.count++] =
                (JssAssignmentRow){trial->plan.schedule[i].job,
                                   trial->plan.schedule[i].step,
                                   (*need)->need,
                                   JSS_NULL,
                                   (*need)->resource,
                                   (*need)->amount,
                                   (*need)->during,
                                   JSS_NULL};
}

/* Making room in a crowd only makes things later. */
static void judge(Trial *trial)
{
    const JssDocument *document = trial->document;
    Crowd crowd;

    if (trial->tries_left-- <= 0 || !time_trial(trial))
        return;
    list_assignments(trial);

    JssMark mark = jss_mark(document->host);
    JssVerdict verdict = jss_check(document, &trial->plan, &trial->assignments);
    JssRows results = jss_job_results(document, &trial->plan);
    JssWide value = jss_job_term(document, &results) + verdict.setup_cost + verdict.operation_cost;
    bool is_hopeful = !trial->optimum.exists || value < trial->optimum.value;
    bool is_short = false;

    for (const JssViolation *violation = verdict.violations;
         violation < verdict.violations + verdict.violation_count; violation++)
        if (violation->rule == JSS_RULE_MATERIAL) {
            is_hopeful &= is_short || find_shortage(trial, violation, &crowd);
            is_short = true;
        } else {
            is_hopeful &=
                violation->rule == JSS_RULE_CAPACITY || violation->rule == JSS_RULE_RESOURCE;
        }
    jss_free_since(document->host, mark);
    if (is_hopeful && verdict.violation_count == 0)
        trial->optimum = (Optimum){.exists = true, .value = value};
    if (!is_hopeful || verdict.violation_count == 0 || !(is_short || find_crowd(trial, &crowd)))
        return;
    if (trial->has_teams || is_short)
        try_delays(trial, &crowd, trial->plan.count);
    else
        try_turns(trial, &crowd);
}

/* Each operation in a batch machine's queue may join the one before. */
static void try_loads(Trial *trial, int m, int at)
{
    const JssRows *machines = &trial->document->tables[JSS_MACHINES];

    while (m < machines->count && (!machines->machines[m].in_batches || at >= trial->lengths[m])) {
        m++;
        at = 1;
    }
    if (m == machines->count) {
        judge(trial);
        return;
    }

    int before = trial->queues[m][at - 1];
    int i = trial->queues[m][at];

    try_loads(trial, m, at + 1);
    if (trial->fixed[before] || jss_document_family(trial->document, trial->operations[before]) !=
                                    jss_document_family(trial->document, trial->operations[i]))
        return;
    trial->loads[i] = trial->loads[before];
    try_loads(trial, m, at + 1);
    trial->loads[i] = i;
}

/* How specific the row is for row i of the plan; negative if it does not apply. */
static int strength_of(const Trial *trial, int i, const JssNeedRow *need)
{
    const JssScheduleRow *row = &trial->plan.schedule[i];

    if (trial->fixed[i] || (need->job != JSS_NULL && need->job != row->job) ||
        (need->step != JSS_NULL && need->step != row->step) ||
        (need->machine != JSS_NULL && need->machine != row->machine))
        return -1;
    return 2 * ((need->job != JSS_NULL) + (need->step != JSS_NULL)) + (need->machine != JSS_NULL);
}

/* Meets the needs of row i whose names come after `name`. It has `count` so far. */
static void try_teams(Trial *trial, int i, int count, int64_t name)
{
    const JssRows *needs = &trial->document->tables[JSS_NEEDS];
    const JssNeedRow *best = NULL;
    bool is_for_setup = true;

    if (i == trial->plan.count) {
        try_loads(trial, 0, 1);
        return;
    }
    for (const JssNeedRow *need = needs->needs; need < needs->needs + needs->count; need++)
        if (need->need > name && strength_of(trial, i, need) >= 0 &&
            (!best || need->need < best->need ||
             (need->need == best->need &&
              strength_of(trial, i, need) > strength_of(trial, i, best))))
            best = need;
    assert_true(count < MAX_NEEDS);
    trial->taken[i][count] = NULL;
    if (best == NULL) {
        try_teams(trial, i + 1, 0, JSS_NULL);
        return;
    }
    for (const JssNeedRow *need = needs->needs; need < needs->needs + needs->count; need++)
        if (need->need == best->need &&
            strength_of(trial, i, need) == strength_of(trial, i, best)) {
            is_for_setup &= jss_document_during(trial->document, need->during) == JSS_IN_SETUP;
            trial->taken[i][count] = need;
            try_teams(trial, i, count + 1, best->need);
        }
    if (is_for_setup)
        try_teams(trial, i, count, best->need);
}

/* Skips orders that are plainly invalid, to save time: the checker would reject them anyway. */
static bool is_plausible(const Trial *trial, const int *queue, int length)
{
    for (int late = 1; late < length; late++)
        for (int early = 0; early < late; early++)
            if (trial->descends[queue[early]][queue[late]] ||
                (trial->fixed[queue[late]] && !trial->fixed[queue[early]]))
                return false;
    return true;
}

static bool may_take(const Trial *trial, int i, const JssOperationRow *operation)
{
    int64_t capacity = jss_document_machine(trial->document, operation->machine)->capacity;

    return trial->fixed[i] ? trial->fixed[i]->machine == operation->machine
                           : capacity == JSS_NULL || operation->size <= capacity;
}

static void try_from(Trial *trial, int i)
{
    const JssRows *operations = &trial->document->tables[JSS_OPERATIONS];
    JssScheduleRow *row = &trial->plan.schedule[i];

    if (i == trial->plan.count) {
        try_teams(trial, 0, 0, JSS_NULL);
        return;
    }

    JssRange choices = jss_rows_range(operations, JSS_KEY(row->job, row->step));

    for (int c = choices.first; c < choices.end; c++) {
        int m = trial->document->machine_rows[operations->operations[c].machine];
        int *queue = trial->queues[m];
        int length = trial->lengths[m];

        if (!may_take(trial, i, &operations->operations[c]))
            continue;
        trial->operations[i] = &operations->operations[c];
        row->machine = operations->operations[c].machine;
        if (jss_is_station(machine_of(trial, i))) {
            try_from(trial, i + 1);
            continue;
        }
        trial->lengths[m]++;
        for (int at = length; at >= 0; at--) {
            queue[at + 1] = queue[at];
            queue[at] = i;
            if (is_plausible(trial, queue, length + 1))
                try_from(trial, i + 1);
        }
        memmove(queue, queue + 1, (size_t)length * sizeof *queue);
        trial->lengths[m]--;
    }
}

static bool is_listed(const char *list, int64_t step)
{
    for (int64_t number = 0; jss_next_listed_step(&list, &number);)
        if (number == step)
            return true;
    return false;
}

static void read_route(Trial *trial, int i)
{
    const JssScheduleRow *rows = trial->plan.schedule;
    const JssStepRow *terms = trial->terms[i] =
        jss_document_step(trial->document, rows[i].job, rows[i].step);

    trial->followers[i] = JSS_NONE;
    trial->loads[i] = i;
    trial->beginnings[i][WORK] = trial->beginnings[i][SETUP] = (JssSpan){JSS_NULL, INT64_MAX};
    if (terms->max_wait != JSS_NULL)
        trial->round_count = MAX_ROUNDS_WITH_MAX_WAITS;
    for (int before = 0; before < i; before++) {
        if (rows[before].job != rows[i].job ||
            !(terms->follows == JSS_NULL
                  ? before == i - 1
                  : is_listed(jss_document_text(trial->document, terms->follows),
                              rows[before].step)))
            continue;
        trial->follows[i][before] = trial->descends[i][before] = true;
        trial->followers[before] = i;
        for (int other = 0; other < before; other++)
            trial->descends[i][other] |= trial->descends[before][other];
    }
}

Optimum brute_force(const JssDocument *document)
{
    const JssRows *operations = &document->tables[JSS_OPERATIONS];
    const JssRows *fixed = &document->tables[JSS_FIXED_OPERATIONS];
    Trial trial = {.document = document,
                   .is_family = jss_find_families(document),
                   .round_count = MAX_ROUNDS,
                   .plan = jss_rows_create(document->host, JSS_SCHEDULE, MAX_ROWS),
                   .assignments =
                       jss_rows_create(document->host, JSS_ASSIGNMENTS, MAX_ROWS * MAX_NEEDS),
                   .has_teams = document->tables[JSS_NEEDS].count > 0};

    trial.presences = JSS_NEW(document->host, int64_t, (size_t)document->names.count * KNOWN_TICKS);
    for (int i = 0; i < document->names.count * KNOWN_TICKS && trial.has_teams; i++)
        trial.presences[i] = JSS_NULL;
    trial.tries_left = trial.has_teams                         ? MAX_TRIES_WITH_TEAMS
                       : document->tables[JSS_FLOWS].count > 0 ? MAX_TRIES_WITH_MATERIAL
                                                               : INT64_MAX;
    for (int c = 0; c < operations->count; c++) {
        const JssOperationRow *row = &operations->operations[c];
        int found = jss_rows_find(fixed, JSS_KEY(row->job, row->step));

        if (c > 0 && row[-1].job == row->job && row[-1].step == row->step)
            continue;
        assert_true(trial.plan.count < MAX_ROWS - 1);
        trial.fixed[trial.plan.count] = found == JSS_NONE ? NULL : &fixed->fixed[found];
        trial.plan.schedule[trial.plan.count++] =
            (JssScheduleRow){.job = row->job, .step = row->step};
        read_route(&trial, trial.plan.count - 1);
    }
    try_from(&trial, 0);
    trial.optimum.is_known = trial.tries_left >= 0;
    trial.optimum.is_loose = trial.has_teams && jss_has(jss_problem_build(document),
                                                        JSS_HAS_HANDOVER | JSS_HAS_STARTERS);
    return trial.optimum;
}
