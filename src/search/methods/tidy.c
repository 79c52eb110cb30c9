#include "search/methods/tidy.h"

#include "search/construct/builder.h"
#include "search/moves/moves.h"
#include "search/order/pass.h"

#define WORK_LIMIT 8000000
#define FURTHEST_SHIFT 4   /* positions */
#define TRANSFER_PENALTY 2 /* the mean durations of shift that a change of machine counts as */

typedef struct Tidier {
    JssSchedule *schedule;
    const JssEarlierPlan *plan;
    double transfer_penalty; /* in ticks, for an operation on another machine than before */
    double mess;             /* what it lowers */
    int64_t work_limit;
    double deadline;
} Tidier;

static double measure_mess(const Tidier *tidier)
{
    const JssSchedule *schedule = tidier->schedule;
    const JssProblem *problem = schedule->problem;
    const JssEarlierPlan *plan = tidier->plan;
    double mess = 0;

    jss_work(schedule->host, (plan ? problem->op_count : problem->job_count) / 2);
    for (int j = 0; j < problem->job_count; j++) {
        const JssJob *job = &problem->jobs[j];

        if (!plan || plan->starts[job->last_op - jss_is_closing(problem, job->last_op)] == JSS_NULL)
            mess += (double)(jss_end(schedule, job->last_op) - problem->earliest_start);
        for (int op = job->first_op; plan && op <= job->last_op; op++) {
            if (plan->starts[op] != JSS_NULL)
                mess += fabs((double)(jss_start(schedule, op) - plan->starts[op]));
            if (plan->choices[op] != JSS_NONE &&
                plan->choices[op] != schedule->timetable.choice[op])
                mess += tidier->transfer_penalty;
        }
    }
    return mess;
}

static bool has_budget(const Tidier *tidier)
{
    JssHost *host = tidier->schedule->host;

    return host->work < tidier->work_limit && host->now(host) < tidier->deadline;
}

static bool try_move(Tidier *tidier, JssMove move)
{
    JssSchedule *schedule = tidier->schedule;
    JssValue value = jss_schedule_value(schedule);

    if (!has_budget(tidier))
        return false;

    double mess = jss_move_try(schedule, move) == value && schedule->timetable.excess == 0
                      ? measure_mess(tidier)
                      : INFINITY;

    if (mess >= tidier->mess) {
        jss_schedule_undo(schedule);
        return false;
    }
    jss_schedule_commit(schedule);
    tidier->mess = mess;
    return true;
}

/*
 * Tries op a little earlier in its queue, and on each of its machines at the time it should have.
 */
static bool tidy_op(Tidier *tidier, int op)
{
    const JssSchedule *schedule = tidier->schedule;
    const JssProblem *problem = schedule->problem;
    int choice = schedule->timetable.choice[op];
    int position = schedule->timetable.position[op];
    JssTime ready = jss_op_release(schedule, op);
    JssTime wanted = tidier->plan ? jss_max(ready, tidier->plan->starts[op]) : ready;

    for (int to = position - 1; to >= 0 && to >= position - FURTHEST_SHIFT; to--) {
        if (schedule->nodes[op].previous == JSS_NONE ||
            jss_end(schedule, jss_queue(schedule, schedule->nodes[op].machine)[to]) <= wanted)
            break;
        if (try_move(tidier, (JssMove){op, choice, to, JSS_NONE}))
            return true;
    }
    for (int c = problem->ops[op].first_choice; c < problem->ops[op].end_choice; c++) {
        int machine = problem->choices[c].machine;
        int soonest = jss_queue_position(schedule, machine, wanted);
        int now = jss_queue_position(schedule, machine, jss_start(schedule, op));

        soonest -= c == choice && soonest > position;
        if ((c != choice || soonest != position) &&
            try_move(tidier, (JssMove){op, c, soonest, JSS_NONE}))
            return true;
        if (c != choice && now != soonest && try_move(tidier, (JssMove){op, c, now, JSS_NONE}))
            return true;
    }
    return false;
}

/* The exact methods leave gaps, and in a station's queue nothing overtakes. A pass mends both. */
static void close_gaps(JssSearch *search)
{
    JssHost *host = search->host;
    const JssProblem *problem = search->problem;
    JssMark mark = jss_mark(host);
    JssPass *pass = jss_pass_of(host, problem, &search->schedule->timetable);

    if (pass && !jss_is_better(&search->schedule->timetable, jss_pass_timetable(pass))) {
        jss_search_load(search, &pass->timetable);
        jss_search_offer(search, &search->schedule->timetable);
    }
    jss_free_since(host, mark);
}

static void tidy_teams(JssSearch *search, bool keeps_starts)
{
    JssPlacer *placer = search->builder->placer;

    if (!keeps_starts)
        close_gaps(search);
    jss_placer_load(placer, &search->schedule->timetable);
    jss_delay_setups(placer);
    jss_search_load(search, jss_placer_finish(placer));
    jss_search_offer(search, &search->schedule->timetable);
}

void jss_tidy(JssSearch *search, const JssEarlierPlan *plan, double deadline)
{
    if (jss_has(search->problem, JSS_HAS_TEAMS))
        tidy_teams(search, plan != NULL);
    if (!jss_fits_list(search->problem, JSS_QUEUE_FEATURES))
        return;

    JssSchedule *schedule = search->schedule;
    int count = search->problem->op_count;
    Tidier tidier = {.schedule = schedule,
                     .plan = plan,
                     .transfer_penalty = 1,
                     .work_limit = search->host->work + WORK_LIMIT,
                     .deadline = deadline};

    if (jss_has(search->problem, JSS_HAS_STATIONS))
        close_gaps(search);
    for (int op = 0; op < count; op++)
        tidier.transfer_penalty += TRANSFER_PENALTY * (double)schedule->nodes[op].duration / count;
    tidier.mess = measure_mess(&tidier);

    /* Goes round the operations by start, until a whole round brings nothing. */
    for (int rank = 0, idle = 0; idle < count && has_budget(&tidier); rank = (rank + 1) % count) {
        idle = tidy_op(&tidier, schedule->order[rank].op) ? 0 : idle + 1;
        jss_work(search->host, 8);
    }
    if (jss_has(search->problem, JSS_HAS_STATIONS))
        close_gaps(search);
}
