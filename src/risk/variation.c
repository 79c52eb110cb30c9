#include "risk/variation.h"

#include <math.h>

#include "base/sort.h"

#define HOUR 3600e6 /* microseconds */

#define LEAST_STEPS 20
#define LEAST_BREAKDOWNS 3
#define LEAST_HOURS 1000 /* of work, after which to have had fewer breakdowns is telling too */
#define LOG_SCALE 1e6
#define LOWER_SIGMA 0.1587 /* the share of a normal distribution below one standard deviation */

/* The ticks from the step's start to its end in which its machine was open. */
static JssTime time_taken(const JssReview *review, const JssCalendar *calendars, int i)
{
    const JssScheduleRow *row = &review->rows[i];

    return jss_working_time_between(calendars[review->document->machine_rows[row->machine]],
                                    row->start_time, row->end_time);
}

/* 0 unless the step is done and was reported. */
static double time_expected(const JssReview *review, int i)
{
    const JssFact *fact = review->routes.steps[i].fact;

    if (fact == NULL || fact->state != JSS_DONE ||
        jss_rows_find(&review->document->tables[JSS_ASSUMPTIONS], JSS_KEY(fact->job, fact->step)) !=
            JSS_NONE)
        return 0;

    const JssActualRow *actual = fact->source;
    bool includes_setup = actual->setup_start == actual->start_time;

    return actual->assumed ? 0
                           : (double)(fact->operation->duration +
                                      (includes_setup ? fact->operation->setup : 0));
}

/* By quantiles, so that a forgotten booking or a step that waited for its people weighs little. */
static void learn_durations(const JssReview *review, const JssCalendar *calendars,
                            JssVariation *variation)
{
    int64_t *logs = JSS_NEW(review->host, int64_t, review->row_count);
    int count = 0;

    for (int i = 0; i < review->row_count; i++, jss_work(review->host, 8))
        if (time_expected(review, i) > 0 && time_taken(review, calendars, i) > 0)
            logs[count++] = llround(LOG_SCALE * log((double)time_taken(review, calendars, i) /
                                                    time_expected(review, i)));
    if (count < LEAST_STEPS)
        return;

    int32_t *order = jss_identity(review->host, count);
    int lower = (int)(LOWER_SIGMA * count);

    jss_sort_by_key(review->host, order, count, logs);

    double spread =
        fmin(1, (double)(logs[order[count - 1 - lower]] - logs[order[lower]]) / (2 * LOG_SCALE));
    int64_t median = logs[order[count / 2]];

    variation->duration_factor =
        fmax(0.1, fmin(10, exp((double)median / LOG_SCALE + spread * spread / 2)));
    variation->duration_spread = spread;
    variation->step_count = count;
}

/* A reason that lies ahead too is known in advance, as a holiday's or a service's is. */
static bool *find_planned_reasons(const JssDocument *document)
{
    const JssRows *rows = &document->tables[JSS_DOWNTIMES];
    bool *is_planned = JSS_NEW(document->host, bool, document->names.count + 1) + 1;

    for (const JssDowntimeRow *row = rows->downtimes; row < rows->downtimes + rows->count; row++)
        is_planned[jss_max(JSS_NONE, row->reason)] |=
            row->start_time > jss_document_settings(document)->earliest_start ||
            (row->reason != JSS_NULL && jss_is_off_shift(document, row->reason));
    jss_work(document->host, 4 * (int64_t)rows->count);
    return is_planned;
}

/* What is known of the past goes back to the first step that was reported. */
static void learn_breakdowns(const JssReview *review, const JssCalendar *calendars,
                             JssVariation *variation)
{
    const JssDocument *document = review->document;
    const JssRows *rows = &document->tables[JSS_DOWNTIMES];
    const bool *is_planned = find_planned_reasons(document);
    JssTime since = JSS_NEVER;
    double work = 0;
    double repairs = 0;
    int count = 0;

    for (int i = 0; i < review->row_count; i++, jss_work(review->host, 8))
        if (time_expected(review, i) > 0) {
            since = jss_min(since, review->rows[i].start_time);
            work += (double)time_taken(review, calendars, i);
        }
    for (const JssDowntimeRow *row = rows->downtimes; row < rows->downtimes + rows->count; row++)
        if (row->start_time >= since && !is_planned[jss_max(JSS_NONE, row->reason)]) {
            repairs += (double)(jss_within_reach(row->end_time) - row->start_time);
            count++;
        }
    if (work == 0 ||
        (count < LEAST_BREAKDOWNS && work * (double)document->clock.tick < LEAST_HOURS * HOUR))
        return;
    if (count > 0)
        variation->repair_time = repairs / count;
    variation->breakdown_share = fmin(1, repairs / work);
    variation->breakdown_count = count;
    variation->knows_breakdowns = true;
}

JssVariation jss_learn_variation(const JssReview *review)
{
    JssHost *host = review->host;
    const JssDocument *document = review->document;
    double hour = HOUR / (double)(document->clock.tick > 0 ? document->clock.tick : 60000000);
    JssVariation variation = {.duration_factor = 1,
                              .duration_spread = 0.2,
                              .breakdown_share = 0.02,
                              .repair_time = 4 * hour,
                              .late_supplies = 0.2,
                              .supply_delay = 48 * hour};
    JssMark mark = jss_mark(host);
    JssCalendar *calendars = JSS_NEW(host, JssCalendar, review->lane_count);

    for (int m = 0; m < review->lane_count; m++)
        calendars[m] =
            jss_listed_downtimes(document, document->tables[JSS_MACHINES].machines[m].machine);
    learn_durations(review, calendars, &variation);
    learn_breakdowns(review, calendars, &variation);
    jss_free_since(host, mark);
    return variation;
}
