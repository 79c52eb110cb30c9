/*
 * Checks refuse a document at its first fault. With an examiner they go on, and tell it of each.
 */
#ifndef JSS_DOCUMENT_EXAMINE_H
#define JSS_DOCUMENT_EXAMINE_H

#include "base/array.h"
#include "document/document.h"

/* What a planner has to know: a row of jss_validate or jss_warnings. */
typedef struct JssFinding {
    const char *kind;
    int64_t job; /* these three are cells, and may be JSS_NULL as `ticks` may */
    int64_t step;
    int64_t machine;
    const char *message;
    JssTime ticks;
    bool is_old; /* the run that the document holds has told of it already */
} JssFinding;

typedef struct JssCulprit {
    JssTable table;
    int row; /* JSS_NONE if no row is to blame */
} JssCulprit;

typedef struct JssExaminer {
    void (*report)(void *state, const JssDocument *document, const JssFinding *error);
    void *state;

    /* The rest is private. */
    JssCulprit suspect;
    JSS_ARRAY(JssCulprit) culprits;
} JssExaminer;

/* Gives the document an examiner. */
void jss_begin_examining(JssDocument *document,
                         void (*report)(void *state, const JssDocument *, const JssFinding *),
                         void *state);

/* Names the row that the next refusal is about. */
void jss_blame(const JssDocument *document, JssTable table, const void *row);

typedef void (*JssCheck)(const void *context, int index);

/* A context for checks of rows. */
typedef struct JssDocumentTable {
    const JssDocument *document;
    JssTable table;
} JssDocumentTable;

void jss_examine(const JssDocument *document, JssCheck check, const void *context, int index);

static inline void jss_examine_each(const JssDocument *document, int count, JssCheck check,
                                    const void *context)
{
    for (int index = 0; index < count; index++)
        jss_examine(document, check, context, index);
}

/* Gives a copy of a finished document tables of its own, without the rows of these jobs' names. */
void jss_leave_out_jobs(JssDocument *document, const bool *is_gone);

/*
 * A job goes whole if the rest of it would make no sense, and a machine or an item loses only what
 * can be wrong with it. False if a culprit cannot go.
 */
bool jss_drop_culprits(JssDocument *document);

#endif
