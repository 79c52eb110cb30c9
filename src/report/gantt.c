#include "report/gantt.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "report/assets.h"
#include "report/markup.h"
#include "schedule/rows.h"

#define PLOT_WIDTH 1200
#define AXIS_HEIGHT 22
#define HEADING_HEIGHT 20
#define LEGEND_HEIGHT 28
#define TRACK_HEIGHT 24
#define CHARACTER_WIDTH 6.5
#define WIDEST_LABEL 220
#define MOST_AXIS_LABELS 11

/* A lane has a track for each operation that it holds at once. Many are thin, and unlabelled. */
#define MOST_FULL_TRACKS 6
#define THIN_TRACK_HEIGHT 8
#define MOST_TRACKS 40 /* beyond which they are drawn over each other */

typedef struct Chart {
    JssText text;
    JssText captions; /* which lie on top of all bars */
    const JssView *view;
    const JssReview *review;
    int *tops; /* by lane */
    int height;
} Chart;

static int track_height(const JssViewLane *lane)
{
    return lane->track_count > MOST_FULL_TRACKS ? THIN_TRACK_HEIGHT : TRACK_HEIGHT;
}

static int lane_height(const JssViewLane *lane)
{
    return track_height(lane) * jss_clamp(lane->track_count, 1, MOST_TRACKS);
}

/* What is far out of view is cut short. */
static double x_of(const Chart *chart, JssTime time)
{
    JssSpan span = chart->view->span;

    return fmax(
        -4, fmin(PLOT_WIDTH * ((double)time - (double)span.start) / (double)(span.end - span.start),
                 PLOT_WIDTH + 4));
}

static double text_width(const JssReview *review, int64_t name)
{
    return CHARACTER_WIDTH * (double)strlen(jss_document_text(review->document, name));
}

static int label_width(const JssView *view)
{
    double width = 30;

    for (const JssViewLane *lane = view->lanes; lane < view->lanes + view->lane_count; lane++) {
        if (lane->is_shown)
            width = fmax(width, text_width(view->review, lane->name) * 1.1);
        if (lane->is_shown && lane->group != JSS_NULL)
            width = fmax(width, text_width(view->review, lane->group) * 1.1);
        if (lane->is_shown && lane->is_resource)
            width = fmax(width, 100);
    }
    return (int)fmin(width, WIDEST_LABEL) + 22;
}

static void add_heading(Chart *chart, const JssViewLane *lane)
{
    jss_text_add(&chart->text, "<text class=\"heading\" x=\"4\" y=\"%d\">", chart->height + 15);
    if (lane->group == JSS_NULL)
        jss_text_add(&chart->text, "people and tools");
    else
        jss_add_name(&chart->text, chart->review, lane->group);
    jss_text_add(&chart->text, "</text>\n");
    chart->height += HEADING_HEIGHT;
}

/* This also lays the lanes out. */
static void add_labels(Chart *chart)
{
    const JssViewLane *above = NULL;

    for (int i = 0; i < chart->view->lane_count; i++) {
        const JssViewLane *lane = &chart->view->lanes[i];
        bool has_heading = lane->is_resource || lane->group != JSS_NULL;

        if (!lane->is_shown)
            continue;
        if (has_heading && (above == NULL || above->group != lane->group ||
                            above->is_resource != lane->is_resource))
            add_heading(chart, lane);
        jss_text_add(&chart->text, "<text x=\"%d\" y=\"%d\">", has_heading ? 14 : 4,
                     chart->height + 15);
        jss_add_name(&chart->text, chart->review, lane->name);
        jss_text_add(&chart->text, "</text>\n");
        chart->tops[i] = chart->height;
        chart->height += lane_height(lane);
        above = lane;
    }
}

/* Marks on the time axis: from `first` on, every `step` ticks. */
typedef struct Marks {
    double first;
    double step;
    const char *format;
} Marks;

/* With a clock they fall on full hours and days, by the zone's offset at the chart's start. */
static Marks choose_marks(const JssView *view)
{
    static const double seconds[] = {1,    5,     15,    60,    300,   900,    1800,   3600,
                                     7200, 10800, 21600, 43200, 86400, 172800, 604800, 1209600};
    JssClock clock = view->review->document->clock;
    double least = (double)(view->span.end - view->span.start) / MOST_AXIS_LABELS;
    double tick = (double)clock.tick / 1e6;
    int64_t local = clock.to_local ? clock.to_local(clock.state, view->span.start) : JSS_NULL;

    if (local == JSS_NULL)
        return (Marks){ceil((double)view->span.start / jss_round_step(least)) *
                           jss_round_step(least),
                       jss_round_step(least), ""};

    double step = 604800 * jss_round_step(fmax(1, least) * tick / 604800);

    for (int i = JSS_LENGTH(seconds) - 1; i >= 0 && seconds[i] >= fmax(1, least) * tick; i--)
        step = seconds[i];

    /* 1970 began on a Thursday, and weeks should begin on Mondays. */
    double since = (double)local / 1e6 - 4 * 86400;

    return (Marks){(double)view->span.start + (ceil(since / step) * step - since) / tick,
                   step / tick,
                   step >= 1209600 ? "%d %b %Y"
                   : step >= 86400 ? "%a %d %b"
                   : step >= 60    ? "%a %d, %H:%M"
                                   : "%H:%M:%S"};
}

