/* The skill matrix, as needs. */
#ifndef JSS_SHOP_SKILLS_H
#define JSS_SHOP_SKILLS_H

#include "document/document.h"

/* Adds a row of jss_needs for each skill and each of its machines, unless there is one. */
void jss_apply_skills(JssDocument *document);

#endif
