/* The page's data on lanes, orders, steps, loads and the clock. */
#include <math.h>
#include <string.h>

#include "report/page_writer.h"
#include "review/causes.h"
#include "risk/risk.h"
#include "schedule/rows.h"
#include "shop/left_out.h"

#define TICK_PERIODS 20         /* at most, in the load of a run that has no clock */
#define MOST_CLOCK_PROBES 2000  /* for changes of the zone's offset */
#define WEEK (7 * 86400e6)      /* no zone changes there and back within it */
#define CLOCK_MARGIN (5 * WEEK) /* the chart pans a little past the plan */

static int job_index(const JssPageWriter *writer, int64_t job)
{
    return writer->review->document->job_rows[job];
}

static bool is_listed(const JssPageWriter *writer, int row)
{
    return writer->is_listed[job_index(writer, writer->review->rows[row].job)];
}

static bool shows_use(const JssPageWriter *writer, const JssUse *use)
{
    return use->row != JSS_NONE &&
           jss_is_in_view(writer->view, (JssSpan){use->stretch.start, use->stretch.end});
}

/* A job is listed, with all its steps, if one of them is in view. */
static void choose_jobs(JssPageWriter *writer)
{
    const JssReview *review = writer->review;
    const JssView *view = writer->view;

    for (int i = 0; i < review->row_count; i++) {
        if (view->lanes[jss_lane_of_machine(view, review->rows[i].machine)].is_shown &&
            jss_is_in_view(view, jss_stay_of(review, i)))
            writer->is_listed[job_index(writer, review->rows[i].job)] = true;
        jss_work(writer->host, 2);
    }
    for (const JssViewLane *lane = view->lanes; lane < view->lanes + view->lane_count; lane++) {
        JssRange uses = lane->is_resource && lane->is_shown ? review->use_ranges[lane->index]
                                                            : (JssRange){0, 0};

        for (const JssUse *use = review->uses + uses.first; use < review->uses + uses.end; use++)
            if (shows_use(writer, use))
                writer->is_listed[job_index(writer, review->rows[use->row].job)] = true;
        jss_work(writer->host, uses.end - uses.first);
    }
}

static void add_lanes(JssPageWriter *writer)
{
    const JssView *view = writer->view;

    jss_begin_page_table(writer, "lanes");
    for (const JssViewLane *lane = view->lanes; lane < view->lanes + view->lane_count; lane++)
        JSS_PAGE_ROW(writer, jss_page_name(writer, lane->name), jss_page_name(writer, lane->group),
                     lane->capacity, lane->is_resource, lane->is_shown, lane->track_count,
                     !lane->is_resource &&
                         jss_document_machine(writer->review->document, lane->name)->in_batches);
    jss_begin_page_table(writer, "timesOff");
    for (int i = 0; i < view->lane_count; i++)
        for (int at = 0; at < view->lanes[i].times_off.count; at++) {
            const JssTimeOff *off = &view->lanes[i].times_off.items[at];

            JSS_PAGE_ROW(writer, i, off->span.start, off->span.end,
                         jss_page_name(writer, off->reason), off->amount, off->is_regular);
        }
    jss_begin_page_table(writer, "uses");
    for (int i = 0; i < view->lane_count; i++) {
        const JssViewLane *lane = &view->lanes[i];
        JssRange uses = lane->is_resource && lane->is_shown
                            ? writer->review->use_ranges[lane->index]
                            : (JssRange){0, 0};

        for (int u = uses.first; u < uses.end; u++) {
            const JssUse *use = &writer->review->uses[u];

            if (shows_use(writer, use))
                JSS_PAGE_ROW(writer, i, use->row, use->stretch.start, use->stretch.end,
                             view->use_tracks[u], use->amount,
                             jss_parts_of(writer->review->document, lane->name));
        }
        jss_work(writer->host, uses.end - uses.first);
    }
}

/* A machine and a resource may have the same name. */
static int64_t lane_of_culprit(const JssView *view, const JssChainLink *part)
{
    if (part->culprit == JSS_NULL || part->peg)
        return JSS_NULL;
    if (strcmp(part->kind, "resource") == 0 || strcmp(part->kind, "absence") == 0)
        return view->resource_lanes[view->review->document->resource_rows[part->culprit]];
    return jss_lane_of_machine(view, part->culprit);
}

