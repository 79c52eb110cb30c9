/* The tools of a routing's step are needs of that step in each job of its item. */
#ifndef JSS_SHOP_ROUTED_TOOLS_H
#define JSS_SHOP_ROUTED_TOOLS_H

#include "document/document.h"

/* A step that has a need "tool" of its own keeps just that. */
void jss_apply_routed_tools(JssDocument *document);

#endif
