/* This folder's scripts, styles and markup, which the build embeds through scripts/embed. */
#ifndef JSS_REPORT_ASSETS_H
#define JSS_REPORT_ASSETS_H

extern const char jss_gantt_css[];

/* Each is all the files of its kind in page/. */
extern const char jss_page_css[];
extern const char jss_page_html[];
extern const char jss_page_js[];

#endif
