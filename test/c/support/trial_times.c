/* Times a trial tick by tick. */
#include "support/trial.h"

typedef enum Tick {
    WORKING,
    PAUSED,
    CLOSED
} Tick;

static int64_t count_present(const Trial *trial, int64_t resource, int64_t time)
{
    const JssRows *rows = &trial->document->tables[JSS_ABSENCES];
    int64_t capacity = jss_document_resource(trial->document, resource)->capacity;
    int64_t present = capacity;

    for (const JssAbsenceRow *row = rows->absences; row < rows->absences + rows->count; row++)
        if (row->resource == resource && row->start_time <= time && time < row->end_time)
            present -= row->amount == JSS_NULL ? capacity : row->amount;
    return present;
}

/* Each tick is asked for millions of times, so the early ones are counted only once. */
int64_t present_at(const Trial *trial, int64_t resource, int64_t time)
{
    if (time < 0 || time >= KNOWN_TICKS)
        return count_present(trial, resource, time);

    int64_t *known = &trial->presences[resource * KNOWN_TICKS + time];

    if (*known == JSS_NULL)
        *known = count_present(trial, resource, time);
    return *known;
}

static bool is_needed_for(const Trial *trial, const JssNeedRow *need, Phase phase)
{
    return jss_document_during(trial->document, need->during) !=
           (phase == WORK ? JSS_IN_SETUP : JSS_IN_WORK);
}

static Tick tick_at(const Trial *trial, int i, Phase phase, int64_t time)
{
    const JssRows *rows = &trial->document->tables[JSS_DOWNTIMES];
    Tick tick = WORKING;

    for (const JssDowntimeRow *row = rows->downtimes; row < rows->downtimes + rows->count; row++)
        if (row->machine == trial->plan.schedule[i].machine && row->start_time <= time &&
            time < row->end_time && tick != CLOSED)
            tick = row->resumable ? PAUSED : CLOSED;
    for (const JssNeedRow *const *need = trial->taken[i]; *need && tick == WORKING; need++)
        if (present_at(trial, (*need)->resource, time) <= 0 && is_needed_for(trial, *need, phase))
            tick = PAUSED;
    return tick;
}

