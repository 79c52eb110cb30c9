#include "report/view.h"

#include <math.h>
#include <string.h>

#include "base/heap.h"
#include "base/sort.h"

#define DIGITS "0123456789"
#define COLOUR_COUNT 101

/* Without jss_add_shifts, a reason that comes so often and fills so much is a shift's end. */
#define FEWEST_REGULAR 3
#define LEAST_REGULAR_SHARE 0.1

int jss_stack(JssHost *host, const JssSpan *spans, int count, int32_t *tracks)
{
    JssMark mark = jss_mark(host);
    int32_t *order = jss_identity(host, count);
    int64_t *starts = JSS_NEW(host, int64_t, count);
    JssHeap taken = {JSS_NEW(host, JssHeapEntry, count), 0};
    JssHeap unused = {JSS_NEW(host, JssHeapEntry, count), 0};
    int track_count = 0;

    for (int i = 0; i < count; i++)
        starts[i] = spans[i].start;
    jss_sort_by_key(host, order, count, starts);
    for (const int32_t *i = order; i < order + count; i++) {
        while (taken.count > 0 && taken.entries[0].key <= starts[*i]) {
            int track = jss_heap_remove(&taken, 0).item;

            jss_heap_push(&unused, track, track);
        }
        tracks[*i] = unused.count > 0 ? jss_heap_remove(&unused, 0).item : track_count++;
        jss_heap_push(&taken, spans[*i].end, tracks[*i]);
        jss_work(host, 32);
    }
    jss_free_since(host, mark);
    return track_count > 0 ? track_count : 1;
}

/* What is out of view takes no track from the rest. */
static JssSpan visible_part(const JssView *view, JssSpan span)
{
    return jss_is_in_view(view, span) ? span : (JssSpan){-JSS_NEVER, -JSS_NEVER};
}

static void stack_lane(JssView *view, JssViewLane *lane)
{
    const JssReview *review = view->review;
    JssRange range =
        lane->is_resource ? review->use_ranges[lane->index] : review->lanes[lane->index].queue;
    JssMark mark = jss_mark(review->host);
    int count = range.end - range.first;
    JssSpan *spans = JSS_NEW(review->host, JssSpan, count);
    int32_t *tracks = JSS_NEW(review->host, int32_t, count);

    for (int i = 0; i < count; i++) {
        const JssUse *use = lane->is_resource ? &review->uses[range.first + i] : NULL;

        if (use == NULL)
            spans[i] = visible_part(view, jss_stay_of(review, review->queues[range.first + i]));
        else if (use->row == JSS_NONE)
            spans[i] = (JssSpan){-JSS_NEVER, -JSS_NEVER};
        else
            spans[i] = visible_part(view, (JssSpan){use->stretch.start, use->stretch.end});
    }
    lane->track_count = jss_stack(review->host, spans, count, tracks);
    for (int i = 0; i < count; i++)
        if (lane->is_resource)
            view->use_tracks[range.first + i] = tracks[i];
        else
            view->tracks[review->queues[range.first + i]] = tracks[i];
    jss_free_since(review->host, mark);
}

static bool has_smaller_reason(const void *context, int32_t a, int32_t b)
{
    const JssTimeOff *times = context;

    return times[a].reason < times[b].reason;
}

static void find_regular(JssHost *host, JssTimeOff *times, int count)
{
    JssMark mark = jss_mark(host);
    int32_t *order = jss_identity(host, count);

    jss_sort(host, order, count, has_smaller_reason, times);
    for (int first = 0, end = 0; first < count; first = end) {
        double total = 0;

        for (; end < count && times[order[end]].reason == times[order[first]].reason; end++)
            total += (double)(times[order[end]].span.end - times[order[end]].span.start);

        double whole = (double)(times[order[end - 1]].span.end - times[order[first]].span.start);

        for (int at = first; at < end; at++)
            times[order[at]].is_regular =
                end - first >= FEWEST_REGULAR && total >= LEAST_REGULAR_SHARE * whole;
    }
    jss_free_since(host, mark);
}

