#include "schedule/rows.h"

#include "base/sort.h"
#include "schedule/timing.h"

static void add_fixed_rows(const JssDocument *document, JssRows *plan, int32_t *fixed_counts)
{
    const JssRows *operations = &document->tables[JSS_OPERATIONS];
    const JssRows *rows = &document->tables[JSS_FIXED_OPERATIONS];
    const int32_t *order = jss_fixed_queue_order(document);

    for (int i = 0; i < rows->count; i++) {
        const JssFixedRow *fixed = &rows->fixed[order[i]];
        int planned = jss_rows_find(operations, JSS_KEY(fixed->job, fixed->step, fixed->machine));

        plan->schedule[plan->count++] =
            (JssScheduleRow){.job = fixed->job,
                             .step = fixed->step,
                             .machine = fixed->machine,
                             .seq = ++fixed_counts[document->machine_rows[fixed->machine]],
                             .duration = operations->operations[planned].duration,
                             .start_time = fixed->start_time,
                             .end_time = fixed->end_time,
                             .setup_start = fixed->start_time};
        jss_work(document->host, 32);
    }
}

static void add_planned_rows(const JssDocument *document, const JssProblem *problem,
                             const JssTimetable *timetable, const int32_t *fixed_counts,
                             JssRows *plan)
{
    JssHost *host = document->host;
    int32_t *queues = JSS_NEW(host, int32_t, problem->choice_count);

    jss_list_queues(host, problem, timetable, queues,
                    JSS_NEW(host, int32_t, problem->machine_count));
    for (int op = 0; op < problem->op_count; op++) {
        if (jss_is_closing(problem, op))
            continue;

        const JssChoice *choice = &problem->choices[timetable->choice[op]];
        const JssOperationRow *row = &document->tables[JSS_OPERATIONS].operations[choice->row];
        int position = timetable->position[op];
        int before = position == 0
                         ? JSS_NONE
                         : queues[problem->machines[choice->machine].users.first + position - 1];
        JssTime setup = jss_setup_after(problem, timetable, before, timetable->choice[op]).duration;
        JssSpan span = jss_span(timetable, op);

        plan->schedule[plan->count++] = (JssScheduleRow){
            .job = row->job,
            .step = row->step,
            .machine = row->machine,
            .seq = fixed_counts[choice->machine] + position + 1,
            .setup_duration = setup,
            .duration = row->duration,
            .start_time = span.start,
            .end_time = span.end,
            .setup_start = jss_setup_start(host, problem, choice->machine, span.start, setup)};
        jss_work(host, 4);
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
        if (jss_document_machine(document, plan->schedule[i].machine)->capacity != 1)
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
    JssRows plan = jss_rows_create(
        host, JSS_SCHEDULE, problem->op_count + document->tables[JSS_FIXED_OPERATIONS].count);
    JssMark mark = jss_mark(host);
    JssRoutes routes = jss_routes(document);
    int32_t *fixed_counts = JSS_NEW(host, int32_t, problem->machine_count);

    add_fixed_rows(document, &plan, fixed_counts);
    add_planned_rows(document, problem, timetable, fixed_counts, &plan);
    jss_rows_sort(host, &plan);
    number_station_rows(document, &plan);
    for (int i = 0; i < plan.count; i++) {
        JssScheduleRow *row = &plan.schedule[i];
        int follower = routes.steps[i].first_follower;
        bool holds = follower != JSS_NONE && jss_document_machine(document, row->machine)->blocking;

        row->next_step = follower == JSS_NONE ? JSS_NULL : plan.schedule[follower].step;
        row->leave_time = holds ? plan.schedule[follower].start_time : row->end_time;
        jss_work(host, 1);
    }
    jss_free_since(host, mark);
    return plan;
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
