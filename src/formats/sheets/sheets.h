/*
 * What the readers of sheets are given: the sheets, the options, a clock and the host's services.
 *
 * Times are microseconds since 1970. A local time is counted as if its zone were UTC.
 */
#ifndef JSS_FORMATS_SHEETS_SHEETS_H
#define JSS_FORMATS_SHEETS_SHEETS_H

#include "formats/cells/cells.h"
#include "formats/cells/records.h"

/* JSS_JSON; JSS_ORDERS for any sheet; or JSS_ANY_FORMAT for what may be a benchmark file. */
JssFormat jss_guess_format(JssHost *host, const char *text);

/* An option that is a JSON object, in UTF-8. A value may be NULL. */
typedef struct JssKeyValue {
    const char *key;
    const char *value;
    bool is_remembered; /* from an earlier import, so that this one's sheets need not have it */
} JssKeyValue;

typedef JSS_ARRAY(JssKeyValue) JssKeyValues;

typedef struct JssSheetOptions {
    JssFormat format;
    const char *sheet; /* NULL to find the one with orders */
    bool is_sheet_remembered;
    JssKeyValues columns;
    JssKeyValues statuses;
    JssKeyValues machines;
    char decimal_mark; /* 0 to go by the sheet */
    JssDateOrder date_order;
    bool is_objective_given;
    bool is_same_step_given;
    bool means_both; /* by two rows with one step */
    bool is_highest_most_urgent;
    bool may_delete_many; /* of the unfinished orders */
} JssSheetOptions;

/* What these readers ask of their host besides. Messages are in the host's encoding. */
typedef struct JssSheetHost {
    int64_t (*to_moment)(const char *zone, int64_t local);
    int64_t (*to_local)(const char *zone, int64_t moment);
    bool (*is_zone)(const char *name);
    const char *(*compose)(const char *utf8); /* to Unicode's normal form C, with plain spaces */
    void (*tell)(bool is_warning, const char *message, const char *hint);
} JssSheetHost;

typedef struct JssSheetClock {
    int64_t tick;
    const char *zone;
    int64_t now;

    /* The readers may set these two. */
    int64_t origin; /* JSS_NULL if there is none */
    JssTime start;  /* the problem's earliest_start */
    bool is_start_given;
} JssSheetClock;

/* What would change the plan, and only the user can know. It is in the host's encoding. */
typedef struct JssImportQuestion {
    const char *text;
    const char *option;     /* that answers it */
    const char *key;        /* within that, or NULL */
    const char *answers[5]; /* the likeliest first, up to a NULL */
} JssImportQuestion;

typedef struct JssImport {
    JssDocument *document;     /* a new one, which is not finished afterwards */
    const JssDocument *before; /* the finished problem whose orders are replaced, or NULL */
    JssSheets sheets;
    JssSheetOptions options;
    const JssSheetHost *services;
    JssSheetClock clock;
    JSS_ARRAY(JssImportQuestion) questions; /* with any, the document is not to be stored */

    /* The rest is private, and starts at zero. */
    JSS_ARRAY(struct JssNamed) named;
    unsigned given[JSS_INPUT_TABLE_COUNT]; /* a bit for each column that the file speaks of */
    uint64_t listed_fields;                /* of a list of orders without their steps */
    bool has_exported_orders;
    bool has_tools;
    bool has_stock;
    bool has_purchases;
    JssText scratch;
    JssRows ended; /* steps that are left out, as actuals; only finished ones have an end */
} JssImport;

/* What a workbook's sheet "problems" says of the clock, for the host to read. Each may be NULL. */
typedef struct JssClockTexts {
    const char *origin;
    const char *time_unit;
    const char *time_zone;
} JssClockTexts;

#endif
