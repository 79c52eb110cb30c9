#include "schedule/rows.h"

#include <inttypes.h>

#include "base/sort.h"
#include "base/text.h"
#include "schedule/team.h"

static void add_fact_rows(const JssRoutes *routes, JssRows *plan, int32_t *fixed_counts)
{
    const JssDocument *document = routes->document;

    for (int i = 0; i < routes->facts.count; i++) {
        const JssFact *fact = &routes->facts.items[routes->facts.queues[i]];

        plan->schedule[plan->count++] =
            (JssScheduleRow){.job = fact->job,
                             .step = fact->step,
                             .machine = fact->machine,
                             .seq = ++fixed_counts[document->machine_rows[fact->machine]],
                             .duration = fact->state == JSS_RUNNING ? fact->worked + fact->left
                                                                    : fact->operation->duration,
                             .start_time = fact->start_time,
                             .end_time = fact->end_time,
                             .setup_start = fact->start_time,
                             .family = jss_family_to_keep(document, fact->operation),
                             .state = document->state_names[fact->state]};
        jss_work(document->host, 4);
    }
}

/* What the operations of a turn have in common. */
static JssScheduleRow row_of_turn(JssHost *host, const JssProblem *problem,
                                  const JssTimetable *timetable, const int32_t *queue,
                                  JssRange turn)
{
    int op = queue[turn.first];
    int choice = timetable->choice[op];
    int before = turn.first == 0 ? JSS_NONE : queue[turn.first - 1];
    JssScheduleRow row = {.setup_duration =
                              jss_setup_after(problem, timetable, before, choice).duration,
                          .duration = problem->choices[choice].duration};
    JssTeam team;

    if (!jss_has(problem, JSS_HAS_TEAMS)) {
        row.setup_start = jss_setup_start(host, problem, problem->choices[choice].machine,
                                          jss_span(timetable, op).start, row.setup_duration);
        return row;
    }
    jss_form_turn(&team, host, problem, timetable, queue + turn.first, turn.end - turn.first);
    row.setup_duration += team.own_setup - problem->choice_terms[choice].own.duration;
    row.duration = team.work;
    row.setup_start = timetable->setup_starts[op];
    return row;
}

static void add_planned_rows(const JssDocument *document, const JssProblem *problem,
                             const JssTimetable *timetable, const int32_t *fixed_counts,
                             JssRows *plan)
{
    JssHost *host = document->host;
    const JssOperationRow *operations = document->tables[JSS_OPERATIONS].operations;
    int32_t *queues = JSS_NEW(host, int32_t, problem->choice_count);
    int32_t *lengths = JSS_NEW(host, int32_t, problem->machine_count);

    jss_list_queues(host, problem, timetable, queues, lengths);
    for (int m = 0; m < document->tables[JSS_MACHINES].count; m++) {
        const int32_t *queue = queues + problem->machines[m].users.first;
        JssScheduleRow row = {0};
        JssRange turn = {0, 0};

        for (int position = 0; position < lengths[m]; position++) {
            const JssOperationRow *operation =
                &operations[problem->choices[timetable->choice[queue[position]]].row];

            if (position == turn.end) {
                turn = jss_turn_at(host, problem, timetable, queue, lengths[m], position);
                row = row_of_turn(host, problem, timetable, queue, turn);
            }
            row.state = document->state_names[JSS_PLANNED];
            row.family = jss_family_to_keep(document, operation);
            row.job = operation->job;
            row.step = operation->step;
            row.machine = operation->machine;
            row.seq = fixed_counts[m] + position + 1;
            row.start_time = jss_span(timetable, queue[position]).start;
            row.end_time = jss_span(timetable, queue[position]).end;
            plan->schedule[plan->count++] = row;
            jss_work(host, 4);
        }
    }
}

