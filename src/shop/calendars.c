#include "shop/calendars.h"

#include <string.h>

/* In days, from earliest_start. */
#define LEAST_AHEAD 56
#define MOST_AHEAD 7305
#define MOST_BEHIND 366
#define BEFORE_WORK_UNDER_WAY 14

static JssTime now_of(const JssDocument *document)
{
    return jss_within_reach(jss_document_settings(document)->earliest_start);
}

static JssTime days_from_now(const JssDocument *document, int days)
{
    return now_of(document) + jss_ticks_in_days(document->clock, days);
}

JssTime jss_last_calendar_tick(const JssDocument *document)
{
    return days_from_now(document, MOST_AHEAD);
}

static bool has_patterns(const JssDocument *document)
{
    return document->tables[JSS_SHIFTS].count > 0 && document->clock.list_times_off;
}

/* Downtimes and absences begin alike, and their last cell tells how they act. */
static JssDowntimeRow *time_off(const JssRows *rows, int row)
{
    return (JssDowntimeRow *)jss_row(rows, row);
}

static bool are_alike(const JssShiftRow *a, const JssShiftRow *b)
{
    return memcmp(&a->days, &b->days, sizeof *a - offsetof(JssShiftRow, days)) == 0;
}

/* That of a work centre, or with JSS_NULL of the plant; or NULL. */
static const JssShiftRow *given_pattern(const JssRows *patterns, int64_t work_centre)
{
    int row = jss_rows_find(patterns, JSS_KEY(JSS_NULL, JSS_NULL, work_centre));

    return row == JSS_NONE ? NULL : &patterns->shifts[row];
}

/* The one that most machines of a work centre have, by a running vote; or NULL. */
static const JssShiftRow *usual_pattern(const JssDocument *document, const JssRows *patterns,
                                        int64_t work_centre)
{
    const JssShiftRow *usual = NULL;
    int lead = 0;

    for (const JssShiftRow *row = patterns->shifts; row < patterns->shifts + patterns->count;
         row++) {
        if (row->machine == JSS_NULL || document->machine_rows[row->machine] == JSS_NONE ||
            jss_document_machine(document, row->machine)->work_centre != work_centre)
            continue;
        usual = lead == 0 ? row : usual;
        lead += are_alike(row, usual) ? 1 : -1;
    }
    jss_work(document->host, patterns->count);
    return usual;
}

static bool has_own_hours(const JssDocument *document, const JssRows *patterns, int64_t machine)
{
    const JssRows *rows = &document->tables[JSS_DOWNTIMES];
    JssRange own = jss_rows_range(rows, JSS_KEY(machine));

    while (own.first < own.end && !jss_is_off_shift(document, rows->downtimes[own.first].reason))
        own.first++;
    return own.first < own.end || jss_rows_find(patterns, JSS_KEY(machine)) != JSS_NONE;
}

/* Days at a supplier or on a rack are no working hours of the plant. */
static void hand_down_patterns(JssDocument *document)
{
    JssHost *host = document->host;
    const JssRows *machines = &document->tables[JSS_MACHINES];
    JssRows given = jss_rows_copy(host, &document->tables[JSS_SHIFTS]);

    for (const JssMachineRow *row = machines->machines; row < machines->machines + machines->count;
         row++) {
        const JssShiftRow *pattern = NULL;

        jss_work(host, 32);
        if (has_own_hours(document, &given, row->machine))
            continue;
        if (row->work_centre != JSS_NULL)
            pattern = given_pattern(&given, row->work_centre);
        if (pattern == NULL && row->capacity != JSS_NULL && row->work_centre != JSS_NULL)
            pattern = usual_pattern(document, &given, row->work_centre);
        if (pattern == NULL && row->capacity != JSS_NULL)
            pattern = given_pattern(&given, JSS_NULL);
        if (pattern == NULL)
            continue;

        JssShiftRow own = *pattern;

        own.machine = row->machine;
        own.work_centre = JSS_NULL;
        jss_rows_append(host, &document->tables[JSS_SHIFTS], &own);
    }
    jss_rows_sort(host, &document->tables[JSS_SHIFTS]);
}

static int64_t reason_of(const JssDocument *document, const JssShiftRow *pattern)
{
    return jss_names_find(&document->names, jss_shift_reason(document, pattern));
}

