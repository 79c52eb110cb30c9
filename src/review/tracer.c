#include "review/tracer.h"

#include "schedule/rows.h"
#include "shop/relief.h"

void jss_add_link(JssTracer *tracer, const char *kind, const JssScheduleRow *row, JssTime start,
                  const char *explanation)
{
    JssChain *chain = &tracer->chain;

    if (chain->count == tracer->capacity) {
        tracer->capacity *= 2;
        chain->links =
            jss_resize(tracer->host, chain->links, (size_t)tracer->capacity, sizeof *chain->links);
    }
    chain->links[chain->count++] =
        (JssChainLink){kind, row, {start, tracer->time}, explanation, NULL, JSS_NULL};
    tracer->time = start;
    jss_work(tracer->host, 64);
}

typedef struct Pause {
    JssSpan span;
    int resource; /* JSS_NONE for the machine */
} Pause;

static void note_pause(Pause *latest, JssCalendar calendar, JssTime time, int resource)
{
    int i = jss_next_downtime(calendar, time);

    i -= i == calendar.count || calendar.downtimes[i].start >= time;
    if (i >= 0 && jss_min(calendar.downtimes[i].end, time) > latest->span.end)
        *latest = (Pause){{calendar.downtimes[i].start, jss_min(calendar.downtimes[i].end, time)},
                          resource};
}

const JssAssignmentRow *jss_traced_stint(const JssTracer *tracer, int row, const JssDuty *duty,
                                         JssTime time)
{
    const JssRows *rows = &tracer->review->document->tables[JSS_ASSIGNMENTS];
    const JssScheduleRow *step = &tracer->review->rows[row];

    return jss_stint_at(rows, jss_rows_range(rows, JSS_KEY(step->job, step->step, duty->name)),
                        time);
}

/* Within a stint it pauses while its holder is away, and before the first while all are. */
static void note_duty_pause(Pause *latest, const JssTracer *tracer, int row, const JssDuty *duty)
{
    const JssRoster *roster = &tracer->problem->rosters[duty->roster];
    const JssAssignmentRow *stint = jss_traced_stint(tracer, row, duty, tracer->time - 1);

    if (stint == NULL)
        return;

    int resource = tracer->review->document->resource_rows[stint->resource];
    JssTime begin = roster->during == JSS_IN_START ? tracer->review->rows[row].start_time
                                                   : jss_span_of_stint(stint).start;
    Pause own = {{JSS_NO_TIME, JSS_NO_TIME}, resource};

    if (tracer->time <= begin) {
        note_pause(latest, jss_roster_absences(tracer->problem, roster), tracer->time, resource);
    } else if (roster->during != JSS_IN_START) {
        note_pause(&own, jss_absences_of(tracer->problem, resource), tracer->time, resource);
        own.span.start = jss_max(own.span.start, begin);
        *latest = own.span.end > jss_max(latest->span.end, begin) ? own : *latest;
    }
}

/* A night on which the machine stands and its people are away is the machine's. */
static Pause last_pause(const JssTracer *tracer, int row, const JssTeam *team, JssPhase phase)
{
    const JssProblem *problem = tracer->problem;
    Pause pause = {{JSS_NO_TIME, JSS_NO_TIME}, JSS_NONE};

    note_pause(&pause, jss_lane_of(tracer->review, &tracer->review->rows[row])->calendar,
               tracer->time, JSS_NONE);
    for (const JssTake *take = team->takes; take < team->takes + team->take_count; take++) {
        int resource = take->pool - problem->machine_count;

        if (resource >= 0 && take->held + take->amounts[phase] > 0)
            note_pause(&pause, jss_absences_of(problem, resource), tracer->time, resource);
    }
    for (const JssDuty *duty = team->duties; duty < team->duties + team->duty_count; duty++)
        if (jss_phase_of(&problem->rosters[duty->roster]) == phase)
            note_duty_pause(&pause, tracer, row, duty);
    return pause;
}