static const char *standing_of(const JssJobResultRow *job, const JssJobRisk *risk)
{
    return job->due_time == JSS_NULL         ? "undated"
           : job->tardiness > 0              ? "late"
           : risk->on_time < JSS_SAFE_CHANCE ? "risk"
                                             : "fine";
}

/* Its parts stand at the end of its row, each as a text, a length, and its lane or peg. */
static void add_order(JssPageWriter *writer, JssTracer *tracer, const JssJobResultRow *result,
                      const JssJobRisk *risk)
{
    const JssJobRow *job = jss_document_job(writer->review->document, result->job);
    int index = job_index(writer, result->job);
    const JssOtherRun *compared = writer->view->scope.compared;
    const JssOtherJob *other =
        compared && compared->jobs[index].exists ? &compared->jobs[index] : NULL;
    JssMark mark = jss_mark(writer->host);
    JssChain parts =
        jss_summarize(tracer, jss_steps_of(&writer->review->routes, result->job).first);
    JssChainLink cause = jss_main_cause(tracer, result);
    const int64_t head[] = {index,
                            jss_page_name(writer, job->job),
                            jss_page_name(writer, job->description),
                            jss_page_name(writer, job->family),
                            jss_page_text(writer, jss_colour_of(writer->review, job->job)),
                            job->quantity,
                            job->weight,
                            job->release_time,
                            job->due_time,
                            job->deadline,
                            jss_page_text(writer, standing_of(result, risk)),
                            (int64_t)floor(100 * risk->on_time + 1e-6),
                            risk->safe_time,
                            other ? other->completion_time : JSS_NULL,
                            other && other->is_late,
                            jss_page_text(writer, cause.explanation),
                            cause.span.end,
                            jss_page_name(writer, job->item),
                            jss_page_name(writer, job->customer),
                            jss_left_out(writer->review->document, job->job) != NULL};
    int count = JSS_LENGTH(head);
    int64_t *cells = JSS_NEW(writer->host, int64_t, count + 4 * parts.count);

    memcpy(cells, head, sizeof head);
    for (int i = 0; i < parts.count; i++) {
        cells[count++] = jss_page_text(writer, parts.links[i].explanation);
        cells[count++] = parts.links[i].span.end;
        cells[count++] = lane_of_culprit(writer->view, &parts.links[i]);
        cells[count++] =
            parts.links[i].peg ? parts.links[i].peg - writer->review->pegs.items : JSS_NULL;
    }
    jss_add_page_row(writer, cells, count);
    jss_free_since(writer->host, mark);
}

static void add_orders(JssPageWriter *writer)
{
    const JssRows *jobs = &writer->review->jobs;
    JssMark mark = jss_mark(writer->host);

    jss_begin_page_table(writer, "orders");
    if (jobs->count == 0)
        return;

    JssTracer *tracer = jss_tracer_create(writer->review);
    const JssJobRisk *risks = jss_usual_risks(tracer);

    for (int j = 0; j < jobs->count; j++)
        if (writer->is_listed[job_index(writer, jobs->job_results[j].job)])
            add_order(writer, tracer, &jobs->job_results[j], &risks[j]);
    jss_free_since(writer->host, mark);
}

/* JSS_NULL if neither the operation nor its job names one. */
static int64_t family_of(const JssReview *review, const JssScheduleRow *row)
{
    const JssOperationRow *operation = jss_operation_of(review, row);
    int64_t family = operation ? jss_document_family(review->document, operation) : row->job;

    return family == row->job ? JSS_NULL : family;
}

