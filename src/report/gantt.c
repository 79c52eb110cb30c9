#include "report/gantt.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "report/assets.h"
#include "schedule/rows.h"

#define PLOT_WIDTH 1200
#define LEGEND_HEIGHT 28
#define TRACK_HEIGHT 24
#define CHARACTER_WIDTH 6.5
#define WIDEST_LABEL 220
#define MOST_AXIS_LABELS 11

/* With more operations, names on the bars would slow the browser; the tooltips remain. */
#define MOST_LABELLED 4000

/* A station has a track for each operation that it holds at once. Many are thin, and unlabelled. */
#define MOST_FULL_TRACKS 6
#define THIN_TRACK_HEIGHT 8
#define MOST_TRACKS 40 /* beyond which they are drawn over each other */

static int track_height(const JssLane *lane)
{
    return lane->track_count > MOST_FULL_TRACKS ? THIN_TRACK_HEIGHT : TRACK_HEIGHT;
}

static int lane_height(const JssLane *lane)
{
    return track_height(lane) * jss_clamp(lane->track_count, 1, MOST_TRACKS);
}

int jss_gantt_plot_height(const JssReview *review)
{
    int height = 0;

    for (int m = 0; m < review->lane_count; m++)
        height += lane_height(&review->lanes[m]);
    return height;
}

static double percent(const JssReview *review, double ticks)
{
    return 100 * ticks / fmax(1, (double)(review->span.end - review->span.start));
}

static double x_of(const JssReview *review, JssTime time)
{
    return percent(review, (double)(time - review->span.start));
}

static double text_width(const JssReview *review, int64_t name)
{
    return CHARACTER_WIDTH * (double)strlen(jss_document_text(review->document, name));
}

int jss_gantt_label_width(const JssReview *review)
{
    double width = 30;

    for (int m = 0; m < review->lane_count; m++)
        width = fmax(
            width,
            text_width(review, review->document->tables[JSS_MACHINES].machines[m].machine) * 1.1);
    return (int)fmin(width, WIDEST_LABEL) + 14;
}

void jss_add_gantt_legend(JssText *text, int x, int y)
{
    static const char *const entries[][2] = {{"work", "work"},
                                             {"setup", "setup"},
                                             {"blocked", "blocked"},
                                             {"down", "downtime"},
                                             {"late", "past due"}};

    for (int i = 0; i < JSS_LENGTH(entries); i++, x += 90) {
        int height = strcmp(entries[i][0], "late") == 0    ? 3
                     : strcmp(entries[i][0], "setup") == 0 ? 6
                                                           : 12;

        jss_text_add(text,
                     "<rect class=\"%s\" fill=\"#7fb2e5\" x=\"%d\" y=\"%d\" width=\"20\" "
                     "height=\"%d\"/><text x=\"%d\" y=\"%d\">%s</text>",
                     entries[i][0], x, y + 6 - height / 2, height, x + 25, y + 10, entries[i][1]);
    }
}

void jss_add_gantt_labels(JssText *text, const JssReview *review)
{
    const int32_t *order = jss_lane_order(review);

    for (int i = 0, y = 0; i < review->lane_count; y += lane_height(&review->lanes[order[i++]])) {
        jss_text_add(text, "<text x=\"6\" y=\"%d\">", y + 15);
        jss_add_name(text, review,
                     review->document->tables[JSS_MACHINES].machines[order[i]].machine);
        jss_text_add(text, "</text>\n");
    }
}

/* Marks on the time axis: from `first` on, every `step` ticks. */
typedef struct Marks {
    double first;
    double step;
    const char *format;
} Marks;

static double round_step(double least)
{
    double power = pow(10, floor(log10(fmax(1, least))));

    return power * (least <= power ? 1 : least <= 2 * power ? 2 : least <= 5 * power ? 5 : 10);
}

