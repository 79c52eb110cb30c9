#include "report/page.h"

#include <math.h>

#include "base/sort.h"
#include "report/assets.h"
#include "report/gantt.h"
#include "report/utilization.h"

#define ZOOM_LEVELS 4 /* as in page.js and gantt.css */
#define HISTORY_WIDTH 520
#define HISTORY_HEIGHT 170
#define HISTORY_LEFT 70

static void begin_figure(JssText *text, const char *label)
{
    jss_text_add(text, "<div>");
    jss_add_escaped(text, label);
    jss_text_add(text, "<b>");
}

static void add_figures(JssText *text, const JssReview *review, const JssRunFacts *facts)
{
    const char *const plain[][2] = {{"status", facts->status},
                                    {facts->objective, facts->value},
                                    {"lower bound", facts->bound},
                                    {"gap", facts->gap}};
    int late_count = 0;
    double tardiness = 0;

    for (int j = 0; j < review->jobs.count; j++) {
        late_count += review->jobs.job_results[j].tardiness > 0;
        tardiness += (double)review->jobs.job_results[j].tardiness;
    }
    jss_text_add(text, "<div class=\"figures\">");
    for (int i = 0; i < JSS_LENGTH(plain); i++) {
        begin_figure(text, plain[i][0]);
        jss_add_escaped(text, plain[i][1]);
        jss_text_add(text, "</b></div>");
    }
    jss_text_add(text, "<div>late jobs<b>%d of %d</b></div>", late_count, review->jobs.count);
    begin_figure(text, "total tardiness");
    jss_add_length(text, review, tardiness);
    jss_text_add(text, "</b></div>");
    begin_figure(text, "last job ends");
    jss_add_time(text, review, review->span.end, JSS_FULL_TIME);
    jss_text_add(text, "</b></div></div>\n");
}

static void add_chart(JssText *text, const JssReview *review)
{
    int left = jss_gantt_label_width(review);
    int height = jss_gantt_plot_height(review);

    jss_text_add(text,
                 "<h2>Plan</h2><div class=\"tools\"><button id=\"in\" title=\"Zoom in\">+</button>"
                 "<button id=\"out\" title=\"Zoom out\">&minus;</button><button "
                 "id=\"fit\">Fit</button><svg width=\"470\" height=\"14\">");
    jss_add_gantt_legend(text, 14, 1);
    jss_text_add(text,
                 "</svg><p>Click an operation or a late job to follow that job.</p></div>\n<div "
                 "id=\"chart\">"
                 "<svg id=\"corner\" width=\"%d\" height=\"%d\"></svg><svg id=\"axis\" "
                 "width=\"1000\" height=\"%d\">",
                 left, JSS_AXIS_HEIGHT, JSS_AXIS_HEIGHT);
    jss_add_gantt_axis(text, review, ZOOM_LEVELS);
    jss_text_add(text, "</svg><svg id=\"labels\" width=\"%d\" height=\"%d\">", left, height);
    jss_add_gantt_labels(text, review);
    jss_text_add(text, "</svg><svg id=\"plot\" width=\"1000\" height=\"%d\">", height);
    jss_add_gantt_plot(text, review, ZOOM_LEVELS);
    jss_text_add(text, "</svg></div>\n");
}

static bool is_later(const void *context, int32_t a, int32_t b)
{
    const JssJobResultRow *jobs = context;

    return jobs[a].tardiness > jobs[b].tardiness;
}

