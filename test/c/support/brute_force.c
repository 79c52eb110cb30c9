#include "support/brute_force.h"

#include "schedule/check.h"
#include "schedule/rows.h"

#define MAX_ROWS 12
#define MAX_MACHINES 8

/* Times that still rise after this many rounds are those of a deadlock. */
#define MAX_ROUNDS 40

typedef struct Trial {
    const JssDocument *document;
    JssRows plan;
    const JssOperationRow *operations[MAX_ROWS];
    const JssFixedRow *fixed[MAX_ROWS];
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

static int64_t job_ready(const Trial *trial, const JssScheduleRow *row)
{
    const JssDocument *document = trial->document;
    const JssRows *links = &document->tables[JSS_PRECEDENCES];
    const JssScheduleRow *rows = trial->plan.schedule;
    int64_t ready = jss_document_job(document, row->job)->release_time;

    if (row > rows && row[-1].job == row->job) {
        const JssRows *transports = &document->tables[JSS_TRANSPORTS];
        int found = jss_rows_find(transports, JSS_KEY(row[-1].machine, row->machine));

        return jss_max(ready,
                       row[-1].end_time + (found < 0 ? 0 : transports->transports[found].duration));
    }
    for (int link = 0; link < links->count; link++)
        for (int i = 0; i < trial->plan.count; i++) {
            bool is_last = i + 1 == trial->plan.count || rows[i + 1].job != rows[i].job;

            if (links->precedences[link].after_job == row->job &&
                links->precedences[link].before_job == rows[i].job && is_last)
                ready = jss_max(ready, rows[i].end_time + links->precedences[link].lag);
        }
    return ready;
}

static void run_from(const Trial *trial, JssScheduleRow *row, int64_t start)
{
    int64_t end = start;

    for (int64_t done = 0; done < row->duration; end++) {
        Tick tick = tick_at(trial, row->machine, end);

        done += tick == WORKING;
        if (tick == CLOSED || done == 0) {
            start = end + 1;
            done = 0;
        }
    }
    row->start_time = start;
    row->end_time = end;
}

static int64_t leave_time(const Trial *trial, int i)
{
    const JssScheduleRow *row = &trial->plan.schedule[i];
    bool holds = i + 1 < trial->plan.count && row[1].job == row->job &&
                 jss_document_machine(trial->document, row->machine)->blocking;

    return holds ? row[1].start_time : row->end_time;
}

/* Returns whether any time rose. */
static bool time_queue(Trial *trial, int m)
{
    const JssMachineRow *machine = &trial->document->tables[JSS_MACHINES].machines[m];
    int64_t free =
        jss_max(machine->available_from, jss_document_settings(trial->document)->earliest_start);
    int64_t family = machine->initial_family;
    bool has_risen = false;

    for (int at = 0; at < trial->lengths[m]; at++) {
        int i = trial->queues[m][at];
        JssScheduleRow *row = &trial->plan.schedule[i];
        int64_t next_family = jss_document_family(trial->document, trial->operations[i]);
        bool stays = at + 1 < trial->lengths[m] && trial->queues[m][at + 1] == i + 1 &&
                     row[1].job == row->job;

        row->seq = at + 1;
        if (!trial->fixed[i]) {
            int64_t old_start = row->start_time;
            int64_t set_up = free;

            for (int64_t left = setup_duration(trial, row->machine, family, next_family); left > 0;)
                left -= tick_at(trial, row->machine, set_up++) == WORKING;
            run_from(trial, row, jss_max(set_up, job_ready(trial, row)));
            has_risen |= row->start_time != old_start;
        }
        free = jss_max(free, stays ? row->end_time : leave_time(trial, i));
        family = next_family;
    }
    return has_risen;
}

static void judge(Trial *trial)
{
    const JssDocument *document = trial->document;
    JssScheduleRow *rows = trial->plan.schedule;
    bool has_risen = true;

    for (int i = 0; i < trial->plan.count; i++) {
        rows[i].start_time = trial->fixed[i] ? trial->fixed[i]->start_time : -JSS_MAX_TIME;
        rows[i].end_time = trial->fixed[i] ? trial->fixed[i]->end_time : -JSS_MAX_TIME;
    }
    for (int round = 0; round < MAX_ROUNDS && has_risen; round++) {
        has_risen = false;
        for (int m = 0; m < document->tables[JSS_MACHINES].count; m++)
            has_risen |= time_queue(trial, m);
    }
    if (has_risen)
        return;
    for (int i = 0; i < trial->plan.count; i++)
        rows[i].leave_time = leave_time(trial, i);

    JssMark mark = jss_mark(document->host);
    JssVerdict verdict = jss_check(document, &trial->plan);
    JssRows results = jss_job_results(document, &trial->plan);
    JssWide value = jss_job_term(document, &results) + verdict.setup_cost;

    if (verdict.violation_count == 0 && (!trial->optimum.exists || value < trial->optimum.value))
        trial->optimum = (Optimum){true, value};
    jss_free_since(document->host, mark);
}

/* Skips orders that are plainly invalid, to save time: the checker would reject them anyway. */
static bool is_plausible(const Trial *trial, const int *queue, int length)
{
    const JssScheduleRow *rows = trial->plan.schedule;

    for (int late = 1; late < length; late++)
        for (int early = 0; early < late; early++)
            if ((rows[queue[early]].job == rows[queue[late]].job && queue[early] > queue[late]) ||
                (trial->fixed[queue[late]] && !trial->fixed[queue[early]]))
                return false;
    return true;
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

        if (trial->fixed[i] && trial->fixed[i]->machine != operations->operations[c].machine)
            continue;
        trial->operations[i] = &operations->operations[c];
        row->machine = operations->operations[c].machine;
        row->duration = operations->operations[c].duration;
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

Optimum brute_force(const JssDocument *document)
{
    const JssRows *operations = &document->tables[JSS_OPERATIONS];
    const JssRows *fixed = &document->tables[JSS_FIXED_OPERATIONS];
    Trial trial = {.document = document,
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
    }
    try_from(&trial, 0);
    return trial.optimum;
}
