/* The rules between the rows of a finished document that SQL constraints cannot state. */
#ifndef JSS_SHOP_VALIDATE_H
#define JSS_SHOP_VALIDATE_H

#include "document/examine.h"
#include "shop/routes.h"

/* Refuses times out of range, and rows that contradict each other. */
void jss_validate(const JssRoutes *routes);

/* Its parts in fixed.c, precedences.c and material.c. */
void jss_validate_material(const JssRoutes *routes);
void jss_validate_facts(const JssRoutes *routes);
void jss_validate_precedences(const JssRoutes *routes);

/* The rows of jss_jobs in an order that agrees with the precedences, as far as one does. */
int32_t *jss_job_order(const JssDocument *document);

#endif
