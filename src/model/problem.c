/* Turns a document's routes, links, downtimes and fixed operations into the problem's arrays. */
#include "model/build.h"

const JssFixedRow *jss_last_fixed_step(const JssDocument *document, int64_t job)
{
    const JssRows *fixed = &document->tables[JSS_FIXED_OPERATIONS];
    JssRange range = jss_rows_range(fixed, JSS_KEY(job));

    return jss_range_is_empty(range) ? NULL : &fixed->fixed[range.end - 1];
}

static void build_machines(JssProblem *problem, const JssDocument *document)
{
    for (int m = 0; m < problem->machine_count; m++) {
        const JssMachineRow *row = &document->tables[JSS_MACHINES].machines[m];

        problem->machines[m] = (JssMachine){
            .free_from = jss_max(row->available_from, problem->earliest_start),
            .last_holder = JSS_NONE,
            .blocking = row->blocking != 0,
        };
        jss_work(document->host, 1);
    }
}

static void add_op(JssProblem *problem, JssJob *job)
{
    int op = problem->op_count++;
    int previous = op > job->first_op ? op - 1 : JSS_NONE;

    problem->ops[op] = (JssOp){.job = problem->job_count,
                               .previous = previous,
                               .next = JSS_NONE,
                               .first_choice = problem->choice_count,
                               .held_machine = JSS_NONE};
    if (previous != JSS_NONE)
        problem->ops[previous].next = op;
    job->last_op = op;
}

/* Adds the job's steps that are not fixed. Returns its number, or JSS_NONE if there are none. */
static int add_job(JssProblem *problem, const JssDocument *document, const JssJobRow *job_row)
{
    const JssRows *operations = &document->tables[JSS_OPERATIONS];
    const JssFixedRow *fixed = jss_last_fixed_step(document, job_row->job);
    int fixed_machine = fixed ? document->machine_rows[fixed->machine] : JSS_NONE;
    JssRange route = jss_rows_range(operations, JSS_KEY(job_row->job));
    JssJob *job = &problem->jobs[problem->job_count];

    if (fixed)
        route.first = jss_rows_range(operations, JSS_KEY(fixed->job, fixed->step)).end;
    jss_work(document->host, 32);
    if (jss_range_is_empty(route))
        return JSS_NONE;
    job->first_op = problem->op_count;
    for (int r = route.first; r < route.end; r++) {
        const JssOperationRow *row = &operations->operations[r];
        JssChoice choice = {.duration = row->duration,
                            .earliest = job_row->release_time,
                            .machine = document->machine_rows[row->machine],
                            .family = (int32_t)jss_document_family(document, row),
                            .row = r};

        if (r == route.first || row->step != row[-1].step)
            add_op(problem, job);
        choice.op = job->last_op;
        if (fixed && choice.op == job->first_op)
            choice.earliest =
                jss_max(choice.earliest,
                        fixed->end_time + jss_transport(problem, fixed_machine, choice.machine));
        problem->choices[problem->choice_count++] = choice;
        problem->ops[choice.op].end_choice = problem->choice_count;
        jss_work(document->host, 4);
    }
    if (fixed && problem->machines[fixed_machine].blocking)
        problem->ops[job->first_op].held_machine = fixed_machine;
    return problem->job_count++;
}

static void add_initial_choices(JssProblem *problem, const JssDocument *document)
{
    for (int m = 0; m < problem->machine_count; m++) {
        int64_t family = document->tables[JSS_MACHINES].machines[m].initial_family;

        problem->machines[m].initial = problem->choice_count + m;
        problem->choices[problem->choice_count + m] =
            (JssChoice){.op = JSS_NONE,
                        .machine = m,
                        .family = family == JSS_NULL ? JSS_NONE : (int32_t)family,
                        .row = JSS_NONE};
        jss_work(document->host, 1);
    }
}

