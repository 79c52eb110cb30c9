#include "shop/relief.h"

bool jss_stands_in_for(const JssDocument *document, const JssNeedRow *row, const JssNeedRow *other)
{
    if (row->during != other->during || row->duration != JSS_NULL || other->duration != JSS_NULL)
        return false;

    JssDuring during = jss_document_during(document, row->during);

    return during == JSS_IN_WORK || during == JSS_IN_SETUP;
}

const JssAssignmentRow *jss_stint_at(const JssRows *assignments, JssRange stints, JssTime time)
{
    const JssAssignmentRow *rows = assignments->assignments;

    while (stints.first + 1 < stints.end && rows[stints.first + 1].start_time <= time)
        stints.first++;
    return jss_range_is_empty(stints) ? NULL : &rows[stints.first];
}
