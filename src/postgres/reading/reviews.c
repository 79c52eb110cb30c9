#include "postgres/reading/reviews.h"

#include "utils/snapmgr.h"
#include "utils/timestamp.h"

#include "postgres/io/locks.h"
#include "postgres/io/table_io.h"
#include "postgres/io/values.h"
#include "postgres/workers/runs.h"
#include "shop/left_out.h"

Snapshot jss_snapshot_of_run(int64 run)
{
    return jss_snapshot_of((JssSubject){.run = run, .with_schedule = true});
}

JssReview *jss_read_review(int64 run, Snapshot snapshot)
{
    const JssStoredRun *stored = jss_require_schedule(run, snapshot);
    JssHost *host = jss_host_create(stored->problem, jss_memory_limit());
    JssDocument *document = jss_read_run_document(host, run, snapshot);

    jss_set_clock(document, stored->clock);
    jss_read_schedule(document, run, snapshot);
    jss_scan_result(document, JSS_ASSUMPTIONS, run, snapshot);
    jss_document_finish(document);
    jss_leave_out_orders(document);
    return jss_review(document);
}

JssTime jss_tick_from_local(const JssReview *review, int64 local)
{
    const JssRunClock *clock = review->document->clock.state;
    int64 tick = review->document->clock.tick;
    int64 since = jss_local_to_moment(clock->zone, local) - JSS_EPOCH_SHIFT - clock->origin;

    return since / tick + (since % tick > 0);
}

JssDays jss_list_days(const JssReview *review, JssSpan span, int most)
{
    JssClock clock = review->document->clock;
    JssTime *bounds = JSS_NEW(review->host, JssTime, most + 1);
    int64 local = clock.to_local ? clock.to_local(clock.state, span.start) : JSS_NULL;
    int64 first = local / USECS_PER_DAY - (local % USECS_PER_DAY < 0);
    int count = 0;

    for (bounds[0] = span.start; local != JSS_NULL && count < most && bounds[count] < span.end;
         count++)
        bounds[count + 1] = jss_max(
            bounds[count], jss_tick_from_local(review, (first + count + 1) * USECS_PER_DAY));
    return (JssDays){{bounds, count}, first};
}

JssArg jss_moment_arg(const JssReview *review, JssTime tick)
{
    const JssRunClock *clock = review->document->clock.state;

    return (JssArg){TIMESTAMPTZOID,
                    TimestampTzGetDatum(jss_clock_time(clock->origin, clock->unit, tick)),
                    !clock->has_origin};
}

JssReview *jss_open_run(int64 run)
{
    Snapshot snapshot = jss_snapshot_of_run(run);
    JssReview *review = jss_read_review(run, snapshot);

    UnregisterSnapshot(snapshot);
    return review;
}