/* With a clock they fall on full hours and days, by the zone's offset at the chart's start. */
static Marks choose_marks(const JssReview *review, int level)
{
    static const double seconds[] = {1,    5,     15,    60,    300,   900,    1800,   3600,
                                     7200, 10800, 21600, 43200, 86400, 172800, 604800, 1209600};
    double least =
        (double)(review->span.end - review->span.start) / MOST_AXIS_LABELS / pow(4, level);
    double tick = (double)review->document->clock.tick / 1e6;
    int64_t local =
        review->document->clock.to_local
            ? review->document->clock.to_local(review->document->clock.state, review->span.start)
            : JSS_NULL;

    if (local == JSS_NULL)
        return (Marks){ceil((double)review->span.start / round_step(least)) * round_step(least),
                       round_step(least), ""};

    double step = 604800 * round_step(fmax(1, least) * tick / 604800);

    for (int i = JSS_LENGTH(seconds) - 1; i >= 0 && seconds[i] >= fmax(1, least) * tick; i--)
        step = seconds[i];

    /* 1970 began on a Thursday, and weeks should begin on Mondays. */
    double since = (double)local / 1e6 - 4 * 86400;

    return (Marks){(double)review->span.start + (ceil(since / step) * step - since) / tick,
                   step / tick,
                   step >= 1209600 ? "%d %b %Y"
                   : step >= 86400 ? "%a %d %b"
                   : step >= 60    ? "%a %d, %H:%M"
                                   : "%H:%M:%S"};
}

static void add_marks(JssText *text, const JssReview *review, int levels, bool has_labels)
{
    for (int level = 0; level < levels; level++) {
        Marks marks = choose_marks(review, level);
        int count = jss_clamp((int64_t)(((double)review->span.end - marks.first) / marks.step) + 1,
                              0, 4000);

        jss_text_add(text, "<g class=\"marks z%d\">", level);
        for (int i = 0; i < count; i++) {
            JssTime time = (JssTime)llround(marks.first + i * marks.step);
            double x = x_of(review, time);

            jss_text_add(text, "<line class=\"grid\" x1=\"%.4f%%\" x2=\"%.4f%%\" y2=\"100%%\"/>", x,
                         x);
            if (has_labels && (100 - x) * pow(4, level) > 6) {
                jss_text_add(text, "<text x=\"%.4f%%\" dx=\"3\" y=\"14\">", x);
                jss_add_time(text, review, time, marks.format);
                jss_text_add(text, "</text>");
            }
        }
        jss_text_add(text, "</g>\n");
    }
}

void jss_add_gantt_axis(JssText *text, const JssReview *review, int levels)
{
    add_marks(text, review, levels, true);
}

/* Leaves the element open. */
static void begin_bar(JssText *text, const JssReview *review, const char *kind, JssSpan span, int y,
                      int height)
{
    jss_text_add(text, "<rect class=\"%s\" x=\"%.4f%%\" width=\"%.4f%%\" y=\"%d\" height=\"%d\"",
                 kind, x_of(review, span.start),
                 fmax(0.002, percent(review, (double)(span.end - span.start))), y, height);
}

