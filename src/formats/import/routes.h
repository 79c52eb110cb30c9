/* What a refresh makes of the orders' routes. The sheet's operations are sorted by now. */
#ifndef JSS_FORMATS_IMPORT_ROUTES_H
#define JSS_FORMATS_IMPORT_ROUTES_H

#include "formats/sheets/import.h"

/* Notes the steps that the sheet has given each order. This is for a new problem too. */
void jss_note_imported_routes(JssImport *import);

/* The item whose routing a job follows, or JSS_NULL. The tables' jobs and operations are sorted. */
int64_t jss_routed_item(const JssRows *tables, int64_t job);

/* Refuses a sheet that lacks a large share of the unfinished orders, as one that was cut short. */
void jss_require_most_orders(const JssImport *import);

/* Makes `before` a copy in which steps that the sheet has renumbered have their new numbers. */
void jss_follow_renumbering(JssImport *import);

/* Whether rows of jss_imported_routes know the order, and not this step of it. */
bool jss_is_added_by_hand(const JssImport *import, const JssRows *routes, int64_t job,
                          int64_t step);

/* Adds the steps that were added by hand, and all those of an order that comes without any. */
void jss_keep_own_steps(JssImport *import);

/* A wait after a finished step that is gone becomes an earliest start. This comes last. */
void jss_keep_waits(JssImport *import);

static inline bool jss_lists_step(const char *list, int64_t step)
{
    for (int64_t listed = 0; jss_next_listed_step(&list, &listed);)
        if (listed == step)
            return true;
    return false;
}

#endif
