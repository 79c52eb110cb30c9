/* Warnings of work in hours that nobody has decided to open. */
#include "shop/calendars.h"
#include "solve/warnings/internal.h"

/* Times off without the reason shift are a calendar too if they are so many, and so dense. */
#define LEAST_TIMES_OFF 5
#define LEAST_SHARE_OFF 0.2

#define DAYS_TO_STAFF 14 /* in which each shift of a machine is looked at */

/* Where a machine's or a resource's calendar ends, and the work that is planned past that. */
typedef struct Overrun {
    JssTime end; /* JSS_NEVER without a calendar, or with a pattern */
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

    for (int i = 0; i < rows->count; i++) {
        int64_t name = *jss_row(rows, i);

        overruns[i].end = (owners == JSS_MACHINES ? jss_has_pattern(document, name, JSS_NULL)
                                                  : jss_has_pattern(document, JSS_NULL, name))
                              ? JSS_NEVER
                              : find_calendar_end(document, table, name);
    }
    return overruns;
}

static void note_overrun(Overrun *overrun, const JssScheduleRow *row)
{
    if (row->end_time > overrun->end && row->duration > 0 &&
        (overrun->count++ == 0 || row->start_time < overrun->first.start_time))
        overrun->first = *row;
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
            "stopped%s: jss_add_shifts gives it a pattern, which never ends",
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

        note_overrun(&overruns[document->machine_rows[row.machine]], &row);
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

/* A candidate for a need of the set's work, if none is there at any time in the span; or NULL. */
static const JssCandidate *find_absentee(const JssWarner *warner, const JssNeedSet *set,
                                         JssSpan span)
{
    const JssProblem *problem = warner->problem;

    for (const JssNeed *need = problem->needs + set->needs.first;
         need < problem->needs + set->needs.end; need++) {
        const JssCandidate *way = problem->candidates + need->candidates.first;

        while (way < problem->candidates + need->candidates.end && jss_is_for_work(way->during) &&
               jss_working_time_between(jss_absences_of(problem, way->resource), span.start,
                                        span.end) == 0)
            way++;
        jss_work(warner->host, 8 * (int64_t)(need->candidates.end - need->candidates.first));
        if (way == problem->candidates + need->candidates.end)
            return way - 1;
    }
    return NULL;
}

/* Warns if the machine is open in the span, and can do none of its operations for want of people.
 */
static bool warn_if_unstaffed(JssWarner *warner, int m, JssSpan span)
{
    const JssDocument *document = warner->document;
    const JssProblem *problem = warner->problem;
    JssRange users = problem->machines[m].users;
    const JssCandidate *absentee = NULL;

    span.start = jss_max(span.start, problem->machines[m].free_from);
    if (jss_working_time_between(jss_calendar_of(problem, m), span.start, span.end) <= 0)
        return false;
    for (int u = users.first; u < users.end && (absentee || u == users.first); u++)
        absentee = find_absentee(warner, jss_need_set(problem, problem->users[u]), span);
    if (absentee == NULL)
        return false;

    int64_t machine = document->tables[JSS_MACHINES].machines[m].machine;

    JSS_WARN(
        warner, "unstaffed", ((JssTopic){JSS_NULL, JSS_NULL, machine, span.end - span.start}),
        "machine \"%s\" is open from %s to %s, but \"%s\" is not there to work on it",
        jss_document_text(document, machine), jss_time_text(document, span.start),
        jss_time_text(document, span.end),
        jss_document_text(document, document->tables[JSS_NEEDS].needs[absentee->row].resource));
    return true;
}

/* Of each machine's first overtime or whole shift that is in vain. */
static void warn_of_staff(JssWarner *warner, int m)
{
    const JssDocument *document = warner->document;
    const JssRows *overtime = &document->tables[JSS_OVERTIME];
    int64_t machine = document->tables[JSS_MACHINES].machines[m].machine;
    JssRange own = jss_rows_range(overtime, JSS_KEY(machine));
    JssCalendar hours = jss_calendar_of(warner->problem, m);
    JssTime end =
        warner->problem->earliest_start + jss_ticks_in_days(document->clock, DAYS_TO_STAFF);

    for (int i = own.first; i < own.end; i++)
        if (warn_if_unstaffed(
                warner, m,
                (JssSpan){overtime->overtime[i].start_time, overtime->overtime[i].end_time}))
            return;
    for (int i = 1; i < hours.count && hours.downtimes[i].start < end &&
                    jss_has_pattern(document, machine, JSS_NULL);
         i++)
        if (warn_if_unstaffed(warner, m,
                              (JssSpan){hours.downtimes[i - 1].end, hours.downtimes[i].start}))
            return;
}

void jss_warn_of_calendars(JssWarner *warner)
{
    Overrun *overruns = find_calendar_ends(warner->document, JSS_MACHINES, JSS_DOWNTIMES);

    warn_of_machines(warner, overruns);
    if (warner->plan)
        warn_of_resources(warner, &warner->aftermath.result->assignments);
    if (has_shift_rows(warner->document))
        warn_of_missing(warner, overruns);
    for (int m = 0; m < warner->document->tables[JSS_MACHINES].count; m++)
        if (jss_has(warner->problem, JSS_HAS_ABSENCES) && warner->document->clock.to_local)
            warn_of_staff(warner, m);
}
