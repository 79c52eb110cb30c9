/* The rows by which two finished documents differ. */
#ifndef JSS_DOCUMENT_CHANGES_H
#define JSS_DOCUMENT_CHANGES_H

#include "document/document.h"

typedef struct JssChanges {
    const JssDocument *before;
    const JssDocument *after;
    JssRows removed[JSS_INPUT_TABLE_COUNT]; /* with the names of `before` */
    JssRows changed[JSS_INPUT_TABLE_COUNT];
    JssRows replaced_actuals; /* the changed ones as they were, with the names of `before` */
    JssRows added[JSS_INPUT_TABLE_COUNT];
} JssChanges;

/* Without `before`, all rows are added. */
JssChanges jss_find_changes(const JssDocument *before, const JssDocument *after);

#endif
