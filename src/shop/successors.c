/* Those who leave hand a running step over, as the earlier run has it or else to the first who is
 * free. */
#include "shop/relief.h"
#include "shop/running.h"

#define MOST_STINTS 500 /* of one need; the last person keeps it */

/* A need of a running step while its stints are found. */
typedef struct Relief {
    JssTimer *timer;
    const JssManning *staffing;
    JssRange rows;
    JssRange planned; /* its stints in the earlier run */
    int first;        /* its stints begin there among the facts' needs */
    JssFact fact;     /* as timed with those so far */
} Relief;

static const JssNeedRow *row_at(const Relief *relief, int row)
{
    return &relief->timer->document->tables[JSS_NEEDS].needs[row];
}

static bool is_named(const Relief *relief, const JssNeedRow *need)
{
    return jss_is_named(relief->timer->document, relief->fact.job, relief->fact.step,
                        need->resource);
}

static bool can_relieve(const Relief *relief, const JssNeedRow *need, const JssNeedRow *holder)
{
    return need != holder && jss_stands_in_for(relief->timer->document, need, holder) &&
           jss_is_left(relief->timer, relief->staffing, need);
}

/* The step's hours with the stints so far. */
static JssCalendar hours_of(const Relief *relief)
{
    const JssTimer *timer = relief->timer;
    JssCalendar pauses = {0};

    for (const JssFactNeed *given = timer->facts->needs.items + relief->first;
         given < timer->facts->needs.items + timer->facts->needs.count; given++)
        pauses = jss_join_calendars(
            timer->host, pauses,
            jss_downtimes_within(timer->host, jss_candidacy_of(timer, given->need)->calendar,
                                 given->stint));
    return jss_join_calendars(timer->host, relief->staffing->hours, pauses);
}

/* The first time in the span from which somebody is there and free until they leave; else its end.
 */
static JssTime first_free_time(const Relief *relief, const JssNeedRow *need, JssSpan span)
{
    const JssTimer *timer = relief->timer;
    JssCalendar away = jss_candidacy_of(timer, need)->calendar;
    const JssStays *takes = jss_takes_of(timer, need);
    JssTime time = jss_calendar_advance(timer->host, away, span.start, 1) - 1;
    int next = jss_next_downtime(away, time);
    JssSpan shift = {time, next < away.count ? away.downtimes[next].start : jss_all_along.end};

    if (time >= span.end ||
        !jss_is_short(timer, &relief->fact, relief->staffing->hours, need, shift))
        return jss_min(time, span.end);
    for (int i = 0; i < takes->count; i++)
        if (takes->items[i].span.start < shift.end)
            shift.start = jss_max(shift.start, takes->items[i].span.end);
    return shift.start < jss_min(shift.end, span.end) &&
                   !jss_is_short(timer, &relief->fact, relief->staffing->hours, need, shift)
               ? shift.start
               : span.end;
}

/* What the earlier run does about the holder's absence, if it knows of it. It may do nothing. */
static bool follow_plan(const Relief *relief, const JssNeedRow *holder, JssSpan away,
                        JssFactNeed *next)
{
    const JssDocument *document = relief->timer->document;
    const JssAssignmentRow *stint = jss_planned_stint(document, relief->planned, away.start - 1);
    const JssAssignmentRow *end =
        jss_earlier_rows(document, JSS_ASSIGNMENTS)->assignments + relief->planned.end;

    if (stint && stint + 1 < end && stint[1].resource == holder->resource)
        stint += stint[1].start_time <= away.start;
    if (stint == NULL || stint->resource != holder->resource ||
        jss_span_of_stint(stint).end < away.start)
        return false;
    if (jss_span_of_stint(stint).end > away.end)
        return true;
    for (int r = relief->rows.first; r < relief->rows.end && stint + 1 < end; r++) {
        const JssNeedRow *need = row_at(relief, r);
        JssSpan span = jss_span_of_stint(stint + 1);

        if (need->resource == stint[1].resource && can_relieve(relief, need, holder) &&
            span.start >= away.start && span.start < away.end &&
            jss_working_time_between(jss_candidacy_of(relief->timer, need)->calendar, span.start,
                                     span.end) > 0 &&
            !jss_is_short(relief->timer, &relief->fact, relief->staffing->hours, need, span))
            *next = (JssFactNeed){next->fact, need, {span.start, jss_all_along.end}, false};
    }
    return next->need != NULL;
}

