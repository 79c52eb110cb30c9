/* Adds up each resource's absences: while all of it is away work pauses, and else it has less. */
#include "base/sort.h"
#include "model/build.h"

static void add_level(JssProblem *problem, JssResource *resource, JssSpan span, int64_t away)
{
    JssRange *absences = &resource->absences;

    if (away == 0 || span.start == span.end || span.end <= problem->earliest_start)
        return;
    problem->features |= JSS_HAS_ABSENCES;
    if (away < resource->capacity) {
        problem->fixed_stays[problem->stay_count++] = (JssFixedStay){span, (int32_t)away};
        resource->shortages.end = problem->stay_count;
        return;
    }
    problem->downtime_count = absences->end =
        absences->first + jss_add_downtime(problem->downtimes + absences->first,
                                           absences->end - absences->first, span, true);
}

/* Event i is the start of row i, and event count + i its end. */
static void add_absences(JssHost *host, JssProblem *problem, JssResource *resource,
                         const JssAbsenceRow *rows, int count)
{
    JssMark mark = jss_mark(host);
    int32_t *events = jss_identity(host, 2 * count);
    int64_t *times = JSS_NEW(host, int64_t, 2 * count);
    int64_t away = 0;

    for (int e = 0; e < 2 * count; e++)
        times[e] = jss_max(
            -2 * JSS_MAX_TIME,
            jss_min(e < count ? rows[e].start_time : rows[e - count].end_time, 2 * JSS_MAX_TIME));
    jss_sort_by_key(host, events, 2 * count, times);
    for (int at = 0; at + 1 < 2 * count; at++) {
        int64_t amount = rows[events[at] % count].amount;

        away += (events[at] < count ? 1 : -1) * (amount == JSS_NULL ? resource->capacity : amount);
        add_level(problem, resource, (JssSpan){times[events[at]], times[events[at + 1]]}, away);
        jss_work(host, 2);
    }
    jss_free_since(host, mark);
}

/* Marks the resources of the set as needed, and says whether any is ever wholly absent. */
static bool visit_set(JssHost *host, const JssProblem *problem, const JssNeedSet *set,
                      bool *is_needed)
{
    bool pauses = false;

    for (int n = set->needs.first; n < set->needs.end; n++)
        for (int i = problem->needs[n].candidates.first; i < problem->needs[n].candidates.end;
             i++) {
            int resource = problem->candidates[i].resource;

            jss_work(host, 1);
            if (resource == JSS_NONE)
                continue;
            is_needed[resource] = true;
            pauses |= problem->candidates[i].during != JSS_IN_SETUP &&
                      jss_absences_of(problem, resource).count > 0;
        }
    return pauses;
}

void jss_build_resources(const JssBuild *build)
{
    JssHost *host = build->host;
    JssProblem *problem = build->problem;
    const JssRows *rows = &build->document->tables[JSS_RESOURCES];
    const JssRows *absences = &build->document->tables[JSS_ABSENCES];

    if (!jss_has(problem, JSS_HAS_NEEDS))
        return;
    problem->resource_count = rows->count;
    problem->resources = JSS_NEW(host, JssResource, rows->count);
    problem->downtimes =
        jss_resize(host, problem->downtimes,
                   (size_t)problem->downtime_count + (size_t)absences->count, sizeof(JssDowntime));
    problem->fixed_stays =
        jss_resize(host, problem->fixed_stays,
                   (size_t)problem->stay_count + 2 * (size_t)absences->count, sizeof(JssFixedStay));

    JssMark mark = jss_mark(host);
    bool *is_needed = JSS_NEW(host, bool, rows->count);
    bool *pauses = JSS_NEW(host, bool, problem->need_set_count);

    for (int s = 0; s < problem->need_set_count; s++)
        visit_set(host, problem, &problem->need_sets[s], is_needed);
    for (int r = 0; r < rows->count; r++) {
        JssRange own = jss_rows_range(absences, JSS_KEY(rows->resources[r].resource));

        problem->resources[r] = (JssResource){(int32_t)rows->resources[r].capacity,
                                              {problem->downtime_count, problem->downtime_count},
                                              {problem->stay_count, problem->stay_count}};
        jss_work(host, 8);
        if (!is_needed[r])
            continue;
        if (problem->resources[r].capacity > 1)
            problem->features |= JSS_HAS_CREWS;
        add_absences(host, problem, &problem->resources[r], absences->absences + own.first,
                     own.end - own.first);
    }
    for (int s = 0; s < problem->need_set_count; s++)
        pauses[s] = visit_set(host, problem, &problem->need_sets[s], is_needed);
    for (int c = 0; c < problem->choice_count; c++)
        problem->choice_terms[c].is_elastic |= pauses[problem->choice_terms[c].need_set];
    jss_free_since(host, mark);
}