static void add_late_jobs(JssText *text, const JssReview *review)
{
    const JssJobResultRow *jobs = review->jobs.job_results;
    int32_t *order = jss_identity(review->host, review->jobs.count);

    jss_sort(review->host, order, review->jobs.count, is_later, jobs);
    jss_text_add(text, "<div><h2>Late jobs</h2>");
    if (review->jobs.count == 0 || jobs[order[0]].tardiness == 0) {
        jss_text_add(text, "<p>No job is late.</p></div>\n");
        return;
    }
    jss_text_add(
        text,
        "<div class=\"scroll\"><table id=\"late\"><tr><th>job<th>weight<th>due<th>ends<th>late by");
    for (int i = 0; i < review->jobs.count && jobs[order[i]].tardiness > 0; i++) {
        const JssJobResultRow *job = &jobs[order[i]];

        jss_text_add(text, "\n<tr class=\"j%d\"><td>", order[i]);
        jss_add_name(text, review, job->job);
        jss_text_add(text, "<td>%.15g<td>", (double)job->weight / JSS_AMOUNT_SCALE);
        jss_add_time(text, review, job->due_time, "%a %d %b %H:%M");
        jss_text_add(text, "<td>");
        jss_add_time(text, review, job->completion_time, "%a %d %b %H:%M");
        jss_text_add(text, "<td>");
        jss_add_length(text, review, (double)job->tardiness);
    }
    jss_text_add(text, "</table></div></div>\n");
}

static const char *const use_colours[] = {"#5b9bd9", "#374151", "#e9b949", "#c9ced6"};

static void add_utilization(JssText *text, const JssReview *review)
{
    const int32_t *order = jss_lane_order(review);
    double whole = fmax(1, (double)(review->span.end - review->span.start));

    jss_text_add(text, "<div><h2>Utilization</h2><div "
                       "class=\"scroll\"><table><tr><th>machine<th><th>working<th>setup<th>blocked<"
                       "th>down<th>idle");
    for (int i = 0; i < review->lane_count; i++) {
        JssUtilization use = jss_utilization(review, order[i]);
        const JssTime parts[] = {use.working, use.setup, use.blocked, use.down, use.idle};

        jss_text_add(text, "\n<tr><td>");
        jss_add_name(text, review,
                     review->document->tables[JSS_MACHINES].machines[order[i]].machine);
        jss_text_add(text, "<td><div class=\"use\">");
        for (int part = 0; part < JSS_LENGTH(use_colours); part++)
            jss_text_add(text, "<i style=\"width:%.1f%%;background:%s\"></i>",
                         100 * (double)parts[part] / whole, use_colours[part]);
        jss_text_add(text, "</div>");
        for (int part = 0; part < JSS_LENGTH(parts); part++)
            jss_text_add(text, "<td>%.0f%%", 100 * (double)parts[part] / whole);
    }
    jss_text_add(text, "</table></div></div>\n");
}

static void add_resources(JssText *text, const JssReview *review)
{
    const JssRows *rows = &review->document->tables[JSS_RESOURCES];

    if (rows->count == 0)
        return;
    jss_text_add(text, "<div><h2>People and tools</h2><div class=\"scroll\"><table>"
                       "<tr><th>resource<th><th>working<th>setup<th>idle");
    for (int r = 0; r < rows->count; r++) {
        JssResourceUse use = jss_resource_use(review, r);
        double percent = 100 / fmax(1, (double)(use.working + use.setup + use.idle));
        double working = (double)use.working * percent;
        double setup = (double)use.setup * percent;

        jss_text_add(text, "\n<tr><td>");
        jss_add_name(text, review, rows->resources[r].resource);
        jss_text_add(
            text,
            "<td><div class=\"use\"><i style=\"width:%.1f%%;background:%s\"></i>"
            "<i style=\"width:%.1f%%;background:%s\"></i></div><td>%.0f%%<td>%.0f%%<td>%.0f%%",
            working, use_colours[0], setup, use_colours[1], working, setup,
            (double)use.idle * percent);
    }
    jss_text_add(text, "</table></div></div>\n");
}

