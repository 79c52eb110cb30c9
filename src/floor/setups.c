/* Setups under way: those that a start hides, those that are void, and what is left of the rest. */
#include "base/sort.h"
#include "floor/internal.h"

#define DAYS_THAT_SUFFICE 7 /* of a free machine, for any setup */

/* A step that has begun or is fixed, as its machine saw it. */
typedef struct Visit {
    int64_t machine;
    JssTime start; /* of its work, or of its setup if that is all */
    JssTime end;   /* JSS_NULL while it lasts */
    int64_t family;
    JssActualRow *actual; /* NULL if it is fixed */
} Visit;

typedef JSS_ARRAY(Visit) Visits;

static bool is_setup(const Visit *visit)
{
    return visit->actual && visit->actual->start_time == JSS_NULL;
}

static bool came_earlier(const void *context, int32_t a, int32_t b)
{
    const Visit *visits = context;

    if (visits[a].machine != visits[b].machine)
        return visits[a].machine < visits[b].machine;
    if (visits[a].start != visits[b].start)
        return visits[a].start < visits[b].start;
    if (is_setup(&visits[a]) != is_setup(&visits[b]))
        return is_setup(&visits[b]);
    return visits[a].end != JSS_NULL &&
           (visits[b].end == JSS_NULL || visits[a].end < visits[b].end);
}

/* By machine, and on each by time. */
static Visits list_visits(const JssFloor *floor)
{
    const JssDocument *document = floor->document;
    Visits visits = {.items = JSS_NEW(floor->host, Visit, 0)};

    for (int s = 0; s < floor->routes.step_count; s++) {
        JssActualRow *actual = &floor->actuals[s];
        const JssFact *fact = floor->routes.steps[s].fact;

        if (jss_is_known(actual))
            JSS_PUSH(floor->host, visits,
                     (Visit){actual->machine,
                             jss_is_setting_up(actual) ? actual->setup_start : actual->start_time,
                             actual->end_time,
                             jss_document_family(document, jss_operation_under(floor, actual)),
                             actual});
        else if (fact && fact->state == JSS_FIXED && fact->operation)
            JSS_PUSH(floor->host, visits,
                     (Visit){fact->machine, fact->start_time, fact->end_time,
                             jss_document_family(document, fact->operation), NULL});
        jss_work(floor->host, 1);
    }

    int32_t *order = jss_identity(floor->host, visits.count);
    Visits sorted = {JSS_NEW(floor->host, Visit, visits.count), visits.count, visits.count};

    jss_sort(floor->host, order, visits.count, came_earlier, visits.items);
    for (int i = 0; i < visits.count; i++)
        sorted.items[i] = visits.items[order[i]];
    return sorted;
}

/* A machine between two visits. */
typedef struct Past {
    const JssMachineRow *machine;
    JssTime free;
    int64_t family;
} Past;

/* Brings it to just before visit `at`, from just before the last. */
static void pass_to(const JssFloor *floor, Past *past, const Visit *visits, int at)
{
    if (at == 0 || visits[at - 1].machine != visits[at].machine) {
        past->machine = jss_document_machine(floor->document, visits[at].machine);
        past->free = jss_within_reach(past->machine->available_from);
        past->family = past->machine->initial_family;
    } else if (!is_setup(&visits[at - 1]) && !jss_is_station(past->machine)) {
        if (visits[at - 1].start >= past->machine->family_since)
            past->family = visits[at - 1].family;
        if (visits[at - 1].end <= visits[at].start || !past->machine->in_batches)
            past->free = jss_max(past->free, jss_min(visits[at - 1].end, visits[at].start));
    }
}

static JssTime whole_setup(const JssFloor *floor, const Past *past, const Visit *visit)
{
    JssTime own = jss_within_reach(jss_operation_under(floor, visit->actual)->setup);

    if (jss_is_station(past->machine) || !jss_has_changeovers(floor->document))
        return own;

    JssChangeover changeover =
        jss_changeover(&floor->changeovers, visit->machine, past->family, visit->family);

    if (!changeover.is_listed && past->family != JSS_NULL && past->family != visit->family &&
        !floor->is_family[past->family])
        changeover.duration =
            jss_longest_changeover(floor->host, &floor->changeovers, visit->machine, visit->family);
    return jss_within_reach(own + jss_wide_within_reach(changeover.duration));
}