/* These return -1 if no row matches. */
static int64_t duration_by_pair(const JssDocument *document, int64_t machine, int64_t from,
                                int64_t to)
{
    const JssRows *rows = &document->tables[JSS_SETUPS];
    int64_t duration = -1;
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

static int64_t duration_by_rule(const JssDocument *document, int64_t machine,
                                const JssFamilyRow *from, const JssFamilyRow *to)
{
    const JssRows *rows = &document->tables[JSS_CHANGEOVERS];
    int64_t duration = -1;
    int best = -1;

    for (const JssChangeoverRow *row = rows->changeovers; row < rows->changeovers + rows->count;
         row++) {
        int strength = 4 * (row->machine != JSS_NULL) + 2 * (row->from_value != JSS_NULL) +
                       (row->to_value != JSS_NULL);

        if (row->attribute == to->attribute && strength > best &&
            (row->machine == machine || row->machine == JSS_NULL) &&
            (row->from_value == from->value || row->from_value == JSS_NULL) &&
            (row->to_value == to->value || row->to_value == JSS_NULL)) {
            best = strength;
            duration = row->duration;
        }
    }
    return duration;
}

static int64_t listed_duration(const JssDocument *document, int64_t machine, int64_t from,
                               int64_t to)
{
    const JssRows *rows = &document->tables[JSS_FAMILIES];
    int64_t by_pair = duration_by_pair(document, machine, from, to);
    int64_t sum = -1;

    for (const JssFamilyRow *old = rows->families; old < rows->families + rows->count; old++)
        for (int i = 0; i < rows->count && old->family == from; i++) {
            const JssFamilyRow *new = &rows->families[i];
            int64_t part =
                new->family == to &&new->attribute == old->attribute &&new->value != old->value
                    ? duration_by_rule(document, machine, old, new)
                    : -1;

            sum = part < 0 ? sum : jss_max(sum, 0) + part;
        }
    return by_pair < 0 ? sum : by_pair;
}

int64_t changeover_duration(const JssDocument *document, const bool *is_family, int64_t machine,
                            int64_t from, int64_t to)
{
    int64_t duration = listed_duration(document, machine, from, to);

    if (duration >= 0 || from == JSS_NULL || from == to || is_family[from])
        return jss_max(duration, 0);
    for (int other = 0; other < document->names.count; other++)
        if (is_family[other])
            duration = jss_max(duration, listed_duration(document, machine, other, to));
    return jss_max(duration, 0);
}

/* When so much work that pauses across every downtime is done. */
static int64_t work_from(const Trial *trial, int i, Phase phase, int64_t time, int64_t work)
{
    while (work > 0)
        work -= tick_at(trial, i, phase, time++) == WORKING;
    return time;
}

int phase_that_takes(const Trial *trial, int i, const JssNeedRow *need, int64_t time)
{
    const JssScheduleRow *row = &trial->plan.schedule[i];

    if (time < row->setup_start || time >= row->end_time)
        return JSS_NONE;
    if (jss_document_during(trial->document, need->during) == JSS_THROUGHOUT)
        return SETUP;

    Phase phase = time < row->start_time ? SETUP : WORK;

    return is_needed_for(trial, need, phase) && tick_at(trial, i, phase, time) == WORKING &&
                   (phase == WORK ||
                    time < work_from(trial, i, SETUP, row->setup_start, row->setup_duration))
               ? (int)phase
               : JSS_NONE;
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
    int64_t lots = trial->fixed[before] || machine_of(trial, before)->blocking ||
                           machine_of(trial, before)->in_batches || machine_of(trial, i)->in_batches
                       ? 1
                       : trial->terms[before]->lots;
    int64_t sent = lots == 1 ? earlier->end_time
                             : work_from(trial, before, WORK, earlier->start_time,
                                         (earlier->duration + lots - 1) / lots);

    least->start = jss_max(least->start, sent + gap);
    if (lots > 1)
        least->end = jss_max(least->end, work_from(trial, i, WORK, earlier->end_time + gap,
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
        Tick tick = tick_at(trial, i, WORK, end);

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
static bool time_row(const Trial *trial, int i, int64_t free, int64_t floor)
{
    JssScheduleRow *row = &trial->plan.schedule[i];
    int64_t old_start = row->start_time;
    JssSpan least = job_ready(trial, i);

    row->setup_start = jss_max(free, trial->beginnings[i][SETUP].start);
    floor = jss_max(floor, jss_max(old_start, trial->beginnings[i][WORK].start));
    run_from(trial, i,
             jss_max(jss_max(least.start, floor),
                     work_from(trial, i, SETUP, row->setup_start, row->setup_duration)));
    while (row->end_time < least.end)
        run_from(trial, i, row->start_time + 1);
    return row->start_time != old_start;
}

static int64_t work_of(const Trial *trial, int i)
{
    int64_t work = JSS_NULL;

    for (const JssNeedRow *const *need = trial->taken[i]; *need; need++)
        work = jss_max(work, (*need)->duration);
    return work == JSS_NULL ? trial->operations[i]->duration : work;
}

/* Row i waits for the others of its load, and has their longest times. */
static bool time_in_load(const Trial *trial, int i, int64_t free, int64_t changeover, int64_t floor)
{
    JssScheduleRow *rows = trial->plan.schedule;

    rows[i].duration = rows[i].setup_duration = 0;
    for (int other = 0; other < trial->plan.count; other++) {
        if (trial->loads[other] != trial->loads[i])
            continue;
        rows[i].duration = jss_max(rows[i].duration, work_of(trial, other));
        rows[i].setup_duration =
            jss_max(rows[i].setup_duration, changeover + trial->operations[other]->setup);
        free = jss_max(free, trial->beginnings[other][SETUP].start);
        floor =
            jss_max(floor, rows[other].start_time + (rows[other].start_time == rows[i].start_time &&
                                                     rows[other].end_time != rows[i].end_time));
    }
    return time_row(trial, i, free, floor);
}

static int64_t leave_time(const Trial *trial, int i)
{
    const JssScheduleRow *rows = trial->plan.schedule;

    return machine_of(trial, i)->blocking && trial->followers[i] != JSS_NONE
               ? rows[trial->followers[i]].start_time
               : rows[i].end_time;
}

/* Returns whether any time rose. */
static bool time_queue(Trial *trial, int m)
{
    const JssMachineRow *machine = &trial->document->tables[JSS_MACHINES].machines[m];
    const int *queue = trial->queues[m];
    int64_t next_free = first_free(trial, machine);
    int64_t free = next_free;
    int64_t family = machine->initial_family;
    int64_t changeover = 0;
    int64_t floor = JSS_NULL;
    bool has_risen = false;

    for (int at = 0; at < trial->lengths[m]; at++) {
        int i = queue[at];
        JssScheduleRow *row = &trial->plan.schedule[i];
        int64_t next_family = jss_document_family(trial->document, trial->operations[i]);
        bool stays = at + 1 < trial->lengths[m] && queue[at + 1] == trial->followers[i];

        if (trial->loads[i] == i) {
            free = next_free;
            changeover = changeover_duration(trial->document, trial->is_family, row->machine,
                                             family, next_family);
            floor = at > 0 && machine->in_batches
                        ? trial->plan.schedule[queue[at - 1]].start_time + 1
                        : JSS_NULL;
        }
        row->seq = at + 1;
        if (!trial->fixed[i])
            has_risen |= time_in_load(trial, i, free, changeover, floor);
        next_free = jss_max(next_free, stays ? row->end_time : leave_time(trial, i));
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
    return time_in_load(trial, i, free, 0, JSS_NULL);
}

static bool has_setter(const Trial *trial, int i)
{
    for (const JssNeedRow *const *need = trial->taken[i]; *need; need++)
        if (is_needed_for(trial, *need, SETUP) &&
            (machine_of(trial, i)->in_batches ||
             jss_document_during(trial->document, (*need)->during) != JSS_THROUGHOUT))
            return true;
    return false;
}

/* A setup that nobody does is as late as it can be, and on a station seq follows the starts. */
static void finish_row(const Trial *trial, int i)
{
    JssScheduleRow *rows = trial->plan.schedule;
    JssScheduleRow *row = &rows[i];

    row->leave_time = leave_time(trial, i);
    if (row->setup_duration == 0 || !has_setter(trial, i)) {
        row->setup_start = row->start_time;
        for (int64_t left = row->setup_duration; left > 0;)
            left -= tick_at(trial, i, SETUP, --row->setup_start) == WORKING;
    }
    if (!jss_is_station(machine_of(trial, i)))
        return;
    row->seq = 1;
    for (int other = 0; other < trial->plan.count; other++)
        row->seq += rows[other].machine == row->machine &&
                    rows[other].start_time < row->start_time + (other < i);
}

bool time_trial(Trial *trial)
{
    JssScheduleRow *rows = trial->plan.schedule;
    const JssRows *machines = &trial->document->tables[JSS_MACHINES];
    bool has_risen = true;

    for (int i = 0; i < trial->plan.count; i++) {
        rows[i].start_time = trial->fixed[i] ? trial->fixed[i]->start_time : -JSS_MAX_TIME;
        rows[i].end_time = trial->fixed[i] ? trial->fixed[i]->end_time : -JSS_MAX_TIME;
        rows[i].duration = work_of(trial, i);
        rows[i].setup_duration = 0;
    }
    for (int round = 0; round < trial->round_count && has_risen; round++) {
        has_risen = false;
        for (int m = 0; m < machines->count; m++)
            has_risen |= !jss_is_station(&machines->machines[m]) && time_queue(trial, m);
        for (int i = 0; i < trial->plan.count; i++)
            has_risen |=
                jss_is_station(machine_of(trial, i)) && !trial->fixed[i] && time_stay(trial, i);
    }
    for (int i = 0; i < trial->plan.count && !has_risen; i++) {
        finish_row(trial, i);
        has_risen = rows[i].start_time > trial->beginnings[i][WORK].end ||
                    rows[i].setup_start > trial->beginnings[i][SETUP].end;
    }
    return !has_risen;
}