/* If its parts no longer add up to a crew, the largest makes up the difference. */
static void fit_parts(JssDocument *document, const JssResourceRow *crew)
{
    const JssRows *absences = &document->tables[JSS_ABSENCES];
    const JssRows *patterns = &document->tables[JSS_SHIFTS];
    JssRange parts = jss_rows_range(patterns, JSS_KEY(JSS_NULL, crew->resource));
    JssRange own = jss_rows_range(absences, JSS_KEY(crew->resource));
    JssShiftRow *largest = NULL;
    int64_t rest = crew->capacity;

    for (JssShiftRow *part = patterns->shifts + parts.first; part < patterns->shifts + parts.end;
         part++) {
        if (part->amount == JSS_NULL)
            return;
        rest -= part->amount;
        largest = largest && largest->amount >= part->amount ? largest : part;
    }
    if (largest == NULL || rest == 0)
        return;

    int64_t reason = reason_of(document, largest);

    largest->amount = jss_max(1, largest->amount + rest);
    for (int i = own.first; i < own.end; i++)
        if (absences->absences[i].reason == reason)
            absences->absences[i].amount = largest->amount;
    jss_work(document->host, own.end - own.first);
}

/* One table's calendars, while patterns are added to them. */
typedef struct Layout {
    JssDocument *document;
    JssRows *rows;
    JssRows added;
    JssSpan wanted;
    const JssShiftRow *pattern; /* the last one, which the next mostly equals */
    JssTime since;
    JssRows times; /* its times off from then on */
} Layout;

/*
 * A calendar is only added to, before its first time off and after its last. So the past stays, and
 * so does what a planner has changed by hand.
 */
static void lay_out(Layout *layout, const JssShiftRow *pattern, int64_t owner, int64_t effect)
{
    const JssDocument *document = layout->document;
    JssRange own = jss_rows_range(layout->rows, JSS_KEY(owner));
    int64_t reason = reason_of(document, pattern);
    JssDowntimeRow *last = NULL;
    JssTime first = INT64_MAX;

    for (int i = own.first; i < own.end; i++) {
        JssDowntimeRow *row = time_off(layout->rows, i);

        if (row->reason != reason)
            continue;
        first = jss_min(first, row->start_time);
        last = last && last->end_time >= row->end_time ? last : row;
    }

    JssTime known_end = last ? last->end_time : INT64_MAX;
    JssTime since =
        jss_max(jss_min(layout->wanted.start, known_end), days_from_now(document, -MOST_BEHIND));

    if (layout->pattern == NULL || !are_alike(pattern, layout->pattern) || since != layout->since) {
        layout->times.count = 0;
        document->clock.list_times_off(document, pattern, since, layout->wanted.end,
                                       &layout->times);
        layout->pattern = pattern;
        layout->since = since;
    }
    for (int i = 0; i < layout->times.count; i++) {
        JssSpan off = {layout->times.downtimes[i].start_time, layout->times.downtimes[i].end_time};

        if (off.start < first)
            jss_rows_append(
                document->host, &layout->added,
                &(JssDowntimeRow){owner, off.start, jss_min(off.end, first), reason, effect});
        if (last && off.start <= known_end && off.end > known_end)
            last->end_time = off.end; /* It was cut where the calendar ended. */
        else if (off.start > known_end)
            jss_rows_append(document->host, &layout->added,
                            &(JssDowntimeRow){owner, off.start, off.end, reason, effect});
    }
    jss_work(document->host, 64 + own.end - own.first + layout->times.count);
}

static void lay_out_table(JssDocument *document, JssTable table, JssSpan wanted)
{
    JssHost *host = document->host;
    const JssRows *patterns = &document->tables[JSS_SHIFTS];
    const int32_t *owners =
        table == JSS_DOWNTIMES ? document->machine_rows : document->resource_rows;
    JssMark mark = jss_mark(host);
    Layout layout = {document, &document->tables[table], jss_rows_create(host, table, 0), wanted,
                     .times = jss_rows_create(host, JSS_DOWNTIMES, 0)};

    for (const JssShiftRow *row = patterns->shifts; row < patterns->shifts + patterns->count;
         row++) {
        int64_t owner = table == JSS_DOWNTIMES ? row->machine : row->resource;

        if (owner != JSS_NULL && owners[owner] != JSS_NONE)
            lay_out(&layout, row, owner, table == JSS_DOWNTIMES ? row->resumable : row->amount);
    }
    jss_rows_merge(host, layout.rows, &layout.added);
    jss_free_since(host, mark);
}