static bool starts_earlier(const void *context, int32_t a, int32_t b)
{
    const JssScheduleRow *rows = context;

    return rows[a].start_time != rows[b].start_time ? rows[a].start_time < rows[b].start_time
                                                    : rows[a].seq < rows[b].seq;
}

/* On a station, seq follows the starts of fixed and planned operations alike. */
static void number_station_rows(const JssDocument *document, JssRows *plan)
{
    JssHost *host = document->host;
    int32_t *order = JSS_NEW(host, int32_t, plan->count);
    int32_t *counts = JSS_NEW(host, int32_t, document->tables[JSS_MACHINES].count);
    int count = 0;

    for (int i = 0; i < plan->count; i++)
        if (jss_is_station(jss_document_machine(document, plan->schedule[i].machine)))
            order[count++] = i;
    jss_sort(host, order, count, starts_earlier, plan->schedule);
    for (int i = 0; i < count; i++) {
        JssScheduleRow *row = &plan->schedule[order[i]];

        row->seq = ++counts[document->machine_rows[row->machine]];
    }
}

JssRows jss_plan_rows(const JssDocument *document, const JssProblem *problem,
                      const JssTimetable *timetable)
{
    JssHost *host = document->host;
    JssRows plan = jss_rows_create(host, JSS_SCHEDULE, problem->step_count);
    JssMark mark = jss_mark(host);
    JssRoutes routes = jss_routes(document);
    int32_t *fixed_counts = JSS_NEW(host, int32_t, problem->machine_count);

    add_fact_rows(&routes, &plan, fixed_counts);
    add_planned_rows(document, problem, timetable, fixed_counts, &plan);
    jss_rows_sort(host, &plan);
    number_station_rows(document, &plan);
    for (int i = 0; i < plan.count; i++) {
        JssScheduleRow *row = &plan.schedule[i];
        int follower = routes.steps[i].first_follower;
        bool holds = jss_stays_until_next(&routes, i, row->machine);

        row->next_step = follower == JSS_NONE ? JSS_NULL : plan.schedule[follower].step;
        row->leave_time = holds ? plan.schedule[follower].start_time : row->end_time;
        jss_work(host, 1);
    }
    jss_free_since(host, mark);
    return plan;
}

static void add_running_teams(const JssDocument *document, JssRows *rows)
{
    JssMark mark = jss_mark(document->host);
    JssFacts facts = jss_facts(document);

    rows->capacity = rows->count + facts.needs.count;
    rows->cells =
        jss_resize(document->host, rows->cells, (size_t)rows->capacity, sizeof(JssAssignmentRow));
    for (int i = 0; i < facts.needs.count; i++) {
        const JssFact *fact = &facts.items[facts.needs.items[i].fact];
        const JssNeedRow *need = facts.needs.items[i].need;

        rows->assignments[rows->count++] = (JssAssignmentRow){
            fact->job, fact->step, need->need, need->resource, need->amount, need->during};
    }
    jss_free_since(document->host, mark);
}

