#include "report/page.h"

#include <string.h>

#include "report/assets.h"
#include "report/gantt.h"
#include "report/markup.h"

#define MOST_STILL_STEPS 600

/* For a viewer that runs no scripts, such as a mail's preview: the steps that come next. */
static const char *draw_still(const JssView *view)
{
    const JssReview *review = view->review;
    JssScope scope = view->scope;
    JssTime from =
        jss_max(view->span.start, jss_document_settings(review->document)->earliest_start);

    if (review->row_count > MOST_STILL_STEPS && from < view->span.end) {
        JssWide length =
            (JssWide)(review->span.end - review->span.start) * MOST_STILL_STEPS / review->row_count;

        scope.from = from;
        scope.to = jss_min(view->span.end, from + 1 + (JssTime)length);
    }
    scope.compared = NULL;
    return jss_gantt(jss_view(review, scope));
}

static void add_whole(JssText *text, const char *string)
{
    jss_text_append(text, string, strlen(string));
}

const char *jss_page(const JssView *view, const JssRunFacts *facts)
{
    JssText text = jss_text_create(view->review->host);

    add_whole(&text, "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"UTF-8\">"
                     "<meta name=\"viewport\" content=\"width=device-width,initial-scale=1\">"
                     "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; "
                     "style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:\">"
                     "<link rel=\"icon\" href=\"data:,\"><title>");
    jss_add_escaped(&text, facts->title);
    jss_text_add(&text, "</title>\n<style>%s</style></head>\n<body><noscript><h1>", jss_page_css);
    jss_add_escaped(&text, facts->title);
    add_whole(&text, "</h1><p>This viewer runs no scripts. Open the file in a browser for the "
                     "whole plan, its orders and its warnings.</p>\n");
    add_whole(&text, draw_still(view));
    jss_text_add(&text, "</noscript>\n%s<template id=\"data\">", jss_page_html);
    jss_add_page_data(&text, view, facts);
    jss_text_add(&text, "</template>\n<script type=\"module\">%s</script></body></html>\n",
                 jss_page_js);
    return text.data;
}