static void add_step(JssPageWriter *writer, int i, int order_track)
{
    const JssReview *review = writer->review;
    const JssView *view = writer->view;
    const JssScheduleRow *row = &review->rows[i];
    const JssTurn *turn = &review->turns[i];
    const JssStepRow *terms = review->routes.steps[i].terms;
    const JssOtherStep *other = jss_moved_from(view, i);
    const JssRoutingRow *routing = jss_routing_of(review->document, row->job, row->step);
    int64_t description =
        terms->description == JSS_NULL && routing ? routing->description : terms->description;
    int64_t family = family_of(review, row);

    JSS_PAGE_ROW(
        writer, i, job_index(writer, row->job), row->step, jss_lane_of_machine(view, row->machine),
        view->tracks[i], order_track, row->start_time, row->end_time, turn->setup_start,
        turn->setup_end, turn->blocked_end, row->duration, row->setup_duration,
        jss_page_text(writer, jss_mark_of(view, i)), jss_page_name(writer, description),
        jss_page_text(writer, jss_describe_team(review->document,
                                                &review->document->tables[JSS_ASSIGNMENTS], row)),
        jss_page_name(writer, family),
        jss_page_text(writer, family == JSS_NULL ? NULL : jss_colour_of(review, family)),
        terms->earliest_start, turn->freed_by,
        other && other->machine != JSS_NULL ? jss_lane_of_machine(view, other->machine) : JSS_NULL,
        other ? other->span.start : JSS_NULL, other ? other->span.end : JSS_NULL);
}

static void add_steps(JssPageWriter *writer)
{
    const JssReview *review = writer->review;

    jss_begin_page_table(writer, "steps");
    for (int j = 0; j < review->document->tables[JSS_JOBS].count; j++) {
        JssRange steps = review->routes.jobs[j];
        int count = writer->is_listed[j] ? steps.end - steps.first : 0;
        JssMark mark = jss_mark(writer->host);
        JssSpan *spans = JSS_NEW(writer->host, JssSpan, count);
        int32_t *tracks = JSS_NEW(writer->host, int32_t, count);

        for (int at = 0; at < count; at++)
            spans[at] = (JssSpan){review->rows[steps.first + at].start_time,
                                  review->rows[steps.first + at].end_time};
        jss_stack(writer->host, spans, count, tracks);
        for (int at = 0; at < count; at++)
            add_step(writer, steps.first + at, tracks[at]);
        jss_free_since(writer->host, mark);
    }
}

/* The other machines that a step could be pinned to. */
static void add_choices(JssPageWriter *writer)
{
    const JssReview *review = writer->review;
    const JssOperationRow *operations = review->document->tables[JSS_OPERATIONS].operations;

    jss_begin_page_table(writer, "choices");
    for (int i = 0; i < review->row_count; i++) {
        JssRouteStep step = review->routes.steps[i];

        for (int at = step.rows.first; at < step.rows.end && is_listed(writer, i); at++) {
            const JssOperationRow *row = &operations[at];
            int64_t capacity = jss_document_machine(review->document, row->machine)->capacity;

            if (step.fact == NULL && row->machine != review->rows[i].machine &&
                (capacity == JSS_NULL || capacity == 1 || row->size <= capacity))
                JSS_PAGE_ROW(writer, i, jss_lane_of_machine(writer->view, row->machine));
        }
        jss_work(writer->host, 1 + step.rows.end - step.rows.first);
    }
}

static void add_link(JssPageWriter *writer, int before, int after)
{
    if (before != JSS_NONE && is_listed(writer, before) && is_listed(writer, after))
        JSS_PAGE_ROW(writer, before, after);
    jss_work(writer->host, 2);
}

static void add_links(JssPageWriter *writer)
{
    const JssReview *review = writer->review;
    const JssRoutes *routes = &review->routes;
    const JssRows *precedences = &review->document->tables[JSS_PRECEDENCES];

    jss_begin_page_table(writer, "links");
    for (int i = 0; i < review->row_count; i++)
        for (int at = routes->steps[i].follows.first; at < routes->steps[i].follows.end; at++)
            add_link(writer, routes->follows[at], i);
    for (const JssPeg *peg = review->pegs.items; peg < review->pegs.items + review->pegs.count;
         peg++)
        add_link(writer, peg->kind == JSS_FROM_ORDER ? peg->source : JSS_NONE, peg->row);
    for (int p = 0; p < precedences->count; p++) {
        const JssPrecedenceRow *row = &precedences->precedences[p];
        JssRange steps = jss_steps_of(routes, row->after_job);
        int before = row->before_step == JSS_NULL
                         ? jss_last_row_of(review, jss_steps_of(routes, row->before_job).first)
                         : jss_find_step(routes, row->before_job, row->before_step);

        for (int i = steps.first; i < steps.end; i++)
            if (jss_precedence_binds(routes, row, i))
                add_link(writer, before, i);
        jss_work(writer->host, steps.end - steps.first);
    }
}

