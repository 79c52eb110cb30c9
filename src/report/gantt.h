/* The Gantt chart as an SVG file, which needs no script. */
#ifndef JSS_REPORT_GANTT_H
#define JSS_REPORT_GANTT_H

#include "report/view.h"

const char *jss_gantt(const JssView *view);

#endif
