#include "schedule/assignments.h"

#include <inttypes.h>

#include "base/text.h"
#include "schedule/stints.h"

#define STINTS_DESCRIBED 4 /* of one need */

static JssAssignmentRow assignment_of(const JssScheduleRow *step, const JssNeedRow *need,
                                      JssSpan span)
{
    return (JssAssignmentRow){step->job,      step->step,   need->need,   span.start,
                              need->resource, need->amount, need->during, span.end};
}

static void add_running_teams(const JssDocument *document, const JssRows *plan, JssRows *rows)
{
    JssMark mark = jss_mark(document->host);
    JssFacts facts = jss_facts(document);

    for (const JssFactNeed *given = facts.needs.items;
         given < facts.needs.items + facts.needs.count; given++) {
        const JssFact *fact = &facts.items[given->fact];
        JssAssignmentRow row = assignment_of(
            &plan->schedule[jss_rows_find(plan, JSS_KEY(fact->job, fact->step))], given->need,
            (JssSpan){jss_max(given->stint.start, fact->start_time),
                      jss_min(given->stint.end, fact->end_time)});

        /* A later need may have shortened the step. */
        if (given->stint.start <= fact->start_time || given->stint.start < fact->end_time)
            jss_rows_append(document->host, rows, &row);
    }
    jss_free_since(document->host, mark);
}

/* One operation's people. */
typedef struct Assigner {
    const JssDocument *document;
    const JssProblem *problem;
    const JssScheduleRow *row;
    JssStints stints;
    JssTime setup_end;
    JssRows rows;
} Assigner;

/* In a load that is the same by each operation's own team. */
static JssTime find_setup_end(const Assigner *assigner, int choice, JssTeamCode code)
{
    JssHost *host = assigner->document->host;
    const JssScheduleRow *row = assigner->row;
    JssMark mark = jss_mark(host);
    JssTeam team;

    jss_form_team(&team, assigner->problem, choice, code, JSS_MOST_NEEDS);
    jss_follow_stints(host, assigner->problem, &team, JSS_SETUP, assigner->stints.items,
                      assigner->stints.count, (JssSpan){row->setup_start, row->start_time});

    JssTime end = jss_team_advance(host, &team, JSS_SETUP, row->setup_start, row->setup_duration);

    jss_free_since(host, mark);
    return end;
}

static JssSpan span_of(const Assigner *assigner, JssDuring during)
{
    const JssScheduleRow *row = assigner->row;

    return (JssSpan){jss_is_for_setup(during) ? row->setup_start : row->start_time,
                     during == JSS_IN_SETUP   ? assigner->setup_end
                     : during == JSS_IN_START ? row->start_time + 1
                                              : row->end_time};
}

static void add_row(Assigner *assigner, const JssCandidate *candidate, JssSpan stint)
{
    JssSpan span = span_of(assigner, candidate->during);
    JssAssignmentRow row =
        assignment_of(assigner->row, &assigner->document->tables[JSS_NEEDS].needs[candidate->row],
                      (JssSpan){jss_max(span.start, stint.start), jss_min(span.end, stint.end)});

    jss_rows_append(assigner->document->host, &assigner->rows, &row);
}

static void add_need(Assigner *assigner, const JssNeed *need, int pick)
{
    const JssCandidate *candidates = assigner->problem->candidates;
    const JssRoster *roster = jss_roster_of(assigner->problem, pick);
    const JssStints *stints = &assigner->stints;

    if (roster == NULL || !roster->hands_over) {
        add_row(assigner, &candidates[pick], (JssSpan){JSS_NO_TIME, JSS_NEVER});
        return;
    }
    for (int i = 0; i < stints->count; i++)
        if (stints->items[i].need == need->name)
            add_row(
                assigner,
                &candidates[pick - candidates[pick].place +
                            jss_find_member(assigner->problem, roster, stints->items[i].resource)
                                ->place],
                jss_stint_span(&stints->items[i], stints->count - i));
}

JssRows jss_assignment_rows(const JssDocument *document, const JssProblem *problem,
                            const JssTimetable *timetable, const JssRows *plan)
{
    JssHost *host = document->host;
    Assigner assigner = {document, problem, .rows = jss_rows_create(host, JSS_ASSIGNMENTS, 0)};
    JssMark mark = jss_mark(host);

    assigner.stints.items = JSS_NEW(host, JssStint, 0);
    for (int op = 0; op < problem->op_count && jss_has(problem, JSS_HAS_NEEDS); op++) {
        int choice = timetable->choice[op];
        JssRange needs = jss_need_set(problem, choice)->needs;

        if (jss_range_is_empty(needs))
            continue;

        const JssOperationRow *step = jss_choice_row(document, problem, choice);

        assigner.row = &plan->schedule[jss_rows_find(plan, JSS_KEY(step->job, step->step))];
        assigner.stints.count = 0;
        for (JssPhase phase = 0; phase < JSS_PHASE_COUNT; phase++)
            jss_list_stints(host, problem, timetable, op, phase, &assigner.stints);
        assigner.setup_end = find_setup_end(&assigner, choice, timetable->teams[op]);
        for (const JssNeed *need = problem->needs + needs.first; need < problem->needs + needs.end;
             need++, jss_work(host, 16)) {
            int pick = jss_pick(need, timetable->teams[op]);

            if (problem->candidates[pick].resource != JSS_NONE &&
                (!need->is_for_setup || assigner.row->setup_duration > 0))
                add_need(&assigner, need, pick);
        }
    }
    jss_free_since(host, mark);
    if (document->tables[JSS_ACTUALS].count > 0 && document->tables[JSS_NEEDS].count > 0)
        add_running_teams(document, plan, &assigner.rows);
    jss_rows_sort(host, &assigner.rows);
    return assigner.rows;
}

