/* Turns the steps that are no facts into operations and choices. */
#include "model/build.h"

JssTime jss_fixed_end(const JssBuild *build, int job_row)
{
    JssRange steps = build->routes.jobs[job_row];
    JssTime end = JSS_NULL;

    for (int s = steps.first; s < steps.end; s++)
        if (jss_folded(build, s))
            end = jss_max(end, jss_folded(build, s)->end_time);
    jss_work(build->host, steps.end - steps.first);
    return end;
}

/* With people, the follower of an actual's lots is timed by a guess; see start_on_lots(). */
static bool is_awaited_whole(const JssBuild *build, int before)
{
    return build->routes.steps[before].terms->lots == 1 ||
           build->document->tables[JSS_NEEDS].count == 0;
}

/* It does unless one planned step is sure to end last. */
bool jss_needs_closing(const JssBuild *build, int job_row)
{
    const JssRoutes *routes = &build->routes;
    JssRange steps = routes->jobs[job_row];
    JssTime awaited_end = jss_document_settings(build->document)->earliest_start;
    int end_count = 0;

    for (int s = steps.first; s < steps.end; s++) {
        JssRange follows = routes->steps[s].follows;

        if (jss_folded(build, s))
            continue;
        end_count += !jss_is_followed(build, s);
        for (int i = follows.first; i < follows.end; i++)
            if (jss_folded(build, routes->follows[i]) &&
                is_awaited_whole(build, routes->follows[i]))
                awaited_end = jss_max(awaited_end, jss_folded(build, routes->follows[i])->end_time);
        jss_work(build->host, 1 + follows.end - follows.first);
    }
    return end_count > 1 || (end_count == 1 && jss_fixed_end(build, job_row) > awaited_end);
}

static int add_op(JssProblem *problem)
{
    int op = problem->op_count++;

    problem->ops[op] = (JssOp){.job = problem->job_count,
                               .previous = JSS_NONE,
                               .next = JSS_NONE,
                               .first_choice = problem->choice_count,
                               .held_machine = JSS_NONE};
    problem->terms[op] = (JssTerms){
        .max_wait = JSS_NEVER, .latest_start = JSS_NEVER, .deadline = JSS_NEVER, .lots = 1};
    return problem->jobs[problem->job_count].last_op = op;
}

static void add_choice(JssProblem *problem, JssChoice choice, JssChoiceTerms terms)
{
    choice.op = problem->op_count - 1;
    problem->choice_terms[problem->choice_count] = terms;
    problem->choices[problem->choice_count++] = choice;
    problem->ops[choice.op].end_choice = problem->choice_count;
}

static JssTime limit_of(int64_t cell)
{
    return cell == JSS_NULL || cell > JSS_MAX_TIME ? JSS_NEVER : cell;
}

static bool hands_on_lots(const JssBuild *build, int before, int64_t machine)
{
    const JssRouteStep *step = &build->routes.steps[before];
    const JssMachineRow *sender = jss_document_machine(build->document, step->fact->machine);

    return step->terms->lots > 1 && jss_is_actual(step->fact) && !sender->blocking &&
           !sender->in_batches && !jss_document_machine(build->document, machine)->in_batches;
}

/* With its quickest people. */
static JssTime least_work(const JssDocument *document, const JssOperationRow *row)
{
    const JssNeedRow *rows = document->tables[JSS_NEEDS].needs;
    JssRange needs[JSS_MOST_NEEDS + 1];
    JssTime least = row->duration;

    for (int n = jss_needs_of(document, row->job, row->step, row->machine, needs) - 1; n >= 0; n--)
        for (int r = needs[n].first; r < needs[n].end; r++, jss_work(document->host, 1))
            least = rows[r].duration == JSS_NULL ? least : jss_min(least, rows[r].duration);
    return least;
}

/*
 * The start that leaves the last lot its time, once the first has come. Both count in the machines'
 * hours, so a start that the earlier run has found with its people's stays good.
 */
static JssTime start_on_lots(const JssBuild *build, int before, const JssOperationRow *row,
                             JssTime gap)
{
    JssHost *host = build->host;
    const JssFact *fact = build->routes.steps[before].fact;
    const JssRows *plan = &build->document->tables[JSS_SCHEDULE];
    int64_t lots = build->routes.steps[before].terms->lots;
    JssMark mark = jss_mark(host);
    JssCalendar theirs = jss_listed_downtimes(build->document, fact->machine);
    JssTime duration = least_work(build->document, row);
    JssCalendar own =
        duration == 0 ? (JssCalendar){0} : jss_listed_downtimes(build->document, row->machine);
    JssTime work = jss_working_time_between(theirs, fact->start_time, fact->end_time);
    JssTime first = jss_calendar_advance(host, theirs, fact->start_time, (work + lots - 1) / lots);
    JssTime ahead = duration - (duration + lots - 1) / lots;
    JssTime start = jss_max(
        first + gap, jss_min(fact->end_time + gap,
                             jss_calendar_retreat(host, own, fact->end_time + gap, ahead + 1) + 1));
    int sent = jss_rows_find(plan, JSS_KEY(fact->job, fact->step));
    int planned = jss_rows_find(plan, JSS_KEY(row->job, row->step, row->machine));

    jss_free_since(host, mark);
    if (sent != JSS_NONE && planned != JSS_NONE &&
        fact->end_time <= plan->schedule[sent].end_time &&
        build->document->tables[JSS_NEEDS].count > 0)
        start = jss_min(start, jss_max(fact->start_time + gap, plan->schedule[planned].start_time));
    return start;
}

