/* What the heading of a column of orders means. */
#ifndef JSS_FORMATS_SHEETS_HEADINGS_H
#define JSS_FORMATS_SHEETS_HEADINGS_H

#include "formats/cells/units.h"

typedef enum JssField {
    /* The format csv has these, and requires the first four. */
    JSS_JOB_FIELD,
    JSS_STEP_FIELD,
    JSS_MACHINE_FIELD,
    JSS_DURATION_FIELD,
    JSS_RELEASE_FIELD,
    JSS_DUE_FIELD,
    JSS_WEIGHT_FIELD,
    JSS_FAMILY_FIELD,

    JSS_CENTRE_FIELD,
    JSS_PIECE_TIME_FIELD,
    JSS_SETUP_FIELD,
    JSS_OUTSIDE_FIELD,
    JSS_TIME_UNIT_FIELD,
    JSS_QUANTITY_FIELD,
    JSS_BASE_QUANTITY_FIELD,
    JSS_CYCLE_QUANTITY_FIELD,
    JSS_QUANTITY_DONE_FIELD,
    JSS_SCRAP_FIELD,
    JSS_PRIORITY_FIELD,
    JSS_PART_FIELD,
    JSS_DESCRIPTION_FIELD,
    JSS_STEP_DESCRIPTION_FIELD,
    JSS_TOOL_FIELD,
    JSS_SEND_AHEAD_FIELD,
    JSS_OVERLAP_FIELD,
    JSS_LOTS_FIELD,
    JSS_STATUS_FIELD,
    JSS_ORDER_STATUS_FIELD,
    JSS_ACTUAL_START_FIELD,
    JSS_ACTUAL_END_FIELD,
    JSS_ACTUAL_MACHINE_FIELD,
    JSS_FIELD_COUNT,
    JSS_REQUIRED_FIELD_COUNT = JSS_RELEASE_FIELD,
    JSS_CSV_FIELD_COUNT = JSS_CENTRE_FIELD
} JssField;

typedef enum JssFieldKind {
    JSS_NAME_KIND,
    JSS_WORDS_KIND,
    JSS_NUMBER_KIND,
    JSS_LENGTH_KIND,
    JSS_MOMENT_KIND
} JssFieldKind;

typedef struct JssFieldShape {
    const char *name; /* in messages, and in the option columns */
    JssFieldKind kind;
    const char *synonyms; /* the surest first */
} JssFieldShape;

extern const JssFieldShape jss_fields[JSS_FIELD_COUNT];

/* The field that a heading names in the format csv, or JSS_NONE. */
int jss_csv_field(const char *heading);

/*
 * How sure it is that the heading names the field: the lower the surer, or JSS_NONE. Sets the unit.
 * Release 1.0's heading "weight" is not among them, as an ERP system means a mass by it.
 */
int jss_match_heading(const JssWords *heading, JssField field, JssUnit *unit);

/* The field whose name the words begin with, or JSS_NONE. Sets the unit from the rest. */
int jss_field_by_name(const JssWords *words, JssUnit *unit);

/* The unit in the last words of any heading. */
JssUnit jss_heading_unit(const JssWords *heading);

/* Whether the heading ends as that of a time of day does, which may stand beside its date. */
bool jss_names_time_of_day(const JssWords *heading);

#endif