/* From the first work that is still to be done, so that an idle lead does not thin the load. */
static JssSpan find_busy_span(const JssView *view)
{
    const JssReview *review = view->review;
    JssTime now = jss_document_settings(review->document)->earliest_start;
    JssTime end = jss_min(view->span.end, review->span.end);
    JssTime first = end;

    for (int i = 0; i < review->row_count; i++)
        if (review->rows[i].end_time > now)
            first = jss_min(first, review->turns[i].setup_start);
    jss_work(review->host, review->row_count);
    first = jss_max(first, jss_max(now, view->span.start));
    return (JssSpan){first, jss_max(first, end)};
}

static JssPeriods divide_evenly(JssHost *host, JssSpan span)
{
    JssTime step = (JssTime)jss_round_step((double)(span.end - span.start) / TICK_PERIODS);
    JssTime *bounds = JSS_NEW(host, JssTime, TICK_PERIODS + 3);
    JssPeriods periods = {bounds, 0};

    for (bounds[0] = span.start; bounds[periods.count] < span.end; periods.count++) {
        JssTime last = bounds[periods.count];

        bounds[periods.count + 1] = last - (last % step + step) % step + step;
    }
    return periods;
}

static void add_load(JssPageWriter *writer, int lane_index, JssPeriods periods, int first_number)
{
    const JssViewLane *lane = &writer->view->lanes[lane_index];
    JssMark mark = jss_mark(writer->host);
    JssLoad load = lane->is_resource ? jss_resource_load(writer->review, lane->index, periods)
                                     : jss_load(writer->review, lane->index, periods);

    for (int p = 0; p < periods.count; p++)
        if (load.open[p] != 0 || load.taken[p] != 0) {
            jss_text_add(writer->text, "%s[%d,%d,%.8g,%.8g,%.8g]", writer->is_first_row ? "" : ",",
                         lane_index, first_number + p, load.open[p], load.taken[p], load.setup[p]);
            writer->is_first_row = false;
        }
    jss_free_since(writer->host, mark);
}

/* Period 0 is the whole of the time that counts, and the others are its days. */
static void add_loads(JssPageWriter *writer, JssPeriods days)
{
    JssSpan busy = find_busy_span(writer->view);

    if (days.count == 0)
        days = divide_evenly(writer->host, busy);
    while (days.count > 1 && days.bounds[1] <= busy.start)
        days = (JssPeriods){days.bounds + 1, days.count - 1};
    jss_begin_page_table(writer, "periods");
    JSS_PAGE_ROW(writer, busy.start, busy.end);
    for (int p = 0; p < days.count; p++)
        JSS_PAGE_ROW(writer, days.bounds[p], days.bounds[p + 1]);
    jss_begin_page_table(writer, "loads");
    for (int i = 0; i < writer->view->lane_count; i++)
        if (writer->view->lanes[i].is_shown) {
            add_load(writer, i, (JssPeriods){(JssTime[]){busy.start, busy.end}, 1}, 0);
            add_load(writer, i, days, 1);
        }
}

static bool keeps_offset(JssClock clock, JssTime from, JssTime to)
{
    return (JssWide)clock.to_local(clock.state, to) - clock.to_local(clock.state, from) ==
           (JssWide)(to - from) * clock.tick;
}

