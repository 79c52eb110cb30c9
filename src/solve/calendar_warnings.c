/* Warnings of work in hours that nobody has decided to open. */
#include "solve/warner.h"

/* Times off without the reason shift are a calendar too if they are so many, and so dense. */
#define LEAST_TIMES_OFF 5
#define LEAST_SHARE_OFF 0.2

/* Where a machine's or a resource's calendar ends, and the work that is planned past that. */
typedef struct Overrun {
    JssTime end; /* JSS_NEVER without a calendar */
    int count;
    JssScheduleRow first;
} Overrun;

/* Downtimes and absences begin alike. */
static JssTime find_calendar_end(const JssDocument *document, JssTable table, int64_t name)
{
    const JssRows *rows = &document->tables[table];
    JssRange own = jss_rows_range(rows, JSS_KEY(name));
    JssSpan span = {JSS_NEVER, -JSS_NEVER};
    JssTime shifts_end = JSS_NULL;
    double off = 0;

    for (int i = own.first; i < own.end; i++) {
        const JssDowntimeRow *row = (const JssDowntimeRow *)jss_row(rows, i);
        JssSpan time = {jss_within_reach(row->start_time), jss_within_reach(row->end_time)};

        if (jss_is_off_shift(document, row->reason))
            shifts_end = jss_max(shifts_end, time.end);
        span = (JssSpan){jss_min(span.start, time.start), jss_max(span.end, time.end)};
        off += (double)(time.end - time.start);
    }
    jss_work(document->host, 16 + 4 * (int64_t)(own.end - own.first));
    if (shifts_end != JSS_NULL)
        return shifts_end;
    return document->clock.to_local && own.end - own.first >= LEAST_TIMES_OFF &&
                   off >= LEAST_SHARE_OFF * (double)(span.end - span.start)
               ? span.end
               : JSS_NEVER;
}

static Overrun *find_calendar_ends(const JssDocument *document, JssTable owners, JssTable table)
{
    const JssRows *rows = &document->tables[owners];
    Overrun *overruns = JSS_NEW(document->host, Overrun, rows->count);

    for (int i = 0; i < rows->count; i++)
        overruns[i].end = find_calendar_end(document, table, *jss_row(rows, i));
    return overruns;
}

static void note_overrun(Overrun *overrun, const JssScheduleRow *row)
{
    if (row->end_time > overrun->end && row->duration > 0 &&
        (overrun->count++ == 0 || row->start_time < overrun->first.start_time))
        overrun->first = *row;
}

/* Whether the step's work fits none of the calendar's stretches of working time that lie ahead. */
static bool fits_no_shift(const JssWarner *warner, const JssScheduleRow *row, JssTime end)
{
    const JssProblem *problem = warner->problem;
    int machine = warner->document->machine_rows[row->machine];
    const JssOp *op =
        &problem->ops[problem->step_ops[jss_find_step(&warner->routes, row->job, row->step)]];
    JssTime from = problem->machines[machine].free_from;
    int32_t hint = 0;

    for (int c = op->first_choice; c < op->end_choice; c++)
        if (problem->choices[c].machine == machine)
            return jss_working_time_between(jss_calendar_of(problem, machine), from, end) >
                       2 * row->duration &&
                   jss_calendar_fit(warner->host, jss_work_calendar(problem, c), from, 0, from,
                                    row->duration, &hint)
                           .end > end;
    return false;
}

static void warn_of_overrun(JssWarner *warner, const Overrun *overrun, const char *kind,
                            int64_t name)
{
    const JssDocument *document = warner->document;
    const JssScheduleRow *first = &overrun->first;

    if (overrun->count > 0)
        JSS_WARN(
            warner, "past_calendar",
            ((JssTopic){first->job, first->step, first->machine, first->end_time - overrun->end}),
            "the calendar of %s \"%s\" ends at %s, and %s is planned after that as if it never "
            "stopped%s: call jss_add_shifts with a longer length",
            kind, jss_document_text(document, name), jss_time_text(document, overrun->end),
            jss_step_text(document, first->job, first->step),
            overrun->count > 1 ? jss_format(warner->host, ", with %d more", overrun->count - 1)
                               : "");
}

