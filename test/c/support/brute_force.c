#include "support/brute_force.h"

#include "schedule/check.h"
#include "schedule/rows.h"

#define MAX_ROWS 12
#define MAX_MACHINES 8

/* Times that still rise after this many rounds are those of a deadlock, or of a wait too long. */
#define MAX_ROUNDS 40
#define MAX_ROUNDS_WITH_MAX_WAITS 120

typedef struct Trial {
    const JssDocument *document;
    JssRows plan;
    const JssOperationRow *operations[MAX_ROWS];
    const JssFixedRow *fixed[MAX_ROWS];
    const JssStepRow *terms[MAX_ROWS];
    bool follows[MAX_ROWS][MAX_ROWS];  /* the first row follows the second */
    bool descends[MAX_ROWS][MAX_ROWS]; /* directly or not */
    bool awaits[MAX_ROWS][MAX_ROWS];   /* on a station, it comes once the second is gone */
    int followers[MAX_ROWS];           /* one of each row's, or JSS_NONE */
    int round_count;
    int queues[MAX_MACHINES][MAX_ROWS];
    int lengths[MAX_MACHINES];
    Optimum optimum;
} Trial;

typedef enum Tick {
    WORKING,
    PAUSED,
    CLOSED
} Tick;

static Tick tick_at(const Trial *trial, int64_t machine, int64_t time)
{
    const JssRows *rows = &trial->document->tables[JSS_DOWNTIMES];
    Tick tick = WORKING;

    for (const JssDowntimeRow *row = rows->downtimes; row < rows->downtimes + rows->count; row++)
        if (row->machine == machine && row->start_time <= time && time < row->end_time &&
            tick != CLOSED)
            tick = row->resumable ? PAUSED : CLOSED;
    return tick;
}

static int64_t setup_duration(const Trial *trial, int64_t machine, int64_t from, int64_t to)
{
    const JssRows *rows = &trial->document->tables[JSS_SETUPS];
    int64_t duration = 0;
    int best = -1;

    for (const JssSetupRow *row = rows->setups; row < rows->setups + rows->count; row++) {
        int strength = 2 * (row->from_family != JSS_NULL) + (row->machine != JSS_NULL);

        if (row->to_family == to && (row->machine == machine || row->machine == JSS_NULL) &&
            (row->from_family == JSS_NULL ? from != to : row->from_family == from) &&
            strength > best) {
            best = strength;
            duration = row->duration;
        }
    }
    return duration;
}

/* When so much work that pauses across every downtime is done. */
static int64_t work_from(const Trial *trial, int64_t machine, int64_t time, int64_t work)
{
    while (work > 0)
        work -= tick_at(trial, machine, time++) == WORKING;
    return time;
}

static const JssMachineRow *machine_of(const Trial *trial, int i)
{
    return jss_document_machine(trial->document, trial->plan.schedule[i].machine);
}

static int64_t precedence_ready(const Trial *trial, int i)
{
    const JssRows *links = &trial->document->tables[JSS_PRECEDENCES];
    const JssScheduleRow *rows = trial->plan.schedule;
    bool is_first = memchr(trial->follows[i], true, MAX_ROWS) == NULL;
    int64_t ready = JSS_NULL;

    for (const JssPrecedenceRow *link = links->precedences;
         link < links->precedences + links->count; link++) {
        if (link->after_job != rows[i].job ||
            !(link->after_step == JSS_NULL ? is_first : link->after_step == rows[i].step))
            continue;
        for (int before = 0; before < trial->plan.count; before++)
            if (link->before_job == rows[before].job &&
                (link->before_step == JSS_NULL || link->before_step == rows[before].step))
                ready = jss_max(ready, rows[before].end_time + link->lag);
    }
    return ready;
}