static void add_steps(JssText *text, const JssRunFacts *facts, bool is_value, double low,
                      double high)
{
    const char *colour = is_value ? "#2563eb" : "#059669";
    char command = 'M';

    jss_text_add(text, "<path fill=\"none\" stroke-width=\"2\" stroke=\"%s\" d=\"", colour);
    for (const JssHistoryPoint *point = facts->history;
         point < facts->history + facts->history_count; point++) {
        double level = is_value ? point->value : point->bound;

        if (isnan(level))
            continue;
        jss_text_add(text, command == 'M' ? "M%.1f,%.1f" : "H%.1fV%.1f",
                     HISTORY_LEFT +
                         HISTORY_WIDTH * fmin(1, point->seconds / fmax(1e-6, facts->seconds)),
                     10 + HISTORY_HEIGHT * (high - fmin(level, high)) / (high - low));
        command = 'H';
    }
    jss_text_add(text, "%c%d%s\"/><text x=\"%d\" y=\"%d\" style=\"fill:%s\">%s</text>", command,
                 HISTORY_LEFT + HISTORY_WIDTH, command == 'M' ? ",0" : "",
                 HISTORY_LEFT + HISTORY_WIDTH / 2 + (is_value ? -60 : 0), HISTORY_HEIGHT + 28,
                 colour, is_value ? "value" : "lower bound");
}

static void add_history(JssText *text, const JssRunFacts *facts)
{
    double low = INFINITY;
    double high = -INFINITY;

    for (const JssHistoryPoint *point = facts->history;
         point < facts->history + facts->history_count; point++) {
        low = fmin(low, fmin(point->value, point->bound));
        high = fmax(high, fmax(point->value, point->bound));
    }
    if (!(low <= high))
        return;
    high = fmax(high, low + 1 + 1e-9 * fabs(low));
    jss_text_add(
        text,
        "<div><h2>Value and bound over time</h2><svg id=\"history\" width=\"%d\" height=\"%d\">"
        "<rect class=\"stripe\" x=\"%d\" y=\"10\" width=\"%d\" height=\"%d\"/><g "
        "text-anchor=\"end\">"
        "<text x=\"%d\" y=\"18\">%.8g</text><text x=\"%d\" y=\"%d\">%.8g</text><text x=\"%d\" "
        "y=\"%d\">%.3g s</text></g>"
        "<text x=\"%d\" y=\"%d\">0</text>",
        HISTORY_LEFT + HISTORY_WIDTH + 4, HISTORY_HEIGHT + 34, HISTORY_LEFT, HISTORY_WIDTH,
        HISTORY_HEIGHT, HISTORY_LEFT - 6, high, HISTORY_LEFT - 6, HISTORY_HEIGHT + 10, low,
        HISTORY_LEFT + HISTORY_WIDTH, HISTORY_HEIGHT + 28, facts->seconds, HISTORY_LEFT,
        HISTORY_HEIGHT + 28);
    add_steps(text, facts, false, low, high);
    add_steps(text, facts, true, low, high);
    jss_text_add(text, "</svg></div>\n");
}

const char *jss_page(const JssReview *review, const JssRunFacts *facts)
{
    JssText text = jss_text_create(review->host);

    jss_text_add(&text,
                 "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"UTF-8\">"
                 "<meta name=\"viewport\" content=\"width=device-width,initial-scale=1\"><title>");
    jss_add_escaped(&text, facts->title);
    jss_text_add(&text, "</title>\n<style>%s%s", jss_page_css, jss_gantt_css);
    jss_text_add(&text, "</style><style id=\"state\"></style></head>\n<body><h1>");
    jss_add_escaped(&text, facts->title);
    jss_text_add(&text, "</h1><p>");
    jss_add_escaped(&text, facts->subtitle);
    jss_text_add(&text, "</p>\n");
    add_figures(&text, review, facts);
    add_chart(&text, review);
    jss_text_add(&text, "<div class=\"columns\">");
    add_late_jobs(&text, review);
    add_utilization(&text, review);
    add_resources(&text, review);
    add_history(&text, facts);
    jss_text_add(&text, "</div>\n<script>%s</script></body></html>\n", jss_page_js);
    return text.data;
}
