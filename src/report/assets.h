/* This folder's scripts and style sheets, which the build embeds through scripts/embed. */
#ifndef JSS_REPORT_ASSETS_H
#define JSS_REPORT_ASSETS_H

extern const char jss_gantt_css[];
extern const char jss_page_css[];
extern const char jss_page_js[];

#endif