/* Raises the least start and end of row i to what a step that it follows allows. */
static void await_step(const Trial *trial, int before, int i, JssSpan *least)
{
    const JssRows *transports = &trial->document->tables[JSS_TRANSPORTS];
    const JssScheduleRow *earlier = &trial->plan.schedule[before];
    const JssScheduleRow *row = &trial->plan.schedule[i];
    int found = jss_rows_find(transports, JSS_KEY(earlier->machine, row->machine));
    int64_t gap = trial->terms[i]->wait + (found < 0 ? 0 : transports->transports[found].duration);
    int64_t lots = trial->fixed[before] || machine_of(trial, before)->blocking
                       ? 1
                       : trial->terms[before]->lots;
    int64_t sent = lots == 1 ? earlier->end_time
                             : work_from(trial, earlier->machine, earlier->start_time,
                                         (earlier->duration + lots - 1) / lots);

    least->start = jss_max(least->start, sent + gap);
    if (lots > 1)
        least->end = jss_max(least->end, work_from(trial, row->machine, earlier->end_time + gap,
                                                   (row->duration + lots - 1) / lots));
}

/* The least start and the least end that all but its machine allow. */
static JssSpan job_ready(const Trial *trial, int i)
{
    const JssScheduleRow *rows = trial->plan.schedule;
    JssSpan least = {jss_max(jss_document_job(trial->document, rows[i].job)->release_time,
                             jss_max(trial->terms[i]->earliest_start, precedence_ready(trial, i))),
                     JSS_NULL};

    for (int other = 0; other < trial->plan.count; other++) {
        if (trial->follows[i][other])
            await_step(trial, other, i, &least);
        if (trial->follows[other][i] && trial->terms[other]->max_wait != JSS_NULL)
            least.end = jss_max(least.end, rows[other].start_time - trial->terms[other]->max_wait);
    }
    return least;
}

static void run_from(const Trial *trial, int i, int64_t start)
{
    JssScheduleRow *row = &trial->plan.schedule[i];
    int64_t end = start;

    for (int64_t done = 0; done < row->duration; end++) {
        Tick tick = tick_at(trial, row->machine, end);

        done += tick == WORKING;
        if (tick == CLOSED || done == 0 || (tick == PAUSED && !trial->operations[i]->may_pause)) {
            start = end + 1;
            done = 0;
        }
    }
    row->start_time = start;
    row->end_time = end;
}

/* Returns whether its start rose. */
static bool time_row(const Trial *trial, int i, int64_t free, int64_t setup)
{
    JssScheduleRow *row = &trial->plan.schedule[i];
    int64_t old_start = row->start_time;
    JssSpan least = job_ready(trial, i);

    run_from(trial, i,
             jss_max(jss_max(least.start, old_start), work_from(trial, row->machine, free, setup)));
    while (row->end_time < least.end)
        run_from(trial, i, row->start_time + 1);
    return row->start_time != old_start;
}

static int64_t leave_time(const Trial *trial, int i)
{
    const JssScheduleRow *rows = trial->plan.schedule;

    return machine_of(trial, i)->blocking && trial->followers[i] != JSS_NONE
               ? rows[trial->followers[i]].start_time
               : rows[i].end_time;
}

static int64_t first_free(const Trial *trial, const JssMachineRow *machine)
{
    return jss_max(machine->available_from, jss_document_settings(trial->document)->earliest_start);
}

/* Returns whether any time rose. */
static bool time_queue(Trial *trial, int m)
{
    const JssMachineRow *machine = &trial->document->tables[JSS_MACHINES].machines[m];
    int64_t free = first_free(trial, machine);
    int64_t family = machine->initial_family;
    bool has_risen = false;

    for (int at = 0; at < trial->lengths[m]; at++) {
        int i = trial->queues[m][at];
        JssScheduleRow *row = &trial->plan.schedule[i];
        int64_t next_family = jss_document_family(trial->document, trial->operations[i]);
        bool stays = at + 1 < trial->lengths[m] && trial->queues[m][at + 1] == trial->followers[i];

        row->seq = at + 1;
        if (!trial->fixed[i])
            has_risen |= time_row(trial, i, free,
                                  trial->operations[i]->setup +
                                      setup_duration(trial, row->machine, family, next_family));
        free = jss_max(free, stays ? row->end_time : leave_time(trial, i));
        family = next_family;
    }
    return has_risen;
}

static bool time_stay(const Trial *trial, int i)
{
    int64_t free = first_free(trial, machine_of(trial, i));

    for (int other = 0; other < trial->plan.count; other++)
        if (trial->awaits[i][other])
            free = jss_max(free, trial->plan.schedule[other].end_time);
    return time_row(trial, i, free, trial->operations[i]->setup);
}

