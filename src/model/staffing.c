/* Whether each choice's needs can be met at all, and by which team. */
#include <inttypes.h>

#include "model/build.h"

#define MOST_TRIES 100000 /* for one team, where needs compete for resources */

/* A machine and a resource that are each there this often, but never together, never will be. */
#define LEAST_SHIFTS_APART 4

/* What a team takes of a resource in the setup and in the work. */
typedef struct Use {
    int64_t setup;
    int64_t work;
} Use;

typedef struct Staffer {
    JssHost *host;
    const JssDocument *document;
    JssProblem *problem;
    Use *uses;              /* by resource */
    int32_t *last_machines; /* by resource: the last that it was found to meet */
    int tries;
} Staffer;

static const JssNeedRow *row_of(const Staffer *staffer, int candidate)
{
    return &staffer->document->tables[JSS_NEEDS].needs[staffer->problem->candidates[candidate].row];
}

/* The stretches of working time in a span that ends no later than the calendar's last downtime. */
static int count_shifts(JssCalendar calendar, JssSpan span)
{
    int first = jss_next_downtime(calendar, span.start);
    int last = jss_next_downtime(calendar, span.end - 1);

    return last - first + (calendar.downtimes[first].start > span.start);
}

static JssTime first_shared_tick(JssHost *host, JssCalendar a, JssCalendar b, JssTime time)
{
    for (JssTime last = time - 1; time != last;) {
        last = time;
        time = jss_calendar_advance(host, a, jss_calendar_advance(host, b, time, 1) - 1, 1) - 1;
    }
    return time;
}

/* Calendars end, and from then on all is open. That is no time to plan for. */
static bool meets_machine(const Staffer *staffer, int resource, int machine)
{
    JssCalendar open = jss_calendar_of(staffer->problem, machine);
    JssCalendar present = jss_absences_of(staffer->problem, resource);

    if (present.count == 0 || staffer->last_machines[resource] == machine)
        return true;

    JssTime from = staffer->problem->machines[machine].free_from;
    JssTime shared = first_shared_tick(staffer->host, open, present, from);
    JssSpan known = {from, open.count == 0 ? from
                                           : jss_min(open.downtimes[open.count - 1].end,
                                                     present.downtimes[present.count - 1].end)};

    if (shared > JSS_MAX_TIME ||
        (known.start < known.end && shared >= known.end &&
         jss_min(count_shifts(open, known), count_shifts(present, known)) >= LEAST_SHIFTS_APART))
        return false;
    staffer->last_machines[resource] = machine;
    return true;
}

static bool is_enough(const JssProblem *problem, const JssCandidate *candidate)
{
    return candidate->resource != JSS_NONE &&
           candidate->amount <= problem->resources[candidate->resource].capacity;
}

static void check_need(const Staffer *staffer, const JssNeed *need, int machine)
{
    JssHost *host = staffer->host;
    const JssDocument *document = staffer->document;
    const JssProblem *problem = staffer->problem;
    int culprit = JSS_NONE;

    for (int i = need->candidates.first; i < need->candidates.end; i++) {
        jss_work(host, 1);
        if (!is_enough(problem, &problem->candidates[i]))
            continue;
        if (meets_machine(staffer, problem->candidates[i].resource, machine))
            return;
        culprit = i;
    }

    const JssNeedRow *row =
        row_of(staffer, culprit == JSS_NONE ? need->candidates.end - 1 : culprit);
    const char *resource = jss_document_text(document, row->resource);

    if (culprit == JSS_NONE)
        jss_document_refuse(document, JSS_ERROR_DATA, JSS_NEEDS, row, "amount",
                            jss_format(host,
                                       "can never be met: it is %" PRId64
                                       ", and resource \"%s\" has a capacity of %" PRId64,
                                       row->amount, resource,
                                       jss_document_resource(document, row->resource)->capacity),
                            "Lower the amount, or raise the capacity in jss_resources.");
    jss_document_refuse(
        document, JSS_ERROR_DATA, JSS_NEEDS, row, "resource",
        jss_format(
            host, "can never be met: \"%s\" is absent whenever machine \"%s\" is open", resource,
            jss_document_text(document, document->tables[JSS_MACHINES].machines[machine].machine)),
        "Give them a shift in common, or add a row for somebody else who can do the work.");
}

/* Adds the candidate's amount, or with a sign of -1 takes it back. Says whether there is enough. */
static bool take(const Staffer *staffer, const JssCandidate *candidate, int sign)
{
    Use *use = &staffer->uses[candidate->resource];

    use->setup += jss_is_for_setup(candidate->during) ? (int64_t)sign * candidate->amount : 0;
    use->work += candidate->during == JSS_IN_SETUP ? 0 : (int64_t)sign * candidate->amount;
    return jss_max(use->setup, use->work) <=
           staffer->problem->resources[candidate->resource].capacity;
}

static bool complete_team(Staffer *staffer, JssNeedSet *set, int n)
{
    if (n == set->needs.end)
        return true;

    const JssProblem *problem = staffer->problem;
    const JssNeed *need = &problem->needs[n];
    bool is_complete = false;

    for (int i = need->candidates.first;
         i < need->candidates.end && !is_complete && staffer->tries < MOST_TRIES; i++) {
        jss_work(staffer->host, 2);
        if (!is_enough(problem, &problem->candidates[i]))
            continue;
        staffer->tries++;
        set->first_team = jss_with_pick(need, set->first_team, i);
        is_complete =
            take(staffer, &problem->candidates[i], 1) && complete_team(staffer, set, n + 1);
        take(staffer, &problem->candidates[i], -1);
    }
    return is_complete;
}

static void find_first_team(Staffer *staffer, JssNeedSet *set, const JssChoice *choice)
{
    const JssDocument *document = staffer->document;

    staffer->tries = 0;
    if (complete_team(staffer, set, set->needs.first))
        return;

    const int64_t *operation = jss_row(&document->tables[JSS_OPERATIONS], choice->row);

    jss_blame(document, JSS_OPERATIONS, operation);
    jss_refuse(staffer->host, JSS_ERROR_DATA, "the needs of an operation",
               "can never be met together",
               jss_format(staffer->host, "Those of %s ask for more of one resource than there is.",
                          jss_document_describe(document, JSS_OPERATIONS, operation)),
               "Each need takes its own amount. Raise the capacity, or give one of them another "
               "resource.");
}

void jss_staff_needs(const JssBuild *build)
{
    JssHost *host = build->host;
    JssProblem *problem = build->problem;
    JssMark mark = jss_mark(host);
    Staffer staffer = {.host = host, .document = build->document, .problem = problem};
    bool *is_staffed = JSS_NEW(host, bool, problem->need_set_count);

    staffer.uses = JSS_NEW(host, Use, problem->resource_count);
    staffer.last_machines = jss_alloc_indexes(host, problem->resource_count);
    for (int u = 0; u < problem->choice_count && jss_has(problem, JSS_HAS_NEEDS); u++) {
        const JssChoice *choice = &problem->choices[problem->users[u]];
        int number = problem->choice_terms[problem->users[u]].need_set;
        JssNeedSet *set = &problem->need_sets[number];

        jss_work(host, 1);
        if (is_staffed[number])
            continue;
        is_staffed[number] = true;
        for (int n = set->needs.first; n < set->needs.end; n++)
            check_need(&staffer, &problem->needs[n], choice->machine);
        find_first_team(&staffer, set, choice);
    }
    jss_free_since(host, mark);
}
