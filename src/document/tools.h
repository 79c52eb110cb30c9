/* A step's tools, which are given as one text: "T1; T2". */
#ifndef JSS_DOCUMENT_TOOLS_H
#define JSS_DOCUMENT_TOOLS_H

#include "document/document.h"

/* Moves on to the list's next tool, and gives it a name. `at` starts at 0. JSS_NULL at the end. */
int64_t jss_next_tool(JssDocument *document, int64_t list, size_t *at);

/*
 * Appends a need throughout for each, named "tool", "tool 2" and so on. `place` has their job, step
 * and machine. `list` may be JSS_NULL.
 */
void jss_add_tool_needs(JssDocument *document, JssRows *needs, JssNeedRow place, int64_t list);

#endif
