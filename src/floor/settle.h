/*
 * Settling brings a document to its earliest_start, before it is solved or checked. Its calendars
 * are made whole, and what the floor has reported becomes plain actuals:
 *
 * - Pieces become the time that remains, and scrap shortens the later steps and lowers their flows.
 * - A start that left no time for the setup becomes the setup's start.
 * - What is assumed joins the reports, marked as `assumed`, and stays in JSS_ASSUMPTIONS.
 * - A setup under way has its `remaining` at earliest_start, and one that is void is gone.
 *
 * The result is what a run stores as its input. Settling that again changes nothing.
 */
#ifndef JSS_FLOOR_SETTLE_H
#define JSS_FLOOR_SETTLE_H

#include "document/document.h"

/* The calendars reach to `until` at least, which may be JSS_NULL. */
void jss_settle_document(JssDocument *document, JssTime until);

/* Only has the assumptions that no report has overtaken join the actuals. */
void jss_adopt_assumptions(JssDocument *document);

#endif
