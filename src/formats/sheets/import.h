/* What all readers of one import share: its messages, its clock, and the plant that it knows. */
#ifndef JSS_FORMATS_SHEETS_IMPORT_H
#define JSS_FORMATS_SHEETS_IMPORT_H

#include "formats/sheets/sheets.h"

/* The message is in UTF-8. */
void jss_tell(const JssImport *import, bool is_warning, const char *message, const char *hint);

#define JSS_NOTICE(import, hint, ...)                                                              \
    jss_tell(import, false, jss_format((import)->document->host, __VA_ARGS__), hint)
#define JSS_WARNING(import, hint, ...)                                                             \
    jss_tell(import, true, jss_format((import)->document->host, __VA_ARGS__), hint)

/* The reader then goes on by any answer, so that all questions come at once. */
void jss_ask(JssImport *import, JssImportQuestion question);

/* Whether it would be a new question, and there is room for it. `key` may be NULL. */
bool jss_may_ask(const JssImport *import, const char *option, const char *key);

#define JSS_LONGEST_LIST 600 /* bytes of a message */

/* Adds "name" to a list for a message, unless that is long already. */
void jss_list_name(JssText *list, const char *name);

/* Rows of which one message tells. */
typedef struct JssTally {
    int count;
    int line; /* of the first */
} JssTally;

static inline void jss_tally(JssTally *tally, int line)
{
    tally->line = tally->count++ == 0 ? line : tally->line;
}

/* Tells, if there are any: <what> (line 3, and 2 more). */
void jss_tell_tally(const JssImport *import, const JssRecords *records, JssTally tally,
                    bool is_warning, const char *what, const char *hint);

/* Gives a problem without an origin the next whole tick from now. */
void jss_require_origin(JssImport *import);

/* Has the plan begin no sooner than now, unless its start was given. */
void jss_start_now(JssImport *import);

/* The local time at which the plan begins, kept within the years 1 to 9999. It needs an origin. */
int64_t jss_local_start(const JssImport *import);

/* Rounded down. Without an origin the moment counts from tick 0. */
JssTime jss_tick_of(const JssSheetClock *clock, int64_t moment);

/* The tick that has begun, unless the plan is to begin at another time. */
static inline JssTime jss_present_of(const JssSheetClock *clock)
{
    return clock->is_start_given || clock->origin == JSS_NULL ? clock->start
                                                              : jss_tick_of(clock, clock->now);
}

/* What a name of the document stands for. Rows and names count from 1 here, so that 0 is none. */
typedef struct JssNamed {
    int32_t machine;      /* its row */
    int32_t first_member; /* of the work centre of this name */
    int32_t next_member;  /* of this machine's work centre */
    int32_t order;
    int32_t job;   /* its row, if an export has made one */
    int32_t alias; /* the machine that the options take it for */
    int32_t item;  /* its row */
    bool is_routed;
    bool has_new_routing; /* from an export, which replaces the one that it had */
    bool has_new_bill;
    bool has_new_lead_time;
    bool is_resource;
    bool works_inside; /* the sheet gives it work that is not outside */
} JssNamed;

/* Valid until a higher name is asked for. */
JssNamed *jss_named(JssImport *import, int64_t name);

/* Finds the document's machines, work centres, resources and items anew. */
void jss_index_plant(JssImport *import);

/*
 * The machines for which a name stands: those of its work centre, or itself. If it names both, its
 * column decides. for (m = jss_first_machine(...); m != JSS_NONE; m = jss_next_machine(...)).
 */
typedef struct JssPlaceName {
    int32_t name;
    bool prefers_centre;
} JssPlaceName;

bool jss_stands_for_centre(JssImport *import, JssPlaceName place);
int32_t jss_first_machine(JssImport *import, JssPlaceName place);
int32_t jss_next_machine(JssImport *import, JssPlaceName place, int32_t machine);

#define JSS_COLUMN_BIT(row, column) (1U << offsetof(row, column) / sizeof(int64_t))

#endif