/* A need that had nobody keeps its first candidate, which is nobody or has nothing to do. */
JssTeamCode jss_assigned_team(const JssDocument *document, const JssProblem *problem,
                              const JssRows *assignments, const JssScheduleRow *row, int choice)
{
    const JssNeedSet *set = jss_need_set(problem, choice);
    JssTeamCode code = set->first_team;
    JssTeam team;

    for (const JssNeed *need = problem->needs + set->needs.first;
         need < problem->needs + set->needs.end; need++) {
        int found = jss_rows_find(assignments, JSS_KEY(row->job, row->step, need->name));
        int resource = found == JSS_NONE
                           ? JSS_NONE
                           : document->resource_rows[assignments->assignments[found].resource];
        int pick = need->candidates.first;

        while (pick < need->candidates.end && problem->candidates[pick].resource != resource)
            pick++;
        jss_work(document->host, 16 + pick - need->candidates.first);
        if (pick < need->candidates.end)
            code = jss_with_pick(need, code, pick);
        else if (found != JSS_NONE || !need->is_for_setup)
            return JSS_ANY_TEAM;
    }
    jss_form_team(&team, problem, choice, code, JSS_MOST_NEEDS);
    return team.is_possible ? code : JSS_ANY_TEAM;
}

bool jss_read_handovers(const JssDocument *document, const JssProblem *problem,
                        const JssRows *assignments, const JssScheduleRow *row, int choice,
                        JssTimetable *timetable)
{
    int op = problem->choices[choice].op;
    const JssChoiceTerms *terms = &problem->choice_terms[choice];
    JssRange needs = jss_need_set(problem, choice)->needs;
    int rooms[] = {
        [JSS_WORK] = terms->most_work_handovers, [JSS_SETUP] = terms->most_setup_handovers};
    int count = 0;

    for (const JssNeed *need = problem->needs + needs.first;
         need < problem->needs + needs.end && timetable->teams[op] != JSS_ANY_TEAM; need++) {
        const JssRoster *roster = jss_roster_of(problem, jss_pick(need, timetable->teams[op]));
        JssRange own = jss_rows_range(assignments, JSS_KEY(row->job, row->step, need->name));

        for (int i = own.first + 1; i < own.end; i++, jss_work(document->host, 16)) {
            const JssAssignmentRow *given = &assignments->assignments[i];
            int resource = document->resource_rows[given->resource];
            JssStint stint = {JSS_NO_TIME, need->name, resource};

            if (roster == NULL || !roster->hands_over || rooms[jss_phase_of(roster)]-- == 0 ||
                jss_find_member(problem, roster, resource) == NULL)
                return false;

            /* A setup that is under way has its past handovers behind it. */
            if (roster->during == JSS_IN_SETUP &&
                given->start_time <= timetable->setup_starts[op]) {
                timetable->teams[op] =
                    jss_with_first_stints(problem, choice, timetable->teams[op], &stint, 1);
                continue;
            }
            stint.from = jss_within_reach(given->start_time);
            timetable->handovers[problem->first_handovers[op] + count++] = stint;
        }
    }
    return true;
}

static void describe_stint(JssText *text, const JssDocument *document,
                           const JssAssignmentRow *given)
{
    int row = document->resource_rows[given->resource];

    if (given->amount > 1 &&
        (row == JSS_NONE ||
         given->amount < document->tables[JSS_RESOURCES].resources[row].capacity))
        jss_text_add(text, "%" PRId64 " ", given->amount);
    jss_text_add(text, "%s", jss_document_text(document, given->resource));
}

static void describe_need(JssText *text, const JssDocument *document,
                          const JssAssignmentRow *stints, int count)
{
    JssDuring during = jss_document_during(document, stints->during);

    for (int i = 0; i < count && i < STINTS_DESCRIBED; i++) {
        if (i > 0)
            jss_text_add(text, " then ");
        describe_stint(text, document, &stints[i]);
        if (i > 0)
            jss_text_add(
                text, " from %s",
                jss_clock_text(document->host, document->clock, stints[i].start_time, "%a %H:%M"));
    }
    if (count > STINTS_DESCRIBED)
        jss_text_add(text, " and %d more", count - STINTS_DESCRIBED);
    if (during == JSS_IN_SETUP || during == JSS_IN_START)
        jss_text_add(text, " (%s)", jss_during_names[during]);
    jss_work(document->host, 16 * (int64_t)count);
}

const char *jss_describe_team(const JssDocument *document, const JssRows *assignments,
                              const JssScheduleRow *row)
{
    JssRange own = jss_rows_range(assignments, JSS_KEY(row->job, row->step));

    if (jss_range_is_empty(own))
        return NULL;

    JssText text = jss_text_create(document->host);

    for (int first = own.first, end = 0; first < own.end; first = end) {
        end = jss_rows_range(assignments, jss_row(assignments, first), 3).end;
        jss_text_add(&text, "%s", first > own.first ? ", " : "");
        describe_need(&text, document, &assignments->assignments[first], end - first);
    }
    return text.data;
}