static void add_marks(Chart *chart)
{
    Marks marks = choose_marks(chart->view);

    for (int i = 0; i <= MOST_AXIS_LABELS; i++) {
        JssTime time = (JssTime)llround(marks.first + i * marks.step);
        double x = x_of(chart, time);

        if (x > PLOT_WIDTH)
            break;
        jss_text_add(&chart->text, "<path class=\"grid\" d=\"M%.1f,0V%d\"/>", x, chart->height);
        if (x < 0.94 * PLOT_WIDTH) {
            jss_text_add(&chart->text, "<text x=\"%.1f\" y=\"14\">", x + 3);
            jss_add_time(&chart->text, chart->review, time, marks.format);
            jss_text_add(&chart->text, "</text>");
        }
    }
}

/* Leaves the element open. */
static void begin_bar(Chart *chart, const char *kind, JssSpan span, int y, int height)
{
    double x = x_of(chart, span.start);

    jss_text_add(&chart->text,
                 "<rect class=\"%s\" x=\"%.2f\" width=\"%.2f\" y=\"%d\" height=\"%d\"", kind, x,
                 fmax(0.02, x_of(chart, span.end) - x), y, height);
}

static void add_bar(Chart *chart, const char *kind, JssSpan span, int y, int height)
{
    if (span.start < span.end) {
        begin_bar(chart, kind, span, y, height);
        jss_text_add(&chart->text, "/>");
    }
}

/* If there is room for it. */
static void add_caption(Chart *chart, int64_t name, JssSpan span, int y)
{
    double x = fmax(0, x_of(chart, span.start));

    if (text_width(chart->review, name) < 0.85 * (x_of(chart, span.end) - x)) {
        jss_text_add(&chart->captions, "<text x=\"%.2f\" y=\"%d\">", x + 2, y);
        jss_add_name(&chart->captions, chart->review, name);
        jss_text_add(&chart->captions, "</text>");
    }
}

static void add_times(JssText *text, const JssReview *review, JssSpan span)
{
    jss_add_time(text, review, span.start, JSS_FULL_TIME);
    jss_text_add(text, " to ");
    jss_add_time(text, review, span.end, JSS_FULL_TIME);
}

static void add_descriptions(JssText *text, const JssReview *review, const JssScheduleRow *row)
{
    const JssJobRow *job = jss_document_job(review->document, row->job);
    const int64_t descriptions[] = {job->description,
                                    review->routes.steps[row - review->rows].terms->description};

    for (int i = 0; i < JSS_LENGTH(descriptions); i++)
        if (descriptions[i] != JSS_NULL) {
            jss_text_add(text, "\n");
            jss_add_name(text, review, descriptions[i]);
        }
    if (job->quantity != JSS_NULL)
        jss_text_add(text, "\nquantity %.15g", (double)job->quantity / JSS_AMOUNT_SCALE);
}

static void add_team(JssText *text, const JssReview *review, const JssScheduleRow *row)
{
    JssMark mark = jss_mark(review->host);
    const char *team =
        jss_describe_team(review->document, &review->document->tables[JSS_ASSIGNMENTS], row);

    if (team) {
        jss_text_add(text, "\nwith ");
        jss_add_escaped(text, team);
    }
    jss_free_since(review->host, mark);
}

static void add_tooltip(JssText *text, const JssReview *review, const JssScheduleRow *row,
                        const JssJobResultRow *job, const char *mark)
{
    const char *const labels[] = {"\nsetup ", "\nblocked ", "\njob late by "};
    const JssTime lengths[] = {row->setup_duration, row->leave_time - row->end_time,
                               job->tardiness};

    jss_text_add(text, "<title>");
    jss_add_name(text, review, row->job);
    jss_text_add(text, " step %" PRId64 " on ", row->step);
    jss_add_name(text, review, row->machine);
    if (strcmp(mark, "planned") != 0)
        jss_text_add(text, ", %s", mark);
    add_team(text, review, row);
    add_descriptions(text, review, row);
    jss_text_add(text, "\n");
    add_times(text, review, (JssSpan){row->start_time, row->end_time});
    for (int i = 0; i < JSS_LENGTH(labels); i++)
        if (lengths[i] > 0) {
            jss_text_add(text, "%s", labels[i]);
            jss_add_length(text, review, (double)lengths[i]);
        }
    jss_text_add(text, "</title>");
}

