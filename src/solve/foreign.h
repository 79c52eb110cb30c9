/* Taking in a schedule that another server found, and that may be anything. */
#ifndef JSS_SOLVE_FOREIGN_H
#define JSS_SOLVE_FOREIGN_H

#include "search/run/search.h"

/*
 * `answer` is an unfinished document that has only a schedule and assignments. It is an error
 * unless the checker accepts them for `document`. Then they are retimed and offered, and their
 * value returned.
 */
JssValue jss_offer_foreign(JssSearch *search, const JssDocument *document, JssDocument *answer);

#endif
