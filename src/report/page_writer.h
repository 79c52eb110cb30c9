/*
 * Writes the page's data: tables of numbers, in which a text is its place in the list `texts`.
 * page/plan.js names their columns.
 */
#ifndef JSS_REPORT_PAGE_WRITER_H
#define JSS_REPORT_PAGE_WRITER_H

#include "report/page.h"

typedef struct JssPageWriter {
    JssText *text;
    JssHost *host;
    const JssView *view;
    const JssReview *review;
    JssNames texts;
    bool *is_listed; /* by row of jss_jobs */
    bool is_first_row;
} JssPageWriter;

void jss_begin_page_table(JssPageWriter *writer, const char *name);
void jss_add_page_row(JssPageWriter *writer, const int64_t *cells, int count);

#define JSS_PAGE_ROW(writer, ...) jss_add_page_row(writer, JSS_KEY(__VA_ARGS__))

/* The cell for a text, or for one of the document's cells that holds a name. */
int64_t jss_page_text(JssPageWriter *writer, const char *text);
int64_t jss_page_name(JssPageWriter *writer, int64_t cell);

/* Ends the data with the list of texts. */
void jss_add_page_texts(JssPageWriter *writer);

/* page_material.c */
void jss_add_page_material(JssPageWriter *writer);

#endif