/* The reason for a time off up to `end`, and since when that holds. Shifts go before any other. */
static JssDowntimeRow find_reason(const JssTracer *tracer, JssTable table, int64_t name,
                                  JssSpan pause)
{
    const JssDocument *document = tracer->review->document;
    const JssRows *rows = &document->tables[table];
    JssRange own = jss_rows_range(rows, JSS_KEY(name));
    JssDowntimeRow found = {.reason = JSS_NULL, .start_time = pause.start};
    JssTime last_shift_end = pause.start;
    bool is_shift = false;

    /* Downtimes and absences begin alike. */
    for (int i = own.end - 1; i >= own.first; i--) {
        const JssDowntimeRow *row = (const JssDowntimeRow *)jss_row(rows, i);

        if (row->start_time >= pause.end || row->end_time < pause.start)
            continue;

        bool is_off_shift = jss_is_off_shift(document, row->reason);

        if (row->end_time >= pause.end && !is_shift) {
            found = *row;
            is_shift = is_off_shift;
        } else if (is_off_shift && is_shift && row->end_time >= found.start_time) {
            found.start_time = row->start_time;
        } else if (is_off_shift) {
            last_shift_end = jss_max(last_shift_end, row->end_time);
        }
    }
    jss_work(tracer->host, own.end - own.first);
    found.start_time = jss_max(found.start_time, is_shift ? pause.start : last_shift_end);
    return found;
}

/* Goes back as far as the pause has one reason. */
static void add_pause(JssTracer *tracer, const JssScheduleRow *row, Pause pause, JssTime start)
{
    const JssDocument *document = tracer->review->document;
    bool is_machine = pause.resource == JSS_NONE;
    const JssResourceRow *resource =
        is_machine ? NULL : &document->tables[JSS_RESOURCES].resources[pause.resource];
    int64_t name = is_machine ? row->machine : resource->resource;
    JssDowntimeRow off = find_reason(tracer, is_machine ? JSS_DOWNTIMES : JSS_ABSENCES, name,
                                     (JssSpan){start, tracer->time});
    const char *reason = off.reason == JSS_NULL ? "" : jss_traced_name(tracer, off.reason);
    bool is_shift = off.reason != JSS_NULL && jss_is_off_shift(document, off.reason);
    const char *subject = jss_format(tracer->host, "%s %s", jss_traced_name(tracer, name),
                                     !is_machine && resource->capacity > 1 ? "are" : "is");

    jss_add_link(tracer, is_machine ? "downtime" : "absence", row, off.start_time,
                 is_shift
                     ? jss_format(tracer->host, "%s %s between shifts", subject,
                                  is_machine ? "closed" : "absent")
                     : jss_format(tracer->host, "%s %s%s%s", subject,
                                  is_machine ? "down" : "absent", *reason ? ": " : "", reason));
    if (!is_shift)
        tracer->chain.links[tracer->chain.count - 1].culprit = name;
}

/* Goes back no further than the last handover, and names who has the step until then. */
static void add_stint(JssTracer *tracer, const char *kind, int row, const JssTeam *team,
                      JssPhase phase, JssTime start, const char *explanation)
{
    for (const JssDuty *duty = team->duties; duty < team->duties + team->duty_count; duty++) {
        const JssRoster *roster = &tracer->problem->rosters[duty->roster];
        const JssAssignmentRow *stint = jss_traced_stint(tracer, row, duty, tracer->time - 1);

        if (stint == NULL || !roster->hands_over || jss_phase_of(roster) != phase ||
            jss_span_of_stint(stint).start >= tracer->time ||
            jss_span_of_stint(stint).end < tracer->time)
            continue;
        start = jss_max(start, jss_span_of_stint(stint).start);
        explanation = jss_format(tracer->host, "%s, with %s", explanation,
                                 jss_traced_name(tracer, stint->resource));
    }
    jss_add_link(tracer, kind, &tracer->review->rows[row], start, explanation);
}

void jss_add_stretch(JssTracer *tracer, const char *kind, int row, JssPhase phase, JssTime start,
                     const char *explanation)
{
    int count = tracer->chain.count;
    JssTeam team;

    jss_traced_team(tracer, row, &team);
    while (tracer->time > start || tracer->chain.count == count) {
        Pause pause = last_pause(tracer, row, &team, phase);

        if (pause.span.end < tracer->time || tracer->time <= start)
            add_stint(tracer, kind, row, &team, phase, jss_max(start, pause.span.end), explanation);
        else
            add_pause(tracer, &tracer->review->rows[row], pause, jss_max(start, pause.span.start));
    }
}