/* The times that the page may have to show, as far as the clock reaches. */
static JssSpan find_clock_span(const JssPageWriter *writer)
{
    JssClock clock = writer->review->document->clock;
    JssSpan span = writer->review->span;
    const JssRows *jobs = &writer->review->document->tables[JSS_JOBS];
    JssTime margin = (JssTime)(CLOCK_MARGIN / (double)clock.tick);
    JssTime reach = (JssTime)(MOST_CLOCK_PROBES * WEEK / 4 / (double)clock.tick);
    JssSpan wide = writer->view->span;

    for (const JssJobRow *job = jobs->jobs; job < jobs->jobs + jobs->count; job++) {
        const int64_t times[] = {job->release_time, job->due_time, job->deadline};

        for (int i = 0; i < JSS_LENGTH(times); i++)
            if (times[i] != JSS_NULL)
                wide = (JssSpan){jss_min(wide.start, times[i]), jss_max(wide.end, times[i])};
    }
    jss_work(writer->host, jobs->count);
    wide = (JssSpan){jss_min(span.start, jss_max(wide.start, span.start - reach)) - margin,
                     jss_max(span.end, jss_min(wide.end, span.end + reach)) + margin};
    return (JssSpan){clock.to_local(clock.state, wide.start) == JSS_NULL ? span.start : wide.start,
                     clock.to_local(clock.state, wide.end) == JSS_NULL ? span.end : wide.end};
}

/* A tick and its local time in milliseconds, and the same wherever the zone's offset changes. */
static void add_clock(JssPageWriter *writer)
{
    JssClock clock = writer->review->document->clock;
    JssSpan span = writer->review->span;

    jss_begin_page_table(writer, "clock");
    if (clock.to_local == NULL || clock.to_local(clock.state, span.start) == JSS_NULL ||
        clock.to_local(clock.state, span.end) == JSS_NULL)
        return;
    span = find_clock_span(writer);

    JssTime step = 1 + (JssTime)fmax(WEEK / (double)clock.tick,
                                     (double)(span.end - span.start) / MOST_CLOCK_PROBES);

    JSS_PAGE_ROW(writer, span.start, clock.to_local(clock.state, span.start) / 1000);
    for (JssTime low = span.start, high = low; low < span.end; low = high) {
        high = jss_min(low + step, span.end);
        jss_work(writer->host, 64);
        if (keeps_offset(clock, low, high))
            continue;
        while (high - low > 1) {
            JssTime middle = low + (high - low) / 2;

            *(keeps_offset(clock, low, middle) ? &low : &high) = middle;
        }
        JSS_PAGE_ROW(writer, high, clock.to_local(clock.state, high) / 1000);
    }
}

void jss_add_page_data(JssText *text, const JssView *view, const JssRunFacts *facts)
{
    const JssReview *review = view->review;
    const JssDocument *document = review->document;
    const JssOtherRun *compared = view->scope.compared;
    JssPageWriter writer = {.text = text,
                            .host = review->host,
                            .view = view,
                            .review = review,
                            .texts = jss_names_create(review->host),
                            .is_listed =
                                JSS_NEW(review->host, bool, document->tables[JSS_JOBS].count),
                            .is_first_row = true};

    choose_jobs(&writer);
    jss_text_add(text, "{\"head\":[");
    JSS_PAGE_ROW(&writer, jss_page_text(&writer, facts->json), document->clock.tick,
                 jss_document_settings(document)->earliest_start, view->span.start, view->span.end,
                 view->scope.from != JSS_NULL || view->scope.to != JSS_NULL, review->jobs.count,
                 compared ? compared->run : JSS_NULL, compared ? compared->gone_count : 0,
                 facts->warning_count, view->scope.asks_to_compare);
    add_clock(&writer);
    add_lanes(&writer);
    add_orders(&writer);
    add_steps(&writer);
    add_choices(&writer);
    add_links(&writer);
    add_loads(&writer, facts->days);
    jss_begin_page_table(&writer, "warnings");
    for (int i = 0; i < facts->warnings.count; i++) {
        JssPageWarning warning = facts->warnings.items[i];

        JSS_PAGE_ROW(&writer, jss_page_text(&writer, warning.message),
                     warning.job == JSS_NULL ? JSS_NONE : job_index(&writer, warning.job));
    }
    jss_add_page_material(&writer);
    jss_add_page_texts(&writer);
}