static const JssJobResultRow *job_of(const JssReview *review, int row)
{
    return &review->jobs.job_results[jss_rows_find(&review->jobs, JSS_KEY(review->rows[row].job))];
}

/* Leaves a group open. */
static void begin_step(Chart *chart, int i)
{
    const JssReview *review = chart->review;
    const char *mark = jss_mark_of(chart->view, i);

    jss_text_add(&chart->text, "<g class=\"op %s\" fill=\"%s\">", mark,
                 jss_colour_of(review, review->rows[i].job));
    add_tooltip(&chart->text, review, &review->rows[i], job_of(review, i), mark);
}

static int track_top(const Chart *chart, int lane, int track)
{
    int height = track_height(&chart->view->lanes[lane]);

    return chart->tops[lane] + track % MOST_TRACKS * height + height / 8;
}

static void add_operation(Chart *chart, int lane, int i)
{
    const JssScheduleRow *row = &chart->review->rows[i];
    const JssTurn *turn = &chart->review->turns[i];
    const JssJobResultRow *job = job_of(chart->review, i);
    int track = track_height(&chart->view->lanes[lane]);
    int y = track_top(chart, lane, chart->view->tracks[i]);
    int height = track * 2 / 3;
    JssSpan work = {row->start_time, row->end_time};

    if (!jss_is_in_view(chart->view, jss_stay_of(chart->review, i)))
        return;
    begin_step(chart, i);
    add_bar(chart, "setup", (JssSpan){turn->setup_start, turn->setup_end}, y + height / 3,
            height - height / 3 * 2);
    add_bar(chart, "blocked", (JssSpan){row->end_time, turn->blocked_end}, y, height);
    begin_bar(chart, "work", work, y, height);
    jss_text_add(&chart->text, "/>");
    if (job->tardiness > 0)
        add_bar(chart, "late", (JssSpan){jss_max(row->start_time, job->due_time), row->end_time},
                y + height, track / 8);
    if (track == TRACK_HEIGHT)
        add_caption(chart, row->job, work, y + 12);
    jss_text_add(&chart->text, "</g>\n");
}

static void add_use(Chart *chart, int lane, int u)
{
    const JssUse *use = &chart->review->uses[u];
    JssSpan span = {use->stretch.start, use->stretch.end};
    int track = track_height(&chart->view->lanes[lane]);
    int y = track_top(chart, lane, chart->view->use_tracks[u]);

    if (use->row == JSS_NONE || !jss_is_in_view(chart->view, span))
        return;
    begin_step(chart, use->row);
    add_bar(chart, "use", span, y, track * 2 / 3);
    if (track == TRACK_HEIGHT)
        add_caption(chart, chart->review->rows[use->row].job, span, y + 12);
    jss_text_add(&chart->text, "</g>\n");
}

/* Part of a crew is away from the bottom of its lane. */
static void add_time_off(Chart *chart, int lane_index, const JssTimeOff *off)
{
    const JssViewLane *lane = &chart->view->lanes[lane_index];
    int bottom = chart->tops[lane_index] + lane_height(lane);
    int height = off->amount == JSS_NULL ? lane_height(lane)
                                         : (int)(lane_height(lane) * off->amount / lane->capacity);

    begin_bar(chart, off->is_regular ? "down" : "down broken", off->span, bottom - height, height);
    jss_text_add(&chart->text, "><title>%s ", lane->is_resource ? "absent" : "down");
    add_times(&chart->text, chart->review, off->span);
    if (off->reason != JSS_NULL) {
        jss_text_add(&chart->text, "\n");
        jss_add_name(&chart->text, chart->review, off->reason);
    }
    jss_text_add(&chart->text, "</title></rect>\n");
    if (!off->is_regular && off->reason != JSS_NULL)
        add_caption(chart, off->reason, off->span, bottom - 8);
}

static void add_lane(Chart *chart, int index)
{
    const JssViewLane *lane = &chart->view->lanes[index];
    const JssReview *review = chart->review;
    JssRange range =
        lane->is_resource ? review->use_ranges[lane->index] : review->lanes[lane->index].queue;

    for (int at = range.first; at < range.end; at++) {
        if (lane->is_resource)
            add_use(chart, index, at);
        else
            add_operation(chart, index, review->queues[at]);
        jss_work(review->host, 16);
    }

    /* On top, so that work shows through where it pauses. */
    for (int i = 0; i < lane->times_off.count; i++)
        add_time_off(chart, index, &lane->times_off.items[i]);
}

