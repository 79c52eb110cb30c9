/* Weekly patterns of shifts, laid out on a clock with its time zones. */
#ifndef JSS_POSTGRES_IO_PATTERNS_H
#define JSS_POSTGRES_IO_PATTERNS_H

#include "postgres/io/query.h"

#include "document/document.h"

/* As JssClock describes it, for a document whose clock has been set. */
void jss_list_times_off(const JssDocument *document, const JssShiftRow *pattern, JssTime since,
                        JssTime until, JssRows *times);

#endif
