/* The Gantt chart. Its plot is placed in percent, so a page zooms by making it wider. */
#ifndef JSS_REPORT_GANTT_H
#define JSS_REPORT_GANTT_H

#include "report/markup.h"

/* A standalone SVG file. */
const char *jss_gantt(const JssReview *review);

/*
 * Its parts, for a page that has gantt.css. Each job's shapes have the class j0, j1, ..., by row of
 * review->jobs. What has the class z1, z2 or z3 is for a plot that is 4, 16 or 64 times as wide.
 */
void jss_add_gantt_legend(JssText *text, int x, int y);
void jss_add_gantt_labels(JssText *text, const JssReview *review);
void jss_add_gantt_axis(JssText *text, const JssReview *review, int levels);
void jss_add_gantt_plot(JssText *text, const JssReview *review, int levels);

#define JSS_AXIS_HEIGHT 22

int jss_gantt_label_width(const JssReview *review);
int jss_gantt_plot_height(const JssReview *review);

#endif