/* Finds the least times. Returns false if there are none. */
static bool time_all(Trial *trial)
{
    JssScheduleRow *rows = trial->plan.schedule;
    const JssRows *machines = &trial->document->tables[JSS_MACHINES];
    bool has_risen = true;

    for (int i = 0; i < trial->plan.count; i++) {
        rows[i].start_time = trial->fixed[i] ? trial->fixed[i]->start_time : -JSS_MAX_TIME;
        rows[i].end_time = trial->fixed[i] ? trial->fixed[i]->end_time : -JSS_MAX_TIME;
    }
    for (int round = 0; round < trial->round_count && has_risen; round++) {
        has_risen = false;
        for (int m = 0; m < machines->count; m++)
            has_risen |= machines->machines[m].capacity == 1 && time_queue(trial, m);
        for (int i = 0; i < trial->plan.count; i++)
            has_risen |=
                machine_of(trial, i)->capacity != 1 && !trial->fixed[i] && time_stay(trial, i);
    }
    return !has_risen;
}

/* A setup is as late as it can be, and on a station seq follows the starts. */
static void finish_row(const Trial *trial, int i)
{
    JssScheduleRow *rows = trial->plan.schedule;
    JssScheduleRow *row = &rows[i];

    row->leave_time = leave_time(trial, i);
    row->setup_start = row->start_time;
    for (int64_t left = trial->fixed[i] ? 0 : trial->operations[i]->setup; left > 0;)
        left -= tick_at(trial, row->machine, --row->setup_start) == WORKING;
    if (machine_of(trial, i)->capacity == 1)
        return;
    row->seq = 1;
    for (int other = 0; other < trial->plan.count; other++)
        row->seq += rows[other].machine == row->machine &&
                    rows[other].start_time < row->start_time + (other < i);
}

/* Marks the rows that are too much for a station at some tick. Returns whether there are any. */
static bool find_crowd(const Trial *trial, bool *is_there)
{
    const JssScheduleRow *rows = trial->plan.schedule;

    for (int i = 0; i < trial->plan.count; i++) {
        const JssMachineRow *station = machine_of(trial, i);
        int64_t time = jss_max(rows[i].setup_start, first_free(trial, station));
        int64_t load = 0;

        for (int other = 0; other < trial->plan.count; other++) {
            is_there[other] = rows[other].machine == rows[i].machine &&
                              rows[other].setup_start <= time && time < rows[other].end_time;
            load += is_there[other] ? trial->operations[other]->size : 0;
        }
        if (station->capacity > 1 && load > station->capacity)
            return true;
    }
    return false;
}

/* Of a crowd on a station, one must wait until another is gone. That only makes things later. */
static void judge(Trial *trial)
{
    const JssDocument *document = trial->document;
    bool is_there[MAX_ROWS] = {0};

    if (!time_all(trial))
        return;
    for (int i = 0; i < trial->plan.count; i++)
        finish_row(trial, i);

    JssMark mark = jss_mark(document->host);
    JssVerdict verdict = jss_check(document, &trial->plan);
    JssRows results = jss_job_results(document, &trial->plan);
    JssWide value = jss_job_term(document, &results) + verdict.setup_cost + verdict.operation_cost;
    bool is_hopeful = !trial->optimum.exists || value < trial->optimum.value;

    for (int i = 0; i < verdict.violation_count; i++)
        is_hopeful &= verdict.violations[i].rule == JSS_RULE_CAPACITY;
    jss_free_since(document->host, mark);
    if (is_hopeful && verdict.violation_count == 0)
        trial->optimum = (Optimum){true, value};
    if (!is_hopeful || !find_crowd(trial, is_there))
        return;
    for (int i = 0; i < trial->plan.count; i++)
        for (int other = 0; other < trial->plan.count && is_there[i] && !trial->fixed[i]; other++)
            if (is_there[other] && other != i) {
                trial->awaits[i][other] = true;
                judge(trial);
                trial->awaits[i][other] = false;
            }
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
        judge(trial);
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
        row->duration = operations->operations[c].duration;
        if (machine_of(trial, i)->capacity != 1) {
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
                   .round_count = MAX_ROUNDS,
                   .plan = jss_rows_create(document->host, JSS_SCHEDULE, MAX_ROWS)};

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
    return trial.optimum;
}
