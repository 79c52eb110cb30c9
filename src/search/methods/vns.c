#include "search/methods/vns.h"

#include "base/sort.h"
#include "search/construct/dispatch.h"
#include "search/moves/insertion.h"

#define CONSTRUCTION_SHARE 0.2 /* of the budget, for inserting the jobs one by one */
#define PENALTY_STEPS 8        /* after each descent */
#define DRAWS_PER_SHAKE 100    /* at most, as a draw may fail */

/* A sampled descent ends after so many failures in a row, fewer if each move achieves more. */
#define FAILURES_PER_OPERATION 0.6
#define LEAST_FAILURES 8

/* The default max_shake. With routes it lies between two limits. */
#define ONE_STAGE_SHAKE 2
#define JOBS_PER_SHAKING_MOVE 3
#define LEAST_SHAKE 3
#define MOST_SHAKE 5

/* How much worse than the record a centre may be at first, in a job's mean part of the value. */
#define ONE_STAGE_SLACK 2
#define SLACK 0.3

static const JssOption shake_option = {
    .name = "max_shake",
    .type = JSS_OPTION_INTEGER,
    .standard = JSS_UNSET,
    .least = 1,
    .most = 1000,
    .meaning = "The most random moves in one shake; after that it begins at one again. By default "
               "it follows from the size of the problem.",
};

/* Inserts the jobs by due time, each at its best place (after Nawaz, Enscore and Ham). */
static bool insert_by_due_time(JssSearch *search)
{
    const JssProblem *problem = search->problem;
    JssSchedule *schedule = search->schedule;
    JssInserter *inserter = jss_inserter_create(search);
    int32_t *jobs = jss_identity(search->host, problem->job_count);
    int64_t *dues = JSS_NEW(search->host, int64_t, problem->job_count);
    JssTime near[JSS_MAX_INSERTED_STEPS] = {0};

    for (int j = 0; j < problem->job_count; j++) {
        dues[j] = problem->jobs[j].due;
        for (int op = problem->jobs[j].first_op;
             op <= problem->jobs[j].last_op && problem->objective == JSS_MAKESPAN; op++)
            dues[j] -= schedule->nodes[op].duration;
    }
    jss_sort_by_key(search->host, jobs, problem->job_count, dues);
    for (int i = problem->job_count - 1; i >= 0; i--) {
        if (!jss_search_goes_on(search))
            return false;
        if (jss_can_reinsert(problem, jobs[i]))
            jss_remove_job(schedule, jobs[i]);
    }
    if (!jss_schedule_retime(schedule))
        return false;
    for (int i = 0; i < problem->job_count; i++) {
        const JssJob *job = &problem->jobs[jobs[i]];
        JssInsertion insertion = {
            .job = jobs[i], .limit = JSS_NO_VALUE, .near = near, .banned_choice = JSS_NONE};

        if (!jss_can_reinsert(problem, jobs[i]))
            continue;
        /* It is likely to start about when the last one did, but not before it can. */
        JssTime delay = i == 0
                            ? 0
                            : jss_max(0, jss_start(schedule, problem->jobs[jobs[i - 1]].first_op) -
                                             jss_start(schedule, job->first_op));

        for (int op = job->first_op; op <= job->last_op; op++)
            near[op - job->first_op] = jss_start(schedule, op) + delay;
        if (!jss_search_goes_on(search) || !jss_insert_job(inserter, insertion))
            return false;
    }
    return true;
}

static void start_with_neh(JssSearch *search)
{
    JssMark mark = jss_mark(search->host);
    JssBudget budget = jss_search_narrow(search, CONSTRUCTION_SHARE);
    bool is_complete = insert_by_due_time(search);

    jss_schedule_settle(search->schedule, is_complete);
    jss_search_offer(search, &search->schedule->timetable);
    jss_search_widen(search, budget);
    jss_free_since(search->host, mark);
}

/* With routes a full scan costs too much, so it ends after a run of samples without a gain. */
static void descend(JssNeighbourhood *neighbourhood)
{
    JssSearch *search = neighbourhood->search;
    int64_t patience = (int64_t)(FAILURES_PER_OPERATION * search->problem->op_count /
                                 sqrt(neighbourhood->stride)) +
                       LEAST_FAILURES;

    if (jss_allows_block_moves(search->problem)) {
        jss_block_descent(neighbourhood);
        return;
    }
    for (int64_t failures = 0; failures < patience && jss_search_goes_on(search); failures++) {
        JssValue value = jss_schedule_value(search->schedule);

        jss_work(search->host, 8);
        if (jss_try_neighbour(neighbourhood, JSS_ANY_NEIGHBOUR, value) &&
            jss_schedule_value(search->schedule) < value)
            failures = 0;
    }
}

static void shake(JssNeighbourhood *neighbourhood, int move_count)
{
    for (int tries = 0;
         move_count > 0 && tries < DRAWS_PER_SHAKE && jss_search_goes_on(neighbourhood->search);
         tries++)
        move_count -= jss_try_neighbour(neighbourhood, JSS_ANY_NEIGHBOUR, JSS_NO_VALUE);
}

void jss_vns(JssNeighbourhood *neighbourhood, int64_t patience)
{
    JssSearch *search = neighbourhood->search;
    JssSchedule *schedule = search->schedule;
    JssMark mark = jss_mark(search->host);
    JssTimetable centre = jss_timetable_create(search->host, search->problem);
    bool is_one_stage = jss_allows_block_moves(search->problem);
    int most = (int)jss_option_or(
        search->settings, &shake_option,
        is_one_stage ? ONE_STAGE_SHAKE
                     : jss_clamp(search->problem->job_count / JOBS_PER_SHAKING_MOVE, LEAST_SHAKE,
                                 MOST_SHAKE));
    JssValue record = JSS_NO_VALUE;

    search->source = "vns";

    for (int64_t failures = 0; failures < patience && jss_search_step(search); failures++) {
        if (centre.value != JSS_NO_VALUE)
            shake(neighbourhood, 1 + (int)(failures % most));
        descend(neighbourhood);

        /* Beyond the paper: a centre that is slightly worse lets it leave a deep local optimum. */
        double slack = (is_one_stage ? ONE_STAGE_SLACK : SLACK) * (double)record /
                       search->problem->job_count * (1 - jss_search_progress(search)) *
                       jss_random_share(&search->random);

        if (jss_schedule_value(schedule) < record) {
            record = jss_schedule_value(schedule);
            failures = -1;
        }
        if (jss_schedule_value(schedule) <= centre.value ||
            (double)(jss_schedule_value(schedule) - record) <= slack) {
            jss_timetable_copy(search->problem, &centre, &schedule->timetable);
        } else {
            jss_search_load(search, &centre);
            neighbourhood->reset(neighbourhood);
        }
        jss_adapt_penalty(schedule, PENALTY_STEPS);
        if (centre.excess > 0)
            record = centre.value = jss_schedule_value(schedule);
    }
    jss_free_since(search->host, mark);
}

static void run(JssSearch *search)
{
    if (!jss_dispatch_start(search, 0))
        return;
    if (!search->is_warm && jss_fits_list(search->problem, JSS_QUEUE_FEATURES))
        start_with_neh(search);
    jss_search_load(search, jss_search_start(search));
    jss_vns(jss_best_neighbourhood(search), INT64_MAX);
}

const JssMethod jss_vns_method = {
    .name = "vns",
    .summary = "Shakes the schedule by more and more random moves, and descends after each shake.",
    .options = (const JssOption *const[]){&shake_option, NULL},
    .features = JSS_FACTORY_FEATURES,
    .run = run,
};
