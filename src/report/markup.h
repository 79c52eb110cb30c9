/* Users' names and times, made safe for SVG and HTML. */
#ifndef JSS_REPORT_MARKUP_H
#define JSS_REPORT_MARKUP_H

#include "base/text.h"
#include "review/review.h"

/* Fit for element content and for attribute values in double quotes. */
void jss_add_escaped(JssText *text, const char *string);

static inline void jss_add_name(JssText *text, const JssReview *review, int64_t name)
{
    jss_add_escaped(text, jss_document_text(review->document, name));
}

/* A clock time in the strftime() format, or the tick itself if the run has no clock. */
void jss_add_time(JssText *text, const JssReview *review, JssTime tick, const char *format);

/* "2 d 3 h", "1 h 30 min", or ticks. */
void jss_add_length(JssText *text, const JssReview *review, double ticks);

#endif
