#include "report/outlook.h"

#include <string.h>

/* A job is at risk if it has less to spare than both, in the open hours of its last machine. */
#define SAFE_MICROSECONDS (8 * 3600e6)
#define SAFE_SHARE 0.2 /* of the time that it still takes */

JssForecaster jss_forecaster(const JssReview *review)
{
    const JssMachineRow *machines = review->document->tables[JSS_MACHINES].machines;
    JssForecaster forecaster = {review, jss_tracer_create(review),
                                JSS_NEW(review->host, JssCalendar, review->lane_count)};

    for (int m = 0; m < review->lane_count; m++)
        forecaster.calendars[m] = jss_listed_downtimes(review->document, machines[m].machine);
    return forecaster;
}

static const char *find_standing(const JssForecaster *forecaster, const JssJobResultRow *job,
                                 int last_row)
{
    const JssDocument *document = forecaster->review->document;
    JssCalendar calendar =
        forecaster->calendars[document->machine_rows[forecaster->review->rows[last_row].machine]];

    if (job->due_time == JSS_NULL)
        return "undated";
    if (job->tardiness > 0)
        return "late";

    double slack = (double)jss_working_time_between(calendar, job->completion_time,
                                                    jss_within_reach(job->due_time));
    double ahead = (double)jss_working_time_between(
        calendar, jss_document_settings(document)->earliest_start, job->completion_time);
    bool is_under_a_shift = document->clock.to_local == NULL ||
                            slack * (double)document->clock.tick < SAFE_MICROSECONDS;

    return is_under_a_shift && slack < SAFE_SHARE * ahead ? "risk" : "fine";
}

JssJobOutlook jss_outlook(const JssForecaster *forecaster, const JssJobResultRow *job)
{
    const JssReview *review = forecaster->review;
    int last_row = jss_last_row_of(review, jss_steps_of(&review->routes, job->job).first);

    return (JssJobOutlook){find_standing(forecaster, job, last_row),
                           jss_summarize(forecaster->summarizer, last_row),
                           jss_main_cause(forecaster->summarizer, job)};
}