/* Runs each machine through its fixed operations. */
static void apply_fixed_queues(JssProblem *problem, const JssDocument *document,
                               const int32_t *job_numbers)
{
    const JssRows *operations = &document->tables[JSS_OPERATIONS];
    const JssRows *rows = &document->tables[JSS_FIXED_OPERATIONS];

    problem->holds = JSS_NEW(document->host, int32_t, rows->count);

    JssMark mark = jss_mark(document->host);
    const int32_t *order = jss_fixed_queue_order(document);

    for (int i = 0; i < rows->count; i++) {
        const JssFixedRow *fixed = &rows->fixed[order[i]];
        JssMachine *machine = &problem->machines[document->machine_rows[fixed->machine]];
        int row = jss_rows_find(operations, JSS_KEY(fixed->job, fixed->step, fixed->machine));
        int job = job_numbers[document->job_rows[fixed->job]];
        bool next_is_fixed = order[i] + 1 < rows->count && fixed[1].job == fixed->job;

        if (i == 0 || rows->fixed[order[i - 1]].machine != fixed->machine)
            machine->holds = (JssRange){problem->hold_count, problem->hold_count};
        machine->free_from = jss_max(machine->free_from, fixed->end_time);
        machine->last_holder = JSS_NONE;
        problem->choices[machine->initial].family =
            (int32_t)jss_document_family(document, &operations->operations[row]);
        if (machine->blocking && next_is_fixed) {
            machine->free_from = jss_max(machine->free_from, fixed[1].start_time);
        } else if (machine->blocking && job != JSS_NONE) {
            machine->last_holder = problem->jobs[job].first_op;
            problem->holds[problem->hold_count++] = machine->last_holder;
            machine->holds.end = problem->hold_count;
        }
        jss_work(document->host, 32);
    }
    jss_free_since(document->host, mark);
}

/* Turns a count, kept in `end`, into an empty range at *next, with that much room behind it. */
static void reserve(JssRange *range, int *next)
{
    int count = range->end;

    *range = (JssRange){*next, *next};
    *next += count;
}

static void delay_op(JssProblem *problem, int op, JssTime earliest)
{
    for (int c = problem->ops[op].first_choice; c < problem->ops[op].end_choice; c++)
        problem->choices[c].earliest = jss_max(problem->choices[c].earliest, earliest);
}

void jss_problem_link(JssHost *host, JssProblem *problem, const JssPrecedence *arcs, int count)
{
    JssOp *ops = problem->ops;

    /* Each index is first a count, then the end of its range, and falls as that is filled. */
    for (int op = 0; op <= problem->op_count; op++)
        ops[op].first_predecessor = ops[op].first_successor = 0;
    for (int i = 0; i < count; i++) {
        JSS_ASSERT(arcs[i].before < arcs[i].after && arcs[i].lag >= 0);
        ops[arcs[i].after].first_predecessor++;
        ops[arcs[i].before].first_successor++;
    }
    problem->link_count = 0;
    for (int op = 0; op <= problem->op_count; op++) {
        ops[op].first_predecessor = problem->link_count += ops[op].first_predecessor;
        ops[op].first_successor = problem->link_count += ops[op].first_successor;
    }
    for (int i = count - 1; i >= 0; i--) {
        problem->links[--ops[arcs[i].after].first_predecessor] =
            (JssLink){arcs[i].lag, arcs[i].before};
        problem->links[--ops[arcs[i].before].first_successor] =
            (JssLink){arcs[i].lag, arcs[i].after};
        jss_work(host, 4);
    }
}

/* A precedence does not bind a job that has begun, and a finished predecessor is a mere delay. */
static void build_links(JssProblem *problem, const JssDocument *document,
                        const int32_t *job_numbers)
{
    JssHost *host = document->host;
    const JssRows *rows = &document->tables[JSS_PRECEDENCES];

    problem->links = JSS_NEW(host, JssLink, 2 * rows->count);

    JssMark mark = jss_mark(host);
    JssPrecedence *arcs = JSS_NEW(host, JssPrecedence, rows->count);
    int count = 0;

    for (int i = 0; i < rows->count; i++) {
        const JssPrecedenceRow *row = &rows->precedences[i];
        int before = job_numbers[document->job_rows[row->before_job]];
        int after = job_numbers[document->job_rows[row->after_job]];

        jss_work(host, 16);
        if (jss_last_fixed_step(document, row->after_job))
            continue;
        if (before == JSS_NONE)
            delay_op(problem, problem->jobs[after].first_op,
                     jss_last_fixed_step(document, row->before_job)->end_time + row->lag);
        else
            arcs[count++] = (JssPrecedence){problem->jobs[before].last_op,
                                            problem->jobs[after].first_op, row->lag};
    }
    jss_problem_link(host, problem, arcs, count);
    jss_free_since(host, mark);
}