static void add_earlier_places(Chart *chart)
{
    for (int i = 0; i < chart->review->row_count; i++) {
        const JssOtherStep *other = jss_moved_from(chart->view, i);
        int lane = other && other->machine != JSS_NULL
                       ? jss_lane_of_machine(chart->view, other->machine)
                       : JSS_NONE;

        jss_work(chart->review->host, 2);
        if (lane == JSS_NONE || !chart->view->lanes[lane].is_shown ||
            !jss_is_in_view(chart->view, other->span))
            continue;
        begin_bar(chart, "before", other->span, chart->tops[lane], 3);
        jss_text_add(&chart->text, "><title>");
        jss_add_name(&chart->text, chart->review, chart->review->rows[i].job);
        jss_text_add(&chart->text, " step %" PRId64 " in run %" PRId64 "</title></rect>\n",
                     chart->review->rows[i].step, chart->view->scope.compared->run);
    }
}

static void add_plot(Chart *chart)
{
    const JssView *view = chart->view;
    JssTime now = jss_document_settings(chart->review->document)->earliest_start;

    for (int i = 0, shown = 0; i < view->lane_count; i++)
        if (view->lanes[i].is_shown && shown++ % 2 == 0)
            jss_text_add(&chart->text,
                         "<rect class=\"stripe\" y=\"%d\" width=\"%d\" height=\"%d\"/>",
                         chart->tops[i], PLOT_WIDTH, lane_height(&view->lanes[i]));
    add_marks(chart);
    for (int i = 0; i < view->lane_count; i++)
        if (view->lanes[i].is_shown)
            add_lane(chart, i);
    add_earlier_places(chart);
    jss_text_append(&chart->text, chart->captions.data, chart->captions.length);
    if (view->span.start < now && now < view->span.end)
        jss_text_add(&chart->text,
                     "<path class=\"now\" d=\"M%.1f,%dV%d\"><title>now</title></path>",
                     x_of(chart, now), AXIS_HEIGHT, chart->height);
}

static void add_legend(Chart *chart, int x)
{
    static const struct {
        const char *mark, *kind, *words;
        int height;
    } entries[] = {
        {"", "sample", "work", 12},           {"", "setup", "setup", 6},
        {"", "blocked", "blocked", 12},       {"", "down", "closed", 12},
        {"", "down broken", "downtime", 12},  {"", "late", "past due", 3},
        {"done", "sample", "done", 12},       {"running", "sample", "running", 12},
        {"held", "sample", "held", 12},       {"pinned", "sample", "pinned or fixed", 12},
        {"", "before", "in the other run", 3}};
    int y = chart->height + 10;

    for (int i = 0; i < JSS_LENGTH(entries) - (chart->view->scope.compared == NULL); i++) {
        jss_text_add(&chart->text,
                     "<g class=\"%s\" fill=\"#7fb2e5\"><rect class=\"%s\" x=\"%d\" y=\"%d\" "
                     "width=\"20\" height=\"%d\"/></g><text x=\"%d\" y=\"%d\">%s</text>",
                     entries[i].mark, entries[i].kind, x, y + 6 - entries[i].height / 2,
                     entries[i].height, x + 25, y + 10, entries[i].words);
        x += 45 + (int)(CHARACTER_WIDTH * (double)strlen(entries[i].words));
    }
}

const char *jss_gantt(const JssView *view)
{
    JssHost *host = view->review->host;
    Chart chart = {jss_text_create(host),
                   jss_text_create(host),
                   view,
                   view->review,
                   JSS_NEW(host, int, view->lane_count),
                   AXIS_HEIGHT};
    int left = label_width(view);
    int width = left + PLOT_WIDTH + 10;

    add_labels(&chart);

    const char *labels = chart.text.data;
    int height = chart.height + LEGEND_HEIGHT;

    chart.text = jss_text_create(host);
    jss_text_add(&chart.text,
                 "<svg xmlns=\"http://www.w3.org/2000/svg\" class=\"gantt\" width=\"%d\" "
                 "height=\"%d\" viewBox=\"0 0 %d %d\">\n<style>%s</style><defs><pattern "
                 "id=\"hatch\" width=\"6\" height=\"6\" patternUnits=\"userSpaceOnUse\" "
                 "patternTransform=\"rotate(45)\"><rect width=\"6\" height=\"6\" fill=\"#fde7d7\"/>"
                 "<rect width=\"2\" height=\"6\" fill=\"#eba577\"/></pattern></defs>"
                 "<rect width=\"100%%\" height=\"100%%\" fill=\"#fff\"/>\n"
                 "<svg width=\"%d\" height=\"%d\">%s</svg>\n<svg x=\"%d\" width=\"%d\" "
                 "height=\"%d\">",
                 width, height, width, height, jss_gantt_css, left, chart.height, labels, left,
                 PLOT_WIDTH, chart.height);
    add_plot(&chart);
    jss_text_add(&chart.text, "</svg>\n");
    add_legend(&chart, left);
    jss_text_add(&chart.text, "</svg>\n");
    return chart.text.data;
}
