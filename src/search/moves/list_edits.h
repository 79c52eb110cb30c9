/*
 * Random edits of a list. The operations in the lister's focus are listed in the order of their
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

    /*
     * If not NULL, the order that the focus keeps in place of that of its starts. Only the list
     * that has made a timetable is sure to make it again.
     */
    const int32_t *order;

    /* The rest is private. A path's length of 0 says that the order by end is out of date. */
    int64_t *keys; /* that give the order */
    bool has_keys;
    double duration; /* the mean one */
    int32_t *by_end;
    int64_t *ends;
    int32_t *path; /* from its last operation backward */
    int path_length;
    int draws_left;
} JssListEditor;

JssListEditor *jss_list_editor_create(JssSearch *search, const JssTimetable *current);

/* Must follow any change of `current`, of the order or of the focus. */
static inline void jss_list_editor_reset(JssListEditor *editor)
{
    editor->path_length = 0;
    editor->has_keys = false;
}

/* Mostly of something that an operation has waited for: this one, or that of a recent call. */
void jss_edit_toward(JssListEditor *editor, int last_op);

void jss_edit_op(JssListEditor *editor, int op, JssRandom *random);

#endif
