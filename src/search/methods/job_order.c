#include "search/methods/job_order.h"

#include <stdlib.h>

#include "base/sort.h"
#include "search/construct/listing.h"
#include "search/moves/neighbourhood.h"

#define HEAT 1.5 /* the first temperature, in delays of one job by one operation */
#define FALL 0.3 /* the last temperature over the first */
#define EXCHANGE_CHANCE 0.3
#define FAR_CHANCE 0.5

/* Under a maximum: of the mean job's cost, which tells equal ones apart. */
#define FLOW_WEIGHT 0.2

typedef struct Orderer {
    JssSearch *search;
    JssLister *lister;
    int32_t *jobs;
    int32_t *trial;
} Orderer;

static double tie_breaker(const JssProblem *problem, const JssTimetable *timetable)
{
    double total = 0;

    for (const JssJob *job = problem->jobs;
         job < problem->jobs + problem->job_count && jss_has(problem, JSS_HAS_MAXIMUM); job++)
        total += (double)jss_job_cost(problem, job, jss_span(timetable, job->last_op).end);
    return FLOW_WEIGHT * total / problem->job_count;
}

/* Places and offers the trial order. Returns what the annealing lowers. */
static double try_order(const Orderer *orderer)
{
    JssSearch *search = orderer->search;
    const JssProblem *problem = search->problem;

    for (int at = 0; at < problem->job_count; at++) {
        const JssJob *job = &problem->jobs[orderer->trial[at]];

        for (int op = job->first_op; op <= job->last_op; op++)
            orderer->lister->keys[op] = at;
    }

    const JssTimetable *timetable = jss_place_list(orderer->lister);

    if (timetable == NULL)
        return INFINITY;
    jss_search_offer(search, timetable);
    return (double)timetable->value + tie_breaker(problem, timetable) +
           jss_penalty_rate(search->schedule) * (double)timetable->excess;
}

static void draw_trial(const Orderer *orderer)
{
    JssRandom *random = &orderer->search->random;
    int count = orderer->search->problem->job_count;
    int32_t *trial = memcpy(orderer->trial, orderer->jobs, (size_t)count * sizeof *trial);
    int from = jss_random_below(random, count);
    int distance = jss_random_tosses(random) + jss_random_below(random, 3);
    int to = jss_random_chance(random, FAR_CHANCE)
                 ? jss_random_below(random, count)
                 : jss_clamp(from + (jss_random_coin(random) ? distance : -distance), 0, count - 1);
    int job = trial[from];

    if (jss_random_chance(random, EXCHANGE_CHANCE))
        trial[from] = trial[to];
    else
        memmove(trial + (from < to ? from : to + 1), trial + (from < to ? from + 1 : to),
                (size_t)abs(to - from) * sizeof *trial);
    trial[to] = job;
}

static void order_by_starts(const Orderer *orderer)
{
    const JssSchedule *schedule = orderer->search->schedule;
    const JssProblem *problem = schedule->problem;
    int64_t *starts = JSS_NEW(schedule->host, int64_t, problem->job_count);

    for (int j = 0; j < problem->job_count; j++)
        starts[j] = jss_start(schedule, problem->jobs[j].first_op);
    jss_sort_by_key(schedule->host, orderer->trial, problem->job_count, starts);
}

void jss_order_jobs(JssSearch *search)
{
    JssHost *host = search->host;
    int count = search->problem->job_count;
    Orderer orderer = {.search = search, .lister = jss_lister_create(host, search->problem)};
    double hot = HEAT * jss_typical_delay_cost(search->schedule);
    double value = NAN;

    search->source = "job_order";
    orderer.jobs = JSS_NEW(host, int32_t, count);
    orderer.trial = jss_identity(host, count);
    order_by_starts(&orderer);
    while (jss_search_step(search)) {
        double found = try_order(&orderer);
        double temperature = hot * pow(FALL, jss_search_progress(search));

        if (!(found > value - temperature * log(1 - jss_random_share(&search->random)))) {
            memcpy(orderer.jobs, orderer.trial, (size_t)count * sizeof *orderer.jobs);
            value = found;
        }
        draw_trial(&orderer);
    }
}
