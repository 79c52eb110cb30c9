#include "schedule/rows.h"

#include "base/sort.h"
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

const JssScheduleRow *jss_final_row(const JssRows *plan, int64_t job)
{
    JssRange own = jss_rows_range(plan, JSS_KEY(job));
    const JssScheduleRow *last = NULL;

    for (int i = own.first; i < own.end; i++)
        if (last == NULL || plan->schedule[i].end_time >= last->end_time)
            last = &plan->schedule[i];
    return last;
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