static void index_users(JssHost *host, JssProblem *problem)
{
    int next = 0;

    problem->users = JSS_NEW(host, int32_t, problem->choice_count);
    for (int c = 0; c < problem->choice_count; c++)
        problem->machines[problem->choices[c].machine].users.end++;
    for (int m = 0; m < problem->machine_count; m++)
        reserve(&problem->machines[m].users, &next);
    for (int c = 0; c < problem->choice_count; c++) {
        JssChoice *choice = &problem->choices[c];
        JssMachine *machine = &problem->machines[choice->machine];

        problem->users[machine->users.end++] = c;
        choice->earliest = jss_max(choice->earliest, machine->free_from);
        if (choice->duration == 0)
            problem->features |= JSS_HAS_ZERO_DURATIONS;
        if (jss_holds_machine(problem, choice))
            problem->features |= JSS_HAS_BLOCKING;
        jss_work(host, 2);
    }
}

static void build_calendars(JssProblem *problem, const JssDocument *document)
{
    const JssRows *rows = &document->tables[JSS_DOWNTIMES];

    problem->downtimes = JSS_NEW(document->host, JssDowntime, rows->count);
    for (int i = 0; i < rows->count; i++) {
        const JssDowntimeRow *row = &rows->downtimes[i];
        JssMachine *machine = &problem->machines[document->machine_rows[row->machine]];
        JssRange *range = &machine->downtimes;
        JssSpan span = {jss_max(row->start_time, -2 * JSS_MAX_TIME),
                        jss_min(row->end_time, 2 * JSS_MAX_TIME)};

        jss_work(document->host, 2);
        if (span.end <= machine->free_from || jss_range_is_empty(machine->users))
            continue;
        if (jss_range_is_empty(*range))
            *range = (JssRange){problem->downtime_count, problem->downtime_count};
        problem->downtime_count = range->end =
            range->first + jss_add_downtime(problem->downtimes + range->first,
                                            range->end - range->first, span, row->resumable != 0);
    }
}

static void note_features(JssProblem *problem)
{
    if (problem->op_count > problem->job_count)
        problem->features |= JSS_HAS_ROUTES;
    if (problem->choice_count > problem->op_count)
        problem->features |= JSS_HAS_ALTERNATIVES;
    if (problem->link_count > 0)
        problem->features |= JSS_HAS_PRECEDENCES;
    if (problem->downtime_count > 0)
        problem->features |= JSS_HAS_DOWNTIMES;
    if (problem->hold_count > 0)
        problem->features |= JSS_HAS_HOLDS | JSS_HAS_BLOCKING;
}

/* Fills job_numbers, by row of jss_jobs. */
static JssProblem *build_routes(const JssDocument *document, int32_t *job_numbers)
{
    JssHost *host = document->host;
    const JssRows *jobs = &document->tables[JSS_JOBS];
    int row_count = document->tables[JSS_OPERATIONS].count;
    const int32_t *job_order = jss_validate(document);
    JssProblem *problem = JSS_NEW(host, JssProblem, 1);

    problem->allow_swaps = jss_document_settings(document)->allow_swaps != 0;
    problem->earliest_start = jss_document_settings(document)->earliest_start;
    problem->machine_count = document->tables[JSS_MACHINES].count;
    problem->machines = JSS_NEW(host, JssMachine, problem->machine_count);
    problem->jobs = JSS_NEW(host, JssJob, jobs->count);
    problem->ops = JSS_NEW(host, JssOp, row_count + 1);
    problem->choices = JSS_NEW(host, JssChoice, row_count + problem->machine_count);

    build_machines(problem, document);
    jss_build_transports(problem, document);
    for (int i = 0; i < jobs->count; i++)
        job_numbers[job_order[i]] = add_job(problem, document, &jobs->jobs[job_order[i]]);
    add_initial_choices(problem, document);
    apply_fixed_queues(problem, document, job_numbers);
    build_links(problem, document, job_numbers);
    index_users(host, problem);
    build_calendars(problem, document);
    note_features(problem);
    return problem;
}

JssProblem *jss_problem_of_routes(const JssDocument *document)
{
    JssDocument unfixed = *document;

    unfixed.tables[JSS_FIXED_OPERATIONS].count = 0;
    return build_routes(&unfixed,
                        JSS_NEW(document->host, int32_t, document->tables[JSS_JOBS].count));
}

JssProblem *jss_problem_build(const JssDocument *document)
{
    int32_t *job_numbers = JSS_NEW(document->host, int32_t, document->tables[JSS_JOBS].count);
    JssProblem *problem = build_routes(document, job_numbers);

    jss_build_horizon(problem, document);
    jss_build_objective(problem, document, job_numbers);
    jss_build_setups(problem, document);
    return problem;
}