void jss_renew_calendars(JssDocument *document)
{
    JssSpan now = {now_of(document), now_of(document)};

    if (!has_patterns(document))
        return;
    lay_out_table(document, JSS_DOWNTIMES, now);
    lay_out_table(document, JSS_ABSENCES, now);
}

/* Adds what the overtime leaves of a time off. */
static void add_rest(const JssDocument *document, JssRows *rest, JssDowntimeRow row,
                     JssRange common, JssRange own)
{
    const JssOvertimeRow *overtime = document->tables[JSS_OVERTIME].overtime;

    while (common.first < common.end || own.first < own.end) {
        bool is_own = own.first < own.end &&
                      (common.first == common.end ||
                       overtime[own.first].start_time < overtime[common.first].start_time);
        const JssOvertimeRow *open = &overtime[is_own ? own.first++ : common.first++];
        JssDowntimeRow before = row;

        before.end_time = jss_min(row.end_time, open->start_time);
        if (before.start_time < before.end_time)
            jss_rows_append(document->host, rest, &before);
        row.start_time = jss_max(row.start_time, open->end_time);
        jss_work(document->host, 1);
    }
    if (row.start_time < row.end_time)
        jss_rows_append(document->host, rest, &row);
}

/* Overtime opens the hours between shifts. A breakdown or a day of leave stays. */
static void open_overtime(JssDocument *document, JssTable table)
{
    JssMark mark = jss_mark(document->host);
    const JssRows *overtime = &document->tables[JSS_OVERTIME];
    JssRows *rows = &document->tables[table];
    JssRows given = jss_rows_copy(document->host, rows);
    JssRange common = jss_rows_range(overtime, JSS_KEY(JSS_NULL, JSS_NULL));

    rows->count = 0;
    for (int i = 0; i < given.count; i++) {
        const JssDowntimeRow *row = time_off(&given, i);
        JssRange own = table == JSS_DOWNTIMES
                           ? jss_rows_range(overtime, JSS_KEY(row->machine, JSS_NULL))
                           : jss_rows_range(overtime, JSS_KEY(JSS_NULL, row->machine));

        if (jss_is_off_shift(document, row->reason))
            add_rest(document, rows, *row, common, own);
        else
            jss_rows_append(document->host, rows, row);
    }
    jss_rows_sort(document->host, rows);
    jss_free_since(document->host, mark);
}

/* A running step needs the hours since its start, and its setup those before that. */
static JssTime first_needed_tick(const JssDocument *document)
{
    const JssRows *actuals = &document->tables[JSS_ACTUALS];
    const JssRows *assumed = &document->tables[JSS_ASSUMPTIONS];
    const JssRows *plan = &document->tables[JSS_SCHEDULE];
    JssTime lead = jss_ticks_in_days(document->clock, BEFORE_WORK_UNDER_WAY);
    JssTime since = now_of(document);

    for (const JssActualRow *row = actuals->actuals; row < actuals->actuals + actuals->count; row++)
        if (row->end_time == JSS_NULL)
            since = jss_min(since, jss_within_reach(jss_first_moment(row)) - lead);
    for (const JssAssumptionRow *row = assumed->assumptions;
         row < assumed->assumptions + assumed->count; row++)
        if (row->end_time == JSS_NULL)
            since = jss_min(since, jss_within_reach(row->start_time == JSS_NULL ? row->setup_start
                                                                                : row->start_time));
    for (int i = 0; i < plan->count && document->goes_by_plan; i++)
        if (plan->schedule[i].state != document->state_names[JSS_DONE])
            since = jss_min(since, jss_within_reach(plan->schedule[i].start_time));
    return since;
}

void jss_complete_calendars(JssDocument *document, JssTime until)
{
    const JssRows *resources = &document->tables[JSS_RESOURCES];

    if (has_patterns(document)) {
        until =
            jss_max(jss_max(until, document->calendars_end), days_from_now(document, LEAST_AHEAD));
        document->calendars_end = jss_min(until, jss_last_calendar_tick(document));

        JssSpan wanted = {first_needed_tick(document), document->calendars_end};

        hand_down_patterns(document);
        for (int r = 0; r < resources->count; r++)
            fit_parts(document, &resources->resources[r]);
        lay_out_table(document, JSS_DOWNTIMES, wanted);
        lay_out_table(document, JSS_ABSENCES, wanted);
    }
    if (document->tables[JSS_OVERTIME].count > 0) {
        open_overtime(document, JSS_DOWNTIMES);
        open_overtime(document, JSS_ABSENCES);
    }
}
