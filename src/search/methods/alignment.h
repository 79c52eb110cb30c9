/* Late alignment: work starts as late as it can without harm. */
#ifndef JSS_SEARCH_METHODS_ALIGNMENT_H
#define JSS_SEARCH_METHODS_ALIGNMENT_H

#include "search/run/search.h"

extern const JssOption jss_align_option;
extern const JssOption jss_buffer_option;

static inline bool jss_aligns_late(const JssSettings *settings)
{
    return jss_option(settings, &jss_align_option) != 0;
}

/*
 * The working schedule with its operations on the same machines, and later. No job ends after both
 * its present end and its due time less the buffer, and the value does not rise. A component
 * without a due time ends just in time for what it goes into. At the
 * settings' align_deadline it stops, with the later operations done first.
 */
const JssTimetable *jss_align_late(const JssSearch *search, const JssDocument *document);

#endif