/* Who takes over while the holder is away; its `need` is NULL if nobody does. */
static JssFactNeed find_successor(const Relief *relief, const JssFactNeed *holder, JssSpan away)
{
    JssFactNeed next = {holder->fact, NULL, {away.end, jss_all_along.end}, false};
    bool follows_plan = true;

    for (int r = relief->rows.first; r < relief->rows.end; r++)
        follows_plan &= !is_named(relief, row_at(relief, r)) ||
                        jss_had_it(relief->timer->document, &relief->fact, row_at(relief, r));
    if (follows_plan && follow_plan(relief, holder->need, away, &next))
        return next;
    for (int r = relief->rows.first; r < relief->rows.end; r++) {
        const JssNeedRow *need = row_at(relief, r);
        JssTime time = can_relieve(relief, need, holder->need) ? first_free_time(relief, need, away)
                                                               : away.end;

        if (time < next.stint.start ||
            (time < away.end && time == next.stint.start && is_named(relief, need)))
            next = (JssFactNeed){holder->fact, need, {time, jss_all_along.end}, false};
    }
    return next;
}

/* Adds the stints, of which the first is given. Nobody takes over before `time`. */
static void hand_over(Relief *relief, JssFactNeed first, JssTime time)
{
    JssTimer *timer = relief->timer;
    const JssManning *staffing = relief->staffing;

    timer->facts->needs.count = relief->first;
    JSS_PUSH(timer->host, timer->facts->needs, first);
    while (timer->facts->needs.count - relief->first < MOST_STINTS) {
        JssMark mark = jss_mark(timer->host);
        JssFactNeed *holder = &timer->facts->needs.items[timer->facts->needs.count - 1];
        JssCalendar away = jss_candidacy_of(timer, holder->need)->calendar;
        int at = jss_next_downtime(away, time);

        jss_time_step(timer, &relief->fact, hours_of(relief), staffing->pace);
        jss_free_since(timer->host, mark);
        if (at == away.count || jss_max(time, away.downtimes[at].start) >= relief->fact.end_time)
            return;

        JssSpan span = {jss_max(time, away.downtimes[at].start), away.downtimes[at].end};
        JssFactNeed next = find_successor(relief, holder, span);

        time = next.need ? next.stint.start : span.end;
        if (next.need && time <= jss_max(holder->stint.start, relief->fact.start_time)) {
            holder->need = next.need;
        } else if (next.need && time < relief->fact.end_time) {
            holder->stint.end = time;
            JSS_PUSH(timer->host, timer->facts->needs, next);
        }
    }
}

bool jss_can_hand_over(const JssTimer *timer, JssRange rows, const JssNeedRow *holder)
{
    const JssNeedRow *needs = timer->document->tables[JSS_NEEDS].needs;
    bool has_stand_in = false;

    for (const JssNeedRow *need = needs + rows.first; need < needs + rows.end; need++)
        has_stand_in |= need != holder && jss_stands_in_for(timer->document, need, holder);
    return has_stand_in && jss_candidacy_of(timer, holder)->calendar.count > 0;
}

JssCalendar jss_find_stints(JssTimer *timer, const JssManning *staffing, int number, JssRange rows,
                            const JssNeedRow *chosen, bool is_known)
{
    const JssDocument *document = timer->document;
    Relief relief = {
        timer,
        staffing,
        rows,
        jss_planned_stints(document, staffing->fact.job, staffing->fact.step, chosen->need),
        timer->facts->needs.count,
        staffing->fact};
    JssFactNeed first = {number, chosen, jss_all_along, false};
    bool has_chosen = !is_known;

    if (relief.planned.end - relief.planned.first > 1 &&
        (!is_known || jss_had_it(document, &relief.fact, chosen)))
        for (int r = rows.first; r < rows.end; r++)
            if (row_at(&relief, r)->resource ==
                    jss_planned_stint(document, relief.planned, relief.fact.start_time)->resource &&
                can_relieve(&relief, row_at(&relief, r), chosen))
                first.need = row_at(&relief, r);
    hand_over(&relief, first, relief.fact.start_time);
    for (int i = relief.first; i < timer->facts->needs.count; i++)
        has_chosen |= timer->facts->needs.items[i].need == chosen;
    if (!has_chosen)
        hand_over(&relief, (JssFactNeed){number, chosen, jss_all_along, false},
                  jss_max(timer->now, relief.fact.start_time + 1));
    return hours_of(&relief);
}
