/*
 * Random edits of a list. The operations are listed in the order of their
 * starts, on the same machines, with the same teams and in the same loads, but for what an edit
 * changes. The caller then places them.
 */
#ifndef JSS_SEARCH_MOVES_LIST_EDITS_H
#define JSS_SEARCH_MOVES_LIST_EDITS_H

#include "search/construct/listing.h"

typedef struct JssListEditor {
    JssSearch *search;
    JssLister *lister;
    const JssTimetable *current; /* what the edits start from */

    /* The rest is private. A path's length of 0 says that the order by end is out of date. */
    double duration; /* the mean one */
    int32_t *by_end;
    int64_t *ends;
    int32_t *path; /* from its last operation backward */
    int path_length;
    int draws_left;
} JssListEditor;

JssListEditor *jss_list_editor_create(JssSearch *search, const JssTimetable *current);

/* Must follow any change of `current`. */
static inline void jss_list_editor_reset(JssListEditor *editor)
{
    editor->path_length = 0;
}

/* Mostly of something that an operation has waited for: this one, or that of a recent call. */
void jss_edit_toward(JssListEditor *editor, int last_op);

void jss_edit_op(JssListEditor *editor, int op, JssRandom *random);

#endif