static void list_times_off(const JssView *view, JssViewLane *lane)
{
    const JssDocument *document = view->review->document;
    const JssRows *rows = &document->tables[lane->is_resource ? JSS_ABSENCES : JSS_DOWNTIMES];
    JssRange own = jss_rows_range(rows, JSS_KEY(lane->name));
    int count = own.end - own.first;
    JssTimeOff *times = JSS_NEW(document->host, JssTimeOff, count + 1);
    bool has_shifts = false;

    /* Downtimes and absences begin alike. */
    for (int i = 0; i < count; i++) {
        const JssDowntimeRow *row = (const JssDowntimeRow *)jss_row(rows, own.first + i);
        int64_t amount = lane->is_resource ? rows->absences[own.first + i].amount : JSS_NULL;

        times[i] =
            (JssTimeOff){{jss_within_reach(row->start_time), jss_within_reach(row->end_time)},
                         row->reason,
                         amount < lane->capacity ? amount : JSS_NULL,
                         jss_is_off_shift(document, row->reason)};
        has_shifts |= times[i].is_regular;
        jss_work(document->host, 4);
    }
    if (!has_shifts)
        find_regular(document->host, times, count);
    if (!lane->is_resource) {
        JssTime available = jss_document_machine(document, lane->name)->available_from;

        if (available > jss_document_settings(document)->earliest_start)
            times[count++] = (JssTimeOff){
                {view->review->span.start, jss_within_reach(available)}, JSS_NULL, JSS_NULL, false};
    }
    lane->times_off.items = times;
    for (int i = 0; i < count; i++)
        if (jss_is_in_view(view, times[i].span))
            times[lane->times_off.count++] = times[i];
}

static int compare_names(const char *x, const char *y)
{
    for (;; x++, y++) {
        size_t x_digits = strspn(x, DIGITS);
        size_t y_digits = strspn(y, DIGITS);

        if (x_digits > 0 && y_digits > 0 && x_digits != y_digits)
            return x_digits < y_digits ? -1 : 1;
        if (*x != *y || *x == '\0')
            return (unsigned char)*x - (unsigned char)*y;
    }
}

/* A machine that is in no work centre is sorted as if it were one. */
static const char *group_key(const JssDocument *document, const JssViewLane *lane)
{
    if (lane->group != JSS_NULL)
        return jss_document_text(document, lane->group);
    return lane->is_resource ? "" : jss_document_text(document, lane->name);
}

static bool is_higher(const void *context, int32_t a, int32_t b)
{
    const JssView *view = context;
    const JssDocument *document = view->review->document;
    const JssViewLane *x = &view->lanes[a];
    const JssViewLane *y = &view->lanes[b];
    int order = compare_names(group_key(document, x), group_key(document, y));

    if (x->is_resource != y->is_resource)
        return y->is_resource;
    if (order != 0 || x->group != y->group)
        return order != 0 ? order < 0 : x->group < y->group;
    return compare_names(jss_document_text(document, x->name),
                         jss_document_text(document, y->name)) < 0;
}

static void list_lanes(JssView *view)
{
    const JssDocument *document = view->review->document;
    const JssRows *machines = &document->tables[JSS_MACHINES];
    const JssRows *resources = &document->tables[JSS_RESOURCES];
    const JssRows *needs = &document->tables[JSS_NEEDS];
    JssViewLane *lanes = JSS_NEW(document->host, JssViewLane, view->lane_count);

    for (int m = 0; m < machines->count; m++)
        lanes[m] = (JssViewLane){.name = machines->machines[m].machine,
                                 .group = machines->machines[m].work_centre,
                                 .capacity = machines->machines[m].capacity,
                                 .index = m};
    for (int r = 0; r < resources->count; r++)
        lanes[machines->count + r] = (JssViewLane){.name = resources->resources[r].resource,
                                                   .group = JSS_NULL,
                                                   .capacity = resources->resources[r].capacity,
                                                   .index = r,
                                                   .is_resource = true};
    for (const JssNeedRow *row = needs->needs; row < needs->needs + needs->count; row++) {
        JssViewLane *lane = &lanes[machines->count + document->resource_rows[row->resource]];

        if (lane->group == JSS_NULL && *jss_document_text(document, row->need) != '\0')
            lane->group = row->need;
        jss_work(document->host, 2);
    }

    int32_t *order = jss_identity(document->host, view->lane_count);

    view->lanes = lanes;
    jss_sort(document->host, order, view->lane_count, is_higher, view);
    view->lanes = JSS_NEW(document->host, JssViewLane, view->lane_count);
    for (int i = 0; i < view->lane_count; i++)
        view->lanes[i] = lanes[order[i]];
}

