/* What the heading of an export's column means. */
#ifndef JSS_FORMATS_SHEETS_HEADINGS_H
#define JSS_FORMATS_SHEETS_HEADINGS_H

#include "formats/cells/units.h"

typedef enum JssField {
    /* These have the names of our own columns. A sheet with the first four counts in ticks. */
    JSS_JOB_FIELD,
    JSS_STEP_FIELD,
    JSS_MACHINE_FIELD,
    JSS_DURATION_FIELD,
    JSS_RELEASE_FIELD,
    JSS_DUE_FIELD,
    JSS_WEIGHT_FIELD,
    JSS_FAMILY_FIELD,
    JSS_SETUP_FIELD,

    JSS_CENTRE_FIELD,
    JSS_PIECE_TIME_FIELD,
    JSS_OUTSIDE_FIELD,
    JSS_TIME_UNIT_FIELD,
    JSS_COMPONENT_FIELD,
    JSS_PARENT_FIELD,
    JSS_USAGE_FIELD,
    JSS_LEVEL_FIELD,
    JSS_ON_HAND_FIELD,
    JSS_LEAD_TIME_FIELD,
    JSS_SUPPLY_FIELD,
    JSS_SUPPLIER_FIELD,
    JSS_OPEN_QUANTITY_FIELD,
    JSS_RECEIVED_FIELD,
    JSS_CONFIRMED_FIELD,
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
    JSS_COMPLETE_FIELD,
    JSS_WORKED_FIELD,
    JSS_REMAINING_FIELD,
    JSS_ASSEMBLY_FIELD,
    JSS_PARENT_ASSEMBLY_FIELD,
    JSS_CUSTOMER_FIELD,
    JSS_REFERENCE_FIELD,
    JSS_CAPACITY_FIELD,
    JSS_FIELD_COUNT,
    JSS_REQUIRED_FIELD_COUNT = JSS_RELEASE_FIELD,
    JSS_OWN_FIELD_COUNT = JSS_CENTRE_FIELD
} JssField;

typedef uint64_t JssFields;

#define JSS_FIELD(name) ((JssFields)1 << JSS_##name##_FIELD)
#define JSS_PLACES (JSS_FIELD(MACHINE) | JSS_FIELD(CENTRE))
#define JSS_LENGTHS (JSS_FIELD(DURATION) | JSS_FIELD(PIECE_TIME))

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

/* Without the name of a table before it, as in JobOper_OprSeq or Work Orders/Work Center. */
JssWords jss_split_heading(const char *text);

/* The field that it names by our own word, as "Due date" and "DURATION [h]" do; or JSS_NONE. */
int jss_own_field(const JssWords *heading);

/*
 * How sure it is that the heading names the field: the lower the surer, or JSS_NONE. Sets the unit.
 * "Weight" is no synonym, as an ERP system means a mass by it.
 */
int jss_match_heading(const JssWords *heading, JssField field, JssUnit *unit);

/* The field whose name the words begin with, or JSS_NONE. Sets the unit from the rest. */
int jss_field_by_name(const JssWords *words, JssUnit *unit);

/* The unit in the last words of any heading. */
JssUnit jss_heading_unit(const JssWords *heading);

/* Whether the heading ends as that of a time of day does, which may stand beside its date. */
bool jss_names_time_of_day(const JssWords *heading);

#endif