/* A fact leaves an earliest start, a latest one if the wait is limited, and perhaps a hold. */
static void follow_fact(const JssBuild *build, int op, int before, const JssStepRow *terms)
{
    const JssFact *fixed = jss_folded(build, before);
    JssProblem *problem = build->problem;
    JssOp *step = &problem->ops[op];
    int machine = build->document->machine_rows[fixed->machine];

    for (JssChoice *choice = &problem->choices[step->first_choice];
         choice < &problem->choices[step->end_choice]; choice++) {
        const JssOperationRow *row =
            &build->document->tables[JSS_OPERATIONS].operations[choice->row];
        JssTime gap = terms->wait + jss_transport(problem, machine, choice->machine);

        choice->earliest = jss_max(choice->earliest, hands_on_lots(build, before, row->machine)
                                                         ? start_on_lots(build, before, row, gap)
                                                         : fixed->end_time + gap);
    }
    if (limit_of(terms->max_wait) != JSS_NEVER)
        problem->terms[op].latest_start =
            jss_min(problem->terms[op].latest_start, fixed->end_time + terms->max_wait);
    if (jss_stays_until_next(&build->routes, before, fixed->machine))
        step->held_machine = machine;
    jss_work(build->host, step->end_choice - step->first_choice);
}

static void join_route(const JssBuild *build, int s, const JssJobRow *job)
{
    JssProblem *problem = build->problem;
    const JssRouteStep *step = &build->routes.steps[s];
    int op = build->op_numbers[s];
    JssTerms *terms = &problem->terms[op];

    terms->latest_start = limit_of(step->terms->latest_start);
    if (!jss_is_followed(build, s))
        terms->deadline = limit_of(job->deadline);
    else if (step->fact == NULL)
        terms->lots = (int32_t)step->terms->lots;
    for (int i = step->follows.first; i < step->follows.end; i++) {
        int before = build->op_numbers[build->routes.follows[i]];

        if (before == JSS_NONE) {
            follow_fact(build, op, build->routes.follows[i], step->terms);
            continue;
        }
        terms->wait = step->terms->wait;
        terms->max_wait = limit_of(step->terms->max_wait);
        problem->ops[op].previous = before;
        if (problem->ops[before].next == JSS_NONE)
            problem->ops[before].next = op;
    }
}

static void add_step(JssBuild *build, int s, const JssJobRow *job)
{
    const JssDocument *document = build->document;
    const JssRouteStep *step = &build->routes.steps[s];

    build->op_numbers[s] = add_op(build->problem);
    for (int r = step->rows.first; r < step->rows.end; r++) {
        const JssOperationRow *row = &document->tables[JSS_OPERATIONS].operations[r];
        int64_t name =
            step->fact && step->fact->operation == row ? step->fact->machine : row->machine;
        const JssMachineRow *machine = jss_document_machine(document, name);

        if (build->keeps_all || jss_misfit(&build->routes, s, row) == JSS_FITS)
            add_choice(
                build->problem,
                (JssChoice){.duration = row->duration,
                            .earliest = jss_max(job->release_time, step->terms->earliest_start),
                            .machine = document->machine_rows[name],
                            .family = (int32_t)jss_document_family(document, row),
                            .row = r},
                (JssChoiceTerms){.own.duration = row->setup,
                                 .size = machine->capacity == JSS_NULL ? 0 : (int32_t)row->size,
                                 .is_unbroken = !row->may_pause,
                                 .is_elastic = machine->in_batches});
        jss_work(build->host, 4);
    }
    join_route(build, s, job);
}

static void note_features(JssProblem *problem, const JssJob *job)
{
    for (int op = job->first_op; op <= job->last_op; op++) {
        const JssTerms *terms = &problem->terms[op];

        if (op > job->first_op && problem->ops[op].previous != op - 1)
            problem->features |= JSS_HAS_BRANCHES;
        if (terms->wait > 0)
            problem->features |= JSS_HAS_WAITS;
        if (terms->lots > 1)
            problem->features |= JSS_HAS_LOTS;
        if (terms->max_wait != JSS_NEVER)
            problem->features |= JSS_HAS_MAX_WAITS;
        if (terms->latest_start != JSS_NEVER || terms->deadline != JSS_NEVER)
            problem->features |= JSS_HAS_LATEST_TIMES;
    }
}

/* Returns its number, or JSS_NONE if all its steps are facts. */
static int add_job(JssBuild *build, int row)
{
    JssProblem *problem = build->problem;
    JssRange steps = build->routes.jobs[row];
    JssJob *job = &problem->jobs[problem->job_count];

    job->first_op = problem->op_count;
    for (int s = steps.first; s < steps.end; s++)
        if (!jss_folded(build, s))
            add_step(build, s, &build->document->tables[JSS_JOBS].jobs[row]);
    jss_work(build->host, 32);
    if (problem->op_count == job->first_op)
        return JSS_NONE;
    if (jss_needs_closing(build, row)) {
        add_op(problem);
        add_choice(problem,
                   (JssChoice){.earliest = jss_fixed_end(build, row),
                               .machine = problem->machine_count - 1,
                               .family = JSS_NONE,
                               .row = JSS_NONE},
                   (JssChoiceTerms){0});
    }
    note_features(problem, job);
    return problem->job_count++;
}

void jss_build_jobs(JssBuild *build)
{
    const int32_t *order = jss_job_order(build->document);

    for (int i = 0; i < build->document->tables[JSS_JOBS].count; i++)
        build->job_numbers[order[i]] = add_job(build, order[i]);
}
