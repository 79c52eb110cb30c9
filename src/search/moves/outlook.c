#include "search/moves/outlook.h"

#define PASSED_SHARE 0.7 /* of a job's delay, that reaches its end */

/* A machine's price. */
#define PRICE_SHARE 0.6 /* of the slopes of the jobs that it gets next */
#define EARLY_SLOPE 0.2 /* that any job has, as a share of its weight */
#define PRICE_REACH 5   /* mean durations, after which a job counts e times less */
#define PRICED_FOCI 4   /* how far the list is read for that */
#define FREE_MARGIN 1   /* mean durations before the rest begins; being free sooner is of no use */

typedef struct Prospect {
    double stretch; /* the ticks that pass for each tick of working time */
    double price;
    JssTime wanted; /* the working time from which on it is paid */
    int first;      /* a position before which its queue stays as it is */
} Prospect;

struct JssOutlook {
    const JssLister *lister;
    const JssTimetable *whole;
    double duration;     /* the mean one */
    Prospect *prospects; /* by machine */
    JssTime *job_ends;   /* JSS_NO_TIME between forecasts */
    int32_t *jobs;       /* that have one */
};

JssOutlook *jss_outlook_create(const JssLister *lister, const JssTimetable *whole, double duration)
{
    JssHost *host = lister->placer->host;
    const JssProblem *problem = lister->placer->problem;
    JssOutlook *outlook = JSS_NEW(host, JssOutlook, 1);
    JssTime end = problem->earliest_start;

    outlook->lister = lister;
    outlook->whole = whole;
    outlook->duration = duration;
    outlook->prospects = JSS_NEW(host, Prospect, problem->machine_count);
    outlook->job_ends = JSS_NEW(host, JssTime, problem->job_count);
    outlook->jobs = JSS_NEW(host, int32_t, problem->job_count);
    for (int j = 0; j < problem->job_count; j++) {
        outlook->job_ends[j] = JSS_NO_TIME;
        end = jss_max(end, jss_span(whole, problem->jobs[j].last_op).end);
    }
    for (int m = 0; m < problem->machine_count; m++)
        outlook->prospects[m].stretch =
            jss_stretch(jss_calendar_of(problem, m), (JssSpan){problem->earliest_start, end});
    return outlook;
}

void jss_outlook_renew(JssOutlook *outlook)
{
    const JssLister *lister = outlook->lister;
    const JssPlacer *placer = lister->placer;
    const JssProblem *problem = placer->problem;
    const JssTimetable *whole = outlook->whole;
    int end = (int)jss_min(problem->op_count,
                           lister->focus.end + (int64_t)PRICED_FOCI * lister->op_count);
    JssTime begin = JSS_NEVER;

    for (int at = lister->focus.end; at < end; at++)
        begin = jss_min(begin, jss_span(whole, lister->list[at]).start);
    for (int m = 0; m < problem->machine_count; m++) {
        Prospect *prospect = &outlook->prospects[m];

        prospect->price = 0;
        prospect->wanted = jss_working_time(jss_calendar_of(problem, m), begin) -
                           (JssTime)(FREE_MARGIN * outlook->duration);
        prospect->first = placer->queue_lengths[m];
        jss_work(placer->host, 2);
    }
    for (const int32_t *op = lister->ops; op < lister->ops + lister->op_count; op++) {
        Prospect *prospect = &outlook->prospects[jss_placed_machine(placer, *op)];

        prospect->first = (int)jss_min(prospect->first, jss_placed_position(placer, *op));
    }
    for (const int32_t *op = lister->list + lister->focus.end; op < lister->list + end; op++) {
        int m = problem->choices[whole->choice[*op]].machine;
        const JssJob *job = &problem->jobs[problem->ops[*op].job];
        double ahead = (double)jss_working_time_between(jss_calendar_of(problem, m), begin,
                                                        jss_span(whole, *op).start);

        outlook->prospects[m].price +=
            PRICE_SHARE * outlook->prospects[m].stretch *
            exp(-ahead / outlook->duration / PRICE_REACH) *
            (EARLY_SLOPE * (double)job->weight +
             (double)jss_job_slope(problem, job, jss_span(whole, job->last_op).end));
        jss_work(placer->host, 8);
    }
}

/* Notes the end of each job that has yet to go on from op, and returns the new count of them. */
static int pass_on(JssOutlook *outlook, int op, int count)
{
    const JssPlacer *placer = outlook->lister->placer;
    const JssProblem *problem = placer->problem;
    int machine = jss_placed_machine(placer, op);

    for (int i = 0; i < jss_out_count(problem, op); i++) {
        int after = jss_link_out(problem, op, i).op;
        int j = problem->ops[after].job;

        jss_work(placer->host, 1);
        if (jss_is_placed(placer, after))
            continue;

        double delay = (double)jss_working_time_between(jss_calendar_of(problem, machine),
                                                        jss_span(outlook->whole, op).end,
                                                        jss_span(&placer->timetable, op).end);
        double end = (double)jss_span(outlook->whole, problem->jobs[j].last_op).end +
                     PASSED_SHARE * outlook->prospects[machine].stretch * delay;

        if (outlook->job_ends[j] == JSS_NO_TIME)
            outlook->jobs[count++] = j;
        outlook->job_ends[j] =
            jss_max(outlook->job_ends[j], (JssTime)fmax((double)problem->earliest_start,
                                                        fmin(end, (double)problem->horizon)));
    }
    return count;
}

static double machine_cost(const JssOutlook *outlook, int machine)
{
    const JssPlacer *placer = outlook->lister->placer;
    const JssProblem *problem = placer->problem;
    const Prospect *prospect = &outlook->prospects[machine];
    int length = placer->queue_lengths[machine];
    int first = jss_clamp(prospect->first - 2, 0, length);
    double cost = (double)jss_queue_cost(placer->host, problem, &placer->timetable,
                                         jss_placed_on(placer, machine) + first, length - first);

    if (prospect->price == 0 || length == 0 || !jss_takes_turns(&problem->machines[machine]))
        return cost;

    JssTime free = jss_working_time(jss_calendar_of(problem, machine), placer->free_times[machine]);

    return cost + prospect->price * (double)jss_max(0, free - prospect->wanted);
}

JssForecast jss_forecast(JssOutlook *outlook)
{
    const JssLister *lister = outlook->lister;
    const JssProblem *problem = lister->placer->problem;
    const JssTimetable *placed = &lister->placer->timetable;
    JssForecast forecast = {0, 0};
    int job_count = 0;

    for (const int32_t *op = lister->ops; op < lister->ops + lister->op_count; op++) {
        JssSpan span = jss_span(placed, *op);

        if (jss_has(problem, JSS_HAS_LIMITS))
            forecast.excess += jss_excess(problem, placed, *op, span);
        if (jss_ends_job(problem, *op))
            forecast.cost +=
                (double)jss_job_cost(problem, &problem->jobs[problem->ops[*op].job], span.end);
        job_count = pass_on(outlook, *op, job_count);
    }
    for (const int32_t *j = outlook->jobs; j < outlook->jobs + job_count; j++) {
        forecast.cost += (double)jss_job_cost(problem, &problem->jobs[*j], outlook->job_ends[*j]);
        outlook->job_ends[*j] = JSS_NO_TIME;
    }
    for (int m = 0; m < problem->machine_count; m++)
        forecast.cost += machine_cost(outlook, m);
    jss_work(lister->placer->host, lister->op_count + problem->machine_count);
    return forecast;
}
