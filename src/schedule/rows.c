#include "schedule/rows.h"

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
                             .end_time = fixed->end_time};
        jss_work(document->host, 32);
    }
}

JssRows jss_plan_rows(const JssDocument *document, const JssProblem *problem,
                      const JssTimetable *timetable)
{
    JssHost *host = document->host;
    JssRows plan = jss_rows_create(
        host, JSS_SCHEDULE, problem->op_count + document->tables[JSS_FIXED_OPERATIONS].count);
    JssMark mark = jss_mark(host);
    int32_t *fixed_counts = JSS_NEW(host, int32_t, problem->machine_count);
    int32_t *queues = JSS_NEW(host, int32_t, problem->choice_count);

    jss_list_queues(host, problem, timetable, queues,
                    JSS_NEW(host, int32_t, problem->machine_count));
    add_fixed_rows(document, &plan, fixed_counts);
    for (int op = 0; op < problem->op_count; op++) {
        const JssChoice *choice = &problem->choices[timetable->choice[op]];
        const JssOperationRow *row = &document->tables[JSS_OPERATIONS].operations[choice->row];
        int position = timetable->position[op];
        int before = position == 0
                         ? JSS_NONE
                         : queues[problem->machines[choice->machine].users.first + position - 1];

        plan.schedule[plan.count++] = (JssScheduleRow){
            .job = row->job,
            .step = row->step,
            .machine = row->machine,
            .seq = fixed_counts[choice->machine] + position + 1,
            .setup_duration =
                jss_setup_after(problem, timetable, before, timetable->choice[op]).duration,
            .duration = row->duration,
            .start_time = jss_span(timetable, op).start,
            .end_time = jss_span(timetable, op).end};
        jss_work(host, 4);
    }
    jss_rows_sort(host, &plan);
    for (int i = 0; i < plan.count; i++) {
        JssScheduleRow *row = &plan.schedule[i];
        bool holds = i + 1 < plan.count && row[1].job == row->job &&
                     jss_document_machine(document, row->machine)->blocking;

        row->leave_time = holds ? row[1].start_time : row->end_time;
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
            results.job_results[results.count++] = (JssJobResultRow){.job = row->job,
                                                                     .start_time = row->start_time,
                                                                     .due_time = job->due_time,
                                                                     .weight = job->weight};

        JssJobResultRow *result = &results.job_results[results.count - 1];
        bool is_late = job->due_time != JSS_NULL && row->end_time > job->due_time;

        result->completion_time = row->end_time;
        result->tardiness = is_late ? row->end_time - job->due_time : 0;
        jss_work(document->host, 1);
    }
    return results;
}