void jss_traced_team(const JssTracer *tracer, int row, JssTeam *team)
{
    JssRange load = tracer->review->turns[row].load;

    if (jss_has(tracer->problem, JSS_HAS_TEAMS))
        jss_form_turn(team, tracer->host, tracer->problem, &tracer->timetable,
                      tracer->queues + load.first, load.end - load.first);
    else
        jss_form_team(team, tracer->problem, tracer->choices[row], 0, 0);
}

JssTime jss_first_start(const JssTracer *tracer, int row, JssPhase phase, JssTime ready)
{
    JssTeam team;
    JssSpan span;

    jss_traced_team(tracer, row, &team);
    do {
        jss_team_fit(tracer->host, &team, NULL, phase, (JssSpan){ready, JSS_FAR},
                     phase == JSS_WORK ? team.work : 1, &span);
        ready = span.start;
        for (const JssDuty *duty = team.duties; duty < team.duties + team.duty_count; duty++) {
            const JssRoster *roster = &tracer->problem->rosters[duty->roster];

            if (roster->during == JSS_IN_START && phase == JSS_WORK)
                ready = jss_calendar_advance(
                            tracer->host, jss_roster_absences(tracer->problem, roster), ready, 1) -
                        1;
        }
    } while (ready > span.start);
    return span.start;
}

static void read_timetable(JssTracer *tracer)
{
    const JssReview *review = tracer->review;
    const JssDocument *document = review->document;
    const JssProblem *problem = tracer->problem = jss_problem_of_routes(document);

    tracer->timetable = jss_timetable_create(tracer->host, problem);
    tracer->choices = JSS_NEW(tracer->host, int32_t, review->row_count);
    tracer->rows = jss_alloc_indexes(tracer->host, problem->op_count);
    for (int c = 0; c < problem->choice_count; c++) {
        const JssChoice *choice = &problem->choices[c];

        if (choice->row == JSS_NONE) {
            int last = tracer->rows[choice->op] =
                jss_last_row_of(review, tracer->rows[choice->op - 1]);

            jss_set_span(tracer->timetable.times, choice->op,
                         (JssSpan){review->rows[last].end_time, review->rows[last].end_time});
            continue;
        }

        const JssOperationRow *operation =
            &document->tables[JSS_OPERATIONS].operations[choice->row];
        int i = jss_rows_find(&document->tables[JSS_SCHEDULE],
                              JSS_KEY(operation->job, operation->step));

        jss_work(tracer->host, 16);
        if (jss_operation_of(review, &review->rows[i]) != operation)
            continue;
        tracer->choices[i] = tracer->timetable.choice[choice->op] = c;
        tracer->rows[choice->op] = i;
        jss_set_span(tracer->timetable.times, choice->op,
                     (JssSpan){review->rows[i].start_time, review->rows[i].end_time});
    }
}

static void read_teams(JssTracer *tracer)
{
    const JssReview *review = tracer->review;

    tracer->queues = JSS_NEW(tracer->host, int32_t, review->row_count);
    for (int at = 0; at < review->row_count; at++) {
        int i = review->queues[at];
        int op = tracer->queues[at] = tracer->problem->choices[tracer->choices[i]].op;
        JssTeamCode team = jss_assigned_team(review->document, tracer->problem,
                                             &review->document->tables[JSS_ASSIGNMENTS],
                                             &review->rows[i], tracer->choices[i]);

        tracer->timetable.teams[op] = team == JSS_ANY_TEAM ? 0 : team;
    }
}

JssTracer *jss_tracer_create(const JssReview *review)
{
    JssTracer *tracer = JSS_NEW(review->host, JssTracer, 1);

    tracer->review = review;
    tracer->host = review->host;
    tracer->capacity = 16;
    tracer->chain.links = JSS_NEW(tracer->host, JssChainLink, tracer->capacity);
    tracer->has_waited = JSS_NEW(tracer->host, bool, review->row_count);
    read_timetable(tracer);
    if (jss_has(tracer->problem, JSS_HAS_TEAMS))
        read_teams(tracer);
    return tracer;
}