static void add_bar(JssText *text, const JssReview *review, const char *kind, JssSpan span, int y,
                    int height)
{
    if (span.start < span.end) {
        begin_bar(text, review, kind, span, y, height);
        jss_text_add(text, "/>");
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
                        const JssJobResultRow *job)
{
    const char *const labels[] = {"\nsetup ", "\nblocked ", "\njob late by "};
    const JssTime lengths[] = {row->setup_duration, row->leave_time - row->end_time,
                               job->tardiness};

    jss_text_add(text, "<title>");
    jss_add_name(text, review, row->job);
    jss_text_add(text, " step %" PRId64 " on ", row->step);
    jss_add_name(text, review, row->machine);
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

static void add_operation(JssText *text, const JssReview *review, int i, int lane_top, int levels)
{
    const JssScheduleRow *row = &review->rows[i];
    int track = track_height(jss_lane_of(review, row));
    int y = lane_top + review->turns[i].track % MOST_TRACKS * track + track / 8;
    int height = track * 2 / 3;
    int index = jss_rows_find(&review->jobs, JSS_KEY(row->job));
    const JssJobResultRow *job = &review->jobs.job_results[index];
    double pixels =
        percent(review, (double)(row->end_time - row->start_time)) / 100 * PLOT_WIDTH * 0.85;
    int level = 0;

    /* Hues by the golden angle, without the reds, which are for lateness. */
    jss_text_add(text, "<g class=\"op j%d\" fill=\"hsl(%d,%d%%,%d%%)\">", index,
                 25 + (int)fmod(index * 116.5, 305), 55 + index % 3 * 10, 66 + index % 4 * 4);
    add_tooltip(text, review, row, job);
    add_bar(text, review, "setup",
            (JssSpan){review->turns[i].setup_start, review->turns[i].setup_end}, y + height / 3,
            height - height / 3 * 2);
    add_bar(text, review, "blocked", (JssSpan){row->end_time, review->turns[i].blocked_end}, y,
            height);
    begin_bar(text, review, "work", (JssSpan){row->start_time, row->end_time}, y, height);
    jss_text_add(text, "/>");
    if (job->tardiness > 0)
        add_bar(text, review, "late",
                (JssSpan){jss_max(row->start_time, job->due_time), row->end_time}, y + height,
                track / 8);
    while (level < levels && pixels * pow(4, level) < text_width(review, row->job))
        level++;
    if (level < levels && review->row_count <= MOST_LABELLED && track == TRACK_HEIGHT) {
        jss_text_add(text, "<text class=\"z%d\" x=\"%.4f%%\" dx=\"2\" y=\"%d\">", level,
                     x_of(review, row->start_time), y + 12);
        jss_add_name(text, review, row->job);
        jss_text_add(text, "</text>");
    }
    jss_text_add(text, "</g>\n");
}

void jss_add_gantt_plot(JssText *text, const JssReview *review, int levels)
{
    const int32_t *order = jss_lane_order(review);

    for (int i = 0, y = 0; i < review->lane_count; y += lane_height(&review->lanes[order[i++]]))
        if (i % 2 == 0)
            jss_text_add(text, "<rect class=\"stripe\" y=\"%d\" width=\"100%%\" height=\"%d\"/>", y,
                         lane_height(&review->lanes[order[i]]));
    add_marks(text, review, levels, false);
    for (int i = 0, y = 0; i < review->lane_count; y += lane_height(&review->lanes[order[i++]])) {
        const JssLane *lane = &review->lanes[order[i]];

        for (int at = lane->queue.first; at < lane->queue.end; at++)
            add_operation(text, review, review->queues[at], y, levels);

        /* On top, so that work shows through where it pauses. */
        for (int d = 0; d < lane->calendar.count; d++) {
            JssSpan down = {lane->calendar.downtimes[d].start, lane->calendar.downtimes[d].end};

            begin_bar(text, review, "down", down, y, lane_height(lane));
            jss_text_add(text, "><title>down ");
            add_times(text, review, down);
            jss_text_add(text, "</title></rect>\n");
        }
    }
}

const char *jss_gantt(const JssReview *review)
{
    JssText text = jss_text_create(review->host);
    int left = jss_gantt_label_width(review);
    int height = jss_gantt_plot_height(review);
    int whole_width = left + PLOT_WIDTH + 10;
    int whole_height = JSS_AXIS_HEIGHT + height + LEGEND_HEIGHT;

    jss_text_add(&text,
                 "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%d\" viewBox=\"0 "
                 "0 %d %d\">\n<style>",
                 whole_width, whole_height, whole_width, whole_height);
    jss_text_add(&text, "%s", jss_gantt_css);
    jss_text_add(&text,
                 "</style><rect width=\"100%%\" height=\"100%%\" fill=\"#fff\"/>\n<svg y=\"%d\" "
                 "width=\"%d\" height=\"%d\">",
                 JSS_AXIS_HEIGHT, left, height);
    jss_add_gantt_labels(&text, review);
    jss_text_add(&text, "</svg>\n<svg x=\"%d\" width=\"%d\" height=\"%d\">", left, PLOT_WIDTH,
                 JSS_AXIS_HEIGHT);
    jss_add_gantt_axis(&text, review, 1);
    jss_text_add(&text, "</svg>\n<svg x=\"%d\" y=\"%d\" width=\"%d\" height=\"%d\">", left,
                 JSS_AXIS_HEIGHT, PLOT_WIDTH, height);
    jss_add_gantt_plot(&text, review, 1);
    jss_text_add(&text, "</svg>\n");
    jss_add_gantt_legend(&text, left, JSS_AXIS_HEIGHT + height + 10);
    jss_text_add(&text, "</svg>\n");
    return text.data;
}
