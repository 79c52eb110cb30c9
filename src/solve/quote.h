/* The earliest end of one job that harms no other. */
#ifndef JSS_SOLVE_QUOTE_H
#define JSS_SOLVE_QUOTE_H

#include "solve/steering.h"

typedef struct JssQuote {
    JssResult result;
    JssGrip grip;
    int outdated_count; /* jobs that have to end later than the stored run has them in any case */
} JssQuote;

/*
 * No other job ends later than both its due time and its end in the run that the document holds.
 * The seconds are counted in work and not on the clock, so that one input has one answer.
 */
JssQuote jss_quote(const JssDocument *document, JssProblem *problem, const JssSettings *settings,
                   int64_t job, double seconds);

/* By row of jss_items, for a settled document: what is left when all is done, if anything. */
int64_t *jss_free_stocks(const JssDocument *document);

#endif