/* An end that is left open is the plan's, or a tick from the other if the plan is all beyond. */
static JssSpan choose_span(const JssReview *review, JssScope scope)
{
    JssTime from = scope.from;

    if (from == JSS_NULL)
        from =
            scope.to == JSS_NULL ? review->span.start : jss_min(review->span.start, scope.to - 1);
    return (JssSpan){from, scope.to == JSS_NULL ? jss_max(review->span.end, from + 1) : scope.to};
}

JssView *jss_view(const JssReview *review, JssScope scope)
{
    JssHost *host = review->host;
    int resource_count = review->document->tables[JSS_RESOURCES].count;
    JssView *view = JSS_NEW(host, JssView, 1);
    int use_count = 0;

    for (int r = 0; r < resource_count; r++)
        use_count = (int)jss_max(use_count, review->use_ranges[r].end);
    *view = (JssView){.review = review,
                      .scope = scope,
                      .span = choose_span(review, scope),
                      .lane_count = review->lane_count + resource_count,
                      .machine_lanes = JSS_NEW(host, int32_t, review->lane_count),
                      .resource_lanes = JSS_NEW(host, int32_t, resource_count),
                      .tracks = JSS_NEW(host, int32_t, review->row_count),
                      .use_tracks = JSS_NEW(host, int32_t, use_count)};
    list_lanes(view);
    for (int i = 0; i < view->lane_count; i++) {
        JssViewLane *lane = &view->lanes[i];

        (lane->is_resource ? view->resource_lanes : view->machine_lanes)[lane->index] = i;
        lane->is_shown =
            scope.names == NULL || scope.names[lane->name] ||
            (!lane->is_resource && lane->group != JSS_NULL && scope.names[lane->group]);
        lane->track_count = 1;
        if (lane->is_shown &&
            (lane->capacity != 1 ||
             (lane->is_resource && jss_parts_of(review->document, lane->name) > 1)))
            stack_lane(view, lane);
        if (lane->is_shown)
            list_times_off(view, lane);
    }
    return view;
}

const char *jss_mark_of(const JssView *view, int row)
{
    static const char *const states[] = {
        [JSS_FIXED] = "fixed", [JSS_RUNNING] = "running", [JSS_DONE] = "done"};
    const JssRouteStep *step = &view->review->routes.steps[row];
    const JssOtherStep *before =
        view->scope.warm_start ? &view->scope.warm_start->steps[row] : NULL;
    JssTime now = jss_document_settings(view->review->document)->earliest_start;
    JssTime start = view->review->rows[row].start_time;

    if (step->fact)
        return states[step->fact->state];
    if (step->terms->earliest_start == start && step->terms->latest_start == start)
        return "pinned";
    if (before && before->exists && before->machine == view->review->rows[row].machine &&
        before->span.start < now + view->scope.hold)
        return "held";
    return "planned";
}

const JssOtherStep *jss_moved_from(const JssView *view, int row)
{
    const JssOtherStep *other = view->scope.compared ? &view->scope.compared->steps[row] : NULL;
    const JssScheduleRow *own = &view->review->rows[row];
    const JssFact *fact = view->review->routes.steps[row].fact;

    return other && other->exists && !(fact && fact->state == JSS_DONE) &&
                   (other->machine != own->machine || other->span.start != own->start_time ||
                    other->span.end != own->end_time)
               ? other
               : NULL;
}

/* Names that count up get numbers that do, and the golden angle sets those far apart. */
const char *jss_colour_of(const JssReview *review, int64_t name)
{
    int number = 0;

    for (const char *at = jss_document_text(review->document, name); *at != '\0'; at++)
        number = (number * 10 + (unsigned char)*at) % COLOUR_COUNT;

    int hue = 35 + (int)fmod(number * 110.8, 290);
    bool is_blue = hue > 215 && hue < 290; /* which looks darker */

    return jss_format(review->host, "hsl(%d,%d%%,%d%%)", hue, 50 + number % 4 * 7,
                      (is_blue ? 72 : 66) + number % 3 * 8);
}

double jss_round_step(double least)
{
    double power = pow(10, floor(log10(fmax(1, least))));

    return power * (least <= power ? 1 : least <= 2 * power ? 2 : least <= 5 * power ? 5 : 10);
}
