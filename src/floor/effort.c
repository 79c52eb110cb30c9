/* Who is on a step, and so in which hours and how fast it goes. */
#include "floor/internal.h"
#include "shop/relief.h"

/* For now. */
static bool is_planned(const JssFloor *floor, const JssActualRow *actual, const JssNeedRow *need)
{
    const JssAssignmentRow *stint = jss_planned_stint(
        floor->document, jss_planned_stints(floor->document, actual->job, actual->step, need->need),
        floor->now);

    return stint && stint->resource == need->resource;
}

/* The one that is named, else the planned one if that counts, else the only one; or NULL. */
static const JssNeedRow *find_known(const JssFloor *floor, const JssActualRow *actual,
                                    JssRange rows, bool as_planned)
{
    const JssNeedRow *needs = floor->document->tables[JSS_NEEDS].needs;
    const JssNeedRow *known = rows.end - rows.first == 1 ? &needs[rows.first] : NULL;

    jss_work(floor->host, 16 * (int64_t)(rows.end - rows.first));
    for (const JssNeedRow *need = needs + rows.first; need < needs + rows.end; need++) {
        if (jss_is_named(floor->document, actual->job, actual->step, need->resource))
            return need;
        known = as_planned && is_planned(floor, actual, need) ? need : known;
    }
    return known;
}

static JssCalendar absences_of(const JssFloor *floor, int64_t resource)
{
    int row = floor->document->resource_rows[resource];

    return row == JSS_NONE ? (JssCalendar){0} : floor->absences[row];
}

/* The need pauses while none who can stand in is there, and where the earlier run has it pause. */
static JssCalendar find_pauses(const JssFloor *floor, const JssActualRow *actual, JssRange rows,
                               const JssNeedRow *known)
{
    const JssDocument *document = floor->document;
    const JssNeedRow *needs = document->tables[JSS_NEEDS].needs;
    JssCalendar pauses = absences_of(floor, known->resource);
    JssRange stints = {0, 0};

    for (const JssNeedRow *need = needs + rows.first; need < needs + rows.end; need++)
        if (need != known && jss_stands_in_for(document, need, known)) {
            pauses = jss_shared_downtimes(floor->host, pauses, absences_of(floor, need->resource));
            stints = jss_planned_stints(document, actual->job, actual->step, known->need);
        }
    for (int i = stints.first; i < stints.end; i++) {
        const JssAssignmentRow *stint =
            &jss_earlier_rows(document, JSS_ASSIGNMENTS)->assignments[i];

        pauses = jss_join_calendars(floor->host, pauses,
                                    jss_downtimes_within(floor->host,
                                                         absences_of(floor, stint->resource),
                                                         jss_span_of_stint(stint)));
    }
    return pauses;
}

JssEffort jss_effort_of(const JssFloor *floor, const JssActualRow *actual, bool is_setup,
                        bool as_planned)
{
    const JssDocument *document = floor->document;
    const JssNeedRow *rows = document->tables[JSS_NEEDS].needs;
    JssRange needs[JSS_MOST_NEEDS + 1];
    JssEffort effort = {floor->downtimes[document->machine_rows[actual->machine]], JSS_NULL};
    JssTime least = jss_operation_under(floor, actual)->duration;

    for (int n = jss_needs_of(document, actual->job, actual->step, actual->machine, needs) - 1;
         n >= 0; n--) {
        const JssNeedRow *need = find_known(floor, actual, needs[n], as_planned);

        for (int r = needs[n].first; r < needs[n].end && need == NULL; r++)
            least = rows[r].duration == JSS_NULL ? least : jss_min(least, rows[r].duration);
        if (need == NULL || !(is_setup ? jss_is_for_setup : jss_is_for_work)(
                                jss_document_during(document, need->during)))
            continue;
        effort.work = jss_max(effort.work, need->duration);
        effort.hours = jss_join_calendars(floor->host, effort.hours,
                                          find_pauses(floor, actual, needs[n], need));
    }
    effort.work = jss_within_reach(effort.work == JSS_NULL ? least : effort.work);
    return effort;
}

static void name_planned(const JssFloor *floor, const JssActualRow *actual, JssRows *added)
{
    const JssDocument *document = floor->document;
    JssRange needs[JSS_MOST_NEEDS + 1];
    int first = added->count;

    for (int n = jss_needs_of(document, actual->job, actual->step, actual->machine, needs) - 1;
         n >= 0; n--) {
        const JssNeedRow *need = find_known(floor, actual, needs[n], true);
        bool is_new = need && !jss_is_named(document, actual->job, actual->step, need->resource) &&
                      jss_is_for_work(jss_document_during(document, need->during));

        for (int i = first; i < added->count && is_new; i++)
            is_new = added->actual_resources[i].resource != need->resource;
        if (is_new)
            jss_rows_append(floor->host, added,
                            &(JssActualResourceRow){actual->job, actual->step, need->resource});
    }
}

static bool has_candidate(const JssNeedRow *rows, JssRange need, int64_t resource)
{
    while (need.first < need.end && rows[need.first].resource != resource)
        need.first++;
    return need.first < need.end;
}

/* Whoever is named for the step but not listed for it takes a need that has nobody named. */
static void let_stand_in(const JssFloor *floor, const JssActualRow *actual, JssRows *added)
{
    const JssDocument *document = floor->document;
    const JssRows *named = &document->tables[JSS_ACTUAL_RESOURCES];
    const JssNeedRow *rows = document->tables[JSS_NEEDS].needs;
    JssRange people = jss_rows_range(named, JSS_KEY(actual->job, actual->step));
    JssRange needs[JSS_MOST_NEEDS + 1];
    int count = jss_needs_of(document, actual->job, actual->step, actual->machine, needs);

    for (int i = people.first, open = 0; i < people.end; i++) {
        int64_t resource = named->actual_resources[i].resource;
        bool is_listed = false;

        for (int n = 0; n < count; n++)
            is_listed |= has_candidate(rows, needs[n], resource);
        for (; open < count && !is_listed; open++) {
            const JssNeedRow *known = find_known(floor, actual, needs[open], false);
            const JssNeedRow *usual = &rows[needs[open].first];
            JssDuring during = jss_document_during(document, usual->during);

            if (!jss_is_for_work(during) || during == JSS_THROUGHOUT ||
                (known && jss_is_named(document, actual->job, actual->step, known->resource)))
                continue;
            jss_rows_append(floor->host, added,
                            &(JssNeedRow){actual->job, actual->step, actual->machine, usual->need,
                                          resource, 1, usual->during, JSS_NULL, 1});
            is_listed = true;
        }
    }
}

void jss_name_people(const JssFloor *floor)
{
    JssRows people = jss_rows_create(floor->host, JSS_ACTUAL_RESOURCES, 0);
    JssRows needs = jss_rows_create(floor->host, JSS_NEEDS, 0);

    for (const JssActualRow *actual = floor->actuals;
         actual < floor->actuals + floor->routes.step_count; actual++) {
        if (!jss_is_running(actual))
            continue;
        if (actual->assumed)
            name_planned(floor, actual, &people);
        let_stand_in(floor, actual, &needs);
    }
    if (people.count > 0)
        jss_rows_merge(floor->host, &floor->document->tables[JSS_ACTUAL_RESOURCES], &people);
    if (needs.count > 0)
        jss_rows_merge(floor->host, &floor->document->tables[JSS_NEEDS], &needs);
}
