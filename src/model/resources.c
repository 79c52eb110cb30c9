/*
 * The resources. While all of one is away work pauses. A partial absence or a running step only
 * leaves less of it.
 */
#include "model/build.h"

static void add_absences(JssProblem *problem, JssResource *resource, JssCalendar calendar)
{
    for (const JssDowntime *away = calendar.downtimes; away < calendar.downtimes + calendar.count;
         away++)
        if (away->end > problem->earliest_start)
            problem->downtime_count = resource->absences.end =
                resource->absences.first +
                jss_add_downtime(problem->downtimes + resource->absences.first,
                                 resource->absences.end - resource->absences.first,
                                 (JssSpan){away->start, away->end}, true);
}

/* Nothing works while all of it is away, so what is taken then counts for nothing. */
static void add_shortages(const JssBuild *build, JssResource *resource, JssStays absences,
                          JssStays takes)
{
    JssProblem *problem = build->problem;
    JssCalendar away = jss_whole_absences(build->host, absences, resource->capacity);

    add_absences(problem, resource, away);
    for (int i = 0; i < takes.count; i++)
        JSS_PUSH(build->host, absences, takes.items[i]);

    JssStays sums = jss_add_up_stays(build->host, absences, resource->capacity);

    for (const JssFixedStay *sum = sums.items; sum < sums.items + sums.count; sum++)
        if (sum->span.end > problem->earliest_start &&
            jss_working_time_between(away, sum->span.start, sum->span.end) > 0)
            problem->fixed_stays[problem->stay_count++] = *sum;
    resource->shortages.end = problem->stay_count;
    if (!jss_range_is_empty(resource->absences) || !jss_range_is_empty(resource->shortages))
        problem->features |= JSS_HAS_ABSENCES;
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
            pauses |= jss_is_for_work(problem->candidates[i].during) &&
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
    const JssStays *takes = build->routes.facts.takes;
    size_t stay_count = (size_t)absences->count;

    if (!jss_has(problem, JSS_HAS_NEEDS))
        return;
    for (int r = 0; r < rows->count; r++)
        stay_count += (size_t)takes[r].count;
    problem->resource_count = rows->count;
    problem->resources = JSS_NEW(host, JssResource, rows->count);
    problem->downtimes =
        jss_resize(host, problem->downtimes,
                   (size_t)problem->downtime_count + (size_t)absences->count, sizeof(JssDowntime));
    problem->fixed_stays =
        jss_resize(host, problem->fixed_stays, (size_t)problem->stay_count + 2 * stay_count,
                   sizeof(JssFixedStay));

    JssMark mark = jss_mark(host);
    bool *is_needed = JSS_NEW(host, bool, rows->count);
    bool *pauses = JSS_NEW(host, bool, problem->need_set_count);

    for (int s = 0; s < problem->need_set_count; s++)
        visit_set(host, problem, &problem->need_sets[s], is_needed);
    for (int r = 0; r < rows->count; r++) {
        problem->resources[r] = (JssResource){
            (int32_t)jss_capacity_in_parts(build->document, rows->resources[r].resource),
            {problem->downtime_count, problem->downtime_count},
            {problem->stay_count, problem->stay_count}};
        jss_work(host, 8);
        if (!is_needed[r])
            continue;
        if (problem->resources[r].capacity > 1)
            problem->features |= JSS_HAS_CREWS;
        add_shortages(build, &problem->resources[r],
                      jss_absences_in_parts(build->document, &rows->resources[r]), takes[r]);
    }
    for (int s = 0; s < problem->need_set_count; s++)
        pauses[s] = visit_set(host, problem, &problem->need_sets[s], is_needed);
    for (int c = 0; c < problem->choice_count; c++)
        problem->choice_terms[c].is_elastic |= pauses[problem->choice_terms[c].need_set];
    jss_free_since(host, mark);
    jss_build_roster_calendars(host, problem);
}