static void warn_of_machines(JssWarner *warner, Overrun *overruns)
{
    const JssDocument *document = warner->document;

    for (int s = 0; s < warner->routes.step_count; s++) {
        if (warner->routes.steps[s].fact)
            continue;

        JssScheduleRow row = jss_expected_row(warner, s);
        Overrun *overrun = &overruns[document->machine_rows[row.machine]];

        if (row.end_time > overrun->end && fits_no_shift(warner, &row, overrun->end))
            JSS_WARN(
                warner, "past_calendar",
                ((JssTopic){row.job, row.step, row.machine, row.end_time - overrun->end}),
                "%s takes %s without a pause, which no shift of machine \"%s\" allows, so it is "
                "put where the calendar ends (%s): let it pause, split it, or open a longer shift",
                jss_step_text(document, row.job, row.step), jss_length_text(document, row.duration),
                jss_document_text(document, row.machine), jss_time_text(document, overrun->end));
        else
            note_overrun(overrun, &row);
        jss_work(warner->host, 2);
    }
    for (int m = 0; m < document->tables[JSS_MACHINES].count; m++)
        warn_of_overrun(warner, &overruns[m], "machine",
                        document->tables[JSS_MACHINES].machines[m].machine);
}

static void warn_of_resources(JssWarner *warner, const JssRows *assignments)
{
    const JssDocument *document = warner->document;
    const JssRows *resources = &document->tables[JSS_RESOURCES];
    Overrun *overruns = find_calendar_ends(document, JSS_RESOURCES, JSS_ABSENCES);

    for (const JssAssignmentRow *row = assignments->assignments;
         row < assignments->assignments + assignments->count; row++) {
        note_overrun(&overruns[document->resource_rows[row->resource]],
                     &warner->plan->schedule[jss_find_step(&warner->routes, row->job, row->step)]);
        jss_work(warner->host, 8);
    }
    for (int r = 0; r < resources->count; r++)
        warn_of_overrun(warner, &overruns[r], "resource", resources->resources[r].resource);
}

static bool has_shift_rows(const JssDocument *document)
{
    const JssRows *rows = &document->tables[JSS_DOWNTIMES];
    int shift = jss_names_find(&document->names, "shift");

    for (int i = 0; i < rows->count; i++)
        if (rows->downtimes[i].reason == shift)
            return true;
    jss_work(document->host, rows->count / 4);
    return false;
}

/*
 * A place without a limit is a supplier or a rack, which seldom has shifts. Calendars that were
 * entered by hand often leave out ovens and other stations too.
 */
static void warn_of_missing(JssWarner *warner, const Overrun *overruns)
{
    const JssDocument *document = warner->document;
    const JssRows *machines = &document->tables[JSS_MACHINES];

    for (int m = 0; m < machines->count; m++) {
        const JssMachineRow *row = &machines->machines[m];

        if (overruns[m].end == JSS_NEVER &&
            (document->tables[JSS_SHIFTS].count > 0 ? row->capacity != JSS_NULL
                                                    : row->capacity == 1) &&
            !jss_range_is_empty(warner->problem->machines[m].users) &&
            jss_rows_find(&document->tables[JSS_SHIFTS], JSS_KEY(row->machine)) == JSS_NONE)
            JSS_WARN(
                warner, "no_calendar", ((JssTopic){JSS_NULL, JSS_NULL, row->machine, JSS_NULL}),
                "machine \"%s\" has no shifts as others do, and so works round the clock: call "
                "jss_add_shifts for it, with 00:00-24:00 on all days if that is meant",
                jss_document_text(document, row->machine));
        jss_work(warner->host, 16);
    }
}

void jss_warn_of_calendars(JssWarner *warner)
{
    Overrun *overruns = find_calendar_ends(warner->document, JSS_MACHINES, JSS_DOWNTIMES);

    warn_of_machines(warner, overruns);
    if (warner->plan)
        warn_of_resources(warner, &warner->aftermath.result->assignments);
    if (has_shift_rows(warner->document))
        warn_of_missing(warner, overruns);
}