/* What the machine had no free time for before a start that was reported alone is part of it. */
static void find_hidden_setup(const JssFloor *floor, const Past *past, const Visit *visit)
{
    JssActualRow *actual = visit->actual;
    JssCalendar open = floor->downtimes[floor->document->machine_rows[visit->machine]];
    JssTime free = actual->setup_start == JSS_NULL ? past->free : visit->start;
    JssTime owed =
        whole_setup(floor, past, visit) - jss_working_time_between(open, free, visit->start);

    if (owed <= 0 || free > visit->start ||
        (floor->document->clock.to_local &&
         visit->start - free > jss_ticks_in_days(floor->document->clock, DAYS_THAT_SUFFICE)))
        return;
    actual->setup_start = visit->start;
    actual->start_time = jss_calendar_advance(
        floor->host, jss_effort_of(floor, actual, true, false).hours, visit->start, owed);
    if (actual->start_time <= floor->now ||
        jss_rows_find(&floor->document->tables[JSS_FIXED_OPERATIONS],
                      JSS_KEY(actual->job, actual->step)) != JSS_NONE ||
        jss_operation_under(floor, actual)->machine != actual->machine)
        return;
    actual->start_time = JSS_NULL;
    actual->remaining = owed;
    actual->reported_at = visit->start;
}

void jss_find_hidden_setups(const JssFloor *floor)
{
    Visits visits = list_visits(floor);
    Past past = {0};

    for (int at = 0; at < visits.count; at++) {
        const JssActualRow *actual = visits.items[at].actual;

        pass_to(floor, &past, visits.items, at);
        if (actual && jss_is_running(actual) && !actual->assumed && actual->remaining == JSS_NULL &&
            (actual->setup_start == JSS_NULL || actual->setup_start == actual->start_time))
            find_hidden_setup(floor, &past, &visits.items[at]);
    }
}

/* Whether its machine has since gone on to something else, or the step has to be elsewhere. */
static bool is_void(const JssFloor *floor, const Past *past, Visits visits, int at)
{
    const Visit *visit = &visits.items[at];
    const JssFact *fact = floor->routes.steps[visit->actual - floor->actuals].fact;

    if (jss_operation_under(floor, visit->actual)->machine != visit->machine ||
        (fact && fact->state == JSS_FIXED))
        return true;
    for (const Visit *later = visit + 1;
         later < visits.items + visits.count && later->machine == visit->machine &&
         !jss_is_station(past->machine);
         later++) {
        if (!past->machine->in_batches || !is_setup(later) || later->family != visit->family)
            return true;
        jss_work(floor->host, 1);
    }
    return false;
}

static void bring_to_now(const JssFloor *floor, const Past *past, const Visit *visit)
{
    JssActualRow *actual = visit->actual;
    JssCalendar hours = jss_effort_of(floor, actual, true, actual->assumed).hours;

    if (actual->remaining == JSS_NULL) {
        actual->remaining = whole_setup(floor, past, visit);
        actual->reported_at = actual->setup_start;
    }
    if (actual->reported_at != JSS_NULL && actual->reported_at < floor->now)
        actual->remaining =
            jss_max(0, actual->remaining -
                           jss_working_time_between(hours, actual->reported_at, floor->now));
    actual->reported_at = floor->now;
}

void jss_settle_setups(const JssFloor *floor)
{
    Visits visits = list_visits(floor);
    Past past = {0};

    for (int at = 0; at < visits.count; at++) {
        pass_to(floor, &past, visits.items, at);
        if (!is_setup(&visits.items[at]))
            continue;
        if (is_void(floor, &past, visits, at))
            visits.items[at].actual->machine = JSS_NULL;
        else
            bring_to_now(floor, &past, &visits.items[at]);
    }
}
