/* Orders that are left out of a run, as their material can never be had. */
#ifndef JSS_SHOP_LEFT_OUT_H
#define JSS_SHOP_LEFT_OUT_H

#include "document/document.h"

/*
 * Takes the jobs of JSS_LEFT_OUT out of the input. One that has begun keeps its facts, and costs
 * nothing any more.
 */
void jss_leave_out_orders(JssDocument *document);

/* The document as it was before that. */
JssDocument jss_whole_document(const JssDocument *document);

static inline const JssLeftOutRow *jss_left_out(const JssDocument *document, int64_t job)
{
    int row = jss_rows_find(&document->tables[JSS_LEFT_OUT], JSS_KEY(job));

    return row == JSS_NONE ? NULL : &document->tables[JSS_LEFT_OUT].left_out[row];
}

/* Why it is left out, as a clause. */
const char *jss_left_out_text(const JssDocument *document, const JssLeftOutRow *row);

#endif
