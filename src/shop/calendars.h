/*
 * A document's calendars are made whole before it is solved or checked: patterns of shifts go on
 * for as long as is needed, reach new machines and new members of a crew, and give way to overtime.
 * All of that ends as rows of downtimes and absences, and doing it again changes nothing.
 */
#ifndef JSS_SHOP_CALENDARS_H
#define JSS_SHOP_CALENDARS_H

#include "shop/listed.h"

/* Lays out each pattern to its own length, for a caller that stores the rows. */
void jss_renew_calendars(JssDocument *document);

/* The whole of it, up to `until` at least. Without patterns and a clock, only overtime counts. */
void jss_complete_calendars(JssDocument *document, JssTime until);

/* The latest `until` that is heeded. */
JssTime jss_last_calendar_tick(const JssDocument *document);

/* Whether a machine, or for JSS_NULL a resource, has a pattern. */
static inline bool jss_has_pattern(const JssDocument *document, int64_t machine, int64_t resource)
{
    return jss_rows_find(&document->tables[JSS_SHIFTS], JSS_KEY(machine, resource)) != JSS_NONE;
}

#endif