JssRows jss_assignment_rows(const JssDocument *document, const JssProblem *problem,
                            const JssTimetable *timetable, const JssRows *plan)
{
    JssHost *host = document->host;
    const JssOperationRow *operations = document->tables[JSS_OPERATIONS].operations;
    int op_count = jss_has(problem, JSS_HAS_NEEDS) ? problem->op_count : 0;
    int count = 0;

    for (int op = 0; op < op_count; op++) {
        JssRange needs = jss_need_set(problem, timetable->choice[op])->needs;

        count += needs.end - needs.first;
    }

    JssRows rows = jss_rows_create(host, JSS_ASSIGNMENTS, count);

    for (int op = 0; op < op_count; op++) {
        JssRange needs = jss_need_set(problem, timetable->choice[op])->needs;

        for (int n = needs.first; n < needs.end; n++) {
            const JssOperationRow *step = &operations[problem->choices[timetable->choice[op]].row];
            const JssCandidate *pick =
                &problem->candidates[jss_pick(&problem->needs[n], timetable->teams[op])];
            const JssNeedRow *need = &document->tables[JSS_NEEDS].needs[pick->row];

            jss_work(host, 16);
            if (pick->resource != JSS_NONE &&
                (!problem->needs[n].is_for_setup ||
                 plan->schedule[jss_rows_find(plan, JSS_KEY(step->job, step->step))]
                         .setup_duration > 0))
                rows.assignments[rows.count++] = (JssAssignmentRow){
                    step->job, step->step, need->need, need->resource, need->amount, need->during};
        }
    }
    if (document->tables[JSS_ACTUALS].count > 0 && document->tables[JSS_NEEDS].count > 0)
        add_running_teams(document, &rows);
    jss_rows_sort(host, &rows);
    return rows;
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

const char *jss_describe_team(const JssDocument *document, const JssRows *assignments,
                              const JssScheduleRow *row)
{
    JssRange own = jss_rows_range(assignments, JSS_KEY(row->job, row->step));

    if (jss_range_is_empty(own))
        return NULL;

    JssText text = jss_text_create(document->host);

    for (int i = own.first; i < own.end; i++) {
        const JssAssignmentRow *given = &assignments->assignments[i];

        jss_text_add(&text, "%s", i > own.first ? ", " : "");
        if (given->amount > 1)
            jss_text_add(&text, "%" PRId64 " ", given->amount);
        jss_text_add(&text, "%s%s", jss_document_text(document, given->resource),
                     jss_document_during(document, given->during) == JSS_IN_SETUP ? " (setup)"
                                                                                  : "");
        jss_work(document->host, 16);
    }
    return text.data;
}

bool jss_is_excused(const JssProblem *problem, const JssRows *plan, const JssViolation *violation)
{
    int s = jss_rows_find(plan, JSS_KEY(violation->job, violation->step));
    const JssTerms *terms = &problem->terms[problem->step_ops[s]];

    if (violation->rule == JSS_RULE_CHANGEOVER)
        return false;
    if (violation->rule == JSS_RULE_DEADLINE)
        return terms->has_dropped_deadline;

    /* A step that follows both a fact and an open step still has its max_wait after the latter. */
    if (violation->rule == JSS_RULE_MAX_WAIT &&
        problem->step_ops[jss_rows_find(plan, JSS_KEY(violation->job, violation->awaited))] !=
            JSS_NONE)
        return false;
    return terms->has_dropped_start && plan->schedule[s].start_time <= terms->latest_start;
}

const JssViolation *jss_unexcused(const JssProblem *problem, const JssRows *plan,
                                  const JssVerdict *verdict)
{
    const JssViolation *fault = jss_first_fault(verdict);

    for (int i = 0; i < verdict->violation_count && fault == NULL; i++)
        if (!jss_is_excused(problem, plan, &verdict->violations[i]))
            fault = &verdict->violations[i];
    return fault;
}

JssRows jss_job_results(const JssDocument *document, const JssRows *plan)
{
    JssRows results =
        jss_rows_create(document->host, JSS_JOB_RESULTS, document->tables[JSS_JOBS].count);

    for (int i = 0; i < plan->count; i++) {
        const JssScheduleRow *row = &plan->schedule[i];
        const JssJobRow *job = jss_document_job(document, row->job);

        if (i == 0 || row[-1].job != row->job)
            results.job_results[results.count++] =
                (JssJobResultRow){.job = row->job,
                                  .start_time = row->start_time,
                                  .completion_time = row->end_time,
                                  .due_time = job->due_time,
                                  .weight = job->weight};

        JssJobResultRow *result = &results.job_results[results.count - 1];

        result->start_time = jss_min(result->start_time, row->start_time);
        result->completion_time = jss_max(result->completion_time, row->end_time);
        if (job->due_time != JSS_NULL && result->completion_time > job->due_time)
            result->tardiness = result->completion_time - job->due_time;
        jss_work(document->host, 1);
    }
    return results;
}
